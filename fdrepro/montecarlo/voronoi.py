"""Poisson base stations and their Voronoi cells on a square torus, which has no edge.

Lengths are in units of 1 / sqrt(lambda), and points are complex numbers.
"""

import math
from dataclasses import dataclass

import numpy as np

from fdrepro.arrays import Array
from fdrepro.errors import RunError

# Copies of the stations this far outside the square almost always settle the cells inside it.
_MARGIN = 3.5


@dataclass(frozen=True)
class Layout:
    """Each cell is a fan of triangles (station, station + first, station + second), in order of owner."""

    side: float
    stations: Array
    owners: Array
    first: Array
    second: Array

    @classmethod
    def draw(cls, rng: np.random.Generator, mean_cells: float) -> "Layout":
        side = math.sqrt(mean_cells)
        stations = uniform_points(rng, rng.poisson(mean_cells), side)
        for margin in (_MARGIN, side):
            layout = cls(side, stations, *_fans(stations, side, margin))
            # A missed neighbour can only enlarge a cell, so the total area proves them all.
            if abs(layout.triangle_areas.sum() / mean_cells - 1) < 1e-9:
                return layout
        raise RunError("the Voronoi cells do not tile the window; try another seed")

    @property
    def triangle_areas(self) -> Array:
        return np.asarray(abs((self.first.conj() * self.second).imag) / 2)

    def terminal_offsets(self, rng: np.random.Generator, users: int) -> Array:
        """Cells x users points, uniform in each cell however small, relative to its station."""
        covered = np.append(0, np.cumsum(self.triangle_areas))
        bounds = np.searchsorted(self.owners, np.arange(len(self.stations) + 1))[:, None]
        pick, reach, across = rng.random((3, len(self.stations), users))
        target = covered[bounds[:-1]] + pick * np.diff(covered[bounds], axis=0)
        triangle = np.clip(np.searchsorted(covered, target) - 1, bounds[:-1], bounds[1:] - 1)
        return np.asarray(
            np.sqrt(reach) * (self.first[triangle] * across + self.second[triangle] * (1 - across))
        )

    def areas_between(self, receivers: Array, transmitters: Array) -> Array:
        """pi d^2 for each pair, the short way round the torus."""
        total = np.zeros((len(receivers), len(transmitters)))
        for here, there in ((receivers.real, transmitters.real), (receivers.imag, transmitters.imag)):
            gap = here[:, None] / self.side - there / self.side
            gap -= np.rint(gap)
            total += gap * gap
        total *= math.pi * self.side**2
        return total

    @property
    def horizon(self) -> float:
        """The area of the largest disc that does not meet itself round the torus."""
        return math.pi * self.side**2 / 4


def uniform_points(rng: np.random.Generator, count: int, side: float) -> Array:
    return np.asarray(side * rng.random((count, 2)).view(complex)[:, 0])


def _fans(stations: Array, side: float, margin: float) -> tuple[Array, Array, Array]:
    from scipy.spatial import Delaunay  # slow to import, and only this model needs it

    shifts = side * np.array([0, 1, -1, 1j, -1j, 1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])
    points = (shifts[:, None] + stations).ravel()
    centred = points - side * (0.5 + 0.5j)
    points = points[np.maximum(abs(centred.real), abs(centred.imag)) < side / 2 + margin]
    mesh = Delaunay(np.column_stack([points.real, points.imag]))

    a, b, c = points[mesh.simplices].T
    b, c = b - a, c - a
    centres = a + 1j * (b * abs(c) ** 2 - c * abs(b) ** 2) / (2 * (b.conj() * c).imag)
    # Simplices run anticlockwise, so about each corner the next one lies opposite the following corner.
    simplex, corner = np.nonzero(mesh.simplices < len(stations))
    order = np.argsort(mesh.simplices[simplex, corner], kind="stable")
    simplex, corner = simplex[order], corner[order]
    owners, following = mesh.simplices[simplex, corner], mesh.neighbors[simplex, (corner + 1) % 3]
    return owners, centres[simplex] - stations[owners], centres[following] - stations[owners]
