"""The law of a link's SINR comes from averaging a model's m.g.f. over the link's length and inverting it.

At a complex argument the m.g.f. oscillates with the area t = pi lambda r^2, so the grids of the mean rates
will not do. `paper` avoids the oscillation along a complex path. `consistent` cannot, because the cap of (7)
puts a kink into the integrand, so it inverts at each t and averages the results.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from fdrepro.analytic.adaptive import integrals
from fdrepro.analytic.inversion import Inversion
from fdrepro.analytic.lookup import Lookup
from fdrepro.analytic.models import MODEL_CLASSES, OwnPower, SharedPower
from fdrepro.analytic.quadrature import LOG_AREA_EDGES, in_blocks
from fdrepro.analytic.transforms import decay
from fdrepro.arrays import Array, weighted_sum
from fdrepro.system.scenario import Scenario

# The trapezoid rule and its two cut-off tails each lose about exp(-_DIGITS).
_DIGITS = 30.0
# These panels in log t leave out a probability of 4e-9.
_AREA_EDGES = np.array(LOG_AREA_EDGES[1:-1])
# At one power the coverage only falls with t, so that no feature can hide in these wider panels.
_INNER_EDGES = (-20.0, -7.0, -2.5, 0.0, 1.6, 3.0)
# The step in log y at which the inter-cell exponent of the uplink can be interpolated.
_LOOKUP_STEP = 0.2

Law = Callable[[float], float]


def sinr_law(scenario: Scenario, link: str, order: int) -> Law:
    """Return P(SINR > T) as a function of the linear threshold T, for a Gamma(order, 1) signal gain."""
    model, inversion = MODEL_CLASSES[scenario.model](scenario), Inversion(order)
    if isinstance(model, SharedPower):
        return _shared_power_law(model, link, inversion)
    if link == "downlink":
        return partial(_own_power_downlink, model, inversion)
    return _OwnPowerUplink(model, inversion)


def _shared_power_law(model: SharedPower, link: str, inversion: Inversion) -> Law:
    """Integrate exp(-t (1 + inter-cell exponent)) times the background along real values of a = x^delta t."""
    delta, angle = model.delta, float(abs(np.angle(inversion.rays)).max())
    # The integrand stays bounded this far from the real axis of log a, which sets the trapezoid rule's error.
    strip = min(delta * math.pi / 2, math.pi / 2 - delta * angle)
    background = Lookup(partial(model.background, link), 2 * math.pi * strip / _DIGITS)

    def law(threshold: float) -> float:
        x = threshold * inversion.rays
        rates = (1 + model.inter_cell(link, x)) / x**delta
        ends = np.log([math.exp(-_DIGITS) / abs(rates).max(), _DIGITS / rates.real.min()]) / background.step
        places = np.arange(math.floor(ends[0]), math.ceil(ends[1]) + 1)
        areas = np.exp(background.step * places)
        weights = background.step * areas * background.at(places)
        sums = in_blocks(lambda rate: weighted_sum(decay(rate * areas), weights), rates[:, None], len(areas))
        return float(inversion.coverage(sums / x**delta))

    return law


def _own_power_downlink(model: OwnPower, inversion: Inversion, threshold: float) -> float:
    x = threshold * inversion.rays
    inter_cell = model.inter_cell("downlink", x)
    return _mean_over_area(model, lambda t: inversion.coverage(model.downlink_mgf(x, t, inter_cell)), len(x))


class _OwnPowerUplink:
    """The uplink's signal depends on the terminal's power, so its coverage is averaged over that too."""

    def __init__(self, model: OwnPower, inversion: Inversion) -> None:
        self._model, self._inversion, self._rays = model, inversion, inversion.rays
        self._inter_cell = Lookup(
            lambda y: model.inter_cell("uplink", np.outer(y, self._rays).ravel()).reshape(len(y), -1),
            _LOOKUP_STEP,
        )

    def __call__(self, threshold: float) -> float:
        law = self._model.law
        covered = _mean_over_area(self._model, partial(self._at_ceiling, threshold), len(self._rays))
        if not law.si_aware:
            return covered
        # The SI limit allows more than the last of these powers with a probability of about exp(-20).
        ends = min(law.si_edges), min(math.log(law.max_power), max(law.si_edges) + 20)
        breaks = np.sort([*ends, *law.si_edges, *law.distance_edges])
        edges = np.clip(breaks, *ends)[None]
        limited = integrals(lambda _, log_powers: self._at_si_limit(threshold, log_powers), edges, 1)
        return covered + float(limited[0])

    def _at_ceiling(self, threshold: float, area: Array) -> Array:
        """Return the probability, at each area, that the SI limit does not bind and the link is covered."""
        law = self._model.law
        power = law.ceiling(area[:, 0])
        y = threshold / power
        mgf = self._model.uplink_mgf(np.outer(y, self._rays), area, self._inter_cell.interpolate(y))
        return np.asarray(law.si_allows(power) * self._inversion.coverage(mgf))

    def _at_si_limit(self, threshold: float, log_powers: Array) -> Array:
        """Return the density in log p of covered links whose power the SI limit sets."""
        law, powers = self._model.law, np.exp(log_powers.ravel())
        y, inter_cell = (
            np.outer(threshold / powers, self._rays),
            self._inter_cell.interpolate(threshold / powers),
        )
        density = law.si_log_density(powers)

        def integrand(owners: Array, log_area: Array) -> Array:
            area = np.exp(log_area)
            mgf = self._model.uplink_mgf(y[owners, None], area[..., None], inter_cell[owners, None])
            return np.asarray(density[owners, None] * np.exp(log_area - area) * self._inversion.coverage(mgf))

        # The limit binds on the links that are long enough to ask for more.
        shortest = np.array([law.log_area_at(log_power) for log_power in log_powers.flat])
        edges = np.maximum(_INNER_EDGES, shortest[:, None])
        return integrals(integrand, edges, len(self._rays)).reshape(log_powers.shape)


def _mean_over_area(model: OwnPower, function: Callable[[Array], Array], cost: int) -> float:
    """Average a function of a column of areas, with a panel edge where the cap sets in."""

    def integrand(_: Array, log_area: Array) -> Array:
        area = np.exp(log_area)
        return np.asarray(np.exp(log_area - area) * function(area.reshape(-1, 1)).reshape(area.shape))

    kink = np.clip(model.law.log_area_at(math.log(model.law.max_power)), _AREA_EDGES[0], _AREA_EDGES[-1])
    return float(integrals(integrand, np.sort([*_AREA_EDGES, kink])[None], cost)[0])
