"""Finds the differences between a stored CSV and a table of rows, whose last three cells are values.

Other draws move a simulated value by a few standard errors. The same draws move it only by rounding, which on
another processor can change a layout or two, so a far smaller move then shows a change.
"""

import csv
import io
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from fdrepro.errors import InputError
from fdrepro.evaluation.printing import table_text
from fdrepro.evaluation.requests import ANALYTIC_ERRORS, VALUE_NAMES
from fdrepro.montecarlo.estimates import limit
from fdrepro.parsing.files import read_text
from fdrepro.system.metrics import METRICS
from fdrepro.system.sampling import DEFAULT_TRIALS

Rows: TypeAlias = Sequence[Sequence[str]]

_MOST_BYTES = 250_000_000  # twice the table of the largest figure that a file may describe
_MOST_SHOWN = 40
_REPLICATES = 39  # behind each standard error at the default number of trials
_STDERR_FACTOR = 2  # a standard error is itself known to about 12 %
# With Sobol points, an n-th of the trials can give n times the error, and by chance over twice that.
_THINNED_FACTOR = 4
_FEW_TRIALS = 3 / DEFAULT_TRIALS  # the error of a coverage below this rests on a handful of trials
_ON_THE_SAME_DRAWS = 0.5  # standard errors
_ROUNDING = 1e-9  # of a value; a ratio of two values that are the same has no other error


@dataclass(frozen=True)
class Difference:
    where: str
    what: str
    baseline: str = ""
    now: str = ""


def rule_text(why_other_draws: str) -> str:
    """Say how far a simulated value may move, given why the stored draws may be others, or ""."""
    if why_other_draws:
        return f"simulated values may move by about five standard errors, since {why_other_draws}"
    return "simulated values may move by half a standard error, since the record shows the same draws"


def differences_text(found: Sequence[tuple[str, Difference]]) -> str:
    """Return the first differences as a table. Each comes with the name of its file."""
    rows = [[name, d.where, d.what, d.baseline, d.now] for name, d in found[:_MOST_SHOWN]]
    return table_text(["file", "where", "difference", "baseline", "now"], rows)


def read_rows(path: Path) -> Rows:
    try:
        return [row for row in csv.reader(io.StringIO(read_text(path, _MOST_BYTES), newline="")) if row]
    except csv.Error as error:
        raise InputError(f"{path}: not a CSV file: {error}") from None


def differences(
    baseline: Rows, now: Rows, may_sharpen: bool = False, has_same_draws: bool = False, thinning: float = 1
) -> list[Difference]:
    """Return all that differs. With `may_sharpen`, a standard error may shrink to anything above zero.

    `thinning` is the baseline's number of trials over today's.
    """
    if not baseline or list(baseline[0]) != list(now[0]):
        return [Difference("header", "changed", ",".join(baseline[0] if baseline else ()), ",".join(now[0]))]
    found: list[Difference] = []
    before, after = (_by_place(rows[1:], len(now[0]), found) for rows in (baseline, now))
    simulated = sum(bool(values[1]) for values in after.values())
    by_chance = None if has_same_draws else limit(10 * max(1, simulated), _REPLICATES)
    factors = (
        0 if may_sharpen else 1 / _STDERR_FACTOR,
        _THINNED_FACTOR * thinning if thinning > 1 else _STDERR_FACTOR,
    )
    for place in dict.fromkeys((*before, *after)):
        if place not in after:
            found.append(Difference(place, "missing now"))
        elif place not in before:
            found.append(Difference(place, "extra: not in the baseline"))
        else:
            found += _value_differences(place, before[place], after[place], by_chance, factors)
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
    place: str, before: Sequence[str], after: Sequence[str], by_chance: float | None, factors: Sequence[float]
) -> Iterator[Difference]:
    """Compare one row, which other draws may move `by_chance` standard errors. None means the same draws.

    Its standard error may change by anything between the two `factors`.
    """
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
    if max(abs(mean - new_mean), error, new_error) <= _ROUNDING * abs(mean):
        return
    allowed, unit = (by_chance, math.hypot(error, new_error)) if by_chance else (_ON_THE_SAME_DRAWS, error)
    if abs(mean - new_mean) > allowed * unit:
        yield Difference(place, f"mc moved by over {allowed:.1f} standard errors", before[1], after[1])
    least, most = max(error * factors[0], min(error, math.ulp(0))), error * factors[1]
    if metric.statistic == "coverage" and min(error, new_error) > 0:
        least, most = least - _FEW_TRIALS, most + _FEW_TRIALS
    if not least <= new_error <= most:
        yield Difference(place, f"mc_stderr changed by over {factors[1]:.3g} times", before[2], after[2])
