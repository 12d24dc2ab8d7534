"""Names the files of a run, and sees that writing them destroys nothing of the user's."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from fdrepro.errors import InputError, choose, option
from fdrepro.figures.files.exports import FORMATS
from fdrepro.figures.files.writing import require_writable
from fdrepro.figures.runs import Run


def read_formats(formats: str | Iterable[str]) -> list[str]:
    names = formats.split(",") if isinstance(formats, str) else formats
    if not isinstance(names, Iterable):
        raise InputError("formats: needs a list of names, such as ['pdf', 'png']")
    names = [str(name).strip().removeprefix(".") for name in names]
    for name in (name for name in names if name.casefold() in ("csv", "json")):
        raise InputError(f"the {name} file is always written, so leave it out of the formats")
    return list(dict.fromkeys(choose(name, FORMATS, "format") for name in names))


def planned_paths(run: Run, folder: Path, formats: Sequence[str], saved: Iterable[Path] = ()) -> list[Path]:
    """Return the path of each format, then of the CSV and the record, once it is safe to write there.

    `saved` holds the figure file that the same command writes.
    """
    paths = [folder / f"{run.stem}.{suffix}" for suffix in (*formats, "csv", "json")]
    read = {overlay.file for panel in run.figure.panels for overlay in panel.overlays if overlay.file}
    elsewhere = f"choose another {option('stem', flag='--name')} or {option('folder', flag='--out')}"
    for path in paths:
        for other in saved:
            if _is_same(path, other):
                raise InputError(f"--save: {other} is also one of the run's own files; choose another name")
        if any(_is_same(path, other) for other in read):
            raise InputError(f"the run would replace its own overlay {path}; {elsewhere}")
        if path.suffix == ".tex" and path.is_file() and rb"\documentclass" in path.read_bytes():
            raise InputError(f"the run would replace the LaTeX document {path}; {elsewhere}")
    require_writable(folder, [path.name for path in paths])
    return paths


def _is_same(path: Path, other: Path) -> bool:
    # Letter case does not tell files apart on Windows and macOS.
    return os.path.realpath(path).casefold() == os.path.realpath(other).casefold()


def plots_beside(table: Path) -> list[Path]:
    """Return the plots and exports that have a table's name."""
    return [path for suffix in FORMATS if (path := table.with_suffix(f".{suffix}")).exists()]


def stale_paths(files: Mapping[Path, bytes]) -> list[Path]:
    """Return the files in other formats that an earlier, different run left under the same name."""
    data = [path for path in files if path.suffix in (".csv", ".json")]
    if all(path.is_file() and path.read_bytes() == files[path] for path in data):
        return []
    return [path for path in plots_beside(data[0]) if path not in files]
