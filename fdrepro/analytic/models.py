"""Each model gives the m.g.f. of what disturbs a link: interference, self-interference (SI) and noise.

`paper` and `consistent` differ in who draws which power, and in the gain between base stations.

A link of length r has the `area` t = pi lambda r^2, which is exponential with mean one. The argument z of
an m.g.f. appears as y = z r^-beta, or as x = y times the link's transmit power. It is real for the mean
rates and complex for coverage. `inter_cell` is the exponent of (20) or (25) per unit of area.
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from fdrepro.analytic import transforms
from fdrepro.analytic.power import PowerLaw
from fdrepro.analytic.quadrature import in_blocks
from fdrepro.arrays import Array
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.scenario import Scenario


class Model(ABC):
    """A model holds the factors of Theorems 1 and 2 that do not come from the signal."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.budget = LinkBudget.of(scenario)
        self.law = PowerLaw.of(scenario, self.budget)
        self.delta = 2 / scenario.path_loss_exponent
        self._path_gain: float = (math.pi * self.budget.density) ** (1 / self.delta)  # r^-beta at t = 1

    @property
    @abstractmethod
    def bs_to_bs_scale(self) -> float:
        """The gain between base stations is Gamma distributed with shape U and this scale."""

    @abstractmethod
    def inter_cell(self, link: str, argument: Array) -> Array:
        """Return the exponent of (20) or (25) per unit of area."""

    def _at_terminal(self, y: Array, area: Array, inter_cell: Array | float, power: Array | float) -> Array:
        """Return the m.g.f. of (18) without the SI, where interfering terminals send at `power`."""
        if self.scenario.duplex == "full":
            plane = self.scenario.users * transforms.plane_constant(1, self.delta)
            inter_cell = inter_cell + plane * (y * power * self.budget.mt_to_mt_gain) ** self.delta  # (21)
        return self._with_noise(y, area, inter_cell)

    def uplink_mgf(self, y: Array, area: Array, inter_cell: Array | float) -> Array:
        """Return the m.g.f. of all that disturbs an uplink of a given area, as it stands in (23)."""
        scenario, budget = self.scenario, self.budget
        if scenario.duplex == "half":
            return self._with_noise(y, area, inter_cell)
        power = budget.stream_power * self.bs_to_bs_scale * budget.bs_to_bs_gain
        plane = transforms.plane_constant(scenario.users, self.delta) * (y * power) ** self.delta  # (26)
        mgf = self._with_noise(y, area, inter_cell + plane)
        if scenario.precoder == "zf":
            mgf *= self._bs_si_mgf(y * (budget.stream_power * budget.si_attenuation) * self._path_loss(area))
        return mgf

    def _with_noise(self, y: Array, area: Array, per_area: Array | float) -> Array:
        noise = y * self.budget.noise * self._path_loss(area)
        return transforms.decay(per_area * area + noise)

    def _path_loss(self, area: Array) -> Array:
        return np.asarray(area ** (1 / self.delta) / self._path_gain)

    def _bs_si_mgf(self, x: Array) -> Array:
        """Return the m.g.f. of the SI gain that plain ZF leaves: (5) for single antennas, else Remark 3."""
        scenario = self.scenario
        if scenario.tx_antennas == scenario.rx_antennas == 1:
            return transforms.rician_mgf(x, scenario.rician_k)
        shape, scale = transforms.bs_si_gamma(scenario.users, scenario.rician_k)
        return transforms.decay(transforms.gamma_exponent(x * scale, shape))


class SharedPower(Model):
    """In `paper`, all terminals share one power from Lemma 1, which is independent of all else."""

    @property
    def bs_to_bs_scale(self) -> float:
        return 1 / self.scenario.users  # what the extra U^(2/beta) in (26) amounts to

    def inter_cell(self, link: str, argument: Array) -> Array:
        """Return the exponent of (20) or (25) per unit of area, at x."""
        if link == "downlink":
            return transforms.excluded_exponent(argument, self.scenario.users, self.delta)
        return self.scenario.users * transforms.excluded_exponent(argument, 1, self.delta)

    def background(self, link: str, area: Array) -> Array:
        """Return the m.g.f. of all but the inter-cell interference at x = 1, averaged over the power.

        It depends on x and the area t only through x^delta t, so this one function serves every x.
        """
        budget, y = self.budget, np.array([1 / self.budget.stream_power])
        if link == "downlink" and self.scenario.duplex == "half":
            return self._with_noise(y, area, 0.0)
        rule = self.law.rule

        def downlink(area: Array) -> Array:
            mgf = self._at_terminal(y, area, 0.0, rule.powers)
            received = y * budget.si_attenuation * rule.powers * self._path_loss(area)
            mgf *= transforms.rician_mgf(received, self.scenario.rician_k)  # (22)
            return rule.mean(mgf)

        def uplink(area: Array) -> Array:
            return rule.mean(self.uplink_mgf(1 / rule.powers, area, 0.0))

        return in_blocks(downlink if link == "downlink" else uplink, area[:, None], len(rule.powers))


class OwnPower(Model):
    """In `consistent`, the reference terminal follows (7) itself, and each interferer draws from Lemma 1."""

    @property
    def bs_to_bs_scale(self) -> float:
        return 1.0  # Assumption 4

    @cached_property
    def equivalent_power(self) -> float:
        """A plane of terminals at this one power interferes as much as one with the powers of Lemma 1."""
        return float(self.law.rule.mean(self.law.rule.powers**self.delta) ** (1 / self.delta))

    def inter_cell(self, link: str, argument: Array) -> Array:
        """Return the exponent per unit of area of (20) at x, or of (25) at y."""
        if link == "downlink":
            return transforms.excluded_exponent(argument, self.scenario.users, self.delta)
        return self.scenario.users * self.law.rule.mean_excluded_exponent(argument, self.delta)

    def downlink_mgf(self, x: Array, area: Array, inter_cell: Array) -> Array:
        """Return the m.g.f. of all that disturbs a downlink, for a row of x and a column of areas."""
        y, law = x / self.budget.stream_power, self.law
        mgf = self._at_terminal(y, area, inter_cell, self.equivalent_power)
        if self.scenario.duplex == "half":
            return mgf
        ceiling = law.ceiling(area)
        received = y * (self._path_loss(area) * ceiling * self.budget.si_attenuation)
        if law.si_aware:
            mgf *= transforms.limited_rician_mgf(received, law.si_ratio / ceiling, law.rician_k)
        else:
            mgf *= transforms.rician_mgf(received, law.rician_k)  # (22)
        return mgf


MODEL_CLASSES: dict[str, type[SharedPower | OwnPower]] = {"paper": SharedPower, "consistent": OwnPower}
