"""Picks out of a table what a panel shows: the points of a line, or the heights of a map."""

import math

import numpy as np

from fdrepro.arrays import Array
from fdrepro.specs.spec import Panel, Series
from fdrepro.system.parameters import Value
from fdrepro.tables.table import Row, Table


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
