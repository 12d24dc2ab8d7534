"""Precoders as a user would write them."""

import numpy as np

from fdrepro import beamformers


def null_behind_the_filters(station):
    filters = beamformers.zf_receiver(station.uplink)
    if station.si is None:
        return beamformers.zf_precoder(station.downlink), filters
    return beamformers.zf_sin_precoder(station.downlink, filters @ station.si), filters


def own_zf(station):
    return beamformers.zf_precoder(station.downlink), beamformers.zf_receiver(station.uplink)


def own_zf_sin(station):
    if station.si is None:
        return own_zf(station)
    return beamformers.zf_sin_precoder(station.downlink, station.si), beamformers.zf_receiver(station.uplink)


def own_mr(station):
    return beamformers.conjugate_precoder(station.downlink), adjoint(station.uplink)


def own_rzf(station):
    """The formulas of the manual, as they stand."""
    g, h, watts = station.downlink, station.uplink, station.terminal_watts
    identity = np.eye(watts.shape[1])
    rho = station.disturbance_watts + len(identity) * station.stream_watts * station.si_attenuation
    beams = adjoint(g) @ np.linalg.inv(g @ adjoint(g) + station.noise_watts / station.stream_watts * identity)
    return beams, np.linalg.inv(adjoint(h) @ h * watts[:, None] + rho[:, None, None] * identity) @ adjoint(h)


def more_for_the_weak(station):
    """Half of p_d, shared in inverse proportion to the lengths of the channels."""
    weights = 1 / np.linalg.norm(station.downlink, axis=2)
    half = weights.shape[1] * station.stream_watts / 2
    return *own_zf(station), half * weights / weights.sum(axis=1, keepdims=True)


def adjoint(matrices):
    return matrices.conj().swapaxes(1, 2)
