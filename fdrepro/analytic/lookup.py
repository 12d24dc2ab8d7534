"""A look-up table lets all the thresholds of a link share the slow averages over the power."""

from collections.abc import Callable

import numpy as np

from fdrepro.arrays import Array

_PAGE = 16
# Interpolation takes the polynomial through these neighbours of a cell's left edge.
_NEIGHBOURS = np.arange(-4, 6)
_TO_WEIGHTS = np.linalg.inv(np.vander(_NEIGHBOURS - 0.5))


class Lookup:
    """A table holds a function at exp(n step) for whole numbers n, and computes a page when it is needed."""

    def __init__(self, function: Callable[[Array], Array], step: float) -> None:
        self.step = step
        self._function = function
        self._pages: dict[int, Array] = {}

    def at(self, places: Array) -> Array:
        """Return the entries at these values of n."""
        first, last = places.min() // _PAGE, places.max() // _PAGE
        entries = np.concatenate([self._page(number) for number in range(first, last + 1)])
        return np.asarray(entries[places - first * _PAGE])

    def interpolate(self, arguments: Array) -> Array:
        """Return a function that has a row of values for each argument, at any positive arguments."""
        cells, fractions = np.divmod(np.log(arguments) / self.step, 1)
        weights = np.vander(fractions - 0.5, len(_NEIGHBOURS)) @ _TO_WEIGHTS
        return np.asarray(np.einsum("ij,ijk->ik", weights, self.at(cells.astype(int)[:, None] + _NEIGHBOURS)))

    def _page(self, number: int) -> Array:
        if number not in self._pages:
            self._pages[number] = self._function(np.exp(self.step * (number * _PAGE + np.arange(_PAGE))))
        return self._pages[number]
