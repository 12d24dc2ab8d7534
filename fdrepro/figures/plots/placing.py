"""Finds room inside a panel for its legend and for the label of its reference line."""

import numpy as np
from matplotlib.axes import Axes

from fdrepro.arrays import Array
from fdrepro.figures.plots.description import Chart
from fdrepro.figures.plots.scales import in_frame

_CORNERS = ("upper right", "upper left", "lower right", "lower left")
_OFFSETS = {1: 1.5, -1: -1.5, 2: 6, -2: -6}  # in points, for a label so many steps above its line


def _drawn(axes: Axes, chart: Chart) -> Array:
    """Return points along every line and error bar, as fractions of the frame."""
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


def _reach(axes: Axes, chart: Chart, height: float) -> None:
    """Widen the y axis to a height beyond its frame, unless the user has set its limits."""
    if not 0 <= height <= 1 and not chart.y.limits and not chart.surface:
        point = (axes.transScale + axes.transLimits).inverted().transform([(0.5, height)])
        axes.update_datalim(point, updatex=False)
        axes.autoscale_view()


def free_corner(axes: Axes, chart: Chart, width: float, height: float) -> str:
    """Return the emptiest corner for a legend that takes these shares of the frame, and make room there."""
    drawn, height = _drawn(axes, chart), min(height, 0.6)
    if chart.level is not None and not chart.surface:
        level = _level_height(axes, chart.level)
        drawn = np.concatenate([drawn, [(0, level), (1, level)]])

    def room(corner: str) -> float:
        x, y = abs(drawn - (corner.endswith("right"), corner.startswith("upper"))).T
        return float(y[x < width].min(initial=height))

    corner = max(_CORNERS, key=room)
    more = (height - room(corner)) / (1 - height)
    _reach(axes, chart, 1 + more if corner.startswith("upper") else -more)
    return corner


def label_level(axes: Axes, chart: Chart, font_size: float, corner: str) -> None:
    """Write on the reference line what it means, away from the data and from a legend in `corner`."""
    assert chart.level is not None
    height, drawn = _level_height(axes, chart.level), _drawn(axes, chart)
    if not 0 <= height <= 1:
        return

    def room(spot: tuple[float, int]) -> float:
        x, side = spot
        distances = abs(drawn - (0.1 + 0.8 * x, height + 0.04 * side)) / (0.13, 0.04)
        clear = float(distances.max(axis=1).min(initial=1.5))
        by_legend = (
            corner.startswith("upper" if side > 0 else "lower")
            and (x - 0.5) * (1 if "right" in corner else -1) > -0.3
        )
        beyond = not 0 < height + 0.09 * side < 1
        # A step further from the line is better only than a place that a curve crosses.
        return clear - by_legend - beyond * (9 if chart.y.limits else 0.1) - 0.6 * (abs(side) - 1)

    x, side = max(((x, side) for x in (0.98, 0.02, 0.5, 0.75, 0.25) for side in _OFFSETS), key=room)
    _reach(axes, chart, height + 0.07 * side)
    axes.annotate(
        chart.level_text,
        (x, chart.level),
        (0, _OFFSETS[side]),
        xycoords=axes.get_yaxis_transform(),
        textcoords="offset points",
        ha={0.02: "left", 0.98: "right"}.get(x, "center"),
        va="bottom" if side > 0 else "top",
        color="0.3",
        fontsize=font_size,
        annotation_clip=True,
        in_layout=False,
    )
