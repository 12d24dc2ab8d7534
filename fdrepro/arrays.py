"""Both engines use these array helpers, which hold no formula of the models."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


def weighted_sum(values: Array, weights: Array) -> Array:
    """Return `values @ weights` without BLAS, whose threads slow small products and reorder their sums."""
    return np.asarray(np.einsum("...i,i->...", values, weights))


def adjoint(matrices: Array) -> Array:
    """Return the conjugate transpose of a matrix, or of each in a stack."""
    return matrices.conj().swapaxes(-1, -2)
