"""Gives sweeps to Python as arrays."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib import import_module
from itertools import product, starmap
from typing import TYPE_CHECKING

import numpy as np

from fdrepro.arrays import Array
from fdrepro.errors import InputError
from fdrepro.evaluation.advice import warn_of_no_effect
from fdrepro.evaluation.printing import table_text, value_texts
from fdrepro.evaluation.requests import VALUE_NAMES, GridPoint, evaluate_grid
from fdrepro.figures.specs.spec import ONLY_CURVE
from fdrepro.parsing.ranges import MAX_POINTS
from fdrepro.system.conditions import OWN_RULE
from fdrepro.system.metrics import spell_metrics
from fdrepro.system.parameters import LINKS
from fdrepro.system.sampling import DEFAULT_SEED, DEFAULT_TRIALS, PowerRule, Sampling
from fdrepro.system.scenario import ANALYTIC_MODELS, PARAMETERS, Scenario, require_scenario, spell_keys
from fdrepro.system.values import is_list, read_values
from fdrepro.workers.runner import Runner

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PRINTED_ROWS = 40
_ROWS_AT_EACH_END = 6  # of a longer table


@dataclass(frozen=True)
class _Setting:
    """Holds what a plot needs besides the values. A power rule itself would keep a sweep from pickling."""

    scenario: Scenario
    log_keys: list[str]  # whose range was given as log:START:STOP:POINTS
    has_own_rule: bool


@dataclass(frozen=True)
class Sweep:
    """The values of a sweep, as an array for each metric with a dimension for each key."""

    axes: dict[str, Array]
    analytic: dict[str, Array]
    mc: dict[str, Array]
    mc_stderr: dict[str, Array]
    model: str
    _setting: _Setting

    def __repr__(self) -> str:
        metrics = list(self.analytic | self.mc)
        entries = list(product(np.ndindex(*map(len, self.axes.values())), metrics))
        header, footer = [*self.axes, "metric", *VALUE_NAMES, "unit"], []
        if len(entries) <= _MOST_PRINTED_ROWS:
            rows = [*starmap(self._row, entries)]
        else:
            first, last = entries[:_ROWS_AT_EACH_END], entries[-_ROWS_AT_EACH_END:]
            rows = [*starmap(self._row, first), ["..."] * len(header), *starmap(self._row, last)]
            footer = [f"Its `table` has all {len(entries):,} rows."]
        rule = ", with your own power rule" if self._setting.has_own_rule else ""
        return "\n".join([f"Model: {self.model}{rule}", table_text(header, rows), *footer])

    def _row(self, place: tuple[int, ...], metric: str) -> list[str]:
        point = (values[index] for values, index in zip(self.axes.values(), place, strict=True))
        texts = [value if isinstance(value, str) else f"{value:.7g}" for value in point]
        return [*texts, metric, *value_texts(metric, self._numbers(place, metric))]

    def _numbers(self, place: tuple[int, ...], metric: str) -> list[float | None]:
        """Return the analytic value, the simulated one and its error at these indices, or None for each."""
        columns = (self.analytic, self.mc, self.mc_stderr)
        numbers = (float(column[metric][place]) if metric in column else math.nan for column in columns)
        return [None if math.isnan(number) else number for number in numbers]

    def plot(self) -> "Figure":
        """Draw the values as `fdrepro sweep` does: lines for one key, and a map for two.

        Two keys give lines too if one of them takes choices, or has a single value.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure with a panel for each metric, like that of `figure(...).plot()`.

        Raises
        ------
        InputError
            If the sweep has more than two keys.
        """
        # matplotlib takes half a second to load, which a sweep that is never drawn should not pay.
        canvas: Figure = import_module("fdrepro.studies.sweep_plot").plot_sweep(self)
        return canvas

    @property
    def table(self) -> dict[str, Array]:
        """Gives the columns of a figure's table, with a row for each point and metric."""
        metrics = list(self.analytic | self.mc)
        grids = np.meshgrid(*self.axes.values(), metrics, indexing="ij")
        blank = np.full(grids[0].shape[:-1], math.nan)
        values = (
            np.stack([getattr(self, name).get(metric, blank) for metric in metrics], axis=-1)
            for name in VALUE_NAMES
        )
        labels = (np.full(grids[0].size, label) for label in (self.model, ONLY_CURVE))
        names = ("model", "curve", *self.axes, "metric", *VALUE_NAMES)
        return dict(zip(names, (column.ravel() for column in (*labels, *grids, *values)), strict=True))


