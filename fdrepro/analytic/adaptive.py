"""Adaptive quadrature finds the steps that a nearly constant SINR puts into the integrands of coverage."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from fdrepro.analytic.quadrature import in_blocks
from fdrepro.arrays import Array

# A panel is halved until its polynomial fits to this. Its integral is then better still.
TOLERANCE = 3e-7

# Lobatto nodes include the ends of a panel, so that no step can hide there.
_DEGREE = 11
_NODES = np.concatenate([[-1], legendre.legroots(legendre.legder([0] * _DEGREE + [1])).real, [1]])
_TO_COEFFICIENTS = np.linalg.inv(legendre.legvander(_NODES, _DEGREE)).T


def integrals(integrand: Callable[[Array, Array], Array], edges: Array, cost: int) -> Array:
    """Return one integral for each row of `edges`, which are the rising edges of its first panels.

    `integrand(owners, nodes)` gets a row of nodes for each panel, and the row of `edges` that owns it.
    It needs `cost` numbers for each node.
    """
    owners, places = np.nonzero(np.diff(edges) > 0)
    left, right = edges[owners, places], edges[owners, places + 1]
    totals = np.zeros(len(edges))

    def coefficients(panels: Array) -> Array:
        half_width = (right[panels] - left[panels])[:, None] / 2
        values = integrand(owners[panels], left[panels, None] + half_width * (1 + _NODES))
        return np.asarray(2 * half_width * values @ _TO_COEFFICIENTS)

    while len(owners):
        series = in_blocks(coefficients, np.arange(len(owners)), cost * len(_NODES))
        rough = abs(series[:, -2:]).sum(axis=1) > TOLERANCE
        totals += np.bincount(owners[~rough], series[~rough, 0], len(totals))
        owners, left, right = owners[rough], left[rough], right[rough]
        middle = (left + right) / 2
        owners, left, right = np.tile(owners, 2), np.append(left, middle), np.append(middle, right)
    return totals
