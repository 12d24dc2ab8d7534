"""Single antennas with no noise and beta = 4: Lemmas 5 to 7. Rates are in bit/s/Hz.

Averages over the power are the `paper` model's: one draw that all terminals share.
"""

import math

import numpy as np
from scipy import special

from fdrepro.arrays import Array
from fdrepro.closed_forms.numerics import formula, integral_in_log
from fdrepro.closed_forms.power import power_law
from fdrepro.errors import InputError

# The p_d / p_u between which (42) has a value are this and its reciprocal.
LARGEST_BOUNDED_RATIO = (8 / math.pi - 1) ** 2

_LOG_STEP = 0.25
_EXPONENTIAL = np.exp(np.arange(-70, 4, _LOG_STEP))
_EXPONENTIAL_MASSES = _LOG_STEP * _EXPONENTIAL * np.exp(-_EXPONENTIAL)


def _si_factor(a: Array) -> Array:
    """a times the bracket of (34), which tends to one. For large a its terms cancel, so a series."""
    sine_integral, cosine_integral = special.sici(a)
    exact = a * (np.sin(a) * cosine_integral + np.cos(a) * (math.pi / 2 - sine_integral))
    series = np.polynomial.polynomial.polyval(a**-2.0, [(-1) ** n * math.factorial(2 * n) for n in range(8)])
    return np.asarray(np.where(a < 50, exact, series))


def _link_rate(omega: Array, masses: Array, si_scale: float = math.inf) -> float:
    """(34) or (35), over the power ratios `omega`. `si_scale` is pi lambda / sqrt(Omega)."""

    def integrand(s: Array) -> Array:
        denominator = math.pi / 2 / np.sqrt(omega) + (s + np.arctan2(1, s))[:, None]
        si = _si_factor(si_scale * np.sqrt(omega) * denominator) if si_scale < math.inf else 1
        return np.asarray(2 * s / (1 + s**2) * ((si / denominator) @ masses))

    return integral_in_log(integrand, -32, 32) / math.log(2)


def _both_links(ratios: Array, masses: Array, si_scale: float = math.inf) -> tuple[float, float]:
    """`ratios` are p_d / p."""
    return _link_rate(ratios, masses, si_scale), _link_rate(1 / ratios, masses, si_scale)


@formula
def siso_rates(
    density: float,
    bs_power: float,
    max_power: float,
    p0: float = math.inf,
    si_ratio: float = math.inf,
    attenuation: float = 0.0,
    compensation: float = 1.0,
) -> tuple[float, float]:
    """(34), and (35) at `attenuation` 0: downlink and uplink for K = 0. The defaults fix the power."""
    if max_power == math.inf:
        raise InputError("max_power must be finite; (36) to (39) are the forms without a cap")
    rule = power_law(density, p0, si_ratio, max_power, 0, 4 * compensation).rule
    si_scale = math.pi * density / math.sqrt(attenuation) if attenuation else math.inf
    return _both_links(bs_power / rule.powers, rule.masses, si_scale)


@formula
def siso_rates_uncompensated(bs_power: float, si_ratio: float) -> tuple[float, float]:
    """(36) and (37): (35) with no cap and p0 infinite.

    Their brackets overflow and cancel, so each is taken as the average over H that it stands for.
    """
    return _both_links(bs_power * _EXPONENTIAL / si_ratio, _EXPONENTIAL_MASSES)


@formula
def siso_rates_without_si_limit(density: float, bs_power: float, p0: float) -> tuple[float, float]:
    """(38) and (39): (35) with no cap, I_SI infinite and psi = 1, as averages over pi lambda d^2."""
    return _both_links(bs_power / p0 * (math.pi * density / _EXPONENTIAL) ** 2, _EXPONENTIAL_MASSES)


@formula
def siso_two_slot_rates(power_ratio: float) -> tuple[float, float]:
    """(40), corrected, and (41): full and half duplex over two slots, at p_d / p_u and with no SI."""
    full = 2 * sum(_both_links(np.array([power_ratio]), np.ones(1)))
    return full, 2 * _link_rate(np.array([math.inf]), np.ones(1))


@formula
def siso_gain(power_ratio: float) -> float:
    """(40) over (41)."""
    full, half = siso_two_slot_rates(power_ratio)
    return float(full / half)


@formula
def siso_psi(alpha: float) -> float:
    """(44), in nats."""
    root = math.sqrt(alpha)
    # With arccot = pi/2 - arctan the constant terms cancel on paper, not in floating point.
    angles = math.pi * root * (7 - alpha) - (1 + alpha) * (5 - alpha) * math.atan(root)
    numerator = angles + (1 + alpha) * root * math.log((1 + alpha) / 4)
    return numerator * (1 + alpha) / (root * (25 - 6 * alpha + alpha**2))


@formula
def siso_two_slot_bounds(power_ratio: float) -> tuple[float, float]:
    """(42) and (43), which are lower bounds on (40) and (41)."""
    roots = math.sqrt(power_ratio), 1 / math.sqrt(power_ratio)
    alphas = [8 / (math.pi * (1 + root)) - 1 for root in roots]
    if min(alphas) <= 0:
        most = LARGEST_BOUNDED_RATIO
        raise InputError(
            f"power_ratio must be between {1 / most:.4f} and {most:.4f} for (42), not {power_ratio:g}"
        )
    return 2 * sum(map(siso_psi, alphas)) / math.log(2), 2 * siso_psi(8 / math.pi - 1) / math.log(2)


@formula
def siso_gain_bounded(power_ratio: float) -> float:
    """(45). As a ratio of two lower bounds it bounds nothing."""
    full, half = siso_two_slot_bounds(power_ratio)
    return float(full / half)


def siso_optimum() -> tuple[float, float]:
    """(46), Lemma 7: the best p_d / p_u, and (45) there."""
    return 1.0, siso_gain_bounded(1.0)
