"""The differences between two tables of CSV rows, whose last three cells are values."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from fdrepro.analytic.theorems import ABSOLUTE_ERROR, RELATIVE_ERROR
from fdrepro.work.evaluation import VALUE_NAMES
from fdrepro.work.verdict import limit

Rows: TypeAlias = Sequence[Sequence[str]]

_GROUPS = 200  # behind each standard error at the default number of trials
_STDERR_FACTOR = 2  # a standard error is itself known to about 10 %


@dataclass(frozen=True)
class Difference:
    where: str
    what: str
    baseline: str = ""
    now: str = ""


def differences(baseline: Rows, now: Rows) -> list[Difference]:
    if not baseline or list(baseline[0]) != list(now[0]):
        return [Difference("header", "changed", ",".join(baseline[0] if baseline else ()), ",".join(now[0]))]
    found: list[Difference] = []
    before, after = (_by_place(rows[1:], len(now[0]), found) for rows in (baseline, now))
    allowed = limit(10 * max(1, sum(bool(values[1]) for values in after.values())), _GROUPS)
    for place in dict.fromkeys((*before, *after)):
        if place not in after:
            found.append(Difference(place, "missing now"))
        elif place not in before:
            found.append(Difference(place, "extra: not in the baseline"))
        else:
            found += _value_differences(place, before[place], after[place], allowed)
    return found


def _by_place(rows: Rows, width: int, found: list[Difference]) -> dict[str, Sequence[str]]:
    values: dict[str, Sequence[str]] = {}
    for row in rows:
        place = " | ".join(row[: width - 3])
        if place in values or len(row) != width:
            found.append(Difference(place, "given twice" if place in values else "malformed row"))
        else:
            values[place] = row[-3:]
    return values


def is_number_or_empty(text: str) -> bool:
    try:
        return not text or math.isfinite(float(text))
    except ValueError:
        return False


def _value_differences(
    place: str, before: Sequence[str], after: Sequence[str], allowed: float
) -> Iterator[Difference]:
    broken = [
        Difference(place, f"{name} is not a number" if old and new else f"{name} is missing", old, new)
        for name, old, new in zip(VALUE_NAMES, before, after, strict=True)
        if bool(old) != bool(new) or not (is_number_or_empty(old) and is_number_or_empty(new))
    ]
    yield from broken
    if broken:
        return
    (analytic, mean, error), (new_analytic, new_mean, new_error) = (
        [float(x or 0) for x in r] for r in (before, after)
    )
    if not math.isclose(analytic, new_analytic, rel_tol=RELATIVE_ERROR, abs_tol=ABSOLUTE_ERROR):
        yield Difference(place, "analytic changed", before[0], after[0])
    if abs(mean - new_mean) > allowed * math.hypot(error, new_error):
        yield Difference(place, f"mc moved by over {allowed:.1f} standard errors", before[1], after[1])
    if not error / _STDERR_FACTOR <= new_error <= error * _STDERR_FACTOR:
        yield Difference(place, f"mc_stderr changed by over {_STDERR_FACTOR} times", before[2], after[2])
