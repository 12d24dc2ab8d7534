"""Sweeps from Python, as arrays."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from fdrepro.arrays import Array
from fdrepro.errors import InputError, located
from fdrepro.reading.ranges import MAX_POINTS, refuse_lone_unit
from fdrepro.reading.tree import Node
from fdrepro.specs.axes import read_values
from fdrepro.system.metrics import LINKS, spell_metric
from fdrepro.system.parameters import Value
from fdrepro.system.sampling import DEFAULT_SEED, Sampling
from fdrepro.system.scenario import PARAMETERS, Scenario, require_scenario, spell_key
from fdrepro.work.grid import GridPoint, evaluate_grid


@dataclass(frozen=True)
class Sweep:
    """`axes` holds each key's values. The others hold an array a metric, with a dimension a key.

    An impossible point is NaN. `mc` and `mc_stderr` are empty without trials, `analytic` under `network`.
    """

    axes: dict[str, Array]
    analytic: dict[str, Array]
    mc: dict[str, Array]
    mc_stderr: dict[str, Array]


def sweep(
    scenario: Scenario,
    over: Mapping[str, Iterable[object] | str],
    metrics: Iterable[str] | str = LINKS,
    *,
    trials: int | None = None,
    seed: int = DEFAULT_SEED,
    radius_km: float | None = None,
) -> Sweep:
    """Evaluate `metrics` at every combination of values: `sweep(Scenario(), {"users": [1, 5, 10]})`.

    Values keep their order; a range written as on the command line ascends. With `trials`, every point is
    also simulated. Impossible points are counted in a warning.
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
    names = tuple(dict.fromkeys(map(spell_metric, [metrics] if isinstance(metrics, str) else metrics)))
    if not names:
        raise InputError("metrics: the list is empty")
    if trials is None and radius_km is not None:
        raise InputError("radius_km: needs trials, since the theorems are for the whole plane")
    sampling = None if trials is None else Sampling.read(trials, seed, radius_km)
    keys = scenario.as_dict()
    points = [
        GridPoint(keys | dict(zip(axes, point, strict=True)), names, True)
        for point in product(*axes.values())
    ]
    answers = evaluate_grid(points, sampling, "the sweep").run()

    result = Sweep({key: np.array(values) for key, values in axes.items()}, {}, {}, {})
    for name in names:
        numbers = np.array([cells[name].numbers for cells in answers], float)
        for arrays, column in zip((result.analytic, result.mc, result.mc_stderr), numbers.T, strict=True):
            if not np.isnan(column).all():
                arrays[name] = column.reshape(shape)
    return result


def _values(key: str, values: Iterable[object] | str) -> list[Value]:
    if isinstance(values, str):
        return list(read_values(Node.of(values, "over"), key, PARAMETERS[key])[0])
    if not isinstance(values, Iterable):
        raise InputError(f"{key}: needs a list, an array or a range as text")
    items = list(values)
    with located(key):
        refuse_lone_unit([str(item) for item in items], PARAMETERS[key].unit)
    return [PARAMETERS[key].read(key, item) for item in items]
