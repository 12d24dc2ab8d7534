"""The m.g.f.s E exp(-z X) of Lemmas 3 and 4 and Corollaries 2 to 5.

z is per watt, powers are in watts, `distance` in metres and `density` is lambda per square metre.
All but the first two need beta = 4.
"""

import math

import numpy as np

from fdrepro.analytic import transforms
from fdrepro.closed_forms.numerics import formula, integral_in_log


@formula
def signal_mgf(
    z: float, power: float, distance: float, order: float, path_loss_exponent: float = 4.0
) -> float:
    """(19) with the power of one stream and order D_d; (24) with the terminal's and D_u."""
    return math.exp(-order * math.log1p(z * power * distance**-path_loss_exponent))


@formula
def interference_mgf(
    z: float, density: float, power: float, shape: float, distance: float, path_loss_exponent: float = 4.0
) -> float:
    """(D.7): a Poisson field of that `density` outside `distance`, with Gamma(shape, 1) gains.

    (20) and, at distance 0, the corrected (26) have the power p_d / U and the shape U. (25) and, at
    distance 0, (21) have the density U lambda and the shape 1.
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
    """The exponent of (28) per square root of a watt."""
    return math.pi**2 / 2 * users * density * math.sqrt(z)


@formula
def downlink_intercell_mgf(z: float, density: float, bs_power: float, distance: float) -> float:
    """(27), Corollary 2: other base stations at a terminal, for U = 1."""
    return _outside(density, z * bs_power, distance)


@formula
def downlink_cross_mgf(z: float, density: float, power: float, users: int) -> float:
    """(28), Corollary 3: terminals at a terminal, all at one `power`."""
    return math.exp(-_cross_rate(z, density, users) * math.sqrt(power))


@formula
def downlink_cross_mgf_rayleigh(z: float, density: float, p0: float, si_ratio: float, users: int) -> float:
    """(29), corrected: (28) averaged over a power with no cap, K = 0 and psi = 1."""
    cross, xi_1 = _cross_rate(z, density, users), math.pi * density / math.sqrt(p0)
    if cross == 0:
        return 1.0
    # The two Meijer-G terms as one integral, with nothing to cancel.
    limit = si_ratio * (cross + xi_1) ** 2
    limited = integral_in_log(lambda u: u * np.exp(-u - limit / u**2), -40, 7)
    return (xi_1 + cross * limited) / (xi_1 + cross)


@formula
def downlink_cross_mgf_uncompensated(z: float, density: float, si_ratio: float, users: int) -> float:
    """(30): as (29), with p0 infinite."""
    return float(downlink_cross_mgf_rayleigh(z, density, math.inf, si_ratio, users))


@formula
def downlink_cross_mgf_without_si_limit(z: float, p0: float, users: int) -> float:
    """(31), corrected: as (29), with I_SI infinite."""
    return 1 / (1 + math.pi / 2 * users * math.sqrt(z * p0))


@formula
def uplink_intercell_mgf(z: float, density: float, power: float, distance: float, users: int) -> float:
    """(32), Corollary 4: other cells' terminals at a base station, all at one `power`."""
    return _outside(users * density, z * power, distance)


@formula
def uplink_cross_mgf(z: float, density: float, bs_power: float) -> float:
    """(33), Corollary 5: base stations at a base station, for U = 1."""
    return _outside(density, z * bs_power, 0)
