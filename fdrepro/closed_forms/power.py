"""A terminal's transmit power under (7): Lemmas 1 and 2 and Corollary 1.

Powers are in watts, `density` is lambda per square metre, and `si_ratio` is I_SI / Omega in watts.
"""

import math

import numpy as np
from scipy import special

from fdrepro.analytic import transforms
from fdrepro.analytic.power import PowerLaw
from fdrepro.closed_forms.numerics import formula, integral_in_log
from fdrepro.errors import InputError


def power_law(
    density: float, p0: float, si_ratio: float, max_power: float, rician_k: float, exponent: float
) -> PowerLaw:
    """`exponent` is psi beta."""
    return PowerLaw(p0 * (math.pi * density) ** (-exponent / 2), exponent / 2, si_ratio, rician_k, max_power)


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
    """(8): the probability of at most `power` watts."""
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
    """(9), per watt, without its atom at the cap, which is `power_atom`."""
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
    """The probability of sending at the cap: the atom of (9), (10), (11) and, corrected, of (12)."""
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
    """(10), per watt, below the cap: K = 0."""
    exponent = 2 / (compensation * path_loss_exponent)
    xi_1, xi_2 = math.pi * density * (power / p0) ** exponent, min(si_ratio / power, 1e3)
    return math.exp(-xi_1) / power * float(exponent * xi_1 * -math.expm1(-xi_2) + xi_2 * math.exp(-xi_2))


@formula
def power_pdf_uncompensated(power: float, si_ratio: float, rician_k: float = 0.0) -> float:
    """(11), per watt, below the cap: p0 infinite."""
    return si_ratio / power**2 * float(transforms.rician_pdf(np.array(si_ratio / power), rician_k))


@formula
def power_pdf_without_si_limit(
    power: float, density: float, p0: float, compensation: float = 1.0, path_loss_exponent: float = 4.0
) -> float:
    """(12), per watt, below the cap: I_SI infinite."""
    exponent = 2 / (compensation * path_loss_exponent)
    xi_1 = math.pi * density * (power / p0) ** exponent
    return float(exponent * xi_1 / power * math.exp(-xi_1))


@formula
def power_moment_rayleigh(order: float, density: float, p0: float, si_ratio: float) -> float:
    """(13): E p^order with no cap, K = 0, psi = 1 and beta = 4.

    Its Meijer-G terms cancel where the SI limit binds, so this integrates the survival function instead.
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
    """(14), and (15) at K = 0: E p^order with no cap and p0 infinite."""
    if order >= 1:
        raise InputError(f"order must be below 1: without a cap, the moment of order {order:g} is infinite")
    return float(
        ((1 + rician_k) * si_ratio) ** order * math.gamma(1 - order) * special.hyp1f1(order, 1, -rician_k)
    )


@formula
def power_moment_without_si_limit(
    order: float, density: float, p0: float, compensation: float = 1.0, path_loss_exponent: float = 4.0
) -> float:
    """(16), and (17) at the defaults: E p^order with no cap and I_SI infinite."""
    slope = compensation * path_loss_exponent / 2 * order
    return math.exp(math.lgamma(slope + 1) + order * math.log(p0) - slope * math.log(math.pi * density))
