"""Holds a figure's values, and gives them as columns, as CSV and as what each panel shows."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fdrepro.arrays import Array
from fdrepro.evaluation.requests import VALUE_NAMES, Cell
from fdrepro.evaluation.verdict import Verdict, judge
from fdrepro.figures.specs.spec import Coordinates, FigureSpec, Panel, Series
from fdrepro.system.parameters import Value
from fdrepro.system.sampling import Sampling


@dataclass(frozen=True, slots=True)
class Row:
    model: str
    curve: str
    point: Coordinates
    metric: str
    cell: Cell


@dataclass(frozen=True)
class Table:
    figure: FigureSpec
    rows: Sequence[Row]

    @cached_property
    def by_curve(self) -> dict[tuple[str, str], list[Row]]:
        """The rows of each curve and metric."""
        groups: dict[tuple[str, str], list[Row]] = {}
        for row in self.rows:
            groups.setdefault((row.curve, row.metric), []).append(row)
        return groups

    def verdict(self, sampling: Sampling | None) -> Verdict:
        return judge(((self._place(row), row.cell) for row in self.rows if row.cell.simulated), sampling)

    def _place(self, row: Row) -> str:
        point = (
            f"{axis.key}={cell_text(value)}" for axis, value in zip(self.figure.axes, row.point, strict=True)
        )
        return ", ".join([row.model, row.curve, *point, row.metric])


def cell_text(value: float | str | None) -> str:
    """Return the text of a cell. What a spreadsheet would run as a formula gets an apostrophe."""
    if isinstance(value, str):
        return (
            f"'{value}"
            if value.lstrip().startswith(("=", "+", "-", "@")) or value[:1] in ("\t", "\r")
            else value
        )
    return "" if value is None else f"{value:.12g}"


def value_texts(cell: Cell) -> list[str]:
    return ["" if number is None else f"{number:.10g}" for number in cell.numbers]


def _header(tables: Sequence[Table]) -> list[str]:
    return ["model", "curve", *(axis.key for axis in tables[0].figure.axes), "metric", *VALUE_NAMES]


def columns(tables: Sequence[Table]) -> dict[str, Array]:
    """Return the CSV's columns by name, with labels as they were given and NaN for an empty cell."""
    rows = (
        (
            row.model,
            row.curve,
            *row.point,
            row.metric,
            *(math.nan if x is None else x for x in row.cell.numbers),
        )
        for table in tables
        for row in table.rows
    )
    return dict(zip(_header(tables), map(np.array, zip(*rows, strict=True)), strict=True))


def csv_rows(tables: Sequence[Table]) -> Iterator[list[str]]:
    """Yield the header, then the rows of tables that have the same sweep."""
    yield _header(tables)
    for row in (row for table in tables for row in table.rows):
        yield [
            row.model,
            cell_text(row.curve),
            *map(cell_text, row.point),
            cell_text(row.metric),
            *value_texts(row.cell),
        ]


def csv_bytes(rows: Iterable[Sequence[str]]) -> bytes:
    text = io.StringIO()
    plain = csv.writer(text, lineterminator="\n")
    # Some Pythons leave a carriage return unquoted, and it would start a new row.
    quoting = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in rows:
        (quoting if any("\r" in cell for cell in row) else plain).writerow(row)
    return text.getvalue().encode()


def line_rows(table: Table, panel: Panel, series: Series) -> tuple[list[Value], list[Row]]:
    """Return the values along a line's x axis, and the row at each."""
    along = table.figure.axes.index(panel.shown_axes(table.figure.axes)[0])
    rows = table.by_curve.get((series.curve, panel.metric), [])
    rows = [row for row in rows if not series.cut_key or row.point[1 - along] == series.cut]
    return [row.point[along] for row in rows], rows


def map_values(table: Table, panel: Panel) -> tuple[list[Value], list[Value], Array]:
    """Return a map's x, its y, and its heights with a row for each y. Impossible points are NaN."""
    rows = table.by_curve[panel.curves[0], panel.metric]
    x, y = (list(dict.fromkeys(row.point[index] for row in rows)) for index in (0, 1))
    return x, y, np.reshape([row.cell.best for row in rows], (len(x), len(y))).T


def best_row(table: Table, panel: Panel) -> Row | None:
    """Return the row with a map's largest value."""
    rows = (row for row in table.by_curve[panel.curves[0], panel.metric] if not math.isnan(row.cell.best))
    return max(rows, key=lambda row: row.cell.best, default=None)
