"""Calls a precoder's function, and refuses whatever it returns but beams, filters and powers."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fdrepro.arrays import Array
from fdrepro.errors import InputError
from fdrepro.montecarlo.network import schemes
from fdrepro.system.functions import OwnFunction
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.precoders import precoder_row
from fdrepro.system.scenario import Scenario
from fdrepro.system.station import Station

_ROUNDING = 1e-6  # powers in single precision may add up to this much more than p_d


class Formed(NamedTuple):
    beams: Array  # S x N_t x U, of unit length
    filters: Array  # S x U x N_r, likewise
    loads: Array  # S x U, each stream's power over p_d / U


def call_precoder(scenario: Scenario, station: Station, count: int) -> Formed:
    """Return what the scenario's precoder forms for the `count` base stations that `station` holds."""
    precoder, users, (tx, rx) = scenario.precoder, scenario.users, LinkBudget(scenario).antennas
    subject = f"precoder={precoder}"
    function: Callable[[Station], Any] = (
        precoder if isinstance(precoder, OwnFunction) else getattr(schemes, precoder_row(precoder).function)
    )
    try:
        result = function(station)
    except Exception as error:
        error.add_note(f"{subject} raised this, for S = {count}, N_t = {tx}, N_r = {rx} and U = {users}")
        if scenario.duplex == "half":
            error.add_note("`si` is None in half duplex, which every gain asks for")
        raise
    shapes = {"beams": (count, tx, users), "filters": (count, users, rx), "powers": (count, users)}
    beams, filters, *watts = _arrays(result, shapes, subject)
    loads = _loads(watts[0], LinkBudget(scenario).stream_power, subject) if watts else np.ones((count, users))
    return Formed(
        _unit_length(beams, 1, f"{subject}: one of its beams", is_needed=loads[:, None] > 0),
        _unit_length(filters, 2, f"{subject}: one of its filters"),
        loads,
    )


def _arrays(result: object, shapes: dict[str, tuple[int, ...]], subject: str) -> list[Array]:
    expected = (
        f"it must return the beams, S x N_t x U = {shapes['beams']}, and the filters, "
        f"S x U x N_r = {shapes['filters']}, and may add the powers in watts, S x U = {shapes['powers']}"
    )
    if not isinstance(result, tuple | list) or len(result) not in (2, 3):
        what = f"{len(result)} values" if isinstance(result, tuple | list) else type(result).__name__
        raise InputError(f"{subject}: returned {what}; {expected}")
    arrays = []
    for (name, shape), value in zip(shapes.items(), result, strict=False):
        try:
            array = np.ma.asarray(value)
        except (ValueError, TypeError, RuntimeError) as error:  # a ragged list, or a tensor on a GPU
            kind = type(value).__name__
            raise InputError(f"{subject}: its {name} are {kind}, which numpy cannot read: {error}") from error
        if array.dtype.kind not in "fiuc":
            kind = f"an array of {array.dtype}" if array.ndim else type(value).__name__
            raise InputError(f"{subject}: its {name} are {kind}; {expected}, as arrays of numbers")
        if array.shape != shape:
            raise InputError(f"{subject}: its {name} have the shape {array.shape}; {expected}")
        if np.ma.is_masked(array):
            raise InputError(f"{subject}: its {name} have masked entries; to make them zero, use `filled(0)`")
        arrays.append(np.asarray(array))
    return arrays


def _loads(watts: Array, stream_watts: float, subject: str) -> Array:
    if np.isnan(watts).any():
        raise InputError(f"{subject}: one of its powers is NaN; each must be a number of watts")
    if watts.imag.any():
        raise InputError(f"{subject}: its powers are complex; each must be a real number of watts")
    watts, most = watts.real.astype(float), watts.shape[1] * stream_watts
    if watts.min() < 0:
        raise InputError(f"{subject}: one of its powers is negative, {watts.min():g} W")
    if (total := watts.sum(axis=1).max()) > most * (1 + _ROUNDING):
        raise InputError(
            f"{subject}: a station's powers add up to {total:.7g} W, which is more than p_d = {most:.7g} W"
        )
    return watts / stream_watts


def _unit_length(matrix: Array, axis: int, subject: str, is_needed: Array | bool = True) -> Array:
    """Scale the vectors along an axis to unit length. One that is not needed may be zero, and stays so."""
    matrix = np.asarray(matrix, complex)
    with np.errstate(all="ignore"):
        lengths = np.sqrt((matrix.real**2 + matrix.imag**2).sum(axis=axis, keepdims=True))
    if np.isnan(lengths).any():
        raise InputError(f"{subject} holds a NaN; every entry must be a finite number")
    if np.isinf(lengths).any():
        raise InputError(f"{subject} is infinitely long; every entry must be a finite number")
    if np.any((lengths == 0) & is_needed):
        raise InputError(f"{subject} is zero; each needs a direction, since it is scaled to unit length")
    return np.asarray(matrix * (1 / np.where(lengths > 0, lengths, 1)))
