"""Coverage is a weighted sum of a few complex values of the m.g.f. that the theorems integrate.

Write the SINR as G / W, where the signal gain G is Gamma(D, 1). Then G > T W exactly if a Poisson count of
mean T W stays below D, and that count has the generating function M_W(T (1 - w)). Cauchy's integral on a
circle inside |w| = 1 recovers the probability, and Euler summation cuts the sum short (Abate and Whitt,
Operations Research Letters 12(4), 1992).
"""

import math

import numpy as np
from scipy import special

from fdrepro.arrays import Array, weighted_sum

# The circle's radius leaves an aliasing error of exp(-_DAMPING), and magnifies rounding by its root.
_DAMPING = 18.0
# The terms fade out over this many places.
_EULER_TERMS = 20


class Inversion:
    """An inversion turns the m.g.f. of W at T times `rays` into P(G > T W), for a Gamma(order, 1) gain G.

    It has enough terms to be within 1e-7 for every constant W, and so it is for every law of W.
    """

    def __init__(self, order: int) -> None:
        # The terms of a constant W near D / T do not alternate. They must die out before the fading starts.
        whole_terms = math.ceil(1.75 * math.sqrt(order))
        k = np.arange(min(order, whole_terms + _EULER_TERMS) + 1)
        shares = np.where((k == 0) | (k == order), 0.5, 1.0)  # the other terms stand for their conjugates too
        if k[-1] < order:
            shares[-_EULER_TERMS:] = special.bdtrc(np.arange(_EULER_TERMS), _EULER_TERMS, 0.5)
        log_w = (1j * math.pi * k - _DAMPING / 2) / order
        self.rays: Array = -np.expm1(log_w)
        weights = shares * (-1.0) ** k * np.exp(log_w) / self.rays
        self._weights = weights / weights.real.sum()  # W = 0 is always covered

    def coverage(self, mgf: Array) -> Array:
        """Return the coverage, given the m.g.f. with one ray at each place of its last axis."""
        return weighted_sum(mgf, self._weights).real
