"""Holds one layout with the reference terminals of its trials, and the path gains to their receivers."""

import math
from dataclasses import dataclass

import numpy as np

from fdrepro.arrays import Array
from fdrepro.montecarlo.network.layouts import Layout

# Every terminal of this many nearest cells counts by itself. In any other cell, one stands for all.
NEAR_CELLS = 16

# Single precision can hold the path gain of this area for every exponent. An interferer lies closer in
# about one trial of a million.
_LEAST_AREA = 1e-6


@dataclass(frozen=True)
class Listeners:
    """Receivers of one kind, with a row for each. A receiver's own cell is the first of its near ones."""

    points: Array  # on the layout's grid
    station_areas: Array
    near: Array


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


class Site:
    """A layout in which each trial's reference terminal takes the place of its cell's first terminal."""

    def __init__(self, layout: Layout, cells: Array, offsets: Array) -> None:
        self.layout, self.cells = layout, cells
        self.serving_areas: Array = math.pi * abs(offsets) ** 2
        self._stations = layout.grid_points(layout.stations)
        # Trials of one cell share their base station's interference.
        serving, self._row_of_trial = np.unique(cells, return_inverse=True)
        self._listeners = {
            False: self._listen(layout.grid_points(layout.stations[cells] + offsets), cells),
            True: self._listen(self._stations[:, serving], serving),
        }

    def _listen(self, points: Array, own: Array) -> Listeners:
        areas = self.layout.areas_between(points[:, :, None], self._stations)
        areas[np.arange(len(own)), own] = np.inf
        # With the cell's number in its lowest bits, a partition of the areas also gives their cells.
        keyed = areas.view(np.int32) & ~1023 | np.arange(areas.shape[1], dtype=np.int32)
        others = np.sort(np.partition(keyed, NEAR_CELLS - 2, axis=1)[:, : NEAR_CELLS - 1] & 1023, axis=1)
        return Listeners(points, areas, np.column_stack([own, others]))

    def by_trial(self, at_bs: bool, sums: Array) -> Array:
        return sums[self._row_of_trial] if at_bs else sums

    def station_paths(self, at_bs: bool, beta: float) -> Array:
        """Return the receivers x cells path gains from the base stations, with zero for the serving one."""
        return _path_gains(self._listeners[at_bs].station_areas, beta)

    def terminal_paths(self, at_bs: bool, offsets: Array, beta: float) -> TerminalPaths:
        layout, listeners = self.layout, self._listeners[at_bs]
        terminals = layout.grid_points(layout.stations[:, None] + offsets)
        close = layout.areas_between(
            listeners.points[..., None, None], terminals.take(listeners.near, axis=1)
        )
        near = _path_gains(close, beta)
        # The receive filter nulls the whole cell, but a terminal hears all its cell-mates.
        near[:, 0, : None if at_bs else 1] = 0
        far = _path_gains(layout.areas_between(listeners.points[..., None], terminals[..., 0].copy()), beta)
        np.put_along_axis(far, listeners.near, 0, axis=1)
        return TerminalPaths(listeners.near, near, far)


def _path_gains(areas: Array, beta: float) -> Array:
    gains = np.maximum(areas, _LEAST_AREA)
    if beta == 4:
        return np.asarray(1 / (gains * gains))
    # In single precision these two are several times faster than a power.
    return np.asarray(np.exp(np.log(gains) * (-beta / 2)))
