"""Reads and writes a baseline, which is a folder with a CSV, and perhaps a record, for each table."""

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from fdrepro.errors import InputError, RunError
from fdrepro.evaluation.requests import VALUE_NAMES
from fdrepro.figures.files.differences import Difference, Rows, differences, read_rows
from fdrepro.figures.files.paths import stale_paths
from fdrepro.figures.files.stored_run import StoredRun
from fdrepro.figures.files.writing import write_files
from fdrepro.figures.tables.table import csv_bytes
from fdrepro.regression.guarded_tables import ADDED_TABLES

FOLDER = Path(__file__).parent / "baseline_data"


def is_packaged(folder: Path) -> bool:
    """Say whether a path leads to the package's own baseline, however it is spelled."""
    return folder.is_dir() and FOLDER.is_dir() and folder.samefile(FOLDER)


def file_of(folder: Path, name: str) -> Path:
    return folder / f"{name}.csv"


def record_of(folder: Path, name: str) -> Path:
    return folder / f"{name}.json"


def compare(
    folder: Path, now: Mapping[str, Rows], whole: bool, same_draws: Collection[str] = ()
) -> list[tuple[str, Difference]]:
    """Return the differences by file. With `whole`, a table that nothing computes is a difference too.

    A user's own baseline may be from a release whose simulation was less sharp. `same_draws` names the tables
    whose records show the draws of today.
    """
    found = [(path.stem, Difference("the file", "missing now")) for path in orphans(folder, now) if whole]
    for name, rows in now.items():
        path = file_of(folder, name)
        if not path.is_file():
            found.append((name, Difference("the file", "extra: not in the baseline")))
            continue
        try:
            stored = read_rows(path)
            found += [
                (name, d) for d in differences(stored, rows, not is_packaged(folder), name in same_draws)
            ]
        except InputError as error:
            found.append((name, Difference("the file", str(error))))
    return found


def later_tables(folder: Path) -> list[str]:
    """Return the tables that were added after the release that saved a user's baseline."""
    later: list[str] = []
    for names in reversed(ADDED_TABLES):
        if is_packaged(folder) or any(file_of(folder, name).exists() for name in names):
            break
        later = [*names, *later]
    return later


def in_the_way(folder: Path, names: Collection[str], with_records: bool) -> list[Path]:
    """Return what has the name of one of these files but is something else, which an update would lose."""

    def is_ours(path: Path) -> bool:
        return bool(StoredRun(path).entries) if path.suffix == ".json" else _is_table(path)

    def may_be_replaced(path: Path) -> bool:
        return path.is_file() and (is_packaged(folder) or not path.stat().st_size or is_ours(path))

    paths = [file_of(folder, name) for name in names]
    paths += [record_of(folder, name) for name in names if with_records]
    return [path for path in paths if path.exists() and not may_be_replaced(path)]


def flaw(now: Mapping[str, Rows]) -> str:
    """Say why these tables cannot become a baseline. Return "" if they can."""
    # A table that differs from itself, as one with a NaN does, would fail every later check.
    for name, rows in now.items():
        if found := differences(rows, rows):
            return f"{name} cannot be stored as a baseline: at {found[0].where}, {found[0].what}"
    return ""


def update(folder: Path, now: Mapping[str, Rows], whole: bool, records: Mapping[str, bytes]) -> list[str]:
    """Store the files, and return the names of the tables that are now newer than their plots.

    With `whole`, the package's own baseline loses the tables that nothing computes.
    """
    if cause := flaw(now):
        raise RunError(f"{cause}; the baseline is unchanged")
    files = {name: {file_of(folder, name): csv_bytes(rows)} for name, rows in now.items()}
    for name, record in records.items():
        files[name][record_of(folder, name)] = record
    stale = [name for name, own in files.items() if stale_paths(own)]
    write_files({path: content for own in files.values() for path, content in own.items()})
    for path in orphans(folder, now) if whole and is_packaged(folder) else ():
        path.unlink()
    return stale


def orphans(folder: Path, names: Iterable[str]) -> list[Path]:
    """Return the stored tables that are not among these. A file of another format is not a table."""
    # Files are compared, not names, because letter case does not tell files apart on Windows and macOS.
    used = [path for name in names if (path := file_of(folder, name)).is_file()]
    return [
        path for path in sorted(folder.glob("*.csv")) if _is_table(path) and not any(map(path.samefile, used))
    ]


def _is_table(path: Path) -> bool:
    """Say whether a file starts with the header that fdrepro writes."""
    try:
        if not path.is_file():  # reading a pipe would wait for ever
            return False
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            header = file.readline(1000).strip().replace('"', "").split(",")
    except OSError:
        return False
    return [header[0], *header[-3:]] == ["model", *VALUE_NAMES]
