"""Reads lists and ranges of numbers. Every range includes its end if a step lands there."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from fdrepro.errors import InputError, quoted
from fdrepro.parsing.numbers import convert, read_count, split_quantity

MAX_POINTS = 100_000

# In a list without commas, each word must be a complete number or range. The unit 1/km2 is neither.
_WORD_OF_A_LIST = re.compile(r"(?i)(?!1/k?m)([-+\u2212]?([0-9.\u221e\u03c0]|inf|pi)|lin:|log:)\S*(?<![:*/^])")
# A comma is no decimal mark if it follows an exponent, or if the digits on either side have a decimal point.
_DECIMAL_COMMA = re.compile(r"(?i)(?<![0-9.e])(?<!e[-+])[0-9]+,[0-9]+(?![0-9.])")
# A whole number can hold a comma only as 2,0 and 1,024 do.
_COMMA_IN_WHOLE = re.compile(r"[0-9],0|(?<![0-9])[0-9],[0-9]{3}(?![0-9])")


@dataclass(frozen=True)
class Span:
    """Holds the values of a range, and whether they are spaced by ratios."""

    values: tuple[float, ...]
    log: bool = False


def _common_unit(first_unit: str, last_unit: str) -> str | None:
    """Return the unit of a whole range, which both ends have or the last alone has, as in 1:4 W."""
    return last_unit if first_unit in ("", last_unit) else None


def read_ends(start: object, stop: object, unit: str) -> tuple[float, float]:
    (first, first_unit), (last, last_unit) = split_quantity(start), split_quantity(stop)
    return convert(first, first_unit or last_unit, unit), convert(last, last_unit, unit)


def stepped(start: object, step: object, stop: object, unit: str) -> Span:
    """Return the steps from `start` towards `stop`. A positive step may also descend."""
    (first, first_unit), (size, step_unit), (last, last_unit) = map(split_quantity, (start, step, stop))
    if _common_unit(first_unit, last_unit) is not None and step_unit in ("", last_unit):
        return Span(tuple(convert(value, last_unit, unit) for value in _steps(first, size, last)))
    if unit.startswith("dB"):
        if step_unit.lower() not in ("", "db", unit.lower()):
            raise InputError(f"give the step in dB, or both ends in {step_unit} too")
    elif unit == "linear" and step_unit:
        raise InputError(f"give both ends in {step_unit} too")
    else:
        size = convert(size, step_unit, unit)
    first, last = read_ends(start, stop, unit)
    return Span(_steps(first, size, last))


def _steps(first: float, step: float, last: float) -> tuple[float, ...]:
    if not all(map(math.isfinite, (first, step, last))):
        raise InputError("a range needs finite ends and a finite step, not an infinity")
    if step == 0:
        raise InputError("the step is zero")
    if step < 0 and last > first:
        raise InputError(f"a step of {step:g} leads away from {last:g}; the order is START:STEP:STOP")
    intervals = abs((last - first) / step) + 1e-9
    if intervals < 1 and first != last:
        raise InputError(f"a step of {step:g} overshoots {last:g} at once; the order is START:STEP:STOP")
    if intervals >= MAX_POINTS:
        raise InputError(f"the range has more than the limit of {MAX_POINTS:,} points")
    # Decimal steps give 0.3 where binary ones give 0.30000000000000004.
    origin, stride = Decimal(repr(first)), Decimal(repr(math.copysign(step, last - first)))
    values = [float(origin + index * stride) for index in range(int(intervals) + 1)]
    if len(values) > 1 and abs(values[-1] - last) <= 2e-9 * abs(step):
        values[-1] = last
    return tuple(values)


def spaced(start: object, stop: object, points: object, log: bool, unit: str) -> Span:
    """Return a number of points from `start` to `stop`, evenly spaced in value or, with `log`, in ratio."""
    (first, first_unit), (last, last_unit) = split_quantity(start), split_quantity(stop)
    written = _common_unit(first_unit, last_unit)
    if written is None or (log and written.lower().startswith("db") and not unit.startswith("dB")):
        (first, last), written = read_ends(start, stop, unit), ""
    if not math.isfinite(first + last):
        raise InputError("a range needs finite ends, not an infinity")
    try:
        intervals = read_count(points, 2, MAX_POINTS) - 1
    except InputError as error:
        raise InputError(f"the number of points: {error}") from None
    if log and min(first, last) <= 0:
        raise InputError("log spacing needs positive ends (a value in dB is logarithmic already)")
    if log:
        shares = (index / intervals for index in range(1, intervals))
        inner = [first ** (1 - share) * last**share for share in shares]
    else:
        # Decimals give an exact zero where binary ends of opposite signs would not quite cancel.
        origin, width = Decimal(repr(first)), Decimal(repr(last)) - Decimal(repr(first))
        inner = [float(origin + width * index / intervals) for index in range(1, intervals)]
    values = (first, *(float(f"{value:.12g}") for value in inner), last)
    return Span(tuple(convert(value, written, unit) for value in values), log and not unit.startswith("dB"))


def range_parts(text: str) -> list[str]:
    """Split a range at its colons. `fdrepro params` writes a range as `1 to 64`, which is 1:64."""
    return [part.strip() for part in re.split(r"(?i):|\sto\s", text)]


def read_range(text: str, unit: str) -> Span:
    """Read START:STEP:STOP, START:STOP in steps of one, lin:START:STOP:POINTS or log:START:STOP:POINTS."""
    match range_parts(text):
        case [spacing, start, stop, points] if spacing.lower() in ("lin", "log"):
            return spaced(start, stop, points, spacing.lower() == "log", unit)
        case [start, step, stop] if start.lower() not in ("lin", "log"):
            return stepped(start, step, stop, unit)
        case [start, stop]:
            return stepped(start, 1, stop, unit)
    raise InputError(
        f"{quoted(text)} is not a range; write START:STEP:STOP, lin:START:STOP:POINTS "
        "or log:START:STOP:POINTS"
    )


def has_comma_in_number(text: str, is_whole: bool = False) -> bool:
    """Say whether a comma between digits may be part of a number, given whether the numbers are whole."""
    return bool((_COMMA_IN_WHOLE if is_whole else _DECIMAL_COMMA).search(text))


def refuse_decimal_commas(text: str, is_whole: bool = False) -> None:
    """Refuse `2,5, 3,5` and `2,5:0,5:4`, whose tight commas may be decimal or may separate, and `10,000`."""
    if re.search(r"[0-9],000(?![0-9.])", text):
        raise InputError(f"the comma in {quoted(text)} is ambiguous; write no thousands separator")
    if has_comma_in_number(text, is_whole) and re.search(r"[0-9],[ \t]|[:;]", text):
        raise InputError(
            f"the commas in {quoted(text)} are ambiguous; use decimal points, "
            "and a space after every comma that separates"
        )


def refuse_lone_unit(items: Sequence[object], unit: str) -> None:
    """Refuse `1, 2, 5 W`, where the unit may belong to the last value or to all."""
    try:
        *others, (_, last_unit) = map(split_quantity, items)
        changes_value = convert(2, last_unit, unit) != 2
    except ValueError:  # a range or a fault, for its reader to handle
        return
    if changes_value and any(math.isfinite(number) and not written for number, written in others):
        raise InputError(
            f"it is ambiguous whether {last_unit} belongs to every value; write a unit after each"
        )


def split_list(text: str, is_whole: bool = False) -> list[str]:
    """Return the items of `a,b,c`, of `[a, b, c]` or of MATLAB's `[1 2 3]`."""
    refuse_decimal_commas(text, is_whole)
    inside = text.strip().removeprefix("[").removesuffix("]")
    words = inside.split()
    if inside != text.strip() and "," not in inside and words and all(map(_WORD_OF_A_LIST.fullmatch, words)):
        return words
    # `fdrepro params` ends a range with ", or inf".
    return [item.strip().removeprefix("or ") for item in inside.split(",")]
