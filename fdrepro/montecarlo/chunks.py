"""Random streams, strata and importance sampling.

A weak link's mean rate comes from rare trials: a very short link, a very low power, a deep SI fade.
So a share of the trials draws these near zero, and weights undo that. The weights are bounded, and
the proposal does not depend on the scenario, so one set of draws serves a sweep.
"""

import math
import zlib
from dataclasses import dataclass

import numpy as np

from fdrepro.arrays import Array
from fdrepro.beamformers import rayleigh_channel

TILTED_SHARE = 0.4
# A tilted draw is REACH u^7 times the variable's mean, which spreads it over a dozen decades.
REACH = 2.0
_POWER = 7
# Enough independent groups for the error to be known to 5 %.
_LEAST_GROUPS = 200


@dataclass(frozen=True)
class Chunk:
    """The trials that are in memory at once, in groups of `group_size` (the last may be short)."""

    seed: int
    index: int
    trials: int
    group_size: int

    @property
    def sizes(self) -> Array:
        return np.diff([*range(0, self.trials, self.group_size), self.trials])

    def stream(self, name: str) -> np.random.Generator:
        """A stream for each kind of draw, so that no result depends on what else was drawn."""
        key = np.random.SeedSequence(self.seed, spawn_key=(self.index, zlib.crc32(name.encode())))
        return np.random.Generator(np.random.SFC64(key))

    def stratified(self, name: str) -> Array:
        """Uniform draws, one in each of a group's equal strata, in rising order."""
        sizes = np.repeat(self.sizes, self.sizes)
        rank = np.arange(self.trials) % self.group_size
        return np.asarray((rank + self.stream(name).random(self.trials)) / sizes)


@dataclass(frozen=True)
class Plan:
    """How a run's trials split into groups and chunks."""

    trials: int
    seed: int
    largest_group: int
    largest_chunk: int

    @property
    def group_size(self) -> int:
        return min(max(self.trials // _LEAST_GROUPS, 1), self.largest_group)

    @property
    def chunk_size(self) -> int:
        return self.largest_chunk // self.group_size * self.group_size

    @property
    def chunks(self) -> int:
        return math.ceil(self.trials / self.chunk_size)

    def chunk(self, index: int) -> Chunk:
        size = min(self.chunk_size, self.trials - index * self.chunk_size)
        return Chunk(self.seed, index, size, self.group_size)


@dataclass(frozen=True)
class Tilted:
    """Draws, and at each the density of a tilted trial's draw over the true density."""

    values: Array
    ratio: Array


def split_strata(uniform: Array) -> tuple[Array, Array]:
    """Which trials are tilted, and each trial's uniform place among its kind."""
    tilted = uniform < TILTED_SHARE
    place = np.where(tilted, uniform / TILTED_SHARE, (uniform - TILTED_SHARE) / (1 - TILTED_SHARE))
    return tilted, np.clip(place, 1e-16, 1 - 1e-16)


def near_zero(uniform: Array) -> Array:
    return np.asarray(REACH * np.maximum(uniform, 1e-5) ** _POWER)


def near_zero_density(value: Array) -> Array:
    return np.where(value < REACH, (value / REACH) ** (1 / _POWER) / (_POWER * value), 0.0)


def trial_weights(distance: Tilted, *others: Tilted) -> Array:
    """The weight of each trial for a rate that depends on these draws and no other tilted ones."""
    return np.asarray(1 / (1 - TILTED_SHARE + TILTED_SHARE * math.prod(t.ratio for t in (distance, *others))))


def _half_tilted(values: Array, log_density: Array) -> Tilted:
    return Tilted(values, 0.5 + 0.5 * near_zero_density(values) * np.exp(np.minimum(-log_density, 100)))


def _tilt_half(rng: np.random.Generator, tilted: Array) -> tuple[Array, Array]:
    """Half of the tilted trials leave a variable alone, so that each is also tilted without the others."""
    return tilted & (rng.random(len(tilted)) < 0.5), near_zero(rng.random(len(tilted)))


def tilted_gamma(rng: np.random.Generator, tilted: Array, shape: float) -> Tilted:
    """Gamma draws of mean one."""
    chosen, small = _tilt_half(rng, tilted)
    values = np.where(chosen, small, np.maximum(rng.gamma(shape, 1 / shape, len(tilted)), 1e-100))
    log_density = shape * (np.log(shape * values) - values) - np.log(values) - math.lgamma(shape)
    return _half_tilted(values, log_density)


def tilted_rician(rng: np.random.Generator, tilted: Array, direct: Array | float, scattered: float) -> Tilted:
    """Powers |h|^2 of h = CN(direct, scattered)."""
    chosen, small = _tilt_half(rng, tilted)
    noise = rayleigh_channel(rng, tilted.shape)
    h = np.where(chosen, np.sqrt(small) * noise / abs(noise), direct + math.sqrt(scattered) * noise)
    return _half_tilted(abs(h) ** 2, -(abs(h - direct) ** 2) / scattered - math.log(scattered))
