"""Finds the rows of data in a file, and the lines that name their columns.

A block is a run of data rows. It ends at a break: an empty line, a ruler, a comment or a line of text.
The comments and the text above a block are its heading. A heading may hold a header, which names the
columns in one line or several, and a title. Blocks under the same header form a sheet, and most files
are one sheet. Whether the blocks of a sheet are one curve or several is decided in `curves`.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

from fdrepro.errors import InputError, quoted
from fdrepro.parsing.cells import (
    SPACES,
    UNIT,
    TextRow,
    carried_on,
    comment_in,
    is_missing,
    is_number,
    is_ruler,
    is_value,
    number_in,
    split_line,
    split_table,
)

NOT_DATA = "correct it, or start the line with # if it is not data"

_MAX_HEADER_LINES = 4
_MAX_HEADERS = 1000
# One of these words before a number, as in "Figure 5", makes a title and no mistyped row.
_NUMBERED = re.compile(r"fig|table|(curve|series|set|dataset|run|case|x)$", re.IGNORECASE)
# Octave and gnuplot name a block in a comment of this form.
_STATED_TITLE = re.compile(r"(?:name|curve title): *(.+)", re.IGNORECASE)


@dataclass(frozen=True)
class Line:
    """Holds a line of a heading. A comment has no `row`."""

    text: str
    row: TextRow | None = None


@dataclass
class Block:
    """Holds a run of data rows, with the heading and the number of empty lines above it."""

    rows: list[TextRow] = field(default_factory=list)
    heading: list[Line] = field(default_factory=list)
    empty_lines: int = 0
    title: str = ""

    @property
    def text_rows(self) -> list[TextRow]:
        return [line.row for line in self.heading if line.row]


@dataclass(frozen=True)
class Sheet:
    """Holds the blocks under one header. `header` has the cells of each of its lines, or is empty."""

    blocks: list[Block]
    header: Sequence[Sequence[str]]
    separator: str
    title: str = ""  # tells the sheet from the others of its file
    _values: dict[int, list[float | None]] = field(default_factory=dict, init=False, compare=False)

    @cached_property
    def rows(self) -> list[TextRow]:
        return [row for block in self.blocks for row in block.rows]

    @cached_property
    def width(self) -> int:
        return len(self.names) or max(row.width for row in self.rows)

    @cached_property
    def names(self) -> list[str]:
        """Name each column by its lowest header cell, with the cells above it where that name is shared."""
        header = [["" if cell == "--" else cell for cell in line] for line in self.header]
        lines = [line for line in header if not all(map(UNIT.fullmatch, line))] or header
        if not lines or _is_digitised(lines[-1]):
            return list(lines[-1]) if lines else []
        names = list(lines[-1])
        for line in reversed(lines[:-1]):
            above = carried_on(line)
            counts, pairs = Counter(names), Counter(zip(above, names, strict=True))
            names = [
                f"{upper} {name}".strip() if pairs[upper, name] < counts[name] else name or cell
                for cell, upper, name in zip(line, above, names, strict=True)
            ]
        return names

    @cached_property
    def set_names(self) -> Sequence[str] | None:
        """Return the names above WebPlotDigitizer's header X, Y, X, Y, or None under another header."""
        if not _is_digitised(self.names):
            return None
        above = self.blocks[0].text_rows[-2:-1]
        is_named = above and not any(above[0].cells[1::2])
        return [above[0][column] if is_named else "" for column in range(0, self.width, 2)]

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def values(self, column: int) -> list[float | None]:
        """Return the number in each cell of a column, or None for a cell without one."""
        if column not in self._values:
            self._values[column] = list(map(number_in, self.cells(column)))
        return self._values[column]

    def numbers(self, column: int) -> list[float]:
        """Return the numbers in a column, and pass over its other cells."""
        return [number for number in self.values(column) if number is not None]

    def name(self, column: int) -> str:
        """Return what a message calls a column."""
        return (self.names[column] if self.names else "") or f"column {column + 1}"


def _is_digitised(cells: Sequence[str]) -> bool:
    """Say whether a line is WebPlotDigitizer's header X, Y, X, Y."""
    letters = "".join(cell if len(cell) <= 1 else "?" for cell in cells)
    return bool(re.fullmatch("(XY)+|(xy){2,}", letters)) and all(cells[: len(letters)])


