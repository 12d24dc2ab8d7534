"""The m.g.f.s E exp(-z X) of Lemmas 3 and 4, in forms that stay finite for large arrays.

delta is 2 / beta. An exponent is minus the logarithm of an m.g.f.
"""

import math

import numpy as np
from scipy import special

from fdrepro.arrays import Array

# exp(-_NEGLIGIBLE) is below every tolerance, and far above the slow subnormal numbers.
_NEGLIGIBLE = 200.0
# Below this, exp(-x) is 1 - x to 1e-12.
_FIRST_ORDER = 1e-6


def decay(exponent: Array) -> Array:
    """exp(-exponent)."""
    result = np.minimum(exponent, _NEGLIGIBLE)
    result *= -1
    return np.asarray(np.exp(result, out=result))


def gamma_exponent(x: Array, shape: float) -> Array:
    """Of a Gamma(shape, 1) gain at x: (19) and (24)."""
    return np.asarray(shape * np.log1p(x))


def signal_term(x: Array, order: float) -> Array:
    """1 - M of a signal of that diversity order, as it stands in (18) and (23)."""
    return np.asarray(-np.expm1(-gamma_exponent(x, order)))


def plane_constant(shape: float, delta: float) -> float:
    """Gamma(1 - delta) E[G^delta] for G of Gamma(shape, 1): the constant of (21) and (26)."""
    return math.gamma(1 - delta) * float(special.poch(shape, delta))


def excluded_exponent(x: Array, shape: float, delta: float) -> Array:
    """The bracket of (D.7) over E^2, at x = z V E^-beta: (20) and (25) are exp(-pi density r^2 times this).

    The printed 2F1 overflows at massive-MIMO sizes; this is the same function as an incomplete beta.
    """
    share = special.betainc(1 - delta, shape + delta, x / (1 + x))
    return np.asarray(plane_constant(shape, delta) * x**delta * share - signal_term(x, shape))


def rician_mgf(x: Array, rician_k: float) -> Array:
    """(5) and (22), at x = z p Omega."""
    scattered = (1 + rician_k) / (1 + rician_k + x)
    if rician_k == 0:
        return scattered
    return np.asarray(scattered * decay(rician_k / (1 + rician_k) * x * scattered))


def limited_rician_mgf(x: Array, limit: Array, rician_k: float) -> Array:
    """E exp(-x min(H, limit)) for a Rician H of mean one: the SI of a terminal that follows (7)."""
    at_limit = x * limit
    unlimited = rician_mgf(x, rician_k)
    # Weighting H by exp(-x H) leaves it Rician, with a weaker line of sight.
    threshold = (1 + rician_k) * limit + at_limit
    line_of_sight = rician_k * (1 + rician_k) / (1 + rician_k + x)
    margin = np.sqrt(threshold) - np.sqrt(line_of_sight)
    # The Marcum function is slow, so it is called only where it is neither 0 nor 1 and counts.
    below = (margin > 0).astype(float)
    unsure = (at_limit > _FIRST_ORDER) & (unlimited > 1e-14) & (abs(margin) < 5.6)
    below[unsure] = special.chndtr(2 * threshold[unsure], 2, 2 * line_of_sight[unsure])
    above = rician_survival(limit, rician_k)
    mean = _rician_partial_mean(limit, rician_k) + limit * above
    limited = unlimited * below + decay(at_limit) * above
    return np.asarray(np.where(at_limit > _FIRST_ORDER, limited, 1 - x * mean))


def _rician_partial_mean(h: Array, rician_k: float) -> Array:
    """E[H; H < h]."""
    _, b = _amplitudes(h, rician_k)
    scattered, direct = (special.chndtr(2 * b**2, freedom, 2 * rician_k) for freedom in (4, 6))
    return np.asarray((scattered + rician_k * direct) / (1 + rician_k))


def rician_pdf(h: Array, rician_k: float) -> Array:
    """(4) for Omega = 1."""
    a, b = _amplitudes(h, rician_k)
    return np.asarray((1 + rician_k) * np.exp(-((a - b) ** 2)) * special.i0e(2 * a * b))


def rician_cdf(h: Array, rician_k: float) -> Array:
    """1 - Q_1(sqrt(2 K), sqrt(2 (1 + K) h)), accurate in the lower tail."""
    _, b = _amplitudes(h, rician_k)
    return np.asarray(special.chndtr(2 * b**2, 2, 2 * rician_k))


def rician_survival(h: Array, rician_k: float) -> Array:
    """Q_1(sqrt(2 K), sqrt(2 (1 + K) h)), accurate in the upper tail through Q_1's symmetry."""
    _, b = _amplitudes(h, rician_k)
    return np.asarray(special.chndtr(2 * rician_k, 2, 2 * b**2) + rician_pdf(h, rician_k) / (1 + rician_k))


def _amplitudes(h: Array, rician_k: float) -> tuple[float, Array]:
    a = math.sqrt(rician_k)
    return a, np.minimum(np.sqrt((1 + rician_k) * h), a + 28)  # beyond this the density underflows


def bs_si_gamma(users: int, rician_k: float) -> tuple[float, float]:
    """Remark 3's shape kappa and scale theta for Omega = 1."""
    direct, scattered = rician_k / (1 + rician_k), 1 / (1 + rician_k)
    scale = (users + 2) * direct**2 + 2 * direct * scattered + scattered**2
    return users / scale, scale
