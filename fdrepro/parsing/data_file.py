"""Reads the points of a data file, to be drawn over a figure.

A file holds at most 20 MB and 100,000 points, as text in UTF-8, UTF-16 or Windows-1252. Commas,
semicolons, tabs, bars or spaces separate its columns. Titles and a header may stand above the data;
empty rows and lines that start with # or % may stand anywhere. Without a header, the last comment above
the data names the columns, if it has a name for each. In a dat file of fdrepro the first does.

Unless the columns are chosen, the layout decides what they mean:

- Two columns are x and y.
- More columns need a header. The first is then x, and each other is a data set labelled by its name.
  A column whose name ends in stderr is passed over.
- A column that holds only words is passed over too, unless x repeats. The words then name the data sets.
- A header X, Y, X, Y is WebPlotDigitizer's. Each pair is a data set, named in the row above.
- A CSV of fdrepro gives a data set for each model, curve and metric. A point is the analytic value, or
  else the simulated one.

A y that is nan, NA or #N/A gives no point. Nor does an empty one, with a warning if the row gives none.
Any other row that cannot be read is refused. Decimal commas are read, and thousands separators are not.
So 1,234 in a cell, or 1.234 between semicolons, is refused unless another number shows the decimal mark.
"""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from fdrepro.errors import InputError, choose, located, quoted
from fdrepro.parsing.cells import (
    SEPARATORS,
    TextRow,
    check_decimal_marks,
    is_value,
    split_line,
    split_records,
)
from fdrepro.parsing.files import read_text
from fdrepro.parsing.ranges import MAX_POINTS
from fdrepro.parsing.sheet import NOT_DATA, Sheet, read_sheet

MAX_BYTES = 20_000_000

_OWN_NAMES = ("model", "curve", "metric", "analytic", "mc")
_CHOOSE = "choose x and y with `columns`, by name or by number"


@dataclass(frozen=True)
class DataSet:
    """Holds points in the file's order. Only a CSV of fdrepro gives the fields that follow them."""

    label: str
    x: tuple[float, ...]
    y: tuple[float, ...]
    curve: str = ""
    metric: str = ""
    model: str = ""
    x_key: str = field(default="", compare=False)


def read_data_sets(path: Path, columns: Sequence[str] | None = None) -> list[DataSet]:
    """Return a file's data sets. `columns` gives x and then each y, by name or by number from 1."""
    if columns is not None and (isinstance(columns, str) or len(columns) < 2):
        raise InputError(f"{path}: columns: needs a list of x and at least one y, not {quoted(columns)}")
    text = read_text(path, MAX_BYTES).replace("\ufeff", "").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{path}: the file is not text; save or export it as CSV")
    lines = io.StringIO(text, newline="").readlines()
    too_many = InputError(f"{path}: more than the limit of {MAX_POINTS:,} points; thin them out")
    if sum(not line.isspace() for line in lines) > 2 * MAX_POINTS:  # spares reading them all
        raise too_many
    try:
        own = _own_sheet(str(path), lines)
        sets = _own_sets(own, columns) if own else _plain_sets(read_sheet(str(path), lines), columns)
        found, points = [], 0
        for data in sets:
            found += [data] if data.x else []
            points += len(data.x)
            if points > MAX_POINTS:
                raise too_many
    except csv.Error as error:
        raise InputError(f"{path}: cannot be split into cells ({error}); look for a stray quote") from None
    if not found:
        raise InputError(f"{path}: no row has both an x and a y")
    return found


