"""Gives each of the three kinds of link its mean gain, from its length in metres.

A new law is an edit of one of the first three functions. The plain simulator takes both the links inside its
window and the far field beyond it from them. A law may jump, and must fall faster than 1 / d^2 in the end.
It is in decibels because the simulator works in single precision, which cannot hold every linear gain.

`bs_to_bs_loss_db` and `mt_to_mt_loss_db` apply on top of any law, where plain.py adds up the watts.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np

from fdrepro.arrays import Array, weighted_sum
from fdrepro.errors import InputError
from fdrepro.system.scenario import Scenario


class Gain(NamedTuple):
    """The mean gain of some links without their shadows, and the standard deviation of those shadows."""

    db: Array
    shadowing_db: Array | float


def station_to_terminal(scenario: Scenario, metres: Array) -> Gain:
    """This law holds both ways, and decides which station a terminal joins."""
    return _usual(scenario, metres)


def terminal_to_terminal(scenario: Scenario, metres: Array) -> Gain:
    return _usual(scenario, metres)


def station_to_station(scenario: Scenario, metres: Array) -> Gain:
    """Masts within `bs_los_range_km` see each other in free space: 1 / (L_los d^2), with no shadow."""
    usual, in_sight = _usual(scenario, metres), metres <= 1000 * scenario.bs_los_range_km
    free_space_db = -scenario.bs_los_loss_at_1m_db - 2 * decibels(metres)
    return Gain(np.where(in_sight, free_space_db, usual.db), np.where(in_sight, 0, usual.shadowing_db))


def _usual(scenario: Scenario, metres: Array) -> Gain:
    """Return 1 / (L d^beta), the law of (1) and (2)."""
    db = -scenario.path_loss_at_1m_db - scenario.path_loss_exponent * decibels(metres)
    return Gain(db, scenario.shadowing_db)


# The rest of this file serves any law.

Law: TypeAlias = Callable[[Scenario, Array], Gain]

_LOG_A_DECIBEL = math.log(10) / 10
# The far field is added up over this many rings, whose radii reach exp(_LOG_REACH) times the window's.
_RINGS, _LOG_REACH = 4096, 25


def shadowed_db(rng: np.random.Generator, gain: Gain) -> Array:
    """Give each link its own shadow, and return its mean gain in decibels."""
    if not np.any(gain.shadowing_db):
        return gain.db
    return np.asarray(gain.db + gain.shadowing_db * rng.standard_normal(gain.db.shape, np.float32))


def decibels(ratio: Array) -> Array:
    """Return 10 log10(ratio). On many processors, numpy's natural logarithm is four times as fast."""
    return np.asarray(np.log(ratio) / _LOG_A_DECIBEL)


def linear(db: Array) -> Array:
    return np.asarray(np.exp(np.multiply(db, _LOG_A_DECIBEL, dtype=float)))


def far_field(law: Law, scenario: Scenario, width: float, height: float) -> float:
    """Return the integral of a law's mean gain over the plane outside a rectangle, in square metres.

    Times a density of transmitters, that is the mean sum of their gains at the centre, by Campbell's theorem.
    """
    radii, areas = _rings(height / width)
    metres = width * radii
    gain = law(scenario, metres)
    # A log-normal shadow whose logarithm has the spread s has the mean exp(s^2 / 2).
    mean_db = gain.db + _LOG_A_DECIBEL * gain.shadowing_db**2 / 2
    # Near an exponent of 2, much lies beyond the last ring. There the law is taken to keep its last slope.
    exponent = (mean_db[-2] - mean_db[-1]) / decibels(metres[-1] / metres[-2])
    if not exponent > 2:
        raise InputError(
            f"the gain of {law.__name__} ends with the exponent {exponent:.3g}, so the interference from "
            "the whole plane is infinite; a law must fall faster than 1 / d^2 in the end"
        )
    gains = linear(mean_db)
    beyond_rings = 2 * math.pi * metres[-1] ** 2 * gains[-1] / (exponent - 2)
    return float(width**2 * weighted_sum(gains, areas) + beyond_rings)


@lru_cache(maxsize=8)
def _rings(height: float) -> tuple[Array, Array]:
    """Return the radii of rings around a rectangle of width one, and each one's area outside it.

    This is the trapezoid rule in t, for a radius that grows as exp(t^3). So the rings are thinnest where they
    cut the rectangle's sides, and a jump of the law moves the result by under 0.1 %.
    """
    t, step = np.linspace(0, 1, _RINGS, retstep=True)
    radii = min(1, height) / 2 * np.exp(_LOG_REACH * t**3)
    beyond_sides = 4 * sum(np.arccos(np.minimum(side / 2 / radii, 1)) for side in (1, height))
    thickness = radii * 3 * _LOG_REACH * t**2 * step
    thickness[-1] /= 2
    return radii, np.minimum(beyond_sides, 2 * math.pi) * radii * thickness
