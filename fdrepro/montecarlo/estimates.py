"""Holds simulated values with their standard errors."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fdrepro.arrays import Array, weighted_sum

_LEAST_REPLICATES = 32


@dataclass(frozen=True, slots=True)
class Estimate:
    """A simulated value and its standard error."""

    value: float
    stderr: float
    replicates: int  # the independent parts of the run, which say how well the error itself is known
    step: float = 0.0  # for a probability, what one trial adds to it


@dataclass(frozen=True, slots=True)
class Replicated:
    """A simulated value, with each replicate's part in its error.

    All scenarios of a run share their draws, so their errors are correlated. Sums and ratios of these values
    carry the parts along, which is the delta method, and so they get the right errors.
    """

    value: float
    deviations: Array  # they add up to zero
    step: float = 0.0

    @classmethod
    def mean(cls, sums: Array, weights: Array, step: float = 0.0) -> "Replicated":
        """Return the weighted mean, from each replicate's weighted sum and its sum of weights."""
        total = weights.sum()
        value = float(sums.sum() / total)
        return cls(value, (sums - value * weights) / total, step)

    def __add__(self, other: "Replicated") -> "Replicated":
        return Replicated(self.value + other.value, self.deviations + other.deviations)

    def __mul__(self, factor: float) -> "Replicated":
        return self if factor == 1 else Replicated(factor * self.value, factor * self.deviations)

    def __truediv__(self, other: "Replicated") -> "Replicated":
        ratio = self.value / other.value
        return Replicated(ratio, (self.deviations - ratio * other.deviations) / other.value)

    def estimate(self) -> Estimate:
        count = len(self.deviations)
        stderr = math.sqrt(float(weighted_sum(self.deviations, self.deviations)) * count / (count - 1))
        # Where few trials or none saw the event, or its opposite, their spread says too little.
        if self.step and min(self.value, 1 - self.value) <= 3 * stderr:
            stderr = math.hypot(stderr, self.step)
        return Estimate(self.value, stderr, count, self.step)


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
