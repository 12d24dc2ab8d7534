"""The two questions that the paper leaves open: the split of the antennas, and the two powers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import ndimage, optimize

from fdrepro.analytic.theorems import link_rates, require_analytic, warn_if_unverified
from fdrepro.arrays import Array
from fdrepro.errors import InputError, located
from fdrepro.reading.numbers import read_count, read_finite
from fdrepro.studies.bounds import read_bounds
from fdrepro.system.metrics import METRICS, spell_metric
from fdrepro.system.scenario import PARAMETERS, Scenario

_MOST_STARTS = 5


@dataclass(frozen=True)
class Optimum:
    """The best `scenario`, and the objective's `value` and the rates there.

    `on_bounds` maps each key that sits on an end of its range to "lower" or "upper". `axes` and `values`
    are the grid that the search started from.
    """

    scenario: Scenario
    value: float
    downlink: float
    uplink: float
    on_bounds: dict[str, str]
    axes: dict[str, Array]
    values: Array


def optimise_antennas(
    scenario: Scenario, total: int, *, metric: str | None = None, weights: Sequence[float] | None = None
) -> Optimum:
    """Split `total` antennas into transmit and receive.

    Maximises `metric`, or the sum of downlink and uplink under two `weights`; by default the plain sum.
    """
    objective = _objective(scenario, metric, weights)
    with located("total"):
        total = read_count(total, 2, int(PARAMETERS["tx_antennas"].allowed[1]))
    needs_full = scenario.duplex == "full" or (metric is not None and METRICS[spell_metric(metric)].is_gain)
    users, nulls = scenario.users, needs_full and scenario.precoder == "zf-sin"
    least, most = users, (total - users) // 2 if nulls else total - users
    if most < least:
        raise InputError(
            f"total: {users} users need at least {users * (3 if nulls else 2)} antennas, not {total}"
        )

    def split(rx: int) -> Scenario:
        return scenario.replace(tx_antennas=total - rx, rx_antennas=rx)

    def climb(left: int, right: int) -> int:
        while left < right:
            middle = (left + right) // 2
            left, right = (
                (middle + 1, right)
                if objective(split(middle)) < objective(split(middle + 1))
                else (left, middle)
            )
        return left

    counts = np.unique(np.linspace(least, most, 65).round().astype(int))
    values = np.array([objective(split(rx)) for rx in counts.tolist()])
    peaks = [index for (index,) in _peaks(values)]
    climbed = [climb(int(counts[max(i - 1, 0)]), int(counts[min(i + 1, len(counts) - 1)])) for i in peaks]
    best = max([*climbed, int(counts[peaks[0]])], key=lambda rx: objective(split(rx)))
    axes = {"rx_antennas": counts}
    return _optimum(split(best), objective, axes, values)


def optimise_powers(
    scenario: Scenario,
    *,
    bs_power_dbm: Sequence[float] = (10, 43),
    mt_max_power_dbm: Sequence[float] = (0, 23),
    metric: str | None = None,
    weights: Sequence[float] | None = None,
) -> Optimum:
    """Choose p_d and p_u within their ranges, with the objective of `optimise_antennas`."""
    objective = _objective(scenario, metric, weights)
    bounds = read_bounds("bs_power_dbm", bs_power_dbm), read_bounds("mt_max_power_dbm", mt_max_power_dbm)

    def at(powers: Sequence[float]) -> Scenario:
        return scenario.replace(bs_power_dbm=powers[0], mt_max_power_dbm=powers[1])

    down, up = (np.unique(np.linspace(low, high, max(9, int((high - low) / 4)))) for low, high in bounds)
    values = np.array([[objective(at((d, u))) for u in up] for d in down])
    scale = abs(values).max() or 1.0
    candidates = []
    for i, j in _peaks(values):
        found = optimize.minimize(
            lambda powers: -objective(at(powers)) / scale,
            (down[i], up[j]),
            method="L-BFGS-B",
            jac="3-point",
            bounds=bounds,
            options={"ftol": 1e-13, "gtol": 1e-9, "finite_diff_rel_step": 1e-3},
        )
        candidates += [at((down[i], up[j])), at(found.x)]
    axes = {"bs_power_dbm": down, "mt_max_power_dbm": up}
    return _optimum(max(candidates, key=objective), objective, axes, values)


def _objective(
    scenario: Scenario, metric: str | None, weights: Sequence[float] | None
) -> Callable[[Scenario], float]:
    require_analytic(scenario)
    rates = cache(link_rates)
    if metric is not None:
        if weights is not None:
            raise InputError("give a metric or weights, not both")
        chosen = METRICS[spell_metric(metric)]
        return lambda point: chosen.compute(point, rates)
    with located("weights"):
        numbers = [
            read_finite(weight)
            for weight in ((1, 1) if weights is None else np.array(weights, object).ravel())
        ]
        if len(numbers) != 2 or min(numbers) < 0 or max(numbers) == 0:
            raise InputError(
                "needs one for the downlink and one for the uplink, not negative and not both zero"
            )
    return lambda point: numbers[0] * rates(point)[0] + numbers[1] * rates(point)[1]


def _peaks(values: Array) -> list[tuple[int, ...]]:
    """The indices of the highest local maxima, highest first."""
    is_peak = values == ndimage.maximum_filter(values, size=3, mode="nearest")
    return sorted(map(tuple, np.argwhere(is_peak).tolist()), key=lambda index: -values[index])[:_MOST_STARTS]


def _optimum(
    best: Scenario, objective: Callable[[Scenario], float], axes: dict[str, Array], values: Array
) -> Optimum:
    warn_if_unverified([best])
    on_bounds = {
        key: side
        for key, grid in axes.items()
        for side, end in (("lower", grid[0]), ("upper", grid[-1]))
        if abs(getattr(best, key) - end) < 1e-6
    }
    return Optimum(best, objective(best), *link_rates(best), on_bounds, axes, values)
