"""These are the m.g.f.s E exp(-z X) of Lemmas 3 and 4, in forms that stay finite with many antennas.

delta is 2 / beta, and an exponent is minus the logarithm of an m.g.f. The argument x of an m.g.f. or of an
exponent may be complex, with a positive real part.
"""

import math

import numpy as np
from scipy import special

from fdrepro.arrays import Array

# exp(-_NEGLIGIBLE) stands in for anything smaller, since arithmetic on subnormal numbers is slow.
_NEGLIGIBLE = 200.0
# Complex arguments occur only in coverage, whose tolerance is absolute, so they can be dropped sooner.
_NEGLIGIBLE_PROBABILITY = 35.0
# Below this, exp(-x) is 1 - x to the last digit.
_LINEAR = 1e-8
# Below this, exp(-x) is 1 - x to 1e-12.
_FIRST_ORDER = 1e-6


def decay(exponent: Array) -> Array:
    """Return exp(-exponent). Most exponents are tiny or huge, and these skip the slow exponential."""
    if np.iscomplexobj(exponent):
        return np.exp(
            -exponent, out=np.zeros_like(exponent), where=~(exponent.real > _NEGLIGIBLE_PROBABILITY)
        )
    result = np.maximum(1 - exponent, math.exp(-_NEGLIGIBLE))
    return np.asarray(np.exp(-exponent, out=result, where=(exponent > _LINEAR) & (exponent < _NEGLIGIBLE)))


def gamma_exponent(x: Array, shape: float) -> Array:
    """Return the exponent of a Gamma(shape, 1) gain, as in (19) and (24)."""
    return np.asarray(shape * np.log1p(x))


def signal_term(x: Array, order: float) -> Array:
    """Return one minus the m.g.f. of a signal of that diversity order, as it stands in (18) and (23)."""
    x = np.asarray(x)
    term = np.asarray(np.minimum(order * x, 1.0))
    # At very small and very large x, min(order x, 1) is already right to the last digit.
    between = (term > 1e-15) & (x < math.expm1(37 / order))
    term[between] = -np.expm1(-gamma_exponent(x[between], order))
    return term


def plane_constant(shape: float, delta: float) -> float:
    """Return Gamma(1 - delta) E[G^delta] for a Gamma(shape, 1) gain G, the constant of (21) and (26)."""
    return math.gamma(1 - delta) * float(special.poch(shape, delta))


def excluded_exponent(x: Array, shape: float, delta: float) -> Array:
    """Return the bracket of (D.7) over E^2, at x = z V E^-beta, for interferers beyond the distance E.

    (20) and (25) are exp(-pi density E^2 times this). The printed 2F1 overflows at massive-MIMO sizes, so
    this is the same function as an incomplete beta.
    """
    if np.iscomplexobj(x):
        return _complex_excluded_exponent(x, int(shape), delta)
    share = special.betainc(1 - delta, shape + delta, x / (1 + x))
    return np.asarray(plane_constant(shape, delta) * x**delta * share - signal_term(x, shape))


def _complex_excluded_exponent(x: Array, shape: int, delta: float) -> Array:
    """Raise the shape from one by a recurrence, since scipy has no complex incomplete beta function."""
    exponent = delta / (1 - delta) * x * special.hyp2f1(1, 1 - delta, 2 - delta, -x)
    for lower in range(1, shape):
        exponent += delta / lower * (exponent + 1 - (1 / (1 + x)) ** lower)
    return np.asarray(exponent)


def rician_mgf(x: Array, rician_k: float) -> Array:
    """Return the m.g.f. of the SI, (5) and (22), at x = z p Omega."""
    scattered = (1 + rician_k) / (1 + rician_k + x)
    if rician_k == 0:
        return scattered
    return np.asarray(scattered * decay(rician_k / (1 + rician_k) * x * scattered))


