"""Reads numbers as people write them: 5e-1, 4/pi, 0350, a pasted minus sign, a unit behind."""

import math
import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from numbers import Real

from fdrepro.errors import InputError, quoted
from fdrepro.parsing.rounding import snapped_to_whole

MAX_LENGTH = 200

DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212\ufe63\uff0d"), "-")
_DECIMAL = r"(?:[0-9]+(?:_[0-9]{3})*(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?"
_FACTOR = rf"(?:{_DECIMAL}|pi|\u03c0)(?:\^[+-]?{_DECIMAL})?"
_INFINITY = r"infinity|\.?inf|\u221e"
_QUANTITY = re.compile(
    rf"([+-]?)\s*(?:({_INFINITY})|({_FACTOR}(?:\s*[*/]\s*{_FACTOR})*))\s*(.*)", re.IGNORECASE | re.DOTALL
)
_BOOLEANS = {"true", "false", "yes", "no", "on", "off"}


def _decibels(ratio: float) -> float:
    if ratio < 0:
        raise InputError("a power cannot be negative")
    return 10 * math.log10(ratio) if ratio else -math.inf


def _times(factor: float) -> Callable[[float], float]:
    return lambda number: number * factor


def _watts(dbm_of_one: float) -> Callable[[float], float]:
    return lambda number: _decibels(number) + dbm_of_one


# For each unit that a value is kept in, the units that convert to it. Every unit also takes itself.
_CONVERSIONS: dict[str, dict[str, Callable[[float], float]]] = {
    "dBm": {
        "dBW": lambda number: number + 30,
        "kW": _watts(60),
        "W": _watts(30),
        "mW": _watts(0),
        "uW": _watts(-30),
        "nW": _watts(-60),
        "pW": _watts(-90),
    },
    "dBm/Hz": {"dBW/Hz": lambda number: number + 30, "W/Hz": _watts(30), "mW/Hz": _watts(0)},
    "MHz": {"Hz": _times(1e-6), "kHz": _times(1e-3), "GHz": _times(1e3)},
    "1/km2": {"/km2": float, "km-2": float, "/m2": _times(1e6), "m-2": _times(1e6)},
    "probability": {"%": _times(0.01), "percent": _times(0.01)},
    "bit/s/Hz": {"b/s/Hz": float, "bits/s/Hz": float, "bps/Hz": float},
    "Mbit/s": {
        prefix + spelling: _times(factor)
        for prefix, factor in {"M": 1, "G": 1e3, "k": 1e-3, "": 1e-6}.items()
        for spelling in ("bit/s", "bits/s", "b/s", "bps")
    },
    "%": {"percent": float},
    "km": {"m": _times(1e-3)},
    "linear": {"dB": lambda number: 10 ** (min(number, 3000) / 10)},
}


def plain_value(value: object) -> object:
    """Return the Python value inside a numpy scalar or an array of one element, and any other as it is."""
    if not hasattr(value, "item") or set(getattr(value, "shape", [0])) - {1}:
        return value
    mask = getattr(value, "mask", False)
    if mask and not callable(mask):  # in pandas, mask is a method
        return math.nan
    # In a cell array or a struct of `scipy.io.loadmat`, the element is itself an array.
    element = value.item()
    return plain_value(element) if getattr(element, "ndim", 0) else element


def _as_float(value: Real | Decimal | float) -> float:
    if value.is_nan() if isinstance(value, Decimal) else value != value:
        raise InputError("NaN is not a value")
    try:
        number = float(value)
        if not math.isinf(number) or number == value:
            return number
    except OverflowError:
        pass
    raise InputError("the number is too large")


