"""Gives the control variates of Poisson layouts, which `estimates.Calibration` uses.

A variate is a property of a layout whose mean is known to be zero, such as its surplus of stations. Two of
them rest on one fact: among n uniform points, none lies within an area a with the chance (1 - a / window)^n.
"""

import math

import numpy as np

from fdrepro.arrays import Array
from fdrepro.montecarlo.network.layouts import Layout

VARIATES = 3


def layout_variates(layout: Layout, has_typical_cell: bool) -> tuple[float, float]:
    """Return how far a layout's number of stations, and the gaps between neighbours, exceed their means."""
    count, window = len(layout.stations), layout.area
    to_edges = 2 * layout.triangle_areas / abs(layout.second - layout.first)
    to_neighbour = 2 * np.minimum.reduceat(to_edges, np.searchsorted(layout.owners, np.arange(count)))
    exponentials = -(count - 1) * np.log1p(-math.pi * to_neighbour**2 / window)
    return (count - has_typical_cell) / window - 1, float(np.mean(np.log(exponentials)) + np.euler_gamma)


def shortness(layout: Layout, cells: Array, serving: Array, weights: Array, by_cell: bool) -> Array:
    """Return how unusually short each trial's link is. The trials lie in `cells`, at the areas `serving`."""
    count, window = len(layout.stations), layout.area
    if by_cell:  # the law of the link is known for a point anywhere, so large cells must count more
        weights = weights * layout.cell_areas[cells] * count / window
    return np.asarray(((1 - serving / window) ** count - 0.5) * weights)