def limited_rician_mgf(x: Array, limit: Array, rician_k: float) -> Array:
    """Return E exp(-x min(H, limit)) for a Rician H of mean one, the SI of a terminal that follows (7).

    `limit` is a column, with one entry for each row of x.
    """
    if np.iscomplexobj(x):
        return _complex_limited_rician_mgf(x, limit, rician_k)
    at_limit = x * limit
    unlimited = rician_mgf(x, rician_k)
    # Weighting H by exp(-x H) leaves it Rician, with a weaker line of sight.
    threshold = (1 + rician_k) * limit + at_limit
    line_of_sight = rician_k * (1 + rician_k) / (1 + rician_k + x)
    margin = np.sqrt(threshold) - np.sqrt(line_of_sight)
    # The Marcum function is slow, so it is skipped where it is 0 or 1, or where its term is negligible.
    below = (margin > 0).astype(float)
    unsure = (at_limit > _FIRST_ORDER) & (unlimited > 1e-14) & (abs(margin) < 5.6)
    below[unsure] = special.chndtr(2 * threshold[unsure], 2, 2 * line_of_sight[unsure])
    above = rician_survival(limit, rician_k)
    mean = _rician_partial_mean(limit, rician_k) + limit * above
    limited = unlimited * below + decay(at_limit) * above
    return np.asarray(np.where(at_limit > _FIRST_ORDER, limited, 1 - x * mean))


def _complex_limited_rician_mgf(x: Array, limit: Array, rician_k: float) -> Array:
    """Sum a series, since scipy has no complex Marcum function.

    (1 + K) H is the time of arrival number J + 1 in a Poisson process, where J is Poisson with mean K.
    If I arrivals come before the limit, and I <= J, then H exceeds the limit by a Gamma time of shape
    J - I + 1. The law of J - I comes from its generating function by an FFT.
    """
    # A higher limit than this is almost never reached, and would only lengthen the series.
    arrivals = np.minimum((1 + rician_k) * limit, (math.sqrt(rician_k) + 6) ** 2)
    terms, most = (math.ceil(mean + 7 * math.sqrt(mean)) + 8 for mean in (rician_k, arrivals.max()))
    circle = np.exp(-2j * math.pi * np.fft.rfftfreq(2 * max(terms, most)))
    chances = np.fft.irfft(np.exp(rician_k * (circle - 1) + arrivals * (1 / circle - 1)))[:, :terms]
    one_arrival, excess = (1 + rician_k) / (1 + rician_k + x), np.zeros_like(x)
    for chance in chances.T[::-1]:
        excess += chance[:, None]
        excess *= one_arrival
    cut_off = decay(x * (arrivals / (1 + rician_k))) * (chances.sum(axis=1, keepdims=True) - excess)
    return np.asarray(rician_mgf(x, rician_k) + cut_off)


def _rician_partial_mean(h: Array, rician_k: float) -> Array:
    """Return E[H; H < h]."""
    _, b = _amplitudes(h, rician_k)
    scattered, direct = (special.chndtr(2 * b**2, freedom, 2 * rician_k) for freedom in (4, 6))
    return np.asarray((scattered + rician_k * direct) / (1 + rician_k))


def rician_pdf(h: Array, rician_k: float) -> Array:
    """Return the density (4) of the SI gain, for Omega = 1."""
    a, b = _amplitudes(h, rician_k)
    return np.asarray((1 + rician_k) * np.exp(-((a - b) ** 2)) * special.i0e(2 * a * b))


def rician_cdf(h: Array, rician_k: float) -> Array:
    """Return P(H < h) = 1 - Q_1(sqrt(2 K), sqrt(2 (1 + K) h)), accurately in the lower tail."""
    _, b = _amplitudes(h, rician_k)
    return np.asarray(special.chndtr(2 * b**2, 2, 2 * rician_k))


def rician_survival(h: Array, rician_k: float) -> Array:
    """Return P(H > h), accurately in the upper tail, through the symmetry of the Marcum function Q_1."""
    _, b = _amplitudes(h, rician_k)
    return np.asarray(special.chndtr(2 * rician_k, 2, 2 * b**2) + rician_pdf(h, rician_k) / (1 + rician_k))


def _amplitudes(h: Array, rician_k: float) -> tuple[float, Array]:
    """Return the line-of-sight amplitude and that of the gain h, capped where the density underflows."""
    a = math.sqrt(rician_k)
    return a, np.minimum(np.sqrt((1 + rician_k) * h), a + 28)


def bs_si_gamma(users: int, rician_k: float) -> tuple[float, float]:
    """Return the shape kappa and the scale theta of Remark 3, for Omega = 1."""
    direct, scattered = rician_k / (1 + rician_k), 1 / (1 + rician_k)
    scale = (users + 2) * direct**2 + 2 * direct * scattered + scattered**2
    return users / scale, scale
