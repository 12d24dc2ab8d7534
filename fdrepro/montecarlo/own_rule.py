"""Calls a user's power rule, and refuses one whose answers cannot be trusted.

The simulators ask a rule about terminals in batches, which mix cells and layouts, and have more short links
than a network has. So a rule must act on each terminal alone. It may be random.
"""

import math
import re
import warnings
from itertools import starmap

import numpy as np

from fdrepro.arrays import Array
from fdrepro.errors import AccuracyWarning, InputError
from fdrepro.system.functions import OwnFunction

_ASKED_ALONE = 64  # terminals of a batch that came out in whole watts
_REPEATS = 24  # chance keeps so many random powers apart from as many others less than once in 10^13
_TOLERANCE = 1e-3  # a rule that iterates until all its terminals have settled varies less than this
# What Python and numpy say if a rule takes the wrong arguments, or treats an array as one number.
_ADVICE = {
    "positional argument": "It must take two arrays, distance and si_gain",
    "truth value of an array|converted to Python scalars": (
        "It gets arrays, so use np.minimum, np.where and numpy's functions in place of min, if and math's"
    ),
}


def watts_by_rule(rule: OwnFunction, distance: Array, si_gain: Array) -> Array:
    """Return the rule's watts, and refuse whatever is not a power for each terminal."""
    result = _answer(rule, distance, si_gain)
    if result.ndim and result.dtype.kind != "f":
        _refuse_lost_fractions(rule, distance.ravel(), si_gain.ravel())
    watts = np.broadcast_to(result.astype(float), distance.size)
    if len(bad := np.flatnonzero(~((watts >= 0) & (watts < math.inf)))):
        power = watts[bad[0]]
        kind = "NaN" if math.isnan(power) else f"a negative power, {power:g} W," if power < 0 else "infinity"
        raise InputError(
            f"{rule.subject}: returned {kind} at a distance of {distance.flat[bad[0]]:.4g} m and an SI gain "
            f"of {si_gain.flat[bad[0]]:.3g}; a power is finite and not negative"
        )
    return watts.reshape(distance.shape)


def _answer(rule: OwnFunction, distance: Array, si_gain: Array) -> Array:
    """Call the rule on flat copies, which it may change."""
    try:
        with np.errstate(all="ignore"):  # a rule may divide by the zero SI gain of half duplex
            result = np.asarray(rule(distance.flatten(), si_gain.flatten()))
    except Exception as error:
        advice = "".join(f". {text}" for words, text in _ADVICE.items() if re.search(words, str(error)))
        raise InputError(f"{rule.subject}: it raised {type(error).__name__}: {error}{advice}") from error
    if result.dtype.kind not in "fiu":
        raise InputError(
            f"{rule.subject}: must return real numbers in watts, not values of type {result.dtype}"
        )
    if result.shape not in ((), (distance.size,)):
        raise InputError(
            f"{rule.subject}: must return one power for each distance, in the shape {(distance.size,)}, "
            f"not {result.shape}"
        )
    return result


def _refuse_lost_fractions(rule: OwnFunction, distance: Array, si_gain: Array) -> None:
    """Refuse a batch of integers if one of its terminals gets a fraction of a watt when it is asked alone."""
    ranks = np.linspace(0, len(distance) - 1, _ASKED_ALONE // 2).astype(int)
    for index in np.unique([np.argsort(values)[ranks] for values in (distance, si_gain)]):
        if (watts := _answer(rule, distance[[index]], si_gain[[index]]).item()) % 1 > 0:
            raise InputError(
                f"{rule.subject}: returned whole watts for a batch of terminals, but {watts:.3g} W for one "
                "of them alone. np.vectorize rounds a batch down if its first power is an integer, such as "
                "0; write 0.0, or pass otypes=[float]"
            )


def refuse_unless_each_alone(rule: OwnFunction, distance: Array, si_gain: Array) -> None:
    """Refuse a rule that gives one of these terminals another power when only the other terminals change."""
    everyone = np.arange(len(distance))

    def watts(terminals: Array, repeat: int = 0) -> Array:
        distances = distance[terminals]
        distances[-1] *= 1 + 1e-12 * repeat  # so that a rule which is seeded by its arguments draws anew
        return watts_by_rule(rule, distances, si_gain[terminals])

    def lasting_change(first: Array, second: Array) -> tuple[int, float, float] | None:
        """Find a terminal whose powers in two batches never overlap, as a random rule's would by chance."""
        suspects, before, after = np.flatnonzero(first[: len(second)] == second), [], []
        for repeat in range(_REPEATS):
            before.append(watts(first, repeat)[: len(second)])
            after.append(watts(second, repeat))
            lows, highs = (pick([before, after], axis=1) for pick in (np.min, np.max))
            suspects = suspects[(lows.max(axis=0) > highs.min(axis=0) * (1 + _TOLERANCE))[suspects]]
            if not len(suspects):
                return None
        return first[suspects[0]], before[0][suspects[0]], after[0][suspects[0]]

    # Each pair is two batches, in which every other terminal keeps its place.
    extremes = [pick(values) for values in (distance, si_gain) for pick in (np.argmin, np.argmax)]
    pairs = [(everyone, np.where(everyone % 2 == odd, everyone, e)) for e in extremes for odd in (0, 1)]
    goes_by_place = False
    for alike in (np.full(len(distance), extreme) for extreme in extremes):
        powers = watts(alike)
        if np.allclose(powers, powers[0], rtol=_TOLERANCE, atol=0):  # then a batch's size must not count
            pairs.append((alike, alike[:1]))
        elif all(np.allclose(watts(alike, repeat), powers, atol=0) for repeat in range(1, _REPEATS)):
            goes_by_place = True
    for terminal, before, after in filter(None, starmap(lasting_change, pairs)):
        raise InputError(
            f"{rule.subject}: the power of a terminal at {distance[terminal]:.4g} m went from {before:.4g} "
            f"to {after:.4g} W when only the other terminals changed. A rule must act on each terminal "
            "alone, since its arrays mix the terminals of many cells and trials; use a fixed number in place "
            "of their median, maximum, mean or count"
        )
    if goes_by_place:
        warnings.warn(
            f"{rule.subject}: it gives equal terminals different powers, and the same ones in every call, so "
            "the result may be off by more than its error. If it is random, make its generator outside it",
            AccuracyWarning,
            stacklevel=2,
        )
