"""Lemma 8 and Corollary 6 treat massive MIMO with plain ZF, no SI, no noise, beta = 4 and p_d = U p_u."""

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
    """Return one link's rate in bit/s/Hz. `cross` is the cross-mode term of the denominator in (47)."""
    if antennas < users:
        raise InputError(f"users must be at most the antennas, {antennas:g}, not {users:g}")

    def integrand(s: Array) -> Array:
        x = s**-2
        intercell = (
            s * transforms.excluded_exponent(x, users, 0.5) if is_downlink else users * np.arctan2(1, s)
        )
        return np.asarray(2 * s * transforms.signal_term(x, antennas - users + 1) / (s + intercell + cross))

    return integral_in_log(integrand, -32, 16 + math.log(antennas) / 2) / math.log(2)


def rates_by_mode(
    tx: float, rx: float, users: float, bs_to_bs_scale: float = 1.0
) -> list[tuple[float, float]]:
    """Return (downlink, uplink) in full duplex, then in half duplex. The printed (26) has the scale 1 / U."""
    crosses = users * math.pi / 2, transforms.plane_constant(users, 0.5) * math.sqrt(bs_to_bs_scale)
    return [(_rate(tx, users, True, down), _rate(rx, users, False, up)) for down, up in (crosses, (0, 0))]


@formula
def mimo_two_slot_rates(tx_antennas: int, rx_antennas: int, users: int) -> tuple[float, float]:
    """Return the massive-MIMO rates of Lemma 8: the corrected (47) and (48), or (49) and (50) at U = 1.

    They hold for plain ZF with no SI, no noise, beta = 4 and p_d = U p_u.

    Parameters
    ----------
    tx_antennas : int or array_like
        The number of transmit antennas, N_t.
    rx_antennas : int or array_like
        The number of receive antennas, N_r.
    users : int or array_like
        The number of users per cell, U.

    Returns
    -------
    full, half : float or ndarray
        The sum rates per user of full and half duplex over two slots, in bit/s/Hz.
    """
    full, half = rates_by_mode(tx_antennas, rx_antennas, users)
    return 2 * sum(full), sum(half)


@formula
def mimo_gain(antennas: int, users: int) -> float:
    """Return the full-duplex gain of Lemma 8, which is the corrected (47) over (48).

    Parameters
    ----------
    antennas : int or array_like
        The number of antennas N on each side, so that N_t = N_r = N.
    users : int or array_like
        The number of users per cell, U.

    Returns
    -------
    float or ndarray
        The two-slot rate of full duplex over that of half duplex.
    """
    full, half = mimo_two_slot_rates(antennas, antennas, users)
    return float(full / half)


@formula
def mimo_gain_fit(antennas: int, users: int) -> float:
    """Return (51), the paper's fit to the full-duplex gain.

    For N from 50 to 500 and U from 1 to 10 it is up to 0.23 above `mimo_gain`.

    Parameters
    ----------
    antennas : int or array_like
        The number of antennas N on each side, so that N_t = N_r = N.
    users : int or array_like
        The number of users per cell, U.

    Returns
    -------
    float or ndarray
        The two-slot rate of full duplex over that of half duplex.
    """
    return float(2 - 0.9 * users**0.16 / antennas**0.1)


@formula
def mimo_gain_refit(antennas: int, users: int) -> float:
    """Return the form of (51), fitted anew to `mimo_gain`.

    The fit is meant for N from 50 to 500 and U from 1 to 10.

    Parameters
    ----------
    antennas : int or array_like
        The number of antennas N on each side, so that N_t = N_r = N.
    users : int or array_like
        The number of users per cell, U.

    Returns
    -------
    float or ndarray
        The two-slot rate of full duplex over that of half duplex.
    """
    a, b, c = mimo_refit_coefficients()
    return float(2 - a * users**b / antennas**c)


@cache
def mimo_refit_coefficients() -> tuple[float, float, float]:
    """Fit 2 - a U^b / N^c, the form of (51), to `mimo_gain`.

    The fit is by least squares on N = 50, 100, ..., 500 and U = 1, ..., 10.

    Returns
    -------
    a, b, c : float
        The coefficients that `mimo_gain_refit` uses.
    """
    antennas, users = (axis.ravel() for axis in FIT_GRID)
    shortfall = 2 - mimo_gain(antennas, users)
    design = np.column_stack([np.ones_like(users), np.log(users), -np.log(antennas)])
    coefficients = np.linalg.lstsq(design, np.log(shortfall), rcond=None)[0]
    for _ in range(20):  # Gauss-Newton, from the fit in logarithms
        fitted = np.exp(design @ coefficients)
        coefficients += np.linalg.lstsq(design * fitted[:, None], shortfall - fitted, rcond=None)[0]
    return math.exp(coefficients[0]), float(coefficients[1]), float(coefficients[2])
