"""Coverage and cell-edge rates are read off the distribution of a link's SINR."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from fdrepro.analytic.sinr_laws import CoverageCurve, downlink_curve, uplink_curve
from fdrepro.analytic.theorems import require_analytic
from fdrepro.arrays import Array
from fdrepro.errors import RunError, choose
from fdrepro.system.scenario import Scenario

COVERAGE_ERROR = 1e-5
EDGE_RELATIVE_ERROR = 1e-3
EDGE_ABSOLUTE_ERROR = 1e-6  # bit/s/Hz

_CURVES = {"downlink": downlink_curve, "uplink": uplink_curve}
# A percentile is sought within this distance of zero in log T, which is 1000 dB.
_FURTHEST = 230.0


def coverage(scenario: Scenario, link: str, thresholds_db: Sequence[float]) -> Array:
    """Return P(SINR > T) of the "downlink" or the "uplink" at each threshold, within `COVERAGE_ERROR`."""
    curve = _checked_curve(scenario, link)
    rising, places = np.unique(np.asarray(thresholds_db, dtype=float), return_inverse=True)
    values = np.array([curve(10 ** (threshold / 10)) for threshold in rising])
    # Where the curve is flat, an error in the eighth digit could make it rise.
    return np.asarray(np.minimum.accumulate(values)[places])


def edge_rates(scenario: Scenario, link: str, percents: Sequence[float]) -> Array:
    """Return percentiles of log2(1 + SINR) in bit/s/Hz, within the relative or the absolute edge error."""
    curve = _checked_curve(scenario, link)
    return np.logaddexp(0, [_log_percentile(curve, percent) for percent in percents]) / math.log(2)


def _checked_curve(scenario: Scenario, link: str) -> CoverageCurve:
    require_analytic(scenario)
    link = choose(link, _CURVES, "link")
    curve = _CURVES[link](scenario)

    def checked(threshold: float) -> float:
        with np.errstate(all="ignore"):
            value = curve(threshold)
        if not -COVERAGE_ERROR < value < 1 + COVERAGE_ERROR:
            raise RunError(f"the {link} coverage left the range of floating point at {scenario}")
        return min(max(value, 0.0), 1.0)

    return checked


def _log_percentile(curve: CoverageCurve, percent: float) -> float:
    """Return the log T that `percent` of the links fall short of."""

    def excess(log_threshold: float) -> float:
        # Both tails of the SINR fall as powers of T, so the log-odds are nearly a straight line in log T.
        return _log_odds(curve(math.exp(log_threshold))) - _log_odds(1 - percent / 100)

    return _falling_root(excess)


def _log_odds(probability: float) -> float:
    return math.log((probability + 1e-12) / (1 - probability + 1e-12))


def _falling_root(function: Callable[[float], float]) -> float:
    """Find a falling function's root: step out from zero to bracket it, then use the Pegasus method."""
    new, at_new = 0.0, function(0.0)
    old, at_old, step = new, at_new, math.copysign(4.0, at_new)
    while at_old * at_new > 0:
        if abs(new) >= _FURTHEST:
            return new
        old, at_old = new, at_new
        new = min(max(old + step, -_FURTHEST), _FURTHEST)
        at_new, step = function(new), 2 * step
    while abs(at_new) > 1e-7 and abs(new - old) > 1e-6:
        guess = new - at_new * (new - old) / (at_new - at_old)
        at_guess = function(guess)
        if at_guess * at_new < 0:
            old, at_old = new, at_new
        else:
            at_old *= at_new / (at_new + at_guess)
        new, at_new = guess, at_guess
    return new
