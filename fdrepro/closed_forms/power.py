"""Lemmas 1 and 2 and Corollary 1 give the law of a terminal's transmit power under the power control (7)."""

import math

import numpy as np
from scipy import special

from fdrepro.analytic import transforms
from fdrepro.analytic.power import PowerDistribution
from fdrepro.closed_forms.numerics import formula, integral_in_log
from fdrepro.errors import InputError


def power_law(
    density: float, p0: float, si_ratio: float, max_power: float, rician_k: float, exponent: float
) -> PowerDistribution:
    """Return the law of Lemma 1, where `exponent` is psi beta."""
    return PowerDistribution(
        p0 * (math.pi * density) ** (-exponent / 2), exponent / 2, si_ratio, rician_k, max_power
    )


@formula
def power_cdf(
    power: float,
    density: float,
    p0: float,
    si_ratio: float = math.inf,
    max_power: float = math.inf,
    rician_k: float = 0.0,
    compensation: float = 1.0,
    path_loss_exponent: float = 4.0,
) -> float:
    """Return the distribution function (8) of a terminal's power, from Lemma 1.

    Parameters
    ----------
    power : float or array_like
        The terminal's transmit power in watts.
    density : float or array_like
        The density of base stations lambda, per square metre.
    p0 : float or array_like
        The power-control target p_0 in watts. Infinity drops this term of (7).
    si_ratio : float or array_like, optional
        The SI limit over the SI attenuation, I_SI / Omega, in watts. Infinity drops this term of (7).
    max_power : float or array_like, optional
        The terminal's power cap p_u in watts. Infinity drops this term of (7).
    rician_k : float or array_like, optional
        The Rician factor K, linear.
    compensation : float or array_like, optional
        The compensation factor psi, in (0, 1].
    path_loss_exponent : float or array_like, optional
        The path-loss exponent beta, above 2.

    Returns
    -------
    float or ndarray
        The probability of sending at most `power`.
    """
    law = power_law(density, p0, si_ratio, max_power, rician_k, compensation * path_loss_exponent)
    return float(law.cdf(np.array(power)))


@formula
def power_pdf(
    power: float,
    density: float,
    p0: float,
    si_ratio: float = math.inf,
    max_power: float = math.inf,
    rician_k: float = 0.0,
    compensation: float = 1.0,
    path_loss_exponent: float = 4.0,
) -> float:
    """Return the density (9) of a terminal's power, without the atom at the cap that `power_atom` gives.

    Parameters
    ----------
    power : float or array_like
        The terminal's transmit power in watts.
    density : float or array_like
        The density of base stations lambda, per square metre.
    p0 : float or array_like
        The power-control target p_0 in watts. Infinity drops this term of (7).
    si_ratio : float or array_like, optional
        The SI limit over the SI attenuation, I_SI / Omega, in watts. Infinity drops this term of (7).
    max_power : float or array_like, optional
        The terminal's power cap p_u in watts. Infinity drops this term of (7).
    rician_k : float or array_like, optional
        The Rician factor K, linear.
    compensation : float or array_like, optional
        The compensation factor psi, in (0, 1].
    path_loss_exponent : float or array_like, optional
        The path-loss exponent beta, above 2.

    Returns
    -------
    float or ndarray
        The probability density, per watt.
    """
    law = power_law(density, p0, si_ratio, max_power, rician_k, compensation * path_loss_exponent)
    return float(law.log_density(np.array(power))) / power if power < max_power else 0.0


@formula
def power_atom(
    max_power: float,
    density: float,
    p0: float,
    si_ratio: float = math.inf,
    rician_k: float = 0.0,
    compensation: float = 1.0,
    path_loss_exponent: float = 4.0,
) -> float:
    """Return the atom at the power cap in (9), (10), (11) and the corrected (12).

    Parameters
    ----------
    max_power : float or array_like
        The terminal's power cap p_u in watts. Infinity drops this term of (7).
    density : float or array_like
        The density of base stations lambda, per square metre.
    p0 : float or array_like
        The power-control target p_0 in watts. Infinity drops this term of (7).
    si_ratio : float or array_like, optional
        The SI limit over the SI attenuation, I_SI / Omega, in watts. Infinity drops this term of (7).
    rician_k : float or array_like, optional
        The Rician factor K, linear.
    compensation : float or array_like, optional
        The compensation factor psi, in (0, 1].
    path_loss_exponent : float or array_like, optional
        The path-loss exponent beta, above 2.

    Returns
    -------
    float or ndarray
        The probability of sending at the cap.
    """
    law = power_law(density, p0, si_ratio, max_power, rician_k, compensation * path_loss_exponent)
    return float(law.survival(np.array(max_power))) if max_power < math.inf else 0.0


@formula
def power_pdf_rayleigh(
    power: float,
    density: float,
    p0: float,
    si_ratio: float,
    compensation: float = 1.0,
    path_loss_exponent: float = 4.0,
) -> float:
    """Return the density (10) of a terminal's power below the cap, for K = 0.

    Parameters
    ----------
    power : float or array_like
        The terminal's transmit power in watts.
    density : float or array_like
        The density of base stations lambda, per square metre.
    p0 : float or array_like
        The power-control target p_0 in watts.
    si_ratio : float or array_like
        The SI limit over the SI attenuation, I_SI / Omega, in watts.
    compensation : float or array_like, optional
        The compensation factor psi, in (0, 1].
    path_loss_exponent : float or array_like, optional
        The path-loss exponent beta, above 2.

    Returns
    -------
    float or ndarray
        The probability density, per watt.
    """
    exponent = 2 / (compensation * path_loss_exponent)
    xi_1, xi_2 = math.pi * density * (power / p0) ** exponent, min(si_ratio / power, 1e3)
    return math.exp(-xi_1) / power * float(exponent * xi_1 * -math.expm1(-xi_2) + xi_2 * math.exp(-xi_2))


