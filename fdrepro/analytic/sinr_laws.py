"""The distribution of a link's SINR comes from inverting the m.g.f. that the theorems integrate.

Write the SINR as G / W, where the signal gain G is Gamma(D, 1). Then G > T W exactly if a Poisson count of
mean T W stays below D, and that count has the generating function M_W(T (1 - w)). Cauchy's integral on a
circle inside |w| = 1 recovers the probability from a few complex values of M_W, and Euler summation cuts the
sum short (Abate and Whitt, Operations Research Letters 12(4), 1992).

The result must also be averaged over the link's area t. At a complex argument the m.g.f. oscillates with t,
so the grids of the mean rates are too coarse. `paper` integrates along a complex path on which it does not
oscillate. `consistent` inverts at each t and averages the results, because the cap of (7) puts a kink into
its integrand, and a path cannot be moved across a kink.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import special

from fdrepro.analytic.models import MODEL_CLASSES, OwnPower, SharedPower
from fdrepro.analytic.quadrature import LOG_AREA_EDGES, adaptive_integrals, in_blocks
from fdrepro.analytic.theorems import downlink_order, uplink_order
from fdrepro.analytic.transforms import decay
from fdrepro.arrays import Array, weighted_sum
from fdrepro.system.scenario import Scenario

# The circle's radius leaves an aliasing error of exp(-_DAMPING), and scales rounding by exp(_DAMPING / 2).
_DAMPING = 18.0
# Euler summation weights this many last terms down towards zero.
_EULER_TERMS = 20

# The trapezoid rule and its two cut-off tails each lose about exp(-_ERROR_EXPONENT).
_ERROR_EXPONENT = 30.0
# These panel edges in log t leave out a probability of 4e-9.
_AREA_EDGES = np.array(LOG_AREA_EDGES[1:-1])
# At a fixed power the coverage falls steadily with t, so these wider panels cannot miss a peak.
_FIXED_POWER_EDGES = (-20.0, -7.0, -2.5, 0.0, 1.6, 3.0)

# The uplink's inter-cell exponent is smooth enough to be interpolated at this step in log y.
_TABLE_STEP = 0.2
_ENTRIES_PER_PAGE = 16
# Interpolation takes the polynomial through these entries, counted from the last one below the argument.
_NEIGHBOURS = np.arange(-4, 6)
_TO_WEIGHTS = np.linalg.inv(np.vander(_NEIGHBOURS - 0.5))

# A coverage curve gives P(SINR > T) at a linear threshold T.
CoverageCurve = Callable[[float], float]


def downlink_curve(scenario: Scenario) -> CoverageCurve:
    model, inversion = MODEL_CLASSES[scenario.model](scenario), Inversion(downlink_order(scenario))
    if isinstance(model, SharedPower):
        return _shared_power_curve(
            model.delta, model.downlink_inter_cell, model.downlink_background, inversion
        )
    return partial(_own_power_downlink, model, inversion)


def uplink_curve(scenario: Scenario) -> CoverageCurve:
    model, inversion = MODEL_CLASSES[scenario.model](scenario), Inversion(uplink_order(scenario))
    if isinstance(model, SharedPower):
        return _shared_power_curve(model.delta, model.uplink_inter_cell, model.uplink_background, inversion)
    return _OwnPowerUplink(model, inversion)


class Inversion:
    """An inversion turns complex values of the m.g.f. of W into P(G > T W), for a Gamma(order, 1) gain G.

    It needs the m.g.f. at T times each of its `rays`, which are the values of 1 - w around the circle. It has
    enough terms to be within 1e-7 for every constant W, and therefore for every distribution of W.
    """

    def __init__(self, order: int) -> None:
        # Euler summation needs terms that alternate, and for W near D / T the first few do not.
        whole_terms = math.ceil(1.75 * math.sqrt(order))
        k = np.arange(min(order, whole_terms + _EULER_TERMS) + 1)
        # A point off the real axis also stands for its complex conjugate, so it counts twice as much.
        shares = np.where((k == 0) | (k == order), 0.5, 1.0)
        if k[-1] < order:
            shares[-_EULER_TERMS:] = special.bdtrc(np.arange(_EULER_TERMS), _EULER_TERMS, 0.5)
        log_w = (1j * math.pi * k - _DAMPING / 2) / order
        self.rays: Array = -np.expm1(log_w)
        weights = shares * (-1.0) ** k * np.exp(log_w) / self.rays
        self._weights = weights / weights.real.sum()  # This makes the coverage exactly one at W = 0.

    def coverage(self, mgf: Array) -> Array:
        """Return the coverage, given the m.g.f. with one ray at each place of its last axis."""
        return weighted_sum(mgf, self._weights).real


class _LazyTable:
    """A table holds a function at exp(n step) for whole numbers n, a page of entries at a time.

    All the thresholds of a link share one table, so each slow average over the power is taken once.
    """

    def __init__(self, function: Callable[[Array], Array], step: float) -> None:
        self.step = step
        self._function = function
        self._pages: dict[int, Array] = {}

    def at(self, places: Array) -> Array:
        """Return the entries at these values of n."""
        first, last = places.min() // _ENTRIES_PER_PAGE, places.max() // _ENTRIES_PER_PAGE
        entries = np.concatenate([self._page(number) for number in range(first, last + 1)])
        return np.asarray(entries[places - first * _ENTRIES_PER_PAGE])

    def interpolate(self, arguments: Array) -> Array:
        """Return the function's row of values at each of any positive arguments."""
        cells, fractions = np.divmod(np.log(arguments) / self.step, 1)
        weights = np.vander(fractions - 0.5, len(_NEIGHBOURS)) @ _TO_WEIGHTS
        return np.asarray(np.einsum("ij,ijk->ik", weights, self.at(cells.astype(int)[:, None] + _NEIGHBOURS)))

    def _page(self, number: int) -> Array:
        if number not in self._pages:
            self._pages[number] = self._function(
                np.exp(self.step * (number * _ENTRIES_PER_PAGE + np.arange(_ENTRIES_PER_PAGE)))
            )
        return self._pages[number]


