"""Turns a figure's specification into the work that fills its table."""

import warnings

from fdrepro.errors import InputError, located
from fdrepro.evaluation.requests import Cell, GridPoint, evaluate_grid
from fdrepro.figures.specs.figure_file import builtin_figures
from fdrepro.figures.specs.spec import FigureSpec
from fdrepro.figures.tables.side_results import side_result
from fdrepro.figures.tables.table import Row, Table
from fdrepro.system.arguments import spell_swept
from fdrepro.system.functions import functions_among
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import has_analysis
from fdrepro.workers.tasks import Work


def tabulate(figure: FigureSpec, sampling: Sampling | None) -> Work[Table]:
    """Return the work that gives a figure's table. It refuses and warns now, before any of that work."""
    try:
        return _work(figure, sampling)
    except InputError as refusal:
        with located(figure.place if figure.place and _is_refused_as_written(figure, refusal) else ""):
            raise


def _is_refused_as_written(figure: FigureSpec, refusal: InputError) -> bool:
    """Say whether a refusal is the fault of the figure's file, and not of the flags that came with it."""
    try:
        with warnings.catch_warnings(action="ignore"):
            _work(figure.as_written or figure, Sampling())
    except InputError as own:
        return str(own) == str(refusal)
    return False


def _work(figure: FigureSpec, sampling: Sampling | None) -> Work[Table]:
    return _from_theorems(figure, sampling) if figure.is_from_theorems else side_result(figure, sampling)


def _from_theorems(figure: FigureSpec, sampling: Sampling | None) -> Work[Table]:
    metrics = {curve.label: figure.metrics_of(curve) for curve in figure.curves}
    slots = [
        (model, curve, point, is_marker)
        for curve in figure.curves
        for model in [figure.model_of(curve)]
        for point, is_marker in figure.points()
        if metrics[curve.label] and (is_marker or has_analysis(figure.keys_at(curve, point)))
    ]
    points = [
        GridPoint(figure.keys_at(curve, point), metrics[curve.label], is_marker)
        for _, curve, point, is_marker in slots
    ]
    for axis in (axis for axis in figure.axes if axis.is_argument):  # its function may have been overridden
        spell_swept(axis.key, functions_among(value for point in points for value in point.keys.values()))

    def table(answers: list[dict[str, Cell]]) -> Table:
        rows = [
            Row(model, curve.label, point, metric, cell)
            for (model, curve, point, _), cells in zip(slots, answers, strict=True)
            for metric, cell in cells.items()
        ]
        return Table(figure, rows)

    judges_gains = not _has_built_in_curves(figure)
    return evaluate_grid(points, sampling, f"figure {figure.name}", judges_gains).then(table)


def _has_built_in_curves(figure: FigureSpec) -> bool:
    """Say whether a figure compares what the built-in one of its name does, perhaps at other parameters."""

    def compared(spec: FigureSpec) -> object:
        return [axis.key for axis in spec.axes], [(curve.label, curve.keys) for curve in spec.curves]

    built_in = builtin_figures().get(figure.name)
    return built_in is not None and compared(built_in) == compared(figure)
