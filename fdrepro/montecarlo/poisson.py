"""Simulates `paper` and `consistent`: independent Poisson fields of interferers, with Gamma gains."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from fdrepro.arrays import Array
from fdrepro.montecarlo import quantiles
from fdrepro.montecarlo.draws import DISTANCE, SI, SobolSimulator
from fdrepro.montecarlo.fields import STRONGEST, Field, FieldDraws, Marks
from fdrepro.montecarlo.power import PowerControl
from fdrepro.montecarlo.quantiles import Weighted
from fdrepro.montecarlo.reuse import drawn_once
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.scenario import Scenario

# Each link hears two fields: one that lies anywhere in the plane, and one outside the serving distance. A
# field needs a Sobol coordinate for each of its strongest transmitters, and a last one for all the others.
_ANYWHERE = (1, 6, 9, 12, 14, 16, 18, 20, 22)
_OUTSIDE = (3, 7, 10, 13, 15, 17, 19, 21, 11)
_POWER_DISTANCE, _POWER_SI, _BS_SI = 2, 8, 23


@lru_cache(maxsize=64)
def _gamma_field(shape: int, beta: float) -> Field:
    return Field(Marks.of_gamma(shape), beta)


class PoissonSimulator(SobolSimulator):
    """The three tests of `scenario.model` below are all that separates the two models."""

    NAME = "poisson"
    LARGEST_GROUP, CHUNK_SIZE = 4096, 16_384

    @staticmethod
    def guess_seconds(scenarios: Sequence[Scenario], trials: int, groups: float) -> float:
        fields = {(s.users, s.path_loss_exponent) for s in scenarios}
        controls = {
            (s.users, s.path_loss_exponent, PowerControl.of(s)) for s in scenarios if s.model != "paper"
        }
        return trials * (1e-6 + 2e-6 * len(fields) + 1e-6 * len(controls) + 1e-7 * len(scenarios))

    def serving(self, scenario: Scenario) -> Weighted:
        return self._area(scenario, "serving distance", DISTANCE)

    def own_power(self, scenario: Scenario, link: str) -> Weighted:
        if scenario.model == "paper":
            return self._shared_power(scenario)
        return super().own_power(scenario, link)

    def from_stations(self, scenario: Scenario, at_bs: bool) -> Array:
        field = self._station_field(scenario, not at_bs)
        # The division is what the extra U^(2/beta) of the printed (26) amounts to.
        return field / scenario.users if at_bs and scenario.model == "paper" else field

    def from_terminals(self, scenario: Scenario, at_bs: bool) -> Array:
        if scenario.model == "paper" or not self.control(scenario).reads_distance:
            return np.asarray(self._shared_power(scenario).values * self._unit_power_field(scenario, at_bs))
        return self._own_power_field(scenario, at_bs)

    def bs_si_gain(self, scenario: Scenario) -> Weighted:
        users, k = scenario.users, LinkBudget(scenario).bs_si_rician_k
        # `SI` is the more evenly spread coordinate. But if the terminal's own SI gain sets its power, the
        # uplink has already used that one.
        dimension = _BS_SI if self.control(scenario).reads_si else SI
        if scenario.tx_antennas == scenario.rx_antennas == 1:
            return self.rician_gain(scenario, "BS SI", dimension)
        shape = users * (k + 1) ** 2 / ((users + 2) * k**2 + 2 * k + 1)  # Remark 3
        uniform = self.tilted(scenario, "BS SI", dimension)
        return Weighted(quantiles.gamma(uniform.values, shape) / shape, uniform.weights)

    @drawn_once()
    def _area(self, scenario: Scenario, name: str, dimension: int) -> Weighted:
        """Return pi lambda d^2 for the distance to the nearest base station, which is exponential."""
        uniform = self.tilted(scenario, name, dimension)
        return Weighted(quantiles.exponential(uniform.values), uniform.weights)

    @drawn_once()
    def _shared_power(self, scenario: Scenario) -> Weighted:
        """Return one power for all terminals, from a distance and an SI gain that belong to none of them."""
        control = self.control(scenario)
        if not control.reads_distance:
            return Weighted(np.array(control.max_power))
        area, si_gain = self._area(scenario, "unrelated distance", _POWER_DISTANCE), Weighted(np.ones(1))
        if control.reads_si:
            si_gain = self.rician_gain(scenario, "unrelated SI", _POWER_SI)
        return Weighted(control.power(area.values, si_gain.values), area.weights * si_gain.weights)

    @drawn_once()
    def _station_field(self, scenario: Scenario, is_outside: bool) -> Array:
        field = _gamma_field(scenario.users, scenario.path_loss_exponent)
        return self._heard(scenario, field, "base stations", 1, is_outside)

    @drawn_once()
    def _unit_power_field(self, scenario: Scenario, is_outside: bool) -> Array:
        field = _gamma_field(1, scenario.path_loss_exponent)
        return self._heard(scenario, field, "terminals", scenario.users, is_outside)

    @drawn_once()
    def _own_power_field(self, scenario: Scenario, is_outside: bool) -> Array:
        field = self._mixed_field(scenario)
        if field is None:
            return np.zeros(self.chunk.trials)
        return self._heard(scenario, field, "terminals", scenario.users, is_outside)

    @drawn_once(most=2)
    def _mixed_field(self, scenario: Scenario) -> Field | None:
        """Return the field of terminals that each draw their own power, or None if all are silent."""
        _, watts, shares = self.control(scenario).population()
        if not watts.any():
            return None
        return Field(Marks.of_gamma(1).times(watts, shares), scenario.path_loss_exponent)

    def _heard(self, scenario: Scenario, field: Field, kind: str, per_cell: int, is_outside: bool) -> Array:
        """Return a field's sum, over the plane or over its part outside the serving distance."""
        start = self.serving(scenario).values if is_outside else 0.0
        draws = self._field_draws(scenario, kind, is_outside)
        return field.received(draws, per_cell, start, self.sampling.disc_area(scenario))

    @drawn_once()
    def _field_draws(self, scenario: Scenario, kind: str, is_outside: bool) -> FieldDraws:
        name, has_disc = f"{kind} {is_outside}", self.sampling.radius_km is not None
        *gaps, rest = (self.chunk.uniform(f"{name} {d}", d) for d in (_OUTSIDE if is_outside else _ANYWHERE))
        keeping = self.chunk.stream(name).random((STRONGEST, self.chunk.trials)) if has_disc else None
        return FieldDraws(np.log(np.cumsum(quantiles.exponential(np.array(gaps)), axis=0)), rest, keeping)
