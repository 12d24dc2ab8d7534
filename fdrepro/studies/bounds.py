"""The range of a search."""

from collections.abc import Sequence

from fdrepro.errors import InputError, located
from fdrepro.reading.ranges import read_ends
from fdrepro.system.scenario import PARAMETERS


def read_bounds(key: str, bounds: Sequence[object]) -> tuple[float, float]:
    """Two finite values of a key, in rising order."""
    parameter = PARAMETERS[key]
    if parameter.choices:
        raise InputError(f"{key}: is a choice; a search needs a number")
    if isinstance(bounds, str) or not hasattr(bounds, "__len__") or len(bounds) != 2:
        raise InputError(f"{key}: the range needs two ends, low and high")
    with located(key):
        ends = read_ends(bounds[0], bounds[1], parameter.unit)
    low, high = sorted(float(parameter.check(key, parameter.read(key, end))) for end in ends)
    if low == float("-inf"):
        raise InputError(f"{key}: a search needs finite ends, not an infinity")
    return low, high
