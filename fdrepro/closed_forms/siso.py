"""Lemmas 5 to 7 treat single antennas with no noise and beta = 4.

Averages over the power are those of the `paper` model, with one draw that all terminals share.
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
    """Return a times the bracket of (34). For large a its terms cancel, so a series takes over."""
    sine_integral, cosine_integral = special.sici(a)
    exact = a * (np.sin(a) * cosine_integral + np.cos(a) * (math.pi / 2 - sine_integral))
    series = np.polynomial.polynomial.polyval(a**-2.0, [(-1) ** n * math.factorial(2 * n) for n in range(8)])
    return np.asarray(np.where(a < 50, exact, series))


def _link_rate(omega: Array, masses: Array, si_scale: float = math.inf) -> float:
    """Average (34) or (35) over the power ratios `omega`. `si_scale` is pi lambda / sqrt(Omega)."""

    def integrand(s: Array) -> Array:
        denominator = math.pi / 2 / np.sqrt(omega) + (s + np.arctan2(1, s))[:, None]
        si = _si_factor(si_scale * np.sqrt(omega) * denominator) if si_scale < math.inf else 1
        return np.asarray(2 * s / (1 + s**2) * ((si / denominator) @ masses))

    return integral_in_log(integrand, -32, 32) / math.log(2)


def _both_links(ratios: Array, masses: Array, si_scale: float = math.inf) -> tuple[float, float]:
    """Return the downlink and uplink rates, averaged over the `ratios` p_d / p."""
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
    """Return the rates (34) of Lemma 5, for single antennas, no noise and beta = 4, with K = 0.

    With no SI they are (35). The defaults fix the terminal's power at its cap.

    Parameters
    ----------
    density : float or array_like
        The density of base stations lambda, per square metre.
    bs_power : float or array_like
        The power p_d of a base station in watts.
    max_power : float or array_like
        The terminal's power cap p_u in watts. It must be finite.
    p0 : float or array_like, optional
        The power-control target p_0 in watts. Infinity drops this term of (7).
    si_ratio : float or array_like, optional
        The SI limit over the SI attenuation, I_SI / Omega, in watts. Infinity drops this term of (7).
    attenuation : float or array_like, optional
        The SI attenuation Omega, which is the mean SI gain, linear.
    compensation : float or array_like, optional
        The compensation factor psi, in (0, 1].

    Returns
    -------
    downlink, uplink : float or ndarray
        The rates in bit/s/Hz.
    """
    if max_power == math.inf:
        raise InputError("max_power must be finite; (36) to (39) are the forms without a cap")
    rule = power_law(density, p0, si_ratio, max_power, 0, 4 * compensation).quadrature
    si_scale = math.pi * density / math.sqrt(attenuation) if attenuation else math.inf
    return _both_links(bs_power / rule.powers, rule.masses, si_scale)


@formula
def siso_rates_uncompensated(bs_power: float, si_ratio: float) -> tuple[float, float]:
    """Return (36) and (37), the single-antenna rates (35) with no cap and an infinite p_0.

    Their brackets overflow and cancel, so each is taken as the average over H that it stands for.

    Parameters
    ----------
    bs_power : float or array_like
        The power p_d of a base station in watts.
    si_ratio : float or array_like
        The SI limit over the SI attenuation, I_SI / Omega, in watts.

    Returns
    -------
    downlink, uplink : float or ndarray
        The rates in bit/s/Hz.
    """
    return _both_links(bs_power * _EXPONENTIAL / si_ratio, _EXPONENTIAL_MASSES)


@formula
def siso_rates_without_si_limit(density: float, bs_power: float, p0: float) -> tuple[float, float]:
    """Return (38) and (39), the single-antenna rates (35) with no cap, an infinite I_SI and psi = 1.

    Parameters
    ----------
    density : float or array_like
        The density of base stations lambda, per square metre.
    bs_power : float or array_like
        The power p_d of a base station in watts.
    p0 : float or array_like
        The power-control target p_0 in watts.

    Returns
    -------
    downlink, uplink : float or ndarray
        The rates in bit/s/Hz.
    """
    return _both_links(bs_power / p0 * (math.pi * density / _EXPONENTIAL) ** 2, _EXPONENTIAL_MASSES)


@formula
def siso_two_slot_rates(power_ratio: float) -> tuple[float, float]:
    """Return the corrected (40) and (41) of Lemma 6.

    They hold for fixed powers, no SI, single antennas, no noise and beta = 4.

    Parameters
    ----------
    power_ratio : float or array_like
        The ratio p_d / p_u of the two transmit powers, linear.

    Returns
    -------
    full, half : float or ndarray
        The sum rates per user of full and half duplex over two slots, in bit/s/Hz.
    """
    full = 2 * sum(_both_links(np.array([power_ratio]), np.ones(1)))
    return full, 2 * _link_rate(np.array([math.inf]), np.ones(1))


@formula
def siso_gain(power_ratio: float) -> float:
    """Return the full-duplex gain of single antennas, which is the corrected (40) over (41).

    Parameters
    ----------
    power_ratio : float or array_like
        The ratio p_d / p_u of the two transmit powers, linear.

    Returns
    -------
    float or ndarray
        The two-slot rate of full duplex over that of half duplex.
    """
    full, half = siso_two_slot_rates(power_ratio)
    return float(full / half)


@formula
def siso_psi(alpha: float) -> float:
    """Return the function Psi of (44), from which the bounds (42) and (43) are built.

    Parameters
    ----------
    alpha : float or array_like
        The argument of (44), positive and without a unit.

    Returns
    -------
    float or ndarray
        Psi(alpha), in nat/s/Hz.
    """
    root = math.sqrt(alpha)
    # With arccot = pi/2 - arctan the constant terms cancel on paper, not in floating point.
    angles = math.pi * root * (7 - alpha) - (1 + alpha) * (5 - alpha) * math.atan(root)
    numerator = angles + (1 + alpha) * root * math.log((1 + alpha) / 4)
    return numerator * (1 + alpha) / (root * (25 - 6 * alpha + alpha**2))


@formula
def siso_two_slot_bounds(power_ratio: float) -> tuple[float, float]:
    """Return the corrected (42) and (43), which are lower bounds on (40) and (41).

    Parameters
    ----------
    power_ratio : float or array_like
        The ratio p_d / p_u of the two transmit powers, linear. (42) has a value from about 0.42 to 2.39.

    Returns
    -------
    full, half : float or ndarray
        The bounds on the sum rates of full and half duplex over two slots, in bit/s/Hz.
    """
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
    """Return the approximate full-duplex gain (45). As a ratio of two lower bounds, it bounds nothing.

    Parameters
    ----------
    power_ratio : float or array_like
        The ratio p_d / p_u of the two transmit powers, linear. (42) has a value from about 0.42 to 2.39.

    Returns
    -------
    float or ndarray
        The ratio of (42) to (43).
    """
    full, half = siso_two_slot_bounds(power_ratio)
    return float(full / half)


def siso_optimum() -> tuple[float, float]:
    """Return the optimum (46) of Lemma 7.

    Returns
    -------
    power_ratio, gain : float
        The best linear ratio p_d / p_u, and the gain (45) there.
    """
    return 1.0, siso_gain_bounded(1.0)
