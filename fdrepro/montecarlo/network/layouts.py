"""Lays out base stations and their Voronoi cells on a rectangular torus, which has no edge.

The torus is the *window*. Lengths are in units of 1 / sqrt(lambda), so it holds one station to a unit of area
on average. Points are complex numbers. A new choice of `bs_layout` is one entry of `LAYOUTS`, at the end.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import scipy  # it loads scipy.spatial, which is slow to import, on first use

from fdrepro.arrays import Array
from fdrepro.errors import RunError
from fdrepro.system.scenario import Scenario

WINDOW_CELLS = 120

# Copies of the stations this far outside the window nearly always settle the cells inside it.
_MARGIN = 2.6


@dataclass(frozen=True)
class Layout:
    """Stations with their cells.

    Each cell is a fan of triangles (station, station + first, station + second), in order of their owners.
    """

    width: float
    height: float
    stations: Array
    owners: Array
    first: Array
    second: Array

    @classmethod
    def draw(
        cls, rng: np.random.Generator, kind: str, has_typical_cell: bool = False, cells: int | None = None
    ) -> "Layout":
        """Draw a layout of the kind that `bs_layout` names. `LayoutKind` explains the other arguments."""
        return layout_kind(kind).draw(rng, cells or WINDOW_CELLS, has_typical_cell)

    @classmethod
    def around(cls, stations: Array, width: float, height: float) -> "Layout":
        """Return the layout of stations that lie between 0 and width + 1j height."""
        for margin in (_MARGIN, max(width, height)):
            layout = cls(width, height, stations, *_fans(stations, width, height, margin))
            # A missed neighbour can only enlarge a cell, so all are right if their areas fill the window.
            if abs(layout.triangle_areas.sum() / (width * height) - 1) < 1e-9:
                return layout
        raise RunError("the Voronoi cells do not tile the window; try another seed")

    @property
    def area(self) -> float:
        return self.width * self.height

    @cached_property
    def triangle_areas(self) -> Array:
        return np.asarray(abs((self.first.conj() * self.second).imag) / 2)

    @cached_property
    def cell_areas(self) -> Array:
        return np.bincount(self.owners, self.triangle_areas)

    def locate(self, around: Array, outwards: Array, by_cell: bool) -> tuple[Array, Array]:
        """Turn two uniform draws into a cell and an offset from its station that is uniform in that cell.

        `around` picks the cell and the direction. Cells are picked by their area, or equally if `by_cell`.
        """
        covered = np.append(
            0, np.cumsum(self.triangle_areas / (self.cell_areas[self.owners] if by_cell else 1))
        )
        place = np.interp(around * covered[-1], covered, np.arange(len(covered)))
        triangle = np.minimum(place.astype(int), len(self.owners) - 1)
        first, second = self.first[triangle], self.second[triangle]
        return self.owners[triangle], np.sqrt(outwards) * (first + (place - triangle) * (second - first))

    def terminal_offsets(self, rng: np.random.Generator, users: int) -> Array:
        """Return cells x users points, uniform in each cell however small, relative to its station."""
        cells = len(self.stations)
        around, outwards = rng.random((2, cells, users))
        return self.locate((np.arange(cells)[:, None] + around) / cells, outwards, by_cell=True)[1]

    def grid_points(self, points: Array) -> Array:
        """Return x and y as 32-bit integers across the torus, whose differences wrap round by themselves."""
        fractions = np.array([points.real / self.width, points.imag / self.height])
        return np.asarray((fractions * 2**32).astype(np.int64), np.int32)

    def areas_between(self, here: Array, there: Array) -> Array:
        """Return pi d^2 in single precision, the short way round, between grid points that broadcast."""
        x, y = ((here[axis] - there[axis]).astype(np.float32) for axis in (0, 1))
        x *= x
        y *= y
        if self.height != self.width:
            y *= (self.height / self.width) ** 2
        x += y
        x *= math.pi * (self.width / 2**32) ** 2
        return np.asarray(x)

    def beyond_window(self, beta: float) -> float:
        """Return the mean sum of t^(-beta/2) outside the window, by Campbell, for one transmitter a cell."""
        angles = (np.arange(2000) + 0.5) * math.pi / 4000
        edges = math.pi * np.minimum(self.width / np.cos(angles), self.height / np.sin(angles)) ** 2 / 4
        return float(np.mean(edges ** (1 - beta / 2)) / (beta / 2 - 1))


def _fans(stations: Array, width: float, height: float, margin: float) -> tuple[Array, Array, Array]:
    """Return each triangle's owner and its two outer corners, which are circumcentres of a Delaunay mesh."""
    shifts = np.array([x * width + 1j * y * height for x in (0, 1, -1) for y in (0, 1, -1)])
    points = (shifts[:, None] + stations).ravel()
    outside = np.maximum(abs(points.real - width / 2) - width / 2, abs(points.imag - height / 2) - height / 2)
    points = points[outside < margin]
    mesh = scipy.spatial.Delaunay(np.column_stack([points.real, points.imag]))

    # Simplices run anticlockwise, so about each corner the next one lies opposite the following corner.
    simplex, corner = np.nonzero(mesh.simplices < len(stations))
    order = np.argsort(mesh.simplices[simplex, corner], kind="stable")
    simplex, corner = simplex[order], corner[order]
    owners, following = mesh.simplices[simplex, corner], mesh.neighbors[simplex, (corner + 1) % 3]
    a, b, c = points[mesh.simplices].T
    b, c = b - a, c - a
    with np.errstate(all="ignore"):  # a lattice leaves flat simplices on the rim, where no cell uses them
        centres = a + 1j * (b * abs(c) ** 2 - c * abs(b) ** 2) / (2 * (b.conj() * c).imag)
    return owners, centres[simplex] - stations[owners], centres[following] - stations[owners]


