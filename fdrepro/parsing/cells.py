"""Splits the lines of a data file into cells, and reads the numbers in them.

Decimal commas are read, and thousands separators are not. So 1,234 in a cell, or 1.234 between
semicolons, is refused unless another number of the file shows which mark is the decimal one.
"""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from fdrepro.errors import InputError, quoted
from fdrepro.parsing.numbers import DASHES

MAX_COLUMNS = 1000

SPACES = " "
# Where two separators split a file equally well the earlier wins, so "1,5 2,5" is two numbers.
SEPARATORS = ("\t", ";", "|", "&", SPACES, ",")
UNIT = re.compile(
    r"[(\[].*[)\]]|-?|%|dB[mW]?|[mk]?[Wm]|[kMG]?Hz|1?/km\^?2|[kMG]?((bits?|nats?|b)/.+|bps(/.+)?|bpcu)",
    re.IGNORECASE,
)

_NUMBER = re.compile(r"[+-]?(?:(?:[0-9]+(?:\.[0-9]*|,[0-9]+)?|[.,][0-9]+)(?:[ed][+-]?[0-9]+)?|inf(?:inity)?)")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_NO_NUMBER = {"nan", "-nan", "na", "n/a", "-nan(ind)", "#n/a", "#nv", "<na>", "<missing>", "--", "---"}
# These too mark a missing number among the data, but in a header they may be a name or a unit.
_MISSING = {*_NO_NUMBER, "", "-", "?", "none", "null", "missing"}
# A spreadsheet's error value, such as #N/A or #DIV/0!, starts a row of data and no comment.
_COMMENT = re.compile(r'\s*"?(?:%|#(?!N/A|NV\b|[A-Z/0]+[!?]))[#%]*')
# A lone e ends a block in gnuplot, and a lone & does in Grace.
_RULER = re.compile(r"[-=_+:*~`|&,;\s\u2500-\u257f]*|e|\s*\\(hline|\w+rule|begin\{|end\{)[^&]*")
_BOX_BARS = dict.fromkeys(map(ord, "\u2502\u2503\u2506\u2551"), "|")
_LINES_SAMPLED = 300
_SPREADSHEET_COLUMNS = 16_384  # a spreadsheet may save all of them, though they are empty


@dataclass(frozen=True)
class TextRow:
    """Holds the cells of one line, and its place for messages. Cells past its end count as empty."""

    place: str
    cells: Sequence[str]

    def __post_init__(self) -> None:
        if len(self.cells) > MAX_COLUMNS and any(self.cells[MAX_COLUMNS:]):
            raise _too_wide(self.place)

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def width(self) -> int:
        """Count the cells up to the last that is not empty."""
        return next((count for count in range(len(self.cells), 0, -1) if self.cells[count - 1]), 0)

    def refusal(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def number(self, column: int, remedy: str) -> float | None:
        """Return a cell's number, or None where it is missing. Refuse any other cell with `remedy`."""
        cell = self[column]
        number = number_in(cell)
        if number is None and not is_missing(cell):
            raise self.refusal(f"{quoted(cell)} in column {column + 1} is not a number; {remedy}")
        if number is not None and math.isinf(number):
            raise self.refusal(f"{quoted(cell)} is infinite, so it cannot be drawn; remove the row")
        return number


def _too_wide(place: str) -> InputError:
    return InputError(
        f"{place}: more than the limit of {MAX_COLUMNS:,} columns; write one point on each line, "
        "and only the columns to draw"
    )


def _plain(cell: str) -> str:
    return (cell if cell.isascii() else cell.translate(DASHES)).strip("'").lower()


def number_in(cell: str) -> float | None:
    """Return the number in a cell, if it holds one. A comma counts as a decimal mark."""
    text = _plain(cell)
    return float(text.replace(",", ".").replace("d", "e")) if _NUMBER.fullmatch(text) else None


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(_plain(cell)))


def is_missing(cell: str) -> bool:
    return _plain(cell) in _MISSING


def is_value(cell: str) -> bool:
    """Say whether a cell holds a number, or a mark such as nan in place of one."""
    return is_number(cell) or _plain(cell) in _NO_NUMBER


def carried_on(cells: Iterable[str]) -> list[str]:
    """Fill each empty cell from the one before, since a merged cell is saved as its text and empty cells."""
    filled = [""]
    for cell in cells:
        filled.append(cell or filled[-1])
    return filled[1:]


def is_ruler(line: str) -> bool:
    """Say whether a line holds only the strokes that frame a table, or only empty cells."""
    return bool(_RULER.fullmatch(line))


