"""Finds the header and the title in each heading. The blocks under one header form a sheet."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from fdrepro.errors import quoted
from fdrepro.parsing.data.blocks import Block, is_digitiser_header, read_blocks
from fdrepro.parsing.data.cells import NOT_DATA, SPACES, UNIT, Row, carried_on, is_value, split_line

_MAX_HEADER_LINES = 5
_STATED_TITLE = re.compile(r"(?i)(?:name|curve title): *(.+)")  # Octave and gnuplot name a block so


@dataclass(frozen=True)
class Sheet:
    blocks: list[Block]
    names: Sequence[str]  # of the columns, if there is a header
    separator: str = ""
    header: Sequence[Sequence[str]] = ()  # the cells of each of its lines


def read_sheets(name: str, lines: Sequence[str]) -> list[Sheet]:
    """Return the sheets of a file. Most files are one sheet."""
    separator, blocks = read_blocks(name, lines)
    longest = max(len(row.cells) for block in blocks for row in block.rows)
    has_siblings = any(block.heading for block in blocks[1:])
    headings = [_heading(block, separator, longest, has_siblings) for block in blocks]
    x_names = {header[-1][0] for header, _ in headings if header}
    sheets: list[Sheet] = []
    for block, (header, others) in zip(blocks, headings, strict=True):
        # Above two columns, "Curve 1" and "Zero forcing" look like headers, but they are titles.
        is_pair = separator == SPACES and header and len(header[-1]) == 2
        if is_pair and (is_value(header[-1][1]) or len(x_names) > 1):
            is_title = block is not blocks[0] or (has_siblings and is_value(header[-1][1]))
            header, others = [] if is_title else header, block.heading
        texts = [" ".join(line.cells) or line.text for line in others]
        stated = [match[1] for match in map(_STATED_TITLE.fullmatch, texts) if match]
        block.title, names = (stated or texts or [""])[-1].strip(' "=:'), _names(header)
        # A comment among the data is a header only if it names x as the first header does.
        if not sheets or (
            names and names != sheets[-1].names and (block.texts or names[0] in sheets[-1].names)
        ):
            sheets.append(Sheet([], names, separator, header))
        sheets[-1].blocks.append(block)
        _refuse_uneven_rows(block, sheets[-1])
    if not blocks[0].title or len({block.title for block in blocks} - {""}) < 2:  # they tell nothing apart
        for block in blocks:
            block.title = ""
    return sheets


def _heading(
    block: Block, separator: str, longest: int, has_siblings: bool
) -> tuple[list[list[str]], list[Row]]:
    """Return the header that ends at a heading's lowest text, or else its lowest comment, and the rest."""
    first, comments = block.rows[0], [line for line in block.heading if not line.cells]
    # A dat file of fdrepro names its columns first, and then explains each.
    comments = comments[:1] if any(line.text.startswith("column 1,") for line in comments) else comments
    for lines in filter(None, (block.texts[-_MAX_HEADER_LINES:], comments[-_MAX_HEADER_LINES:])):
        named = [(line, _names_in(line, separator, first, longest)) for line in lines]
        # A block's title, or a line of units with gaps in it, may stand between the header and the data.
        line, names = named[-1]
        is_aside = line.cells and (
            all(map(UNIT.fullmatch, line.cells)) or (line.width == 1 and first.width > 2)
        )
        if (has_siblings and not any(names[1:])) or (is_aside and not names):
            named.pop()
        header: list[list[str]] = []
        rest = list(block.heading)
        for line, names in reversed(named):
            if not names or (header and (len(names) != len(header[0]) or _is_complete(header[0]))):
                break
            header.insert(0, names)
            rest.remove(line)
        if any(any(names[1:]) for names in header):
            return header, rest
    return [], block.heading


def _is_complete(names: Sequence[str]) -> bool:
    """Say whether a line of a header needs none above it, since it has no units, gaps or repeated names."""
    return not ({"", "--"} & set(names) or len(set(names)) < len(names) or UNIT.fullmatch(names[0]))


def _names(header: Sequence[Sequence[str]]) -> list[str]:
    """Name each column by its lowest header cell, with the cells above it where that name is shared."""
    lines = [["" if cell == "--" else cell for cell in line] for line in header]
    *upper, names = [line for line in lines if not all(map(UNIT.fullmatch, line))] or lines or [[]]
    for line in [] if is_digitiser_header(names) else reversed(upper):
        pairs = list(zip(carried_on(line), names, strict=True))
        counts, pair_counts = Counter(names), Counter(pairs)
        names = [
            f"{above} {name}".strip() if pair_counts[above, name] < counts[name] else name or cell
            for cell, (above, name) in zip(line, pairs, strict=True)
        ]
    return names


def _names_in(line: Row, separator: str, first: Row, longest: int) -> list[str]:
    """Return a line's cells if they cover the `first` row of data and do not outrun the `longest`."""
    for names in _ways_to_split(line, separator, first):
        width = max(2, first.width, Row("", names).width)
        # A note such as "columns: 2" or "ans =" is no header.
        if width <= min(longest, len(names)) and not names[0].endswith(":") and "=" not in names:
            return names[:width]
    return []


def _ways_to_split(line: Row, separator: str, first: Row) -> Iterator[list[str]]:
    marks = (separator, "\t", SPACES)
    yield from [list(line.cells)] if line.cells else (split_line(line.text, mark) for mark in marks)
    # Names that have spaces in them are set wider apart, and a unit in brackets belongs to its name.
    if separator == SPACES and (line.cells or first.width > 2):
        yield re.split(r"\s{2,}|\t", line.text.strip())
    if separator == SPACES and first.width > 2:
        yield re.split(r" (?![(\[])", " ".join(line.text.split()))
    # R and pandas print no name above their row numbers. They indent or quote the others.
    is_numbered = first[0].isdigit() if separator in (SPACES, "\t") else first[0] == "1"
    if line.cells and line.text.startswith((" ", '"')) and is_numbered:
        yield ["", *line.cells]


def _refuse_uneven_rows(block: Block, sheet: Sheet) -> None:
    """Refuse a row whose cells may have slipped into other columns."""
    first, above = sheet.blocks[0].rows[0], sheet.blocks[0].texts
    width, model = len(sheet.names) or first.width, "the header" if sheet.names else "the first row"
    is_misfit = sheet.separator != SPACES and above and not sheet.names and 1 < above[-1].width < width
    if is_misfit:
        width, model = above[-1].width, "the line above the data"
    may_be_short = sheet.names and width > 2 and sheet.separator != SPACES  # spaces hide an empty cell
    for row in block.rows:
        is_long = row.width > width and (sheet.names or len(row.cells) != len(first.cells))
        if is_misfit or is_long or (len(row.cells) < width and not may_be_short):
            raise row.refusal(
                f"{model} has {width} columns, but this line has {row.width}, {quoted(row.cells)}; a table "
                f"needs one separator, decimal points and nan for a missing value, so {NOT_DATA}"
            )
