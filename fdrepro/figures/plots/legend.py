"""Draws the legends and the label of a reference line, and finds room for them away from the data.

Positions inside a panel are fractions of its frame, from (0, 0) at the lower left to (1, 1).
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from fdrepro.arrays import Array
from fdrepro.errors import warn
from fdrepro.figures.plots.description import Chart, Entry, Page
from fdrepro.figures.plots.fonts import add_fallback_fonts
from fdrepro.figures.plots.looks import line_keywords
from fdrepro.figures.plots.scales import from_frame, in_frame
from fdrepro.figures.plots.style import SMALL, scaled

_PAGE_PLACES = {
    "above": "outside upper center",
    "below": "outside lower center",
    "right": "outside center right",
}
_TITLE_ROOM = 0.55  # in inches, for a `suptitle` of two lines that the user may add
_MOST_HEIGHT = 0.6  # of a panel, that the data give up to a legend inside it
_CORNERS = ("upper right", "upper left", "lower right", "lower left")
# The label of a reference line stands one or two steps above (+) or below (-) it, which is this many points.
_STEP_OFFSETS = {1: 1.5, -1: -1.5, 2: 6, -2: -6}
# It stands at one of these places along the line, with this alignment. The first of equals is taken.
_LABEL_SPOTS = {0.98: "right", 0.02: "left", 0.5: "center", 0.75: "center", 0.25: "center"}
# These penalties come off a place's distance from the data, so a label keeps near its line where it can.
_COSTS = {
    "extending the axis": 0.1,
    "the second step": 0.6,
    "beside the legend": 1,
    "outside fixed limits": 9,
}
_INSIDE = {"borderaxespad": 0.5, "frameon": True, "framealpha": 1, "edgecolor": "0.8", "fancybox": False}


def add_page_legend(canvas: Canvas, page: Page, panels: float, note: float) -> float:
    """Add the legend in as many columns as fit, and return the height in inches that it adds to the page.

    `panels` and `note` are the heights in inches that the page has without it.
    """
    count, place = len(page.legend), _PAGE_PLACES[page.legend_side]
    if not count:
        return 0.0
    if page.legend_side == "right":
        # The legend is centred on the page, so both ends need room for the note or for a title.
        height = _legend(canvas, page.legend, loc=place).get_window_extent().height / canvas.dpi
        return max(0.0, float(height) + 2 * max(note + 0.05, _TITLE_ROOM) - panels - note)
    # These numbers of columns, up to five, fill their rows most evenly.
    choices = {math.ceil(count / math.ceil(count / most)) for most in range(1, 6)}
    for columns in sorted(choices, reverse=True):
        legend = _legend(canvas, page.legend, loc=place, ncols=columns)
        extent = legend.get_window_extent()
        if extent.width / canvas.dpi <= page.width - 0.1 or columns == 1:
            break
        legend.remove()
    legend.set_label(page.legend_side)  # the layout reads it to keep a title and the note off the legend
    return float(extent.height / canvas.dpi) + 0.05


def add_panel_legend(axes: Axes, chart: Chart, page: Page, frame: tuple[float, float]) -> str:
    """Add a legend inside a panel whose frame has about this size in inches, and return its corner."""
    legend, (width, height) = _panel_legend(axes, chart, page, frame, columns=1)
    if height > 1:
        legend, (width, height) = _panel_legend(axes, chart, page, frame, math.ceil(height / _MOST_HEIGHT))
    if max(width, height) > 1:
        warn("a legend is larger than its panel; set `legend` to above, below or right")
    corner = page.legend_place
    if corner == "inside":
        corner = _free_corner(axes, chart, width, height)
    legend.set(loc=corner, in_layout=False)
    legend.get_frame().set_linewidth(scaled(0.4))
    return corner


def _panel_legend(
    axes: Axes, chart: Chart, page: Page, frame: tuple[float, float], columns: int
) -> tuple[Legend, Array]:
    """Give a panel a legend in place of any other, and return it with its width and height."""
    assert axes.figure
    size = SMALL * page.font_size
    legend = _legend(axes, chart.legend, loc="upper right", ncols=columns, fontsize=size, **_INSIDE)
    return legend, (np.array(legend.get_window_extent().size) / axes.figure.dpi + 0.08) / frame


def _legend(owner: Canvas | Axes, entries: Sequence[Entry], **settings: Any) -> Legend:
    handles = [Line2D([], [], **line_keywords(look)) for _, look in entries]
    legend = owner.legend(handles, ["-"] * len(entries), **settings)
    # The texts are set afterwards, since a legend drops a label that starts with an underscore.
    for text, (label, _) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(label)
    add_fallback_fonts(legend)  # before the legend is measured
    return legend


def _drawn_points(axes: Axes, chart: Chart) -> Array:
    """Return points along every line and error bar, as far as they lie in the frame."""
    points = [np.empty((0, 2))]
    for trace in chart.traces:
        if trace.look.dashes is not None and len(trace.line):
            line, along = in_frame(axes, trace.line), np.linspace(0, len(trace.line) - 1, 100)
            points.append(np.column_stack([np.interp(along, range(len(line)), side) for side in line.T]))
        x, y, errors = trace.marks.T
        points += [in_frame(axes, np.column_stack([x, y + share * errors])) for share in (-1, 0, 1)]
    drawn = np.concatenate(points)
    return np.asarray(drawn[(abs(drawn - 0.5) <= 0.5).all(axis=1)])


def _level_height(axes: Axes, level: float) -> float:
    return float(in_frame(axes, np.array([[axes.get_xlim()[0], level]]))[0, 1])


def _extend_y_axis(axes: Axes, chart: Chart, height: float) -> None:
    """Extend the y axis until it shows this height, unless the user has set its limits."""
    if not 0 <= height <= 1 and not chart.y.limits and not chart.surface:
        axes.update_datalim(from_frame(axes, np.array([[0.5, height]])), updatex=False)
        axes.autoscale_view()


def _free_corner(axes: Axes, chart: Chart, width: float, height: float) -> str:
    """Return the emptiest corner for a legend of this width and height, and make room there."""
    drawn, height = _drawn_points(axes, chart), min(height, _MOST_HEIGHT)
    if chart.level is not None and not chart.surface:
        level = _level_height(axes, chart.level)
        drawn = np.concatenate([drawn, [(0, level), (1, level)]])

    def room(corner: str) -> float:
        """Return how much of the legend's height is free of data in this corner."""
        x, y = abs(drawn - (corner.endswith("right"), corner.startswith("upper"))).T
        return float(y[x < width].min(initial=height))

    corner = max(_CORNERS, key=room)
    missing = (height - room(corner)) / (1 - height)
    _extend_y_axis(axes, chart, 1 + missing if corner.startswith("upper") else -missing)
    return corner


