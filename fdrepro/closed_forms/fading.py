"""The self-interference gains. `attenuation` is Omega, linear."""

import numpy as np

from fdrepro.analytic import transforms
from fdrepro.closed_forms.numerics import formula
from fdrepro.errors import InputError


@formula
def rician_gain_pdf(gain: float, rician_k: float, attenuation: float = 1.0) -> float:
    """(4): the density of the terminal's SI gain."""
    if attenuation == 0:
        raise InputError("attenuation must be positive: with none, the gain is zero and has no density")
    return float(transforms.rician_pdf(np.array(gain / attenuation), rician_k)) / attenuation


@formula
def rician_gain_mgf(z: float, rician_k: float, attenuation: float = 1.0) -> float:
    """(5): E exp(-z H). At z times the terminal's power it is (22)."""
    share = 1 / (1 + rician_k + z * attenuation)
    return float((1 + rician_k) * share * np.exp(-z * attenuation * rician_k * share))


@formula
def terminal_si_gamma(rician_k: float, attenuation: float = 1.0) -> tuple[float, float]:
    """Remark 2: shape and scale of the Gamma law with the mean and variance of (4)."""
    shape = (1 + rician_k) ** 2 / (1 + 2 * rician_k)
    return shape, attenuation / shape


@formula
def bs_si_gamma(users: int, rician_k: float, attenuation: float = 1.0) -> tuple[float, float]:
    """Remark 3: shape and scale of the approximate Gamma law of a base station's SI gain under ZF."""
    shape, scale = transforms.bs_si_gamma(users, rician_k)
    return shape, scale * attenuation
