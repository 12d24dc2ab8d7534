"""Lemma 1 gives the distribution of a terminal's transmit power under the power control (7)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fdrepro.analytic.quadrature import LOG_AREA_EDGES, PANEL_WIDTH, Panels, in_blocks, running_integral
from fdrepro.analytic.transforms import excluded_exponent, rician_cdf, rician_pdf, rician_survival
from fdrepro.arrays import Array, weighted_sum
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.scenario import Scenario

# Panel edges lie at these distances from the line-of-sight amplitude, in units of the scattered amplitude.
_AMPLITUDE_OFFSETS = (-5.4, -3.6, -2.2, -1.1, 0.0, 1.1, 2.2, 3.6, 5.4)


@dataclass(frozen=True)
class PowerDistribution:
    """This is the distribution of the power p = min(scale t^slope, si_ratio / H, max_power).

    The area t = pi lambda d^2 is exponential and the self-interference (SI) gain H is Rician, both with mean
    one. The three terms are what the link's length asks for, what the SI limit allows, and the cap. An
    infinite `scale` or `si_ratio` drops its term.
    """

    scale: float  # p_0 (pi lambda)^-slope
    slope: float  # psi beta / 2
    si_ratio: float  # I_SI / Omega
    rician_k: float
    max_power: float

    @classmethod
    def of(cls, scenario: Scenario, budget: LinkBudget) -> "PowerDistribution":
        # At a slope of 1e-8 the power is already constant, and a smaller one would be lost in rounding.
        slope = max(scenario.compensation * scenario.path_loss_exponent / 2, 1e-8)
        si_ratio = budget.si_limit / budget.mt_si_attenuation if budget.mt_si_attenuation else math.inf
        scale = budget.p0 * (math.pi * budget.density) ** -slope
        return cls(scale, slope, si_ratio, scenario.rician_k, budget.max_power)

    @property
    def si_aware(self) -> bool:
        return self.si_ratio < math.inf

    def ceiling(self, area: Array) -> Array:
        """Return the ceiling at t = `area`, which is the power of (7) where the SI limit does not bind."""
        return np.asarray(np.minimum(self.scale * area**self.slope, self.max_power))

    def area_at(self, power: Array) -> Array:
        """Return Xi_I(p), the area that asks for this power. It stops at 800, where exp(-Xi_I) is zero."""
        ratio = np.minimum(power / self.scale, 800.0 ** min(self.slope, 100))
        return np.asarray(ratio ** (1 / self.slope))

    def si_allows(self, power: Array) -> Array:
        """Return the probability that the SI limit allows this power."""
        return rician_cdf(self.si_ratio / power, self.rician_k) if self.si_aware else np.ones_like(power)

    def si_log_density(self, power: Array) -> Array:
        """Return the density in log p of si_ratio / H, the most that the SI limit allows."""
        if not self.si_aware:
            return np.zeros_like(power)
        return np.asarray(self.si_ratio / power * rician_pdf(self.si_ratio / power, self.rician_k))

    def survival(self, power: Array) -> Array:
        """Return one minus (8) below the cap. At the cap it is the probability of sending at the cap."""
        return np.asarray(np.exp(-self.area_at(power)) * self.si_allows(power))

    def cdf(self, power: Array) -> Array:
        """Return (8), the probability of at most this power."""
        area = self.area_at(power)
        si_binds = rician_survival(self.si_ratio / power, self.rician_k) if self.si_aware else 0
        return np.where(power < self.max_power, np.exp(-area) * si_binds - np.expm1(-area), 1.0)

    def log_density(self, power: Array) -> Array:
        """Return p times (9), which is the density in log p below the cap."""
        area = self.area_at(power)
        hazards = area / self.slope * self.si_allows(power) + self.si_log_density(power)
        return np.asarray(np.exp(-area) * hazards)

    @cached_property
    def si_edges(self) -> list[float]:
        """These panel edges in log p follow the density of si_ratio / H."""
        if not self.si_aware:
            return []
        around = (math.sqrt(self.rician_k) + offset for offset in _AMPLITUDE_OFFSETS)
        amplitudes = [0.15, 0.5, *(amplitude for amplitude in around if amplitude > 0.6)]
        return [math.log(self.si_ratio * (1 + self.rician_k) / amplitude**2) for amplitude in amplitudes]

    @cached_property
    def distance_edges(self) -> list[float]:
        """These panel edges in log p follow the density of scale t^slope."""
        return [math.log(self.scale) + self.slope * edge for edge in LOG_AREA_EDGES]

    def log_area_at(self, log_power: float) -> float:
        """Return the log t that asks for this log p, which is minus infinity under fixed power."""
        return (log_power - math.log(self.scale)) / self.slope

    @cached_property
    def quadrature(self) -> "PowerQuadrature":
        top = min(math.log(self.max_power), self.distance_edges[-1])
        bottom = min(top, self.distance_edges[0], *self.si_edges)
        panels = Panels(bottom, top, self.distance_edges + self.si_edges, PANEL_WIDTH)
        powers = np.exp(np.append(panels.nodes, top))
        masses = np.append(panels.weights * self.log_density(powers[:-1]), self.survival(powers[-1:]))
        return PowerQuadrature(panels, powers, masses, math.exp(bottom))


@dataclass(frozen=True)
class PowerQuadrature:
    """This rule averages over a terminal's power.

    Its `powers` are the nodes of the `panels` and then the cap, and its `masses` are their probabilities.
    The first panel starts at the power `least`.
    """

    panels: Panels
    powers: Array
    masses: Array
    least: float

    def mean(self, values: Array) -> Array:
        """Average values that are given at `powers` along the last axis."""
        return weighted_sum(values, self.masses)

    def mean_excluded_exponent(self, y: Array, delta: float) -> Array:
        """Average `excluded_exponent(y p, 1, delta)` over the power p, with one special function for each y.

        An interferer of power p beyond the exclusion region is received like one of a lower power v on the
        region's edge. These v form a Poisson process, with the intensity delta v^-delta E[p^delta; p > v] in
        log v. The panels cover v above `least`, and the weaker ones have a closed form.
        """
        moments, v = self.masses * self.powers**delta, self.powers[:-1]
        above = moments[-1] + running_integral(moments[-2::-1, None])[::-1, 0]
        intensity = delta * v**-delta * above * self.panels.weights
        near = in_blocks(lambda y: weighted_sum(v / (v + 1 / y), intensity), y[:, None], len(self.powers))
        far = moments.sum() * self.least**-delta * excluded_exponent(y * self.least, 1, delta)
        return np.asarray(near + far)
