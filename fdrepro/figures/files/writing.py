"""Replaces a run's files as a set: all of them, or none.

Each file is at every moment either its old self or its new one. A symbolic link is written through, and
a replaced file keeps its permissions. A pipe or a device is refused.
"""

import os
import secrets
import stat
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from fdrepro.errors import InputError, RunError, try_again, warn
from fdrepro.figures.files.folder_lock import locked


def require_writable(folder: Path, names: Iterable[str] = ()) -> None:
    """Make the folder, and refuse before any work what `write_files` could not write there."""
    paths = [folder / name for name in names]
    where = f"the output folder {folder}"
    try:
        real = Path(os.path.realpath(folder))
        real.mkdir(parents=True, exist_ok=True)
        linked = {target.parent: path for path, target in _targets(paths).items() if target.parent != real}
        for place in (real, *linked):
            if place != real:
                where = f"{linked[place]}, which links into {place},"
            probe = _temporary(place)
            probe.touch()
            probe.unlink()
    except OSError as error:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        raise InputError(f"{where} cannot be written: {cause}") from None


def write_files(files: Mapping[Path, bytes]) -> None:
    """Write every file. After a failure or Ctrl-C, all are as they were before."""
    replacements = {path: _Replacement(target) for path, target in _targets(files).items()}
    with locked(filter(Path.is_dir, {each.target.parent for each in replacements.values()})):
        try:
            for path, replacement in replacements.items():
                replacement.prepare(files[path])
            for path in replacements:
                replacements[path].apply()
        except BaseException as error:
            left = "".join([each.undo() for each in replacements.values()])
            if not left and not isinstance(error, OSError):
                raise
            cause = getattr(error, "strerror", None) or "the run was interrupted"
            hint = " (is it open in another program?)" if isinstance(error, PermissionError) else ""
            raise RunError(
                f"{path} cannot be written: {cause}{hint}{left or '; no file was changed'}; {try_again()}"
            ) from None
        finally:
            for replacement in replacements.values():
                replacement.clean_up()
    for path, replacement in replacements.items():
        if replacement.before and replacement.before.st_nlink > 1:
            warn(f"the hard links to {path} keep its old content; use a symbolic link instead")


def _temporary(folder: Path) -> Path:
    return folder / f".fdrepro-part-{secrets.token_hex(8)}"


def _targets(paths: Iterable[Path]) -> dict[Path, Path]:
    """Return the file that each path leads to, which must be its own, and ordinary or not there yet."""
    by_target: dict[Path, Path] = {}
    for path in paths:
        try:
            mode = path.stat().st_mode
        except FileNotFoundError:
            mode = stat.S_IFREG
        except OSError as error:
            raise InputError(f"{path} cannot be written: {error.strerror}") from None
        if not stat.S_ISREG(mode):
            kind = "a folder" if stat.S_ISDIR(mode) else "a pipe or a device; name an ordinary file"
            raise InputError(f"{path} cannot be written: it is {kind}")
        if (first := by_target.setdefault(Path(os.path.realpath(path)), path)) != path:
            raise InputError(f"{first} and {path} are one file, through a link; remove the link")
    return {path: target for target, path in by_target.items()}


class _Replacement:
    """Keeps a file's new and old content beside it, so that one rename puts either in its place."""

    def __init__(self, target: Path) -> None:
        self.target, self.new, self.old = target, _temporary(target.parent), _temporary(target.parent)
        self.before: os.stat_result | None = None
        self.is_started = self.keeps_old = False

    def prepare(self, content: bytes) -> None:
        if self.target.exists():
            self.before = self.target.stat()
            self._write(self.old, self.target.read_bytes())
            with suppress(OSError):
                os.utime(self.old, ns=(self.before.st_atime_ns, self.before.st_mtime_ns))
        self._write(self.new, content)

    def apply(self) -> None:
        self.is_started = True
        self.new.replace(self.target)

    def undo(self) -> str:
        """Put the old file back. If that fails too, return what the user must know."""
        try:
            if self.is_started and not self.new.exists():
                if self.before:
                    self.old.replace(self.target)
                else:
                    self.target.unlink()
        except OSError:
            self.keeps_old = True
            old_content = f", and its old content is in {self.old}" if self.before else ""
            return f"; {self.target} is already new{old_content}"
        return ""

    def clean_up(self) -> None:
        for path in (self.new,) if self.keeps_old else (self.new, self.old):
            with suppress(OSError):
                path.unlink()

    def _write(self, path: Path, content: bytes) -> None:
        with path.open("xb") as file:
            # On Windows the mode is only a read-only flag, which would keep this file from being removed.
            if self.before and hasattr(os, "chown"):
                for owner in ((-1, self.before.st_gid), (self.before.st_uid, -1)):
                    with suppress(OSError):
                        os.chown(path, *owner)
                with suppress(OSError):
                    path.chmod(stat.S_IMODE(self.before.st_mode))
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
