"""These functions give the m.g.f.s E exp(-z X) of Lemmas 3 and 4 and of Corollaries 2 to 5."""

import math

import numpy as np

from fdrepro.analytic import transforms
from fdrepro.closed_forms.numerics import formula, integral_in_log


@formula
def signal_mgf(
    z: float, power: float, distance: float, order: float, path_loss_exponent: float = 4.0
) -> float:
    """Return the m.g.f. of the received signal, (19) in the downlink and (24) in the uplink.

    Parameters
    ----------
    z : float or array_like
        The argument of the m.g.f., per watt.
    power : float or array_like
        The transmit power in watts: p_d / U in the downlink, and the terminal's in the uplink.
    distance : float or array_like
        The length of the serving link in metres.
    order : float or array_like
        The diversity order of the link, D_d or D_u.
    path_loss_exponent : float or array_like, optional
        The path-loss exponent beta, above 2.

    Returns
    -------
    float or ndarray
        The m.g.f., between 0 and 1.
    """
    return math.exp(-order * math.log1p(z * power * distance**-path_loss_exponent))


@formula
def interference_mgf(
    z: float, density: float, power: float, shape: float, distance: float, path_loss_exponent: float = 4.0
) -> float:
    """Return the m.g.f. (D.7) of the interference from a Poisson field of transmitters.

    (20) and, at distance 0, the corrected (26) have the power p_d / U and the shape U. (25) and, at
    distance 0, (21) have the density U lambda and the shape 1.

    Parameters
    ----------
    z : float or array_like
        The argument of the m.g.f., per watt.
    density : float or array_like
        The density of the transmitters, per square metre.
    power : float or array_like
        The power of each transmitter in watts.
    shape : float or array_like
        The shape of their Gamma(shape, 1) channel gains.
    distance : float or array_like
        The radius in metres within which there is no transmitter.
    path_loss_exponent : float or array_like, optional
        The path-loss exponent beta, above 2.

    Returns
    -------
    float or ndarray
        The m.g.f., between 0 and 1.
    """
    delta = 2 / path_loss_exponent
    if distance == 0:
        return math.exp(-math.pi * density * transforms.plane_constant(shape, delta) * (z * power) ** delta)
    x = np.array(z * power * distance**-path_loss_exponent)
    return math.exp(-math.pi * density * distance**2 * float(transforms.excluded_exponent(x, shape, delta)))


def _outside(density: float, z_power: float, distance: float) -> float:
    root = math.sqrt(z_power)
    return math.exp(-math.pi * density * root * math.atan2(root, distance**2))


def _cross_rate(z: float, density: float, users: float) -> float:
    """Return the exponent of (28) per square root of a watt."""
    return math.pi**2 / 2 * users * density * math.sqrt(z)


@formula
def downlink_intercell_mgf(z: float, density: float, bs_power: float, distance: float) -> float:
    """Return the m.g.f. of the other base stations at a terminal, for U = 1 and beta = 4.

    This is (27) of Corollary 2.

    Parameters
    ----------
    z : float or array_like
        The argument of the m.g.f., per watt.
    density : float or array_like
        The density of base stations lambda, per square metre.
    bs_power : float or array_like
        The power p_d of a base station in watts.
    distance : float or array_like
        The length of the serving link in metres.

    Returns
    -------
    float or ndarray
        The m.g.f., between 0 and 1.
    """
    return _outside(density, z * bs_power, distance)


@formula
def downlink_cross_mgf(z: float, density: float, power: float, users: int) -> float:
    """Return the m.g.f. of the other terminals at a terminal, for one common power and beta = 4.

    This is (28) of Corollary 3.

    Parameters
    ----------
    z : float or array_like
        The argument of the m.g.f., per watt.
    density : float or array_like
        The density of base stations lambda, per square metre.
    power : float or array_like
        The power of every terminal in watts.
    users : int or array_like
        The number of users per cell, U.

    Returns
    -------
    float or ndarray
        The m.g.f., between 0 and 1.
    """
    return math.exp(-_cross_rate(z, density, users) * math.sqrt(power))


