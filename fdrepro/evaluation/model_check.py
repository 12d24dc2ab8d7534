"""Warns where the default model misleads, which it often does away from the paper's settings.

A few of a run's points are simulated briefly under `network`, and two things are compared. Is a link's value
far from the network's? And does a conclusion turn round, as when `paper` says that full duplex gains and the
network says that it loses? A gap of a few per cent can do that, but a network within about 3 % of the value
may pass. Conclusions are not compared at percentiles or sizes that a short simulation cannot judge.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

from fdrepro.errors import AccuracyWarning, ImpossibleScenario, option, warn
from fdrepro.evaluation.measuring import simulation
from fdrepro.evaluation.printing import rounded_text, unit_suffix
from fdrepro.evaluation.requests import Cell, Request, evaluate
from fdrepro.system.metrics import LEVEL_KEYS, METRICS, link_metrics
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import PARAMETERS, Scenario

LARGEST_RATIO = 1.5
MOST_CONCLUSION_POINTS = 32

_TRIALS = 1024
_LEAST_PERCENT = 5  # further out, these trials measure a percentile too roughly to show any gap
_STANDARD_ERRORS = 2.5
_MOST_POINTS = 8
# The network costs about as much for this many users in all as drawing a plot does. Beyond that, fewer
# points are simulated, and `consistent` stands in for the others. It is too rough to judge a conclusion.
_MOST_USERS = 100
_SECONDS_FOR_CONCLUSIONS = 0.4  # as the simulators guess them, on top of the links' check
_SECOND_LOOK_TRIALS = 8192
_SECOND_LOOK_SECONDS = 0.25

# Each scenario's values by metric. The scenario's model says whose they are.
_Cells: TypeAlias = Mapping[Scenario, Mapping[str, Cell]]


@dataclass(frozen=True)
class Conclusion:
    """Stands for what a user reads off a result: whether a metric lies above or below a level."""

    scenario: Scenario
    metric: str
    level: float


@dataclass(frozen=True)
class _Finding:
    """Says how `paper` misleads at one scenario. Of several findings, the one of greatest `size` is told."""

    size: float
    scenario: Scenario
    metric: str
    values: str


def break_even_conclusions(scenarios: Iterable[Scenario], metrics: Sequence[str]) -> list[Conclusion]:
    """Return the conclusions that gains invite, which is whether they are above 1."""
    gains = [name for name in metrics if METRICS[name].is_gain]
    return [Conclusion(scenario, name, 1) for scenario in scenarios for name in gains]


def warn_if_model_misleads(
    scenarios: Sequence[Scenario],
    metrics: Iterable[str],
    conclusions: Sequence[Conclusion],
    named: Sequence[str] = (),
) -> None:
    """Check the links of these `paper` scenarios, and the conclusions, and warn once of the worst of each.

    The warning places a point by the keys that are `named`, and by those in which the scenarios differ.
    """
    sampling, links = Sampling(_TRIALS), link_metrics(metrics)
    measurable = [*map(_measurable, scenarios)]
    models = _reference_models(_spread(measurable, _MOST_POINTS))
    requests = [r for scenario, model in models.items() for r in _pair(scenario, model, links)]
    conclusions = [conclusion for conclusion in conclusions if _can_be_judged(conclusion)]
    cells = _values(_with_conclusions(requests, conclusions, sampling, _SECONDS_FOR_CONCLUSIONS), sampling)
    far, opposite = _far_links(models, links, cells), _reversals(conclusions, cells)
    if not far and not opposite:
        opposite = _second_look(conclusions, cells)

    findings = {
        "is far from the simulated network": far,
        "gives the opposite conclusion to the simulated network": opposite,
    }
    worst = {fault: max(found, key=lambda f: f.size) for fault, found in findings.items() if found}
    if not worst:
        return
    faults = [
        f"{fault}{_place(finding, measurable, named)}: {finding.values}" for fault, finding in worst.items()
    ]
    warn(
        f"the default model, paper, {'. It also '.join(faults)}. "
        f"{_cause(next(iter(worst.values())))} "
        f"Use {option('model', 'network')}, or choose {option('model', 'paper')} to keep this one.",
        AccuracyWarning,
    )


def _measurable(scenario: Scenario) -> Scenario:
    return scenario.replace(
        edge_percent=min(max(scenario.edge_percent, _LEAST_PERCENT), 100 - _LEAST_PERCENT)
    )


def _can_be_judged(conclusion: Conclusion) -> bool:
    scenario, is_edge = conclusion.scenario, METRICS[conclusion.metric].statistic == "edge"
    return scenario.users <= _MOST_USERS and (not is_edge or scenario == _measurable(scenario))


def _spread(scenarios: Iterable[Scenario], most: int) -> list[Scenario]:
    """Return at most this many of the scenarios, evenly spaced. The cheapest, with few users, come first."""
    distinct = list(dict.fromkeys(scenarios))
    picks = {round(step * (len(distinct) - 1) / (most - 1)) for step in range(most)}
    return sorted((s for index, s in enumerate(distinct) if index in picks), key=lambda s: s.users)


def _reference_models(scenarios: Iterable[Scenario]) -> dict[Scenario, str]:
    """Return the model that each scenario's links are compared with."""
    models, geometries = {}, set[tuple[int, float]]()
    for scenario in scenarios:
        geometries.add((scenario.users, scenario.path_loss_exponent))
        models[scenario] = "network" if sum(users for users, _ in geometries) <= _MOST_USERS else "consistent"
    return models


def _pair(scenario: Scenario, model: str, metrics: Sequence[str]) -> list[Request]:
    has_rule = callable(scenario.power_control)
    return [
        Request.of(scenario, metrics, simulated=has_rule),
        Request.of(scenario.replace(model=model), metrics, simulated=has_rule or model == "network"),
    ]


