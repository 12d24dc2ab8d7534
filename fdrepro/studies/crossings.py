"""Where a metric crosses a value."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from scipy import optimize

from fdrepro.analytic.theorems import ABSOLUTE_ERROR, link_rates, require_analytic, warn_if_unverified
from fdrepro.arrays import Array
from fdrepro.errors import ImpossibleScenario, InputError, located
from fdrepro.reading.numbers import read_finite
from fdrepro.studies.bounds import read_bounds
from fdrepro.system.metrics import METRICS, spell_metric
from fdrepro.system.scenario import PARAMETERS, Scenario, spell_key

_SCAN_POINTS = 65


@dataclass(frozen=True)
class Solution:
    """`crossings` ascend, and are empty if the metric never crosses. For a count, each is the first whole
    number beyond the crossing. `between` is the range searched, less any impossible part, and `least` and
    `most` are the metric's extremes on it.
    """

    value: float
    crossings: Array
    between: tuple[float, float]
    least: float
    most: float


def solve(
    scenario: Scenario,
    key: str,
    metric: str = "gain",
    value: float | None = None,
    between: Sequence[float] | None = None,
) -> Solution:
    """Find where `metric` crosses `value` as `key` varies, by default over its verified range.

    For a gain, `value` defaults to 1, the break-even.
    """
    require_analytic(scenario)
    key, chosen, rates = spell_key(key), METRICS[spell_metric(metric)], cache(link_rates)
    with located("value"):
        if value is None and not chosen.is_gain:
            raise InputError(f"say which value {metric} should cross, in bit/s/Hz")
        target = read_finite(1 if value is None else value)
    whole = PARAMETERS[key].whole
    low, high = read_bounds(key, PARAMETERS[key].verified if between is None else between)
    if whole:
        low, high = _possible_counts(
            lambda count: chosen.scenarios(scenario.replace(**{key: count})), low, high
        )
    warn_if_unverified(scenario.replace(**{key: end}) for end in (low, high))

    def excess(x: float) -> float:
        return chosen.compute(scenario.replace(**{key: round(x) if whole else x}), rates) - target

    scan = np.linspace(low, high, _SCAN_POINTS)
    if low > 0 and not PARAMETERS[key].unit.startswith("dB"):
        scan = np.append(scan, np.geomspace(low, high, _SCAN_POINTS))
    points = np.unique(np.clip(scan.round() if whole else scan, low, high)).tolist()
    points = sorted({*points, *_turning_points(excess, points, whole)})
    # Where a metric lies flat on the value, its rounding would cross it again and again.
    clear = [x for x in points if abs(excess(x)) > ABSOLUTE_ERROR * max(1, abs(target))]
    crossings = [
        _refine(excess, a, b, whole) for a, b in pairwise(clear) if (excess(a) > 0) != (excess(b) > 0)
    ]
    values = [excess(x) + target for x in points]
    return Solution(
        target, np.array(crossings, int if whole else float), (low, high), min(values), max(values)
    )


def _possible_counts(build: Callable[[int], object], low: float, high: float) -> tuple[int, int]:
    """The possible counts are consecutive, so the last is found by bisection."""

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


def _turning_points(excess: Callable[[float], float], points: list[float], whole: bool) -> list[float]:
    """Two crossings can hide between the scan's points only beside one of these."""
    found = []
    for left, middle, right in zip(points, points[1:], points[2:], strict=False):
        rise, fall = excess(middle) - excess(left), excess(middle) - excess(right)
        if rise * fall > 0 and abs(rise + fall) > ABSOLUTE_ERROR:
            sign, options = np.sign(rise), {"xatol": 1e-6 * (right - left)}
            turn = optimize.minimize_scalar(
                lambda x, sign=sign: -sign * excess(x),
                bounds=(left, right),
                method="bounded",
                options=options,
            )
            found.append(round(turn.x) if whole else float(turn.x))
    return found


def _refine(excess: Callable[[float], float], left: float, right: float, whole: bool) -> float:
    if not whole:
        return float(optimize.brentq(excess, left, right, xtol=1e-10 * (right - left)))
    counts = range(int(left), int(right) + 1)
    return counts[bisect_left(counts, True, key=lambda count: excess(count) * excess(left) <= 0)]
