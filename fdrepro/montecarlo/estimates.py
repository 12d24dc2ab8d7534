"""Holds simulated values, and finds their standard errors from the spread between replicates."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from fdrepro.arrays import Array, weighted_sum

# A fit of the control variates to fewer replicates than this would add more noise than it removes.
_LEAST_REPLICATES_TO_FIT = 32
FALSE_ALARM_RATE = 0.001


def limit(comparisons: int, replicates: int) -> float:
    """Return the gap in standard errors that chance passes in one run of 1000, by Bonferroni and Student."""
    return -float(stdtrit(replicates - 1, FALSE_ALARM_RATE / 2 / comparisons))


@dataclass(frozen=True, slots=True)
class Estimate:
    """A simulated value and its standard error."""

    value: float
    stderr: float
    replicates: int  # The more replicates the error was found from, the better it is known.
    step: float = 0.0  # One trial changes a coverage or an edge rate by this much. A mean leaves it at zero.


@dataclass(frozen=True, slots=True)
class Replicated:
    """A simulated value, with its deviations: how far each replicate pulls the value up or down.

    All scenarios of a run share their draws, so their errors are correlated. A sum or a ratio of two values
    therefore combines their deviations replicate by replicate, to first order. This is the delta method.
    """

    value: float
    deviations: Array  # There is one for each replicate, and they add up to zero.
    step: float = 0.0  # This is as in `Estimate`.
    is_probability: bool = False

    @classmethod
    def mean(cls, sums: Array, weights: Array) -> "Replicated":
        """Return the weighted mean, from each replicate's weighted sum and its sum of weights."""
        total = weights.sum()
        value = float(sums.sum() / total)
        return cls(value, (sums - value * weights) / total)

    @classmethod
    def probability(cls, sums: Array, weights: Array, trials: int) -> "Replicated":
        """Return the chance of an event, from each replicate's weight of it and its sum of weights."""
        return replace(cls.mean(sums, weights), step=1 / trials, is_probability=True)

    def __add__(self, other: "Replicated") -> "Replicated":
        return Replicated(
            self.value + other.value, self.deviations + other.deviations, max(self.step, other.step)
        )

    def __mul__(self, factor: float) -> "Replicated":
        if factor == 1:
            return self
        return Replicated(factor * self.value, factor * self.deviations, abs(factor) * self.step)

    def __truediv__(self, other: "Replicated") -> "Replicated":
        ratio = self.value / other.value
        deviations = (self.deviations - ratio * other.deviations) / other.value
        return Replicated(ratio, deviations, self.step / abs(other.value))

    def estimate(self) -> Estimate:
        """Return the value with its standard error, which the sum of the squared deviations gives."""
        count = len(self.deviations)
        stderr = math.sqrt(float(weighted_sum(self.deviations, self.deviations)) * count / (count - 1))
        # If the error comes from under ten trials, all replicates may agree by chance, so one trial's worth
        # is added. That happens near a probability of 0 or 1, and in a ratio of two nearly equal percentiles.
        if self.is_probability:
            has_few_trials = min(self.value, 1 - self.value) <= 3 * stderr
        else:
            has_few_trials = stderr < 3 * self.step
        if has_few_trials:
            stderr = math.hypot(stderr, self.step)
        return Estimate(self.value, stderr, count, self.step)


@dataclass(frozen=True)
class Calibration:
    """Weights for the replicates that bring each control variate to its known mean of zero.

    A replicate's sums are multiplied by its entry in `factors`, which equals a linear regression on the
    variates. The orthonormal columns of `basis` span the centred variates, with a row for each replicate.
    """

    factors: Array
    basis: Array

    @classmethod
    def of(cls, sums: Array) -> "Calibration":
        """Fit the factors to the variates' sums, given as replicates x variates.

        With no variates or too few replicates, every factor is one.
        """
        if len(sums) < _LEAST_REPLICATES_TO_FIT or not sums.any():
            return cls(np.ones(len(sums)), sums[:, :0])
        sums = sums[:, sums.any(axis=0)]  # a simulator leaves a variate that it lacks at zero
        basis, triangle = np.linalg.qr(sums - sums.mean(axis=0))
        factors = 1 - basis @ np.linalg.solve(triangle.T, sums.sum(axis=0))
        # The factors are kept positive, so that a coverage stays between 0 and 1.
        return cls(np.maximum(factors, 0.1), basis)

    def residual(self, estimate: Replicated) -> Replicated:
        """Return the estimate with only the part of its deviations that the variates do not explain.

        That part is scaled up, because each fitted variate uses up one degree of freedom.
        """
        count, fitted = self.basis.shape
        if not fitted:
            return estimate
        deviations = estimate.deviations / self.factors
        left = (deviations - self.basis @ (deviations @ self.basis)) * self.factors
        return replace(estimate, deviations=left * math.sqrt((count - 1) / (count - fitted - 1)))
