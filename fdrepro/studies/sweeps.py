"""Gives sweeps to Python as arrays."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from fdrepro.arrays import Array
from fdrepro.errors import InputError
from fdrepro.evaluation.advice import warn_of_no_effect
from fdrepro.evaluation.requests import VALUE_NAMES, GridPoint, evaluate_grid
from fdrepro.figures.specs.spec import ONLY_CURVE
from fdrepro.parsing.ranges import MAX_POINTS
from fdrepro.system.conditions import OWN_RULE
from fdrepro.system.metrics import spell_metrics
from fdrepro.system.parameters import LINKS
from fdrepro.system.sampling import DEFAULT_SEED, DEFAULT_TRIALS, PowerRule, Sampling
from fdrepro.system.scenario import ANALYTIC_MODELS, PARAMETERS, Scenario, require_scenario, spell_keys
from fdrepro.system.values import is_list, read_values


@dataclass(frozen=True)
class Sweep:
    """The values of a sweep, as an array for each metric with a dimension for each key."""

    axes: dict[str, Array]
    analytic: dict[str, Array]
    mc: dict[str, Array]
    mc_stderr: dict[str, Array]
    model: str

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
        order. A text is read as on the command line, as in "3,4" or "-120:5:-60", and ascends.
    metrics : str or list of str
        Of those that `fdrepro params` lists.
    trials : int, optional
        Also simulate every point with this many trials. All points share their draws. `network`, a disc
        and a power rule are always simulated, by default with 10,000.
    seed, radius_km, power_rule
        As for `simulate`. The radius is in km.

    Returns
    -------
    Sweep
        `axes` holds each key's values. `analytic`, `mc` and `mc_stderr` hold an array for each metric, in
        bit/s/Hz per user or as a ratio or probability, and are empty where their engine did not run. An
        impossible point, or a gain over a rate of zero, is NaN, and a warning counts such values. `model`
        names the model. `table` has the same values in the columns of a figure's table, ready for
        `pandas.DataFrame`.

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
    axes = {
        key: read_values(written, key, PARAMETERS[key], keeps_order=is_list(written))[0]
        for key, written in spell_keys(over.items()).items()
    }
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
    for key in axes:
        if power_rule and OWN_RULE in PARAMETERS[key].unless:
            warn_of_no_effect(key, OWN_RULE.reason)
    keys = scenario.as_dict()
    points = [
        GridPoint(keys | dict(zip(axes, point, strict=True)), names, True)
        for point in product(*axes.values())
    ]
    answers = evaluate_grid(points, sampling, "the sweep").run()

    result = Sweep({key: np.array(values) for key, values in axes.items()}, {}, {}, {}, scenario.model)
    for name in names:
        numbers = np.array([cells[name].numbers for cells in answers], float)
        for arrays, column in zip((result.analytic, result.mc, result.mc_stderr), numbers.T, strict=True):
            if not np.isnan(column).all():
                arrays[name] = column.reshape(shape)
    return result