def label_level(axes: Axes, chart: Chart, font_size: float, corner: str) -> None:
    """Write on the reference line what it means, away from the data and from a legend in `corner`."""
    assert chart.level is not None
    height, drawn = _level_height(axes, chart.level), _drawn_points(axes, chart)
    if not 0 <= height <= 1:
        return

    def merit(spot: tuple[float, int]) -> float:
        x, side = spot
        # Distances are in halves of the label's width and height, so a point nearer than 1 lies under it.
        distances = abs(drawn - (0.1 + 0.8 * x, height + 0.04 * side)) / (0.13, 0.04)
        score = float(distances.max(axis=1).min(initial=1.5))
        is_at_far_end = x < 0.2 if "right" in corner else x > 0.8
        if corner.startswith("upper" if side > 0 else "lower") and not is_at_far_end:
            score -= _COSTS["beside the legend"]
        if not 0 < height + 0.09 * side < 1:
            score -= _COSTS["outside fixed limits" if chart.y.limits else "extending the axis"]
        if abs(side) > 1:
            score -= _COSTS["the second step"]
        return score

    x, side = max(((x, side) for x in _LABEL_SPOTS for side in _STEP_OFFSETS), key=merit)
    _extend_y_axis(axes, chart, height + 0.07 * side)
    axes.annotate(
        chart.level_text,
        (x, chart.level),
        (0, scaled(_STEP_OFFSETS[side])),
        xycoords=axes.get_yaxis_transform(),
        textcoords="offset points",
        ha=_LABEL_SPOTS[x],
        va="bottom" if side > 0 else "top",
        color="0.3",
        fontsize=font_size,
        annotation_clip=True,
        in_layout=False,
    )
