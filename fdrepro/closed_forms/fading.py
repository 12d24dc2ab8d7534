"""These functions give the laws of the self-interference (SI) gains."""

import numpy as np

from fdrepro.analytic import transforms
from fdrepro.closed_forms.numerics import formula
from fdrepro.errors import InputError


@formula
def rician_gain_pdf(gain: float, rician_k: float, attenuation: float = 1.0) -> float:
    """Return the density (4) of a terminal's Rician SI gain.

    Parameters
    ----------
    gain : float or array_like
        The SI gain H, linear.
    rician_k : float or array_like
        The Rician factor K, linear.
    attenuation : float or array_like, optional
        The SI attenuation Omega, which is the mean SI gain, linear.

    Returns
    -------
    float or ndarray
        The probability density, per unit of gain.
    """
    if attenuation == 0:
        raise InputError("attenuation must be positive: with none, the gain is zero and has no density")
    return float(transforms.rician_pdf(np.array(gain / attenuation), rician_k)) / attenuation


@formula
def rician_gain_mgf(z: float, rician_k: float, attenuation: float = 1.0) -> float:
    """Return the m.g.f. E exp(-z H) of a terminal's Rician SI gain H, equation (5).

    Parameters
    ----------
    z : float or array_like
        The argument, without a unit. For (22), pass z per watt times the terminal's power in watts.
    rician_k : float or array_like
        The Rician factor K, linear.
    attenuation : float or array_like, optional
        The SI attenuation Omega, which is the mean SI gain, linear.

    Returns
    -------
    float or ndarray
        The m.g.f., between 0 and 1.
    """
    share = 1 / (1 + rician_k + z * attenuation)
    return float((1 + rician_k) * share * np.exp(-z * attenuation * rician_k * share))


@formula
def terminal_si_gamma(rician_k: float, attenuation: float = 1.0) -> tuple[float, float]:
    """Return the Gamma law of Remark 2, which has the mean and variance of the SI gain (4).

    Parameters
    ----------
    rician_k : float or array_like
        The Rician factor K, linear.
    attenuation : float or array_like, optional
        The SI attenuation Omega, which is the mean SI gain, linear.

    Returns
    -------
    shape, scale : float or ndarray
        The parameters of the Gamma law of the linear gain.
    """
    shape = (1 + rician_k) ** 2 / (1 + 2 * rician_k)
    return shape, attenuation / shape


@formula
def bs_si_gamma(users: int, rician_k: float, attenuation: float = 1.0) -> tuple[float, float]:
    """Return the approximate Gamma law of Remark 3, for a base station's SI gain under plain ZF.

    Parameters
    ----------
    users : int or array_like
        The number of users per cell, U.
    rician_k : float or array_like
        The Rician factor K, linear.
    attenuation : float or array_like, optional
        The SI attenuation Omega, which is the mean SI gain, linear.

    Returns
    -------
    shape, scale : float or ndarray
        The parameters of the Gamma law of the linear gain.
    """
    shape, scale = transforms.bs_si_gamma(users, rician_k)
    return shape, scale * attenuation
