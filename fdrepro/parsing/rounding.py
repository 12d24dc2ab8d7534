"""Tells the rounding error of a computed value from a real difference.

A value that is valid as it stands is moved only in its last digits. More is forgiven only in a value that
would otherwise be refused, such as 128.00003 antennas from an array of single precision.
"""

import math
import struct

_DOUBLE_ERROR = 1e-12
_SINGLE_ERROR = 4e-6
# Two numbers near one that should cancel leave less than this, in whole multiples of their last bit.
_LARGEST_RESIDUE = 1e-15
_LAST_BIT = 2**-56
# Decibels in the hundreds leave less than the first in one subtraction, and the second after many steps.
_ONE_STEP_RESIDUE = 1e-13
_MANY_STEPS_RESIDUE = 1e-8


def snapped(number: float, least: float, most: float, given: object = None) -> float:
    """Return the limit or the whole number that `number` misses by rounding error alone, or else `number`.

    `given` is the value as the user gave it, whose type may say that it has single precision.
    """
    if not math.isfinite(number) or number.is_integer():
        return number
    if not least <= number <= most:
        limit = least if number < least else most
        return float(limit) if _may_be_meant(limit, number, given) else number
    if abs(number) < _LARGEST_RESIDUE and (number / _LAST_BIT).is_integer() and least <= 0 <= most:
        return 0.0
    near = (target for target in (least, most, round(number)) if math.isfinite(target))
    return next(
        (float(target) for target in near if abs(number - target) <= _DOUBLE_ERROR * abs(target)), number
    )


def snapped_to_whole(number: float, given: object = None) -> float:
    """Return the whole number that a finite `number` misses by rounding error alone, or else `number`."""
    return snapped(number, round(number), round(number), given)


def _may_be_meant(target: float, number: float, given: object) -> bool:
    gap = abs(number - target)
    if target == 0:
        return _is_residue(gap, is_single=getattr(given, "itemsize", 8) < 8)
    if gap > min(_SINGLE_ERROR * abs(target), 0.01):
        return False
    fits_single: bool = struct.unpack("f", struct.pack("f", number))[0] == number
    return fits_single or gap <= _DOUBLE_ERROR * abs(target)


def _is_residue(size: float, is_single: bool) -> bool:
    """Say whether this is what two numbers leave when they cancel, and not a ratio such as 1e-10 or 2^-30."""
    if size < _LARGEST_RESIDUE:
        return True
    mantissa = math.frexp(size)[0]
    has_few_bits = (mantissa * 2**18).is_integer()
    if is_single:
        return has_few_bits and size < _SINGLE_ERROR
    is_power_of_two = mantissa == 0.5
    return has_few_bits and size < (_ONE_STEP_RESIDUE if is_power_of_two else _MANY_STEPS_RESIDUE)
