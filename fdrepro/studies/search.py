"""Reads the range of a search, and simulates many of its points at once."""

import math
from collections.abc import Sequence

from fdrepro.errors import InputError, located
from fdrepro.evaluation.measuring import simulation
from fdrepro.montecarlo.estimates import Estimate
from fdrepro.parsing.ranges import read_ends
from fdrepro.system.metrics import Formula
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import PARAMETERS
from fdrepro.workers.runner import Runner


def read_bounds(key: str, bounds: Sequence[object]) -> tuple[float, float]:
    """Return two finite values of a key, in rising order."""
    parameter = PARAMETERS[key]
    if parameter.choices:
        raise InputError(f"{key}: is a choice; a search needs a number")
    if isinstance(bounds, str) or not hasattr(bounds, "__len__") or len(bounds) != 2:
        raise InputError(f"{key}: the range needs two ends, low and high")
    with located(key):
        ends = read_ends(bounds[0], bounds[1], parameter.unit)
    low, high = sorted(float(parameter.check(key, parameter.read(key, end))) for end in ends)
    if math.isinf(low) or math.isinf(high):
        raise InputError(f"{key}: a search needs finite ends, not an infinity")
    return low, high


def simulate_all(formulas: Sequence[Formula], sampling: Sampling, runner: Runner) -> list[Estimate]:
    """Return the estimate of each formula. Every call with equal settings has the same draws."""
    measures = (measure for formula in formulas for measure in formula.needs())
    values = runner.run(simulation(measures, sampling))
    return [formula.value(values.__getitem__).estimate() for formula in formulas]
