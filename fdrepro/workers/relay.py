"""Carries a worker's warnings to the caller, whose filters then act on them as they would with one job."""

import pickle
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeAlias

Heard: TypeAlias = list[tuple[Warning | str, type[Warning], str, int]]  # each with its file and line

_lock = threading.Lock()
_heard: dict[int, Heard] = {}  # by thread
_listening = ExitStack()
_OTHER_CODE: dict[str, Any] = {"__name__": "__main__"}  # the module of code without a file, such as a cell


@contextmanager
def heard_warnings() -> Iterator[Heard]:
    """Collect this thread's warnings. The filters are common to a Dask worker's threads."""
    with _lock:
        if not _heard:
            _listening.enter_context(warnings.catch_warnings(action="always"))
            warnings.showwarning = _hear
        heard = _heard[threading.get_ident()] = []
    try:
        yield heard
    finally:
        with _lock:
            del _heard[threading.get_ident()]
            if not _heard:
                _listening.close()


def _hear(*warning: Any, **_: Any) -> None:
    _heard.get(threading.get_ident(), []).append(warning[:4])


def given_again(pickled: bytes) -> bool:
    """Give the warnings that a worker heard, each from the module and the line that it came from.

    Return False if a filter makes an error of one, or they cannot be loaded. The task must then run here.
    """
    names = (getattr(module, "__dict__", {}) for module in list(sys.modules.values()))
    by_file = {str(of_module.get("__file__")): of_module for of_module in names}
    with suppress(Exception):
        for message, category, file, line in pickle.loads(pickled):
            module = by_file.get(file, _OTHER_CODE)
            registry = module.setdefault("__warningregistry__", {})
            warnings.warn_explicit(message, category, file, line, module["__name__"], registry)
        return True
    return False
