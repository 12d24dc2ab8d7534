"""Makes scrambled Sobol points, which cover the unit cube far more evenly than independent draws.

scipy has the same points, but importing `scipy.stats` takes longer than all the simulation of a figure.
"""

from functools import cache

import numpy as np

from fdrepro.arrays import Array

# The primitive polynomial and first direction numbers of each dimension after the first, from Joe and Kuo,
# SIAM J. Sci. Comput. 30(5), 2008.
_DIRECTIONS = (
    (3, (1,)),
    (7, (1, 3)),
    (11, (1, 3, 1)),
    (13, (1, 1, 1)),
    (19, (1, 1, 3, 3)),
    (25, (1, 3, 5, 13)),
    (37, (1, 1, 5, 5, 17)),
    (41, (1, 1, 5, 5, 5)),
    (47, (1, 1, 7, 11, 19)),
    (55, (1, 1, 5, 1, 1)),
    (59, (1, 1, 1, 3, 11)),
    (61, (1, 3, 5, 5, 31)),
    (67, (1, 3, 3, 9, 7, 49)),
    (91, (1, 1, 1, 15, 21, 21)),
    (97, (1, 3, 1, 13, 27, 49)),
    (103, (1, 1, 1, 15, 7, 5)),
    (109, (1, 3, 1, 15, 13, 25)),
    (115, (1, 1, 5, 5, 19, 61)),
    (131, (1, 3, 7, 11, 23, 15, 103)),
    (137, (1, 3, 7, 13, 13, 15, 69)),
    (143, (1, 1, 3, 13, 7, 35, 63)),
    (145, (1, 3, 5, 9, 1, 25, 53)),
    (157, (1, 3, 1, 13, 9, 35, 107)),
    (167, (1, 3, 1, 5, 27, 61, 31)),
)


@cache
def sobol_strata(dimension: int, bits: int) -> Array:
    """Return which of 2^bits equal strata each of the first 2^bits points lies in."""
    polynomial, first = _DIRECTIONS[dimension - 1] if dimension else (1, (1,) * bits)
    numbers, degree = list(first), len(first)
    while len(numbers) < bits:
        number = numbers[-degree]
        for back in range(1, degree + 1):
            number ^= (polynomial >> (degree - back) & 1) * numbers[-back] << back
        numbers.append(number)
    strata = np.zeros(1, int)
    for bit in range(bits):
        strata = np.append(strata, strata ^ numbers[bit] << (bits - 1 - bit))
    return strata


def scrambled_sobol(rng: np.random.Generator, dimension: int, groups: int, size: int) -> Array:
    """Return one coordinate of independent scrambles of `size` points, a power of two, as groups x size.

    This is Owen's nested scramble: the two halves of every interval swap at random, at every level.
    """
    bits = size.bit_length() - 1
    swaps = rng.integers(2, size=(groups, size), dtype=np.int32)
    moved = np.zeros((groups, 1), np.int32)
    for bit in range(bits):
        lower = 2 * moved + swaps[:, 2**bit : 2 ** (bit + 1)]
        moved = np.repeat(lower, 2, axis=1)
        moved[:, 1::2] ^= 1
    return np.asarray((moved[:, sobol_strata(dimension, bits)] + rng.random((groups, size))) / size)
