"""Holds numpy's and scipy's linear algebra to one thread while a user's function runs.

The last digits of a product or an SVD depend on the number of threads, so a worker would otherwise differ
from its parent. And workers that each start a thread for every core slow each other down.
"""

import ctypes
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path

# Each pair is what a build of OpenBLAS or MKL calls the functions that get and set its threads.
_NAMES = [
    *(
        (f"{prefix}openblas_get_num_threads{suffix}", f"{prefix}openblas_set_num_threads{suffix}")
        for prefix in ("scipy_", "")
        for suffix in ("64_", "")
    ),
    ("MKL_Get_Max_Threads", "MKL_Set_Num_Threads"),
]
_lock = threading.Lock()
_holders: list[list[int]] = []  # for each block in progress, as in a Dask worker's threads: the counts before


@cache
def _controls() -> list[tuple[Callable[[], int], Callable[[int], None]]]:
    """Find the libraries through modules that use them. Any other library keeps its threads, everywhere."""
    found: list[tuple[Callable[[], int], Callable[[int], None]]] = []
    for name in ("numpy.linalg._umath_linalg", "scipy.linalg._fblas"):
        with suppress(ImportError, OSError):
            module = Path(str(import_module(name).__file__))
            # On Windows a module does not lead to its libraries, but a wheel keeps them beside the package.
            for path in (module, *module.parents[1].with_suffix(".libs").glob("*openblas*.dll")):
                library = ctypes.CDLL(str(path))
                found += [(library[get], library[put]) for get, put in _NAMES if hasattr(library, get)]
    return found


@contextmanager
def one_thread() -> Iterator[None]:
    with _lock:
        _holders.append(_holders[0] if _holders else [get() for get, _ in _controls()])
        for _, put in _controls():
            put(1)
    try:
        yield
    finally:
        with _lock:
            before = _holders.pop()
            for (_, put), threads in zip(_controls(), before, strict=True) if not _holders else ():
                put(threads)
