"""What both engines need of numpy, and that is no formula."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


def weighted_sum(values: Array, weights: Array) -> Array:
    """`values @ weights` without BLAS, whose threads slow small products and reorder their sums."""
    return np.asarray(np.einsum("...i,i->...", values, weights))
