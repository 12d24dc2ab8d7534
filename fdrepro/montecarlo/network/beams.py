"""Draws gains through zero-forcing beams, with their exact law but only U x U matrices.

Let G be the U x N matrix of a station's channels to its users, and G G^H = L L^H. Its precoder is then
V = Q R. The N x U matrix Q has orthonormal columns in a uniformly random direction, so another Rayleigh
channel g gives a row g Q of U independent Rayleigh entries. R is L^-1 with its columns scaled to unit length,
and Bartlett's decomposition draws L without G. ZF-SIN is ZF in N = N_t - N_r dimensions.
"""

import math

import numpy as np

from fdrepro.arrays import Array
from fdrepro.beamformers import rayleigh_channel
from fdrepro.montecarlo.draws import transmit_dimensions
from fdrepro.montecarlo.quantiles import Weighted
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.scenario import Scenario

# A weak uplink lives on deep fades of its SI. So this share of a single beam's SI gains is drawn as a uniform
# number to this power, with weights that make up for that.
_FADED_SHARE = 0.25
_FADE_STEEPNESS = 7


def zf_beams(rng: np.random.Generator, count: int, dimensions: int, users: int) -> tuple[Array, Array]:
    """Return R for `count` base stations, and the gain of each beam towards its own user."""
    lower = np.tril(rayleigh_channel(rng, (count, users, users)), -1)
    index = np.arange(users)
    lower[:, index, index] = np.sqrt(rng.standard_gamma(dimensions - index, (count, users)))
    inverse = np.linalg.inv(lower)
    lengths = np.linalg.norm(inverse, axis=1, keepdims=True)
    return inverse / lengths, lengths[:, 0] ** -2


def through_beams(rng: np.random.Generator, channels: Array, dimensions: int) -> Array:
    """Return |g V|^2, the gain through all of a station's beams, for each of the rows g Q.

    A gain's mean is the same for every R, and its spread nearly so. So rows take turns on a few draws of
    R, which would otherwise cost U^3 each.
    """
    rows, users = channels.shape
    count = min(max(512 // users**2, 1), rows)
    padded = np.resize(channels, (count, math.ceil(rows / count), users))
    beamed = (padded @ zf_beams(rng, count, dimensions, users)[0]).view(float)
    return np.asarray(np.einsum("nij,nij->ni", beamed, beamed).ravel()[:rows])


def isotropic_entries(rng: np.random.Generator, count: int, dimensions: int, entries: int) -> Array:
    """Return the first entries of random vectors of squared norm `dimensions`."""
    head = rayleigh_channel(rng, (count, entries))
    squared_norm = (abs(head) ** 2).sum(axis=1) + rng.standard_gamma(dimensions - entries, count)
    return np.asarray(head * np.sqrt(dimensions / squared_norm)[:, None])


def bs_si_gains(rng: np.random.Generator, count: int, scenario: Scenario, may_tilt: bool = False) -> Weighted:
    """Return |w G_bb V|^2 over its mean, for a receive filter w and the unnulled SI channel G_bb."""
    tx, rx, users = transmit_dimensions(scenario), scenario.rx_antennas, scenario.users
    k = LinkBudget(scenario).bs_si_rician_k
    scatter = 1 / (1 + k)
    channels = math.sqrt(scatter) * rayleigh_channel(rng, (count, users))
    # The line of sight is a matrix of ones. It adds one entry of w times U entries of Q to w G_bb Q.
    direct = math.sqrt(k * scatter) * isotropic_entries(rng, count, rx, 1)
    direct = direct * isotropic_entries(rng, count, tx, users)
    if users == 1 and may_tilt:  # several beams hardly ever fade together, so only one needs the tilt
        return _with_deep_fades(rng, channels[:, 0], direct[:, 0], scatter)
    return Weighted(through_beams(rng, direct + channels, tx) / users, np.ones(count))


def _with_deep_fades(rng: np.random.Generator, scattered: Array, direct: Array, scatter: float) -> Weighted:
    """Return |direct + scattered|^2, with a share of the draws moved near zero."""
    is_faded, depth = rng.random((2, len(direct)))
    faded = np.sqrt(np.maximum(depth, 1e-5) ** _FADE_STEEPNESS) * scattered / abs(scattered)
    channel = np.where(is_faded < _FADED_SHARE, faded, direct + scattered)
    gain = abs(channel) ** 2
    # The weight is the true density of the channel over that of the mixture that it was drawn from.
    true = np.exp(-(abs(channel - direct) ** 2) / scatter) / scatter
    near_zero = (gain < 1) * gain ** (1 / _FADE_STEEPNESS - 1) / _FADE_STEEPNESS
    return Weighted(gain, true / ((1 - _FADED_SHARE) * true + _FADED_SHARE * near_zero))
