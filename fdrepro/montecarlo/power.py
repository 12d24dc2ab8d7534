"""Applies rule (7) or the user's own power rule, to single terminals and to their whole population."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from fdrepro.arrays import Array
from fdrepro.montecarlo import quantiles
from fdrepro.montecarlo.own_rule import refuse_unless_each_alone, watts_by_rule
from fdrepro.system.functions import OwnFunction
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.scenario import Scenario

_TRIED_TERMINALS = 64  # of each kind


@dataclass(frozen=True)
class PowerControl:
    """All that a terminal's power depends on, in watts and metres. A term that is left out is infinite."""

    max_power: float = math.inf
    p0: float = math.inf
    exponent: float = 0.0  # psi beta
    density: float = 1.0
    si_ratio: float = math.inf  # I_SI / Omega
    rician_k: float = 0.0
    attenuation: float = 0.0  # Omega, for the user's rule
    rule: OwnFunction | None = None

    @classmethod
    def of(cls, scenario: Scenario, ignores_si: bool = False) -> "PowerControl":
        """Return a scenario's power control. With `ignores_si`, it is that of half duplex."""
        budget = LinkBudget(scenario)
        if isinstance(rule := scenario.power_control, OwnFunction):
            k, attenuation = (0.0, 0.0) if ignores_si else (scenario.rician_k, budget.mt_si_attenuation)
            return cls(density=budget.density_with_shadows, rician_k=k, attenuation=attenuation, rule=rule)
        if budget.p0 == math.inf:
            return cls(budget.max_power)
        exponent = scenario.compensation * scenario.path_loss_exponent
        terms = budget.max_power, budget.p0, exponent, budget.density
        if ignores_si or budget.si_limit == math.inf:
            return cls(*terms)
        return cls(*terms, budget.si_limit / budget.mt_si_attenuation, scenario.rician_k)

    @property
    def reads_distance(self) -> bool:
        return self.p0 < math.inf or self.rule is not None

    @property
    def reads_si(self) -> bool:
        return self.si_ratio < math.inf or self.attenuation > 0

    def power(self, area: Array, si_gain: Array | float) -> Array:
        """Return (7) in watts, at pi lambda d^2 = `area` and an SI gain of `si_gain` times Omega."""
        squared_distance = area / (math.pi * self.density)
        if self.rule is not None:
            gains = np.broadcast_to(self.attenuation * si_gain, area.shape)
            return watts_by_rule(self.rule, np.sqrt(squared_distance), gains)
        compensating = self.p0 * squared_distance ** (self.exponent / 2)
        return np.asarray(np.minimum(compensating, np.minimum(self.max_power, self.si_ratio / si_gain)))

    def population(self) -> tuple[Array, Array, Array]:
        """Return a grid of terminals to average over: their areas pi lambda d^2, watts and probabilities.

        The areas are exponential, as for a terminal that lies anywhere among Poisson stations.
        """
        by_distance, by_si, shares = _lattice()
        areas = quantiles.exponential(by_distance)
        si_gains = quantiles.rician(by_si, self.rician_k) if self.reads_si else 1.0
        return areas, self.power(areas, si_gains), shares


def refuse_unsound_rules(scenarios: Iterable[Scenario]) -> None:
    """Try each rule of the user's on some typical terminals, and refuse one that looks at the others."""
    steps = (np.arange(_TRIED_TERMINALS) + 0.5) / _TRIED_TERMINALS
    steps = np.array([steps, steps[np.arange(_TRIED_TERMINALS) * 39 % _TRIED_TERMINALS]])
    # These are quantiles of the distance and of the SI gain: the middle 90 %, the lowest 5 % and the highest.
    by_distance, by_si = np.stack([0.05 + 0.9 * steps, 0.05 * steps, 0.95 + 0.05 * steps], axis=1)
    for control in dict.fromkeys(PowerControl.of(s) for s in scenarios if callable(s.power_control)):
        assert control.rule is not None
        distance = np.sqrt(quantiles.exponential(by_distance) / (math.pi * control.density))
        si_gain = control.attenuation * quantiles.rician(by_si, control.rician_k)
        refuse_unless_each_alone(control.rule, *np.stack([distance, si_gain], axis=1))


@cache
def _lattice() -> tuple[Array, Array, Array]:
    """Return points of the unit square that are denser near its sides, with the probability of each.

    They are a Fibonacci lattice in the logits, so an average over them also reaches very rare terminals.
    """
    count, stride, reach = 28_657, 17_711, 4.2
    steps = np.array([np.arange(count), np.arange(count) * stride % count])
    stretched = reach * ((2 * steps + 1) / count - 1)
    odds = np.sinh(stretched)
    shares = (np.cosh(stretched) * special.expit(odds) * special.expit(-odds)).prod(axis=0)
    return special.expit(odds[0]), special.expit(odds[1]), shares / shares.sum()
