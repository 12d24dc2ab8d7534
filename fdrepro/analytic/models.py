"""Each model gives the m.g.f. of what disturbs a link: interference, self-interference (SI) and noise.

`paper` and `consistent` differ in how the terminals get their powers, and in the gain between base stations.

For a link of length r, the argument z of an m.g.f. appears as y = z r^-beta, or as x = y times the link's
transmit power. It is real for the mean rates and complex for coverage. Interference from the same link in
other cells has the m.g.f. exp(-t `inter_cell`), where t is the link's area. That is (20) or (25).
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from fdrepro.analytic import transforms
from fdrepro.analytic.power import PowerDistribution
from fdrepro.analytic.quadrature import in_blocks
from fdrepro.arrays import Array
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.scenario import Scenario


class Model(ABC):
    """A model holds the factors of Theorems 1 and 2 that do not come from the signal."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.budget = LinkBudget(scenario)
        self.power = PowerDistribution.of(scenario, self.budget)
        self.delta = 2 / scenario.path_loss_exponent
        self._path_gain: float = (math.pi * self.budget.density) ** (1 / self.delta)  # r^-beta at t = 1

    @property
    @abstractmethod
    def bs_to_bs_scale(self) -> float:
        """The gain between base stations is Gamma distributed with shape U and this scale."""

    def downlink_inter_cell(self, x: Array) -> Array:
        """Return the exponent of (20) per unit of area."""
        return transforms.excluded_exponent(x, self.scenario.users, self.delta)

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
        if si_watts := budget.stream_power * budget.bs_si_attenuation:
            mgf *= self._bs_si_mgf(y * si_watts * self._path_loss(area))
        return mgf

    def _with_noise(self, y: Array, area: Array, per_area: Array | float) -> Array:
        """Return the m.g.f. of the noise and of interference whose exponent is `per_area` times the area."""
        noise = y * self.budget.noise * self._path_loss(area)
        return transforms.decay(per_area * area + noise)

    def _path_loss(self, area: Array) -> Array:
        return np.asarray(area ** (1 / self.delta) / self._path_gain)

    def _bs_si_mgf(self, x: Array) -> Array:
        """Return the m.g.f. of the SI gain that no null removes: (5) for single antennas, else Remark 3.

        Behind an imperfect null K is zero, and Remark 3 is then Gamma(U, 1).
        """
        scenario, rician_k = self.scenario, self.budget.bs_si_rician_k
        if scenario.tx_antennas == scenario.rx_antennas == 1:
            return transforms.rician_mgf(x, rician_k)
        shape, scale = transforms.bs_si_gamma(scenario.users, rician_k)
        return transforms.decay(transforms.gamma_exponent(x * scale, shape))


class SharedPower(Model):
    """In `paper`, all terminals share one power from Lemma 1, whatever their distances and SI gains."""

    @property
    def bs_to_bs_scale(self) -> float:
        return 1 / self.scenario.users  # The extra factor U^(2/beta) in the printed (26) amounts to this.

    def uplink_inter_cell(self, x: Array) -> Array:
        """Return the exponent of (25) per unit of area."""
        return self.scenario.users * transforms.excluded_exponent(x, 1, self.delta)

    def downlink_background(self, area: Array) -> Array:
        """Return the m.g.f. at x = 1 of the background, which is all but the inter-cell interference.

        It is averaged over the shared power. It depends on x and the area t only through x^delta t, so this
        one function serves every x.
        """
        budget, y = self.budget, np.array([1 / self.budget.stream_power])
        if self.scenario.duplex == "half":
            return self._with_noise(y, area, 0.0)
        quadrature = self.power.quadrature

        def averaged(area: Array) -> Array:
            mgf = self._at_terminal(y, area, 0.0, quadrature.powers)
            received = y * budget.mt_si_attenuation * quadrature.powers * self._path_loss(area)
            mgf *= transforms.rician_mgf(received, self.scenario.rician_k)  # (22)
            return quadrature.mean(mgf)

        return in_blocks(averaged, area[:, None], len(quadrature.powers))

    def uplink_background(self, area: Array) -> Array:
        """Return for the uplink what `downlink_background` returns for the downlink."""
        quadrature = self.power.quadrature

        def averaged(area: Array) -> Array:
            return quadrature.mean(self.uplink_mgf(1 / quadrature.powers, area, 0.0))

        return in_blocks(averaged, area[:, None], len(quadrature.powers))


class OwnPower(Model):
    """In `consistent`, the reference terminal follows (7) itself, and each interferer draws from Lemma 1."""

    @property
    def bs_to_bs_scale(self) -> float:
        return 1.0  # Assumption 4

    @cached_property
    def equivalent_power(self) -> float:
        """A plane of terminals at this one power interferes as much as one with the powers of Lemma 1."""
        quadrature = self.power.quadrature
        return float(quadrature.mean(quadrature.powers**self.delta) ** (1 / self.delta))

    def uplink_inter_cell(self, y: Array) -> Array:
        """Return the exponent of (25) per unit of area. It takes y, since the link's own power varies."""
        return self.scenario.users * self.power.quadrature.mean_excluded_exponent(y, self.delta)

    def downlink_mgf(self, x: Array, area: Array, inter_cell: Array) -> Array:
        """Return the m.g.f. of all that disturbs a downlink, for a row of x and a column of areas."""
        y, power = x / self.budget.stream_power, self.power
        mgf = self._at_terminal(y, area, inter_cell, self.equivalent_power)
        if self.scenario.duplex == "half":
            return mgf
        ceiling = power.ceiling(area)
        received = y * (self._path_loss(area) * ceiling * self.budget.mt_si_attenuation)
        if power.si_aware:
            mgf *= transforms.limited_rician_mgf(received, power.si_ratio / ceiling, power.rician_k)
        else:
            mgf *= transforms.rician_mgf(received, power.rician_k)  # (22)
        return mgf


MODEL_CLASSES: dict[str, type[SharedPower | OwnPower]] = {"paper": SharedPower, "consistent": OwnPower}
