"""Lets one run at a time write into a folder. The system frees the lock of a process that is killed."""

import os
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from fdrepro.errors import RunError, try_again

WAIT_SECONDS = 60
_WINDOWS_LOCK = ".fdrepro-lock"

if sys.platform == "win32":

    def _try_lock(folder: Path, held: ExitStack) -> bool:
        # Windows cannot lock a folder, but it deletes this kind of file with its last handle.
        with suppress(FileExistsError, PermissionError):
            held.callback(os.close, os.open(folder / _WINDOWS_LOCK, os.O_CREAT | os.O_EXCL | os.O_TEMPORARY))
            return True
        return False

else:
    import fcntl

    def _try_lock(folder: Path, held: ExitStack) -> bool:
        # A file system without locks, as some network drives are, is still written to.
        with suppress(OSError):
            handle = os.open(folder, os.O_RDONLY)
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                os.close(handle)
                return not isinstance(error, BlockingIOError)
            held.callback(os.close, handle)
        return True


@contextmanager
def locked(folders: Iterable[Path]) -> Iterator[None]:
    """Hold every folder. All runs take them in one order, so no two can wait for each other."""
    by_identity = {(folder.stat().st_dev, folder.stat().st_ino): folder for folder in folders}
    deadline = time.monotonic() + WAIT_SECONDS
    with ExitStack() as held:
        for _, folder in sorted(by_identity.items()):
            while not _try_lock(folder, held):
                if time.monotonic() > deadline:
                    raise RunError(_why_locked(folder))
                time.sleep(0.02)
        yield


def _why_locked(folder: Path) -> str:
    message = f"another program has kept {folder} locked for {WAIT_SECONDS} s; when it ends, {try_again()}"
    # The file can outlive its run, as after a power cut or on a network drive.
    if (lock := folder / _WINDOWS_LOCK).exists():
        message += f". If none is running, a killed run left the lock behind, so delete {lock}"
    return message
