"""Draws a metric over two swept keys."""

import math
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize

from fdrepro.arrays import Array
from fdrepro.figures.plots.description import Chart
from fdrepro.figures.plots.scales import in_frame
from fdrepro.figures.plots.style import scaled

Contours = list[tuple[str, Array]]  # each contour's text, and its points as rows of x and y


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
                contours.append((f"{level:.6g}", np.asarray(path.vertices)))
        if chart.level is not None and heights[filled].min() < chart.level < heights[filled].max():
            dashed = axes.contour(
                x, y, heights, [chart.level], colors="black", linewidths=scaled(1), linestyles="dashed"
            )
            contours.insert(0, (chart.level_text, np.asarray(dashed.get_paths()[0].vertices)))
    bar = axes.figure.colorbar(shading, ax=axes, label=label, pad=0.03, format="%.6g")
    bar.ax.tick_params(length=0)
    axes.tick_params(which="both", direction="out")
    return [(text, points) for text, points in contours if len(points)]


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
    for text, points in contours:
        framed = in_frame(axes, points)
        # The label goes on the contour's point that is nearest the middle of the frame.
        nearest = np.hypot(*(framed - 0.5).T).argmin()
        at, width = framed[nearest], 0.04 * (1 + len(text))
        is_level = chart.level is not None and text == chart.level_text
        fits = all(abs(at - 0.5) < (0.5 - width / 2, 0.45))
        is_clear = all(any(abs(at - other) > (width, 0.1)) for other in taken)
        if not is_level and not (fits and is_clear):
            continue
        # If the reference level runs close to the frame, its label moves towards the middle.
        inward = (0, 0) if fits else np.where(at < 0.5, 1, -1)
        axes.annotate(
            text,
            tuple(points[nearest]),
            (scaled(3) * inward[0], scaled(2) * inward[1]),
            textcoords="offset points",
            ha=("center", "left", "right")[inward[0]],
            va=("center", "bottom", "top")[inward[1]],
            fontsize=font_size,
            bbox={"facecolor": "white", "linewidth": 0, "pad": 0.8},
            in_layout=False,
        )
        taken += [at, at + np.multiply(inward, (width / 2, 0.05))]
