"""Draws the total power that is received from a Poisson field of transmitters.

A transmitter at the area t = pi lambda d^2 is received with its mark, which is power times fading gain,
times t^(-beta/2). These received powers are themselves a Poisson process, so the strongest are drawn one by
one, in order. The countless others, which near beta = 2 carry most of the mean, are one Gamma draw with the
mean and variance that Campbell's theorem gives them.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from fdrepro.arrays import Array

STRONGEST = 8

# The law of the marks is tabulated with this step in their natural logarithm.
_STEP = 0.0125
# A terminal counts as silent if its power is below exp(-_WIDEST_POWERS) times the largest.
_WIDEST_POWERS = 80
# A field over the whole plane starts at this area, which holds a transmitter once in 1e12 trials.
_LEAST_AREA = 1e-12


@dataclass(frozen=True)
class Marks:
    """The law of the marks, as the share of transmitters at each log mark. The others are silent."""

    logs: Array
    shares: Array

    @classmethod
    def of_gamma(cls, shape: int) -> "Marks":
        """Return Gamma(shape, 1) gains at unit power."""
        depth = 20 / shape + 7 / math.sqrt(shape)
        logs = np.arange(-depth, math.log1p(25 / shape + 8 / math.sqrt(shape)), _STEP)
        density = np.exp(shape * (logs - np.expm1(logs)))
        return cls(logs + math.log(shape), density / density.sum())

    def times(self, watts: Array, shares: Array) -> "Marks":
        """Return the law of these marks times independent powers, of which at least one is not zero."""
        heard = watts > watts.max() * math.exp(-_WIDEST_POWERS)
        logs, shares = np.log(watts[heard]), shares[heard]
        steps, fractions = np.divmod((logs - logs.min()) / _STEP, 1)
        below, size = steps.astype(int), int(steps.max()) + 2
        binned = np.bincount(below, shares * (1 - fractions), size)
        binned += np.bincount(below + 1, shares * fractions, size)
        product = np.convolve(binned, self.shares)
        return Marks(self.logs[0] + logs.min() + _STEP * np.arange(len(product)), product)


@dataclass(frozen=True)
class FieldDraws:
    """The random numbers behind one field, with a column for each trial."""

    log_arrivals: Array  # of a Poisson process of rate one, with a row for each of the strongest
    rest: Array  # uniform, for the sum of all weaker transmitters
    keeping: Array | None  # uniform, for whether each of the strongest lies within a disc


class Field:
    """Describes a field with one transmitter to a unit of area, on t > 1. Any other is this one, rescaled.

    A *level* is the logarithm of a received power. For each level the tables hold, as logarithms, the mean
    number of transmitters received above it, and the mean and the variance of the sum of all others.
    """

    def __init__(self, marks: Marks, beta: float) -> None:
        self.delta = delta = 2 / beta
        # Below the weakest mark the tables are nearly straight lines, so a few levels reach far down.
        self.levels = np.append(marks.logs[0] - np.geomspace(4000, _STEP, 400), marks.logs)
        shares = np.append(np.zeros(400), marks.shares)

        def log_moment(order: float, above: bool) -> Array:
            """Return log E[(mark / level)^order], over the marks above each level or over the others."""
            terms = shares * np.exp(order * np.minimum(self.levels - marks.logs[-1], 0))
            sums = np.append(np.cumsum(terms[::-1])[::-1][1:], 0) if above else np.cumsum(terms)
            with np.errstate(divide="ignore"):
                return np.asarray(np.log(sums) + order * (marks.logs[-1] - self.levels))

        # A mark m is received above the level y out to the area (m / y)^delta.
        self.log_reach = np.maximum(log_moment(delta, True), -700)
        excess = -np.expm1(log_moment(0, True) - self.log_reach)
        self.log_count = self.log_reach + np.log(excess)
        # These are the mean and variance of all that is weaker than the level, in units of it.
        self.log_mean, self.log_variance = (
            np.logaddexp(self.log_reach, log_moment(order, False)) - math.log(order / delta - 1)
            for order in (1, 2)
        )

    def received(self, draws: FieldDraws, density: float, start: Array | float, stop: float) -> Array:
        """Return the sum of mark times t^(-beta/2), over `density` transmitters on start < t < stop."""
        start = np.maximum(start, _LEAST_AREA)
        # The n-th strongest has the level at which the mean count equals the n-th Poisson arrival.
        counts = np.log(density * start) - draws.log_arrivals
        rising, levels = np.argsort(counts, axis=None), np.empty_like(counts)  # sorted, the search is faster
        levels.flat[rising] = np.interp(counts.take(rising), -self.log_count, self.levels)
        strongest = np.exp(levels - np.log(start) / self.delta)
        weakest, unit = levels[-1], strongest[-1].copy()

        def rest_beyond(area: Array | float) -> Array:
            """Return the mean and the variance of the weaker transmitters beyond an area."""
            level = weakest + np.log(area / start) / self.delta
            logs = [np.interp(level, self.levels, table) for table in (self.log_mean, self.log_variance)]
            beyond_table = np.maximum(level - self.levels[-1], 0) * np.array([[1], [2]])
            return np.asarray(density * area * np.exp(logs - beyond_table))

        moments = rest_beyond(start)
        if draws.keeping is not None:
            # Take out what lies beyond the disc: its part of the rest, and each strong one with its chance.
            moments = np.maximum(moments - rest_beyond(np.maximum(stop, start)), 1e-30)
            outer_levels = levels + np.log(stop / start) / self.delta
            inner, outer = (np.interp(at, self.levels, self.log_reach) for at in (levels, outer_levels))
            strongest *= draws.keeping > np.exp(outer - inner + self.delta * (outer_levels - levels))
        return np.asarray(strongest.sum(axis=0) + unit * _gamma_like(draws.rest, *moments))


def _gamma_like(uniform: Array, mean: Array, variance: Array) -> Array:
    """Return Gamma quantiles by their mean and variance, for large shapes by Wilson and Hilferty's cube."""
    shape = mean**2 / variance
    root = 1 - 1 / (9 * shape) + special.ndtri(uniform) / np.sqrt(9 * shape)
    relative = np.maximum(root * root * root, 0)
    small = shape < 3
    relative[small] = special.gammaincinv(shape[small], uniform[small]) / shape[small]
    return np.asarray(mean * relative)
