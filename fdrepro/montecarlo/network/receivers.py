"""Gives the tuned simulator the path gains to the receivers of one layout's trials."""

import math
from dataclasses import dataclass

import numpy as np

from fdrepro.arrays import Array
from fdrepro.errors import RunError
from fdrepro.montecarlo.network.layouts import Layout

# Every terminal of this many nearest cells is simulated. In any other cell, one terminal counts U times.
NEAR_CELLS = 16

# A closer interferer is moved out to this area, whose path gain single precision can hold for every exponent.
# That happens in about one trial of a million.
_LEAST_AREA = 1e-6

# `_nearest` overwrites this many of an area's last bits with a cell's number.
_LEAST_BITS, _MOST_BITS = 10, 16


@dataclass(frozen=True)
class _Rows:
    """The reference terminals or their base stations, with a row for each."""

    points: Array  # on the layout's grid
    station_areas: Array  # pi lambda d^2 to every station, and infinity to the serving one
    near: Array  # the numbers of the nearest cells, of which its own is the first


@dataclass(frozen=True)
class TerminalPaths:
    """Path gains from the terminals: receivers x near cells x users, and receivers x cells for the others."""

    near_cells: Array
    near: Array
    far: Array

    def received(self, watts: Array, fading: Array) -> Array:
        """Return each receiver's sum, from the cells x users powers and fading gains."""
        unit = watts.max() or 1.0  # single precision could not hold every power
        marks = (watts / unit * fading).astype(np.float32)
        stand_ins = (watts[:, 0] / unit).astype(np.float32)
        near = np.einsum("rcu,rcu->r", self.near, marks.take(self.near_cells, axis=0))
        return np.asarray(
            unit * (near + watts.shape[1] * np.einsum("rc,c->r", self.far, stand_ins).astype(float))
        )


class Receivers:
    """The receivers of one layout's trials: each reference terminal, and its base station.

    A reference terminal takes the place of its cell's first terminal. `at_bs` chooses the base stations.
    """

    def __init__(self, layout: Layout, cells: Array, offsets: Array) -> None:
        self.layout, self.cells = layout, cells
        self.serving_areas: Array = math.pi * abs(offsets) ** 2
        self._stations = layout.grid_points(layout.stations)
        # Trials of one cell share their base station's interference.
        serving, self._row_of_trial = np.unique(cells, return_inverse=True)
        self._rows = {
            False: self._rows_at(layout.grid_points(layout.stations[cells] + offsets), cells),
            True: self._rows_at(self._stations[:, serving], serving),
        }

    def _rows_at(self, points: Array, own: Array) -> _Rows:
        areas = self.layout.areas_between(points[:, :, None], self._stations)
        areas[np.arange(len(own)), own] = np.inf
        return _Rows(points, areas, np.column_stack([own, _nearest(areas, NEAR_CELLS - 1)]))

    def by_trial(self, at_bs: bool, sums: Array) -> Array:
        return sums[self._row_of_trial] if at_bs else sums

    def station_paths(self, at_bs: bool, beta: float) -> Array:
        """Return the receivers x cells path gains from the base stations, with zero for the serving one."""
        return _path_gains(self._rows[at_bs].station_areas, beta)

    def terminal_paths(self, at_bs: bool, offsets: Array, beta: float) -> TerminalPaths:
        layout, rows = self.layout, self._rows[at_bs]
        terminals = layout.grid_points(layout.stations[:, None] + offsets)
        close = layout.areas_between(rows.points[..., None, None], terminals.take(rows.near, axis=1))
        near = _path_gains(close, beta)
        # The receive filter nulls the whole cell, but a terminal hears all its cell-mates.
        near[:, 0, : None if at_bs else 1] = 0
        far = _path_gains(layout.areas_between(rows.points[..., None], terminals[..., 0].copy()), beta)
        np.put_along_axis(far, rows.near, 0, axis=1)
        return TerminalPaths(rows.near, near, far)


def _nearest(areas: Array, count: int) -> Array:
    """Return the columns of each row's smallest areas, in rising order of their numbers.

    Positive floats sort as their bits do. With the column's number in the last bits, a plain partition also
    gives the columns, and is faster than `argpartition`.
    """
    cells = areas.shape[1]
    if not count < cells <= 2**_MOST_BITS:
        raise RunError(f"a layout needs from {count + 1} to {2**_MOST_BITS} stations, not {cells}")
    mask = 2 ** max((cells - 1).bit_length(), _LEAST_BITS) - 1
    numbered = areas.view(np.int32) & ~mask | np.arange(cells, dtype=np.int32)
    return np.asarray(np.sort(np.partition(numbered, count - 1, axis=1)[:, :count] & mask, axis=1))


def _path_gains(areas: Array, beta: float) -> Array:
    gains = np.maximum(areas, _LEAST_AREA)
    if beta == 4:
        return np.asarray(1 / (gains * gains))
    # In single precision, a logarithm and an exponential are several times faster than a power.
    return np.asarray(np.exp(np.log(gains) * (-beta / 2)))
