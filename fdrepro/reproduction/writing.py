"""Writes files so that each is, at every moment, either its old self or its new one."""

import os
import secrets
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from fdrepro.errors import InputError, RunError


def _temporary(folder: Path) -> Path:
    return folder / f".fdrepro-part-{secrets.token_hex(8)}"


def require_writable(folder: Path, names: Iterable[str] = ()) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe = _temporary(folder)
        probe.touch()
        probe.unlink()
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"the output folder {folder} cannot be written: {cause}") from None
    for path in (folder / name for name in names):
        if path.is_dir():
            raise InputError(f"{path} cannot be written: it is a folder")


def write_files(files: Mapping[Path, bytes]) -> None:
    """All are on disk before any is renamed, so a full disk leaves no new plot beside an old CSV."""
    temporaries = {path: _temporary(path.parent) for path in files}
    try:
        for path, content in files.items():
            with temporaries[path].open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        for path, temporary in temporaries.items():
            temporary.replace(path)
    except OSError as error:
        raise RunError(
            f"{path} cannot be written: {error.strerror}; run the command again to resume"
        ) from None
    finally:
        for temporary in temporaries.values():
            with suppress(OSError):
                temporary.unlink()
