"""Warns where the default model is far from `network`, which it often is away from the paper."""

import warnings
from collections.abc import Iterable, Sequence

from fdrepro.errors import AccuracyWarning
from fdrepro.evaluation.requests import Cell, Request, evaluate
from fdrepro.system.metrics import LEVEL_KEYS, METRICS, link_metrics
from fdrepro.system.sampling import PowerRule, Sampling
from fdrepro.system.scenario import PARAMETERS, Scenario

LARGEST_RATIO = 1.5

_TRIALS = 1024
_LEAST_PERCENT = 5  # further out, these trials measure a percentile too roughly to show any gap
_STANDARD_ERRORS = 2.5
_MOST_POINTS = 8
# The network costs about as much for this many users in all as drawing a plot does. Beyond that, fewer
# points are simulated, and `consistent` stands in for the others.
_MOST_USERS = 100


def warn_if_far_from_network(
    scenarios: Sequence[Scenario],
    metrics: Iterable[str],
    power_rule: PowerRule | None = None,
    named: Sequence[str] = (),
) -> None:
    """Check a few of these `paper` scenarios against a short simulation, and warn of the worst link.

    The warning places its point by the keys that are `named`, and by those in which the scenarios differ.
    """
    distinct, checked = list(dict.fromkeys(map(_measurable, scenarios))), link_metrics(metrics)
    picks = {round(step * (len(distinct) - 1) / (_MOST_POINTS - 1)) for step in range(_MOST_POINTS)}
    chosen = [scenario for index, scenario in enumerate(distinct) if index in picks]
    requests, geometries = [], set[tuple[int, float]]()
    for scenario in sorted(chosen, key=lambda scenario: scenario.users):
        geometries.add((scenario.users, scenario.path_loss_exponent))
        model = "network" if sum(users for users, _ in geometries) <= _MOST_USERS else "consistent"
        requests += [
            Request.of(scenario, checked, simulated=power_rule is not None),
            Request.of(scenario.replace(model=model), checked, model == "network" or power_rule is not None),
        ]
    answers = evaluate(requests, Sampling(_TRIALS, power_rule=power_rule), warns=False).run()
    gaps = [
        (_least_ratio(answers[index][name], answers[index + 1][name]), index, name)
        for index in range(0, len(requests), 2)
        for name in checked
    ]
    ratio, index, name = max(gaps, default=(0, 0, ""))
    if ratio <= LARGEST_RATIO:
        return
    scenario, other = requests[index].scenario, requests[index + 1].scenario.model
    stand_in = "" if other == "network" else ", which stands in for the network at this size,"
    metric = METRICS[name]
    place = _place(scenario, distinct, [*named, LEVEL_KEYS.get(metric.statistic, "")])
    unit = "" if metric.statistic == "coverage" else f" {metric.unit}"
    warnings.warn(
        f"the default model, paper, is far from the simulated network{place}: its {name} is "
        f"{_text(answers[index][name])}{unit}, but the {other} model{stand_in} gives "
        f"{_text(answers[index + 1][name])}. {_cause(scenario, metric.links[0], power_rule is not None)} "
        "Use --model network (in Python, model='network'), or choose --model paper to keep this one.",
        AccuracyWarning,
        stacklevel=2,
    )


def _measurable(scenario: Scenario) -> Scenario:
    return scenario.replace(
        edge_percent=min(max(scenario.edge_percent, _LEAST_PERCENT), 100 - _LEAST_PERCENT)
    )


def _least_ratio(first: Cell, second: Cell) -> float:
    """Return the ratio of the larger value to the smaller, as small as their errors allow."""
    low, high = sorted((first, second), key=lambda cell: cell.best)
    below, above = (_STANDARD_ERRORS * (c.numbers[2] or 0) + (c.analytic_error or 0) for c in (low, high))
    return (high.best - above) / max(low.best + below, 1e-300)


def _text(cell: Cell) -> str:
    return f"{cell.best:.3g}" + (f" +/- {cell.simulated.stderr:.1g}" if cell.simulated else "")


def _place(scenario: Scenario, scenarios: Sequence[Scenario], named: Sequence[str]) -> str:
    varied = (
        key for key in PARAMETERS if key in named or len({getattr(other, key) for other in scenarios}) > 1
    )
    texts = [f"{key} = {getattr(scenario, key):{'' if PARAMETERS[key].choices else 'g'}}" for key in varied]
    return f" at {', '.join(texts)}" if texts else ""


def _cause(scenario: Scenario, link: str, has_own_rule: bool) -> str:
    causes = []
    if (has_own_rule or scenario.power_control != "fixed") and (
        link == "uplink" or scenario.duplex == "full"
    ):
        causes.append("gives all terminals one shared power, unrelated to their distance")
    if link == "uplink" and scenario.duplex == "full" and scenario.users > 1:
        causes.append("understates the interference between base stations")
    return f"It {', and '.join(causes) or 'scatters the terminals at random, with no real cells'}."
