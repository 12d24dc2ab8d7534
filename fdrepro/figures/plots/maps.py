"""Draws a metric over two swept keys."""

import math
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.path import Path

from fdrepro.arrays import Array
from fdrepro.figures.plots.description import Chart
from fdrepro.figures.plots.scales import from_frame, in_frame
from fdrepro.figures.plots.style import scaled

Contours = list[tuple[str, Path]]  # each contour's text and line

_LETTER_WIDTH, _LABEL_HEIGHT = 0.04, 0.1  # of a contour's label, as fractions of the frame
_POINTS_ON_A_SEGMENT = 8  # the places for a label between two corners of a contour
# A label that stands beside its contour has an arrow, by the direction in which it has moved.
_POINTING = {
    (1, 0): r"$\leftarrow${}",
    (-1, 0): r"{}$\rightarrow$",
    (0, 1): "{}\n" + r"$\downarrow$",
    (0, -1): r"$\uparrow$" + "\n{}",
}


def draw_map(axes: Axes, chart: Chart, label: str) -> Contours:
    """Draw the map and its colour bar. Return its contours, with that of the reference level first."""
    assert chart.surface and axes.figure
    x, y, heights = chart.surface.x, chart.surface.y, chart.surface.heights
    filled = ~np.isnan(heights)
    if not filled.any():
        axes.text(0.5, 0.5, "no possible point", ha="center", transform=axes.transAxes)
        return []
    low, high = float(np.nanmin(chart.surface.shared_heights)), float(np.nanmax(chart.surface.shared_heights))
    is_log = chart.surface.is_log and 0 < 10 * low < high
    has_area = (filled[1:, 1:] & filled[1:, :-1] & filled[:-1, 1:] & filled[:-1, :-1]).any()
    contours: Contours = []
    # Contours need four neighbours that have values, heights that differ, and plain numbers on both axes.
    # Any other map is drawn as one cell for each point.
    if not has_area or high - low <= 1e-9 * high or chart.x.ticks or chart.y.ticks:
        norm = (LogNorm if is_log else Normalize)(low, high)
        shading: Any = axes.pcolormesh(x, y, heights, shading="nearest", norm=norm)
    else:
        shading = axes.contourf(x, y, heights, _levels(low, high, is_log), norm=LogNorm() if is_log else None)
        white = axes.contour(shading, colors="white", linewidths=scaled(0.4))
        for level, path in zip(np.asarray(white.levels), white.get_paths(), strict=True):
            if level != chart.level:
                contours.append((f"{level:.6g}", path))
        if chart.level is not None and heights[filled].min() < chart.level < heights[filled].max():
            dashed = axes.contour(
                x, y, heights, [chart.level], colors="black", linewidths=scaled(1), linestyles="dashed"
            )
            contours.insert(0, (chart.level_text, dashed.get_paths()[0]))
    bar = axes.figure.colorbar(shading, ax=axes, label=label, pad=0.03, format="%.6g")
    bar.ax.tick_params(length=0)
    axes.tick_params(which="both", direction="out")
    return [(text, path) for text, path in contours if len(path)]


def _levels(low: float, high: float, is_log: bool) -> Array:
    """Return the heights of the contours, which are round numbers that enclose the range."""
    if not is_log:
        return np.asarray(ticker.MaxNLocator(11, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
    decades = 10.0 ** np.arange(math.floor(math.log10(low)) - 1, math.ceil(math.log10(high)) + 2)
    levels = np.outer(decades, (1, 2, 5) if high < 1e4 * low else (1,)).ravel()
    return levels[np.searchsorted(levels, low, "right") - 1 : np.searchsorted(levels, high) + 1]


def label_contours(axes: Axes, chart: Chart, contours: Contours, font_size: float) -> None:
    """Label the reference level, and the other contours where neither the frame nor a label is in the way."""
    taken = [point for trace in chart.traces for point in in_frame(axes, trace.marks[:, :2])]
    for text, path in contours:
        framed, size = _points_along(axes, path), np.array([_LETTER_WIDTH * (1 + len(text)), _LABEL_HEIGHT])
        fits = (abs(framed - 0.5) < 0.5 - size / 2).all(axis=1)
        is_visible = (abs(framed - 0.5) <= 0.5).all(axis=1)
        is_level = chart.level is not None and text == chart.level_text
        if fits.any():
            at = min(framed[fits], key=lambda point: math.hypot(*(point - 0.5)))
            if is_level or all(any(abs(at - other) > size) for other in taken):
                _label(axes, text, at, font_size)
                taken.append(at)
        elif is_level and is_visible.any():
            # The contour runs along the frame or cuts a corner, so the label points at its middle.
            at = framed[is_visible][is_visible.sum() // 2]
            inward = _inward(at, size)
            _label(axes, _POINTING[inward].format(text), at, font_size, inward)
            taken += [at + np.multiply(inward, size) * share for share in (0, 0.5, 1)]


def _points_along(axes: Axes, path: Path) -> Array:
    """Return points of the frame on a contour, which may have several pieces, and few corners."""
    corners, is_drawn = in_frame(axes, np.asarray(path.vertices)), np.asarray(path.codes)[1:] != Path.MOVETO
    starts, ends = corners[:-1][is_drawn], corners[1:][is_drawn]
    return np.linspace(starts, ends, _POINTS_ON_A_SEGMENT, axis=1).reshape(-1, 2)


def _inward(at: Array, size: Array) -> tuple[int, int]:
    """Return the direction, as steps in x and y, in which a label of this size has room beside a point."""
    x, y = (1 if fraction < 0.5 else -1 for fraction in at)
    has_room_in_x = abs(at[0] - 0.5) < 0.5 - size[0] / 2
    return (0, y) if has_room_in_x else (x, 0)


def _label(axes: Axes, text: str, at: Array, font_size: float, inward: tuple[int, int] = (0, 0)) -> None:
    """Write on the point `at` of the frame, or beside it in the direction `inward`."""
    axes.annotate(
        text,
        tuple(from_frame(axes, at[None])[0]),
        (scaled(2) * inward[0], scaled(2) * inward[1]),
        textcoords="offset points",
        ha={-1: "right", 0: "center", 1: "left"}[inward[0]],
        va={-1: "top", 0: "center", 1: "bottom"}[inward[1]],
        fontsize=font_size,
        bbox={"facecolor": "white", "linewidth": 0, "pad": 0.8},
        in_layout=False,
    )
