"""Draws a metric over two swept keys."""

import math
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize

from fdrepro.arrays import Array
from fdrepro.plots.scales import label_axis, places
from fdrepro.specs.spec import Panel
from fdrepro.tables.table import Table


def map_values(table: Table, panel: Panel) -> tuple[Array, Array, Array]:
    """x, y and the heights, which are NaN at impossible points."""
    rows = table.by_curve[panel.curves[0], panel.metric]
    x, y = (
        places(axis, list(dict.fromkeys(row.point[index] for row in rows)))
        for index, axis in enumerate(table.figure.axes)
    )
    return x, y, np.reshape([row.cell.best for row in rows], (len(x), len(y))).T


def draw_map(axes: Axes, table: Table, panel: Panel, on_scale: Array) -> None:
    """The colour scale spans `on_scale`, so that maps of one metric can share it."""
    figure, (x, y, heights) = table.figure, map_values(table, panel)
    for which, axis in zip("xy", figure.axes, strict=True):
        label_axis(axes, which, axis, figure.source.axes[axis.key])
    filled = ~np.isnan(heights)
    if not filled.any():
        axes.text(0.5, 0.5, "no possible point", ha="center", transform=axes.transAxes)
        return
    low, high = float(np.nanmin(on_scale)), float(np.nanmax(on_scale))
    is_log = panel.log and 0 < 10 * low < high
    has_area = (filled[1:, 1:] & filled[1:, :-1] & filled[:-1, 1:] & filled[:-1, :-1]).any()
    is_discrete = any(axis.has_choices or axis.values[0] == -math.inf for axis in figure.axes)
    if not has_area or high - low <= 1e-9 * high or is_discrete:
        norm = (LogNorm if is_log else Normalize)(low, high)
        shading: Any = axes.pcolormesh(x, y, heights, shading="nearest", norm=norm)
    else:
        shading = axes.contourf(x, y, heights, _levels(low, high, is_log), norm=LogNorm() if is_log else None)
        _label_contours(axes, axes.contour(shading, colors="white", linewidths=0.4))
        if panel.level is not None and heights[filled].min() < panel.level < heights[filled].max():
            axes.contour(x, y, heights, [panel.level], colors="black", linewidths=1, linestyles="dashed")
    assert axes.figure
    bar = axes.figure.colorbar(
        shading, ax=axes, label=figure.source.metrics[panel.metric], pad=0.03, format="%.6g"
    )
    bar.ax.tick_params(length=0)
    axes.tick_params(which="both", direction="out")


def _levels(low: float, high: float, is_log: bool) -> Array:
    """Round numbers that enclose the range."""
    if not is_log:
        return np.asarray(ticker.MaxNLocator(11, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
    decades = 10.0 ** np.arange(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 2)
    levels = np.outer(decades, (1, 2, 5) if high < 1e4 * low else (1,)).ravel()
    return levels[np.searchsorted(levels, low, "right") - 1 : np.searchsorted(levels, high) + 1]


def _label_contours(axes: Axes, contours: Any) -> None:
    """A few of the long ones, except where the frame or another label would cut the label."""
    to_frame = axes.transData + axes.transAxes.inverted()
    long = [
        level
        for level, path in zip(contours.levels, contours.get_paths(), strict=True)
        if len(path.vertices) and np.ptp(to_frame.transform(path.vertices), axis=0).max() > 0.6
    ]
    if not long:
        return
    taken: list[Array] = []
    chosen = long[:: 1 + len(long) // 5]
    for text in axes.clabel(contours, chosen, fontsize=7, fmt="%.6g", colors="black", inline=False):
        at, width = to_frame.transform(text.get_position()), 0.04 * (1 + len(text.get_text()))
        is_clear = all(abs(at - 0.5) < (0.5 - width / 2, 0.45)) and all(
            any(abs(at - o) > (width, 0.1)) for o in taken
        )
        text.set(rotation=0, bbox={"facecolor": "white", "linewidth": 0, "pad": 0.8}, visible=is_clear)
        taken += [at] * is_clear
