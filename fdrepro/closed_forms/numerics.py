"""The closed forms share these argument checks and one integration rule."""

import inspect
import math
from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np

from fdrepro.arrays import Array
from fdrepro.errors import InputError, RunError

_Rule = tuple[str, Callable[[float], bool]]
_POSITIVE: _Rule = ("positive and finite", lambda x: 0 < x < math.inf)
_NOT_NEGATIVE: _Rule = ("finite and not negative", lambda x: 0 <= x < math.inf)
_LIMIT: _Rule = ("positive, or infinite to lift the limit", lambda x: x > 0)
_COUNT: _Rule = ("a whole number from 1", lambda x: x >= 1 and x.is_integer())
_RULES: dict[str, _Rule] = {
    **dict.fromkeys(("z", "gain", "distance", "attenuation"), _NOT_NEGATIVE),
    **dict.fromkeys(("p0", "si_ratio", "max_power"), _LIMIT),
    **dict.fromkeys(("users", "antennas", "tx_antennas", "rx_antennas"), _COUNT),
    "rician_k": ("from 0 to 10000", lambda x: 0 <= x <= 1e4),
    "compensation": ("in (0, 1]", lambda x: 0 < x <= 1),
    "path_loss_exponent": ("above 2 and at most 12", lambda x: 2 < x <= 12),
}


def formula(function: Callable[..., Any]) -> Callable[..., Any]:
    """Check each argument by its name, broadcast over arrays, and never let a NaN or an infinity out."""
    signature = inspect.signature(function)

    def at_point(**arguments: Any) -> Any:
        numbers = {name: _checked(name, value) for name, value in arguments.items()}
        try:
            with np.errstate(all="ignore"):
                result = function(**numbers)
        except (OverflowError, ZeroDivisionError):
            result = math.nan
        if not np.isfinite(result).all():
            raise InputError(f"{function.__name__} leaves the range of floating point at {numbers}")
        return tuple(map(float, result)) if isinstance(result, tuple) else float(result)

    @wraps(function)
    def broadcast(*args: Any, **kwargs: Any) -> Any:
        arguments = signature.bind(*args, **kwargs).arguments
        try:
            shape = np.broadcast_shapes(*map(np.shape, arguments.values()))
        except ValueError as error:
            raise InputError(f"the arguments of {function.__name__} do not broadcast: {error}") from None
        return np.vectorize(at_point)(**arguments) if shape else at_point(**arguments)

    return broadcast


def _checked(name: str, value: Any) -> float:
    words, holds = _RULES.get(name, _POSITIVE)
    if np.asarray(value).dtype.kind in "bcSU" or value is None or not holds(float(value)):
        raise InputError(f"{name} must be {words}, not {value!r}")
    return float(value)


def integral_in_log(integrand: Callable[[Array], Array], start: float, stop: float) -> float:
    """Integrate integrand(x) dx / x from log x = `start` to `stop`, where it has died out.

    The trapezoid rule converges geometrically here, so two steps that agree prove it.
    """
    intervals, previous = math.ceil(2 * (stop - start)), math.nan
    for _ in range(10):
        nodes, step = np.linspace(start, stop, intervals + 1, retstep=True)
        total = float(step * integrand(np.exp(nodes)).sum())
        if abs(total - previous) <= 1e-10 * total or not math.isfinite(total):
            return total
        intervals, previous = 2 * intervals, total
    raise RunError("an integral did not converge; the arguments are too extreme")


def meijer_g(a: float, y: float) -> float:
    """Return the Meijer function G^{3,0}_{0,3}(y | a, 0, 1/2).

    It is the Mellin convolution of u^a e^-u with sqrt(pi) exp(-2 sqrt(u)).
    """
    start = min(math.log(y), 0) - 15
    integral = integral_in_log(lambda u: u**a * np.exp(-u - 2 * np.sqrt(y / u)), start, 7)
    return math.sqrt(math.pi) * integral
