"""Holds a figure's values, and gives them as columns and as CSV."""

import csv
import io
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fdrepro.arrays import Array
from fdrepro.specs.spec import FigureSpec, Point
from fdrepro.system.sampling import Sampling
from fdrepro.work.evaluation import VALUE_NAMES, Cell
from fdrepro.work.verdict import Verdict, judge


@dataclass(frozen=True, slots=True)
class Row:
    model: str
    curve: str
    point: Point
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
            row.metric,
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
