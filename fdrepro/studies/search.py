"""Serves every search: it finds the possible part of a range, and simulates many points at once."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence

from fdrepro.errors import ImpossibleScenario
from fdrepro.evaluation.measuring import precoder_trial, simulation
from fdrepro.montecarlo.engine import simulator_of, with_one_simulator
from fdrepro.montecarlo.estimates import Estimate
from fdrepro.system.metrics import Formula
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import PARAMETERS
from fdrepro.workers.runner import Runner

# The receive antennas are bounded from both sides, and the first possible count is the number of users.
_MOST_TRIED = int(PARAMETERS["users"].allowed[1])


def possible_counts(formula: Callable[[int], Formula], low: float, high: float) -> tuple[int, int]:
    """Return the first and the last count whose formula raises no `ImpossibleScenario`.

    The possible counts are consecutive, so from any one of them bisection finds both ends.
    """
    try_precoder = precoder_trial()

    def build(count: int) -> None:
        try_precoder(formula(count).needs())

    def is_possible(count: int) -> bool:
        try:
            build(count)
        except ImpossibleScenario:
            return False
        return True

    counts = range(int(low), int(high) + 1)
    inside = next(filter(is_possible, (counts[-1], *counts[:_MOST_TRIED])), counts[-1])
    build(inside)  # refuses, with the cause, if no count is possible
    below, above = range(counts[0], inside + 1), range(counts[-1], inside - 1, -1)
    first, last = (side[bisect_left(side, True, key=is_possible)] for side in (below, above))
    return first, last


def search_sampling(formulas: Iterable[Formula], sampling: Sampling) -> tuple[Sampling, str | None]:
    """Choose one simulator for all rounds of a search from its first points. Name it if it is `network`'s."""
    scenarios = [measure.scenario for formula in formulas for measure in formula.needs()]
    sampling = with_one_simulator(sampling, scenarios)
    simulator = simulator_of(scenarios[0], sampling.is_plain)
    return sampling, simulator.NAME if scenarios[0].model == "network" else None


def simulate_all(formulas: Sequence[Formula], sampling: Sampling, runner: Runner) -> list[Estimate]:
    """Return the estimate of each formula. Every call with equal settings has the same draws."""
    measures = (measure for formula in formulas for measure in formula.needs())
    values = runner.run(simulation(measures, sampling))
    return [formula.value(values.__getitem__).estimate() for formula in formulas]
