"""Reads the data sets of a file, or of a table in Python, to be drawn over a figure.

The work has four steps. `cells` splits the lines, `sheet` finds the data and their header, `columns` decides
which columns are x, y and errors, and `curves` splits the rows into curves. Each curve and each y then give
one data set. What a step cannot decide is refused with its line.

The files of fdrepro itself say more than others do. Its CSV gives a data set for each model, curve and
metric, and its dat file states the metric of each column.
"""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from fdrepro.errors import InputError, quoted
from fdrepro.parsing.cells import (
    SEPARATORS,
    TextRow,
    check_decimal_marks,
    is_missing,
    is_number,
    is_value,
    refuse_long_lines,
    split_line,
    split_records,
)
from fdrepro.parsing.column_names import is_surely_error
from fdrepro.parsing.columns import CHOOSE, Request, find_columns
from fdrepro.parsing.curves import second_pass, split_curves
from fdrepro.parsing.files import read_text
from fdrepro.parsing.ranges import MAX_POINTS
from fdrepro.parsing.sheet import NOT_DATA, Block, Sheet, read_sheets

MAX_BYTES = 20_000_000

_MAX_LINES = 10 * MAX_POINTS
_OWN_CSV_NAMES = ("model", "curve", "metric", "analytic", "mc")
_OWN_DAT_COMMENT = re.compile(r"column ([0-9]+), \w+: .*?(\w+) of the curve ['\"](.*)['\"], model \w+")


@dataclass(frozen=True)
class DataSet:
    """Holds points in the order of their rows, and the names of the columns of x, y and the error."""

    label: str
    x: tuple[float, ...]
    y: tuple[float, ...]
    error: tuple[float, ...] = ()  # half the length of each point's bar
    columns: tuple[str, ...] = field(default=(), compare=False)
    # Only the files of fdrepro give the fields below, and only its CSV gives the model.
    curve: str = ""
    metric: str = ""
    model: str = ""
    x_key: str = field(default="", compare=False)


def read_data_sets(path: Path, request: Request) -> list[DataSet]:
    """Return the data sets of a file."""
    name = str(path)
    text = read_text(path, MAX_BYTES).replace("\ufeff", "").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{name}: the file is not text; save or export it as CSV")
    lines = list(islice(io.StringIO(text, newline=""), _MAX_LINES))
    # A file that is far too long is refused before its lines are read.
    if len(lines) == _MAX_LINES or sum(not line.isspace() for line in lines) > 2 * MAX_POINTS:
        raise _too_many(name)
    refuse_long_lines(name, lines)
    try:
        sheets = _own_csv(name, lines) or read_sheets(name, lines)
    except csv.Error as error:
        raise InputError(f"{name}: cannot be split into cells ({error}); look for a stray quote") from None
    return _data_sets(name, sheets, request)


def table_data_sets(table: Sequence[tuple[str, Sequence[str]]], request: Request) -> list[DataSet]:
    """Return the data sets of a table that is given as the name and the cells of each column."""
    name = "the overlay's table"
    lengths = [len(cells) for _, cells in table]
    if len(set(lengths)) > 1:
        raise InputError(f"{name}: its columns need the same number of values, not {quoted(lengths)}")
    if not any(lengths):
        raise InputError(f"{name}: it holds no data")
    cells = zip(*(cells for _, cells in table), strict=True)
    rows = [TextRow(f"{name}, row {number}", row) for number, row in enumerate(cells, 1)]
    titles = [title for title, _ in table]
    try:
        return _data_sets(name, [Sheet([Block(rows)], [titles], "")], request)
    except InputError as error:
        if titles[0] or CHOOSE not in str(error):
            raise
        raise InputError(f"{error}. There, an index without a name is 'index', and is not counted") from None


def _too_many(name: str) -> InputError:
    return InputError(f"{name}: more than the limit of {MAX_POINTS:,} points; thin them out")


