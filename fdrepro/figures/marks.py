"""Draws one panel's data: lines with markers, or a map."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from fdrepro.arrays import Array
from fdrepro.figures.series import Look, value_text
from fdrepro.figures.spec import Axis, Panel
from fdrepro.figures.table import Row
from fdrepro.parameters import Parameter, Value

_MOST_MARKERS = 21
_Z_95 = 1.96


def places(axis: Axis, values: Sequence[Value]) -> Array:
    return np.array([axis.values.index(value) for value in values] if axis.is_categorical else values, float)


def label_axis(axes: Axes, which: str, axis: Axis, parameter: Parameter) -> None:
    target = axes.xaxis if which == "x" else axes.yaxis
    target.set_label_text(parameter.axis_label)
    if axis.is_categorical:
        shown = range(0, len(axis.values), math.ceil(len(axis.values) / 8))
        target.set_ticks(shown, [value_text(axis.values[index]) for index in shown])
    elif axis.log:
        (axes.set_xscale if which == "x" else axes.set_yscale)("log")
    else:
        target.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=parameter.whole))


def line_style(look: Look) -> dict[str, Any]:
    return {"color": look.colour, "linestyle": (0, look.dashes) if look.dashes else "-"}


def marker_style(look: Look) -> dict[str, Any]:
    return {"marker": look.marker, "markerfacecolor": look.colour if look.is_filled else "white"}


def _height(row: Row) -> float:
    cell = row.cell
    return (
        cell.analytic if cell.analytic is not None else cell.simulated.value if cell.simulated else math.nan
    )


def draw_line(axes: Axes, x: Array, rows: Sequence[Row], look: Look) -> None:
    """Where there is no analytic form, a thin line joins the markers."""
    y = np.array([_height(row) for row in rows])
    is_analytic = any(row.cell.analytic is not None for row in rows)
    axes.plot(x, y, linewidth=None if is_analytic else 0.6, **line_style(look))
    estimates = [
        (at, e.value, _Z_95 * e.stderr) for at, row in zip(x, rows, strict=True) if (e := row.cell.simulated)
    ]
    if estimates:
        at, mean, error = np.transpose(estimates[:: math.ceil(len(estimates) / _MOST_MARKERS)])
        axes.errorbar(
            at, mean, error, color=look.colour, linestyle="", elinewidth=0.7, capsize=2, **marker_style(look)
        )
    elif np.isfinite(y).sum() == 1:  # a line of one point would not show
        axes.plot(x, y, color=look.colour, marker="_")


def draw_map(axes: Axes, swept: Sequence[Axis], rows: Sequence[Row], panel: Panel, label: str) -> None:
    across, up = (list(dict.fromkeys(row.point[index] for row in rows)) for index in (0, 1))
    heights = np.ma.masked_invalid(np.reshape([_height(row) for row in rows], (len(across), len(up))).T)
    x, y = places(swept[0], across), places(swept[1], up)
    if not heights.count():
        axes.text(0.5, 0.5, "no possible point", ha="center", transform=axes.transAxes)
        return
    low, high = heights.min(), heights.max()
    norm = LogNorm() if panel.log and 0 < low < high else None
    filled = ~np.ma.getmaskarray(heights)
    has_area = (filled[1:, 1:] & filled[1:, :-1] & filled[:-1, 1:] & filled[:-1, :-1]).any()
    if not has_area or high - low <= 1e-9 * high or any(axis.is_categorical for axis in swept):
        shading: Any = axes.pcolormesh(x, y, heights, shading="nearest", norm=norm)
    else:
        levels = (
            np.geomspace(low, high, 10)
            if norm
            else ticker.MaxNLocator(11, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
        )
        shading = axes.contourf(x, y, heights, levels, norm=norm)
        contours = axes.contour(shading, colors="white", linewidths=0.4)
        _label_contours(axes, contours)
        if panel.level is not None and low < panel.level < high:
            axes.contour(x, y, heights, [panel.level], colors="black", linewidths=1, linestyles="dashed")
    assert axes.figure
    bar = axes.figure.colorbar(shading, ax=axes, label=label, pad=0.03, format="%.4g")
    bar.ax.tick_params(length=0)
    axes.tick_params(direction="out")


def _label_contours(axes: Axes, contours: Any) -> None:
    """A few of those that are long enough to hold a label, unless the frame would cut it."""
    to_frame = axes.transData + axes.transAxes.inverted()
    long = [
        level
        for level, path in zip(contours.levels, contours.get_paths(), strict=True)
        if len(path.vertices) and np.ptp(to_frame.transform(path.vertices), axis=0).max() > 0.6
    ]
    for text in (
        axes.clabel(
            contours, long[:: 1 + len(long) // 5], fontsize=7, fmt="%.4g", colors="black", inline=False
        )
        if long
        else ()
    ):
        text.set(rotation=0, bbox={"facecolor": "white", "linewidth": 0, "pad": 0.8})
        text.set_visible(bool(abs(to_frame.transform(text.get_position()) - 0.5).max() < 0.44))


def use_log_scale(axes: Axes) -> None:
    """Over few decades, plain numbers read better than 3 x 10^0."""
    axes.set_yscale("log")
    low, high = axes.get_ylim()
    if high < 300 * low:
        axes.yaxis.set_major_locator(
            ticker.LogLocator(subs=(1, 2, 5)) if high > 5 * low else ticker.MaxNLocator(6)
        )
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(ticker.NullFormatter())
