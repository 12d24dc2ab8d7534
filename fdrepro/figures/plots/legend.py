"""Draws legends: one for the page beside the panels, or one inside a panel."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from fdrepro.figures.plots.description import Chart, Entry, Page
from fdrepro.figures.plots.lines import line_keys
from fdrepro.figures.plots.placing import free_corner
from fdrepro.figures.plots.style import SMALL

_PLACES = {"below": "outside lower center", "right": "outside center right"}
_INSIDE = {"borderaxespad": 0.5, "frameon": True, "framealpha": 1, "edgecolor": "0.8", "fancybox": False}


def add_page_legend(canvas: Canvas, page: Page) -> float:
    """Add the legend in as many columns as fit, and return the height in inches that it adds to the page."""
    count, place = len(page.legend), _PLACES.get(page.legend_place, "outside upper center")
    if not count:
        return 0.0
    if page.legend_place == "right":
        _legend(canvas, page.legend, loc=place)
        return 0.0
    choices = {math.ceil(count / math.ceil(count / most)) for most in range(1, 6)}
    for columns in sorted(choices, reverse=True):
        legend = _legend(canvas, page.legend, loc=place, ncols=columns)
        extent = legend.get_window_extent()
        if extent.width / canvas.dpi <= page.width - 0.1 or columns == 1:
            break
        legend.remove()
    return float(extent.height / canvas.dpi) + 0.05


def add_panel_legend(axes: Axes, chart: Chart, page: Page, frame: tuple[float, float]) -> str:
    """Add a legend inside a panel whose frame has about this size in inches, and return its corner."""
    assert axes.figure
    legend = _legend(axes, chart.legend, loc="upper right", fontsize=SMALL * page.font_size, **_INSIDE)
    width, height = (np.array(legend.get_window_extent().size) / axes.figure.dpi + 0.08) / frame
    corner = free_corner(axes, chart, width, height) if page.legend_place == "inside" else page.legend_place
    legend.set(loc=corner, in_layout=False)
    legend.get_frame().set_linewidth(0.4)
    return corner


def _legend(owner: Canvas | Axes, entries: Sequence[Entry], **settings: Any) -> Legend:
    handles = [Line2D([], [], **line_keys(look)) for _, look in entries]
    legend = owner.legend(handles, ["-"] * len(entries), **settings)
    # The texts are set afterwards, since a legend drops a label that starts with an underscore.
    for text, (label, _) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(label)
    return legend