def _data_sets(name: str, sheets: Sequence[Sheet], request: Request) -> list[DataSet]:
    if request.columns is not None and len(request.columns) < 2:
        raise InputError(f"{name}: columns: needs x and at least one y, not {quoted(request.columns)}")
    found, points = [], 0
    all_names = {column for sheet in sheets for column in sheet.names}
    for sheet in sheets:
        # Where each curve has its own header, a chosen name picks the curves that have it.
        x, *ys = request.columns or [""]
        own_ys = [y for y in ys if y in sheet.names or y not in all_names]
        if own_ys != ys and all(map(is_surely_error, own_ys)):
            continue
        if not ys and len(sheet.rows) * sum(map(is_number, sheet.rows[0].cells)) > 10 * MAX_POINTS:
            raise _too_many(name)
        read = _own_sets if set(_OWN_CSV_NAMES) <= set(sheet.names) else _plain_sets
        for data in read(sheet, replace(request, columns=[x, *own_ys]) if ys else request):
            found += [data] if data.x else []
            points += len(data.x)
            if points > MAX_POINTS:
                raise _too_many(name)
    if not found:
        raise InputError(f"{name}: no row has both an x and a y")
    return found


def _plain_sets(sheet: Sheet, request: Request) -> Iterator[DataSet]:
    found = find_columns(sheet, request)
    used = {column for columns in found for column in columns.used}
    is_chosen = bool(request.columns)
    remedy = NOT_DATA if is_chosen or sheet.width == 2 else f"{NOT_DATA}, or {CHOOSE}"
    splits = [split_curves(sheet, columns, used, request) for columns in found]
    pairs = [(columns.x, y) for columns, curves in zip(found, splits, strict=True) for y in curves.ys]
    errors = {y: error for columns in found for y, error in columns.errors.items()}
    drawn = {column for x, y in pairs for column in (x, y, errors.get(y, y))}
    check_decimal_marks(sheet.rows, sorted(drawn), sheet.separator)
    # A user who chooses a column of our dat file may draw it in any panel.
    meanings = {} if is_chosen else _own_dat_meanings(sheet)
    for columns, curves in zip(found, splits, strict=True):
        for curve, rows in zip(curves.labels, curves.rows, strict=True):
            for y in curves.ys:
                data = _points(sheet, [(row, y, errors.get(y)) for row in rows], columns.x, remedy)
                if not any(sheet.set_names or ()):  # WebPlotDigitizer's user has said what belongs together
                    _refuse_second_pass(data, rows, y)
                own = _label(sheet, y) if len(pairs) > 1 or not (curve or sheet.title) else ""
                data = replace(data, label=", ".join(filter(None, [sheet.title, curve, own])))
                if y in meanings:
                    data = replace(data, metric=meanings[y][0], curve=meanings[y][1], x_key=data.columns[0])
                yield data
    bare = [row for row in sheet.rows if any(row[x] for x, _ in pairs) and not any(row[y] for _, y in pairs)]
    if bare:
        more = f" (nor do {len(bare) - 1} more)" * (len(bare) > 1)
        warnings.warn(f"{bare[0].place}: the row has no y, so it gives no point{more}", stacklevel=3)


def _points(
    sheet: Sheet, rows: Iterable[tuple[TextRow, int, int | None]], x_column: int, remedy: str
) -> DataSet:
    """Return a data set without a label, given each row with the columns of its y and of its error."""
    xs, ys, errors = [], [], []
    y_columns, error_columns = set(), set()
    for row, y_column, error_column in rows:
        x, y = row.number(x_column, remedy), row.number(y_column, remedy)
        if y is None:
            continue
        if x is None:
            advice = "if this is the header, name that column; or else " * (row is sheet.rows[0])
            raise row.refusal(f"the y {row[y_column]} has no x in column {x_column + 1}; {advice}{remedy}")
        error = None if error_column is None else row.number(error_column, remedy)
        if error_column is not None and error is not None:
            if error < 0:
                raise row.refusal(f"the error {row[error_column]} is negative; give half the length of a bar")
            error_columns.add(error_column)
        xs.append(x)
        ys.append(y)
        errors.append(error or 0.0)
        y_columns.add(y_column)
    names = [
        " or ".join(map(sheet.name, sorted(own))) for own in ({x_column}, y_columns, error_columns) if own
    ]
    return DataSet("", tuple(xs), tuple(ys), tuple(errors) if error_columns else (), tuple(names))