def read_sheets(name: str, lines: Sequence[str]) -> list[Sheet]:
    """Return the sheets in the lines of the file that messages call `name`."""
    texts = {number: line.rstrip("\r\n") for number, line in enumerate(lines, 1)}
    plain = {n: text for n, text in texts.items() if comment_in(text) is None and not is_ruler(text)}
    separator, split = split_table(plain)
    # A row of nothing but NaN counts as an empty line, since MATLAB breaks a curve with it.
    rows = {
        number: TextRow(f"{name}, line {number}", cells)
        for number, cells in split.items()
        if any(cell and (is_number(cell) or not is_value(cell)) for cell in cells)
    }
    if not rows:
        raise InputError(f"{name}, line 1: the file holds no data")
    for number, row in rows.items():
        if re.fullmatch(r"\s*1\.0+e[+-][0-9]+ +\*\s*", texts[number]):
            raise row.refusal(
                "MATLAB printed the numbers below without this factor; save them with writematrix"
            )
    if _numbers_the_columns(list(rows.values())):
        del rows[min(rows)]
    lead = _lead_column(list(rows.values()))
    if lead is None:
        last = max(rows)
        raise rows[last].refusal(
            f"no line holds two numbers, and the last is {quoted(texts[last])}; write an x and a y on each, "
            "without units, with a comma, a semicolon, a tab or spaces between them"
        )
    first, *later = _blocks(texts, rows, lead)
    if not first.rows:
        raise rows[max(rows)].refusal("the file holds no data below this header")
    if sum(any(line.row for line in block.heading) for block in later) > _MAX_HEADERS:
        raise InputError(
            f"{name}: more than the limit of {_MAX_HEADERS:,} headers among the data; {NOT_DATA}"
        )
    for block in later[_MAX_HEADERS:]:  # so many comments name no curves, and reading them as headers is slow
        block.heading = [line for line in block.heading if line.row]
    _refuse_mistyped_data(first, lead)
    for previous, block in pairwise([first, *later]):
        if block.text_rows and not _opens_a_curve(block, previous, first, lead):
            # As data, these lines are refused by name if a column that is drawn cannot be read.
            block.rows[:0], block.heading = block.text_rows, []
    sheets = _sheets([block for block in (first, *later) if block.rows], separator)
    for sheet in sheets:
        _refuse_uneven_rows(sheet)
    return sheets


def _numbers_the_columns(rows: Sequence[TextRow]) -> bool:
    """Say whether the first row is the 0, 1, ... that pandas writes above columns without names."""
    first, *others = rows
    cells = first.cells if first[0] else first.cells[1:]
    if not others or len(cells) < 2 or any(cell != str(count) for count, cell in enumerate(cells)):
        return False
    # The point (0, 1) looks the same, but it would not stand above a sweep that rises from below zero.
    xs = [x for row in others if (x := number_in(row[0])) is not None]
    return not first[0] or (xs == sorted(xs) and len(xs) > 1 and xs[0] < 0)


def _lead_column(rows: Sequence[TextRow]) -> int | None:
    """Return the leftmost column with a number, among the lines that hold two values."""
    lead = None
    for row in rows:
        column = next((column for column, cell in enumerate(row.cells[:lead]) if is_number(cell)), None)
        if column is not None and sum(map(is_value, row.cells)) >= 2:
            lead = column
    return lead


def _blocks(texts: dict[int, str], rows: dict[int, TextRow], lead: int) -> list[Block]:
    """Cut the lines into blocks. A row of data has a number in the lead column, or a gap and a number."""
    # WebPlotDigitizer's names for its data sets may be numbers.
    set_names = {
        a for a, b in pairwise(rows) if _is_digitised(rows[b].cells) and not any(rows[a].cells[1::2])
    }
    blocks = [Block()]
    for number, text in texts.items():
        row, block = rows.get(number), blocks[-1]
        if row and number not in set_names:
            has_gap = is_missing(row[lead]) and any(map(is_number, row.cells))
            if is_number(row[lead]) or (has_gap and (block.rows or not _lacks_names(block.text_rows))):
                block.rows.append(row)
                continue
        if block.rows:
            blocks.append(block := Block())
        comment = comment_in(text)
        if row:
            block.heading.append(Line(text, row))
        elif comment and not is_ruler(comment):
            block.heading.append(Line(comment))
        else:
            block.empty_lines += 1
    return blocks


