"""Splits a run into groups, replicates, chunks and blocks, and gives each chunk its random numbers."""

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

    An unweighted chunk has independent, equally likely draws in place of Sobol points and weights.
    """

    seed: int
    index: int
    trials: int
    group_size: int
    is_unweighted: bool = False

    @property
    def groups(self) -> int:
        return math.ceil(self.trials / self.group_size)

    @property
    def group_sizes(self) -> list[int]:
        return [min(self.group_size, self.trials - start) for start in range(0, self.trials, self.group_size)]

    def by_group(self, values: Array) -> list[Array]:
        return [values[start : start + self.group_size] for start in range(0, self.trials, self.group_size)]

    def stream(self, name: str) -> np.random.Generator:
        """Start the stream of one kind of draw anew, so that no result depends on what else was drawn."""
        key = np.random.SeedSequence(self.seed, spawn_key=(self.index, zlib.crc32(name.encode())))
        return np.random.Generator(np.random.SFC64(key))

    def uniform(self, name: str, dimension: int) -> Array:
        """Return a uniform draw for each trial. The draws of one link need different Sobol coordinates."""
        if self.is_unweighted:
            points = self.stream(name).random(self.trials)
        else:
            points = scrambled_sobol(self.stream(name), dimension, self.groups, self.group_size)
        return np.clip(points.ravel()[: self.trials], 1e-16, 1 - 1e-16)


@dataclass(frozen=True)
class Plan:
    """The split of a run. `largest_group` and `chunk_size` count trials, and are powers of two."""

    trials: int
    seed: int
    largest_group: int
    chunk_size: int
    is_unweighted: bool = False
    least_chunks: int = 5  # in a block

    @property
    def group_size(self) -> int:
        """The largest power of two that leaves enough groups for the replicates."""
        return min(1 << max(self.trials // _LEAST_REPLICATES, 1).bit_length() - 1, self.largest_group)

    @property
    def replicates(self) -> int:
        return min(self.trials // self.group_size, _MOST_REPLICATES)

    @property
    def chunks(self) -> range:
        return range(math.ceil(self.trials / self.chunk_size))

    def chunk(self, index: int) -> Chunk:
        size = min(self.chunk_size, self.trials - index * self.chunk_size)
        return Chunk(self.seed, index, size, self.group_size, self.is_unweighted)

    def replicate_of(self, trial: Array | int) -> Array:
        """Return the replicate of trials by their number. A last short group joins the last replicate."""
        group, whole_groups = trial // self.group_size, self.trials // self.group_size
        return np.asarray(np.minimum(group * self.replicates // whole_groups, self.replicates - 1))

    @property
    def blocks(self) -> list[range]:
        """The chunks of each block. They do not depend on the number of workers."""
        size = max(math.ceil(len(self.chunks) / _MOST_BLOCKS), self.least_chunks)
        return [self.chunks[start : start + size] for start in self.chunks[::size]]

    def replicates_in(self, block: range) -> range:
        first, last = block.start * self.chunk_size, min(block.stop * self.chunk_size, self.trials) - 1
        return range(int(self.replicate_of(first)), int(self.replicate_of(last)) + 1)
