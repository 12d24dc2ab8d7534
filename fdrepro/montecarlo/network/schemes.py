"""Holds the built-in precoders that are formed as matrices. A row in system/precoders.py names each.

They are written as a user's function is: from a `Station` to the beams, the filters and perhaps the powers.
"""

import numpy as np

from fdrepro.arrays import Array, adjoint
from fdrepro.system.station import Station


def regularised_zf(station: Station) -> tuple[Array, Array]:
    """Return the beams and the filters of `precoder: rzf`.

    For G = `downlink`, H = `uplink` and the diagonal P of `terminal_watts`, the beams are
    G^H (G G^H + (noise / stream) I)^-1. The filters are the single-cell MMSE ones, (H^H H P + rho I)^-1 H^H,
    where rho is `disturbance_watts` + p_d Omega.
    """
    si_watts = station.terminal_watts.shape[1] * station.stream_watts * station.si_attenuation
    rho = station.disturbance_watts[:, None] + si_watts
    beams = adjoint(_mmse_rows(station.downlink, station.stream_watts, station.noise_watts))
    return beams, _mmse_rows(adjoint(station.uplink), station.terminal_watts, rho)


def _mmse_rows(channels: Array, watts: Array | float, noise: Array | float) -> Array:
    """Return the rows of (C C^H diag(watts) + noise I)^-1 C, each up to a positive factor.

    The users' powers may differ by many decades, or be zero. So the matrix that is inverted is that of
    channels of unit length, with each column divided by that user's signal plus noise.
    """
    gram = channels @ adjoint(channels)
    lengths = np.sqrt(np.einsum("suu->su", gram).real)[:, None]
    signal, noise = (lengths[:, 0] ** 2 * watts)[:, None], np.maximum(noise, 1e-300)[..., None]
    correlations = gram / lengths / lengths.swapaxes(1, 2)
    scaled = (correlations * signal + noise * np.eye(gram.shape[1])) / (signal + noise)
    return np.asarray((np.linalg.inv(scaled) / lengths) @ channels)
