"""Tunes the memory allocator of fdrepro's own processes. A library user's process is left alone."""


def reuse_freed_memory() -> None:
    """Make glibc keep freed arrays for reuse, which spares numpy most of its page faults.

    glibc returns a large block to the system when it is freed, unless it has seen a larger one freed.
    """
    bytes(16_000_000)
