"""Takes the luck of the layouts out of the network's estimates, by control variates.

A variate is a property of a layout whose mean is known to be zero, such as its surplus of stations. The
replicates are weighted so that each variate comes out at that mean, and the part of an error that the
variates explain is then gone.
"""

import math

import numpy as np

from fdrepro.arrays import Array
from fdrepro.montecarlo.network.layouts import Layout

VARIATES = 3


def poisson_variates(layout: Layout, cells: Array, serving: Array, weights: Array, by_cell: bool) -> Array:
    """Return the variates of a layout's trials, which lie in `cells` at the areas `serving`.

    They say whether the layout has many stations, whether these lie close together, and whether its links
    are short. Among n uniform points, the chance that none lies within an area a is (1 - a / window)^n.
    """
    count, window = len(layout.stations), layout.width * layout.height
    to_edges = 2 * layout.triangle_areas / abs(layout.second - layout.first)
    to_neighbour = 2 * np.minimum.reduceat(to_edges, np.searchsorted(layout.owners, np.arange(count)))
    exponentials = -(count - 1) * np.log1p(-math.pi * to_neighbour**2 / window)
    closeness = np.mean(np.log(exponentials)) + np.euler_gamma
    if by_cell:  # the law of the link is known for a point anywhere, so large cells must count more
        weights = weights * layout.cell_areas[cells] * count / window
    shortness = ((1 - serving / window) ** count - 0.5) * weights
    return np.array(np.broadcast_arrays((count - by_cell) / window - 1, closeness, shortness))
