"""Tells the rounding error of a computed value from a real difference."""

import math
import struct

_DOUBLE_ERROR = 1e-12
_SINGLE_ERROR = 4e-6


def snapped(number: float, *limits: float) -> float:
    """Return the limit or the whole number that `number` misses by rounding error alone, or else `number`."""
    if not math.isfinite(number) or number.is_integer():
        return number
    for target in (*limits, round(number)):
        if _is_rounding_error(number, target):
            return float(target)
    return number


def _is_rounding_error(number: float, target: float) -> bool:
    gap = abs(number - target)
    if target == 0:
        # What is left when two numbers cancel has few bits, unlike a small ratio such as 1e-10.
        return gap < 1e-15 or (gap < _SINGLE_ERROR and (math.frexp(gap)[0] * 2**18).is_integer())
    if gap > min(_SINGLE_ERROR * abs(target), 0.01):
        return False
    is_float32: bool = struct.unpack("f", struct.pack("f", number))[0] == number
    return is_float32 or gap <= _DOUBLE_ERROR * abs(target)
