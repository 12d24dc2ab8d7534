"""Splits the lines of a data file into cells, and reads the numbers in them."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

from fdrepro.errors import InputError, quoted
from fdrepro.parsing.numbers import DASHES

NOT_DATA = "correct it, or start the line with # if it is not data"

SPACES = " "
# Where two separators split a file equally well the earlier wins, so "1,5 2,5" is two numbers.
SEPARATORS = ("\t", ";", "|", "&", SPACES, ",")
UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|-?|%|dB[mW]?|[mk]?[Wm]|[kMG]?Hz|1?/km\^?2|[kMG]?((bits?|nats?|b)/.+|bps(/.+)?|bpcu)"
)
# A spreadsheet's error value, such as #N/A or #DIV/0!, starts a row of data and no comment.
COMMENT = re.compile(r'\s*"?(?:%|#(?!N/A|NV\b|[A-Z/0]+[!?]))[#%]*')
# A ruler has only the strokes that frame a table, or only empty cells. A lone e ends a block in gnuplot.
RULER = re.compile(r"[-=_+:*~`|&,;\s\u2500-\u257f]*|e|\s*\\(hline|\w+rule|begin\{|end\{)[^&]*")

_NUMBER = re.compile(r"[+-]?(?:(?:[0-9]+(?:\.[0-9]*|,[0-9]+)?|[.,][0-9]+)(?:[ed][+-]?[0-9]+)?|inf(?:inity)?)")
_NO_NUMBER = {"nan", "-nan", "na", "n/a", "-nan(ind)", "#n/a", "#nv", "<na>", "<missing>", "--", "---"}
# These too mark a missing number among the data, but in a header they may be a name or a unit.
_MISSING = {*_NO_NUMBER, "", "-", "?", "none", "null", "missing"}
_LOOKALIKES = {
    " ": "\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000",
    "": "\u00ad\u200b\u200e\u200f\u2060\ufeff",
    "-": "\u2010\u2011",
    "|": "\u2502\u2503\u2506\u2551",
}
_AS_SEEN = {ord(letter): plain for plain, letters in _LOOKALIKES.items() for letter in letters}
_SAMPLED_LINES, _SAMPLED_LETTERS = 300, 10_000  # these are enough to find the separator


@dataclass(frozen=True)
class Row:
    """Holds one line, and its place for messages. Cells past its end count as empty; a comment has none."""

    place: str
    cells: Sequence[str]
    text: str = ""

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


def as_seen(text: str) -> str:
    """Spell alike what looks alike, such as a no-break space and a space."""
    return text if text.isascii() else unicodedata.normalize("NFC", text.translate(_AS_SEEN))


def _plain(cell: str) -> str:
    return (cell if cell.isascii() else cell.translate(DASHES)).strip("'").lower()


def number_in(cell: str) -> float | None:
    text = _plain(cell)
    return float(text.replace(",", ".").replace("d", "e")) if _NUMBER.fullmatch(text) else None


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(_plain(cell)))


def is_missing(cell: str) -> bool:
    return _plain(cell) in _MISSING


def is_value(cell: str) -> bool:
    """Say whether a cell holds a number, or a mark such as nan in place of one."""
    return is_number(cell) or _plain(cell) in _NO_NUMBER


def is_quantity(cell: str) -> bool:
    """Say whether a cell is a number or a mistyped one, such as 5dB or <0.1, and no name such as 16QAM."""
    rest = cell.lstrip("0123456789")
    has_unit = rest != cell and (UNIT.fullmatch(rest.strip()) or re.match(r" *(\u00b1|\+/?-)", rest))
    return bool(has_unit or is_number(cell) or re.match(r"[^\w\s'\"{\[]+\d|\d+[.,]\d+(?![\d.])", cell))


def carried_on(cells: Iterable[str]) -> list[str]:
    """Fill each empty cell from the one before, since a merged cell is saved as its text and empty cells."""
    return list(accumulate(cells, lambda before, cell: cell or before, initial=""))[1:]


def split_line(line: str, separator: str) -> list[str]:
    if '"' in line:
        line = " ".join(line.split()) if separator == SPACES else line
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    # A comment may end a line, but a number sign in its first cell is part of a name.
    before = re.sub(r"\s#\s.*", "", line)
    if separator == SPACES:
        return before.split()
    return [cell.strip() for cell in (before if separator in before else line).split(separator)]


def split_table(lines: Mapping[int, str]) -> tuple[str, dict[int, list[str]]]:
    """Return the separator of the numbered lines, and the cells of each as a person would count them."""
    # Two backslashes end a row of LaTeX.
    lines = {n: line.partition("\\\\")[0] if "&" in line else line for n, line in lines.items()}
    separator = _find_separator([line for line in lines.values() if re.search("[0-9]", line)])
    rows = {n: split_line(line, separator) for n, line in lines.items()}
    if separator == "|":  # the outer bars and the double bars of a drawn table enclose no column
        barred = {n: cells for n, cells in rows.items() if len(cells) > 1}
        filled = {column for cells in barred.values() for column, cell in enumerate(cells) if cell}
        rows |= {n: [cell for c, cell in enumerate(cells) if c in filled] for n, cells in barred.items()}
    if separator == SPACES:
        rows |= _by_alignment(lines, rows)
    return separator, rows


def _find_separator(lines: Sequence[str]) -> str:
    """Return the separator that finds two numbers in the most lines, and the least else beside them."""
    sample = [line[:_SAMPLED_LETTERS] for line in lines[:: 1 + len(lines) // _SAMPLED_LINES]]

    def merit(separator: str) -> tuple[int, int]:
        rows = ([is_value(cell) for cell in split_line(line, separator) if cell] for line in sample)
        numeric = [row for row in rows if sum(row) >= 2]
        return len(numeric), -sum(row.count(False) for row in numeric)

    return max(SEPARATORS, key=merit)


def _by_alignment(lines: Mapping[int, str], rows: Mapping[int, list[str]]) -> dict[int, list[str]]:
    """Cut a printed table where all its rows have two spaces, to find empty cells and names of two words."""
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
    return {n: row for n, row in cut.items() if " ".join(row).split() == rows[n] and any(map(is_value, row))}


def check_decimal_marks(rows: Iterable[Row], columns: Sequence[int], separator: str) -> None:
    """Refuse 1,234 in a cell, or 1.234 between semicolons, unless another number shows the decimal mark."""
    marked: dict[str, list[tuple[Row, str]]] = {}
    for row, cell in ((row, row[column]) for row in rows for column in columns):
        if ("," in cell or "." in cell) and is_number(cell):
            marked.setdefault("," if "," in cell else ".", []).append((row, cell))
    if len(marked) > 1:
        (_, first), (row, other) = (cells[0] for cells in marked.values())
        advice = "use one decimal mark throughout, and no thousands separator"
        raise row.refusal(f"{quoted(other)} is ambiguous beside {quoted(first)}; {advice}")
    doubtful = marked.get(",") or (marked.get(".") if separator == ";" else None)
    if doubtful and all(re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", _plain(cell)) for _, cell in doubtful):
        row, cell = doubtful[0]
        advice = f"write {cell}0 if it has decimals, or else remove every thousands separator"
        raise row.refusal(f"{quoted(cell)} is ambiguous; {advice}")
