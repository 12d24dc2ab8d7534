"""Finds the differences between two tables of CSV rows, whose last three cells are values."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from fdrepro.evaluation.requests import ANALYTIC_ERRORS, VALUE_NAMES
from fdrepro.montecarlo.estimates import limit
from fdrepro.system.metrics import METRICS
from fdrepro.system.sampling import DEFAULT_TRIALS

Rows: TypeAlias = Sequence[Sequence[str]]

_REPLICATES = 39  # behind each standard error at the default number of trials
_STDERR_FACTOR = 2  # a standard error is itself known to about 12 %
_FEW_TRIALS = 3 / DEFAULT_TRIALS  # the error of a coverage below this rests on a handful of trials


@dataclass(frozen=True)
class Difference:
    where: str
    what: str
    baseline: str = ""
    now: str = ""


def differences(baseline: Rows, now: Rows, may_sharpen: bool = False) -> list[Difference]:
    """Return all that differs. With `may_sharpen`, a standard error may shrink to anything above zero."""
    if not baseline or list(baseline[0]) != list(now[0]):
        return [Difference("header", "changed", ",".join(baseline[0] if baseline else ()), ",".join(now[0]))]
    found: list[Difference] = []
    before, after = (_by_place(rows[1:], len(now[0]), found) for rows in (baseline, now))
    allowed = limit(10 * max(1, sum(bool(values[1]) for values in after.values())), _REPLICATES)
    for place in dict.fromkeys((*before, *after)):
        if place not in after:
            found.append(Difference(place, "missing now"))
        elif place not in before:
            found.append(Difference(place, "extra: not in the baseline"))
        else:
            found += _value_differences(place, before[place], after[place], allowed, may_sharpen)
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


def _is_number_or_empty(text: str) -> bool:
    try:
        return not text or math.isfinite(float(text))
    except ValueError:
        return False


def _value_differences(
    place: str, before: Sequence[str], after: Sequence[str], allowed: float, may_sharpen: bool
) -> Iterator[Difference]:
    broken = [
        Difference(place, f"{name} is not a number" if old and new else f"{name} is missing", old, new)
        for name, old, new in zip(VALUE_NAMES, before, after, strict=True)
        if bool(old) != bool(new) or not (_is_number_or_empty(old) and _is_number_or_empty(new))
    ]
    yield from broken
    if broken:
        return
    (analytic, mean, error), (new_analytic, new_mean, new_error) = (
        [float(x or 0) for x in r] for r in (before, after)
    )
    metric = METRICS.get(place.rpartition(" | ")[2], METRICS["sum"])
    relative, absolute = ANALYTIC_ERRORS[metric.statistic]
    if not math.isclose(analytic, new_analytic, rel_tol=relative, abs_tol=absolute):
        yield Difference(place, "analytic changed", before[0], after[0])
    if abs(mean - new_mean) > allowed * math.hypot(error, new_error):
        yield Difference(place, f"mc moved by over {allowed:.1f} standard errors", before[1], after[1])
    least, most = min(error, math.ulp(0)) if may_sharpen else error / _STDERR_FACTOR, error * _STDERR_FACTOR
    if metric.statistic == "coverage" and min(error, new_error) > 0:
        least, most = least - _FEW_TRIALS, most + _FEW_TRIALS
    if not least <= new_error <= most:
        yield Difference(place, f"mc_stderr changed by over {_STDERR_FACTOR} times", before[2], after[2])
