"""Adds up one link's trials within each replicate, and turns those sums into the link's statistics.

A mean or a coverage is a weighted sum over the sum of the weights. A percentile would need every trial kept
and sorted. Instead, a tally fixes 61 values of the log SINR, called levels, around the percentile of the
run's first chunk, and adds up the weight of the trials above each. The percentile is interpolated between
the levels, so memory does not grow with the number of trials.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from fdrepro.arrays import Array
from fdrepro.montecarlo.draws import Received
from fdrepro.montecarlo.estimates import Calibration, Replicated
from fdrepro.montecarlo.network.variates import VARIATES
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.metrics import DISTURBANCES, Measure
from fdrepro.system.scenario import Scenario

# Where the levels lie relative to a percentile: close together near it, and far apart away from it. An offset
# of 1 changes the log-odds of lying below the level, log(p / (1 - p)), by about 1.
_LEVEL_OFFSETS = 0.1 * np.sinh(np.linspace(-6, 6, 61))
# A link with no signal gets this log SINR in place of minus infinity. Its rate still rounds to zero.
_SILENT_LOG_SINR = -800.0


@dataclass(frozen=True)
class Tally:
    """The sums to keep for one link in one scenario, as a table with a row for each replicate.

    The columns are, in order: the trials' weights; their weighted rates; if `has_shares`, the weighted shares
    of the four disturbances in their total; the network's control variates; the weight above each coverage
    threshold; and the weight above each level of each percentile.
    """

    scenario: Scenario
    link: str
    thresholds_db: tuple[float, ...]
    percents: tuple[float, ...]
    has_shares: bool

    @classmethod
    def of(cls, measures: Sequence[Measure]) -> "Tally":
        """Return the tally that gives these measures, which are all of one link in one scenario."""
        thresholds, percents = (
            tuple(sorted({float(m.level) for m in measures if m.statistic == kind}))
            for kind in ("coverage", "edge")
        )
        has_shares = any(measure.statistic == "share" for measure in measures)
        return cls(measures[0].scenario, measures[0].link, thresholds, percents, has_shares)

    @property
    def first_variate(self) -> int:
        return 2 + len(DISTURBANCES) * self.has_shares

    @property
    def first_level(self) -> int:
        return self.first_variate + VARIATES * (self.scenario.model == "network")

    @property
    def width(self) -> int:
        return self.first_level + len(self.thresholds_db) + len(self.percents) * len(_LEVEL_OFFSETS)

    def column_levels(self, first_chunk: Received) -> Array:
        """Return the log SINR above which each column counts, or zero for a column that counts all trials.

        `first_chunk` shows roughly where the percentiles lie.
        """
        levels = [np.zeros(self.first_level), np.array(self.thresholds_db) * math.log(10) / 10]
        if self.percents:
            logs = _log_sinr(first_chunk)
            order = np.argsort(logs)
            below = np.cumsum(np.broadcast_to(first_chunk.weights, logs.shape)[order])
            for percent in self.percents:
                shares = special.expit(special.logit(percent / 100) + np.array([-0.5, 0, 0.5]))
                low, middle, high = np.interp([*shares], below / below[-1], logs[order])
                quartiles = np.interp([0.25, 0.75], below / below[-1], logs[order])
                # high - low is the log SINR that one unit of log-odds spans. It is bounded, because it is
                # huge if `low` is a silent link, and near zero if few trials lie beyond the percentile.
                unit = np.clip(high - low, min(np.ptp(quartiles) / 10, 0.5) or 0.5, 10)
                levels.append(middle + unit * _LEVEL_OFFSETS)
        return np.concatenate(levels)

    def count(self, received: Received, column_levels: Array, starts: Array) -> Array:
        """Return one chunk's sums, as replicates x columns. `starts` holds each replicate's first trial."""
        disturbance, weights = received.disturbance, np.broadcast_to(received.weights, received.signal.shape)
        values = [weights, np.log1p(received.signal / disturbance) * weights / math.log(2)]
        if self.has_shares:
            values += [getattr(received, name) / disturbance * weights for name in DISTURBANCES]
        sums = np.add.reduceat([*values, *received.variates], starts, axis=1).T
        levels = column_levels[self.first_level :]
        if not len(levels):
            return sums
        order, size = np.argsort(levels), len(levels) + 1
        replicate = np.repeat(np.arange(len(starts)), np.diff(starts, append=len(weights)))
        bins = replicate * size + np.searchsorted(levels[order], _log_sinr(received))
        histogram = np.bincount(bins, weights, len(starts) * size).reshape(-1, size)
        above = np.cumsum(histogram[:, ::-1], axis=1)[:, ::-1]
        # The total weight is taken from the same additions, so that full coverage is exactly one.
        sums[:, 0] = above[:, 0]
        return np.hstack([sums, above[:, 1:][:, np.argsort(order)]])

    def statistics(
        self, measures: Sequence[Measure], column_levels: Array, sums: Array, trials: int
    ) -> dict[Measure, Replicated]:
        """Return the value of each measure with its error, from the sums of the whole run."""
        calibration = Calibration.of(sums[:, self.first_variate : self.first_level])
        sums = sums * calibration.factors[:, None]
        values = {m: calibration.residual(self._statistic(m, column_levels, sums, trials)) for m in measures}
        data_share = LinkBudget(self.scenario).data_share  # the pilots cost every rate, but not the SINR
        return {m: v * data_share if m.statistic in ("mean", "edge") else v for m, v in values.items()}

    def _statistic(self, measure: Measure, column_levels: Array, sums: Array, trials: int) -> Replicated:
        weights = sums[:, 0]
        if measure.statistic == "mean":
            return Replicated.mean(sums[:, 1], weights)
        if measure.statistic == "share":
            return Replicated.mean(sums[:, 2 + DISTURBANCES.index(str(measure.level))], weights)
        if measure.statistic == "coverage":
            column = self.first_level + bisect_left(self.thresholds_db, float(measure.level))
            return Replicated.probability(sums[:, column], weights, trials)
        if measure.statistic != "edge":
            raise ValueError(f"the simulation has no statistic named {measure.statistic!r}")
        start = self.first_level + len(self.thresholds_db)
        start += len(_LEVEL_OFFSETS) * bisect_left(self.percents, float(measure.level))
        columns = slice(start, start + len(_LEVEL_OFFSETS))
        return _edge_rate(
            column_levels[columns], sums[:, columns], weights, float(measure.level) / 100, trials
        )


def _log_sinr(received: Received) -> Array:
    with np.errstate(divide="ignore"):
        return np.asarray(np.maximum(np.log(received.signal / received.disturbance), _SILENT_LOG_SINR))


def _rate(log_sinr: float) -> float:
    return float(np.logaddexp(0, log_sinr)) / math.log(2)


def _edge_rate(levels: Array, above: Array, weights: Array, share: float, trials: int) -> Replicated:
    """Return the rate that `share` of the weight lies below, from each replicate's weight above the levels.

    The replicates give the error of the share of weight below the percentile. Two slopes turn it into an
    error of the log SINR, and that into an error of the rate.
    """
    least = min(0.1 / trials, share / 10, (1 - share) / 10)
    log_odds = special.logit(np.clip(1 - above.sum(axis=0) / weights.sum(), least, 1 - least))
    target = special.logit(share)
    level = float(np.interp(target, log_odds, levels))
    covered = Replicated.mean(np.array([np.interp(level, levels, row) for row in above]), weights)

    # The slope is measured over a window that holds many trials, but in which the curve is nearly straight.
    half_width = min(max(2 / (trials * share * (1 - share)) ** (1 / 3), 0.05), 1.0)
    window = np.clip([target - half_width, target + half_width], log_odds[0], log_odds[-1])
    lowest, highest = np.interp(window, log_odds, levels)
    level_per_share = (highest - lowest) / (np.ptp(window) or 1) / (share * (1 - share))
    rate_per_level = _rate_slope(level, covered.estimate().stderr * level_per_share, highest)
    rate_per_share = float(level_per_share * rate_per_level)

    # An error found from n replicates is itself noisy, so misses measured in it follow Student's law. This
    # factor is that law's standard deviation.
    student = math.sqrt((len(weights) - 1) / max(len(weights) - 3, 1))
    return Replicated(_rate(level), covered.deviations * rate_per_share * student, rate_per_share / trials)


def _rate_slope(level: float, error: float, highest: float) -> float:
    """Return the root mean square change of the rate, over a normal `error` of the log SINR, per unit error.

    A low rate is exponential in the log SINR, so its tangent would give a run that came out low too small an
    error. The mean is a three-point Gauss-Hermite rule, whose middle point adds nothing. Its upper point
    stops at `highest`, because silent links just below the percentile make `error` huge.
    """
    if not error:
        return float(special.expit(level)) / math.log(2)
    reach = math.sqrt(3) * error
    rise, fall = _rate(min(level + reach, highest)) - _rate(level), _rate(level) - _rate(level - reach)
    return math.hypot(rise, fall) / math.sqrt(6) / error
