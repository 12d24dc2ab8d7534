"""Draws a line, and its markers with their error bars."""

from dataclasses import replace
from typing import Any

from matplotlib.axes import Axes

from fdrepro.figures.plots.description import Look, Trace
from fdrepro.figures.specs.style_keys import MARKERS

LEVEL = Look("#737373", width=0.6)


def line_keys(look: Look) -> dict[str, Any]:
    """Return the keywords that give a matplotlib line this look."""
    return {
        "color": look.colour,
        "linestyle": "none" if look.dashes is None else (0, look.dashes) if look.dashes else "-",
        "linewidth": look.width,
        "marker": MARKERS[look.marker],
        "markersize": look.size,
        "markerfacecolor": look.colour if look.is_filled else "white",
    }


def draw_trace(axes: Axes, trace: Trace) -> None:
    keys, (x, y, errors) = line_keys(trace.look), trace.marks.T
    if trace.look.dashes is not None:
        axes.plot(*trace.line.T, **line_keys(replace(trace.look, marker="none")), label=trace.text)
    keys |= {"linestyle": "none", "label": trace.text if trace.look.dashes is None else None, "zorder": 2.1}
    if errors.any():
        axes.errorbar(x, y, errors, elinewidth=0.7, capsize=2, **keys)
    elif len(x) and trace.look.marker != "none":
        axes.plot(x, y, **keys)
