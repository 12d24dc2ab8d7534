"""Draws a metric against one key: analytic lines, and simulated markers with their bars."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from fdrepro.arrays import Array
from fdrepro.plots.scales import label_axis, places, use_log_scale
from fdrepro.plots.series import Look, Series, series_of
from fdrepro.specs.spec import Panel
from fdrepro.tables.table import Row, Table

THIN = 0.6  # the width of a line that only joins simulated points
_MOST_MARKERS = 21
_Z_95 = 1.96


def draw_lines(axes: Axes, table: Table, panel: Panel, looks: Mapping[Series, Look]) -> None:
    figure = table.figure
    index, axis = next((i, axis) for i, axis in enumerate(figure.axes) if axis.key != panel.cut_key)
    for series in series_of(figure, panel):
        rows = table.by_curve.get((series.curve, panel.metric), [])
        if panel.cuts:
            rows = [row for row in rows if row.point[1 - index] == series.cut]
        _draw_line(axes, places(axis, [row.point[index] for row in rows]), rows, looks[series])
    label_axis(axes, "x", axis, figure.source.axes[axis.key])
    axes.set_ylabel(figure.source.metrics[panel.metric])
    if panel.log:
        use_log_scale(axes)
    if panel.level is not None:
        axes.axhline(panel.level, color="0.45", linewidth=0.6, zorder=1.8)
    axes.grid(True)


def _draw_line(axes: Axes, x: Array, rows: Sequence[Row], look: Look) -> None:
    y = np.array([row.cell.best for row in rows])
    is_analytic = any(row.cell.analytic is not None for row in rows)
    axes.plot(x, y, linewidth=None if is_analytic else THIN, **look.line)
    estimates = [
        (at, e.value, _Z_95 * e.stderr) for at, row in zip(x, rows, strict=True) if (e := row.cell.simulated)
    ]
    if estimates:
        at, mean, error = np.transpose(estimates[:: math.ceil(len(estimates) / _MOST_MARKERS)])
        axes.errorbar(
            at, mean, error, color=look.colour, linestyle="", elinewidth=0.7, capsize=2, **look.marks
        )
    elif np.isfinite(y).sum() == 1:  # a line of one point would not show
        axes.plot(x, y, color=look.colour, marker="_")
