"""These rules of numerical integration work in logarithms, where the integrands are smoothest.

The mean rates use fixed rules: the trapezoid rule, and Gauss rules on short intervals called panels. Coverage
needs an adaptive rule, because a nearly constant SINR puts a step into its integrand.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import legendre

from fdrepro.arrays import Array, weighted_sum

# An integral is cut off where the rest holds less than this probability, or this rate in nats.
TAIL = 1e-12
# The trapezoid rule takes this step. Its error on exp(-e^u) is about exp(-pi^2 / STEP).
STEP = 0.45
# A Gauss panel is at most this wide in log power, since log(1 + e^u) has poles pi away from the real axis.
PANEL_WIDTH = 4.0
NODES_PER_PANEL = 8
# Arrays of this many numbers stay in the cache, and the allocator reuses them without page faults.
BLOCK_SIZE = 8192

# These panel edges in log t follow the density t exp(-t) of the area's logarithm.
LOG_AREA_EDGES = (math.log(TAIL), -20.0, -12.0, -6.0, -3.0, -1.2, 0.2, 1.3, 2.2, 3.0, 3.6)

_NODES, _WEIGHTS = legendre.leggauss(NODES_PER_PANEL)
# Row i integrates the polynomial through a panel's values from the panel's start to node i.
_UP_TO_NODE = legendre.legval(
    _NODES, legendre.legint(np.linalg.inv(legendre.legvander(_NODES, NODES_PER_PANEL - 1)), lbnd=-1)
).T
# Where the inter-cell exponent is above this, the integrand is too small to change a rate's last digit.
_LARGEST_EXPONENT = 50.0

# The adaptive rule halves a panel until a polynomial fits it this closely. Its integral is closer still.
_ADAPTIVE_TOLERANCE = 3e-7
_ADAPTIVE_DEGREE = 11
# Lobatto nodes include the ends of a panel, so that a step next to an end is still seen.
_LOBATTO_NODES = np.concatenate(
    [[-1], legendre.legroots(legendre.legder([0] * _ADAPTIVE_DEGREE + [1])).real, [1]]
)
_TO_COEFFICIENTS = np.linalg.inv(legendre.legvander(_LOBATTO_NODES, _ADAPTIVE_DEGREE)).T


def lattice(start: float, stop: float, step: float) -> Array:
    """Return even steps from `start`, up to the first that reaches `stop`."""
    return start + step * np.arange(math.ceil((stop - start) / step) + 1)


def in_blocks(function: Callable[[Array], Array], rows: Array, row_size: int) -> Array:
    """Apply `function` to a few rows at a time, given that it needs `row_size` numbers for each."""
    count = max(1, BLOCK_SIZE // row_size)
    return np.concatenate([function(rows[start : start + count]) for start in range(0, len(rows), count)])


class Panels:
    """A Gauss rule on panels from `start` to `stop`, each at most `width` wide, with an edge at each break.

    It has no nodes unless `start` is below `stop`.
    """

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
    """Integrate up to each node of `Panels`. Each row of `terms` is a node's values times its weight."""
    panels = terms.reshape(-1, NODES_PER_PANEL, terms.shape[1])
    within: Array = (_UP_TO_NODE / _WEIGHTS) @ panels
    within[1:] += np.cumsum(panels.sum(axis=1), axis=0)[:-1, None]
    return within.reshape(terms.shape)


class Grid:
    """A grid holds the nodes of the double integral of (18) or (23) over z and the serving distance r.

    Rows are areas t = pi lambda r^2. Columns are x, which is z r^-beta times a transmit power. It is the
    argument of the signal's m.g.f. and of the inter-cell exponent, so these are computed once a column.
    """

    def __init__(self, log_area: Array, log_weights: Array | float, delta: float, log_gain: float) -> None:
        # The integrand is about the mean signal gain times x at small x, and falls as x^-delta at large x.
        self.x = np.exp(lattice(math.log(TAIL) - log_gain, -math.log(TAIL) / delta, STEP))
        self.area: Array = np.exp(log_area)[:, None]
        self._weights = STEP * log_weights * np.exp(log_area - self.area[:, 0])

    def blocks(self, inter_cell: Array) -> Iterator[tuple[slice, slice]]:
        """Yield blocks of rows, in whole panels, each with the columns that are not negligible there."""
        start = 0
        while start < len(self.area):
            needed = max(1, int(np.searchsorted(inter_cell, _LARGEST_EXPONENT / self.area[start, 0])))
            stop = start + NODES_PER_PANEL * max(1, BLOCK_SIZE // (NODES_PER_PANEL * needed))
            yield slice(start, stop), slice(needed)
            start = stop

    def integrate(self, integrand: Array, rows: slice) -> float:
        """Integrate one block over dz / z and over the distribution of the serving distance."""
        return float(weighted_sum(integrand.sum(axis=1), self._weights[rows]))


class AlignedGrid(Grid):
    """The rows of this grid step so that x^delta t is constant on each antidiagonal."""

    def __init__(self, delta: float, log_gain: float) -> None:
        self._step = STEP * delta
        super().__init__(
            lattice(LOG_AREA_EDGES[0], LOG_AREA_EDGES[-1], self._step), self._step, delta, log_gain
        )
        self._first = delta * math.log(self.x[0]) + LOG_AREA_EDGES[0]

    def filled_with(self, function: Callable[[Array], Array], is_slow: bool) -> Array:
        """Fill the grid with a function of x^delta t, which is computed once for each antidiagonal.

        A function that `is_slow` is left at zero on the first antidiagonals, where the signal is negligible.
        """
        signal_starts = int(-math.log(TAIL) / STEP) if is_slow else 0
        interference_ends = int((LOG_AREA_EDGES[-1] - self._first) / self._step) + 1
        diagonals = np.zeros(len(self.area) + len(self.x) - 1)
        needed = slice(signal_starts, interference_ends)
        diagonals[needed] = function(np.exp(self._first + self._step * np.arange(len(diagonals))[needed]))
        return sliding_window_view(diagonals, len(self.x))


def adaptive_integrals(integrand: Callable[[Array, Array], Array], edges: Array, node_size: int) -> Array:
    """Return one integral for each row of `edges`, which are the rising edges of its first panels.

    `integrand(owners, nodes)` gets a row of nodes for each panel, and the number of the integral that each
    panel belongs to. It works on `node_size` numbers for each node, which sets how many panels it gets.
    """
    owners, places = np.nonzero(np.diff(edges) > 0)
    left, right = edges[owners, places], edges[owners, places + 1]
    totals = np.zeros(len(edges))

    def coefficients(panels: Array) -> Array:
        half_width = (right[panels] - left[panels])[:, None] / 2
        values = integrand(owners[panels], left[panels, None] + half_width * (1 + _LOBATTO_NODES))
        return np.asarray(2 * half_width * values @ _TO_COEFFICIENTS)

    while len(owners):
        series = in_blocks(coefficients, np.arange(len(owners)), node_size * len(_LOBATTO_NODES))
        rough = abs(series[:, -2:]).sum(axis=1) > _ADAPTIVE_TOLERANCE
        totals += np.bincount(owners[~rough], series[~rough, 0], len(totals))
        owners, left, right = owners[rough], left[rough], right[rough]
        middle = (left + right) / 2
        owners, left, right = np.tile(owners, 2), np.append(left, middle), np.append(middle, right)
    return totals
