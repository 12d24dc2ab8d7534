"""Gives sweeps to Python as arrays."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from fdrepro.arrays import Array
from fdrepro.errors import InputError, located
from fdrepro.evaluation.requests import GridPoint, evaluate_grid
from fdrepro.figures.specs.axes import read_values
from fdrepro.parsing.ranges import MAX_POINTS, refuse_lone_unit
from fdrepro.parsing.tree import Node
from fdrepro.system.metrics import spell_metrics
from fdrepro.system.parameters import LINKS, Value
from fdrepro.system.sampling import DEFAULT_SEED, PowerRule, Sampling
from fdrepro.system.scenario import PARAMETERS, Scenario, require_scenario, spell_key


@dataclass(frozen=True)
class Sweep:
    """The values of a sweep, as an array for each metric with a dimension for each key."""

    axes: dict[str, Array]
    analytic: dict[str, Array]
    mc: dict[str, Array]
    mc_stderr: dict[str, Array]
    model: str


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

    It gives no warning where the scenario's model is far from a real network. The default, `paper`, often
    is: design with `Scenario(model="network")`, and give `trials`.

    Parameters
    ----------
    scenario : Scenario
        The network, with every key that is not swept.
    over : dict
        Each swept key with its values, in the unit that its name ends in. A list or an array keeps its
        order. A range as text, such as "-120:5:-60", ascends.
    metrics : str or list of str
        Of those that `fdrepro params` lists.
    trials : int, optional
        Also simulate every point with this many trials. All points share their draws.
    seed, radius_km, power_rule
        As for `simulate`. The radius is in km. A rule needs `trials`, and has no analytic value.

    Returns
    -------
    Sweep
        `axes` holds each key's values. `analytic`, `mc` and `mc_stderr` hold an array for each metric, in
        bit/s/Hz per user or as a ratio or probability, and are empty where their engine did not run. An
        impossible point, or a gain over a rate of zero, is NaN, and a warning counts such values. `model`
        names the model.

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
    axes = {spell_key(name): _values(spell_key(name), values) for name, values in over.items()}
    if len(axes) < len(over):
        raise InputError("over: a key is given twice")
    if "model" in axes:
        raise InputError("model: cannot be swept; call sweep once for each model")
    shape = [len(values) for values in axes.values()]
    if not 1 <= math.prod(shape) <= MAX_POINTS:
        raise InputError(f"over: needs from 1 to {MAX_POINTS:,} points, not {math.prod(shape):,}")
    names = spell_metrics(metrics)
    sampling = Sampling.unless_skipped(False, trials, seed, radius_km, power_rule)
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


def _values(key: str, values: Iterable[object] | str) -> list[Value]:
    if isinstance(values, str):
        return list(read_values(Node.of(values, "over"), key, PARAMETERS[key])[0])
    is_single = not isinstance(values, Iterable) or getattr(values, "ndim", None) == 0
    items = [values] if is_single else list(values)
    with located(key):
        refuse_lone_unit(items, PARAMETERS[key].unit)
    return [PARAMETERS[key].read(key, item) for item in items]
