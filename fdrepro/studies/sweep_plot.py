"""Draws a sweep's values as the figure that `fdrepro sweep` would make."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from matplotlib.figure import Figure

from fdrepro.errors import InputError
from fdrepro.evaluation.requests import Cell
from fdrepro.figures.result import FigureResult
from fdrepro.figures.runs import Run
from fdrepro.figures.specs.figure_file import MAX_PANELS
from fdrepro.figures.specs.panels import default_columns, default_panels
from fdrepro.figures.specs.sources import THEOREMS
from fdrepro.figures.specs.spec import ONLY_CURVE, Axis, Curve, FigureSpec
from fdrepro.figures.specs.sweep_flags import curves_over
from fdrepro.figures.tables.table import Row, Table
from fdrepro.system.parameters import Value


def plot_sweep(
    keys: Mapping[str, Value],
    axes: Sequence[Axis],
    curve_key: str | None,
    labels: Mapping[str, str],
    is_relative: bool,
    cell_at: Callable[[Mapping[str, Value], str], Cell],
) -> Figure:
    """Draw a panel for each metric of `labels`. `cell_at` gets the swept keys of a point, and a metric."""
    shown = tuple(axis for axis in axes if axis.key != curve_key)
    if len(shown) not in (1, 2):
        advice = "name one as `curves`, sweep once for each value of the others, or draw its `table` yourself"
        raise InputError(
            f"a plot shows one or two keys besides that of `curves`, and this sweep has {len(shown)}"
            + (f"; {advice}" if shown else "")
        )
    curves = curves_over({axis.key: axis.values for axis in axes if axis.key == curve_key}, "curves")
    curves = curves or (Curve(ONLY_CURVE),)
    panels = default_panels(tuple(labels), shown, curves)
    if len(panels) > MAX_PANELS:
        raise InputError(f"the plot would have {len(panels)} panels, more than the limit of {MAX_PANELS}")
    if is_relative:  # a ratio of two gains does not break even at 1
        panels = tuple(replace(panel, level=None) for panel in panels)
    columns = default_columns(len(panels))
    figure = FigureSpec("sweep", "", THEOREMS, keys, shown, curves, tuple(labels), panels, columns)
    figure = replace(figure, metric_labels=labels)
    rows = [
        Row(figure.model_of(curve), curve.label, point, metric, cell_at(swept, metric))
        for curve in curves
        for point, _ in figure.points()
        for swept in [{**curve.keys, **dict(zip((axis.key for axis in shown), point, strict=True))}]
        for metric in labels
    ]
    return FigureResult(Run(figure, figure.name, None), [Table(figure, rows)]).plot()