def sweep(
    scenario: Scenario,
    over: Mapping[str, Iterable[object] | str],
    metrics: Iterable[str] | str = LINKS,
    *,
    trials: int | None = None,
    seed: int = DEFAULT_SEED,
    radius_km: float | None = None,
    power_rule: PowerRule | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Sweep:
    """Evaluate metrics at every combination of the values of some keys.

    It gives no warning where the scenario's model is far from `network`. The default, `paper`, often
    is: design with `Scenario(model="network")`.

    Parameters
    ----------
    scenario : Scenario
        The network, with every key that is not swept.
    over : dict
        Each swept key with its values, in the unit that its name ends in. A list or an array keeps its
        order, and an array may be N x 1 or 1 x N. A text is read as on the command line, as in "3,4" or
        "-120:5:-60", and ascends.
    metrics : str or list of str
        Of those that `fdrepro params` lists.
    trials : int, optional
        Also simulate every point with this many trials. All points share their draws. `network`, a disc
        and a power rule are always simulated, by default with 10,000.
    seed, radius_km, power_rule
        As for `simulate`. The radius is in km.
    jobs : int, optional
        The number of worker processes. By default none is started. A script that asks for several needs the
        usual `if __name__ == "__main__":` guard.
    scheduler : str, optional
        The address of a Dask scheduler to send the work to. A sweep with a power rule stays in this process,
        whatever `jobs` and `scheduler` say.

    Returns
    -------
    Sweep
        `axes` holds each key's values. `analytic`, `mc` and `mc_stderr` hold an array for each metric, in the
        metric's unit, and are empty where their engine did not run. An impossible point, or a gain over a
        rate of zero, is NaN, and a warning counts such values. `model` names the model. `table` has the
        same values in the columns of a figure's table, ready for `pandas.DataFrame`, and `plot()` draws
        them. It prints as a table.

    Raises
    ------
    InputError
        If an argument is refused, or every point is impossible.

    Examples
    --------
    >>> import fdrepro
    >>> fdrepro.sweep(fdrepro.Scenario(), {"duplex": ["full", "half"]}).analytic["uplink"].round(2)
    array([3.01, 4.21])
    """
    require_scenario(scenario)
    if not isinstance(over, Mapping) or not over:
        raise InputError("over: needs a mapping from each swept key to its values")
    ranges = {
        key: read_values(written, key, PARAMETERS[key], keeps_order=is_list(written))
        for key, written in spell_keys(over.items()).items()
    }
    axes = {key: values for key, (values, _) in ranges.items()}
    if "model" in axes:
        raise InputError("model: cannot be swept; call sweep once for each model")
    shape = [len(values) for values in axes.values()]
    if not 1 <= math.prod(shape) <= MAX_POINTS:
        raise InputError(f"over: needs from 1 to {MAX_POINTS:,} points, not {math.prod(shape):,}")
    names = spell_metrics(metrics)
    has_formulas = scenario.model in ANALYTIC_MODELS and radius_km is None and power_rule is None
    if trials is None and not has_formulas:
        trials = DEFAULT_TRIALS
    sampling = Sampling.unless_skipped(False, trials, seed, radius_km, power_rule)
    runner = Runner.read(jobs, scheduler)
    if power_rule is not None:  # another process could not import the user's function
        runner = Runner()
    for key in axes:
        if power_rule and OWN_RULE in PARAMETERS[key].unless:
            warn_of_no_effect(key, OWN_RULE.reason)
    keys = scenario.as_dict()
    points = [
        GridPoint(keys | dict(zip(axes, point, strict=True)), names, True)
        for point in product(*axes.values())
    ]
    answers = runner.run(evaluate_grid(points, sampling, "the sweep"))

    result = Sweep(
        axes={key: np.array(values) for key, values in axes.items()},
        analytic={},
        mc={},
        mc_stderr={},
        model=scenario.model,
        _setting=_Setting(scenario, [key for key, (_, is_log) in ranges.items() if is_log], bool(power_rule)),
    )
    for name in names:
        numbers = np.array([cells[name].numbers for cells in answers], float)
        for arrays, column in zip((result.analytic, result.mc, result.mc_stderr), numbers.T, strict=True):
            if not np.isnan(column).all():
                arrays[name] = column.reshape(shape)
    return result
