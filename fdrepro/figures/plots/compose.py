"""Turns a figure's tables into the description of its plot."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fdrepro.errors import warn
from fdrepro.evaluation.requests import Cell
from fdrepro.figures.plots.description import Chart, Entry, Look, Page, Scale, Surface, Trace
from fdrepro.figures.plots.looks import GREY, MODEL_DASHES, looks_of, overlay_look
from fdrepro.figures.plots.scales import positions, swept_scale
from fdrepro.figures.plots.words import (
    method_sentences,
    model_sentence,
    models_of,
    panel_title,
    safe_text,
    series_text,
)
from fdrepro.figures.specs.overlays import Z_95
from fdrepro.figures.specs.spec import FigureSpec, Overlay, Panel, Series, break_even, panel_letter
from fdrepro.figures.specs.style_keys import LONGEST_NOTE, ONE_COLUMN, OUTSIDE, TWO_COLUMNS
from fdrepro.figures.tables.table import Table, best_row, line_rows, map_values, value_texts

_THIN = 0.6  # the width of a line that only joins simulated points
_MOST_MARKERS = 21  # on one curve
_BEST = Look("#CC0000", None, "star", is_filled=False, size=9)
_MODEL_ENTRIES = [
    (f"{model} model", Look(GREY, dashes, "circle" if dashes is None else "none"))
    for model, dashes in MODEL_DASHES.items()
]


def compose(tables: Sequence[Table]) -> Page:
    """Describe the plot of one table, or of a comparison, which has a table for each model."""
    tables = [_as_in_csv(table) for table in tables]
    figure, shown = tables[0].figure, shown_panels(tables)
    looks = looks_of(figure, [panel for panel, _ in shown], own_colours=len(tables) > 1)
    charts = [
        _chart(panel, own, "" if panel.title == "" else title, shown, looks)
        for (panel, own), title in zip(shown, titles(tables), strict=True)
    ]
    place, shared = figure.legend, []
    if place in OUTSIDE:
        shared = list(dict.fromkeys(entry for chart in charts for entry in chart.legend))
    # A panel keeps a legend of its own only if legends go inside, and no earlier panel has the same one.
    for index, chart in reversed(list(enumerate(charts))):
        if place in (*OUTSIDE, "none") or any(chart.legend == other.legend for other in charts[:index]):
            charts[index] = replace(chart, legend=())
    columns = figure.columns
    if len(tables) > 1:
        has_maps = any(chart.surface for chart in charts)
        columns = len(tables) if has_maps else min(columns, len(charts))
        shared += _MODEL_ENTRIES if looks else []
    if figure.note is None:
        note = f"{model_sentence(tables)} {method_sentences(tables, 'simulation', '95 % bars')}"
    else:
        note = safe_text(figure.note, LONGEST_NOTE)
    width = figure.width or (ONE_COLUMN if columns == 1 else TWO_COLUMNS)
    return Page(charts, columns, width, figure.font_size, shared, place, note)


def _as_in_csv(table: Table) -> Table:
    """Round the values as the CSV does. Their last digits vary with the processor, and a PDF would too."""

    def rounded(cell: Cell) -> Cell:
        analytic, mc, stderr = (float(text or 0) for text in value_texts(cell))
        simulated = cell.simulated and replace(cell.simulated, value=mc, stderr=stderr)
        return Cell(cell.analytic and analytic, simulated, cell.analytic_error)

    return Table(table.figure, [replace(row, cell=rounded(row.cell)) for row in table.rows])


def shown_panels(tables: Sequence[Table]) -> list[tuple[Panel, Sequence[Table]]]:
    """Return each panel with the tables that it draws.

    A comparison draws the models over each other. Maps cannot overlap, so a metric's cuts stand in for its
    map, and without cuts each model gets a map of its own.
    """
    figure = tables[0].figure
    if len(tables) == 1:
        return [(panel, tables) for panel in figure.panels]
    lines = [panel for panel in figure.panels if not figure.is_map(panel)]
    maps = [panel for panel in figure.panels if all(panel.metric != other.metric for other in lines)]
    return [*((panel, [table]) for panel in maps for table in tables), *((panel, tables) for panel in lines)]


def titles(tables: Sequence[Table]) -> list[str]:
    """Return each shown panel's title, even if the plot omits it. Several panels get letters."""
    shown, found = shown_panels(tables), []
    for index, (panel, own) in enumerate(shown):
        model = models_of(own)[0] if len(own) < len(tables) else ""
        words = ", ".join(filter(None, [model, panel_title(own[0], panel)]))
        found.append(f"({panel_letter(index)}) {words}".strip() if len(shown) > 1 else words)
    return found


