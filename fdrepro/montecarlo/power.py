"""Rule (7), and the spread of powers that it gives a crowd of independent terminals."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import i0e

from fdrepro.arrays import Array
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.scenario import Scenario

_LEVELS = 1024


@dataclass(frozen=True)
class PowerControl:
    """All that a terminal's power depends on. Equal rules share their draws along a sweep."""

    max_power: float
    p0: float = math.inf
    exponent: float = 0.0  # psi beta
    density: float = 1.0
    si_ratio: float = math.inf  # I_SI / Omega
    rician_k: float = 0.0

    @classmethod
    def of(cls, scenario: Scenario) -> "PowerControl":
        budget = LinkBudget.of(scenario)
        if scenario.power_control == "fixed":
            return cls(budget.max_power)
        terms = (
            budget.max_power,
            budget.p0,
            scenario.compensation * scenario.path_loss_exponent,
            budget.density,
        )
        if budget.si_limit == math.inf:
            return cls(*terms)
        return cls(*terms, budget.si_limit / budget.si_attenuation, scenario.rician_k)

    @property
    def reads_distance(self) -> bool:
        return self.p0 < math.inf

    @property
    def reads_si(self) -> bool:
        return self.si_ratio < math.inf

    def ceiling(self, area: Array) -> Array:
        """(7) without its SI term, in watts, at pi lambda d^2 = `area`."""
        compensating = self.p0 * (area / (math.pi * self.density)) ** (self.exponent / 2)
        return np.asarray(np.minimum(compensating, self.max_power))

    def power(self, area: Array, si_gain: Array) -> Array:
        """(7) in watts, for an SI gain of `si_gain` times Omega."""
        return np.asarray(np.minimum(self.ceiling(area), self.si_ratio / si_gain))


def power_classes(control: PowerControl) -> list[tuple[float, Array]]:
    """Terminals in classes of like power: each class's share, and its equally likely powers.

    The nearest points of one mixed field would miss the rare strong terminals further out.
    """
    powers, shares = _crowd(control)
    order = np.argsort(-powers, kind="stable")
    powers, shares = powers[order], shares[order] / shares.sum()
    strongest, mean, square = (np.cumsum(np.append(0, shares * powers**k)) for k in range(3))

    classes, upper = [], 1.0
    while upper:
        first, second = (np.interp(upper, strongest, moment) / upper for moment in (mean, square))
        lower = upper / 8 if second > 3 * first**2 and upper > 1e-10 else 0.0
        edges = np.linspace(lower, upper, _LEVELS + 1)
        levels = np.diff(np.interp(edges, strongest, mean)) / np.diff(edges)
        classes.append((upper - lower, np.maximum(levels, powers[-1])))
        upper = lower
    return classes


def _crowd(control: PowerControl) -> tuple[Array, Array]:
    """(7) over fine bins of distance and of SI gain: powers, and the share of terminals at each."""
    edges = np.geomspace(1e-9, 40, 4000)
    by_distance = control.ceiling(np.sqrt(edges[1:] * edges[:-1]))
    distance_shares = np.exp(-edges[:-1]) * -np.expm1(-np.diff(edges))
    if not control.reads_si:
        return by_distance, distance_shares

    k = control.rician_k
    amplitude = np.geomspace(math.sqrt(k) + 6.5, 1e-7, 8000)  # in units of the scatter's
    si_shares = amplitude**2 * np.exp(-((amplitude - math.sqrt(k)) ** 2)) * i0e(2 * amplitude * math.sqrt(k))
    by_si = control.si_ratio * (1 + k) / amplitude**2

    def share_above(powers: Array, shares: Array, level: Array) -> Array:
        return np.asarray(np.append(np.cumsum(shares[::-1])[::-1], 0)[np.searchsorted(powers, level)])

    # The lower of the two terms sets the power.
    set_by_distance = distance_shares * share_above(by_si, si_shares, by_distance)
    set_by_si = si_shares * share_above(by_distance, distance_shares, np.nextafter(by_si, np.inf))
    shares = np.append(set_by_distance, set_by_si)
    return np.append(by_distance, by_si)[shares > 0], shares[shares > 0]