def _plain_sets(sheet: Sheet, columns: Sequence[str] | None) -> Iterator[DataSet]:
    if not columns and sheet.is_in_pairs:
        pairs = [(x, x + 1) for x in range(0, sheet.width, 2)]
    else:
        x, *ys = _chosen(sheet, columns) if columns else _evident(sheet)
        pairs = [(x, y) for y in ys]
    check_decimal_marks(sheet.rows, sorted({column for pair in pairs for column in pair}), sheet.separator)
    remedy = NOT_DATA if columns or sheet.width == 2 else f"{NOT_DATA}, or {_CHOOSE}"
    for words, rows in _named_groups(sheet, pairs[0][0]).items():
        for x, y in pairs:
            xs, values = _points(((row, y) for row in rows), x, remedy)
            own = _label(sheet, y) if len(pairs) > 1 or not words else ""
            yield DataSet(", ".join(filter(None, [*words, own])), xs, values)
    bare = [row for row in sheet.rows if any(row[x] for x, _ in pairs) and not any(row[y] for _, y in pairs)]
    if bare:
        more = f" (nor do {len(bare) - 1} more)" * (len(bare) > 1)
        warnings.warn(f"{bare[0].place}: the row has no y, so it gives no point{more}", stacklevel=3)


def _named_groups(sheet: Sheet, x: int) -> Mapping[tuple[str, ...], Sequence[TextRow]]:
    """Split a long table, such as "x, scheme, rate", by its words. Any other table is one group."""
    naming = [c for c in range(sheet.width) if all(row[c] for row in sheet.rows) and _holds_notes(sheet, c)]
    groups: dict[tuple[str, ...], list[TextRow]] = {}
    for row in sheet.rows:
        groups.setdefault(tuple(row[column] for column in naming), []).append(row)
    has_repeats = len({row[x] for row in sheet.rows}) < len(sheet.rows)
    return groups if has_repeats and 1 < len(groups) < len(sheet.rows) else {(): sheet.rows}


def _points(cells: Iterable[tuple[TextRow, int]], x_column: int, remedy: str) -> list[tuple[float, ...]]:
    """Return all x and all y, given each row with the column of its y."""
    xs, ys = [], []
    for row, y_column in cells:
        x, y = row.number(x_column, remedy), row.number(y_column, remedy)
        if y is not None:
            if x is None:
                raise row.refusal(f"the y {row[y_column]} has no x in column {x_column + 1}; {remedy}")
            xs.append(x)
            ys.append(y)
    return [tuple(xs), tuple(ys)]


def _evident(sheet: Sheet) -> list[int]:
    """Return the columns of x and of each y, where the file leaves no doubt about them."""
    first = sheet.rows[0]
    used = sorted({column for row in sheet.rows for column, cell in enumerate(row.cells) if cell})
    if sheet.separator == "," and not sheet.names:
        lines = "\n".join(",".join(row.cells) for row in sheet.rows) + "\n"
        if re.fullmatch(r"(-?[0-9]+,[0-9]+\n)+", lines) and re.search(",0[0-9]", lines):
            raise first.refusal("each line may be one number with a decimal comma; if not, add a header x,y")
    used[1:] = [column for column in used[1:] if not _holds_notes(sheet, column)]
    if not sheet.names:
        if len(used) == 2:
            return used
        turn = "; if x and y are rows, save them as columns" * (len(sheet.rows) == 2)
        raise first.refusal(f"{len(used)} columns without a header are ambiguous; {_CHOOSE}{turn}")
    used[2:] = [column for column in used[2:] if not sheet.names[column].lower().endswith("stderr")]
    if len(used) > 2 and 2 * len({row[used[0]] for row in sheet.rows}) <= len(sheet.rows):
        raise first.refusal(f"the first column repeats its values, as over two swept keys; {_CHOOSE}")
    names = [sheet.names[column].casefold() for column in used]
    has_other_x = any(re.fullmatch(r"x[\W_]*[0-9]*|x[\W_].*", name) for name in names[1:])
    is_unclear = "" in names or len(set(names)) < len(names) or names[0] in ("index", "#", "no", "no.")
    if "x" in names[1:] or (len(used) > 2 and (has_other_x or is_unclear)):
        raise first.refusal(f"it is ambiguous which of {quoted(list(sheet.names))} is x; {_CHOOSE}")
    return used


