"""Finds where a metric crosses a value, as `fdrepro.solve`."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from fdrepro.analytic.theorems import warn_if_unverified
from fdrepro.arrays import Array
from fdrepro.errors import ImpossibleScenario, InputError, located
from fdrepro.evaluation.measuring import analytic_values
from fdrepro.evaluation.requests import ANALYTIC_ERRORS
from fdrepro.montecarlo.estimates import Estimate
from fdrepro.parsing.numbers import read_finite
from fdrepro.studies.roots import exact_roots, noisy_roots
from fdrepro.studies.search import simulate_all
from fdrepro.system.metrics import METRICS, Formula, spell_metric
from fdrepro.system.sampling import DEFAULT_SEED, DEFAULT_TRIALS, Sampling
from fdrepro.system.scenario import ANALYTIC_MODELS, PARAMETERS, Scenario, require_scenario, spell_key
from fdrepro.system.values import read_bounds
from fdrepro.workers.runner import Runner

_ANALYTIC_SCAN = 65
_SIMULATED_SCAN = 17


@dataclass(frozen=True)
class Solution:
    """The crossings that `solve` found. Its docstring explains the fields."""

    value: float
    crossings: Array
    between: tuple[float, float]
    least: float
    most: float
    crossings_stderr: Array
    model: str


def solve(
    scenario: Scenario,
    key: str,
    metric: str = "gain",
    value: float | None = None,
    between: Sequence[float] | str | None = None,
    *,
    trials: int = DEFAULT_TRIALS,
    seed: int = DEFAULT_SEED,
) -> Solution:
    """Find where a metric crosses a value as one key varies.

    It gives no warning where the scenario's model is far from `network`. The default, `paper`, often
    is: design with `Scenario(model="network")`.

    Parameters
    ----------
    scenario : Scenario
        The network, under any model. Its own value of `key` is not used.
    key : str
        The key to vary.
    metric : str
        One of those that `fdrepro params` lists.
    value : float, optional
        The value to cross: bit/s/Hz per user, a ratio or a probability. For a gain the default is 1, where
        full duplex breaks even.
    between : pair of float, or str, optional
        The range to search, as two ends or as "LOW:HIGH", in the unit that the key's name ends in. By
        default, its verified range.
    trials, seed : int
        The number of trials at each point and their seed, under `network`. All points share their draws.

    Returns
    -------
    Solution
        `crossings` ascend in the key's unit, and are empty if there is none. For a count, each is the first
        whole number beyond the crossing. `crossings_stderr` are their standard errors, which are zero under
        an analytic model. `between` is the range searched, less any impossible part, and `least` and `most`
        are the metric's extremes on it. It also has `value` and `model`.

    Raises
    ------
    InputError
        If an argument is refused.

    Examples
    --------
    >>> import fdrepro
    >>> fdrepro.solve(fdrepro.Scenario(), "si_attenuation_db").crossings.round(1)
    array([-82.])
    """
    return find_crossings(scenario, key, metric, value, between, Sampling.read(trials, seed), Runner())


def find_crossings(
    scenario: Scenario,
    key: str,
    metric: str,
    value: object,
    between: object,
    sampling: Sampling,
    runner: Runner,
) -> Solution:
    require_scenario(scenario)
    key, chosen = spell_key(key), METRICS[spell_metric(metric)]
    with located("value"):
        if value is None and not chosen.is_gain:
            raise InputError(f"say which value {metric} should cross ({chosen.unit})")
        target = read_finite(1 if value is None else value, chosen.unit)
    whole = PARAMETERS[key].whole

    def formula(x: float) -> Formula:
        return chosen.formula(scenario.replace(**{key: round(x) if whole else x}))

    def estimates(points: Sequence[float]) -> list[Estimate]:
        return simulate_all([formula(x) for x in points], sampling, runner)

    low, high = read_bounds(PARAMETERS[key].verified if between is None else between, key, PARAMETERS[key])
    if whole:
        low, high = _possible_counts(formula, low, high)
    if scenario.model in ANALYTIC_MODELS:
        warn_if_unverified((scenario.replace(**{key: end}) for end in (low, high)), [chosen.statistic])
        value_of, scan = analytic_values(), _scan(key, low, high, _ANALYTIC_SCAN)
        flat = ANALYTIC_ERRORS[chosen.statistic][1]
        found = exact_roots(lambda x: formula(x).value(value_of), target, scan, whole, flat)
    else:
        found = noisy_roots(estimates, target, _scan(key, low, high, _SIMULATED_SCAN), whole)
    crossings, errors = np.array(found.roots, int if whole else float), np.array(found.stderrs, float)
    return Solution(target, crossings, (low, high), found.least, found.most, errors, scenario.model)


def _scan(key: str, low: float, high: float, count: int) -> list[float]:
    """Return evenly spaced points and, for a positive linear key, as many at even ratios."""
    scan = np.linspace(low, high, count)
    if low > 0 and not PARAMETERS[key].unit.startswith("dB"):
        scan = np.append(scan, np.geomspace(low, high, count))
    return list(np.unique(np.clip(scan.round() if PARAMETERS[key].whole else scan, low, high)).tolist())


def _possible_counts(build: Callable[[int], object], low: float, high: float) -> tuple[int, int]:
    """Return the first and last possible count. They are consecutive, so bisection finds the last."""

    def is_possible(count: int) -> bool:
        try:
            build(count)
        except ImpossibleScenario:
            return False
        return True

    counts = range(int(low), int(high) + 1)
    first = next((count for count in counts[:5000] if is_possible(count)), counts[-1])
    build(first)  # refuses, with the cause, if none is possible
    rest = range(first, counts.stop)
    return first, rest[bisect_left(rest, True, key=lambda count: not is_possible(count)) - 1]