def _with_conclusions(
    requests: list[Request], conclusions: Sequence[Conclusion], sampling: Sampling, more_seconds: float
) -> list[Request]:
    """Add requests for as many of the conclusions as fit into so many more seconds."""

    def seconds(wanted: Sequence[Request]) -> float:
        measures = (measure for request in wanted if request.simulated for measure in request.measures())
        return sum(task.seconds for task in simulation(measures, sampling, warns=False).tasks)

    allowed = seconds(requests) + more_seconds
    for scenario in _spread((conclusion.scenario for conclusion in conclusions), MOST_CONCLUSION_POINTS):
        metrics = [conclusion.metric for conclusion in conclusions if conclusion.scenario == scenario]
        with suppress(ImpossibleScenario):  # there is no gain where full duplex is impossible
            longer = requests + _pair(scenario, "network", metrics)
            if seconds(longer) <= allowed:
                requests = longer
    return requests


def _values(requests: Sequence[Request], sampling: Sampling) -> _Cells:
    cells: dict[Scenario, dict[str, Cell]] = {}
    for request, answer in zip(requests, evaluate(requests, sampling, warns=False).run(), strict=True):
        cells.setdefault(request.scenario, {}).update(answer)
    return cells


def _second_look(conclusions: Iterable[Conclusion], cells: _Cells) -> list[_Finding]:
    """Return the reversals that more trials show, where `paper` takes a side and the network took none."""
    undecided = []
    for conclusion in conclusions:
        paper, network = _both(conclusion, cells)
        if _side(paper, conclusion.level) and not _side(network, conclusion.level):
            undecided.append(conclusion)
    sampling = Sampling(_SECOND_LOOK_TRIALS)
    requests = _with_conclusions([], undecided, sampling, _SECOND_LOOK_SECONDS)
    return _reversals(undecided, _values(requests, sampling))


def _both(conclusion: Conclusion, cells: _Cells) -> list[Cell]:
    """Return the values of `paper` and of the network. They are empty if there was no time for them."""
    scenarios = (conclusion.scenario.replace(model=model) for model in ("paper", "network"))
    return [cells.get(scenario, {}).get(conclusion.metric, Cell()) for scenario in scenarios]


def _far_links(models: Mapping[Scenario, str], links: Sequence[str], cells: _Cells) -> list[_Finding]:
    found = []
    for scenario, model in models.items():
        stand_in = "" if model == "network" else ", which stands in for the network at this size,"
        for name in links:
            paper, other = cells[scenario][name], cells[scenario.replace(model=model)][name]
            low, high = sorted((paper, other), key=lambda cell: cell.best)
            least_ratio = (high.best - _margin(high)) / max(low.best + _margin(low), 1e-300)
            if least_ratio > LARGEST_RATIO:
                values = (
                    f"its {name} is {_text(paper)}{unit_suffix(METRICS[name].unit)}, but the {model} "
                    f"model{stand_in} gives {_text(other)}"
                )
                found.append(_Finding(least_ratio, scenario, name, values))
    return found


def _reversals(conclusions: Iterable[Conclusion], cells: _Cells) -> list[_Finding]:
    found = []
    for conclusion in conclusions:
        scenario, name, level = conclusion.scenario, conclusion.metric, conclusion.level
        paper, network = _both(conclusion, cells)
        sides = [_side(paper, level), _side(network, level)]
        if set(sides) == {"above", "below"}:
            values = (
                f"its {name} is {_text(paper, 4)}{unit_suffix(METRICS[name].unit)}, {sides[0]} "
                f"{level:g}, but the network model gives {_text(network)}, {sides[1]} it"
            )
            clearance = min(abs(paper.best - level), abs(network.best - level))
            found.append(_Finding(clearance, scenario, name, values))
    return found


def _margin(cell: Cell) -> float:
    """Return how far a value may lie from the truth."""
    stderr = cell.simulated.stderr if cell.simulated else 0
    return _STANDARD_ERRORS * stderr + (cell.analytic_error or 0)


def _side(cell: Cell, level: float) -> str:
    """Say on which side of a level a value lies. Return "" if its error, or its absence, leaves that open."""
    if cell.best - _margin(cell) > level:
        return "above"
    return "below" if cell.best + _margin(cell) < level else ""


def _text(cell: Cell, digits: int = 3) -> str:
    value = rounded_text(cell.best, digits)
    return f"{value} +/- {rounded_text(cell.simulated.stderr, 1)}" if cell.simulated else value


def _place(finding: _Finding, scenarios: Sequence[Scenario], named: Sequence[str]) -> str:
    named = [*named, LEVEL_KEYS.get(METRICS[finding.metric].statistic, "")]
    varied = (key for key in PARAMETERS if key in named or len({getattr(s, key) for s in scenarios}) > 1)
    texts = [
        f"{key} = {getattr(finding.scenario, key):{'' if PARAMETERS[key].choices else 'g'}}" for key in varied
    ]
    return f" at {', '.join(texts)}" if texts else ""


def _cause(finding: _Finding) -> str:
    scenario, metric = finding.scenario, METRICS[finding.metric]
    has_uplink, is_full = "uplink" in metric.links, metric.is_gain or scenario.duplex == "full"
    causes = []
    if scenario.power_control != "fixed" and (has_uplink or is_full):
        causes.append("gives all terminals one shared power, unrelated to their distance")
    if has_uplink and is_full and scenario.users > 1:
        causes.append("understates the interference between base stations")
    return f"It {', and '.join(causes) or 'scatters the terminals at random, with no real cells'}."