def _lacks_names(above: Sequence[TextRow]) -> bool:
    """Say whether a header so far gives two columns one name, so that a further line must tell them apart."""
    header = [row for row in above[-3:] if row.width == above[-1].width]
    names = [name for name in zip(*(row.cells for row in header), strict=False) if any(name)]
    return len(set(names)) < len(names) and not _is_digitised(above[-1].cells)


def _refuse_mistyped_data(block: Block, lead: int) -> None:
    """Refuse a mistyped row at the top of a file, which would otherwise pass for a title or a header."""
    above, first = block.text_rows, block.rows[0]
    for index, row in enumerate(above):
        text = " ".join(row.cells).strip()
        is_set_name = index + 1 < len(above) and _is_digitised(above[index + 1].cells)
        is_wordless = re.match(r"\W*[0-9]", text) and not re.search(r"[^\W\d]{2}", text)
        others = [row[column] for column in range(lead + 1, first.width) if is_value(first[column])]
        has_values = row.width <= first.width and others and all(map(is_value, others))
        # Numbers belong in a setting above the header, in "Figure 5" and in a header like "x, 1, 5, 10".
        is_text = not re.search(r"[0-9]|^$", row[lead]) and (
            row is not above[-1]
            or _NUMBERED.match(row[lead])
            or (len(others) > 1 and all(other.width != row.width for other in above[:-1]))
        )
        is_mistyped = is_wordless or (has_values and not is_text)
        if is_mistyped and not is_set_name and not _lacks_names(above[max(0, index - 3) : index]):
            raise row.refusal(f"{quoted(row[lead])} in column {lead + 1} is not a number; {NOT_DATA}")


def _opens_a_curve(block: Block, previous: Block, first: Block, lead: int) -> bool:
    """Say whether the text between two blocks is a heading, and no mistyped row.

    It is one if it repeats the first heading's word, or if it has no value and stands above data that
    start again. In a file that opens with a heading, an empty line before it will also do.
    """
    if not block.rows:
        return False
    if {row[lead] for row in block.text_rows} & {row[lead] for row in first.text_rows} - {""}:
        return True
    if any(is_value(cell) for row in block.text_rows for cell in row.cells):
        return False
    start = number_in(block.rows[0][lead])
    earlier = [x for row in previous.rows if (x := number_in(row[lead])) is not None]
    starts_again = start is not None and earlier and min(earlier) <= start <= max(earlier)
    return bool(starts_again or (block.empty_lines and first.text_rows))


def _sheets(blocks: Sequence[Block], separator: str) -> list[Sheet]:
    """Give the blocks their titles, and start a new sheet where the header or a written title changes."""
    headed = [block for block in blocks if block.heading or block is blocks[0]]
    longest = max(len(row.cells) for block in blocks for row in block.rows)
    found = [_header(block, separator, longest, has_siblings=len(headed) > 1) for block in headed]
    x_names = {header[-1][0] for header, _ in found if header}
    for block, (header, others) in zip(headed, found, strict=True):
        # Above two columns, "Curve 1" and "Zero forcing" look like headers, but they are titles.
        is_title = header and (is_value(header[-1][-1]) or len(x_names) > 1) and len(header[-1]) == 2
        block.title = _title(block.heading if is_title and separator == SPACES else others)
    if len({block.title for block in headed} - {""}) < 2 or not headed[0].title:
        for block in headed:
            block.title = ""

    sheets, headers = [Sheet([blocks[0]], found[0][0], separator, blocks[0].title)], iter(found[1:])
    for block in blocks[1:]:
        sheet, header = sheets[-1], next(headers)[0] if block.heading else []
        # A comment among the data is a header only if it names x as the first header does.
        if not header or not (block.text_rows or header[-1][:1] == sheet.names[:1]):
            header = sheet.header
        has_new_title = block.text_rows and block.title != sheet.title
        if has_new_title or Sheet([], header, separator).names != sheet.names:
            sheets.append(Sheet([block], header, separator, block.title))
        else:
            sheet.blocks.append(block)
    return sheets if len(sheets) > 1 else [replace(sheets[0], title="")]


