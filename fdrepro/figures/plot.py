"""Lays out a figure's panels and its legend. It reads tables and computes nothing."""

import math
from collections.abc import Sequence
from string import ascii_lowercase

from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.lines import Line2D

from fdrepro.figures import marks
from fdrepro.figures.series import Look, Series, looks, rows_by_curve, running_axis, series_of
from fdrepro.figures.spec import Figure, Panel
from fdrepro.figures.style import ONE_COLUMN, TWO_COLUMNS, safe_text
from fdrepro.figures.table import Table


def draw_figure(canvas: Canvas, table: Table) -> None:
    figure = table.figure
    _draw_grid(canvas, [(table, panel, "") for panel in figure.panels], figure.columns)


def draw_comparison(canvas: Canvas, tables: Sequence[Table]) -> None:
    """A column a model and a row a panel. Cuts stand in for maps, since they share a scale."""
    figure = tables[0].figure
    panels = [panel for panel in figure.panels if not figure.is_map(panel)] or figure.panels
    cells = [(table, panel, str(table.figure.keys["model"])) for panel in panels for table in tables]
    _draw_grid(canvas, cells, len(tables), share_rows=not figure.is_map(panels[0]))


def _draw_grid(
    canvas: Canvas, cells: list[tuple[Table, Panel, str]], columns: int, share_rows: bool = False
) -> None:
    figure, rows = cells[0][0].figure, math.ceil(len(cells) / columns)
    lines = {s.identity: s for _, p, _ in cells if not figure.is_map(p) for s in series_of(figure, p)}
    styled = dict(zip(lines, looks(list(lines.values())), strict=True))
    grid = canvas.subplots(rows, columns, squeeze=False, sharey="row" if share_rows else False).ravel()
    for spare in grid[len(cells) :]:
        spare.remove()
    for index, (axes, (table, panel, heading)) in enumerate(zip(grid, cells, strict=False)):
        if figure.is_map(panel):
            _draw_map(axes, table, panel)
            heading = ", ".join(filter(None, [heading, panel.curves[0] if len(figure.curves) > 1 else ""]))
        else:
            _draw_lines(axes, table, panel, styled)
        if share_rows and index % columns:
            axes.set_ylabel("")
        letter = ascii_lowercase[index % 26] * (1 + index // 26)
        words = [
            f"({letter})" if len(cells) > 1 else "",
            safe_text(heading),
            safe_text(panel.title or _level_note(figure, panel, heading)),
        ]
        axes.set_title(" ".join(filter(None, words)))

    width = ONE_COLUMN if columns == 1 else TWO_COLUMNS
    legend_height = _add_legend(canvas, [table for table, _, _ in cells], list(lines.values()), styled, width)
    canvas.set_size_inches(width, rows * {1: 2.5, 2: 2.3}.get(columns, 2.0) + legend_height)


def _level_note(figure: Figure, panel: Panel, heading: str) -> str:
    if panel.level is None or heading:
        return ""
    meaning = "break-even" if panel.level == 1 and panel.metric.endswith("gain") else f"{panel.level:g}"
    return f"{'Dashed contour' if figure.is_map(panel) else 'Grey line'}: {meaning}"


def _draw_map(axes: Axes, table: Table, panel: Panel) -> None:
    figure = table.figure
    for which, axis in zip("xy", figure.axes, strict=True):
        marks.label_axis(axes, which, axis, figure.source.axes[axis.key])
    rows = rows_by_curve(table)[panel.curves[0], panel.metric]
    marks.draw_map(axes, figure.axes, rows, panel, figure.source.metrics[panel.metric])


def _draw_lines(
    axes: Axes, table: Table, panel: Panel, styled: dict[tuple[str, str, float | str], Look]
) -> None:
    figure, groups = table.figure, rows_by_curve(table)
    index, axis = running_axis(figure, panel)
    for series in series_of(figure, panel):
        rows = [
            r
            for r in groups[series.curve.label, panel.metric]
            if not panel.cuts or r.point[1 - index] == series.cut
        ]
        marks.draw_line(
            axes, marks.places(axis, [row.point[index] for row in rows]), rows, styled[series.identity]
        )
    marks.label_axis(axes, "x", axis, figure.source.axes[axis.key])
    axes.set_ylabel(figure.source.metrics[panel.metric])
    if panel.log:
        marks.use_log_scale(axes)
    if panel.level is not None:
        axes.axhline(panel.level, color="0.45", linewidth=0.6, zorder=1.8)
    axes.grid(True)


def _add_legend(
    canvas: Canvas,
    tables: list[Table],
    lines: list[Series],
    styled: dict[tuple[str, str, float | str], Look],
    width: float,
) -> float:
    """Above the panels, where it covers no data. Returns its height in inches."""
    figure: Figure = tables[0].figure
    simulated = {row.curve for table in tables for row in table.rows if row.cell.simulated}
    entries: list[tuple[Line2D, str]] = []
    for series in lines if len(lines) > 1 or figure.curves[0].keys else []:
        look = styled[series.identity]
        marker = marks.marker_style(look) if series.curve.label in simulated else {}
        entries.append((Line2D([], [], **marks.line_style(look), **marker), safe_text(series.label(figure))))
    if lines and simulated:
        if any(row.cell.analytic is not None for table in tables for row in table.rows):
            entries.append((Line2D([], [], color="0.35"), "analytic"))
        entries.append((Line2D([], [], color="0.35", marker="o", linestyle=""), "simulated, 95 % bars"))
    if not entries:
        return 0.0
    for columns in range(min(len(entries), 5), 0, -1):
        rows = math.ceil(len(entries) / columns)
        handles = [handle for handle, _ in entries]
        legend = canvas.legend(
            handles, ["-"] * len(entries), loc="outside upper center", ncols=math.ceil(len(entries) / rows)
        )
        # Set afterwards: a legend drops a label that starts with an underscore.
        for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
            text.set_text(label)
        extent = legend.get_window_extent()
        if extent.width / canvas.dpi <= width - 0.1 or columns == 1:
            break
        legend.remove()
    return float(extent.height / canvas.dpi) + 0.05
