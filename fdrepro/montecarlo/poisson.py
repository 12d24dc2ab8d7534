"""The geometry of `paper` and `consistent`: independent Poisson fields with Gamma gains."""

import math

import numpy as np

from fdrepro.arrays import Array
from fdrepro.montecarlo.chunks import Chunk, Tilted, near_zero, near_zero_density, tilted_gamma
from fdrepro.montecarlo.draws import Draws, drawn_once
from fdrepro.montecarlo.power import PowerControl, power_classes
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import Scenario

NEAREST_POINTS = 20


def shot_noise(
    rng: np.random.Generator,
    start: Array,
    stop: float,
    density: float,
    beta: float,
    shape: int,
    powers: Array | None = None,
) -> Array:
    """Power times Gamma(shape, 1) gain times t^(-beta/2), summed over a Poisson field on start < t < stop.

    The nearest points are drawn in order. The rest, which near beta = 2 carry much of the mean, are one
    Gamma draw with the mean and variance that Campbell's theorem gives them.
    """
    size = (NEAREST_POINTS, len(start))
    areas = start + np.cumsum(rng.standard_exponential(size), axis=0) / density
    marks = rng.standard_gamma(shape, size)
    mean_mark, mean_square = float(shape), shape * (shape + 1.0)
    if powers is not None:
        marks *= powers[rng.integers(len(powers), size=size)]
        mean_mark, mean_square = mean_mark * powers.mean(), mean_square * np.mean(powers**2)
    if stop < math.inf:
        marks *= areas < stop
    near = np.einsum("ij,ij->j", marks, areas ** (-beta / 2))

    def beyond(exponent: float) -> Array:
        inner = np.minimum(areas[-1], stop)
        return np.asarray(density * inner**-exponent * -np.expm1(-exponent * np.log(stop / inner)) / exponent)

    mean, variance = mean_mark * beyond(beta / 2 - 1), mean_square * beyond(beta - 1)
    scale = np.divide(variance, mean, out=np.ones_like(mean), where=variance > 0)
    return np.asarray(near + rng.gamma(mean / scale, scale))


class PoissonDraws(Draws):
    """The three `scenario.model` tests below are all that separates the two models."""

    def __init__(self, chunk: Chunk, sampling: Sampling) -> None:
        super().__init__(chunk)
        self.sampling = sampling
        area = np.where(self.tilted, near_zero(self.place), -np.log(self.place))
        self.serving = Tilted(area, near_zero_density(area) * np.exp(area))

    def own_power(self, scenario: Scenario) -> tuple[Array, list[Tilted]]:
        control = PowerControl.of(scenario)
        if scenario.model == "paper" and control.reads_distance:
            distance, si_gain = self._unrelated_terminal(control.rician_k)
            return control.power(distance.values, si_gain.values), [distance] + [si_gain] * control.reads_si
        return super().own_power(scenario)

    def _terminals(self, scenario: Scenario, at_bs: bool) -> Array:
        control = PowerControl.of(scenario)
        if scenario.model == "paper" or not control.reads_distance:
            field = self._field(scenario, "terminals", at_bs, scenario.users, 1)
            return np.asarray(self.own_power(scenario)[0] * field)
        return self._field(scenario, "terminals", at_bs, scenario.users, 1, control)

    def bss_at_bs(self, scenario: Scenario) -> Array:
        field = self._field(scenario, "base stations", False, 1, scenario.users)
        return field / scenario.users if scenario.model == "paper" else field

    def bss_at_terminal(self, scenario: Scenario) -> Array:
        return self._field(scenario, "base stations", True, 1, scenario.users)

    def terminals_at_terminal(self, scenario: Scenario) -> Array:
        return self._terminals(scenario, at_bs=False)

    def terminals_at_bs(self, scenario: Scenario) -> Array:
        return self._terminals(scenario, at_bs=True)

    def in_range(self, scenario: Scenario) -> Array:
        return self.serving.values < self.sampling.disc_area(scenario)

    def bs_si_gain(self, scenario: Scenario) -> Tilted:
        return self._bs_si_gain(
            scenario.tx_antennas * scenario.rx_antennas == 1, scenario.users, scenario.rician_k
        )

    @drawn_once
    def _bs_si_gain(self, single_antennas: bool, users: int, k: float) -> Tilted:
        if single_antennas:
            return self.rician_gain("BS SI", k)
        shape = users * (k + 1) ** 2 / ((users + 2) * k**2 + 2 * k + 1)  # Remark 3
        return tilted_gamma(self.chunk.stream("BS SI"), self.tilted, shape)

    @drawn_once
    def _unrelated_terminal(self, rician_k: float) -> tuple[Tilted, Tilted]:
        distance = tilted_gamma(self.chunk.stream("unrelated distance"), self.tilted, 1)
        return distance, self.rician_gain("unrelated SI", rician_k)

    def _field(
        self,
        scenario: Scenario,
        kind: str,
        outside_serving: bool,
        per_cell: int,
        shape: int,
        control: PowerControl | None = None,
    ) -> Array:
        beta, stop = scenario.path_loss_exponent, self.sampling.disc_area(scenario)
        return self._drawn_field(kind, outside_serving, per_cell, shape, control, beta, stop)

    @drawn_once
    def _drawn_field(
        self,
        kind: str,
        outside_serving: bool,
        per_cell: int,
        shape: int,
        control: PowerControl | None,
        beta: float,
        stop: float,
    ) -> Array:
        rng = self.chunk.stream(f"{kind} {outside_serving}")
        start = self.serving.values * outside_serving
        if control is None:
            return shot_noise(rng, start, stop, per_cell, beta, shape)
        # Each class is a thinning of the field, so an independent Poisson field. Its powers are scaled
        # to a largest of one, so that their squares cannot underflow.
        fields = [
            powers.max() * shot_noise(rng, start, stop, per_cell * share, beta, shape, powers / powers.max())
            for share, powers in self._power_classes(control)
        ]
        return np.asarray(sum(fields))

    @drawn_once
    def _power_classes(self, control: PowerControl) -> list[tuple[float, Array]]:
        return power_classes(control)
