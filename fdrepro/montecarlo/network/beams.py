"""Draws gains through a station's beams, with their exact law but only U x U matrices.

Let G be the U x N matrix of a station's channels to its users, as it has estimated them. Then G = L Q^H,
where L is triangular and the N x U matrix Q has orthonormal columns in a uniformly random direction.
Bartlett's decomposition draws L without G. The precoder is V = Q R, where R has columns of unit length. They
point as those of L^-1 under zero forcing (ZF), and as those of L^H under maximum ratio. ZF-SIN is ZF in
N = N_t - N_r dimensions.

So the users' own channels pass the beams as G V = L R. Any other Rayleigh channel g passes them as (g Q) R,
where the row g Q has U independent Rayleigh entries.
"""

import math
from typing import NamedTuple

import numpy as np

from fdrepro.arrays import Array, adjoint
from fdrepro.beamformers import rayleigh_channel
from fdrepro.montecarlo.draws import transmit_dimensions
from fdrepro.montecarlo.quantiles import Weighted
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.scenario import Scenario

# Where SI is strong, most of the uplink's mean rate comes from the rare deep fades of that SI. So this share
# of a single beam's SI gains is drawn as a uniform number to this power, with weights that make up for that.
_FADED_SHARE = 0.25
_FADE_STEEPNESS = 7


class Precoders(NamedTuple):
    """Holds stations x U x U arrays, with a column for each beam."""

    factors: Array  # R
    own_amplitudes: Array  # L R, which is diagonal under ZF
    mean_load: float = 1.0  # the mean power of the stations, over p_d


def precoders(rng: np.random.Generator, count: int, scenario: Scenario) -> Precoders:
    """Draw the beams of `count` base stations."""
    users, index = scenario.users, np.arange(scenario.users)
    lower = np.tril(rayleigh_channel(rng, (count, users, users)), -1)
    lower[:, index, index] = np.sqrt(
        rng.standard_gamma(transmit_dimensions(scenario) - index, (count, users))
    )
    if LinkBudget(scenario).nulls_cell_mates:
        directions, amplitudes = np.linalg.inv(lower), np.eye(users)
    else:
        directions = adjoint(lower)
        amplitudes = lower @ directions
    lengths = np.linalg.norm(directions, axis=1, keepdims=True)
    return Precoders(directions / lengths, amplitudes / lengths)


def through_beams(rng: np.random.Generator, channels: Array, scenario: Scenario) -> Array:
    """Return |g V|^2, the gain through all of a station's beams, for each of the rows g Q.

    A gain's mean is the same for every R, and its spread nearly so. So rows take turns on a few draws of
    R, which would otherwise cost U^3 each. Rows that agree in their first index share their R.
    """
    rows, *inner, users = channels.shape
    count = min(max(512 // users**2, 1), rows)
    padded = np.resize(channels, (count, math.ceil(rows / count) * math.prod(inner), users))
    beamed = (padded @ precoders(rng, count, scenario).factors).view(float)
    return np.asarray(np.einsum("nij,nij->ni", beamed, beamed).reshape(-1, *inner)[:rows])


def isotropic_entries(rng: np.random.Generator, count: int, dimensions: int, entries: int) -> Array:
    """Return the first entries of random vectors of squared norm `dimensions`."""
    head = rayleigh_channel(rng, (count, entries))
    squared_norm = (abs(head) ** 2).sum(axis=1) + rng.standard_gamma(dimensions - entries, count)
    return np.asarray(head * np.sqrt(dimensions / squared_norm)[:, None])


class SiDraw(NamedTuple):
    """Holds a row for each trial, of an SI channel G_bb between a receive filter w and the beams' span Q."""

    filter_sums: Array  # w 1, the sum of the filter's weights
    line_of_sight: Array  # that part of any one row of G_bb Q
    behind: Array  # w G_bb Q
    weights: Array


def draw_si(rng: np.random.Generator, count: int, scenario: Scenario, may_tilt: bool) -> SiDraw:
    """Draw the SI channel that a station does not null, at a mean square of one."""
    tx, rx, users = transmit_dimensions(scenario), scenario.rx_antennas, scenario.users
    k = LinkBudget(scenario).bs_si_rician_k
    scatter = 1 / (1 + k)
    scattered = math.sqrt(scatter) * rayleigh_channel(rng, (count, users))
    # The line of sight is a matrix of ones. It adds one entry of w times U entries of Q to w G_bb Q.
    filter_sums = isotropic_entries(rng, count, rx, 1)
    line_of_sight = math.sqrt(k * scatter) * isotropic_entries(rng, count, tx, users)
    direct = filter_sums * line_of_sight
    if users == 1 and may_tilt:  # several beams hardly ever fade together, so only one needs the tilt
        tilted = _with_deep_fades(rng, scattered[:, 0], direct[:, 0], scatter)
        return SiDraw(filter_sums, line_of_sight, tilted.values[:, None], np.asarray(tilted.weights))
    return SiDraw(filter_sums, line_of_sight, direct + scattered, np.ones(count))


def bs_si_gains(rng: np.random.Generator, count: int, scenario: Scenario, may_tilt: bool = False) -> Weighted:
    """Return |w G_bb V|^2 over its mean, for a receive filter w and the unnulled SI channel G_bb."""
    drawn = draw_si(rng, count, scenario, may_tilt)
    if scenario.users == 1 and may_tilt:  # the R of a single beam only turns the phase
        return Weighted(abs(drawn.behind[:, 0]) ** 2, drawn.weights)
    return Weighted(through_beams(rng, drawn.behind, scenario) / scenario.users, drawn.weights)


def _with_deep_fades(rng: np.random.Generator, scattered: Array, direct: Array, scatter: float) -> Weighted:
    """Return direct + scattered, with a share of the draws moved near zero."""
    is_faded, depth = rng.random((2, len(direct)))
    faded = np.sqrt(np.maximum(depth, 1e-5) ** _FADE_STEEPNESS) * scattered / abs(scattered)
    channel = np.where(is_faded < _FADED_SHARE, faded, direct + scattered)
    gain = abs(channel) ** 2
    # The weight is the true density of the channel over that of the mixture that it was drawn from.
    true = np.exp(-(abs(channel - direct) ** 2) / scatter) / scatter
    near_zero = (gain < 1) * gain ** (1 / _FADE_STEEPNESS - 1) / _FADE_STEEPNESS
    return Weighted(channel, true / ((1 - _FADED_SHARE) * true + _FADED_SHARE * near_zero))
