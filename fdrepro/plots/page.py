"""Lays out a figure's panels. It reads tables and computes nothing."""

import math
from collections.abc import Sequence
from string import ascii_lowercase
from typing import Literal

import numpy as np
from matplotlib.figure import Figure as Canvas

from fdrepro.plots.legend import add_legend
from fdrepro.plots.lines import draw_lines
from fdrepro.plots.maps import draw_map, map_values
from fdrepro.plots.series import looks_of
from fdrepro.plots.style import ONE_COLUMN, TWO_COLUMNS, safe_text
from fdrepro.specs.spec import FigureSpec, Panel
from fdrepro.tables.table import Table


def draw_figure(canvas: Canvas, table: Table) -> None:
    _draw_grid(canvas, [table], table.figure.panels, table.figure.columns)


def draw_comparison(canvas: Canvas, tables: Sequence[Table]) -> None:
    """A column a model and a row a panel. A metric's cuts stand in for its map."""
    figure = tables[0].figure
    with_lines = {panel.metric for panel in figure.panels if not figure.is_map(panel)}
    panels = [panel for panel in figure.panels if not (figure.is_map(panel) and panel.metric in with_lines)]
    _draw_grid(canvas, tables, panels, len(tables))


def _draw_grid(canvas: Canvas, tables: Sequence[Table], panels: Sequence[Panel], columns: int) -> None:
    figure, cells = tables[0].figure, [(table, panel) for panel in panels for table in tables]
    rows, looks = math.ceil(len(cells) / columns), looks_of(figure, panels)
    shared: Literal["row", "none"] = "row" if len(tables) > 1 else "none"
    grid = canvas.subplots(rows, columns, squeeze=False, sharex=shared, sharey=shared).ravel()
    for spare in grid[len(cells) :]:
        spare.remove()
    heights = [
        (panel.metric, map_values(table, panel)[2].ravel()) for table, panel in cells if figure.is_map(panel)
    ]
    for index, (axes, (table, panel)) in enumerate(zip(grid, cells, strict=False)):
        if figure.is_map(panel):
            draw_map(
                axes, table, panel, np.concatenate([h for metric, h in heights if metric == panel.metric])
            )
        else:
            draw_lines(axes, table, panel, looks)
        if len(tables) > 1 and index % columns:
            axes.set_ylabel("")
        letter = f"({ascii_lowercase[index % 26] * (1 + index // 26)}) " if len(cells) > 1 else ""
        axes.set_title((letter + _heading(table.figure, panel, with_model=len(tables) > 1)).strip())

    width = ONE_COLUMN if columns == 1 else TWO_COLUMNS
    legend_height = add_legend(canvas, tables, looks, width)
    canvas.set_size_inches(width, rows * {1: 2.5, 2: 2.3}.get(columns, 2.0) + legend_height)


def _heading(figure: FigureSpec, panel: Panel, with_model: bool) -> str:
    model = str(figure.keys["model"]) if with_model else ""
    curve = panel.curves[0] if figure.is_map(panel) and len(figure.curves) > 1 else ""
    words = safe_text(", ".join(filter(None, [model, curve, panel.title])))
    if words or panel.level is None:
        return words
    meaning = "break-even" if panel.level == 1 and panel.metric.endswith("gain") else f"{panel.level:g}"
    return f"{'Dashed contour' if figure.is_map(panel) else 'Grey line'}: {meaning}"