@formula
def downlink_cross_mgf_rayleigh(z: float, density: float, p0: float, si_ratio: float, users: int) -> float:
    """Return the corrected (29), the m.g.f. (28) averaged over the terminals' power.

    It holds with no power cap, K = 0, psi = 1 and beta = 4.

    Parameters
    ----------
    z : float or array_like
        The argument of the m.g.f., per watt.
    density : float or array_like
        The density of base stations lambda, per square metre.
    p0 : float or array_like
        The power-control target p_0 in watts. Infinity drops this term of (7).
    si_ratio : float or array_like
        The SI limit over the SI attenuation, I_SI / Omega, in watts. Infinity drops this term of (7).
    users : int or array_like
        The number of users per cell, U.

    Returns
    -------
    float or ndarray
        The m.g.f., between 0 and 1.
    """
    cross, xi_1 = _cross_rate(z, density, users), math.pi * density / math.sqrt(p0)
    if cross == 0:
        return 1.0
    # The two Meijer-G terms as one integral, with nothing to cancel.
    limit = si_ratio * (cross + xi_1) ** 2
    limited = integral_in_log(lambda u: u * np.exp(-u - limit / u**2), -40, 7)
    return (xi_1 + cross * limited) / (xi_1 + cross)


@formula
def downlink_cross_mgf_uncompensated(z: float, density: float, si_ratio: float, users: int) -> float:
    """Return (30), the m.g.f. (28) averaged over a power that only the SI limit sets.

    It holds with no power cap, p_0 infinite, K = 0 and beta = 4.

    Parameters
    ----------
    z : float or array_like
        The argument of the m.g.f., per watt.
    density : float or array_like
        The density of base stations lambda, per square metre.
    si_ratio : float or array_like
        The SI limit over the SI attenuation, I_SI / Omega, in watts.
    users : int or array_like
        The number of users per cell, U.

    Returns
    -------
    float or ndarray
        The m.g.f., between 0 and 1.
    """
    return float(downlink_cross_mgf_rayleigh(z, density, math.inf, si_ratio, users))


@formula
def downlink_cross_mgf_without_si_limit(z: float, p0: float, users: int) -> float:
    """Return the corrected (31), the m.g.f. (28) averaged over a power that only the distance sets.

    It holds with no power cap, I_SI infinite, psi = 1 and beta = 4.

    Parameters
    ----------
    z : float or array_like
        The argument of the m.g.f., per watt.
    p0 : float or array_like
        The power-control target p_0 in watts.
    users : int or array_like
        The number of users per cell, U.

    Returns
    -------
    float or ndarray
        The m.g.f., between 0 and 1.
    """
    return 1 / (1 + math.pi / 2 * users * math.sqrt(z * p0))


@formula
def uplink_intercell_mgf(z: float, density: float, power: float, distance: float, users: int) -> float:
    """Return the m.g.f. of other cells' terminals at a base station, for one common power and beta = 4.

    This is (32) of Corollary 4.

    Parameters
    ----------
    z : float or array_like
        The argument of the m.g.f., per watt.
    density : float or array_like
        The density of base stations lambda, per square metre.
    power : float or array_like
        The power of every terminal in watts.
    distance : float or array_like
        The length of the serving link in metres.
    users : int or array_like
        The number of users per cell, U.

    Returns
    -------
    float or ndarray
        The m.g.f., between 0 and 1.
    """
    return _outside(users * density, z * power, distance)


@formula
def uplink_cross_mgf(z: float, density: float, bs_power: float) -> float:
    """Return the m.g.f. of the other base stations at a base station, for U = 1 and beta = 4.

    This is (33) of Corollary 5.

    Parameters
    ----------
    z : float or array_like
        The argument of the m.g.f., per watt.
    density : float or array_like
        The density of base stations lambda, per square metre.
    bs_power : float or array_like
        The power p_d of a base station in watts.

    Returns
    -------
    float or ndarray
        The m.g.f., between 0 and 1.
    """
    return _outside(density, z * bs_power, 0)