def _holds_notes(sheet: Sheet, column: int) -> bool:
    return not any(is_value(row[column]) or re.match(r"\W*[0-9]", row[column]) for row in sheet.rows)


def _chosen(sheet: Sheet, columns: Sequence[str]) -> list[int]:
    with located(sheet.rows[0].place), located("columns"):
        return [_column(sheet, column) for column in columns]


def _column(sheet: Sheet, column: object) -> int:
    written = column.strip() if isinstance(column, str) else quoted(column)
    number = int(written) if re.fullmatch("[0-9]{1,9}", written) else 0
    if written in sheet.names or (sheet.names and not written.isdigit()):
        name = written if written in sheet.names else choose(written, sheet.names, "column")
        index = sheet.names.index(name)
        if sheet.names.count(name) > 1:
            raise InputError(f"several columns are named {quoted(name)}; give a number, counted from 1")
        if 1 <= number <= sheet.width and number != index + 1:
            raise InputError(f"{name} is both the name of a column and the number of another; rename it")
        return index
    if not 1 <= number <= sheet.width:
        no_names = "" if sheet.names else "no line names the columns, so "
        raise InputError(f"{no_names}give a number from 1 to {sheet.width}, not {quoted(column)}")
    return number - 1


def _label(sheet: Sheet, column: int) -> str:
    if sheet.is_in_pairs:
        has_names = len(sheet.above) > 1 and not any(sheet.above[-2].cells[1::2])
        return sheet.above[-2][column - column % 2] if has_names else ""
    name = sheet.names[column] if sheet.names else ""
    # Over two columns, a title such as "Figure 5" looks like a header.
    return "" if name.lower() == "y" or (sheet.width == 2 and is_value(name)) else name


def _own_sheet(name: str, lines: Sequence[str]) -> Sheet | None:
    """Return the rows of a CSV of fdrepro, or None for another file."""
    for start, line in enumerate(lines):
        for separator in SEPARATORS if "analytic" in line.lower() else ():
            names = split_line(line.rstrip("\r\n").lower(), separator)
            if set(_OWN_NAMES) <= set(names):
                rows = list(split_records(name, lines, start + 1, separator))
                return Sheet(rows, names[: TextRow("", names).width], (), separator) if rows else None
    return None


def _own_sets(sheet: Sheet, columns: Sequence[str] | None) -> Iterator[DataSet]:
    model, curve, metric, analytic, mc = map(sheet.names.index, _OWN_NAMES)
    swept = [i for i, name in enumerate(sheet.names[:metric]) if name and name not in _OWN_NAMES]
    if not columns and len(swept) != 1:
        raise sheet.rows[0].refusal(f"the table sweeps {len(swept)} keys, so x is ambiguous; {_CHOOSE}")
    x, *ys = _chosen(sheet, columns) if columns else (swept[0], analytic)
    check_decimal_marks(sheet.rows, sorted({x, *ys, analytic, mc}), sheet.separator)
    groups: dict[tuple[str, ...], list[TextRow]] = {}
    for row in sheet.rows:
        if row.width > sheet.width or not row[metric][:1].isalpha():
            raise row.refusal(f"the row does not fit the header {','.join(sheet.names)}; {NOT_DATA}")
        # The apostrophe keeps a spreadsheet from running a label as a formula.
        name = re.sub(r"^'(?=\s*[=+@-]|[\t\r])", "", row[curve])
        cuts = (f"{sheet.names[column]} = {row[column]}" for column in swept if column != x)
        groups.setdefault((name, row[metric], row[model], *cuts), []).append(row)
    for key, rows in groups.items():
        for y in ys:
            label = ", ".join([key[0], *key[3:], *[sheet.names[y]] * (len(ys) > 1)])
            cells = ((row, y if columns or row[y] else mc) for row in rows)
            xs, values = _points(cells, x, "only numbers can be drawn over a figure")
            yield DataSet(label, xs, values, key[0], key[1], key[2], sheet.names[x])
