"""Draws the geometry of `paper` and `consistent`: independent Poisson fields with Gamma gains."""

import math
from functools import lru_cache

import numpy as np

from fdrepro.arrays import Array
from fdrepro.montecarlo import quantiles
from fdrepro.montecarlo.draws import DISTANCE, SI, Draws, drawn_once
from fdrepro.montecarlo.fields import STRONGEST, Field, FieldDraws, Marks
from fdrepro.montecarlo.power import PowerControl
from fdrepro.montecarlo.quantiles import Weighted
from fdrepro.system.scenario import Scenario

# Each link has one field over the whole plane, and one that lies outside the serving distance. These are
# the Sobol dimensions of their strongest transmitters in order, and last of all the weaker ones.
_ANYWHERE = (1, 6, 9, 12, 14, 16, 18, 20, 22)
_OUTSIDE = (3, 7, 10, 13, 15, 17, 19, 21, 11)
_POWER_DISTANCE, _POWER_SI, _BS_SI = 2, 8, 23


@lru_cache(maxsize=64)
def _gamma_field(shape: int, beta: float) -> Field:
    return Field(Marks.of_gamma(shape), beta)


class PoissonDraws(Draws):
    """The three tests of `scenario.model` below are all that separates the two models."""

    def serving(self, scenario: Scenario) -> Weighted:
        return self._area("serving distance", DISTANCE)

    def own_power(self, scenario: Scenario, link: str) -> Weighted:
        if scenario.model == "paper":
            return self._unrelated_power(self.control(scenario))
        return super().own_power(scenario, link)

    def bss_at_terminal(self, scenario: Scenario) -> Array:
        return self._field(scenario, "base stations", True, None)

    def bss_at_bs(self, scenario: Scenario) -> Array:
        field = self._field(scenario, "base stations", False, None)
        return field / scenario.users if scenario.model == "paper" else field

    def terminals_at_terminal(self, scenario: Scenario) -> Array:
        return self._terminals(scenario, False)

    def terminals_at_bs(self, scenario: Scenario) -> Array:
        return self._terminals(scenario, True)

    def _terminals(self, scenario: Scenario, outside: bool) -> Array:
        control = self.control(scenario)
        if scenario.model == "paper" or not control.reads_distance:
            field = self._field(scenario, "terminals", outside, None)
            return np.asarray(self._unrelated_power(control).values * field)
        return self._field(scenario, "terminals", outside, control)

    def bs_si_gain(self, scenario: Scenario) -> Weighted:
        users, k = scenario.users, scenario.rician_k
        # The uplink has the better dimension free, unless the terminal's power takes it.
        dimension = _BS_SI if self.control(scenario).reads_si else SI
        if scenario.tx_antennas == scenario.rx_antennas == 1:
            return self.rician_gain("BS SI", dimension, k)
        shape = users * (k + 1) ** 2 / ((users + 2) * k**2 + 2 * k + 1)  # Remark 3
        uniform = self.tilted("BS SI", dimension)
        return Weighted(quantiles.gamma(uniform.values, shape) / shape, uniform.weights)

    @drawn_once()
    def _area(self, name: str, dimension: int) -> Weighted:
        uniform = self.tilted(name, dimension)
        return Weighted(quantiles.exponential(uniform.values), uniform.weights)

    @drawn_once()
    def _unrelated_power(self, control: PowerControl) -> Weighted:
        """Return the power of a terminal with a distance and an SI gain that nothing else depends on."""
        if not control.reads_distance:
            return Weighted(np.array(control.max_power))
        area, si_gain = self._area("unrelated distance", _POWER_DISTANCE), Weighted(np.ones(1))
        if control.reads_si:
            si_gain = self.rician_gain("unrelated SI", _POWER_SI, control.rician_k)
        return Weighted(control.power(area.values, si_gain.values), area.weights * si_gain.weights)

    def _field(self, scenario: Scenario, kind: str, outside: bool, control: PowerControl | None) -> Array:
        """Return one field's sum. Without a `control`, every transmitter has unit power."""
        beta, stop = scenario.path_loss_exponent, self.sampling.disc_area(scenario)
        return self._summed_field(kind, outside, scenario.users, control, beta, stop)

    @drawn_once()
    def _summed_field(
        self, kind: str, outside: bool, users: int, control: PowerControl | None, beta: float, stop: float
    ) -> Array:
        per_cell, shape = (users, 1) if kind == "terminals" else (1, users)
        field = _gamma_field(shape, beta) if control is None else self._mixed_field(control, beta)
        if field is None:
            return np.zeros(self.chunk.trials)
        start = self._area("serving distance", DISTANCE).values if outside else 0.0
        return field.received(self._field_draws(kind, outside, stop < math.inf), per_cell, start, stop)

    @drawn_once(most=2)
    def _mixed_field(self, control: PowerControl, beta: float) -> Field | None:
        """Return the field of terminals that each draw their own power, or None if all are silent."""
        _, watts, shares = control.crowd()
        return Field(Marks.of_gamma(1).times(watts, shares), beta) if watts.any() else None

    @drawn_once()
    def _field_draws(self, kind: str, outside: bool, has_edge: bool) -> FieldDraws:
        name = f"{kind} {outside}"
        *gaps, rest = (self.chunk.uniform(f"{name} {d}", d) for d in (_OUTSIDE if outside else _ANYWHERE))
        keeping = self.chunk.stream(name).random((STRONGEST, self.chunk.trials)) if has_edge else None
        return FieldDraws(np.log(np.cumsum(quantiles.exponential(np.array(gaps)), axis=0)), rest, keeping)
