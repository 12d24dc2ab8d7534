"""Evaluates metrics at many scenarios, by analysis and by simulation."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from fdrepro.analytic.coverage import COVERAGE_ERROR, EDGE_ABSOLUTE_ERROR, EDGE_RELATIVE_ERROR
from fdrepro.analytic.theorems import ABSOLUTE_ERROR, RELATIVE_ERROR
from fdrepro.arrays import Array
from fdrepro.errors import IS_COMMAND, AccuracyWarning, ImpossibleScenario, InputError, RunError, option, warn
from fdrepro.evaluation.fairness import warn_of_uncapped_rules, warn_of_unlike_baselines
from fdrepro.evaluation.measuring import analysis, precoder_trial, simulation, tail_trials
from fdrepro.montecarlo.engine import simulator_of, with_one_simulator
from fdrepro.montecarlo.estimates import Estimate, Replicated
from fdrepro.system.doubts import warn_of_doubtful_values, warn_of_ideal_receiver
from fdrepro.system.functions import OwnFunction
from fdrepro.system.metrics import METRICS, Formula, Measure
from fdrepro.system.parameters import Value
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import ANALYTIC_MODELS, Scenario, has_analysis
from fdrepro.workers.tasks import Work

VALUE_NAMES = ("analytic", "mc", "mc_stderr")

# The relative and the absolute error of each analytic statistic. The larger of the two applies.
ANALYTIC_ERRORS = {
    "mean": (RELATIVE_ERROR, ABSOLUTE_ERROR),
    "coverage": (0.0, COVERAGE_ERROR),
    "edge": (EDGE_RELATIVE_ERROR, EDGE_ABSOLUTE_ERROR),
}


@dataclass(frozen=True, slots=True)
class Request:
    """What is wanted at one scenario, by name."""

    scenario: Scenario
    formulas: Mapping[str, Formula]
    simulated: bool = True

    @classmethod
    def of(cls, scenario: Scenario, metrics: Iterable[str], simulated: bool = True) -> "Request":
        """Ask for metrics. A gain whose full-duplex scenario is impossible is refused."""
        return cls(scenario, {name: METRICS[name].formula(scenario) for name in metrics}, simulated)

    def measures(self) -> Iterator[Measure]:
        return (m for formula in self.formulas.values() for m in formula.needs())


@dataclass(frozen=True, slots=True)
class Cell:
    """One value by each engine that ran. `analytic_error` is None where the formula is an approximation."""

    analytic: float | None = None
    simulated: Estimate | None = None
    analytic_error: float | None = None
    simulator: str = ""  # the name of the one that gave the simulated value
    replicated: Replicated | None = field(default=None, compare=False)  # for the error of a later ratio

    @property
    def best(self) -> float:
        """The analytic value, else the simulated one, else NaN."""
        return next((number for number in self.numbers if number is not None), math.nan)

    @property
    def numbers(self) -> tuple[float | None, float | None, float | None]:
        """The analytic value, the simulated one and its standard error."""
        if self.simulated is None:
            return self.analytic, None, None
        return self.analytic, self.simulated.value, self.simulated.stderr


def evaluate(
    requests: Sequence[Request], sampling: Sampling | None, warns: bool = True, judges_gains: bool = False
) -> Work[list[dict[str, Cell]]]:
    """Return the work that answers each request. It refuses and warns now, before any of that work.

    With `judges_gains`, it warns afterwards if the requests' gains have different baselines.
    """
    for request in requests:
        if sampling:
            sampling.check(request.scenario)
        elif request.scenario.model not in ANALYTIC_MODELS:
            raise InputError(
                f"model: {request.scenario.model} has no analytic form, so it needs Monte Carlo; "
                f"leave out {option('no_mc')}{'' if IS_COMMAND.get() else ', and give trials'}"
            )
        elif isinstance(rule := request.scenario.power_control, OwnFunction):
            raise InputError(f"{rule.subject}: needs Monte Carlo, so give trials; it has no analytic value")
    analysed = [request for request in requests if has_analysis(request.scenario.as_dict())]
    measures = [m for request in analysed for m in request.measures() if m.statistic in ANALYTIC_ERRORS]
    if warns:
        statistics = {measure.statistic for request in requests for measure in request.measures()}
        warn_of_doubtful_values([request.scenario for request in requests], statistics)
    by_analysis = analysis(measures)
    simulated = [m for request in requests if sampling and request.simulated for m in request.measures()]
    settings = with_one_simulator(sampling or Sampling(), {measure.scenario for measure in simulated})
    by_simulation = simulation(simulated, settings, warns)
    if warns:
        warn_of_ideal_receiver(measure.scenario for measure in simulated)
        warn_of_uncapped_rules([request.scenario for request in requests])

    def finish(results: Sequence[Array]) -> list[dict[str, Cell]]:
        exact = by_analysis.finish(results[: len(by_analysis.tasks)])
        drawn = by_simulation.finish(results[len(by_analysis.tasks) :])
        undefined: list[RunError] = []

        def cell(formula: Formula, is_simulated: bool) -> Cell:
            try:
                analytic = _analytic_cell(formula, exact)
                return (
                    _with_estimate(analytic, formula, drawn, settings)
                    if sampling and is_simulated
                    else analytic
                )
            except RunError as error:
                undefined.append(error)
                return Cell()

        answers = [{name: cell(f, r.simulated) for name, f in r.formulas.items()} for r in requests]
        if warns:
            if undefined:
                _report_undefined(undefined, requests)
            _warn_of_vague_gains(requests, answers)
        if judges_gains:
            warn_of_unlike_baselines((f for request in requests for f in request.formulas.values()), drawn)
        return answers

    return Work([*by_analysis.tasks, *by_simulation.tasks], finish)


def network_simulator(cells: Iterable[Cell]) -> str | None:
    """Return the name of the one simulator behind the `network` values of a run, if it has any."""
    return next((cell.simulator for cell in cells if cell.simulator in ("tuned", "plain")), None)


def _analytic_cell(formula: Formula, values: Mapping[Measure, float]) -> Cell:
    first = formula.needs()[0]
    if first not in values:
        return Cell()
    value = formula.value(values.__getitem__)
    relative, absolute = ANALYTIC_ERRORS[first.statistic]
    from_tails = absolute * (sum(formula.measures.values()) + value * len(formula.over))
    if formula.over:
        from_tails /= sum(values[measure] for measure in formula.over)
    return Cell(value, None, max(relative * value, from_tails))


def _with_estimate(
    cell: Cell, formula: Formula, values: Mapping[Measure, Replicated], sampling: Sampling
) -> Cell:
    replicated, first = formula.value(values.__getitem__), formula.needs()[0]
    estimate, simulator = replicated.estimate(), simulator_of(first.scenario, sampling.is_plain)
    if first.statistic == "edge":
        # The error of a percentile is known only as well as the few trials beyond it allow.
        tail = int(tail_trials(float(first.level), sampling.trials))
        estimate = replace(estimate, replicates=min(estimate.replicates, max(tail // 2, 2)))
    return replace(cell, simulated=estimate, simulator=simulator.NAME, replicated=replicated)


def _report_undefined(errors: Sequence[RunError], requests: Sequence[Request]) -> None:
    """Warn of the metrics that have no value, or fail if none has one."""
    count = sum(name in METRICS for request in requests for name in request.formulas)
    if len(errors) == count:
        raise errors[0]
    warn(f"{len(errors)} of the {count} values are left blank: {errors[0]}")


def _warn_of_vague_gains(requests: Sequence[Request], answers: Sequence[Mapping[str, Cell]]) -> None:
    vague = [
        cell.analytic_error
        for request, cells in zip(requests, answers, strict=True)
        for formula, cell in zip(request.formulas.values(), cells.values(), strict=True)
        if formula.over and cell.analytic_error
        if cell.analytic_error > 10 * ANALYTIC_ERRORS[formula.over[0].statistic][0] * max(1, cell.best)
    ]
    if vague:
        message = (
            f"{len(vague)} gains are ratios of rates near zero, and may be off by up to {max(vague):.1g}"
        )
        warn(message, AccuracyWarning)


@dataclass(frozen=True, slots=True)
class GridPoint:
    keys: Mapping[str, Value]
    metrics: tuple[str, ...]
    simulated: bool


def evaluate_grid(
    points: Iterable[GridPoint], sampling: Sampling | None, what: str, judges_gains: bool = True
) -> Work[list[dict[str, Cell]]]:
    """Return the work for a sweep. Impossible points get empty cells and one warning, unless all are so."""
    requests, blanks, first_cause, try_precoder = [], {}, None, precoder_trial()
    for index, point in enumerate(points):
        try:
            request = Request.of(Scenario(**point.keys), point.metrics, point.simulated)
            try_precoder(request.measures())
            requests.append(request)
        except ImpossibleScenario as refusal:
            blanks[index], first_cause = point.metrics, first_cause or refusal
    count = len(requests) + len(blanks)
    if not requests:
        raise ImpossibleScenario(f"every point of {what} is impossible: {first_cause}") from first_cause
    work = evaluate(requests, sampling, judges_gains=judges_gains)
    if blanks:
        message = f"{len(blanks)} of the {count} points of {what} are impossible and left blank"
        # The note of a precoder's refusal names the function, and the value of a swept argument.
        warn("; ".join([message, f"the first: {first_cause}", *getattr(first_cause, "__notes__", [])[:1]]))

    def with_blanks(computed: list[dict[str, Cell]]) -> list[dict[str, Cell]]:
        answers = iter(computed)
        return [dict.fromkeys(blanks[i], Cell()) if i in blanks else next(answers) for i in range(count)]

    return work.then(with_blanks)
