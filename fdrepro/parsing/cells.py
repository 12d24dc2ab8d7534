"""Splits the text of a data file into rows of cells, and reads the numbers in them."""

import csv
import io
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fdrepro.errors import InputError, quoted
from fdrepro.parsing.numbers import DASHES

SPACES = " "
# Where two split a file equally well the earlier wins, so "1,5 2,5" is two numbers.
SEPARATORS = ("\t", ";", "|", SPACES, ",")

_NUMBER = re.compile(r"[+-]?(?:(?:[0-9]+(?:\.[0-9]*|,[0-9]+)?|[.,][0-9]+)(?:[ed][+-]?[0-9]+)?|inf(?:inity)?)")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a"}
# A spreadsheet's error value, such as #N/A or #DIV/0!, starts a row of data.
_COMMENT = re.compile(r'\s*"?(?:%|#(?!N/A|NV\b|[A-Z/0]+[!?]))[#%]*')
_ROWS_SAMPLED = 300


@dataclass(frozen=True)
class TextRow:
    """Holds the cells of one line. Those past its end count as empty."""

    place: str
    cells: Sequence[str]

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def width(self) -> int:
        """Count the cells up to the last that is not empty."""
        return max((column + 1 for column, cell in enumerate(self.cells) if cell), default=0)

    def refusal(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def number(self, column: int, remedy: str) -> float | None:
        """Return a cell's number, or None where it is missing. `check_decimal_marks` must have passed."""
        cell = self[column]
        if is_missing(cell):
            return None
        if not is_number(cell):
            raise self.refusal(f"{quoted(cell)} in column {column + 1} is not a number; {remedy}")
        number = float(_plain(cell).replace(",", ".").replace("d", "e"))
        if math.isinf(number):
            raise self.refusal(f"{quoted(cell)} is infinite, so it cannot be drawn; remove the row")
        return number


def _plain(cell: str) -> str:
    return (cell if cell.isascii() else cell.translate(DASHES)).strip("'").lower()


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(_plain(cell)))


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_value(cell: str) -> bool:
    """Say whether a cell holds a number, or a mark such as nan in place of one."""
    return bool(cell) and (is_number(cell) or is_missing(cell))


def comment_in(line: str) -> str | None:
    """Return the text of a line that is a comment, and None for any other."""
    mark = _COMMENT.match(line)
    return line[mark.end() :].strip() if mark else None


def split_line(line: str, separator: str) -> list[str]:
    if '"' not in line:
        line = re.sub(r"\s#\s.*", "", line)
        return line.split() if separator == SPACES else [cell.strip() for cell in line.split(separator)]
    if separator == SPACES:
        line = " ".join(line.split())
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]


def split_records(name: str, lines: Sequence[str], start: int, separator: str) -> Iterator[TextRow]:
    """Yield the rows from the line at index `start` on, where a quoted cell may span lines."""
    reader = csv.reader(
        io.StringIO("".join(lines[start:]), newline=""), delimiter=separator, skipinitialspace=True
    )
    for cells in reader:
        if any(map(str.strip, cells)) and comment_in(cells[0]) is None:
            yield TextRow(f"{name}, line {start + reader.line_num}", [cell.strip() for cell in cells])


def find_separator(lines: Sequence[str]) -> str:
    """Return the separator that finds two numbers in the most lines, and the least else beside them."""
    sample = lines[:: 1 + len(lines) // _ROWS_SAMPLED]

    def merit(separator: str) -> tuple[int, int]:
        rows = ([is_value(cell) for cell in split_line(line, separator) if cell] for line in sample)
        numeric = [row for row in rows if sum(row) >= 2]
        return len(numeric), -sum(row.count(False) for row in numeric)

    return max(SEPARATORS, key=merit)


def check_decimal_marks(rows: Sequence[TextRow], columns: Sequence[int], separator: str) -> None:
    """Refuse a file in which a point or a comma might separate thousands."""
    marked: dict[str, list[tuple[TextRow, str]]] = {}
    for row in rows:
        for cell in (row[column] for column in columns):
            if ("," in cell or "." in cell) and is_number(cell):
                marked.setdefault("," if "," in cell else ".", []).append((row, cell))
    if len(marked) > 1:
        (_, first), (row, other) = (cells[0] for cells in marked.values())
        raise row.refusal(
            f"{quoted(other)} is ambiguous beside {quoted(first)}; "
            "use one decimal mark throughout, and no thousands separator"
        )
    for mark, cells in marked.items():
        # Semicolons come from countries where a point separates thousands.
        if (mark == "," or separator == ";") and all(_MAYBE_THOUSANDS.fullmatch(_plain(c)) for _, c in cells):
            row, cell = cells[0]
            raise row.refusal(
                f"{quoted(cell)} is ambiguous; write {cell}0 if it has decimals, "
                "or else remove every thousands separator"
            )
