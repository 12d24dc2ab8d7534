"""What both engines need of numpy, and that is no formula."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


def weighted_sum(values: Array, weights: Array) -> Array:
    """`values @ weights` without BLAS, whose threads slow small products and reorder their sums."""
    return np.asarray(np.einsum("...i,i->...", values, weights))


def keep_freed_memory() -> None:
    """Stop glibc from handing each temporary array back to the kernel and faulting it in again.

    Its threshold for that follows the largest block freed so far (mallopt(3), M_MMAP_THRESHOLD). The
    block is never written, so it costs nothing, and other allocators ignore it.
    """
    np.empty(2_000_000)


keep_freed_memory()
