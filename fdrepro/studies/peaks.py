"""Finds the largest value of a function over a box, be its values exact or noisy.

Each search starts from a grid. A grid of integers stands for a count.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TypeAlias

import numpy as np
import scipy  # it loads scipy.optimize and scipy.ndimage, which are slow to import, on first use

from fdrepro.arrays import Array
from fdrepro.montecarlo.estimates import Estimate
from fdrepro.workers.progress import with_progress

Setting: TypeAlias = tuple[float, ...]

_MOST_STARTS = 5
_ZOOMS = 2
_ZOOM_POINTS = {1: 25, 2: 13}  # along each axis, by the number of axes


@dataclass(frozen=True)
class Peak:
    """The best setting, the values on the first grid, and each axis's range of settings that are as good."""

    best: Setting
    values: Array
    as_good: list[tuple[float, float]]


def _settings(grids: Sequence[Array]) -> list[Setting]:
    return list(product(*(grid.tolist() for grid in grids)))


def exact_peak(function: Callable[[Setting], float], grids: Sequence[Array]) -> Peak:
    """Climb from the highest local maxima of the grid."""
    values = np.reshape([*map(function, with_progress(_settings(grids)))], [len(grid) for grid in grids])
    is_peak = values == scipy.ndimage.maximum_filter(values, size=3, mode="nearest")
    starts = sorted(map(tuple, np.argwhere(is_peak).tolist()), key=lambda index: -values[index])
    candidates: list[Setting] = []
    for index in starts[:_MOST_STARTS]:
        start = tuple(grid[i].item() for grid, i in zip(grids, index, strict=True))
        if isinstance(start[0], int):
            neighbours = grids[0][max(index[0] - 1, 0) : index[0] + 2].tolist()
            candidates += [_climb_counts(function, neighbours[0], neighbours[-1]), start]
        else:
            candidates += [start, _climb(function, start, grids, float(abs(values).max()) or 1.0)]
    best = max(candidates, key=function)
    return Peak(best, values, [(x, x) for x in best])


def _climb_counts(function: Callable[[Setting], float], left: int, right: int) -> Setting:
    while left < right:
        middle = (left + right) // 2
        left, right = (middle + 1, right) if function((middle,)) < function((middle + 1,)) else (left, middle)
    return (left,)


def _climb(
    function: Callable[[Setting], float], start: Setting, grids: Sequence[Array], scale: float
) -> Setting:
    found = scipy.optimize.minimize(
        lambda setting: -function(tuple(setting)) / scale,
        start,
        method="L-BFGS-B",
        jac="3-point",
        bounds=[(grid[0], grid[-1]) for grid in grids],
        options={"ftol": 1e-13, "gtol": 1e-9, "finite_diff_rel_step": 1e-3},
    )
    return tuple(found.x.tolist())


def noisy_peak(estimate: Callable[[Sequence[Setting]], list[Estimate]], grids: Sequence[Array]) -> Peak:
    """Lay ever finer grids over the settings that lie within one standard error of the best so far."""
    known = dict(zip(_settings(grids), estimate(_settings(grids)), strict=True))
    values = np.reshape([e.value for e in known.values()], [len(grid) for grid in grids])
    for zooms_left in range(_ZOOMS, -1, -1):
        best = max(known, key=lambda setting: known[setting].value)
        good = [s for s, e in known.items() if e.value >= known[best].value - known[best].stderr]
        as_good = [(min(along), max(along)) for along in zip(*good, strict=True)]
        grids = [
            _zoomed(grid, *ends, _ZOOM_POINTS[len(grids)]) for grid, ends in zip(grids, as_good, strict=True)
        ]
        if zooms_left and (wanted := [setting for setting in _settings(grids) if setting not in known]):
            known.update(zip(wanted, estimate(wanted), strict=True))
    return Peak(best, values, as_good)


def _zoomed(grid: Array, low: float, high: float, points: int) -> Array:
    """Return a grid from the old one's last point below `low` to its first above `high`."""
    below, above = grid[grid < low], grid[grid > high]
    finer = np.linspace(below[-1] if len(below) else low, above[0] if len(above) else high, points)
    return np.unique(finer.round().astype(int) if grid.dtype.kind == "i" else finer)
