"""Splits measures into tasks for either engine, so that each distinct network is computed once."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice
from operator import attrgetter
from typing import TypeVar

from fdrepro.analytic import coverage
from fdrepro.analytic.theorems import link_rates
from fdrepro.arrays import Array
from fdrepro.errors import AccuracyWarning, warn
from fdrepro.montecarlo import engine
from fdrepro.montecarlo.estimates import Replicated
from fdrepro.montecarlo.network.plain import Network
from fdrepro.montecarlo.network.window import warn_if_window_is_small
from fdrepro.montecarlo.plan import Chunk
from fdrepro.montecarlo.power import refuse_unsound_rules
from fdrepro.montecarlo.tallies import Tally
from fdrepro.system.functions import functions_among
from fdrepro.system.metrics import Measure
from fdrepro.system.parameters import LINKS
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import forms_matrices
from fdrepro.workers.tasks import Task, Work

Item = TypeVar("Item")

# With fewer trials than this beyond a percentile, neither it nor its error can be trusted.
LEAST_TAIL_TRIALS = 20

# A mean rests on rare trials if a single trial's spread is over this many times the mean itself.
_WIDEST_SPREAD = 10

_SECONDS_A_TASK = 0.1
_ANALYTIC_SECONDS = {"mean": 0.001, "coverage": 0.001, "edge": 0.01}
_TALLIES_A_TASK = 192
# Sorting by these keys only saves time, since a simulator keeps few of its large arrays.
_GEOMETRY_KEYS = (
    *("bs_layout", "average_over", "users", "path_loss_exponent", "shadowing_db"),
    *("bs_density_per_km2", "path_loss_at_1m_db", "pilot_reuse", "precoder"),
)


def _grouped(items: Iterable[Item], key: Callable[[Item], Hashable]) -> list[list[Item]]:
    groups = defaultdict[Hashable, list[Item]](list)
    for item in dict.fromkeys(items):
        groups[key(item)].append(item)
    return list(groups.values())


def analysis(measures: Iterable[Measure]) -> Work[dict[Measure, float]]:
    """Return the work that gives the analytic value of each measure."""
    batches: list[list[Measure]] = []
    seconds: list[float] = []
    for of_scenario in _grouped(measures, lambda measure: measure.scenario):
        if not batches or seconds[-1] > _SECONDS_A_TASK:
            batches.append([])
            seconds.append(0)
        batches[-1] += of_scenario
        seconds[-1] += sum(_ANALYTIC_SECONDS[measure.statistic] for measure in of_scenario)

    def finish(results: Sequence[Array]) -> dict[Measure, float]:
        pairs = (
            zip(batch, values.tolist(), strict=True) for batch, values in zip(batches, results, strict=True)
        )
        return {measure: value for pair in pairs for measure, value in pair}

    return Work([Task(_analyse, (batch,), s) for batch, s in zip(batches, seconds, strict=True)], finish)


def analytic_values() -> Callable[[Measure], float]:
    """Return a function that gives the analytic value of one measure at a time, and remembers it."""
    rates = cache(link_rates)

    @cache
    def value_of(measure: Measure) -> float:
        if measure.statistic == "mean":
            return rates(measure.scenario)[LINKS.index(measure.link)]
        return float(_analyse([measure])[0])

    return value_of


def _analyse(measures: Sequence[Measure]) -> list[float]:
    values: dict[Measure, float] = {}
    for group in _grouped(measures, lambda m: (m.scenario, m.statistic, m.statistic == "mean" or m.link)):
        first, levels = group[0], [float(measure.level) for measure in group]
        if first.statistic == "mean":
            rates = dict(zip(LINKS, link_rates(first.scenario), strict=True))
            values |= {measure: rates[measure.link] for measure in group}
        else:
            function = {"coverage": coverage.coverage, "edge": coverage.edge_rates}[first.statistic]
            values.update(zip(group, function(first.scenario, first.link, levels), strict=True))
    return [values[measure] for measure in measures]


def simulation(
    measures: Iterable[Measure], sampling: Sampling, warns: bool = True
) -> Work[dict[Measure, Replicated]]:
    """Return the work that simulates each measure. The measures are one run, and share their draws."""
    by_tally = {Tally.of(group): group for group in _grouped(measures, lambda m: (m.scenario, m.link))}
    sampling = engine.with_one_simulator(sampling, (tally.scenario for tally in by_tally))
    refuse_unsound_rules(tally.scenario for tally in by_tally)
    if warns:
        _warn_of_thin_tails(by_tally, sampling.trials)
        warn_if_window_is_small(tally.scenario for tally in by_tally)
    batches = list(_batches(by_tally, sampling.is_plain))
    tasks, plans = [], []
    for batch in batches:
        scenarios = list(dict.fromkeys(tally.scenario for tally in batch))
        simulator = engine.simulator_of(scenarios[0], sampling.is_plain)
        plan, sample = engine.plan_of(simulator, sampling), None
        if functions := functions_among(key for s in scenarios for key in (s.precoder, s.power_control)):
            sample = Task(engine.run_sample, (batch, sampling), 0, functions=tuple(functions))
            # A user's function may be slow, so blocks of one chunk share it out better among workers. For a
            # percentile, every block must draw the first chunk again, and there long blocks cost less.
            plan = plan if any(tally.percents for tally in batch) else replace(plan, least_chunks=1)
        plans.append(plan)
        seconds = simulator.guess_seconds(scenarios, plan.trials, plan.trials / plan.group_size)
        tasks += [
            Task(engine.run_block, (batch, sampling, block), seconds / len(plan.blocks), sample)
            for block in plan.blocks
        ]

    def finish(results: Sequence[Array]) -> dict[Measure, Replicated]:
        remaining, values = iter(results), dict[Measure, Replicated]()
        for batch, plan in zip(batches, plans, strict=True):
            column_levels, sums = engine.join_blocks(plan, islice(remaining, len(plan.blocks)))
            for tally, columns in zip(batch, engine.columns_of(batch), strict=True):
                values |= tally.statistics(
                    by_tally[tally], column_levels[columns], sums[:, columns], sampling.trials
                )
        if warns and sampling.is_plain:
            _warn_of_rare_trials(values, sampling.trials)
        return values

    return Work(tasks, finish)


def precoder_trial() -> Callable[[Iterable[Measure]], None]:
    """Return a function that tries a precoder's function on one layout, once for each size of its matrices.

    Only such a trial can show that the precoder has too few antennas. The `ImpossibleScenario` that
    `fdrepro.beamformers` then raises leaves a point of a sweep blank, and narrows a search.
    """
    size_of = attrgetter("precoder", "duplex", "half_duplex_antennas", "tx_antennas", "rx_antennas", "users")
    passed = set()

    def try_out(measures: Iterable[Measure]) -> None:
        for scenario in (measure.scenario for measure in measures):
            if forms_matrices(scenario) and size_of(scenario) not in passed:
                Network(Chunk(seed=0, index=0, trials=1, group_size=1), 0).products(scenario)
                passed.add(size_of(scenario))

    return try_out


def _batches(tallies: Iterable[Tally], is_plain: bool) -> Iterator[tuple[Tally, ...]]:
    """Yield tallies of one simulator, in an order that keeps those with the same interferers together."""
    for group in _grouped(tallies, lambda tally: engine.simulator_of(tally.scenario, is_plain)):
        group.sort(key=lambda tally: attrgetter(*_GEOMETRY_KEYS)(tally.scenario))
        for start in range(0, len(group), _TALLIES_A_TASK):
            yield tuple(group[start : start + _TALLIES_A_TASK])


def tail_trials(percent: float, trials: int) -> float:
    """Return how many trials lie beyond a percentile, on its nearer side."""
    return trials * min(percent, 100 - percent) / 100


def _warn_of_thin_tails(tallies: Iterable[Tally], trials: int) -> None:
    tails = ((tail_trials(percent, trials), percent) for tally in tallies for percent in tally.percents)
    count, percent = min(tails, default=(LEAST_TAIL_TRIALS, 0))
    if count < LEAST_TAIL_TRIALS:
        warn(
            f"only about {count:.2g} of the {trials} trials lie beyond edge_percent = {percent:g}, so the "
            f"simulated edge rate and its error are unreliable; use at least "
            f"{trials * LEAST_TAIL_TRIALS / count:.0f}",
            AccuracyWarning,
        )


def _warn_of_rare_trials(values: Mapping[Measure, Replicated], trials: int) -> None:
    """The other simulators draw very short links more often than they occur, but the plain one does not."""
    for measure, value in values.items():
        is_plain_mean = measure.statistic == "mean" and measure.scenario.model == "network"
        if is_plain_mean and value.estimate().stderr * trials**0.5 > _WIDEST_SPREAD * value.value:
            warn(
                f"a mean {measure.link} of {value.value:.2g} bit/s/Hz comes from a few rare trials, so it "
                "and its error may both be too low; use more trials, or ask for the coverage",
                AccuracyWarning,
            )
            return
