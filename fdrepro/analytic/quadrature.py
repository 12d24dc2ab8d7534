"""Quadrature in logarithms, where every integrand here is smooth and the rules converge geometrically."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import legendre

from fdrepro.arrays import Array, weighted_sum

# The probability, or rate in nats, that a cut-off tail may hold.
TAIL = 1e-12
# The trapezoid rule's error on exp(-e^u) is about exp(-pi^2 / STEP).
STEP = 0.45
# Gauss panels, at most PANEL_WIDTH nepers of power wide: log(1 + e^u) has its poles pi off the axis.
PANEL_WIDTH = 4.0
ORDER = 8

# Panel edges in log t that resolve the law t exp(-t) of the area t = pi lambda r^2.
LOG_AREA_EDGES = (math.log(TAIL), -20.0, -12.0, -6.0, -3.0, -1.2, 0.2, 1.3, 2.2, 3.0, 3.6)

_NODES, _WEIGHTS = legendre.leggauss(ORDER)
# Row i integrates the polynomial through a panel's values from the panel's start to node i.
_UP_TO_NODE = legendre.legval(
    _NODES, legendre.legint(np.linalg.inv(legendre.legvander(_NODES, ORDER - 1)), lbnd=-1)
).T


def lattice(start: float, stop: float, step: float) -> Array:
    return start + step * np.arange(math.ceil((stop - start) / step) + 1)


class Panels:
    """Composite Gauss-Legendre rule from `start` to `stop`, with an edge at each break. May be empty."""

    def __init__(self, start: float, stop: float, breaks: Iterable[float], width: float) -> None:
        marks = sorted({start, stop, *(b for b in breaks if start < b < stop)}) if start < stop else []
        edges = marks[:1]
        for left, right in pairwise(marks):
            pieces = math.ceil((right - left) / width)
            edges += [left + (right - left) * (piece + 1) / pieces for piece in range(pieces)]
        self._half_widths = np.diff(edges)[:, None] / 2
        self.nodes: Array = (np.array(edges[:-1])[:, None] + self._half_widths * (_NODES + 1)).ravel()
        self.weights: Array = (self._half_widths * _WEIGHTS).ravel()

    def running_integral(self, values: Array) -> Array:
        """From the start to each node, along the last axis."""
        return _running(values, self._half_widths)

    def remaining_integral(self, values: Array) -> Array:
        """From each node to the stop, along the last axis."""
        return _running(values[..., ::-1], self._half_widths[::-1])[..., ::-1]


def _running(values: Array, half_widths: Array) -> Array:
    panels = values.reshape(*values.shape[:-1], len(half_widths), ORDER) * half_widths
    within: Array = panels @ _UP_TO_NODE.T
    within[..., 1:, :] += np.cumsum(weighted_sum(panels, _WEIGHTS), axis=-1)[..., :-1, None]
    return within.reshape(values.shape)


@dataclass(frozen=True)
class Grid:
    """Nodes of the double integral over z and the serving distance r.

    Rows are x = z r^-beta times a transmit power, the argument of the signal's m.g.f. and of the
    inter-cell exponent, so that these are computed once a row. Columns are t = pi lambda r^2.
    """

    x: Array
    log_area: Array
    log_weights: Array  # of the rule in log t
    delta: float  # 2 / beta

    @staticmethod
    def rows(delta: float, log_largest_gain: float) -> Array:
        """The integrand falls like gain * x towards zero and like x^-delta towards infinity."""
        return np.exp(lattice(math.log(TAIL) - log_largest_gain, -math.log(TAIL) / delta, STEP))[:, None]

    @cached_property
    def area(self) -> Array:
        return np.exp(self.log_area)

    @cached_property
    def scaled_z(self) -> Array:
        """x t^(beta/2): z in units of the power received from t = 1."""
        return np.asarray(self.x * np.exp(self.log_area / self.delta))

    def of_scaled_z(self, function: Callable[[Array], Array]) -> Array:
        return function(self.scaled_z)

    def integrate(self, integrand: Array) -> float:
        """Over dz / z and the serving distance's law."""
        weights = self.log_weights * np.exp(self.log_area - self.area)
        return STEP * float(weighted_sum(integrand, weights).sum())


class AlignedGrid(Grid):
    """A grid whose columns step so that z is constant on each antidiagonal."""

    @classmethod
    def of(cls, delta: float, log_largest_gain: float) -> "AlignedGrid":
        log_area = lattice(LOG_AREA_EDGES[0], LOG_AREA_EDGES[-1], STEP * delta)
        return cls(cls.rows(delta, log_largest_gain), log_area, np.full_like(log_area, STEP * delta), delta)

    def of_scaled_z(self, function: Callable[[Array], Array]) -> Array:
        """Calls `function` once an antidiagonal, and only where the integrand is not negligible."""
        rows, columns = len(self.x), len(self.log_area)
        first = math.log(self.x[0, 0]) + self.log_area[0] / self.delta
        signal_starts = int(-math.log(TAIL) / STEP)
        interference_ends = int((LOG_AREA_EDGES[-1] / self.delta - first) / STEP) + 1
        diagonals = np.zeros(rows + columns - 1)
        needed = slice(signal_starts, interference_ends)
        diagonals[needed] = function(np.exp(first + STEP * np.arange(len(diagonals))[needed]))
        return sliding_window_view(diagonals, columns)
