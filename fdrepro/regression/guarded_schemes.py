"""Holds precoders that are written as a user's are, so that the baseline guards what only those reach."""

import numpy as np

from fdrepro.arrays import Array
from fdrepro.beamformers import zf_precoder, zf_receiver, zf_sin_precoder
from fdrepro.system.station import Station


def null_behind_the_filters(station: Station) -> tuple[Array, Array]:
    """Null only the SI that would pass the receive filters, as the manual's recipe does without a weight."""
    filters = zf_receiver(station.uplink)
    if station.si is None:
        return zf_precoder(station.downlink), filters
    return zf_sin_precoder(station.downlink, filters @ station.si), filters


def watts_for_the_weak(station: Station) -> Array:
    """Share out half of p_d, in inverse proportion to the lengths of the channels."""
    weights = 1 / np.linalg.norm(station.downlink, axis=2)
    return np.asarray(station.stream_watts / 2 * weights / weights.mean(axis=1, keepdims=True))


def more_for_the_weak(station: Station) -> tuple[Array, Array, Array]:
    return zf_precoder(station.downlink), zf_receiver(station.uplink), watts_for_the_weak(station)
