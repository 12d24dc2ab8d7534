"""Turns values into the text that the commands print, and that results show in Python."""

import math
import textwrap
from collections.abc import Sequence
from itertools import zip_longest

from fdrepro.system.metrics import METRICS

_ANALYTIC_DIGITS = {"mean": 7, "coverage": 5, "edge": 4}
_SIMULATED_DIGITS = 5
_ERROR_DIGITS = 2


def table_text(header: Sequence[str], rows: Sequence[Sequence[str]], wrap: Sequence[int] = ()) -> str:
    """Return a table. `wrap` gives each column's greatest width, and puts a blank line between rows."""
    limits = wrap or [0] * len(header)
    cells = [[_lines(*pair) for pair in zip(row, limits, strict=True)] for row in (header, *rows)]
    widths = [max(len(line) for cell in column for line in cell) for column in zip(*cells, strict=True)]

    def row_text(row: Sequence[Sequence[str]]) -> str:
        lines = zip_longest(*row, fillvalue="")
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)

    head, *body = map(row_text, cells)
    rule = row_text([["-" * width] for width in widths])
    return "\n".join([head, rule, ("\n\n" if wrap else "\n").join(body)])


def _lines(text: str, width: int) -> list[str]:
    lines = text.split("\n")
    return [piece for line in lines for piece in textwrap.wrap(line, width) or [""]] if width else lines


def value_texts(metric: str, numbers: Sequence[float | None]) -> list[str]:
    """Return a table's cells for the analytic value, the simulated one, its standard error and the unit.

    A name that is no metric is an entry that the user added to a result, and has no unit.
    """
    statistic, unit = (METRICS[metric].statistic, METRICS[metric].unit) if metric in METRICS else ("mean", "")
    digits = (_ANALYTIC_DIGITS[statistic], _SIMULATED_DIGITS, _ERROR_DIGITS)
    return [*map(_padded_text, numbers, digits), unit]


def _padded_text(number: float | None, digits: int) -> str:
    """Keep trailing zeros, so that a column lines up."""
    if number is None:
        return ""
    return f"{number:#.{digits}g}" if number < 10 ** (digits - 1) else rounded_text(number, digits)


def rounded_text(number: float, digits: int) -> str:
    """Return a number to this many significant digits, written as 1230 and not as 1.23e+03."""
    return f"{float(f'{number:.{digits}g}'):.12g}"


def with_error(value: float, stderr: float, digits: int) -> str:
    """Return a simulated value with its standard error, or an exact one to this many digits."""
    if not stderr:
        return rounded_text(value, digits)
    return f"{rounded_text(value, _SIMULATED_DIGITS)} +/- {rounded_text(stderr, _ERROR_DIGITS)}"


def difference_text(ratio: float, stderr: float, reference: str) -> str:
    """Word a ratio, as in "11.2 +/- 0.1 % above ZF-SIN". The error's first digit is the last one shown."""
    percent, side = 100 * abs(ratio - 1), "above" if ratio >= 1 else "below"
    if percent < 1e-9 and stderr < 1e-11:
        return f"the same as {reference}"
    if not stderr:
        return f"{rounded_text(percent, 4)} % {side} {reference}"
    error = float(rounded_text(100 * stderr, 1))
    places = max(-math.floor(math.log10(error)), 0)
    return f"{percent:.{places}f} +/- {error:.{places}f} % {side} {reference}"


def unit_suffix(unit: str) -> str:
    """Return what follows a number of this unit in a sentence, which for a pure number is nothing."""
    return "" if unit in ("", "linear", "ratio", "probability") else f" {unit}"
