"""Reads and writes the baseline, which is one CSV for each guarded table."""

import csv
import io
from collections.abc import Mapping
from pathlib import Path

from fdrepro.errors import InputError, RunError
from fdrepro.figures.files.writing import write_files
from fdrepro.figures.tables.table import csv_bytes
from fdrepro.parsing.files import read_text
from fdrepro.regression.differences import Difference, Rows, differences, is_number_or_empty
from fdrepro.regression.guarded_tables import ADDED_TABLES

FOLDER = Path(__file__).parent / "baseline_data"


def compare(folder: Path, now: Mapping[str, Rows], whole: bool) -> list[tuple[str, Difference]]:
    """Return the differences by file. With `whole`, a file that nothing computes is a difference too.

    A user's own baseline may be from a release whose simulation was less sharp.
    """
    found = [(path.stem, Difference("the file", "missing now")) for path in _orphans(folder, now) if whole]
    for name, rows in now.items():
        try:
            before = read_rows(folder / f"{name}.csv")
            found += [(name, d) for d in differences(before, rows, may_sharpen=folder != FOLDER)]
        except InputError as error:
            found.append((name, Difference("the file", str(error))))
    return found


def later_tables(folder: Path) -> list[str]:
    """Return the tables that were added after the release that saved a user's baseline."""
    later: list[str] = []
    for names in reversed(ADDED_TABLES):
        if folder == FOLDER or any((folder / f"{name}.csv").exists() for name in names):
            break
        later = [*names, *later]
    return later


def update(folder: Path, now: Mapping[str, Rows], whole: bool) -> None:
    for name, rows in now.items():
        if not all(is_number_or_empty(text) for row in rows[1:] for text in row[-3:]):
            raise RunError(f"{name} holds a value that is not a number; the baseline is unchanged")
    write_files({folder / f"{name}.csv": csv_bytes(rows) for name, rows in now.items()})
    # A user's own folder may hold other files.
    for path in _orphans(folder, now) if whole and folder == FOLDER else ():
        path.unlink()


def _orphans(folder: Path, now: Mapping[str, Rows]) -> list[Path]:
    return sorted(path for path in folder.glob("*.csv") if path.stem not in now)


def read_rows(path: Path) -> Rows:
    try:
        return [row for row in csv.reader(io.StringIO(read_text(path, 50_000_000), newline="")) if row]
    except csv.Error as error:
        raise InputError(f"{path}: not a CSV file: {error}") from None