def split_quantity(value: object) -> tuple[float, str]:
    """Return the number in `value`, which is never NaN, and the unit written after it, if any."""
    value = plain_value(value)
    if isinstance(value, bool):
        raise InputError(f"{value} is a boolean; a number is needed")
    if isinstance(value, (float, Real, Decimal)):
        return _as_float(value), ""
    if not isinstance(value, str):
        raise InputError(f"{quoted(value)} is not a number")
    text = value.translate(DASHES).strip()
    if not text:
        raise InputError("the value is missing")
    if len(text) > MAX_LENGTH:
        raise InputError(f"a number has at most {MAX_LENGTH} characters")
    if text.lower() in _BOOLEANS:
        raise InputError(f"{text} is a boolean; a number is needed")
    if text.lower().lstrip("+-.") == "nan":
        raise InputError("NaN is not a value")
    if re.search(r"[0-9],[0-9]", text):
        raise InputError(
            f"the comma in {quoted(text)} is ambiguous; write one number, with a decimal point "
            "and no thousands separator"
        )
    # The 1 of the unit 1/km2 is no second number.
    match = _QUANTITY.fullmatch(re.sub(r"(?i)(?<=[\w.])\s+1\s*(?=/\s*k?m)", " ", text))
    if (
        not match
        or re.match(r"[^\w/%]|[\d_]", match[4])
        or (match[4] and not re.search("[a-zA-Z%]", match[4]))
    ):
        raise InputError(f"{quoted(text)} is not a number")
    sign, infinite, expression, unit = match.groups()
    if "(" in unit or unit.lower().startswith("pi"):
        raise InputError(f"{quoted(text)} is not a number; join numbers and pi by * / ^, with no brackets")
    size = math.inf if infinite else _evaluate(expression)
    return (-size if sign == "-" else size) + 0.0, unit


def _evaluate(expression: str) -> float:
    result = 1.0
    try:
        for operator, factor in re.findall(r"([*/])\s*([^*/\s]+)", "*" + expression.lower()):
            base, _, exponent = factor.partition("^")
            number = math.pow(math.pi if base in ("pi", "\u03c0") else float(base), float(exponent or 1))
            result = result * number if operator == "*" else result / number
    except (ZeroDivisionError, ValueError):
        raise InputError(f"{quoted(expression)} divides by zero") from None
    except OverflowError:
        result = math.inf
    if not math.isfinite(result):
        raise InputError(f"{quoted(expression)} is too large")
    return result


def convert(number: float, written: str, unit: str) -> float:
    """Convert `number` to `unit` from the unit `written`, if one was."""
    if not written:
        return number
    spelling = unicodedata.normalize("NFKC", written).translate(DASHES).replace("\u03bc", "u")
    spelling = re.sub(r"[\s^]", "", re.sub(r"(?i)^(bss?\s*)?(per\s+|/)", "/", spelling))
    known: dict[str, Callable[[float], float]] = {unit: float, **_CONVERSIONS.get(unit, {})} if unit else {}
    # Letter case is free except where it turns milli into mega, or bytes into bits.
    if not re.fullmatch("MW|MW/Hz|mHz|[kKMG]?B(/s|ps)", spelling):
        for name, conversion in known.items():
            if name.lower() == spelling.lower():
                return conversion(number)
    accepted = f"use {', '.join(known)} or no unit" if known else "write a plain number"
    raise InputError(f"the unit {quoted(written)} is of the wrong kind here; {accepted}")


def read_number(value: object, unit: str = "") -> float:
    """Return `value` in `unit`. It may be infinite."""
    return convert(*split_quantity(value), unit)


def read_finite(value: object, unit: str = "") -> float:
    number = read_number(value, unit)
    if math.isinf(number):
        raise InputError("an infinity means nothing here")
    return number


def read_count(value: object, least: float = -math.inf, most: float = math.inf) -> int:
    """Return a whole number within its limits. It may have been given with rounding error."""
    number, value = snapped_to_whole(read_finite(value), value), plain_value(value)
    if not number.is_integer():
        raise InputError(f"must be a whole number, not {number!r}")
    # A float would round a long seed.
    count = int(number)
    if isinstance(value, int | Fraction | Decimal):
        count = round(value)
    elif isinstance(value, str) and re.fullmatch(r"\+?[0-9]+", value.strip()):
        count = int(value)
    if not least <= count <= most:
        raise InputError(f"must be from {least:,} to {most:,}, not {quoted(value)}")
    return count
