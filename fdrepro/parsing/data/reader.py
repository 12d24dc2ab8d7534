"""Turns a file or a table into data sets: one for each curve and each y."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice, product
from pathlib import Path

from fdrepro.errors import InputError, quoted, warn
from fdrepro.parsing.data import cells
from fdrepro.parsing.data.blocks import Block, names_digitised_sets
from fdrepro.parsing.data.cells import COMMENT, NOT_DATA, Row, check_decimal_marks, is_missing
from fdrepro.parsing.data.curves import second_pass, split_curves
from fdrepro.parsing.data.names import SPREADS, words_in
from fdrepro.parsing.data.rules import apply_rules
from fdrepro.parsing.data.sheet import Sheet, read_sheets
from fdrepro.parsing.data.table import CHOOSE, Column, Request, Table
from fdrepro.parsing.files import read_text
from fdrepro.parsing.ranges import MAX_POINTS

MAX_BYTES = 20_000_000
MAX_COLUMNS = 1000

_MAX_LINES = 10 * MAX_POINTS
_SPREADSHEET_COLUMNS = 16_384  # a spreadsheet may save all of them, though they are empty
_OWN_CSV_NAMES = ("model", "curve", "metric", "analytic", "mc")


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
    name, text = str(path), read_text(path, MAX_BYTES).replace("\ufeff", "").rstrip("\x1a")
    _refuse_other_formats(name, text)
    lines = list(islice(io.StringIO(text, newline=""), _MAX_LINES))
    # A file that is far too long or too wide is refused before any time is spent on it.
    if len(lines) == _MAX_LINES or sum(not line.isspace() for line in lines) > 2 * MAX_POINTS:
        raise _too_many(name)
    most = 3 * MAX_COLUMNS  # a decimal comma or a name of two words makes more pieces than cells
    for number, line in enumerate(lines, 1):
        if len(line) > most and not COMMENT.match(line):
            pieces = len(re.split(r"[\s,;|&]+", line, maxsplit=most))
            if pieces > most or max(map(line.count, ",;|&\t")) > _SPREADSHEET_COLUMNS:
                raise _too_wide(f"{name}, line {number}")
    try:
        sheets = _own_csv(name, lines) or read_sheets(name, lines)
    except csv.Error as error:
        raise InputError(f"{name}: cannot be split into cells ({error}); look for a stray quote") from None
    return _data_sets(name, sheets, request)


def _refuse_other_formats(name: str, text: str) -> None:
    if "\0" in text:
        raise InputError(f"{name}: the file is not text; save or export it as CSV")
    advice = "save it as CSV, with a column for x and one for each y"
    if re.match(r'\s*(\{\s*"|\[\s*([\[{]|[-0-9.eE]+\s*,))', text) and text.rstrip().endswith(("]", "}")):
        raise InputError(f"{name}: the file is JSON; {advice}")
    # Octave's variables are read as blocks of one table if they are matrices of the same columns.
    shapes = re.findall(r"# rows: ([0-9]+)\s+# columns: ([0-9]+)", text)
    is_table = len({n for _, n in shapes}) == 1 and any("1" not in shape for shape in shapes)
    if len(re.findall(r"(?m)^# name: \S+\s+# type: ", text)) > 1 and not is_table:
        cause = "the file is in Octave's text format, with one variable after another"
        raise InputError(f'{name}: {cause}; {advice}, as csvwrite("points.csv", [x(:), y(:)]) does')
    if factor := re.search(r"(?m)^ *1\.0+e[+-][0-9]+ +\* *\r?$", text):
        place = f"{name}, line {len(text[: factor.end()].splitlines())}"
        raise InputError(f"{place}: MATLAB printed the numbers below without this factor; use writematrix")


def table_data_sets(table: Sequence[tuple[str, Sequence[str]]], request: Request) -> list[DataSet]:
    """Return the data sets of a table that is given as the name and the cells of each column."""
    name, lengths = "the overlay's table", [len(column) for _, column in table]
    if len(set(lengths)) > 1:
        raise InputError(f"{name}: its columns need the same number of values, not {quoted(lengths)}")
    if not any(lengths):
        raise InputError(f"{name}: it holds no data")
    columns = ([cells.as_seen(cell).strip() for cell in (title, *column)] for title, column in table)
    header, *lines = zip(*columns, strict=True)
    rows = [Row(f"{name}, row {number}", line) for number, line in enumerate(lines, 1)]
    try:
        return _data_sets(name, [Sheet([Block(rows)], header)], request)
    except InputError as error:
        if header[0] or CHOOSE not in str(error):
            raise
        raise InputError(f"{error}. There, an index without a name is 'index', and is not counted") from None


def _too_many(name: str) -> InputError:
    return InputError(f"{name}: more than the limit of {MAX_POINTS:,} points; thin them out")


def _too_wide(place: str) -> InputError:
    return InputError(
        f"{place}: more than the limit of {MAX_COLUMNS:,} columns; write one point on each line"
    )


def _data_sets(name: str, sheets: Sequence[Sheet], request: Request) -> list[DataSet]:
    if request.columns is not None and len(request.columns) < 2:
        raise InputError(f"{name}: columns: needs x and at least one y, not {quoted(request.columns)}")
    found, points = [], 0
    all_names = {column for sheet in sheets for column in sheet.names}
    for sheet in sheets:
        # Where each curve has its own header, a chosen name picks the curves that have it.
        x, *ys = request.columns or [""]
        own_ys = [y for y in ys if y in sheet.names or y not in all_names]
        if own_ys != ys and all(words_in(y) & SPREADS for y in own_ys):
            continue
        rows = [row for block in sheet.blocks for row in block.rows]
        if wide := next((row for row in rows if any(row.cells[MAX_COLUMNS:])), None):
            raise _too_wide(wide.place)
        if not ys and len(rows) * sum(map(cells.is_number, rows[0].cells)) > _MAX_LINES:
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
    table = Table(sheet, request)
    roles = apply_rules(table)
    used = {column for x, ys in roles.items() for column in (x, *ys, *ys.values())}
    spare = [column for column in table.columns if column not in used]
    splits = {x: split_curves(table, x, list(ys), spare) for x, ys in roles.items()}
    drawn = [(x, y, roles[x][y]) for x, (_, ys) in splits.items() for y in ys]
    check_decimal_marks(table.rows, sorted({c.index for own in drawn for c in own if c}), sheet.separator)
    remedy = NOT_DATA if table.chosen or len(table.columns) == 2 else f"{NOT_DATA}, or {CHOOSE}"
    above = sheet.blocks[0].texts[-2:]
    set_names = above[0] if len(above) == 2 and names_digitised_sets(*above) else Row("", ())
    for x, (curves, ys) in splits.items():
        for (curve, rows), y in product(curves, ys):
            data = _points([(row, y, roles[x][y]) for row in rows], x, remedy)
            if not set_names.cells:  # by naming the sets, a digitiser's user has said what belongs together
                _check_one_pass(data, [row for row in rows if not is_missing(row[y.index])])
            # Over two columns, a title such as "Figure 5" looks like a header.
            is_nameless = y.name.lower() == "y" or (len(table.columns) == 2 and cells.is_value(y.name))
            own = "" if curve and len(drawn) == 1 else set_names[x.index] if is_nameless else y.name
            data = replace(data, label=", ".join(filter(None, [curve, own])))
            # A user who chooses a column of our dat file may draw it in any panel.
            if (stated := table.stated.get(y.name)) and not table.chosen:
                label = stated["curve"].encode().decode("unicode_escape", "replace")
                data = replace(data, metric=stated["metric"], curve=label, x_key=x.name)
            yield data
    placed = (row for row in table.rows if any(row[x.index] for x in roles))
    if bare := [row for row in placed if not any(row[y.index] for _, y, _ in drawn)]:
        more = f" (nor do {len(bare) - 1} more)" if len(bare) > 1 else ""
        warn(f"{bare[0].place}: the row has no y, so it gives no point{more}")


def _points(rows: Sequence[tuple[Row, Column, Column | None]], x: Column, remedy: str) -> DataSet:
    """Return a data set without a label, given each row with the columns of its y and of its error."""
    xs, ys, bars, y_names, error_names = [], [], [], set(), set()
    for row, y, error in rows:
        if row[x.index] in ("inf", "-inf"):  # a sweep of fdrepro may end there
            warn(f"{row.place}: an overlay cannot show an infinite x, so it is left out")
            continue
        at, value = row.number(x.index, remedy), row.number(y.index, remedy)
        if value is None:
            continue
        if at is None:
            advice = f"if this is the header, name that column; or else {remedy}"
            raise row.refusal(f"the y {row[y.index]} has no x in column {x.index + 1}; {advice}")
        bar = row.number(error.index, remedy) if error else None
        if bar is not None and bar < 0:
            raise row.refusal(f"the error {bar:g} is negative; give half the length of a bar")
        xs.append(at)
        ys.append(value)
        bars.append(bar or 0.0)
        y_names.add(str(y))
        error_names |= set() if bar is None else {str(error)}
    names = [" or ".join(sorted(own)) for own in ({str(x)}, y_names, error_names) if own]
    return DataSet("", tuple(xs), tuple(ys), tuple(bars) if error_names else (), tuple(names))


def _check_one_pass(data: DataSet, rows: Sequence[Row]) -> None:
    """Refuse rows that clearly go over the same x again, and warn of those that may."""
    if found := second_pass(list(zip(data.x, data.y, strict=True))):
        index, is_clear = found
        as_one = "give it as lists `x` and `y`" if data.x[index] in data.x[:index] else "sort them by x"
        doubt = rows[index].refusal(
            f"the rows go over the same x again from {data.x[index]:g}, and nothing tells their curves "
            "apart; add a column with a word for each curve, or write each curve's rows together with an "
            f"empty line between the curves. If they are one data set, {as_one}"
        )
        if is_clear:
            raise doubt
        warn(str(doubt))


def _own_csv(name: str, lines: Sequence[str]) -> list[Sheet]:
    """Return the one sheet in a CSV of fdrepro, whose labels may span lines. Another file gives none."""
    for start, line in enumerate(lines, 1):
        for separator in cells.SEPARATORS if "analytic" in line.lower() else ():
            header = Row(f"{name}, line {start}", cells.split_line(line.rstrip("\r\n").lower(), separator))
            if set(_OWN_CSV_NAMES) <= set(header.cells):
                records = csv.reader(lines[start:], delimiter=separator, skipinitialspace=True)
                rows = [
                    Row(f"{name}, line {start + records.line_num}", [cell.strip() for cell in record])
                    for record in records
                    if any(map(str.strip, record)) and not COMMENT.match(record[0])
                ]
                return [Sheet([Block(rows)], header.cells[: header.width], separator)] if rows else []
    return []


def _own_sets(sheet: Sheet, request: Request) -> Iterator[DataSet]:
    """Yield the data sets in a CSV of fdrepro. A point is the analytic value, or else the simulated one."""
    model, curve, metric, analytic, mc = map(sheet.names.index, _OWN_CSV_NAMES)
    swept = [i for i, name in enumerate(sheet.names[:metric]) if name and name not in _OWN_CSV_NAMES]
    if not request.columns and len(swept) != 1:
        raise (
            sheet.blocks[0]
            .rows[0]
            .refusal(f"the table sweeps {len(swept)} keys, so x is ambiguous; {CHOOSE}")
        )
    table = Table(sheet, replace(request, columns=request.columns or [str(swept[0] + 1), "analytic"]))
    ((x, ys),), simulated = apply_rules(table).items(), table.columns[mc]
    errors = dict(ys)
    if "mc_stderr" in sheet.names and not request.errors:
        errors[simulated] = table.columns[sheet.names.index("mc_stderr")]
    drawn = {analytic, mc, *(column.index for column in (x, *ys, *errors.values()) if column)}
    check_decimal_marks(table.rows, sorted(drawn), sheet.separator)
    curves: dict[tuple[str, ...], list[Row]] = {}
    for row in table.rows:
        if row.width > len(sheet.names) or not row[metric][:1].isalpha():
            raise row.refusal(f"the row does not fit the header {','.join(sheet.names)}; {NOT_DATA}")
        # The apostrophe keeps a spreadsheet from running a label as a formula.
        name = re.sub(r"^'(?=\s*[=+@-]|[\t\r])", "", row[curve])
        cuts = (f"{sheet.names[column]} = {row[column]}" for column in swept if column != x.index)
        curves.setdefault((name, row[metric], row[model], *cuts), []).append(row)
    for (name, own_metric, own_model, *cut_labels), rows in curves.items():
        for y in ys:
            label = ", ".join([name, *cut_labels, *([y.name] if len(ys) > 1 else [])])
            sources = [y if request.columns or not is_missing(row[y.index]) else simulated for row in rows]
            sourced = [(row, c, errors.get(c) or ys[y]) for row, c in zip(rows, sources, strict=True)]
            data = _points(sourced, x, "only numbers can be drawn over a figure")
            yield replace(data, label=label, curve=name, metric=own_metric, model=own_model, x_key=x.name)
