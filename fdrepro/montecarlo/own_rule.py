"""Calls a user's power rule, and refuses one whose answers cannot be trusted.

The simulators ask a rule about terminals in batches, which mix cells and layouts, and have more short links
than a network has. So a rule must act on each terminal alone. It may be random.
"""

import math
import re
from contextlib import suppress

import numpy as np

from fdrepro.arrays import Array
from fdrepro.errors import AccuracyWarning, InputError, warn
from fdrepro.system.functions import OwnFunction

_ASKED_ALONE = 64  # if a batch comes out in whole watts, this many of its terminals are asked one by one
# A trial repeats a call this often. A random rule's powers then almost never fall into two separate ranges.
_REPEATS = 24
_OWN_SLACK = 0.1  # a rule's table or iteration may move a power by this share of that power,
_COMMON_SLACK = 0.01  # and by this share of the batch's largest power on top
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
        _refuse_lost_fractions(rule, np.array([distance.ravel(), si_gain.ravel()]))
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
            result = np.ma.asarray(rule(distance.flatten(), si_gain.flatten()))
    except Exception as error:
        advice = "".join(f". {text}" for words, text in _ADVICE.items() if re.search(words, str(error)))
        raise InputError(f"{rule.subject}: it raised {type(error).__name__}: {error}{advice}") from error
    if result.dtype.kind not in "fiu":
        raise InputError(
            f"{rule.subject}: must return real numbers in watts, not values of type {result.dtype}"
        )
    if np.ma.is_masked(result):
        raise InputError(
            f"{rule.subject}: returned a masked array, whose mask would be lost; to silence the masked "
            "terminals, return its `filled(0)`"
        )
    if result.shape not in ((), (distance.size,)):
        raise InputError(
            f"{rule.subject}: must return one power for each distance, in the shape {(distance.size,)}, "
            f"not {result.shape}"
        )
    return np.asarray(result)


def _tried(rule: OwnFunction, batch: Array) -> Array:
    """Return the watts of a made-up batch of distances and SI gains, or NaN, as a failure proves nothing."""
    with suppress(InputError):
        return np.broadcast_to(_answer(rule, *batch), batch.shape[1])
    return np.full(batch.shape[1], math.nan)


def _refuse_lost_fractions(rule: OwnFunction, batch: Array) -> None:
    """Refuse a batch of integers if one of its terminals gets a fraction of a watt when it is asked alone."""
    ranks = np.linspace(0, batch.shape[1] - 1, _ASKED_ALONE // 2).astype(int)
    for index in np.unique(np.argsort(batch)[:, ranks]):
        if (watts := _tried(rule, batch[:, [index]]).item()) % 1 > 0:
            raise InputError(
                f"{rule.subject}: returned whole watts for a batch of terminals, but {watts:.3g} W for one "
                "of them alone. np.vectorize rounds a batch down if its first power is an integer, such as "
                "0; write 0.0, or pass otypes=[float]"
            )


def refuse_unless_each_alone(rule: OwnFunction, usual: Array, near: Array, far: Array) -> None:
    """Refuse a rule that plainly treats a `usual` terminal otherwise among `near` ones than among `far`.

    The usual terminals move a little from call to call, so that each gets a range of powers in either
    company. The two ranges overlap if the rule is only random, or reads a table that it made for the batch.
    """
    # The second batch is longer, to expose a rule that counts. Fixed draws may change with the length too.
    more, rounds = far[:, :0] if _warns_of_fixed_draws(rule, usual) else far, []
    for factor in np.linspace(0.9, 1.1, _REPEATS):
        first, second = (np.dstack([others, factor * usual]).reshape(2, -1) for others in (near, far))
        rounds.append([_tried(rule, both)[1 : usual.size : 2] for both in (first, np.hstack([second, more]))])
        watts = np.abs(rounds)
        upper_starts, lower_ends = watts.min(axis=0).max(axis=0), watts.max(axis=0).min(axis=0)
        is_apart = upper_starts > (1 + _OWN_SLACK) * lower_ends + _COMMON_SLACK * watts.max()
        if not is_apart.any():
            return
    terminal = is_apart.argmax()
    raise InputError(
        f"{rule.subject}: the power of a terminal at {factor * usual[0, terminal]:.4g} m went from "
        f"{watts[-1, 0, terminal]:.4g} to {watts[-1, 1, terminal]:.4g} W when only the other terminals "
        "changed. A rule must act on each terminal alone, since its arrays mix the terminals of many cells "
        "and trials; use a fixed number in place of their median, maximum, mean or count. np.vectorize also "
        "depends on the first terminal, whose 0 makes all powers integers, unless it has otypes=[float]"
    )


def _warns_of_fixed_draws(rule: OwnFunction, terminals: Array) -> bool:
    """Warn if a terminal's power goes by its place in the batch, as under a generator that starts anew."""
    # Each terminal stands twice. The tiny change lets a rule that is seeded by its arguments draw anew.
    calls = (_tried(rule, np.tile(terminals, 2) * (1 + 1e-12 * n)).reshape(2, -1) for n in range(_REPEATS))
    watts = next(calls)
    differs = not np.allclose(watts[0], watts[1], rtol=_OWN_SLACK, atol=0, equal_nan=True)
    if is_fixed := differs and all(np.allclose(again, watts, atol=0) for again in calls):
        warn(
            f"{rule.subject}: it gives equal terminals different powers, and the same ones in every call, so "
            "the result may be off by more than its error. If it is random, make its generator outside it",
            AccuracyWarning,
        )
    return is_fixed
