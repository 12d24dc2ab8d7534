"""Tells from their names which columns hold the error of another, and which hold a further x."""

import re
from collections.abc import Sequence

from fdrepro.parsing.sheet import Sheet

_ERRORS = {"std", "stdev", "stddev", "sd", "stderr", "sem", "ci", "yerr", "dy", "deviation", "\u00b1"}
# These words may also name a result, as in "bit error".
_POSSIBLE_ERRORS = {"err", "error", "errors", "sigma", "uncertainty"}
_MEANS = {"mean", "avg", "average"}
_FILLERS = {*_MEANS, "standard", "dev", "of", "bar", "bars", "half", "width", "y"}
# The end of an interval is not the length of a bar.
_BOUNDS = {"low", "lower", "lo", "min", "high", "upper", "hi", "max"}


def _words(name: str) -> set[str]:
    """Return the words and numbers in a column's name, in lower case and without a unit in brackets."""
    name = re.sub(r"(?<=.)[(\[]([^()\[\]]*/[^()\[\]]*|dBm?)[)\]]", " ", name.replace("+/-", "\u00b1"))
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?=stderr)", " ", name).lower()
    words = set(re.findall(r"[^\W\d_]+|[0-9]+|\u00b1", name))
    return words - {"90", "95", "99"} if "ci" in words else words


def is_surely_error(name: str) -> bool:
    """Say whether a name, such as std, can mean nothing but an error."""
    words = _words(name)
    return bool(words & _ERRORS) or {"standard", "error"} <= words


def error_owners(sheet: Sheet, x: int) -> dict[int, int]:
    """Map each column that is named as an error to its owner, the column whose error it is.

    The owner has the rest of the error's name, as zf has for zf_std. Failing that, it is the column before.
    """
    words = {c: _words(name) for c, name in enumerate(sheet.names)}
    marked = [c for c in words if c != x and words[c] & {*_ERRORS, *_POSSIBLE_ERRORS, "se"}]
    if not marked:
        return {}
    results = [c for c in words if not words[c] & (_ERRORS | _POSSIBLE_ERRORS) and sheet.numbers(c)]
    owners = {}
    for column in marked:
        name, own = sheet.names[column], words[column]
        is_relative = "%" in name and "ci" not in own
        if own & _BOUNDS or is_relative or min(sheet.numbers(column), default=0) < 0:
            continue
        rest = own - _FILLERS - (own & (_ERRORS | _POSSIBLE_ERRORS) or {"se"})
        others = [c for c in results if c != column]
        alike = [c for c in others if words[c] - _FILLERS == rest]
        alike = alike or [c for c in others if rest <= words[c] and column not in results]
        before = [c for c in others if c < column and c not in owners][-1:]
        if rest and len(alike) == 1:
            owner = alike[0]
        elif before not in ([], [x]) and (is_surely_error(name) or all(map(str.isdigit, rest))):
            owner = before[0]
        else:
            continue
        if column not in results or _is_standard_error(sheet, column, owner):
            owners[column] = owner
    return owners


def _is_standard_error(sheet: Sheet, column: int, owner: int) -> bool:
    """Say whether a column named se is a standard error, as in R, and no spectral efficiency."""
    beside = _words(sheet.names[owner])
    is_small = 2 * sum(sheet.numbers(column)) < sum(map(abs, sheet.numbers(owner)))
    is_likely = beside & _MEANS or ("se" in sheet.names[column] and not beside & {"se", "ee", "sinr", "snr"})
    return is_small and bool(is_likely)


def further_xs(names: Sequence[str]) -> set[int]:
    """Return the places of the names that start a further x, given the names of x and of each y.

    The words that set x apart from its y, such as omega in "omega_zf, zf", then appear again before a y.
    """
    words = [{word for word in _words(name) if not word.isdigit()} for name in names]
    x_words = words[0] - words[1]
    found: set[int] = set()
    for place in range(2, len(names) - 1):
        own = words[place] - words[place + 1]
        # In "omega_a, first, omega_b, second", the two x differ in one word that no y has.
        is_variant = len(own) == len(x_words) > 1 and len(own - x_words) == 1
        if x_words and (own == x_words or is_variant) and place - 1 not in found:
            found.add(place)
    return found
