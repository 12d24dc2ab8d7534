"""Forms each station's estimates, beams and filters as matrices, for `rzf` and for a user's function.

No channel between two cells is needed. Let G and H be a station's estimates, scaled to entries of unit mean
square, V its beams and W its filters. What the station knows passes them as the U x U products G V, W H and
W si V. A Rayleigh row that it does not know passes V = Q R as z R, for a row z of U Rayleigh entries, and
passes a filter as one Rayleigh entry. So only those products and R are kept.
"""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import fields
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fdrepro.arrays import Array, adjoint
from fdrepro.beamformers import rayleigh_channel, rician_channel
from fdrepro.errors import InputError
from fdrepro.montecarlo.network.beams import Precoders
from fdrepro.system.functions import OwnFunction
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.scenario import Scenario
from fdrepro.system.station import Station

_MOST_ENTRIES = 2**21  # in the matrices of the stations of one call, which then take 32 MB
# Stations share one draw of an SI channel that is larger than this, since their filters and beams already
# pick unrelated parts of it.
_LARGEST_OWN_SI = 256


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


# The choices of `precoder` whose gains have no law that beams.py could draw them from.
_SCHEMES = {"rzf": regularised_zf}


class Products(NamedTuple):
    """Holds stations x U x U arrays."""

    precoders: Precoders  # R, and G V
    filter_gains: Array  # |W H|^2, with a row for each filter
    si_amplitudes: Array  # W si V, which is zero in half duplex


class _WatchedStation(Station):
    """Fetches each attribute as it is read, so that `@drawn_once` sees which keys a function depends on."""

    __slots__ = ("_fetch",)

    def __getattr__(self, name: str) -> Any:
        if name not in Station.__slots__:
            known = ", ".join(field.name for field in fields(Station))
            raise AttributeError(f"a Station has no attribute {name!r}; it has {known}")
        return self._fetch(name)


