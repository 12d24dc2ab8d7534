"""Carries a worker's warnings to the caller, whose filters then act on them as they would with one job."""

import pickle
import sys
import threading
import traceback
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TypeAlias

Heard: TypeAlias = list[tuple[Warning | str, type[Warning], str, int, str]]  # with its file, line and module

_lock = threading.Lock()
_heard: dict[int, Heard] = {}  # by thread
_listening = ExitStack()


@contextmanager
def heard_warnings() -> Iterator[Heard]:
    """Collect this thread's warnings. The filters are common to a Dask worker's threads."""
    with _lock:
        if not _heard:
            _listening.enter_context(warnings.catch_warnings(action="always"))
            warnings.showwarning = _hear  # type: ignore[assignment]
        heard = _heard[threading.get_ident()] = []
    try:
        yield heard
    finally:
        with _lock:
            del _heard[threading.get_ident()]
            if not _heard:
                _listening.close()


def _hear(message: Warning | str, category: type[Warning], file: str, line: int, *_: object) -> None:
    frames = (frame for frame, _ in traceback.walk_stack(None) if frame.f_code.co_filename == file)
    module = next((str(frame.f_globals.get("__name__")) for frame in frames), "__main__")
    _heard.get(threading.get_ident(), []).append((message, category, file, line, module))


def given_again(pickled: bytes) -> bool:
    """Give the warnings that a worker heard, each from the module and the line that it came from.

    Return False if a filter makes an error of one, or they cannot be loaded. The task must then run here.
    """
    with suppress(Exception):
        for message, category, file, line, module in pickle.loads(pickled):
            names = vars(sys.modules[module])
            registry = names.setdefault("__warningregistry__", {})
            warnings.warn_explicit(message, category, file, line, names["__name__"], registry)
        return True
    return False