def _shared_power_curve(
    delta: float,
    inter_cell_at: Callable[[Array], Array],
    background_at: Callable[[Array], Array],
    inversion: Inversion,
) -> CoverageCurve:
    """Integrate exp(-t (1 + inter-cell exponent)) times the background along real values of a = x^delta t."""
    angle = float(abs(np.angle(inversion.rays)).max())
    # The integrand stays bounded this far from the real axis of log a, which sets the trapezoid rule's error.
    strip = min(delta * math.pi / 2, math.pi / 2 - delta * angle)
    background = _LazyTable(background_at, 2 * math.pi * strip / _ERROR_EXPONENT)

    def curve(threshold: float) -> float:
        x = threshold * inversion.rays
        slopes = (1 + inter_cell_at(x)) / x**delta
        ends = (
            np.log([math.exp(-_ERROR_EXPONENT) / abs(slopes).max(), _ERROR_EXPONENT / slopes.real.min()])
            / background.step
        )
        places = np.arange(math.floor(ends[0]), math.ceil(ends[1]) + 1)
        areas = np.exp(background.step * places)
        weights = background.step * areas * background.at(places)
        sums = in_blocks(
            lambda slope: weighted_sum(decay(slope * areas), weights), slopes[:, None], len(areas)
        )
        return float(inversion.coverage(sums / x**delta))

    return curve


def _own_power_downlink(model: OwnPower, inversion: Inversion, threshold: float) -> float:
    x = threshold * inversion.rays
    inter_cell = model.downlink_inter_cell(x)
    return _mean_over_area(model, lambda t: inversion.coverage(model.downlink_mgf(x, t, inter_cell)), len(x))


class _OwnPowerUplink:
    """The uplink's signal depends on the terminal's power, so its coverage is averaged over that too."""

    def __init__(self, model: OwnPower, inversion: Inversion) -> None:
        self._model, self._inversion, self._rays = model, inversion, inversion.rays
        self._inter_cell = _LazyTable(
            lambda y: model.uplink_inter_cell(np.outer(y, self._rays).ravel()).reshape(len(y), -1),
            _TABLE_STEP,
        )

    def __call__(self, threshold: float) -> float:
        distribution = self._model.power
        covered = _mean_over_area(self._model, partial(self._at_ceiling, threshold), len(self._rays))
        if not distribution.si_aware:
            return covered
        # The SI limit allows more than the last of these powers with a probability of about exp(-20).
        ends = (
            min(distribution.si_edges),
            min(math.log(distribution.max_power), max(distribution.si_edges) + 20),
        )
        breaks = np.sort([*ends, *distribution.si_edges, *distribution.distance_edges])
        edges = np.clip(breaks, *ends)[None]
        limited = adaptive_integrals(lambda _, log_powers: self._at_si_limit(threshold, log_powers), edges, 1)
        return covered + float(limited[0])

    def _at_ceiling(self, threshold: float, area: Array) -> Array:
        """Return the probability, at each area, that the SI limit does not bind and the link is covered."""
        distribution = self._model.power
        power = distribution.ceiling(area[:, 0])
        y = threshold / power
        mgf = self._model.uplink_mgf(np.outer(y, self._rays), area, self._inter_cell.interpolate(y))
        return np.asarray(distribution.si_allows(power) * self._inversion.coverage(mgf))

    def _at_si_limit(self, threshold: float, log_powers: Array) -> Array:
        """Return the density in log p of covered links whose power the SI limit sets."""
        distribution, powers = self._model.power, np.exp(log_powers.ravel())
        y = np.outer(threshold / powers, self._rays)
        inter_cell = self._inter_cell.interpolate(threshold / powers)
        density = distribution.si_log_density(powers)

        def integrand(owners: Array, log_area: Array) -> Array:
            area = np.exp(log_area)
            mgf = self._model.uplink_mgf(y[owners, None], area[..., None], inter_cell[owners, None])
            return np.asarray(density[owners, None] * np.exp(log_area - area) * self._inversion.coverage(mgf))

        # The limit binds on the links that are long enough to ask for more.
        shortest = np.array([distribution.log_area_at(log_power) for log_power in log_powers.flat])
        edges = np.maximum(_FIXED_POWER_EDGES, shortest[:, None])
        return adaptive_integrals(integrand, edges, len(self._rays)).reshape(log_powers.shape)


def _mean_over_area(model: OwnPower, function: Callable[[Array], Array], node_size: int) -> float:
    """Average over the area a function that takes a column of areas. A panel ends where the cap binds."""

    def integrand(_: Array, log_area: Array) -> Array:
        area = np.exp(log_area)
        return np.asarray(np.exp(log_area - area) * function(area.reshape(-1, 1)).reshape(area.shape))

    kink = np.clip(model.power.log_area_at(math.log(model.power.max_power)), _AREA_EDGES[0], _AREA_EDGES[-1])
    return float(adaptive_integrals(integrand, np.sort([*_AREA_EDGES, kink])[None], node_size)[0])
