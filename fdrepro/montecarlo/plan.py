"""Splits up the trials of a run, and gives them their random numbers.

The trials of a group depend on each other: they are one scramble of Sobol points, and in the network they
share a layout. Groups are independent. A replicate is a run of groups, and the spread between replicates
gives the standard errors. A chunk is the groups that are in memory at once.
"""

import math
import zlib
from dataclasses import dataclass

import numpy as np

from fdrepro.arrays import Array
from fdrepro.montecarlo.sobol import scrambled_sobol

# Larger groups are sharper, but fewer than 32 replicates would leave the error itself too vague.
_LEAST_REPLICATES = 32
_MOST_REPLICATES = 128
_MOST_BLOCKS = 32


@dataclass(frozen=True)
class Chunk:
    """Trials in groups of `group_size`, of which the last may be short.

    A plain chunk has independent, equally likely draws in place of Sobol points and weights.
    """

    seed: int
    index: int
    trials: int
    group_size: int
    is_plain: bool = False

    @property
    def groups(self) -> int:
        return math.ceil(self.trials / self.group_size)

    def by_group(self, values: Array) -> list[Array]:
        return [values[start : start + self.group_size] for start in range(0, self.trials, self.group_size)]

    def stream(self, name: str) -> np.random.Generator:
        """Return the stream of one kind of draw, so that no result depends on what else was drawn."""
        key = np.random.SeedSequence(self.seed, spawn_key=(self.index, zlib.crc32(name.encode())))
        return np.random.Generator(np.random.SFC64(key))

    def uniform(self, name: str, dimension: int) -> Array:
        """Return a uniform draw for each trial. The draws of one link need different Sobol dimensions."""
        if self.is_plain:
            points = self.stream(name).random(self.trials)
        else:
            points = scrambled_sobol(self.stream(name), dimension, self.groups, self.group_size)
        return np.clip(points.ravel()[: self.trials], 1e-16, 1 - 1e-16)


@dataclass(frozen=True)
class Plan:
    """The split of a run. Both limits are powers of two."""

    trials: int
    seed: int
    largest_group: int
    chunk_size: int
    is_plain: bool = False

    @property
    def group_size(self) -> int:
        return min(1 << max(self.trials // _LEAST_REPLICATES, 1).bit_length() - 1, self.largest_group)

    @property
    def replicates(self) -> int:
        return min(self.trials // self.group_size, _MOST_REPLICATES)

    @property
    def chunks(self) -> range:
        return range(math.ceil(self.trials / self.chunk_size))

    def chunk(self, index: int) -> Chunk:
        size = min(self.chunk_size, self.trials - index * self.chunk_size)
        return Chunk(self.seed, index, size, self.group_size, self.is_plain)

    def replicate_of(self, trial: Array | int) -> Array:
        """Return the replicate of trials by their number. A last short group joins the last replicate."""
        group, whole_groups = trial // self.group_size, self.trials // self.group_size
        return np.asarray(np.minimum(group * self.replicates // whole_groups, self.replicates - 1))

    def blocks(self, least_chunks: int) -> list[range]:
        """Return the runs of chunks that are computed apart. They do not depend on the number of workers."""
        size = max(math.ceil(len(self.chunks) / _MOST_BLOCKS), least_chunks)
        return [self.chunks[start : start + size] for start in self.chunks[::size]]
