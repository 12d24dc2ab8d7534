"""Means and standard errors from independent groups of trials."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fdrepro.arrays import Array, weighted_sum
from fdrepro.errors import RunError


@dataclass(frozen=True, slots=True)
class Estimate:
    value: float
    stderr: float
    groups: int  # independent ones behind the error


@dataclass(frozen=True)
class Moments:
    """Sums over groups of the vector v = (trials, summed rates...) and of its outer product.

    Trials of one group depend on each other (they share strata or a layout); groups do not.
    """

    groups: int
    sums: Array
    products: Array

    @classmethod
    def of(cls, sizes: Array, rates: Sequence[Array]) -> "Moments":
        """From rates by trial, in consecutive groups of the given sizes."""
        starts = np.cumsum(sizes) - sizes
        vectors = np.array([sizes, *(np.add.reduceat(rate, starts) for rate in rates)])
        return cls(len(sizes), vectors.sum(axis=1), np.einsum("ig,jg->ij", vectors, vectors))

    def __add__(self, other: "Moments") -> "Moments":
        return Moments(self.groups + other.groups, self.sums + other.sums, self.products + other.products)

    def flat(self) -> list[float]:
        return [self.groups, *self.sums.tolist(), *self.products.ravel().tolist()]

    @classmethod
    def from_flat(cls, numbers: Array) -> "Moments":
        size = math.isqrt(len(numbers))
        return cls(int(numbers[0]), numbers[1 : size + 1], numbers[size + 1 :].reshape(size, size))

    def stderr_along(self, gradient: Array) -> float:
        """Of a function of `sums` that their common scale does not change, by the delta method."""
        spread = float(weighted_sum(weighted_sum(self.products, gradient), gradient))
        return math.sqrt(max(spread, 0) * self.groups / (self.groups - 1))

    def ratio(self, above: Sequence[float], below: Sequence[float]) -> Estimate:
        """The ratio of two weighted sums of v's entries."""
        top, bottom = np.array(above, float), np.array(below, float)
        denominator = float(weighted_sum(self.sums, bottom))
        if denominator == 0:
            raise RunError("no trial had a half-duplex rate above zero, so a gain has no value; add trials")
        value = float(weighted_sum(self.sums, top)) / denominator
        return Estimate(value, self.stderr_along((top - value * bottom) / denominator), self.groups)
