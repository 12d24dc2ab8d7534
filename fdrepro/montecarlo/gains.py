"""Gains through zero-forcing beams, exact in distribution but at the cost of U x U matrices.

With G G^H = L L^H, the precoder is V = Q R: Q is an isotropic frame, and R is L^-1 with unit columns.
Bartlett's decomposition draws L without G. ZF-SIN is ZF in N_t - N_r dimensions.
"""

import math

import numpy as np

from fdrepro.arrays import Array
from fdrepro.beamformers import rayleigh_channel


def beam_factors(rng: np.random.Generator, count: int, dimensions: int, users: int) -> Array:
    """R for `count` base stations."""
    diagonal = np.sqrt(rng.standard_gamma(dimensions - np.arange(users), (count, users)))
    # Forward substitution, with each row of L drawn as it is needed.
    inverse = np.zeros((count, users, users), complex)
    for row in range(users):
        below = rayleigh_channel(rng, (count, 1, row))
        inverse[:, row, :row] = -(below @ inverse[:, :row, :row])[:, 0]
        inverse[:, row, row] = 1
        inverse[:, row, : row + 1] /= diagonal[:, row, None]
    return np.asarray(inverse / np.linalg.norm(inverse, axis=1, keepdims=True))


def through_beams(channels: Array, factors: Array) -> Array:
    """|g V|^2 from the rows g Q."""
    return np.asarray((abs(np.einsum("...ni,nij->...nj", channels, factors)) ** 2).sum(axis=-1))


def isotropic_entries(rng: np.random.Generator, count: int, dimensions: int, entries: int) -> Array:
    """The first entries of random vectors of squared norm `dimensions`."""
    head = rayleigh_channel(rng, (count, entries))
    squared_norm = (abs(head) ** 2).sum(axis=1) + rng.standard_gamma(dimensions - entries, count)
    return np.asarray(head * np.sqrt(dimensions / squared_norm)[:, None])


def si_line_of_sight(rng: np.random.Generator, count: int, tx: int, rx: int, users: int, k: float) -> Array:
    """The part of w G_bb Q / sqrt(Omega) that the all-ones mean of G_bb gives, under plain ZF."""
    receive, transmit = isotropic_entries(rng, count, rx, 1), isotropic_entries(rng, count, tx, users)
    return np.asarray(math.sqrt(k / (1 + k)) * receive * transmit)


def bs_si_gains(rng: np.random.Generator, count: int, tx: int, rx: int, users: int, k: float) -> Array:
    """|w G_bb V|^2 / Omega under plain ZF."""
    direct = si_line_of_sight(rng, count, tx, rx, users, k)
    channels = direct + rayleigh_channel(rng, (count, users)) / math.sqrt(1 + k)
    return through_beams(channels, beam_factors(rng, count, tx, users))
