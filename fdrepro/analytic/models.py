"""Where `paper` and `consistent` differ: who draws which power, and the gain between base stations."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from fdrepro.analytic import transforms
from fdrepro.analytic.power import PowerLaw
from fdrepro.analytic.quadrature import LOG_AREA_EDGES, PANEL_WIDTH, AlignedGrid, Grid, Panels
from fdrepro.arrays import Array, weighted_sum
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.scenario import Scenario


class Model(ABC):
    """The factors of Theorems 1 and 2 that involve a terminal's power."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.budget = LinkBudget.of(scenario)
        self.law = PowerLaw.of(scenario, self.budget)
        self.delta = 2 / scenario.path_loss_exponent
        self.path_gain: float = (math.pi * self.budget.density) ** (1 / self.delta)  # r^-beta at t = 1

    def plane_exponent(self, z: Array, power: Array | float, per_cell: int, shape: int) -> Array:
        """Of (21) and (26): transmitters anywhere, `per_cell` to a cell, with Gamma(shape, 1) gains."""
        constant = math.pi * self.budget.density * per_cell * transforms.plane_constant(shape, self.delta)
        return np.asarray(z**self.delta * (constant * power**self.delta))

    @property
    @abstractmethod
    def bs_to_bs_scale(self) -> float:
        """The scale of the Gamma(U, scale) gain between base stations."""

    @abstractmethod
    def grid(self, log_largest_gain: float) -> Grid: ...

    @abstractmethod
    def terminals_at_terminal(self, grid: Grid, z_unit: float) -> Array:
        """M_si,d M_u,d of (18) at z = z_unit * grid.scaled_z."""

    @abstractmethod
    def uplink(self, order: int, background: Callable[[Array], Array]) -> float:
        """(23) in nats, given the m.g.f. in z of all that does not come from terminals."""


class SharedPower(Model):
    """`paper`: one power from Lemma 1, independent of all else, for every terminal."""

    @property
    def bs_to_bs_scale(self) -> float:
        return 1 / self.scenario.users  # what the extra U^(2/beta) in (26) amounts to

    def grid(self, log_largest_gain: float) -> Grid:
        return AlignedGrid.of(self.delta, log_largest_gain)

    def terminals_at_terminal(self, grid: Grid, z_unit: float) -> Array:
        rule = self.law.rule

        def averaged(scaled_z: Array) -> Array:
            z = z_unit * scaled_z[:, None]
            powers = rule.powers * self.budget.mt_to_mt_gain
            mgf = transforms.decay(self.plane_exponent(z, powers, self.scenario.users, 1))  # (21)
            received = z * (rule.powers * self.budget.si_attenuation)
            return rule.mean(mgf * transforms.rician_mgf(received, self.scenario.rician_k))  # (22)

        return grid.of_scaled_z(averaged)

    def uplink(self, order: int, background: Callable[[Array], Array]) -> float:
        rule, grid = self.law.rule, self.grid(math.log(order))
        # With x = z p r^-beta, only the background depends on p.
        z_unit = 1 / (rule.powers * self.path_gain)
        inter_cell = self.scenario.users * transforms.excluded_exponent(grid.x, 1, self.delta)  # (25)
        integrand = transforms.decay(inter_cell * grid.area)
        integrand *= grid.of_scaled_z(lambda scaled_z: rule.mean(background(scaled_z[:, None] * z_unit)))
        integrand *= transforms.signal_term(grid.x, order)  # (24)
        return grid.integrate(integrand)


class OwnPower(Model):
    """`consistent`: the reference terminal follows (7) itself, and each interferer draws from Lemma 1."""

    @property
    def bs_to_bs_scale(self) -> float:
        return 1.0  # Assumption 4

    @cached_property
    def _distances(self) -> Panels:
        """A rule in log t with edges where the cap and the SI limit set in."""
        law = self.law
        kinks = [
            (edge - math.log(law.scale)) / law.slope for edge in (math.log(law.max_power), *law.si_edges)
        ]
        breaks = [*LOG_AREA_EDGES, *(kink for kink in kinks if kink <= kinks[0])]
        return Panels(LOG_AREA_EDGES[0], LOG_AREA_EDGES[-1], breaks, PANEL_WIDTH * self.delta)

    @cached_property
    def _equivalent_power(self) -> float:
        """The one power that interferes from the whole plane as Lemma 1's do."""
        return float(self.law.rule.mean(self.law.rule.powers**self.delta) ** (1 / self.delta))

    def grid(self, log_largest_gain: float) -> Grid:
        rows = Grid.rows(self.delta, log_largest_gain)
        return Grid(rows, self._distances.nodes, self._distances.weights, self.delta)

    def terminals_at_terminal(self, grid: Grid, z_unit: float) -> Array:
        z, ceiling, k = z_unit * grid.scaled_z, self.law.ceiling(grid.area), self.scenario.rician_k
        # z^delta is x^delta t, so the power is taken once a row.
        power = self._equivalent_power * self.budget.mt_to_mt_gain
        per_area = self.plane_exponent(z_unit * grid.x, power, self.scenario.users, 1)
        mgf = transforms.decay(per_area * grid.area)  # (21)
        received = z * (ceiling * self.budget.si_attenuation)
        if self.law.si_aware:
            mgf *= transforms.limited_rician_mgf(received, self.law.si_ratio / ceiling, k)
        else:
            mgf *= transforms.rician_mgf(received, k)
        return mgf

    def uplink(self, order: int, background: Callable[[Array], Array]) -> float:
        rule, power = self.law.rule, self._equivalent_power
        grid = self.grid(math.log(order * rule.mean(rule.powers) / power))
        y = grid.x / power  # z r^-beta
        inter_cell = self.scenario.users * rule.mean_excluded_exponent(y, self.delta)
        integrand = transforms.decay(inter_cell * grid.area)
        integrand *= background(grid.scaled_z / (power * self.path_gain))
        integrand *= self._own_signal_term(y, grid.area, order)
        return grid.integrate(integrand)

    def _own_signal_term(self, y: Array, area: Array, order: int) -> Array:
        """1 - (24), averaged over the power that (7) gives at each distance."""
        law, ceiling = self.law, self.law.ceiling(area)
        at_ceiling = transforms.signal_term(y * ceiling, order)
        if not law.si_aware:
            return at_ceiling
        # Powers that the SI limit sets: below the first ceiling, then up to each later one.
        first_ceiling = float(law.ceiling(np.exp(LOG_AREA_EDGES[:1]))[0])
        low = replace(law, scale=math.inf, max_power=first_ceiling).rule
        below_first = weighted_sum(transforms.signal_term(y * low.powers[:-1], order), low.masses[:-1])
        density = law.si_log_density(ceiling) * law.slope * (ceiling < law.max_power)
        limited = below_first[:, None] + self._distances.running_integral(at_ceiling * density)
        return np.asarray(at_ceiling * law.si_allows(ceiling) + limited)


MODELS: dict[str, type[Model]] = {"paper": SharedPower, "consistent": OwnPower}
