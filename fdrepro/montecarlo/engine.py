"""Picks a run's simulator, and runs its trials chunk by chunk, so that memory stays flat."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np

from fdrepro.arrays import Array
from fdrepro.errors import RunError
from fdrepro.montecarlo.draws import Received, Simulator
from fdrepro.montecarlo.network.plain import PlainSimulator
from fdrepro.montecarlo.network.tuned import TunedSimulator
from fdrepro.montecarlo.plan import Chunk, Plan
from fdrepro.montecarlo.poisson import PoissonSimulator
from fdrepro.montecarlo.tallies import Tally
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import Scenario


def simulator_of(scenario: Scenario, is_plain: bool = False) -> type[Simulator]:
    if scenario.model in ("paper", "consistent"):
        return PoissonSimulator
    if scenario.model == "network":
        return PlainSimulator if is_plain or not TunedSimulator.supports(scenario) else TunedSimulator
    raise NotImplementedError(f"the model {scenario.model} has no simulator in montecarlo/engine.py")


def with_one_simulator(sampling: Sampling, scenarios: Iterable[Scenario]) -> Sampling:
    """Send all of a run's `network` scenarios to the plain simulator if one of them needs it.

    Values that a user compares then share their draws and their physics.
    """
    is_plain = any(simulator_of(scenario) is PlainSimulator for scenario in scenarios)
    return replace(sampling, is_plain=True) if is_plain else sampling


def plan_of(simulator: type[Simulator], sampling: Sampling) -> Plan:
    return Plan(sampling.trials, sampling.seed, simulator.LARGEST_GROUP, simulator.CHUNK_SIZE)


def run_block(tallies: Sequence[Tally], sampling: Sampling, block: range) -> Array:
    """Count tallies that have one simulator, on common draws.

    The tallies' columns stand side by side. The first row holds the SINR level of each column, and then each
    replicate that the block touches has a row of sums.
    """
    kind = simulator_of(tallies[0].scenario, sampling.is_plain)
    plan = plan_of(kind, sampling)

    def draw(index: int, wanted: Sequence[Tally]) -> Iterable[tuple[Tally, Received]]:
        links = [(tally.scenario, tally.link) for tally in wanted]
        return zip(wanted, kind(plan.chunk(index), sampling).each_received(links), strict=True)

    # The levels of a percentile come from the run's first chunk, so that all blocks count at the same ones.
    levels = {}
    if block[0] and (with_percentiles := [tally for tally in tallies if tally.percents]):
        levels = {tally: tally.column_levels(received) for tally, received in draw(0, with_percentiles)}
    rows = plan.replicates_in(block)
    totals = np.zeros((len(rows), sum(tally.width for tally in tallies)))
    for index in block:
        trials = index * plan.chunk_size + np.arange(plan.chunk(index).trials)
        replicates, starts = np.unique(plan.replicate_of(trials), return_index=True)
        for (tally, received), columns in zip(draw(index, tallies), columns_of(tallies), strict=True):
            if tally not in levels:
                levels[tally] = tally.column_levels(received)
            sums = tally.count(received, levels[tally], starts)
            if not np.isfinite(sums).all():
                raise RunError(f"the simulation left the range of floating point at {tally.scenario}")
            totals[replicates - rows.start, columns] += sums
    return np.vstack([np.concatenate([levels[tally] for tally in tallies]), totals])


def run_sample(tallies: Sequence[Tally], sampling: Sampling) -> Array:
    """Return two sums over one group of trials for each tally. Almost any change of a function moves them."""
    kind = simulator_of(tallies[0].scenario, sampling.is_plain)
    simulator = kind(Chunk(sampling.seed, 0, kind.LARGEST_GROUP, kind.LARGEST_GROUP), sampling)
    links = simulator.each_received([(tally.scenario, tally.link) for tally in tallies])
    return np.array([(np.sqrt(link.signal).sum(), np.log(link.disturbance).sum()) for link in links])


def join_blocks(plan: Plan, results: Iterable[Array]) -> tuple[Array, Array]:
    """Return the columns' levels, and the sums of every replicate, from all blocks' results in order."""
    blocks = list(results)
    totals = np.zeros((plan.replicates, blocks[0].shape[1]))
    for block, result in zip(plan.blocks, blocks, strict=True):
        totals[plan.replicates_in(block)] += result[1:]
    return blocks[0][0], totals


def columns_of(tallies: Sequence[Tally]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate((tally.width for tally in tallies), initial=0))]