def comment_in(line: str) -> str | None:
    """Return the text of a line that is a comment, and None for any other."""
    mark = _COMMENT.match(line)
    return line[mark.end() :].strip() if mark else None


def split_line(line: str, separator: str) -> list[str]:
    if '"' not in line:
        # A comment may end a line, but a number sign in its first cell is part of a name.
        before = re.sub(r"\s#\s.*", "", line)
        line = before if separator == SPACES or separator in before else line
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


def refuse_long_lines(name: str, lines: Sequence[str]) -> None:
    """Refuse a line that is far too wide, before any time is spent on finding its separator."""
    most = 3 * MAX_COLUMNS  # a decimal comma or a name of two words makes more pieces than cells
    for number, line in enumerate(lines, 1):
        if len(line) > most and comment_in(line) is None:
            pieces = len(re.split(r"[\s,;|&]+", line, maxsplit=most))
            if pieces > most or max(map(line.count, ",;|&\t")) > _SPREADSHEET_COLUMNS:
                raise _too_wide(f"{name}, line {number}")


def split_table(lines: Mapping[int, str]) -> tuple[str, dict[int, list[str]]]:
    """Return the separator of the numbered lines, and the cells of each as a reader would count them."""
    lines = {number: _without_markup(line) for number, line in lines.items()}
    separator = _find_separator(list(lines.values()))
    rows = {number: split_line(line, separator) for number, line in lines.items()}
    if separator == "|":
        rows |= _without_frame({number: cells for number, cells in rows.items() if len(cells) > 1})
    if separator == SPACES:
        rows |= _by_alignment(lines, rows)
    return separator, rows


def _without_markup(line: str) -> str:
    """Turn the bars of a drawn box into plain ones, and drop the two backslashes that end a row of LaTeX."""
    line = line if line.isascii() else line.translate(_BOX_BARS)
    return line.partition("\\\\")[0] if "&" in line else line


def _find_separator(lines: Sequence[str]) -> str:
    """Return the separator that finds two numbers in the most lines, and the least else beside them."""
    lines = list(filter(re.compile("[0-9]").search, lines))
    sample = [line[: 10 * MAX_COLUMNS] for line in lines[:: 1 + len(lines) // _LINES_SAMPLED]]

    def merit(separator: str) -> tuple[int, int]:
        rows = ([is_value(cell) for cell in split_line(line, separator) if cell] for line in sample)
        numeric = [row for row in rows if sum(row) >= 2]
        return len(numeric), -sum(row.count(False) for row in numeric)

    return max(SEPARATORS, key=merit)


def _without_frame(rows: Mapping[int, list[str]]) -> dict[int, list[str]]:
    """Drop the columns that are empty throughout. They come from a table's outer bars and double bars."""
    filled = {column for cells in rows.values() for column, cell in enumerate(cells) if cell}
    return {n: [cell for column, cell in enumerate(cells) if column in filled] for n, cells in rows.items()}


def _by_alignment(lines: Mapping[int, str], rows: Mapping[int, list[str]]) -> dict[int, list[str]]:
    """Cut a printed table where all its rows have two spaces, if that differs from cutting at each space.

    This finds the empty cells and the names of several words. A table that is not aligned gives nothing.
    """
    numeric = [n for n, cells in rows.items() if cells and (is_value(cells[-1]) or is_value(cells[0]))]
    full = [n for n in numeric if sum(map(is_value, rows[n])) >= 2]
    if not full or any("\t" in lines[n] for n in full):
        return {}
    inked = {place for n in full for place, letter in enumerate(lines[n]) if letter != " "}
    outline = "".join("x" if place in inked else " " for place in range(max(inked) + 1))
    spans = [slice(*found.span()) for found in re.finditer("x+(?: x+)*", outline)]
    # Rows of one length are left as they are, unless a header shows that each of them lacks a cell.
    lengths = {len(rows[n]) for n in numeric}
    if len(lengths) == 1 and not any(min(lengths) < len(cells) == len(spans) for cells in rows.values()):
        return {}
    cut = {n: [lines[n][span].strip() for span in spans] for n in numeric}
    if any(sum(map(is_value, cell.split())) > 1 for n in full for cell in cut[n]):
        return {}
    # A title that the cuts would tear apart stays as it was split.
    return {
        n: cells
        for n, cells in cut.items()
        if " ".join(cells).split() == rows[n] and any(map(is_value, cells))
    }


def check_decimal_marks(rows: Iterable[TextRow], columns: Sequence[int], separator: str) -> None:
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