def _chart(
    panel: Panel,
    tables: Sequence[Table],
    title: str,
    shown: Sequence[tuple[Panel, Sequence[Table]]],
    looks: Mapping[Series, Look],
) -> Chart:
    figure, surface = tables[0].figure, None
    axes = panel.shown_axes(figure.axes)
    x, *map_y = (swept_scale(axis, figure.source.row(axis.key)) for axis in axes)
    y = map_y[0] if map_y else Scale(figure.source.metrics[panel.metric], is_log=panel.log)
    x = replace(x, limits=panel.xlim, label=x.label if panel.xlabel is None else safe_text(panel.xlabel))
    y = replace(y, limits=panel.ylim, label=y.label if panel.ylabel is None else safe_text(panel.ylabel))
    traces, legend = _lines(tables, panel, looks)
    extra = [
        _overlay(overlay, overlay_look(overlay, figure.panels, looks), x, y) for overlay in panel.overlays
    ]
    if map_y:
        same_metric = [
            map_values(own[0], p)[2].ravel()
            for p, own in shown
            if p.metric == panel.metric and figure.is_map(p)
        ]
        xs, ys, heights = map_values(tables[0], panel)
        label = figure.source.metrics[panel.metric]
        surface = Surface(
            positions(axes[0], xs),
            positions(axes[1], ys),
            heights,
            np.concatenate(same_metric),
            label,
            panel.log,
        )
        if panel.marks_best and (best := best_row(tables[0], panel)):
            at = [positions(axis, [value])[0] for axis, value in zip(axes, best.point, strict=True)]
            extra.append(Trace("best on the grid", _BEST, marks=np.array([[*at, 0]])))
    legend += [(trace.text, trace.look) for trace in extra]
    level_text = ""
    if panel.level is not None:
        level_text = "break-even" if panel.level == break_even(panel.metric) else f"{panel.level:g}"
    legend = list(dict.fromkeys(entry for entry in legend if entry[0]))
    return Chart(safe_text(title), x, y, traces + extra, legend, panel.level, level_text, surface)


def _lines(
    tables: Sequence[Table], panel: Panel, looks: Mapping[Series, Look]
) -> tuple[list[Trace], list[Entry]]:
    """Return the traces of a panel's curves, and their entries in the legend."""
    figure, legend = tables[0].figure, []
    traces: list[Trace] = []
    for series in panel.series(figure.axes):
        text, look = safe_text(series_text(figure, series)), looks[series]
        own = [_trace(table, panel, series, text, look) for table in tables]
        traces += own if len(tables) == 1 else map(_in_comparison, own, models_of(tables))
        if _needs_legend(figure, looks):
            legend.append((text, own[0].look if len(tables) == 1 else replace(look, dashes=())))
    return traces, legend


def _needs_legend(figure: FigureSpec, looks: Mapping[Series, Look]) -> bool:
    """Say whether a legend would tell anything. It would not for one plain curve that stands alone."""
    first = figure.curves[0]
    return bool(len(looks) > 1 or first.keys or first.style.legend or any(p.overlays for p in figure.panels))


def _trace(table: Table, panel: Panel, series: Series, text: str, look: Look) -> Trace:
    """Return a line through a curve's values, with markers where it is simulated."""
    values, rows = line_rows(table, panel, series)
    x = positions(panel.shown_axes(table.figure.axes)[0], values)
    line = np.column_stack([x, [row.cell.best for row in rows]])
    marks = [
        (at, e.value, Z_95 * e.stderr) for at, row in zip(x, rows, strict=True) if (e := row.cell.simulated)
    ]
    if marks and all(row.cell.analytic is None for row in rows):
        look = replace(look, width=_THIN)
    if not marks:
        drawn = np.isfinite(line[:, 1])
        # A curve with no line, or with a single point, needs markers to be seen at all.
        if look.dashes is None or drawn.sum() == 1:
            marks = [(at, y, 0) for at, y in line[drawn]]
        else:
            look = replace(look, marker="none")
    marks = marks[:: math.ceil(len(marks) / _MOST_MARKERS) or 1]
    return Trace(text, look, line, np.reshape(marks, (-1, 3)))


def _in_comparison(trace: Trace, model: str) -> Trace:
    """Restyle a trace for a comparison, in which an analytic model is a line and the network is markers."""
    dashes = MODEL_DASHES[model]
    marker = "none" if dashes is not None and len(trace.line) > 1 else trace.look.marker
    look = replace(
        trace.look, dashes=dashes, marker=marker, is_filled=trace.look.is_filled and dashes is None
    )
    marks = np.empty((0, 3)) if marker == "none" else trace.marks
    return Trace(f"{trace.text}, {model}", look, trace.line, marks)


def _overlay(overlay: Overlay, look: Look, x: Scale, y: Scale) -> Trace:
    points = np.column_stack([overlay.x, overlay.y, overlay.error or np.zeros(len(overlay.x))])
    if hidden := ((points[:, :2] <= 0) & [x.is_log, y.is_log]).any(axis=1).sum():
        message = (
            f"{hidden} of the points of {overlay.label} are not positive, so a log axis cannot show them"
        )
        warn(message)
    text = overlay.label if overlay.style.legend is None else overlay.style.legend
    return Trace(safe_text(text), look, points[:, :2], points)
