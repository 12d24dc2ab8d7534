"""Draws the description of a plot with matplotlib."""

import math
from dataclasses import replace

from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas

from fdrepro.figures.plots.description import Chart, Page, Trace
from fdrepro.figures.plots.journal_figure import JournalFigure
from fdrepro.figures.plots.legend import add_page_legend, add_panel_legend, label_level
from fdrepro.figures.plots.looks import ERROR_BAR_WIDTH, ERROR_CAP_RADIUS, REFERENCE_LINE, line_keywords
from fdrepro.figures.plots.maps import draw_map, label_contours
from fdrepro.figures.plots.scales import apply_scale, slanted_depth
from fdrepro.figures.plots.style import SMALL, add_note, new_figure, scaled
from fdrepro.figures.plots.words import wrapped
from fdrepro.figures.specs.style_keys import FONT_SIZE, ONE_COLUMN, TWO_COLUMNS

_ROW_HEIGHTS = {1: 2.5, 2: 2.3, 3: 2.0, 4: 2.0}  # in inches, by the number of columns


def draw_page(page: Page) -> JournalFigure:
    """Return a new figure. Its first axes are the charts in their order, and the colour bars follow."""
    return new_figure(lambda canvas: _draw(canvas, page), page.font_size)


def _draw(canvas: Canvas, page: Page) -> None:
    rows = math.ceil(len(page.charts) / page.columns)
    # Rows grow with the page's width and with the font, but more slowly than either.
    stretch = page.width / (ONE_COLUMN if page.columns == 1 else TWO_COLUMNS) * page.font_size / FONT_SIZE
    row_height = _ROW_HEIGHTS[page.columns] * math.sqrt(stretch)
    grid = canvas.add_gridspec(rows, page.columns)
    panels = [canvas.add_subplot(grid[index]) for index in range(len(page.charts))]
    for axes, chart in zip(panels, page.charts, strict=True):
        _draw_chart(axes, chart, page, row_height)
    row_height += max(map(slanted_depth, panels))  # the page grows, so that long names cost no panel its size
    note = add_note(canvas, page.note, page.width, page.font_size)
    height = rows * row_height + add_page_legend(canvas, page, rows * row_height, note) + note
    canvas.set_size_inches(page.width, round(height, 2))


def _draw_chart(axes: Axes, chart: Chart, page: Page, row_height: float) -> None:
    size = page.font_size
    # This estimates the frame's size in inches, from what the ticks, labels and title leave of the panel.
    width = max(0.5, page.width / page.columns - size * (0.13 if chart.surface else 0.06))
    height = max(0.8, row_height - size * 0.05)
    contours = draw_map(axes, chart, wrapped(chart.surface.label, height, size)) if chart.surface else []
    for trace in chart.traces:
        _draw_trace(axes, trace)
    if not chart.surface:
        axes.grid(True)
        if chart.level is not None:
            axes.axhline(chart.level, **line_keywords(REFERENCE_LINE), zorder=1.8)
    apply_scale(axes, "x", chart.x, width)
    apply_scale(axes, "y", chart.y, height)
    axes.tick_params(labelsize=size)
    if slanted_depth(axes):
        height *= 0.85  # matplotlib leaves more room below slanted names than they take
    axes.set_xlabel(wrapped(chart.x.label, width + size * 0.06, size))
    axes.set_ylabel(wrapped(chart.y.label, height, size))
    axes.set_title(wrapped(chart.title, width + size * 0.08 if chart.surface else width, size))
    corner = add_panel_legend(axes, chart, page, (width, height - size * 0.02)) if chart.legend else ""
    if chart.surface:
        label_contours(axes, chart, contours, SMALL * size)
        # A marker on the map's edge is drawn whole, unless the user's limits may leave markers outside.
        for line in axes.lines:
            line.set(clip_on=bool(chart.x.limits or chart.y.limits), in_layout=False, zorder=3)
    elif chart.level is not None:
        label_level(axes, chart, SMALL * size, corner)


def _draw_trace(axes: Axes, trace: Trace) -> None:
    look, (x, y, errors) = trace.look, trace.marks.T
    has_line = look.dashes is not None
    if has_line:
        axes.plot(*trace.line.T, **line_keywords(replace(look, marker="none")), label=trace.text)
    # Only one part has the label, so that a legend which the user adds lists the trace once.
    markers = line_keywords(replace(look, dashes=None))
    markers |= {"label": None if has_line else trace.text, "zorder": 2.1}
    if errors.any():
        axes.errorbar(
            x, y, errors, elinewidth=scaled(ERROR_BAR_WIDTH), capsize=scaled(ERROR_CAP_RADIUS), **markers
        )
    elif len(x) and look.marker != "none":
        axes.plot(x, y, **markers)
