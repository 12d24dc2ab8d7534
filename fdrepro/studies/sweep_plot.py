"""Draws the values that a `Sweep` holds, by giving them to the figure that `fdrepro sweep` would make."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from fdrepro.errors import InputError
from fdrepro.evaluation.requests import Cell
from fdrepro.figures.result import FigureResult
from fdrepro.figures.runs import Run
from fdrepro.figures.specs.spec import ONLY_CURVE, FigureSpec
from fdrepro.figures.specs.sweep_flags import SweepFlags
from fdrepro.figures.tables.table import Row, Table
from fdrepro.montecarlo.estimates import Estimate
from fdrepro.studies.sweeps import Sweep
from fdrepro.system.sampling import Sampling


def plot_sweep(sweep: Sweep) -> Figure:
    if len(sweep.axes) > 2:
        raise InputError(
            f"a plot shows one or two keys, and this sweep has {len(sweep.axes)}; sweep once for each value "
            "of the others, or draw its `table` yourself"
        )
    figure = _figure_of(sweep)
    # A plot's values ascend, while a sweep keeps the order in which they were given.
    indices = [{value: index for index, value in enumerate(axis.tolist())} for axis in sweep.axes.values()]
    rows = []
    for point, _ in figure.points():
        place = tuple(index_of[value] for index_of, value in zip(indices, point, strict=True))
        rows += [Row(sweep.model, ONLY_CURVE, point, m, _cell(sweep, place, m)) for m in figure.metrics]
    # A plot only asks whether there was a power rule, so any function can stand for it.
    sampling = Sampling(power_rule=np.minimum if sweep._setting.has_own_rule else None)
    return FigureResult(Run(figure, figure.name, sampling), [Table(figure, rows)]).plot()


def _figure_of(sweep: Sweep) -> FigureSpec:
    flags = SweepFlags(
        ranges=[(key, ", ".join(map(str, values.tolist()))) for key, values in sweep.axes.items()],
        curves=(),
        keys={},
        metrics=list(sweep.analytic | sweep.mc),
        log_y=False,
        markers=None,
        name=None,
        defaults=sweep._setting.scenario.as_dict(),
    )
    figure = flags.figure()
    axes = tuple(replace(axis, log=axis.key in sweep._setting.log_keys) for axis in figure.axes)
    return replace(figure, axes=axes)


def _cell(sweep: Sweep, place: tuple[int, ...], metric: str) -> Cell:
    analytic, mc, stderr = sweep._numbers(place, metric)
    # Only the verdict reads the number of replicates.
    return Cell(analytic, None if mc is None else Estimate(mc, stderr or 0, replicates=0))
