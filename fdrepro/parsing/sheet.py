"""Finds where the data of a file start, and which line above them names the columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from fdrepro.errors import InputError, quoted
from fdrepro.parsing.cells import SPACES, TextRow, comment_in, find_separator, is_value, split_line

NOT_DATA = "correct it, or start the line with # if it is not data"

_UNIT = re.compile(r"[(\[].*[)\]]|-?|%|dBm?|[mk]?[Wm]|[kMG]?Hz|(bits?/s|b/s|bps)/Hz", re.IGNORECASE)


@dataclass(frozen=True)
class Sheet:
    """Holds the rows of data, the names of their columns if any, and the other lines above them."""

    rows: Sequence[TextRow]
    names: Sequence[str]
    above: Sequence[TextRow]
    separator: str

    @property
    def width(self) -> int:
        return len(self.names) or max(row.width for row in self.rows)

    @property
    def is_in_pairs(self) -> bool:
        return _are_pairs(self.names)


def _are_pairs(names: Sequence[str]) -> bool:
    """Say whether a header is WebPlotDigitizer's X, Y, X, Y."""
    return bool(re.fullmatch("(XY)+|(xy){2,}", "".join(name if len(name) == 1 else "?" for name in names)))


def read_sheet(name: str, lines: Sequence[str]) -> Sheet:
    texts = {number: line.rstrip("\r\n") for number, line in enumerate(lines, 1) if line.strip()}
    plain = {number: text for number, text in texts.items() if comment_in(text) is None}
    separator = find_separator(list(plain.values()))
    split = {n: TextRow(f"{name}, line {n}", split_line(text, separator)) for n, text in plain.items()}
    rows = {number: row for number, row in split.items() if any(row.cells)}
    if not rows:
        raise InputError(f"{name}, line 1: the file holds no data")
    body = _without_set_names(rows)
    kinds = ([is_value(cell) for cell in row.cells] for row in body.values())
    lead = min((kind.index(True) for kind in kinds if sum(kind) >= 2), default=None)
    if lead is None:
        last = max(rows)
        raise rows[last].refusal(
            f"no line holds two numbers, and the last is {quoted(texts[last])}; write an x and a y on each, "
            "without units, with a comma, a semicolon, a tab or spaces between them"
        )
    start = next(number for number, row in body.items() if is_value(row[lead]))
    above = [row for number, row in rows.items() if number < start]
    data = [row for number, row in rows.items() if number >= start]
    _refuse_damaged_data([row for number, row in body.items() if number < start], data[0], lead)

    # A row of units may stand under the names.
    last_two = above[-2:] if above and all(map(_UNIT.fullmatch, above[-1].cells)) else above[-1:]
    headers = [row.cells for row in last_two]
    if above and separator == SPACES:  # names with spaces in them, set wider apart
        headers.append(re.split(r"\s{2,}|\t", texts[max(n for n in rows if n < start)].strip()))
    comments = [comment_in(text) or "" for n, text in texts.items() if n < start and n not in plain]
    # Our dat files name their columns first, and then explain each.
    is_explained = any(comment.startswith("column 1,") for comment in comments)
    for comment in comments[:1] * is_explained + comments[-1:]:
        headers += [split_line(comment, mark) for mark in (separator, "\t", SPACES)]
    sheet = Sheet(data, _fitting(headers, data), above, separator)
    if separator != SPACES and above and not sheet.names and 1 < above[-1].width < data[0].width:
        raise _uneven(data[0], above[-1].width, "the line above the data has")
    _refuse_uneven_rows(sheet)
    return sheet


def _without_set_names(rows: Mapping[int, TextRow]) -> Mapping[int, TextRow]:
    """Leave out the names above WebPlotDigitizer's header, which may be numbers and are never data."""
    first, *rest = rows.values()
    is_named = rest and _are_pairs(rest[0].cells[: rest[0].width]) and not any(first.cells[1::2])
    return dict(list(rows.items())[1:]) if is_named else rows


def _refuse_damaged_data(above: Sequence[TextRow], first: TextRow, lead: int) -> None:
    """Refuse a mistyped row at the top, which would otherwise pass for a title or a header."""
    for row in above:
        text = " ".join(row.cells).strip()
        is_wordless = re.match(r"\W*[0-9]", text) and not re.search(r"[^\W\d]{2}", text)
        others = [row[column] for column in range(lead + 1, first.width) if is_value(first[column])]
        has_values = row.width <= first.width and others and all(map(is_value, others))
        # These have numbers by right: "Figure 5", a header like "x, 1, 5, 10", and settings above a header.
        is_text = not re.search(r"[0-9]|^$", row[lead]) and (
            row is not above[-1]
            or row[lead].lower().startswith(("fig", "table"))
            or (len(others) > 1 and all(other.width != row.width for other in above[:-1]))
        )
        if is_wordless or (has_values and not is_text):
            raise row.refusal(f"{quoted(row[lead])} in column {lead + 1} is not a number; {NOT_DATA}")


def _fitting(headers: Sequence[Sequence[str]], data: Sequence[TextRow]) -> Sequence[str]:
    """Return the first header that has a name for each column, or no names."""
    longest = max(len(row.cells) for row in data)
    for cells in headers:
        width = TextRow("", cells).width
        # A note such as Octave's "# columns: 2" is no header.
        if max(2, data[0].width) <= width <= longest and not cells[0].endswith(":"):
            return cells[:width]
    return ()


def _refuse_uneven_rows(sheet: Sheet) -> None:
    """Refuse a row whose cells may have slipped into other columns."""
    first = sheet.rows[0]
    width = len(sheet.names) or first.width
    # Between spaces, an empty cell cannot be seen.
    may_be_short = sheet.names and width > 2 and sheet.separator != SPACES
    for row in sheet.rows:
        is_long = row.width > width and (sheet.names or len(row.cells) != len(first.cells))
        if is_long or (len(row.cells) < width and not may_be_short):
            raise _uneven(row, width, "the header has" if sheet.names else "the first row has")


def _uneven(row: TextRow, width: int, other: str) -> InputError:
    cells = ", ".join(map(quoted, row.cells[: min(row.width, 6)])) + ", ..." * (row.width > 6)
    return row.refusal(
        f"{other} {width} columns, but this line has {row.width} ({cells}); use one separator, decimal "
        "points and nan for a missing value, and start a line with # if it is not data"
    )
