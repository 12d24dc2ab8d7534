"""Lemma 1: the law of a terminal's transmit power under (7)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fdrepro.analytic.quadrature import LOG_AREA_EDGES, PANEL_WIDTH, Panels
from fdrepro.analytic.transforms import excluded_exponent, rician_cdf, rician_pdf, rician_survival
from fdrepro.arrays import Array, weighted_sum
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.scenario import Scenario

# Panel edges in the Rician amplitude, about the line of sight's; the scatter has unit power.
_AMPLITUDE_OFFSETS = (-5.4, -3.6, -2.2, -1.1, 0.0, 1.1, 2.2, 3.6, 5.4)


@dataclass(frozen=True)
class PowerLaw:
    """p = min(scale t^slope, si_ratio / H, max_power), with t = pi lambda d^2 and a Rician H of mean one.

    An infinite `scale` or `si_ratio` drops its term.
    """

    scale: float  # p_0 (pi lambda)^-slope
    slope: float  # psi beta / 2
    si_ratio: float  # I_SI / Omega
    rician_k: float
    max_power: float

    @classmethod
    def of(cls, scenario: Scenario, budget: LinkBudget) -> "PowerLaw":
        # Below this floor the power no longer depends on distance, and its density cannot be resolved.
        slope = max(scenario.compensation * scenario.path_loss_exponent / 2, 1e-8)
        si_ratio = budget.si_limit / budget.si_attenuation if budget.si_attenuation else math.inf
        scale = budget.p0 * (math.pi * budget.density) ** -slope
        return cls(scale, slope, si_ratio, scenario.rician_k, budget.max_power)

    @property
    def si_aware(self) -> bool:
        return self.si_ratio < math.inf

    def ceiling(self, area: Array) -> Array:
        """The power at t = `area`, where the SI limit does not bind."""
        return np.asarray(np.minimum(self.scale * area**self.slope, self.max_power))

    def area_at(self, power: Array) -> Array:
        """Xi_I(p), held below the point where exp(-Xi_I) underflows."""
        ratio = np.minimum(power / self.scale, 800.0 ** min(self.slope, 100))
        return np.asarray(ratio ** (1 / self.slope))

    def si_allows(self, power: Array) -> Array:
        """P(si_ratio / H > p)."""
        return rician_cdf(self.si_ratio / power, self.rician_k) if self.si_aware else np.ones_like(power)

    def si_log_density(self, power: Array) -> Array:
        """The density of log(si_ratio / H)."""
        if not self.si_aware:
            return np.zeros_like(power)
        return np.asarray(self.si_ratio / power * rician_pdf(self.si_ratio / power, self.rician_k))

    def survival(self, power: Array) -> Array:
        """One minus (8), up to the cap. At the cap it is the atom of (9)."""
        return np.asarray(np.exp(-self.area_at(power)) * self.si_allows(power))

    def cdf(self, power: Array) -> Array:
        """(8)."""
        area = self.area_at(power)
        si_binds = rician_survival(self.si_ratio / power, self.rician_k) if self.si_aware else 0
        return np.where(power < self.max_power, np.exp(-area) * si_binds - np.expm1(-area), 1.0)

    def log_density(self, power: Array) -> Array:
        """p times (9), below the cap."""
        area = self.area_at(power)
        hazards = area / self.slope * self.si_allows(power) + self.si_log_density(power)
        return np.asarray(np.exp(-area) * hazards)

    @cached_property
    def si_edges(self) -> list[float]:
        """Panel edges in log p that resolve the law of si_ratio / H."""
        if not self.si_aware:
            return []
        around = (math.sqrt(self.rician_k) + offset for offset in _AMPLITUDE_OFFSETS)
        amplitudes = [0.15, 0.5, *(amplitude for amplitude in around if amplitude > 0.6)]
        return [math.log(self.si_ratio * (1 + self.rician_k) / amplitude**2) for amplitude in amplitudes]

    @cached_property
    def rule(self) -> "PowerRule":
        distance_edges = [math.log(self.scale) + self.slope * edge for edge in LOG_AREA_EDGES]
        top = min(math.log(self.max_power), distance_edges[-1])
        bottom = min(top, distance_edges[0], *self.si_edges)
        panels = Panels(bottom, top, distance_edges + self.si_edges, PANEL_WIDTH)
        powers = np.exp(np.append(panels.nodes, top))
        masses = np.append(panels.weights * self.log_density(powers[:-1]), self.survival(powers[-1:]))
        return PowerRule(panels, powers, masses, math.exp(bottom))


@dataclass(frozen=True)
class PowerRule:
    """Nodes and masses for averages over a power law: the panels' nodes, then the atom at the cap."""

    panels: Panels
    powers: Array
    masses: Array
    least: float

    def mean(self, values: Array) -> Array:
        """Of values given at `powers` along the last axis."""
        return weighted_sum(values, self.masses)

    def mean_excluded_exponent(self, y: Array, delta: float) -> Array:
        """E_p of `excluded_exponent(y p, 1, delta)` for a column y, with one incomplete beta a row.

        An interferer of power p further out is one of a lower power v at the edge of the exclusion
        region, and such v have the intensity delta v^-delta E[p^delta; p > v] in log v.
        """
        moments = self.masses * self.powers**delta
        above = moments[-1] + self.panels.remaining_integral(moments[:-1] / self.panels.weights)
        v = self.powers[:-1]
        received = y * v
        near = weighted_sum(received / (1 + received), delta * v**-delta * above * self.panels.weights)
        far = moments.sum() * self.least**-delta * excluded_exponent(y * self.least, 1, delta)
        return np.asarray(near[:, None] + far)