def _title(lines: Sequence[Line]) -> str:
    stated = [found[1] for line in lines if (found := _STATED_TITLE.fullmatch(line.text))]
    written = [" ".join(line.row.cells) if line.row else line.text for line in lines]
    return (stated or written or [""])[-1].strip(' "=:')


def _header(
    block: Block, separator: str, longest: int, has_siblings: bool
) -> tuple[Sequence[Sequence[str]], list[Line]]:
    """Return the cells of each line of a block's header, and the other lines of its heading.

    The header ends at the lowest text, or failing that at the lowest comment, if that names each column.
    """
    texts = [line for line in block.heading if line.row]
    comments = [line for line in block.heading if not line.row]
    # A dat file of fdrepro names its columns first, and then explains each.
    if any(line.text.startswith("column 1,") for line in comments):
        comments = comments[:1]
    for lines in filter(None, (texts, comments)):
        named = [
            (line, _names_in(line, separator, block.rows[0], longest))
            for line in lines[-_MAX_HEADER_LINES - 1 :]
        ]
        # A block's title, or a line of units with gaps in it, may stand between the header and the data.
        lowest = lines[-1].row
        is_aside = lowest and (
            all(map(UNIT.fullmatch, lowest.cells)) or (lowest.width == 1 and block.rows[0].width > 2)
        )
        if (has_siblings and not any(named[-1][1][1:])) or (is_aside and not named[-1][1]):
            named.pop()
        header: list[list[str]] = []
        rest = list(block.heading)
        for line, names in reversed(named):
            if not names or (header and not _continues(names, header[0])):
                break
            header.insert(0, names)
            rest.remove(line)
        if any(any(names[1:]) for names in header):
            return header, rest
    return [], block.heading


def _continues(upper: Sequence[str], lower: Sequence[str]) -> bool:
    """Say whether two lines are of one header. The lower then has units, gaps or one name twice."""
    is_incomplete = {"", "--"} & set(lower) or len(set(lower)) < len(lower) or UNIT.fullmatch(lower[0])
    return len(upper) == len(lower) and bool(is_incomplete)


def _names_in(line: Line, separator: str, first: TextRow, longest: int) -> list[str]:
    """Return a line's cells if they cover the `first` row of data and do not outrun the `longest`."""
    for cells in _readings(line, separator, first):
        width = max(2, first.width, *(count for count, cell in enumerate(cells, 1) if cell))
        # A note such as "columns: 2" or "ans =" is no header.
        if width <= min(longest, len(cells)) and not cells[0].endswith(":") and "=" not in cells:
            return cells[:width]
    return []


def _readings(line: Line, separator: str, first: TextRow) -> Iterator[list[str]]:
    """Yield the ways to split a line into names, the likeliest first."""
    if line.row:
        yield list(line.row.cells)
    else:
        yield from (split_line(line.text, mark) for mark in (separator, "\t", SPACES))
    # Names that have spaces in them are set wider apart, and a unit in brackets belongs to its name.
    if separator == SPACES and (line.row or first.width > 2):
        yield re.split(r"\s{2,}|\t", line.text.strip())
    if separator == SPACES and first.width > 2:
        yield re.split(r" (?![(\[])", " ".join(line.text.split()))
    # R and pandas print no name above their row numbers. They indent or quote the others.
    is_numbered = first[0].isdigit() if separator in (SPACES, "\t") else first[0] == "1"
    if line.row and line.text.startswith((" ", '"')) and is_numbered:
        yield ["", *line.row.cells]


def _refuse_uneven_rows(sheet: Sheet) -> None:
    """Refuse a row whose cells may have slipped into other columns."""
    first, above = sheet.rows[0], sheet.blocks[0].text_rows
    if sheet.separator != SPACES and above and not sheet.names and 1 < above[-1].width < first.width:
        raise _uneven(first, above[-1].width, "the line above the data has")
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
