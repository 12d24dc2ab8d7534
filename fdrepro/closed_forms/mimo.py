"""Massive MIMO with plain ZF, no SI, no noise, beta = 4 and p_d = U p: Lemma 8 and Corollary 6."""

import math
from functools import cache

import numpy as np

from fdrepro.analytic import transforms
from fdrepro.arrays import Array
from fdrepro.closed_forms.numerics import formula, integral_in_log
from fdrepro.errors import InputError

# The paper states no range for its fit. These are the antennas and users of ours.
FIT_GRID = tuple(np.meshgrid(np.arange(50.0, 501, 50), np.arange(1.0, 11)))


def _rate(antennas: float, users: float, is_downlink: bool, cross: float) -> float:
    """One link in bit/s/Hz. `cross` is the cross-mode term of the denominator in (47)."""
    if antennas < users:
        raise InputError(f"users must be at most the antennas, {antennas:g}, not {users:g}")

    def integrand(s: Array) -> Array:
        x = s**-2
        intercell = (
            s * transforms.excluded_exponent(x, users, 0.5) if is_downlink else users * np.arctan2(1, s)
        )
        return np.asarray(2 * s * transforms.signal_term(x, antennas - users + 1) / (s + intercell + cross))

    return integral_in_log(integrand, -32, 16 + math.log(antennas) / 2) / math.log(2)


def link_rates(tx: float, rx: float, users: float, bs_to_bs_scale: float = 1.0) -> list[tuple[float, float]]:
    """Downlink and uplink in full duplex, then in half. The printed (26) has the scale 1 / U."""
    crosses = users * math.pi / 2, transforms.plane_constant(users, 0.5) * math.sqrt(bs_to_bs_scale)
    return [(_rate(tx, users, True, down), _rate(rx, users, False, up)) for down, up in (crosses, (0, 0))]


@formula
def mimo_two_slot_rates(tx_antennas: int, rx_antennas: int, users: int) -> tuple[float, float]:
    """(47), corrected, and (48), or (49) and (50) at U = 1: full and half duplex, bit/s/Hz over two slots."""
    full, half = link_rates(tx_antennas, rx_antennas, users)
    return 2 * sum(full), sum(half)


@formula
def mimo_gain(antennas: int, users: int) -> float:
    """(47), corrected, over (48), with N_t = N_r = `antennas`."""
    full, half = mimo_two_slot_rates(antennas, antennas, users)
    return float(full / half)


@formula
def mimo_gain_fit(antennas: int, users: int) -> float:
    """(51), the paper's fit. On N 50 to 500 and U 1 to 10 it is up to 0.23 above `mimo_gain`."""
    return float(2 - 0.9 * users**0.16 / antennas**0.1)


@formula
def mimo_gain_refit(antennas: int, users: int) -> float:
    """The form of (51), fitted to `mimo_gain` on N 50 to 500 and U 1 to 10, and meant for that range."""
    a, b, c = mimo_refit_coefficients()
    return float(2 - a * users**b / antennas**c)


@cache
def mimo_refit_coefficients() -> tuple[float, float, float]:
    """a, b and c of 2 - a U^b / N^c, by least squares on N = 50, 100, ..., 500 and U = 1, ..., 10."""
    antennas, users = (axis.ravel() for axis in FIT_GRID)
    shortfall = 2 - mimo_gain(antennas, users)
    design = np.column_stack([np.ones_like(users), np.log(users), -np.log(antennas)])
    coefficients = np.linalg.lstsq(design, np.log(shortfall), rcond=None)[0]
    for _ in range(20):  # Gauss-Newton, from the fit in logarithms
        fitted = np.exp(design @ coefficients)
        coefficients += np.linalg.lstsq(design * fitted[:, None], shortfall - fitted, rcond=None)[0]
    return math.exp(coefficients[0]), float(coefficients[1]), float(coefficients[2])
