"""Evaluates formulas as the arXiv text prints them where that is wrong, only to show the difference."""

import math
from collections.abc import Callable

import numpy as np
from scipy import integrate, special

from fdrepro.analytic import transforms
from fdrepro.closed_forms.numerics import meijer_g


def quadrature(integrand: Callable[[float], float], start: float = 0, stop: float = math.inf) -> float:
    return float(integrate.quad(integrand, start, stop, epsabs=0, epsrel=1e-10, limit=200)[0])


def power_atom(max_power: float, density: float, p0: float) -> float:
    """Return (12) at psi beta = 4."""
    return 1 - math.exp(-math.pi * density * math.sqrt(max_power / p0))


def uplink_cross_mgf(z: float, density: float, bs_power: float, users: int) -> float:
    """Return (26) at beta = 4."""
    constant = math.gamma(0.5) * math.gamma(users + 0.5) / (math.sqrt(users) * math.gamma(users))
    return math.exp(-math.pi * density * math.sqrt(z * bs_power / users) * constant)


def downlink_cross_mgf_without_si_limit(z: float, p0: float) -> float:
    """Return (31), which lacks the number of users."""
    return 1 / (1 + math.pi / 2 * math.sqrt(z * p0))


def downlink_cross_mgf_rayleigh(z: float, density: float, p0: float, si_ratio: float, users: int) -> float:
    """Return (29), with the Meijer-G parameters in the bottom row and its tildes read as hats."""
    first, xi_1 = downlink_cross_mgf_without_si_limit(z, p0), users * math.pi * density / math.sqrt(p0)
    y = si_ratio * (xi_1 / (2 * first)) ** 2
    return first + (meijer_g(1, y) - xi_1 * math.sqrt(si_ratio) / 2 * meijer_g(-0.5, y)) / math.sqrt(math.pi)


def siso_full_duplex_nats(upper_limit: float) -> float:
    """Return (40) at equal powers, integrated only up to a limit: it grows like 8 ln s."""

    def integrand(log_s: float) -> float:
        s = math.exp(log_s)
        a = s + math.atan2(1, s)
        return s * (4 * math.pi / (1 + s**2) + 8 * a) / (math.pi / 2 + a) ** 2

    return quadrature(integrand, -40, math.log(upper_limit))


def mimo_downlink_nats(tx_antennas: int, users: int) -> float:
    """Return the second fraction of (47), as one link's rate."""

    def integrand(s: float) -> float:
        x = np.array(s**-2)
        denominator = s * (1 + transforms.excluded_exponent(x, users, 0.5)) / users + math.pi / 2
        return float(2 * transforms.signal_term(x, tx_antennas - users + 1) / denominator)

    return quadrature(integrand)


def gamma_integral(n: float, order: float) -> float:
    """Return the right side of (C.2)."""
    return math.gamma((1 - n - order) / n) / n


def laguerre_integral(n: float, order: float) -> float:
    """Return the right side of (C.5), with L_m(x) = 1F1(-m; 1; x)."""
    return float(special.hyp1f1(n - order - 1, 1, 1)) * math.gamma(n - order - 1)


def polar_integral() -> float:
    """Return the right side of (E.3)."""
    sine_integral, cosine_integral = special.sici(1)
    return float(math.sin(1) * cosine_integral + math.pi / 2 - math.cos(1) * sine_integral) / 2
