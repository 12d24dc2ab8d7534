"""These functions build the paper's linear precoders and receiver from complex channel matrices.

A base station has N_t transmit and N_r receive antennas and serves U users. SI is its self-interference.
Any leading axes of a matrix are batches.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from fdrepro.arrays import Array, adjoint
from fdrepro.errors import ImpossibleScenario, InputError

__all__ = [
    "conjugate_precoder",
    "extended_zf_precoder",
    "rayleigh_channel",
    "rician_channel",
    "zf_precoder",
    "zf_receiver",
    "zf_sin_precoder",
]


def rayleigh_channel(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """Draw a Rayleigh channel, as the links in (1) and (2) have.

    Parameters
    ----------
    rng : numpy.random.Generator
        The source of random numbers.
    shape : tuple of int
        The shape of the result, such as (U, N_t).

    Returns
    -------
    ndarray
        Independent CN(0, 1) entries.
    """
    if not isinstance(rng, np.random.Generator):
        raise InputError("rng must be a generator, such as numpy.random.default_rng(0)")
    parts = rng.standard_normal((*shape, 2))
    parts *= math.sqrt(0.5)  # in place, since the SI channels of a layout take many megabytes
    return np.asarray(parts.view(complex)[..., 0])


def rician_channel(
    rng: np.random.Generator, shape: tuple[int, ...], rician_k: float, attenuation: float = 1.0
) -> Array:
    """Draw the Rician SI channel of Assumption 3, whose entries have the power gain (4).

    Parameters
    ----------
    rng : numpy.random.Generator
        The source of random numbers.
    shape : tuple of int
        The shape of the result, such as (U, N_t).
    rician_k : float
        The Rician factor K, linear.
    attenuation : float, optional
        The SI attenuation Omega, which is the mean SI gain, linear.

    Returns
    -------
    ndarray
        Independent CN(mu, nu^2) entries of mean power `attenuation`.
    """
    if not (0 <= rician_k < math.inf and 0 <= attenuation < math.inf):
        raise InputError("rician_k and attenuation are linear: finite and not negative")
    channel = rayleigh_channel(rng, shape)
    channel += math.sqrt(rician_k)
    channel *= math.sqrt(attenuation / (1 + rician_k))
    return channel


def conjugate_precoder(channel: ArrayLike) -> Array:
    """Return the conjugate precoder G^H, which nulls nothing, to contrast with Proposition 1.

    Parameters
    ----------
    channel : array_like, shape (..., U, N_t)
        The complex downlink channel G, in linear amplitudes.

    Returns
    -------
    ndarray, shape (..., N_t, U)
        The precoder, with a column of unit norm for each user.
    """
    return _unit_columns(adjoint(_matrix(channel, "channel")))


def zf_precoder(channel: ArrayLike) -> Array:
    """Return the plain zero-forcing (ZF) precoder, which is the pseudo-inverse of G.

    It nulls the other users but, unlike Proposition 1, not the SI. It needs N_t >= U.

    Parameters
    ----------
    channel : array_like, shape (..., U, N_t)
        The complex downlink channel G, in linear amplitudes.

    Returns
    -------
    ndarray, shape (..., N_t, U)
        The precoder, with a column of unit norm for each user.
    """
    return _unit_columns(_right_inverse(_matrix(channel, "channel"), "N_t >= U"))


def zf_sin_precoder(channel: ArrayLike, si_channel: ArrayLike) -> Array:
    """Return the ZF-SIN precoder of Proposition 1, which is zero forcing within the null space of G_bb.

    It nulls the other users and the SI, and needs N_t >= N_r + U.

    Parameters
    ----------
    channel : array_like, shape (..., U, N_t)
        The complex downlink channel G, in linear amplitudes.
    si_channel : array_like, shape (..., N_r, N_t)
        The complex SI channel G_bb, in linear amplitudes.

    Returns
    -------
    ndarray, shape (..., N_t, U)
        The precoder, with a column of unit norm for each user.
    """
    users, si = _downlink_matrices(channel, si_channel)
    basis, _ = _full_rank_qr(si, "N_t >= N_r + U")
    projected = users
    for _ in range(2):  # the second pass removes the rounding of the first
        projected = projected - (projected @ basis) @ adjoint(basis)
    if np.any(np.linalg.norm(projected, axis=-1) <= 1e-13 * np.linalg.norm(users, axis=-1)):
        raise InputError("a user's channel lies in the span of si_channel, so nulling SI silences that user")
    return zf_precoder(projected)


def extended_zf_precoder(channel: ArrayLike, si_channel: ArrayLike) -> Array:
    """Return the extended ZF precoder that follows Proposition 1, which is zero forcing on [G; G_bb].

    Parameters
    ----------
    channel : array_like, shape (..., U, N_t)
        The complex downlink channel G, in linear amplitudes.
    si_channel : array_like, shape (..., N_r, N_t)
        The complex SI channel G_bb, in linear amplitudes.

    Returns
    -------
    ndarray, shape (..., N_t, U + N_r)
        Columns of unit norm. The first U are those of `zf_sin_precoder`, and the rest carry all-zero streams.
    """
    users, si = _downlink_matrices(channel, si_channel)
    batch = np.broadcast_shapes(users.shape[:-2], si.shape[:-2])
    rows = [np.broadcast_to(matrix, batch + matrix.shape[-2:]) for matrix in (users, si)]
    return zf_precoder(np.concatenate(rows, axis=-2))


def zf_receiver(channel: ArrayLike) -> Array:
    """Return the ZF receiver of Proposition 2, which is the pseudo-inverse of H. It needs N_r >= U.

    Parameters
    ----------
    channel : array_like, shape (..., N_r, U)
        The complex uplink channel H, in linear amplitudes.

    Returns
    -------
    ndarray, shape (..., U, N_r)
        The receiver, with a row of unit norm for each user.
    """
    return adjoint(_unit_columns(_right_inverse(adjoint(_matrix(channel, "channel")), "N_r >= U")))


def _matrix(values: ArrayLike, name: str) -> Array:
    matrix = np.asarray(values, dtype=complex)
    if matrix.ndim < 2 or matrix.size == 0 or not np.isfinite(matrix).all():
        raise InputError(f"{name} must be a matrix, or a stack of matrices, of finite numbers")
    return matrix


def _downlink_matrices(channel: ArrayLike, si_channel: ArrayLike) -> tuple[Array, Array]:
    if si_channel is None:
        raise InputError("si_channel is None, as `Station.si` is in half duplex; use zf_precoder there")
    users, si = _matrix(channel, "channel"), _matrix(si_channel, "si_channel")
    if users.shape[-1] != si.shape[-1]:
        raise InputError(f"channel and si_channel need N_t columns each, not {users.shape} and {si.shape}")
    if users.shape[-1] < users.shape[-2] + si.shape[-2]:
        raise ImpossibleScenario(
            f"nulling SI needs N_t >= N_r + U, but the shapes are {users.shape} and {si.shape}"
        )
    return users, si


def _unit_columns(matrix: Array) -> Array:
    norms = np.linalg.norm(matrix, axis=-2, keepdims=True)
    if not norms.all():
        raise InputError("a user's channel is zero, so it gives no direction")
    return np.asarray(matrix / norms)


def _full_rank_qr(wide: Array, rule: str) -> tuple[Array, Array]:
    if wide.shape[-2] > wide.shape[-1]:
        raise ImpossibleScenario(
            f"zero forcing needs {rule}: {wide.shape[-1]} antennas serve {wide.shape[-2]} users"
        )
    q, r = np.linalg.qr(adjoint(wide))
    if np.any(abs(np.diagonal(r, axis1=-2, axis2=-1)) <= 1e-13 * np.linalg.norm(wide, axis=-1)):
        raise InputError("the channels are linearly dependent; zero forcing needs full rank")
    return q, r


def _right_inverse(wide: Array, rule: str) -> Array:
    """Invert by QR, since the normal equations would square the condition number."""
    q, r = _full_rank_qr(wide, rule)
    return np.asarray(q @ adjoint(np.linalg.inv(r)))
