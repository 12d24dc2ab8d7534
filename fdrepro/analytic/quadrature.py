"""These fixed rules integrate in logarithms, where the integrands of the mean rates are smooth."""

import math
from collections.abc import Callable, Iterable, Iterator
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
# Arrays of this many numbers stay in the cache, and the allocator reuses them without page faults.
BLOCK_SIZE = 8192

# Panel edges in log t that resolve the law t exp(-t) of the area t = pi lambda r^2.
LOG_AREA_EDGES = (math.log(TAIL), -20.0, -12.0, -6.0, -3.0, -1.2, 0.2, 1.3, 2.2, 3.0, 3.6)

_NODES, _WEIGHTS = legendre.leggauss(ORDER)
# Row i integrates the polynomial through a panel's values from the panel's start to node i.
_UP_TO_NODE = legendre.legval(
    _NODES, legendre.legint(np.linalg.inv(legendre.legvander(_NODES, ORDER - 1)), lbnd=-1)
).T
# An inter-cell exponent above this leaves nothing that a double could add to a rate.
_DEAD_EXPONENT = 50.0


def lattice(start: float, stop: float, step: float) -> Array:
    return start + step * np.arange(math.ceil((stop - start) / step) + 1)


def in_blocks(function: Callable[[Array], Array], rows: Array, row_size: int) -> Array:
    """Apply `function` to a few rows at a time, given that it needs `row_size` numbers for each."""
    count = max(1, BLOCK_SIZE // row_size)
    return np.concatenate([function(rows[start : start + count]) for start in range(0, len(rows), count)])


class Panels:
    """This composite Gauss rule runs from `start` to `stop`, with an edge at each break. It may be empty."""

    def __init__(self, start: float, stop: float, breaks: Iterable[float], width: float) -> None:
        marks = sorted({start, stop, *(b for b in breaks if start < b < stop)}) if start < stop else []
        edges = marks[:1]
        for left, right in pairwise(marks):
            pieces = math.ceil((right - left) / width)
            edges += [left + (right - left) * (piece + 1) / pieces for piece in range(pieces)]
        half_widths = np.diff(edges)[:, None] / 2
        self.nodes: Array = (np.array(edges[:-1])[:, None] + half_widths * (_NODES + 1)).ravel()
        self.weights: Array = (half_widths * _WEIGHTS).ravel()


def running_integral(terms: Array) -> Array:
    """Integrate from the start to each node, given values times weights with a row for each node."""
    panels = terms.reshape(-1, ORDER, terms.shape[1])
    within: Array = (_UP_TO_NODE / _WEIGHTS) @ panels
    within[1:] += np.cumsum(panels.sum(axis=1), axis=0)[:-1, None]
    return within.reshape(terms.shape)


class Grid:
    """A grid holds the nodes of the double integral of (18) or (23) over z and the serving distance r.

    Rows are areas t = pi lambda r^2. Columns are x, which is z r^-beta times a transmit power. It is the
    argument of the signal's m.g.f. and of the inter-cell exponent, so these are computed once a column.
    """

    def __init__(self, log_area: Array, log_weights: Array | float, delta: float, log_gain: float) -> None:
        # The integrand falls like the signal's mean gain times x towards zero, and like x^-delta beyond.
        self.x = np.exp(lattice(math.log(TAIL) - log_gain, -math.log(TAIL) / delta, STEP))
        self.area: Array = np.exp(log_area)[:, None]
        self._weights = STEP * log_weights * np.exp(log_area - self.area[:, 0])

    def blocks(self, inter_cell: Array) -> Iterator[tuple[slice, slice]]:
        """Yield rows in whole panels, each time with the columns that `inter_cell` has not yet silenced."""
        start = 0
        while start < len(self.area):
            alive = max(1, int(np.searchsorted(inter_cell, _DEAD_EXPONENT / self.area[start, 0])))
            stop = start + ORDER * max(1, BLOCK_SIZE // (ORDER * alive))
            yield slice(start, stop), slice(alive)
            start = stop

    def integrate(self, integrand: Array, rows: slice) -> float:
        """Integrate one block over dz / z and the law of the serving distance."""
        return float(weighted_sum(integrand.sum(axis=1), self._weights[rows]))


class AlignedGrid(Grid):
    """The rows of this grid step so that x^delta t is constant on each antidiagonal."""

    def __init__(self, delta: float, log_gain: float) -> None:
        self._step = STEP * delta
        super().__init__(
            lattice(LOG_AREA_EDGES[0], LOG_AREA_EDGES[-1], self._step), self._step, delta, log_gain
        )
        self._first = delta * math.log(self.x[0]) + LOG_AREA_EDGES[0]

    def spread(self, function: Callable[[Array], Array], is_slow: bool) -> Array:
        """Fill the grid with a function of x^delta t. Skip a slow one where the signal is negligible."""
        signal_starts = int(-math.log(TAIL) / STEP) if is_slow else 0
        interference_ends = int((LOG_AREA_EDGES[-1] - self._first) / self._step) + 1
        diagonals = np.zeros(len(self.area) + len(self.x) - 1)
        needed = slice(signal_starts, interference_ends)
        diagonals[needed] = function(np.exp(self._first + self._step * np.arange(len(diagonals))[needed]))
        return sliding_window_view(diagonals, len(self.x))
