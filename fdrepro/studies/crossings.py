"""Finds where a metric crosses a value, as `fdrepro.solve`."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fdrepro.arrays import Array
from fdrepro.errors import InputError, located
from fdrepro.evaluation.advice import warn_of_replaced_keys
from fdrepro.evaluation.measuring import analytic_values
from fdrepro.evaluation.model_check import Conclusion
from fdrepro.evaluation.printing import rounded_text, unit_suffix, with_error
from fdrepro.evaluation.requests import ANALYTIC_ERRORS
from fdrepro.montecarlo.estimates import Estimate
from fdrepro.parsing.numbers import read_finite
from fdrepro.studies.roots import exact_roots, noisy_roots
from fdrepro.studies.search import possible_counts, search_sampling, simulate_all
from fdrepro.system.conditions import FOR_THE_BS_ALONE, Use
from fdrepro.system.doubts import warn_if_unverified, warn_of_ideal_receiver, warn_of_negative_losses
from fdrepro.system.functions import functions_among
from fdrepro.system.idle_keys import idle_keys
from fdrepro.system.metrics import METRICS, Formula, spell_metric
from fdrepro.system.sampling import DEFAULT_SEED, DEFAULT_TRIALS, Sampling
from fdrepro.system.scenario import PARAMETERS, Scenario, has_analysis, require_scenario, spell_key
from fdrepro.system.values import read_bounds
from fdrepro.workers.runner import Runner

_ANALYTIC_SCAN = 65
_SIMULATED_SCAN = 17


@dataclass(frozen=True)
class Solution:
    """The crossings that `solve` found. Its docstring explains the fields."""

    value: float
    crossings: Array
    between: tuple[float, float]
    least: float
    most: float
    crossings_stderr: Array
    model: str
    key: str
    metric: str
    _tried: dict[float, float]  # the metric at each value of the key that the search tried
    _note: str = ""
    _is_undecided: bool = False
    _is_simulated: bool = False
    _simulator: str | None = None

    def __repr__(self) -> str:
        """Give the text that `fdrepro solve` prints."""
        row, lines = PARAMETERS[self.key], [f"Model: {self.model}"]
        note = " (the first whole number beyond it)" if row.whole else ""
        for crossing, stderr in zip(self.crossings, self.crossings_stderr, strict=True):
            place = crossing if row.whole and not stderr else with_error(crossing, stderr, 6)
            verb = "may cross" if self._is_undecided else "crosses"
            lines.append(f"{self.metric} {verb} {self.value:g} at {self.key} = {place}{note}")
        subject = self.metric
        if not self.crossings.size:
            denial = "does not clearly cross" if self.least < self.value < self.most else "never crosses"
            subject += f" {denial} {self.value:g}: it"
        low, high = (rounded_text(end, 10) for end in self.between)
        least, most = (rounded_text(y, 3 if self._is_simulated else 6) for y in (self.least, self.most))
        lines.append(
            f"For {self.key} from {low} to {high}{unit_suffix(row.unit)}, {subject} stays between "
            f"{least} and {most}{unit_suffix(METRICS[self.metric].unit)}."
        )
        return "\n".join([*lines, self._note]).rstrip()


def solve(
    scenario: Scenario,
    key: str,
    metric: str = "gain",
    value: float | None = None,
    between: Sequence[float] | str | None = None,
    *,
    trials: int = DEFAULT_TRIALS,
    seed: int = DEFAULT_SEED,
) -> Solution:
    """Find where a metric crosses a value as one key varies.

    It gives no warning where the scenario's model is far from `network`. The default, `paper`, often
    is: design with `Scenario(model="network")`.

    Parameters
    ----------
    scenario : Scenario
        The network, under any model. Its own value of `key` is not used.
    key : str
        The key to vary. An argument of your own function cannot be searched; `sweep` it instead.
    metric : str
        One of those that `fdrepro params` lists.
    value : float, optional
        The value to cross, in the metric's unit. For a gain the default is 1, where full duplex breaks even.
    between : pair of float, or str, optional
        The range to search, as two ends or as "LOW:HIGH", in the unit that the key's name ends in. By
        default, its verified range.
    trials, seed : int
        The number of trials at each point and their seed, under `network` or with a power rule of your own.
        All points share their draws.

    Returns
    -------
    Solution
        `crossings` ascend in the key's unit, and are empty if there is none. For a count, each is the first
        whole number beyond the crossing. `crossings_stderr` are their standard errors, which are zero for
        analytic values. `between` is the range searched, less any impossible part, and `least` and `most`
        are the metric's extremes on it. It also has `key`, `metric`, `value` and `model`, and prints as
        the command's answer.

    Raises
    ------
    InputError
        If an argument is refused.

    Examples
    --------
    >>> import fdrepro
    >>> fdrepro.solve(fdrepro.Scenario(), "si_attenuation_db").crossings.round(1)
    array([-82.])
    """
    return find_crossings(scenario, key, metric, value, between, Sampling.read(trials, seed), Runner())


def find_crossings(
    scenario: Scenario,
    key: str,
    metric: str,
    value: object,
    between: object,
    sampling: Sampling,
    runner: Runner,
) -> Solution:
    require_scenario(scenario)
    key, metric = spell_key(key, functions_among(scenario.as_dict().values())), spell_metric(metric)
    chosen = METRICS[metric]
    with located("value"):
        if value is None and not chosen.is_gain:
            raise InputError(f"say which value {metric} should cross ({chosen.unit})")
        target = read_finite(1 if value is None else value, chosen.unit)
    whole = PARAMETERS[key].whole

    def formula(x: float) -> Formula:
        return chosen.formula(scenario.replace(**{key: round(x) if whole else x}))

    def estimates(points: Sequence[float]) -> list[Estimate]:
        return simulate_all([formula(x) for x in points], sampling, runner)

    low, high = read_bounds(PARAMETERS[key].verified if between is None else between, key, PARAMETERS[key])
    if whole:  # only counts rule each other out
        low, high = possible_counts(formula, low, high)
    warn_if_unverified((scenario.replace(**{key: end}) for end in (low, high)), [chosen.statistic])
    warn_of_replaced_keys([key], [scenario.power_control])
    warn_of_ideal_receiver(measure.scenario for end in (low, high) for measure in formula(end).needs())
    sampling, simulator = search_sampling(map(formula, (low, high)), sampling)
    if is_analytic := has_analysis(scenario.as_dict()):
        value_of, scan = analytic_values(), _scan(key, low, high, _ANALYTIC_SCAN)
        flat = ANALYTIC_ERRORS[chosen.statistic][1]
        found = exact_roots(lambda x: formula(x).value(value_of), target, scan, whole, flat)
    else:
        found = noisy_roots(estimates, target, _scan(key, low, high, _SIMULATED_SCAN), whole)
    crossings, errors = np.array(found.roots, int if whole else float), np.array(found.stderrs, float)
    # The default range is not the user's doing, so only an answer in it gets a warning.
    meant = [high, *found.roots] if between is None else [low]
    warn_of_negative_losses(scenario.replace(**{key: x}) for x in meant)
    return Solution(
        value=target,
        crossings=crossings,
        between=(low, high),
        least=min(found.values.values()),
        most=max(found.values.values()),
        crossings_stderr=errors,
        model=scenario.model,
        key=key,
        metric=metric,
        _is_simulated=not is_analytic,
        _simulator=simulator,
        _tried=found.values,
        _note=_whose_omega(scenario, metric) if key == "si_attenuation_db" else "",
        _is_undecided=found.is_undecided,
    )


def _whose_omega(scenario: Scenario, metric: str) -> str:
    """Say whose cancellation a search over Omega has found, since the key stands for both ends."""
    strong, links = scenario.replace(si_attenuation_db=0), METRICS[metric].links
    if "si_attenuation_db" in idle_keys(strong, metric):
        return ""
    uplink = Use(strong, "uplink", "full")
    if not (uplink.has_terminal_si and ("downlink" in links or uplink.power_control_reads_si)):
        return "This is the base station's cancellation."
    if "uplink" in links and uplink.hears_bs_si:
        return f"This is one cancellation for the terminals and the base station alike. {FOR_THE_BS_ALONE}"
    return f"This is the terminals' cancellation, and not the base station's. {FOR_THE_BS_ALONE}"


def conclusions_of(found: Solution, scenario: Scenario) -> list[Conclusion]:
    """Return the places at which a solution says clearly on which side of the value the metric lies.

    These are the ends, the extremes, and the places that are halfway from the value to an extreme. Right
    beside a crossing any two models differ, so that counts only for a whole key, whose answer then differs.
    """
    tried, whole = found._tried, PARAMETERS[found.key].whole
    places = [*found.between, *(pick(tried, key=tried.__getitem__) for pick in (min, max))]
    for halfway in ((found.value + found.least) / 2, (found.value + found.most) / 2):
        for left, right in pairwise(sorted(tried)):
            if (tried[left] < halfway) != (tried[right] < halfway):
                places.append(left + (right - left) * (halfway - tried[left]) / (tried[right] - tried[left]))
    if whole:
        places = [round(x) for x in (*places, *found.crossings, *(found.crossings - 1))]
    return [Conclusion(scenario.replace(**{found.key: x}), found.metric, found.value) for x in places]


def _scan(key: str, low: float, high: float, count: int) -> list[float]:
    """Return evenly spaced points and, for a positive linear key, as many at even ratios."""
    scan = np.linspace(low, high, count)
    if low > 0 and not PARAMETERS[key].unit.startswith("dB"):
        scan = np.append(scan, np.geomspace(low, high, count))
    return list(np.unique(np.clip(scan.round() if PARAMETERS[key].whole else scan, low, high)).tolist())