@formula
def power_pdf_uncompensated(power: float, si_ratio: float, rician_k: float = 0.0) -> float:
    """Return the density (11) of a terminal's power below the cap, for an infinite p_0.

    Parameters
    ----------
    power : float or array_like
        The terminal's transmit power in watts.
    si_ratio : float or array_like
        The SI limit over the SI attenuation, I_SI / Omega, in watts.
    rician_k : float or array_like, optional
        The Rician factor K, linear.

    Returns
    -------
    float or ndarray
        The probability density, per watt.
    """
    return si_ratio / power**2 * float(transforms.rician_pdf(np.array(si_ratio / power), rician_k))


@formula
def power_pdf_without_si_limit(
    power: float, density: float, p0: float, compensation: float = 1.0, path_loss_exponent: float = 4.0
) -> float:
    """Return the density (12) of a terminal's power below the cap, for an infinite I_SI.

    Parameters
    ----------
    power : float or array_like
        The terminal's transmit power in watts.
    density : float or array_like
        The density of base stations lambda, per square metre.
    p0 : float or array_like
        The power-control target p_0 in watts.
    compensation : float or array_like, optional
        The compensation factor psi, in (0, 1].
    path_loss_exponent : float or array_like, optional
        The path-loss exponent beta, above 2.

    Returns
    -------
    float or ndarray
        The probability density, per watt.
    """
    exponent = 2 / (compensation * path_loss_exponent)
    xi_1 = math.pi * density * (power / p0) ** exponent
    return float(exponent * xi_1 / power * math.exp(-xi_1))


@formula
def power_moment_rayleigh(order: float, density: float, p0: float, si_ratio: float) -> float:
    """Return a moment (13) of a terminal's power, with no cap, K = 0, psi = 1 and beta = 4.

    The Meijer-G terms cancel where the SI limit binds, so this integrates the survival function instead.

    Parameters
    ----------
    order : float or array_like
        The order of the moment, above 0.
    density : float or array_like
        The density of base stations lambda, per square metre.
    p0 : float or array_like
        The power-control target p_0 in watts.
    si_ratio : float or array_like
        The SI limit over the SI attenuation, I_SI / Omega, in watts.

    Returns
    -------
    float or ndarray
        The moment, in watts to the power `order`.
    """
    if p0 == math.inf:
        return float(power_moment_uncompensated(order, si_ratio))
    scale = p0 / (math.pi * density) ** 2
    limit = si_ratio / scale
    knee = min(limit, 1) / 100
    start = max(min(math.log(limit), 0) - 40, -700)
    integral = integral_in_log(
        # The part that decays slowly towards zero, u^order exp(-u / knee), is integrated exactly below.
        lambda u: u**order * (np.exp(-np.sqrt(u)) * -np.expm1(-limit / u) - np.exp(-u / knee)),
        start - 30,
        2 * math.log(60 + 8 * order),
    )
    return float(scale**order * (order * integral + math.gamma(order + 1) * knee**order))


@formula
def power_moment_uncompensated(order: float, si_ratio: float, rician_k: float = 0.0) -> float:
    """Return a moment (14) of a terminal's power, with no cap and an infinite p_0. At K = 0 it is (15).

    Parameters
    ----------
    order : float or array_like
        The order of the moment, between 0 and 1. Higher moments are infinite.
    si_ratio : float or array_like
        The SI limit over the SI attenuation, I_SI / Omega, in watts.
    rician_k : float or array_like, optional
        The Rician factor K, linear.

    Returns
    -------
    float or ndarray
        The moment, in watts to the power `order`.
    """
    if order >= 1:
        raise InputError(f"order must be below 1: without a cap, the moment of order {order:g} is infinite")
    return float(
        ((1 + rician_k) * si_ratio) ** order * math.gamma(1 - order) * special.hyp1f1(order, 1, -rician_k)
    )


@formula
def power_moment_without_si_limit(
    order: float, density: float, p0: float, compensation: float = 1.0, path_loss_exponent: float = 4.0
) -> float:
    """Return a moment (16) of a terminal's power, with no cap and an infinite I_SI.

    At psi = 1 and beta = 4 it is (17).

    Parameters
    ----------
    order : float or array_like
        The order of the moment, above 0.
    density : float or array_like
        The density of base stations lambda, per square metre.
    p0 : float or array_like
        The power-control target p_0 in watts.
    compensation : float or array_like, optional
        The compensation factor psi, in (0, 1].
    path_loss_exponent : float or array_like, optional
        The path-loss exponent beta, above 2.

    Returns
    -------
    float or ndarray
        The moment, in watts to the power `order`.
    """
    slope = compensation * path_loss_exponent / 2 * order
    return math.exp(math.lgamma(slope + 1) + order * math.log(p0) - slope * math.log(math.pi * density))
