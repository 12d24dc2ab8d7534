"""Turns a sweep's values into the figure that `fdrepro sweep` would make, to draw, save and check."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from fdrepro.errors import InputError, as_text
from fdrepro.evaluation.requests import Cell
from fdrepro.figures.plots.words import safe_text
from fdrepro.figures.result import FigureResult
from fdrepro.figures.runs import Run
from fdrepro.figures.specs.figure_file import MAX_PANELS, read_name
from fdrepro.figures.specs.panels import default_columns, default_panels
from fdrepro.figures.specs.sources import THEOREMS
from fdrepro.figures.specs.spec import Axis, Curve, FigureSpec
from fdrepro.figures.specs.sweep_flags import curves_over
from fdrepro.figures.tables.table import Row, Table
from fdrepro.studies.sweep_setting import Setting
from fdrepro.system.arguments import is_key
from fdrepro.system.metrics import METRICS
from fdrepro.system.values import ordered


def sweep_figure(
    setting: Setting,
    names: Sequence[str],
    cell_at: Callable[[tuple[int, ...], str], Cell],
    curve_key: str | None,
    stem: str,
    is_edited: bool,
) -> FigureResult:
    """Return a figure with a panel for each name. `cell_at` gets a place in the arrays, and a name."""
    figure = _spec(setting, [*map(as_text, names)], curve_key, read_name(as_text(stem)))
    indices = {key: {value: i for i, value in enumerate(values)} for key, values in setting.swept.items()}
    rows = []
    for curve in figure.curves:
        for point, _ in figure.points():
            swept = {**curve.keys, **dict(zip((axis.key for axis in figure.axes), point, strict=True))}
            place = tuple(index[swept[key]] for key, index in indices.items())
            model = figure.model_of(curve)
            rows += [Row(model, curve.label, point, as_text(name), cell_at(place, name)) for name in names]
    run = Run(figure, figure.name, setting.sampling, is_edited=is_edited)
    return FigureResult(run, [Table(figure, rows)])


def _spec(setting: Setting, metrics: Sequence[str], curve_key: str | None, name: str) -> FigureSpec:
    # A figure's values ascend, while a sweep keeps the order in which they were given.
    rising = {key: ordered(values) for key, values in setting.swept.items()}
    axes = [
        Axis(key, values, values, key in setting.log_keys, not is_key(key)) for key, values in rising.items()
    ]
    shown = tuple(axis for axis in axes if axis.key != curve_key)
    if len(shown) not in (1, 2):
        advice = "name one as `curves`, sweep once for each value of the others, or draw its `table` yourself"
        raise InputError(
            f"a plot shows one or two keys besides that of `curves`, and this sweep has {len(shown)}"
            + (f"; {advice}" if shown else "")
        )
    curves = curves_over({axis.key: axis.values for axis in axes if axis.key == curve_key}, "curves")
    reference = setting.reference_text
    if reference:  # the label reaches every file, and the legend keeps its own text
        curves = tuple(replace(curve, label=f"{curve.label}, ratio to {reference}") for curve in curves)
    curves = curves or (Curve(setting.curve_label),)
    panels = default_panels(tuple(metrics), shown, curves)
    if len(panels) > MAX_PANELS:
        raise InputError(f"the plot would have {len(panels)} panels, more than the limit of {MAX_PANELS}")
    if reference:  # a ratio of two gains does not break even at 1
        panels = tuple(replace(panel, level=None) for panel in panels)
    columns = default_columns(len(panels))
    figure = FigureSpec(name, "", THEOREMS, setting.keys, shown, curves, tuple(metrics), panels, columns)
    return replace(figure, metric_labels={m: _label(m, setting) for m in metrics}, reference=reference)


def _label(metric: str, setting: Setting) -> str:
    if not setting.reference:
        return METRICS[metric].label if metric in METRICS else safe_text(metric)
    meaning = METRICS[metric].meaning if metric in METRICS else safe_text(metric)
    slot = " in an active slot" if setting.is_of_one_slot(metric) else ""
    return f"{meaning}{slot} (ratio to {safe_text(setting.reference_text)})"
