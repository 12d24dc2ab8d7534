"""Tells from their names which columns hold a setting, the error of another, or a further x."""

import re
from collections.abc import Sequence

from fdrepro.parsing.sheet import Sheet

SETTINGS = re.compile(
    r"(n|num)?_?(users|\w*antennas|trials|drops|samples|runs)|seed|n|\w*count", re.IGNORECASE
)

_ERRORS = {"std", "stdev", "stddev", "sd", "stderr", "sem", "ci", "deviation", "\u00b1"}
# These words may also name a result, as in "bit error".
_POSSIBLE_ERRORS = {"err", "error", "errors", "sigma", "\u03c3", "unc", "uncertainty"}
_MEANS = {"mean", "avg", "average"}
_FILLERS = {*_MEANS, "standard", "dev", "of", "bar", "bars", "half", "width", "y", "mc", "margin", "interval"}
_BOUNDS = {"low", "lower", "lo", "min", "minus", "neg", "high", "upper", "hi", "max", "plus", "pos"}
# Each pattern is another spelling of the words that follow it.
_SPELLINGS = {
    r"\+/?-": "\u00b1",
    r"\b(?:d([xy])|([xy])(?:err(?:or)?|std|delta))\b": r"\1\2 std",
    r"\bs\.([de])\.?(m?)": r"s\1\2",
    r"errorbars?": "std",
    r"conf(idence|int)?(?![a-z])": "ci",
}


def _words(name: str) -> set[str]:
    """Return the words and numbers in a column's name, in lower case and without a unit in brackets."""
    name = re.sub(r"(?<=.)[(\[]([^()\[\]]*/[^()\[\]]*|dBm?|.?bps)[)\]]", " ", name)
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?=stderr)", " ", name).lower()
    for spelling, plain in _SPELLINGS.items():
        name = re.sub(spelling, plain, name)
    words = set(re.findall(r"[^\W\d_]+|[0-9]+|\u00b1", name))
    return words - {"90", "95", "99"} if "ci" in words else words


def is_surely_error(name: str) -> bool:
    """Say whether a name, such as std, can mean nothing but an error."""
    words = _words(name)
    return bool(words & _ERRORS) or {"standard", "error"} <= words


def is_other_spread(name: str) -> bool:
    """Say whether a name gives a spread that is no bar's length: a variance, a share or an interval's end."""
    words = _words(name)
    is_other = words & {"rel", "relative"} or (words & _BOUNDS if "ci" in words else "%" in name)
    return name.lower() in ("var", "variance") or bool(is_other and words & (_ERRORS | _POSSIBLE_ERRORS))


def _is_result(name: str) -> bool:
    """Say whether a column may have an error, unlike those that stand between a mean and its error."""
    return not SETTINGS.fullmatch(name) and name.lower() not in {*_BOUNDS, "var", "variance", "time"}


def error_owners(sheet: Sheet, x: int) -> dict[int, int]:
    """Map each column that is named as an error to its owner, the column whose error it is.

    The owner has the rest of the error's name, as zf has for zf_std. Failing that, it is the column before.
    A name with words left over, such as "CSI error", may be a curve's. Its values must then be small.
    """
    words = {c: _words(name) for c, name in enumerate(sheet.names)}
    marked = [c for c in words if c != x and words[c] & {*_ERRORS, *_POSSIBLE_ERRORS, "se"}]
    if not marked:
        return {}
    words[x].add("x")
    results = [c for c in words if not words[c] & (_ERRORS | _POSSIBLE_ERRORS) and sheet.numbers(c)]
    owners: dict[int, int] = {}
    for column in marked:
        name, own = sheet.names[column], words[column]
        # A name such as sigma=4 states a curve's setting.
        if "=" in name or is_other_spread(name) or min(sheet.numbers(column), default=0) < 0:
            continue
        rest = own - _FILLERS - (own & (_ERRORS | _POSSIBLE_ERRORS) or {"se"})
        others = [c for c in results if c != column]
        alike = [c for c in others if words[c] - _FILLERS == rest]
        alike = alike or [c for c in others if rest <= words[c] and column not in results]
        # Failing a column before it, as in "x, std, mean", a sure error belongs to the one after it.
        ys = [c for c in others if c > x and c not in owners]
        near = [c for c in ys if max(owners, default=x) < c < column] or [c for c in ys if c < column][-1:]
        near = near or ys[: is_surely_error(name)]
        if rest and len(alike) == 1:
            owner = alike[0]
        elif near and (is_surely_error(name) or all(map(str.isdigit, rest - _BOUNDS))):
            owner = max(near, key=lambda c: (_is_result(sheet.names[c]), c))
        else:
            continue
        is_small = 3 * sum(sheet.numbers(column)) < sum(map(abs, sheet.numbers(owner)))
        if column in results:
            is_error = is_small and _is_standard_error(name, words[owner])
        else:
            is_plain = is_surely_error(name) and all(map(str.isdigit, rest - words[owner]))
            is_error = is_small or is_plain or rest in (set(), words[owner] - _FILLERS)
        if is_error:
            owners[column] = owner
    return owners


def _is_standard_error(name: str, beside: set[str]) -> bool:
    """Say whether a column named se is a standard error, as in R, and no spectral efficiency."""
    return bool(beside & _MEANS) or ("se" in name and not beside & {"se", "ee", "sinr", "snr"})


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
