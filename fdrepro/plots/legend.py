"""One legend above the panels, where it covers no data."""

import math
from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure as Canvas
from matplotlib.lines import Line2D

from fdrepro.plots.lines import THIN
from fdrepro.plots.series import Look, Series
from fdrepro.plots.style import safe_text
from fdrepro.tables.table import Table

_GREY = "0.35"


def add_legend(canvas: Canvas, tables: Sequence[Table], looks: Mapping[Series, Look], width: float) -> float:
    """In as many columns as fit `width`. Returns its height; both are in inches."""
    entries = _entries(tables, looks) if looks else []
    if not entries:
        return 0.0
    handles = [handle for handle, _ in entries]
    for most in range(min(len(entries), 5), 0, -1):
        columns = math.ceil(len(entries) / math.ceil(len(entries) / most))
        legend = canvas.legend(handles, ["-"] * len(entries), loc="outside upper center", ncols=columns)
        # Set afterwards: a legend drops a label that starts with an underscore.
        for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
            text.set_text(label)
        extent = legend.get_window_extent()
        if extent.width / canvas.dpi <= width - 0.1 or columns == 1:
            break
        legend.remove()
    return float(extent.height / canvas.dpi) + 0.05


def _entries(tables: Sequence[Table], looks: Mapping[Series, Look]) -> list[tuple[Line2D, str]]:
    figure, rows = tables[0].figure, [row for table in tables for row in table.rows]
    simulated = {row.curve for row in rows if row.cell.simulated}
    entries = [
        (
            Line2D([], [], **look.line, **(look.marks if series.curve in simulated else {})),
            safe_text(series.label(figure)),
        )
        for series, look in looks.items()
        if len(looks) > 1 or figure.curves[0].keys
    ]
    if simulated:
        if any(row.cell.analytic is not None for row in rows):
            entries.append((Line2D([], [], color=_GREY), "analytic"))
        entries.append((Line2D([], [], color=_GREY, marker="o", linestyle=""), "simulated, 95 % bars"))
        if any(row.cell.simulated and row.cell.analytic is None for row in rows):
            entries.append((Line2D([], [], color=_GREY, linewidth=THIN), "thin: joins markers"))
    return entries
