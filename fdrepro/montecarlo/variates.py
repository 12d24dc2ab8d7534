"""Takes the luck of the layouts out of the network's estimates, by control variates.

A variate is a property of a layout whose mean is known to be zero, such as its surplus of stations. The
replicates are weighted so that each variate comes out at that mean, and the part of an error that the
variates explain is then gone.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from fdrepro.arrays import Array
from fdrepro.montecarlo.estimates import Replicated
from fdrepro.montecarlo.voronoi import Layout

VARIATES = 3
_LEAST_REPLICATES = 32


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


@dataclass(frozen=True)
class Calibration:
    """A factor for each replicate, and an orthonormal basis of what the variates can explain."""

    factors: Array
    basis: Array

    @classmethod
    def of(cls, sums: Array) -> "Calibration":
        """Fit to the replicates x variates sums. Too few replicates, or no variate, leave all as it is."""
        if len(sums) < _LEAST_REPLICATES or not sums.any():
            return cls(np.ones(len(sums)), sums[:, :0])
        basis, triangle = np.linalg.qr(sums - sums.mean(axis=0))
        factors = 1 - basis @ np.linalg.solve(triangle.T, sums.sum(axis=0))
        return cls(np.maximum(factors, 0.1), basis)

    def residual(self, estimate: Replicated) -> Replicated:
        """Remove what the variates explain from an error, and add what fitting them has cost."""
        count, fitted = self.basis.shape
        if not fitted:
            return estimate
        deviations = estimate.deviations / self.factors
        left = (deviations - self.basis @ (deviations @ self.basis)) * self.factors
        return replace(estimate, deviations=left * math.sqrt((count - 1) / (count - fitted - 1)))
