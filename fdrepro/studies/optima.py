"""Answers the two questions that the paper leaves open: the split of the antennas, and the two powers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fdrepro.arrays import Array
from fdrepro.errors import InputError, located
from fdrepro.evaluation.advice import warn_of_replaced_keys
from fdrepro.evaluation.measuring import analytic_values
from fdrepro.evaluation.printing import with_error
from fdrepro.parsing.numbers import read_count, read_finite
from fdrepro.studies.peaks import Setting, exact_peak, noisy_peak
from fdrepro.studies.search import possible_counts, search_sampling, simulate_all
from fdrepro.system.doubts import warn_if_unverified, warn_of_ideal_receiver, warn_of_negative_losses
from fdrepro.system.idle_keys import idle_keys
from fdrepro.system.metrics import METRICS, Formula, spell_metric
from fdrepro.system.parameters import LINKS
from fdrepro.system.precoders import precoder_row
from fdrepro.system.sampling import DEFAULT_SEED, DEFAULT_TRIALS, Sampling
from fdrepro.system.scenario import PARAMETERS, Scenario, has_analysis, require_scenario
from fdrepro.system.values import read_bounds
from fdrepro.workers.runner import Runner

# Added to the seed, this gives draws that no search with a seed of the user's has seen.
_FRESH_SEED = 2**129
_SUMS_OF_LINKS = [name for name, metric in METRICS.items() if metric.links == LINKS and not metric.is_gain]


@dataclass(frozen=True)
class Optimum:
    """The best setting that a search found. The docstring of `optimise_antennas` explains the fields."""

    scenario: Scenario
    value: float
    downlink: float
    uplink: float
    on_bounds: dict[str, str]
    axes: dict[str, Array]
    values: Array
    value_stderr: float
    downlink_stderr: float
    uplink_stderr: float
    as_good: dict[str, tuple[float, float]]
    objective: str
    model: str
    _simulator: str | None
    _idle: tuple[str, ...] = ()  # the searched keys that the objective does not depend on

    def __repr__(self) -> str:
        """Give the text that `fdrepro optimise` prints."""
        as_good = {key: ends for key, ends in self.as_good.items() if key not in self._idle}
        settings = [f"{key} = {round(getattr(self.scenario, key), 2)}" for key in as_good]
        value = with_error(self.value, self.value_stderr, 7)
        down = with_error(self.downlink, self.downlink_stderr, 7)
        up = with_error(self.uplink, self.uplink_stderr, 7)
        lines = [
            f"Model: {self.model}",
            f"Best: {', '.join(settings) or 'any setting'}",
            *(f"{key} has no effect here, so it has no best value." for key in self._idle),
            f"Objective {value}, which is {self.objective}; downlink {down} and uplink {up} bit/s/Hz.",
        ]
        if self.value_stderr and as_good:
            ranges = (f"{key} from {round(a, 1)} to {round(b, 1)}" for key, (a, b) in as_good.items())
            lines.append(f"As good, within one standard error: {', '.join(ranges)}.")
        lines += [f"The optimum lies on the {side} bound of {key}." for key, side in self.on_bounds.items()]
        return "\n".join(lines)


@dataclass(frozen=True)
class Search:
    """What to maximise, which is a metric with a weight on each of its links, and how to simulate it."""

    metric: str
    weights: Mapping[str, float]
    sampling: Sampling
    runner: Runner
    is_default: bool  # no metric was named, so the objective is spelled out

    @classmethod
    def read(cls, metric: object, weights: object, sampling: Sampling, runner: Runner) -> "Search":
        name = "sum" if metric is None else spell_metric(metric)
        if weights is not None and name not in _SUMS_OF_LINKS:
            raise InputError(
                f"{name} is no sum of the two links, so it takes no weights; give a metric or weights, or "
                f"weigh one of {', '.join(_SUMS_OF_LINKS)}"
            )
        with located("weights"):
            numbers = [read_finite(w) for w in np.array((1, 1) if weights is None else weights, object).flat]
            if len(numbers) != 2 or min(numbers) < 0 or max(numbers) == 0:
                raise InputError(
                    "needs one for the downlink and one for the uplink, not negative and not both zero"
                )
        return cls(name, dict(zip(LINKS, numbers, strict=True)), sampling, runner, metric is None)

    @property
    def objective(self) -> str:
        text = self.metric
        if self.is_default or set(self.weights.values()) != {1}:
            terms = " + ".join(link if w == 1 else f"{w:g} x {link}" for link, w in self.weights.items())
            text = terms if self.metric == "sum" else f"{self.metric} of {terms}"
        return f"{text} ({METRICS[self.metric].unit})"

    def formula(self, scenario: Scenario) -> Formula:
        plain = METRICS[self.metric].formula(scenario)
        return replace(plain, measures={m: w * self.weights[m.link] for m, w in plain.measures.items()})

    def best_split(self, scenario: Scenario, total: object) -> Optimum:
        require_scenario(scenario)
        with located("total"):
            count = read_count(total, 2, int(PARAMETERS["tx_antennas"].allowed[1]))
        needs_full = scenario.duplex == "full" or METRICS[self.metric].is_gain
        if not needs_full and scenario.half_duplex_antennas == "all":
            raise InputError(
                "half duplex with half_duplex_antennas=all uses every antenna both ways, so all splits are "
                "equally good; use duplex=full, or half_duplex_antennas=same"
            )
        users, nulls = scenario.users, needs_full and precoder_row(scenario.precoder).nulls_si
        least, most = users, (count - users) // 2 if nulls else count - users
        if most < least:
            needed = users * (3 if nulls else 2)
            raise InputError(f"total: {users} users need at least {needed} antennas, not {count}")

        def split(rx: float) -> Scenario:
            return scenario.replace(tx_antennas=count - rx, rx_antennas=rx)

        # A precoder of matrices rules out more splits, by their size or by what it nulls.
        least, most = possible_counts(lambda rx: self.formula(split(rx)), least, most)
        points = 65 if has_analysis(scenario.as_dict()) else 17
        axes = {"rx_antennas": np.unique(np.linspace(least, most, points).round().astype(int))}
        best = self._maximise(lambda setting: split(setting[0]), axes)
        low, high = best.as_good["rx_antennas"]
        return replace(best, as_good={"tx_antennas": (count - high, count - low), **best.as_good})

    def best_powers(self, scenario: Scenario, **ranges: object) -> Optimum:
        require_scenario(scenario)
        bounds = {key: read_bounds(ends, key, PARAMETERS[key]) for key, ends in ranges.items()}
        axes = {key: np.unique(np.linspace(a, b, max(9, int((b - a) / 4)))) for key, (a, b) in bounds.items()}
        idle = [key for key in axes if key in idle_keys(scenario, self.metric)]

        def at(powers: Setting) -> Scenario:
            return scenario.replace(
                **{key: x for key, x in zip(axes, powers, strict=True) if key not in idle}
            )

        best = self._maximise(at, axes)
        on_bounds = {key: side for key, side in best.on_bounds.items() if key not in idle}
        as_good = best.as_good | {key: bounds[key] for key in idle}
        return replace(best, on_bounds=on_bounds, as_good=as_good, _idle=tuple(idle))

    def _maximise(self, at: Callable[[Setting], Scenario], axes: dict[str, Array]) -> Optimum:
        grids = list(axes.values())
        corner = at(tuple(grid[0] for grid in grids))
        warn_of_negative_losses([corner])
        warn_of_replaced_keys(axes, [corner.power_control])
        is_analytic, value_of = has_analysis(corner.as_dict()), analytic_values()
        sampling, simulator = search_sampling([self.formula(corner)], self.sampling)
        if is_analytic:
            peak = exact_peak(lambda setting: self.formula(at(setting)).value(value_of), grids)
        else:
            peak = noisy_peak(
                lambda many: simulate_all([self.formula(at(s)) for s in many], sampling, self.runner),
                grids,
            )
        best = at(peak.best)
        formulas = [self.formula(best), *(METRICS[link].formula(best) for link in LINKS)]
        warn_if_unverified([best], [formulas[0].needs()[0].statistic])
        warn_of_ideal_receiver(measure.scenario for measure in formulas[0].needs())
        if is_analytic:
            (value, down, up), errors = (formula.value(value_of) for formula in formulas), [0.0] * 3
        else:
            # The search picks a setting that its own draws flatter, so the value comes from others.
            fresh = simulate_all(formulas, replace(sampling, seed=sampling.seed + _FRESH_SEED), self.runner)
            (value, down, up), errors = (e.value for e in fresh), [e.stderr for e in fresh]
        on_bounds = {
            key: side
            for key, grid in axes.items()
            for side, end in (("lower", grid[0]), ("upper", grid[-1]))
            if abs(getattr(best, key) - end) < 1e-6
        }
        return Optimum(
            *(best, value, down, up, on_bounds, axes, peak.values),
            value_stderr=errors[0],
            downlink_stderr=errors[1],
            uplink_stderr=errors[2],
            as_good=dict(zip(axes, peak.as_good, strict=True)),
            objective=self.objective,
            model=best.model,
            _simulator=simulator,
        )


def optimise_antennas(
    scenario: Scenario,
    total: int,
    *,
    metric: str | None = None,
    weights: Sequence[float] | None = None,
    trials: int = DEFAULT_TRIALS,
    seed: int = DEFAULT_SEED,
) -> Optimum:
    """Split a number of antennas into transmit and receive, so that an objective is largest.

    It gives no warning where the scenario's model is far from `network`. The default, `paper`, often
    is: design with `Scenario(model="network")`.

    Parameters
    ----------
    scenario : Scenario
        The network, under any model. Its own antenna counts are not used. Its functions keep their arguments.
    total : int
        The number of transmit and receive antennas together.
    metric : str, optional
        The metric to maximise. By default it is the sum of downlink and uplink.
    weights : pair of float, optional
        The weights of the downlink and the uplink in that sum, or in `two_slot` or `throughput`. By default
        both are 1.
    trials, seed : int
        The number of trials at each setting and their seed, under `network` or with a power rule of your own.
        All settings share their draws.

    Returns
    -------
    Optimum
        `scenario` is the best one, `value` the objective there, and `downlink` and `uplink` its rates in
        bit/s/Hz per user. If simulated, these come from fresh draws, with `value_stderr`,
        `downlink_stderr` and `uplink_stderr`, and `as_good` maps each key to the range of settings that are
        within one standard error of the best. For analytic values the errors are zero. `on_bounds` maps
        each key that sits on an end of its range to "lower" or "upper". `axes` and `values` are the grid that
        the search started from. `objective` and `model` say in words what was maximised. It prints as
        the command's answer.

    Raises
    ------
    InputError
        If an argument is refused, or the antennas are too few for the users.

    Examples
    --------
    >>> import fdrepro
    >>> fdrepro.optimise_antennas(fdrepro.Scenario(), 200).scenario.rx_antennas
    49
    """
    return Search.read(metric, weights, Sampling.read(trials, seed), Runner()).best_split(scenario, total)


def optimise_powers(
    scenario: Scenario,
    *,
    bs_power_dbm: Sequence[float] | str = (10, 43),
    mt_max_power_dbm: Sequence[float] | str = (0, 23),
    metric: str | None = None,
    weights: Sequence[float] | None = None,
    trials: int = DEFAULT_TRIALS,
    seed: int = DEFAULT_SEED,
) -> Optimum:
    """Choose the base station's power p_d and the terminals' cap p_u, so that an objective is largest.

    Like `optimise_antennas`, it gives no warning where the scenario's model is far from `network`.

    Parameters
    ----------
    scenario : Scenario
        The network, under any model. Its own two powers are not used. Its functions keep their arguments.
    bs_power_dbm, mt_max_power_dbm : pair of float, or str
        The ranges to search in dBm, as two ends or as "LOW:HIGH". The defaults are those of Fig. 4.
    metric, weights, trials, seed
        As for `optimise_antennas`.

    Returns
    -------
    Optimum
        As for `optimise_antennas`, with the powers in dBm. A power with no effect, as p_u has under a power
        rule, has no best value: `scenario` keeps its own, and `as_good` has its whole range.

    Raises
    ------
    InputError
        If an argument is refused.

    Examples
    --------
    >>> import fdrepro
    >>> fdrepro.optimise_powers(fdrepro.Scenario(), weights=(1, 0)).on_bounds
    {'bs_power_dbm': 'upper', 'mt_max_power_dbm': 'lower'}
    """
    search = Search.read(metric, weights, Sampling.read(trials, seed), Runner())
    return search.best_powers(scenario, bs_power_dbm=bs_power_dbm, mt_max_power_dbm=mt_max_power_dbm)
