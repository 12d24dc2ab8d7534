"""Picks a scenario's simulator, and runs its trials chunk by chunk, so that memory stays flat."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

import numpy as np

from fdrepro.arrays import Array
from fdrepro.errors import RunError
from fdrepro.montecarlo.draws import Simulator
from fdrepro.montecarlo.network.plain import PlainSimulator
from fdrepro.montecarlo.network.tuned import TunedSimulator
from fdrepro.montecarlo.plan import Plan
from fdrepro.montecarlo.poisson import PoissonSimulator
from fdrepro.montecarlo.tallies import Tally
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import Scenario


def simulator_of(scenario: Scenario) -> type[Simulator]:
    if scenario.model in ("paper", "consistent"):
        return PoissonSimulator
    if scenario.model == "network":
        return TunedSimulator if TunedSimulator.supports(scenario) else PlainSimulator
    raise NotImplementedError(f"the model {scenario.model} has no simulator in montecarlo/engine.py")


def plan_of(simulator: type[Simulator], sampling: Sampling) -> Plan:
    return Plan(sampling.trials, sampling.seed, simulator.LARGEST_GROUP, simulator.CHUNK_SIZE)


def run_block(tallies: Sequence[Tally], sampling: Sampling, block: range) -> Array:
    """Count tallies that have one simulator, on common draws.

    The tallies' columns stand side by side. The first row holds the SINR level of each column, and then each
    replicate that the block touches has a row of sums.
    """
    kind = simulator_of(tallies[0].scenario)
    plan = plan_of(kind, sampling)
    # The levels of a percentile come from the run's first chunk, so that all blocks count at the same ones.
    simulator = kind(plan.chunk(0 if any(tally.percents for tally in tallies) else block[0]), sampling)
    all_levels = [
        tally.column_levels(simulator.received(tally.scenario, tally.link) if tally.percents else None)
        for tally in tallies
    ]
    rows = plan.replicates_in(block)
    totals = np.zeros((len(rows), sum(tally.width for tally in tallies)))
    for index in block:
        if index != simulator.chunk.index:
            simulator = kind(plan.chunk(index), sampling)
        replicate_of_trial = plan.replicate_of(index * plan.chunk_size + np.arange(simulator.chunk.trials))
        replicates, starts = np.unique(replicate_of_trial, return_index=True)
        for tally, levels, columns in zip(tallies, all_levels, columns_of(tallies), strict=True):
            sums = tally.count(simulator.received(tally.scenario, tally.link), levels, starts)
            if not np.isfinite(sums).all():
                raise RunError(f"the simulation left the range of floating point at {tally.scenario}")
            totals[replicates - rows.start, columns] += sums
    return np.vstack([np.concatenate(all_levels), totals])


def join_blocks(plan: Plan, results: Iterable[Array]) -> tuple[Array, Array]:
    """Return the columns' levels, and the sums of every replicate, from all blocks' results in order."""
    blocks = list(results)
    totals = np.zeros((plan.replicates, blocks[0].shape[1]))
    for block, result in zip(plan.blocks, blocks, strict=True):
        totals[plan.replicates_in(block)] += result[1:]
    return blocks[0][0], totals


def columns_of(tallies: Sequence[Tally]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate((tally.width for tally in tallies), initial=0))]
