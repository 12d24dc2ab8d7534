"""Draws the SI at a station's receive antennas, of which a receiver with a dynamic range distorts a share.

A filter w of unit length gets the distortion of sum_n |w_n|^2 |(G_bb V)_n|^2, over the rows n of the N_r x U
matrix G_bb V. That sum fades together with the SI w G_bb V behind the filter, and those fades can carry the
mean rate. So the matrix is drawn given what has already been drawn behind the filter, and an ideal receiver
has the same draws as any other.
"""

import math

import numpy as np

from fdrepro.arrays import Array
from fdrepro.beamformers import rayleigh_channel
from fdrepro.montecarlo.network.beams import SiDraw, through_beams
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.scenario import Scenario

# A random filter averages over so many antennas that their sum is close to normal. A larger array therefore
# draws only this many, and narrows their spread to that of all its antennas.
_MOST_ANTENNAS = 128


def rayleigh_given(rng: np.random.Generator, filters: Array, passed: Array) -> Array:
    """Draw a Rayleigh N_r x U matrix Z for each trial, given the row w Z that has `passed` its filter w."""
    free = rayleigh_channel(rng, (*filters.shape, passed.shape[1]))
    return np.asarray(free + filters.conj()[..., None] * (passed[:, None] - filters[:, None] @ free))


def si_at_antennas(
    drawn: SiDraw, beam_rng: np.random.Generator, rng: np.random.Generator, scenario: Scenario
) -> Array:
    """Return the sum above over U, for beams and filters that take no account of this SI channel.

    `beam_rng` must be the stream that `drawn` came from, so that the beams are those of `bs_si_gains`.
    """
    antennas = min(scenario.rx_antennas, _MOST_ANTENNAS)
    scatter = 1 / (1 + LinkBudget(scenario).bs_si_rician_k)
    filters = _filters_with_sums(rng, drawn.filter_sums, antennas)
    passed = (drawn.behind - drawn.filter_sums * drawn.line_of_sight) / math.sqrt(scatter)
    line_of_sight = drawn.line_of_sight[:, None]
    rows = line_of_sight + math.sqrt(scatter) * rayleigh_given(rng, filters, passed)
    gains = through_beams(beam_rng, np.hstack([line_of_sight, rows]), scenario) / scenario.users
    total, mean = (abs(filters) ** 2 * gains[:, 1:]).sum(axis=1), gains[:, 0] + scatter
    spread = math.sqrt((antennas + 1) / (scenario.rx_antennas + 1))  # sum_n |w_n|^4 averages 2 / (N_r + 1)
    return np.asarray(spread * total + (1 - spread) * mean)


def _filters_with_sums(rng: np.random.Generator, sums: Array, antennas: int) -> Array:
    """Draw filters of unit length in a uniformly random direction, given the sum of each one's weights."""
    if antennas == 1:
        return sums
    rest = rayleigh_channel(rng, (len(sums), antennas))
    rest -= rest.mean(axis=1, keepdims=True)
    lengths = np.sqrt(np.maximum(1 - abs(sums) ** 2 / antennas, 0))
    return np.asarray(sums / antennas + lengths * rest / np.linalg.norm(rest, axis=1, keepdims=True))
