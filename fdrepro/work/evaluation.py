"""Metrics of many scenarios by both engines, with each distinct scenario computed once."""

import math
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import TypeAlias, TypeVar

from fdrepro.analytic.theorems import ABSOLUTE_ERROR, RELATIVE_ERROR, link_rates, warn_if_unverified
from fdrepro.arrays import Array
from fdrepro.errors import AccuracyWarning, InputError
from fdrepro.montecarlo import engine
from fdrepro.montecarlo.estimates import Estimate, Moments
from fdrepro.system.metrics import METRICS
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import ANALYTIC_MODELS, Scenario
from fdrepro.work.tasks import Task, Work

Item = TypeVar("Item")
Bundle: TypeAlias = tuple[Scenario, ...]  # simulated on common draws, so that ratios get their errors

VALUE_NAMES = ("analytic", "mc", "mc_stderr")

_SCENARIOS_A_TASK = 32
_BUNDLES_A_TASK = 48


@dataclass(frozen=True, slots=True)
class Request:
    scenario: Scenario
    metrics: tuple[str, ...]
    simulated: bool
    bundle: Bundle

    @classmethod
    def of(cls, scenario: Scenario, metrics: tuple[str, ...], simulated: bool = True) -> "Request":
        """Refuses a gain whose full-duplex scenario is impossible."""
        widest = max((METRICS[name] for name in metrics), key=lambda metric: metric.is_gain)
        return cls(scenario, metrics, simulated, widest.scenarios(scenario))


@dataclass(frozen=True, slots=True)
class Cell:
    """One value by each engine that ran. `analytic_error` is None where the formula is an approximation."""

    analytic: float | None = None
    simulated: Estimate | None = None
    analytic_error: float | None = None

    @property
    def best(self) -> float:
        """The analytic value, else the simulated one, else NaN."""
        return next((number for number in self.numbers if number is not None), math.nan)

    @property
    def numbers(self) -> tuple[float | None, float | None, float | None]:
        """Analytic, simulated, and the standard error."""
        return (
            (self.analytic, self.simulated.value, self.simulated.stderr)
            if self.simulated
            else (self.analytic, None, None)
        )


def evaluate(requests: Sequence[Request], sampling: Sampling | None) -> Work[list[dict[str, Cell]]]:
    """Each request's metrics. Refuses and warns now, before any work."""
    for request in requests:
        if sampling:
            sampling.check(request.scenario)
        elif request.scenario.model not in ANALYTIC_MODELS:
            raise InputError(f"model: {request.scenario.model} has no analytic form, so it needs Monte Carlo")
    warn_if_unverified(r.scenario for r in requests if r.scenario.model in ANALYTIC_MODELS)
    bundles = [request.bundle for request in requests]
    analysis = _analysis(s for bundle in bundles for s in bundle if s.model in ANALYTIC_MODELS)
    wanted = [bool(sampling) and request.simulated for request in requests]
    simulation = joint_simulation(
        (b for b, w in zip(bundles, wanted, strict=True) if w), sampling or Sampling()
    )

    def finish(results: Sequence[Array]) -> list[dict[str, Cell]]:
        rates = analysis.finish(results[: len(analysis.tasks)])
        moments = simulation.finish(results[len(analysis.tasks) :])
        answers = [
            _answer(request, [rates[s] for s in bundle if s in rates], moments[bundle] if simulated else None)
            for request, bundle, simulated in zip(requests, bundles, wanted, strict=True)
        ]
        _warn_of_vague_gains(answers)
        return answers

    return Work([*analysis.tasks, *simulation.tasks], finish)


def _answer(request: Request, rates: list[list[float]], moments: Moments | None) -> dict[str, Cell]:
    cells = {}
    size = len(moments.sums) if moments else 1 + 2 * len(rates)
    terms = [1.0, *(rate for pair in rates for rate in pair)]
    for name in request.metrics:
        metric = METRICS[name]
        above, below = metric.weights(request.scenario, size)
        value = error = None
        if rates:
            value, denominator = metric.value(request.scenario, terms)
            from_tails = ABSOLUTE_ERROR * (sum(above) + value * sum(below[1:])) / denominator
            error = max(RELATIVE_ERROR * value, from_tails)
        cells[name] = Cell(value, moments.ratio(above, below) if moments else None, error)
    return cells


def _warn_of_vague_gains(answers: list[dict[str, Cell]]) -> None:
    errors = [
        cell.analytic_error or 0 for cells in answers for name, cell in cells.items() if METRICS[name].is_gain
    ]
    if vague := [error for error in errors if error > 10 * RELATIVE_ERROR]:
        message = (
            f"{len(vague)} gains are ratios of rates near zero, and may be off by up to {max(vague):.1g}"
        )
        warnings.warn(message, AccuracyWarning, stacklevel=2)


def _batches(items: Sequence[Item], size: int) -> Iterator[tuple[Item, ...]]:
    return (tuple(items[start : start + size]) for start in range(0, len(items), size))


def _analyse_batch(scenarios: Sequence[Scenario]) -> list[tuple[float, float]]:
    return [link_rates(scenario) for scenario in scenarios]


def _analysis(scenarios: Iterable[Scenario]) -> Work[dict[Scenario, list[float]]]:
    distinct = list(dict.fromkeys(scenarios))
    tasks = [
        Task(_analyse_batch, (batch,), 0.0015 * len(batch)) for batch in _batches(distinct, _SCENARIOS_A_TASK)
    ]
    return Work(
        tasks, lambda results: dict(zip(distinct, (p for r in results for p in r.tolist()), strict=True))
    )


def _simulate_batch(bundles: Sequence[Bundle], sampling: Sampling, block: range) -> list[list[float]]:
    return [moments.flat() for moments in engine.run_block(bundles, sampling, block)]


def joint_simulation(bundles: Iterable[Bundle], sampling: Sampling) -> Work[dict[Bundle, Moments]]:
    """The joint moments of each bundle. A task takes neighbours along a sweep, which share their draws."""
    alike = defaultdict[tuple[str, int], list[Bundle]](list)
    for bundle in dict.fromkeys(bundles):
        alike[bundle[0].model, len(bundle)].append(bundle)
    batches = [batch for group in alike.values() for batch in _batches(group, _BUNDLES_A_TASK)]
    tasks = []
    for batch in batches:
        blocks = engine.blocks(batch[0][0], sampling)
        seconds = engine.guess_seconds([s for bundle in batch for s in bundle], sampling) / len(blocks)
        tasks += [Task(_simulate_batch, (batch, sampling, block), seconds) for block in blocks]

    def finish(results: Sequence[Array]) -> dict[Bundle, Moments]:
        remaining, moments = iter(results), dict[Bundle, Moments]()
        for batch in batches:
            total = reduce(add, (next(remaining) for _ in engine.blocks(batch[0][0], sampling)))
            moments.update(zip(batch, map(Moments.from_flat, total), strict=True))
        return moments

    return Work(tasks, finish)
