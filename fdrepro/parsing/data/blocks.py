"""Cuts a file into blocks. A block is a run of data rows, and the lines above it are its heading."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from fdrepro.errors import InputError, quoted, warn
from fdrepro.parsing.data import cells
from fdrepro.parsing.data.cells import COMMENT, NOT_DATA, RULER, Row, is_number, is_value, number_in

_MAX_HEADERS = 1000
# One of these words before a number, as in "Figure 5", makes a title and no mistyped row.
_NUMBERED = re.compile(r"(?i)fig|table|(curve|series|set|dataset|run|case|x)$")


@dataclass
class Block:
    rows: list[Row] = field(default_factory=list)
    heading: list[Row] = field(default_factory=list)
    empty_lines: int = 0  # above it
    title: str = ""

    @property
    def texts(self) -> list[Row]:
        """Return the lines of the heading that are no comments."""
        return [line for line in self.heading if line.cells]


def read_blocks(name: str, lines: Sequence[str]) -> tuple[str, list[Block]]:
    """Return the separator and the blocks of the file that messages call `name`."""
    texts = {n: cells.as_seen(line.rstrip("\r\n")) for n, line in enumerate(lines, 1)}
    plain = {n: text for n, text in texts.items() if not COMMENT.match(text) and not RULER.fullmatch(text)}
    separator, split = cells.split_table(plain)
    # A row of nothing but NaN counts as an empty line, since MATLAB breaks a curve with it.
    filled = (n for n, row in split.items() if any(c and (is_number(c) or not is_value(c)) for c in row))
    rows = {n: Row(f"{name}, line {n}", split[n], texts[n]) for n in filled}
    if not rows:
        raise InputError(f"{name}, line 1: the file holds no data")
    if _is_pandas_header(*rows.values()):
        del rows[min(rows)]
    lead = _lead_column(list(rows.values()))
    set_names = {n for n, below in pairwise(rows) if names_digitised_sets(rows[n], rows[below])}
    blocks = [block := Block()]
    for n, text in texts.items():
        if n in rows and n not in set_names and _is_data(rows[n], lead, block):
            block.rows.append(rows[n])
            continue
        if block.rows:
            blocks.append(block := Block())
        if n in rows:
            block.heading.append(rows[n])
        elif (mark := COMMENT.match(text)) and not RULER.fullmatch(comment := text[mark.end() :].strip()):
            block.heading += (
                [Row("", (), comment)] if len(blocks) <= _MAX_HEADERS else []
            )  # more name no curves
        else:
            block.empty_lines += 1
    if len([block for block in blocks[1:] if block.texts]) > _MAX_HEADERS:
        raise InputError(f"{name}: more than the limit of {_MAX_HEADERS:,} headers; {NOT_DATA}")
    if not blocks[0].rows:
        raise rows[max(rows)].refusal("the file holds no data below this header")
    _refuse_mistyped_start(blocks[0], lead)
    for previous, block in pairwise(blocks):
        if block.texts and not (block.rows and _is_heading(block, previous, blocks[0], lead)):
            # As data, these lines are refused by name if a column that is drawn cannot be read.
            block.rows[:0], block.heading = block.texts, []
    return separator, [block for block in blocks if block.rows]


def _is_pandas_header(first: Row, *others: Row) -> bool:
    """Say whether a row is the 0, 1, ... that pandas writes above columns without names."""
    names = first.cells if first[0] else first.cells[1:]
    if not others or len(names) < 2 or any(name != str(count) for count, name in enumerate(names)):
        return False
    xs = [x for row in others if (x := number_in(row[0])) is not None]
    if first[0] and len(xs) > 1 and xs == sorted(xs) and xs[0] < 0:
        cause = "0, 1 is taken for the header that pandas writes, since x then rises from below zero"
        advice = "write 0.0 if it is a point, or else start the line with #"
        warn(f"{first.place}: {cause}; {advice}")
        return True
    return not first[0]


def _lead_column(rows: Sequence[Row]) -> int:
    """Return the leftmost column with a number, among the lines that hold two values."""
    numeric = (row for row in rows if any(map(is_number, row.cells)) and sum(map(is_value, row.cells)) >= 2)
    if leads := [next(c for c, cell in enumerate(row.cells) if is_number(cell)) for row in numeric]:
        return min(leads)
    raise rows[-1].refusal(
        f"no line holds two numbers, and the last is {quoted(rows[-1].text)}; write an x and a y on each, "
        "without units, with a comma, a semicolon, a tab or spaces between them"
    )


def _is_data(row: Row, lead: int, block: Block) -> bool:
    """A row of data has a number in the lead column, or a gap there and a number elsewhere."""
    has_gap = cells.is_missing(row[lead]) and any(map(is_number, row.cells))
    return is_number(row[lead]) or (has_gap and bool(block.rows or not _lacks_names(block.texts)))


def is_digitiser_header(names: Sequence[str]) -> bool:
    """Say whether a line is WebPlotDigitizer's header X, Y, X, Y."""
    return bool(re.fullmatch("(X,Y,)+,*|(x,y,){2,},*", ",".join(names) + ","))


def names_digitised_sets(row: Row, below: Row) -> bool:
    return below[0] in ("X", "x") and is_digitiser_header(below.cells) and not any(row.cells[1::2])


def _lacks_names(above: Sequence[Row]) -> bool:
    """Say whether a header so far gives two columns one name, so that a further line must tell them apart."""
    header = [row.cells for row in above[-3:] if row.width == above[-1].width]
    names = [name for name in zip(*header, strict=False) if any(name)]
    return len(set(names)) < len(names) and not is_digitiser_header(above[-1].cells)


def _refuse_mistyped_start(block: Block, lead: int) -> None:
    """Refuse a mistyped row at the top of a file, which would otherwise pass for a title or a header."""
    above, first = block.texts, block.rows[0]
    for index, (row, below) in enumerate(pairwise([*above, first])):
        text = " ".join(row.cells).strip()
        is_wordless = re.match(r"\W*[0-9]", text) and not re.search(r"[^\W\d]{2}", text)
        ys = [row[column] for column in range(lead + 1, first.width) if is_value(first[column])]
        has_ys = row.width <= first.width and ys and all(map(is_value, ys))
        # Numbers belong in a setting above the header, in "Figure 5" and in a header like "x, 1, 5, 10".
        is_header = below is first and len(ys) > 1 and all(other.width != row.width for other in above[:-1])
        is_text = below is not first or is_header or _NUMBERED.match(row[lead])
        are_names = names_digitised_sets(row, below) or _lacks_names(above[max(0, index - 3) : index])
        if not are_names and (is_wordless or (has_ys and (re.search("[0-9]|^$", row[lead]) or not is_text))):
            raise row.refusal(f"{quoted(row[lead])} in column {lead + 1} is not a number; {NOT_DATA}")


def _is_heading(block: Block, previous: Block, first: Block, lead: int) -> bool:
    """Text among the data is a heading if it starts as the first does, or if a new curve follows it."""
    if {row[lead] for row in block.texts} & {row[lead] for row in first.texts} - {""}:
        return True
    start = number_in(block.rows[0][lead])
    earlier = [x for row in previous.rows if (x := number_in(row[lead])) is not None]
    starts_again = start is not None and earlier and min(earlier) <= start <= max(earlier)
    has_values = any(is_value(cell) for row in block.texts for cell in row.cells)
    return not has_values and bool(starts_again or (block.empty_lines and first.texts))
