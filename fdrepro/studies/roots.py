"""Finds where a function of one number crosses a target, be its values exact or noisy."""

import math
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
import scipy  # it loads scipy.optimize, which is slow to import, on first use

from fdrepro.errors import AccuracyWarning, warn
from fdrepro.montecarlo.estimates import Estimate
from fdrepro.workers.progress import with_progress

# A noisy value lies on one side of the target only if it is this many standard errors away.
_CLEAR = 3.5
_POINTS_A_BRACKET = 8  # with this many within the noise of the target, more would not sharpen a crossing
_REFINING_POINTS = 16
_MOST_ROUNDS = 5


@dataclass(frozen=True)
class Roots:
    """The crossings with their standard errors, and the function's value at each point that was tried."""

    roots: list[float]
    stderrs: list[float]
    values: dict[float, float]
    is_undecided: bool = False  # the function is clearly on at most one side, so the crossings may be noise


def exact_roots(
    function: Callable[[float], float], target: float, scan: list[float], whole: bool, flat: float
) -> Roots:
    """Refine each sign change of the scan. The function is accurate to about `flat`."""
    excess = cache(lambda x: function(x) - target)
    for x in with_progress(scan):
        excess(x)
    points = sorted({*scan, *_turning_points(excess, scan, whole, flat)})
    # Where a metric lies flat on the target, its rounding would cross it again and again.
    clear = [x for x in points if abs(excess(x)) > flat * max(1, abs(target))]
    roots = [_refine(excess, a, b, whole) for a, b in pairwise(clear) if (excess(a) > 0) != (excess(b) > 0)]
    return Roots(roots, [0.0] * len(roots), {x: excess(x) + target for x in points})


def _turning_points(
    excess: Callable[[float], float], points: list[float], whole: bool, flat: float
) -> list[float]:
    """Return the local extremes, since only beside one can two crossings hide between the scan's points."""
    found = []
    for left, middle, right in zip(points, points[1:], points[2:], strict=False):
        rise, fall = excess(middle) - excess(left), excess(middle) - excess(right)
        if rise * fall > 0 and abs(rise + fall) > flat:
            sign, options = np.sign(rise), {"xatol": 1e-6 * (right - left)}
            turn = scipy.optimize.minimize_scalar(
                lambda x, sign=sign: -sign * excess(x),
                bounds=(left, right),
                method="bounded",
                options=options,
            )
            found.append(round(turn.x) if whole else float(turn.x))
    return found


def _refine(excess: Callable[[float], float], left: float, right: float, whole: bool) -> float:
    if not whole:
        return float(scipy.optimize.brentq(excess, left, right, xtol=1e-10 * (right - left)))
    counts = range(int(left), int(right) + 1)
    return counts[bisect_left(counts, True, key=lambda count: excess(count) * excess(left) <= 0)]


def noisy_roots(
    estimate: Callable[[Sequence[float]], list[Estimate]], target: float, scan: list[float], whole: bool
) -> Roots:
    """Find one crossing between each two neighbours that lie clearly on opposite sides of the target.

    What happens between them is within the noise, so it never counts as more than one crossing. Points within
    the noise of the target anywhere else get a warning. If no two points lie clearly on opposite sides, a
    change of sides on a slope next to an end of the range is returned as undecided, with that warning.
    """
    known: dict[float, Estimate] = {}
    wanted, crossed = scan, list[list[float]]()
    for done in range(_MOST_ROUNDS):
        known.update(zip(wanted, estimate(wanted), strict=True))
        clear = [x for x in known if _is_clear(known[x], target)]
        decided = _brackets(known, clear, target)
        crossed += decided
        # A range so narrow that one of its ends lies within the noise can still hold a crossing.
        brackets = decided or _brackets(known, [*clear, min(known), max(known)], target)
        gaps = [(b[0], b[-1]) for b in brackets if len(b) < _POINTS_A_BRACKET]
        gaps += [jump for b in brackets if len(b) >= _POINTS_A_BRACKET for jump in _jumps(b, known, target)]
        gaps += _near_misses(known, target) if done == 0 else []
        inner = np.ravel([np.linspace(*gap, _REFINING_POINTS + 2)[1:-1] for gap in gaps])
        wanted = sorted(set((inner.round() if whole else inner).tolist()) - known.keys())
        if not wanted:
            break
    found = [_crossing(bracket, [known[x] for x in bracket], target) for bracket in brackets]
    if not decided:
        # On a slope, a clear point lies several errors from the crossing. A nearer one shows a plateau.
        found = [(root, stderr) for root, stderr in found if all(abs(x - root) > stderr for x in clear)]
    elsewhere = (x for x in sorted(known) if not any(b[0] <= x <= b[-1] for b in crossed))
    if unsure := [x for x in elsewhere if not _is_clear(known[x], target)]:
        where = f"between {unsure[0]:g} and {unsure[-1]:g}" if len(unsure) > 1 else f"at {unsure[0]:g}"
        warn(
            f"{where} the metric comes within its errors of {target:g}, and may cross it there; "
            "more trials would tell",
            AccuracyWarning,
        )
    roots = [math.ceil(root) if whole else root for root, _ in found]
    values = {x: e.value for x, e in known.items()}
    return Roots(roots, [stderr for _, stderr in found], values, is_undecided=bool(found) and not decided)


def _is_clear(estimate: Estimate, target: float) -> bool:
    return abs(estimate.value - target) > _CLEAR * estimate.stderr


def _brackets(known: Mapping[float, Estimate], marks: Sequence[float], target: float) -> list[list[float]]:
    """Return the points from each mark to the next, where the two lie on opposite sides of the target."""
    return [
        [x for x in sorted(known) if a <= x <= b]
        for a, b in pairwise(sorted(marks))
        if np.sign(known[a].value - target) * np.sign(known[b].value - target) < 0
    ]


def _jumps(
    bracket: Sequence[float], known: Mapping[float, Estimate], target: float
) -> list[tuple[float, float]]:
    """Return the neighbours between which the function leaps across the target, as on a hexagonal grid."""
    return [
        (a, b)
        for a, b in pairwise(bracket)
        if (known[a].value > target) != (known[b].value > target)
        if abs(known[a].value - known[b].value) > _CLEAR * (known[a].stderr + known[b].stderr)
    ]


def _near_misses(known: Mapping[float, Estimate], target: float) -> list[tuple[float, float]]:
    """Return the stretches where the function turns away from the target so late that it may cross twice."""
    points = sorted(known)
    excess = [known[x].value - target for x in points]
    return [
        (points[index], points[index + 2])
        for index, (left, middle, right) in enumerate(zip(excess, excess[1:], excess[2:], strict=False))
        if middle * (left - middle) > 0 and middle * (right - middle) > 0
        if abs(middle) < max(abs(left - middle), abs(right - middle))
    ]


def _crossing(points: Sequence[float], estimates: Sequence[Estimate], target: float) -> tuple[float, float]:
    """Return a bracket's crossing, and its error: that of the values there, over their slope."""
    direction = math.copysign(1, estimates[-1].value - estimates[0].value)
    rising = np.sort([direction * (e.value - target) for e in estimates])  # sorting irons out the noise
    root = float(np.interp(0, rising, points))
    stderr = float(np.interp(root, points, [e.stderr for e in estimates]))
    band = [-1.5 * stderr, 1.5 * stderr]
    run, rise = np.ptp(np.interp(band, rising, points)), np.ptp(np.clip(band, rising[0], rising[-1]))
    return root, float(stderr * run / (rise or 1))