def _poisson(rng: np.random.Generator, cells: int, has_typical_cell: bool) -> Layout:
    side, count = math.sqrt(cells), rng.poisson(cells) + has_typical_cell
    return Layout.around(side * rng.random((count, 2)).view(complex)[:, 0], side, side)


def _poisson_link_law(area: Array) -> Array:
    """This has no closed form. The cubic is a fit to 700,000 cells, and meets two moments to 0.1 %."""
    return np.asarray(1 / np.polyval((-0.03536, 0.20845, 0.21718, 0.69357), np.minimum(np.sqrt(area), 4)))


@cache
def _hexagonal(cells: int) -> Layout:
    """Return a triangular lattice of about that many stations, whose rows are even so that it wraps."""
    spacing = math.sqrt(2 / math.sqrt(3))
    columns = round(math.sqrt(cells) / spacing)
    rows = 2 * round(cells / columns / 2)
    column, row = (axis.ravel() for axis in np.meshgrid(np.arange(columns), np.arange(rows)))
    stations = spacing * (column + row % 2 / 2) + 1j * row / spacing
    return Layout.around(stations, columns * spacing, rows / spacing)


def _hexagonal_link_law(area: Array) -> Array:
    inscribed = math.pi / (2 * math.sqrt(3))
    outside_cell = 6 / math.pi * np.arccos(np.sqrt(inscribed / np.maximum(area, inscribed)))
    return np.asarray(np.maximum(1 - outside_cell, 0) * np.exp(area))


@dataclass(frozen=True)
class LayoutKind:
    """All that is known of one choice of `bs_layout`. Only `draw` is needed."""

    # It gets a generator, about how many stations to place, and `has_typical_cell`, which is true for an
    # average over users. A Poisson layout then needs one more station, for a cell picked at random to be a
    # typical one. A grid can ignore that.
    draw: Callable[[np.random.Generator, int, bool], Layout]
    # The density of pi lambda d^2 among the scheduled terminals, over the exponential density. Only the tuned
    # simulator needs it.
    link_law_ratio: Callable[[Array], Array] | None = None
    is_poisson: bool = False  # the control variates have known means only then


# These two bracket real sites. In a separate simulation with 3GPP's macro-cell path loss, 100 Orange sites
# around each of five French places (ARCEP, 2018) had gains of 1.11 to 1.28, each between those of the two.
LAYOUTS = {
    "poisson": LayoutKind(_poisson, _poisson_link_law, is_poisson=True),
    "hexagonal": LayoutKind(lambda rng, cells, _: _hexagonal(cells), _hexagonal_link_law),
}


def layout_kind(name: str) -> LayoutKind:
    if name not in LAYOUTS:
        raise RunError(f"bs_layout: {name} has no entry in LAYOUTS, in montecarlo/network/layouts.py")
    return LAYOUTS[name]


def unit_metres(scenario: Scenario) -> float:
    """Return a layout's unit of length, 1 / sqrt(lambda), in metres."""
    return 1000 / math.sqrt(scenario.bs_density_per_km2)


def counts_cells_equally(scenario: Scenario) -> bool:
    """Say whether the reference terminal's cell is any cell, and not one picked by its size."""
    return {"area": False, "users": True}[scenario.average_over]