def _refuse_second_pass(data: DataSet, rows: Sequence[TextRow], y: int) -> None:
    index = second_pass(list(zip(data.x, data.y, strict=True)))
    if index is None:
        return
    as_one = "give it as lists `x` and `y`" if data.x[index] in data.x[:index] else "sort them by x"
    row = [row for row in rows if not is_missing(row[y])][index]
    raise row.refusal(
        f"the rows go over the same x again from {data.x[index]:g}, and nothing tells their curves apart; "
        "add a column with a word for each curve, or write each curve's rows together with an empty line "
        f"between the curves. If they are one data set, {as_one}"
    )


def _label(sheet: Sheet, y: int) -> str:
    if sheet.set_names is not None:
        return sheet.set_names[y // 2]
    name = sheet.names[y] if sheet.names else ""
    # Over two columns, a title such as "Figure 5" looks like a header.
    return "" if name.lower() == "y" or (sheet.width == 2 and is_value(name)) else name


def _own_dat_meanings(sheet: Sheet) -> dict[int, tuple[str, str]]:
    """Return the metric and the curve of each column, which a dat file of fdrepro states in comments."""
    comments = (_OWN_DAT_COMMENT.fullmatch(line.text) for line in sheet.blocks[0].heading)
    return {int(found[1]) - 1: (found[2], found[3]) for found in comments if found}


def _own_csv(name: str, lines: Sequence[str]) -> list[Sheet]:
    """Return the one sheet in a CSV of fdrepro, whose labels may span lines. Another file gives none."""
    for start, line in enumerate(lines):
        for separator in SEPARATORS if "analytic" in line.lower() else ():
            header = TextRow(f"{name}, line {start + 1}", split_line(line.rstrip("\r\n").lower(), separator))
            if set(_OWN_CSV_NAMES) <= set(header.cells):
                rows = list(split_records(name, lines, start + 1, separator))
                return [Sheet([Block(rows)], [header.cells[: header.width]], separator)] if rows else []
    return []


def _own_sets(sheet: Sheet, request: Request) -> Iterator[DataSet]:
    """Yield the data sets in a CSV of fdrepro. A point is the analytic value, or else the simulated one."""
    model, curve, metric, analytic, mc = map(sheet.names.index, _OWN_CSV_NAMES)
    swept = [i for i, name in enumerate(sheet.names[:metric]) if name and name not in _OWN_CSV_NAMES]
    if not request.columns and len(swept) != 1:
        raise sheet.rows[0].refusal(f"the table sweeps {len(swept)} keys, so x is ambiguous; {CHOOSE}")
    written = request.columns or [str(swept[0] + 1), "analytic"]
    (columns, *_) = find_columns(sheet, replace(request, columns=written))
    x, ys, errors = columns.x, columns.ys, columns.errors
    if "mc_stderr" in sheet.names and not request.errors:
        errors[mc] = sheet.names.index("mc_stderr")
    check_decimal_marks(sheet.rows, sorted({*columns.used, analytic, mc}), sheet.separator)
    groups: dict[tuple[str, ...], list[TextRow]] = {}
    for row in sheet.rows:
        if row.width > sheet.width or not row[metric][:1].isalpha():
            raise row.refusal(f"the row does not fit the header {','.join(sheet.names)}; {NOT_DATA}")
        # The apostrophe keeps a spreadsheet from running a label as a formula.
        name = re.sub(r"^'(?=\s*[=+@-]|[\t\r])", "", row[curve])
        cuts = (f"{sheet.names[column]} = {row[column]}" for column in swept if column != x)
        groups.setdefault((name, row[metric], row[model], *cuts), []).append(row)
    for (name, own_metric, own_model, *cut_labels), rows in groups.items():
        for y in ys:
            label = ", ".join([name, *cut_labels, *[sheet.names[y]] * (len(ys) > 1)])
            sources = [y if request.columns or not is_missing(row[y]) else mc for row in rows]
            cells = [(row, c, errors.get(c, errors.get(y))) for row, c in zip(rows, sources, strict=True)]
            data = _points(sheet, cells, x, "only numbers can be drawn over a figure")
            yield replace(
                data, label=label, curve=name, metric=own_metric, model=own_model, x_key=sheet.names[x]
            )