def products(
    scenario: Scenario,
    stream: Callable[[str], np.random.Generator],
    count: int,
    knowledge: Mapping[str, Callable[[], Any]],
) -> Products:
    """Draw the estimates of `count` stations, and pass them through the precoder.

    `knowledge` gives each attribute of `Station` but `si`. In place of `downlink` and `uplink` it gives the
    mean squares of their entries, as stations x U arrays.
    """
    (tx, rx), users = LinkBudget(scenario).antennas, scenario.users
    down_rng, up_rng, si_rng = stream("downlink estimates"), stream("uplink estimates"), stream("SI channels")
    parts, size = [], max(_MOST_ENTRIES // (users * (tx + rx) + tx * rx), 1)
    for start in range(0, count, size):
        stations = min(size, count - start)
        down = rayleigh_channel(down_rng, (stations, users, tx))
        up = rayleigh_channel(up_rng, (stations, rx, users))
        si = None
        if scenario.duplex == "full":
            draws = stations if rx * tx <= _LARGEST_OWN_SI else 1
            si = rician_channel(si_rng, (draws, rx, tx), scenario.rician_k)
        station = object.__new__(_WatchedStation)
        fetch = partial(_attribute, knowledge, slice(start, start + stations), down, up, si, {})
        object.__setattr__(station, "_fetch", fetch)
        parts.append(_through(*_scheme_of(scenario.precoder, station, down.shape, up.shape), down, up, si))
    factors, own_amplitudes, filter_gains, si_amplitudes = map(np.concatenate, zip(*parts, strict=True))
    return Products(Precoders(factors, own_amplitudes), filter_gains, si_amplitudes)


def _attribute(
    knowledge: Mapping[str, Callable[[], Any]],
    rows: slice,
    down: Array,
    up: Array,
    si: Array | None,
    fetched: dict[str, Any],
    name: str,
) -> Any:
    """Return one attribute of the `Station` that holds these `rows` of a layout's stations."""
    if name == "si":
        return None if si is None else np.broadcast_to(si, (len(down), *si.shape[1:]))
    if name not in fetched:
        value = knowledge[name]()
        if name == "downlink":
            value = np.sqrt(value[rows])[:, :, None] * down
        elif name == "uplink":
            value = np.sqrt(value[rows])[:, None, :] * up
        elif np.ndim(value):
            value = value[rows]
        fetched[name] = np.broadcast_to(value, value.shape) if np.ndim(value) else value  # a read-only view
    return fetched[name]


def _scheme_of(
    precoder: str, station: Station, down_shape: tuple[int, ...], up_shape: tuple[int, ...]
) -> tuple[Array, Array]:
    """Return the precoder's beams and filters at unit length. Refuse whatever else it returns."""
    is_own = isinstance(precoder, OwnFunction)
    subject = f"precoder={precoder}"
    try:
        result = precoder(station) if isinstance(precoder, OwnFunction) else _SCHEMES[precoder](station)
    except Exception as error:
        if is_own:
            error.add_note(f"{subject} raised this, for a {station}")
            if station.si is None:
                error.add_note("`si` is None in half duplex, which every gain asks for")
        raise
    (count, users, tx), rx = down_shape, up_shape[1]
    shapes = {"beams": (count, tx, users), "filters": (count, users, rx)}
    expected = (
        f"it must return the beams, S x N_t x U = {shapes['beams']}, and the filters, "
        f"S x U x N_r = {shapes['filters']}"
    )
    if not isinstance(result, tuple | list) or len(result) != 2:
        what = f"{len(result)} values" if isinstance(result, tuple | list) else type(result).__name__
        raise InputError(f"{subject}: returned {what}; {expected}")
    unit = []
    for (name, shape), matrix, antennas in zip(shapes.items(), result, (1, 2), strict=True):
        if isinstance(matrix, list):  # of each station's matrix
            with suppress(ValueError):
                matrix = np.array(matrix)
        if not isinstance(matrix, np.ndarray) or matrix.dtype.kind not in "fiuc":
            kind = f"an array of {matrix.dtype}" if isinstance(matrix, np.ndarray) else type(matrix).__name__
            raise InputError(f"{subject}: its {name} are {kind}; {expected}, as arrays of numbers")
        if matrix.shape != shape:
            raise InputError(f"{subject}: its {name} have the shape {matrix.shape}; {expected}")
        unit.append(_unit_length(np.asarray(matrix, complex), antennas, f"{subject}: one of its {name}"))
    return unit[0], unit[1]


def _unit_length(matrix: Array, axis: int, subject: str) -> Array:
    with np.errstate(all="ignore"):
        lengths = np.sqrt((matrix.real**2 + matrix.imag**2).sum(axis=axis, keepdims=True))
    if np.isnan(lengths).any():
        raise InputError(f"{subject} holds a NaN; every entry must be a finite number")
    if np.isinf(lengths).any():
        raise InputError(f"{subject} is infinitely long; every entry must be a finite number")
    if not lengths.all():
        raise InputError(f"{subject} is zero; each needs a direction, since it is scaled to unit length")
    return np.asarray(matrix * (1 / lengths))


def _through(beams: Array, filters: Array, down: Array, up: Array, si: Array | None) -> tuple[Array, ...]:
    """Return R, G V, |W H|^2 and W si V."""
    count, users, _ = down.shape
    # R^H R = V^H V. The small diagonal lets two beams be parallel.
    factors = adjoint(np.linalg.cholesky(adjoint(beams) @ beams + 1e-12 * np.eye(users)))
    si_amplitudes = np.zeros((count, users, users), complex)
    if si is not None:  # a channel that the stations share takes one large product, which is faster
        si_amplitudes = (filters.reshape(len(si), -1, si.shape[1]) @ si).reshape(down.shape) @ beams
    return factors, down @ beams, abs(filters @ up) ** 2, si_amplitudes


def si_gains(rng: np.random.Generator, formed: Products, stations: Array, filters: Array, e: float) -> Array:
    """Return |w G_bb V|^2 / U for one filter w of each of these stations.

    The true SI channel G_bb is sqrt(1 - e) si + sqrt(e) E, for a Rayleigh E that the station does not know.
    """
    known = formed.si_amplitudes[stations, filters]
    rows = rayleigh_channel(rng, known.shape)
    unknown = np.einsum("tu,tub->tb", rows, formed.precoders.factors[stations])
    return np.asarray((abs(math.sqrt(1 - e) * known + math.sqrt(e) * unknown) ** 2).mean(axis=1))
