"""Runs the trials chunk by chunk, so that memory is flat in their number."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

import numpy as np

from fdrepro.arrays import Array
from fdrepro.errors import RunError
from fdrepro.montecarlo.draws import Draws
from fdrepro.montecarlo.network.tuned import NetworkDraws
from fdrepro.montecarlo.plan import Plan
from fdrepro.montecarlo.poisson import PoissonDraws
from fdrepro.montecarlo.power import PowerControl
from fdrepro.montecarlo.tallies import Tally
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import Scenario


def plan_of(model: str, sampling: Sampling) -> Plan:
    largest_group, chunk_size = (128, 1024) if model == "network" else (4096, 16_384)
    return Plan(sampling.trials, sampling.seed, largest_group, chunk_size)


def draws_of(model: str, plan: Plan, index: int, sampling: Sampling) -> Draws:
    return (NetworkDraws if model == "network" else PoissonDraws)(plan.chunk(index), sampling)


def blocks_of(model: str, sampling: Sampling) -> list[range]:
    """Return the runs of chunks that can be computed apart."""
    return plan_of(model, sampling).blocks(least_chunks=5)


def run_block(tallies: Sequence[Tally], sampling: Sampling, block: range) -> Array:
    """Count tallies of one model on common draws.

    The tallies stand side by side. The first row is their levels, and then each replicate that the block
    touches has a row of sums.
    """
    model = tallies[0].scenario.model
    plan = plan_of(model, sampling)
    draws = draws_of(model, plan, 0 if any(tally.percents for tally in tallies) else block[0], sampling)
    column_levels = [
        t.column_levels(draws.received(t.scenario, t.link) if t.percents else None) for t in tallies
    ]
    rows = replicates_in(plan, block)
    totals = np.zeros((len(rows), sum(tally.width for tally in tallies)))
    for index in block:
        if index != draws.chunk.index:
            draws = draws_of(model, plan, index, sampling)
        replicate_of_trial = plan.replicate_of(index * plan.chunk_size + np.arange(draws.chunk.trials))
        replicates, starts = np.unique(replicate_of_trial, return_index=True)
        for tally, levels, columns in zip(tallies, column_levels, columns_of(tallies), strict=True):
            sums = tally.count(draws.received(tally.scenario, tally.link), levels, starts)
            if not np.isfinite(sums).all():
                raise RunError(f"the simulation left the range of floating point at {tally.scenario}")
            totals[replicates - rows.start, columns] += sums
    return np.vstack([np.concatenate(column_levels), totals])


def join_blocks(model: str, sampling: Sampling, results: Iterable[Array]) -> tuple[Array, Array]:
    """Return the column_levels, and the sums of every replicate, from the results of all blocks in order."""
    plan, blocks = plan_of(model, sampling), list(results)
    totals = np.zeros((plan.replicates, blocks[0].shape[1]))
    for block, result in zip(blocks_of(model, sampling), blocks, strict=True):
        totals[replicates_in(plan, block)] += result[1:]
    return blocks[0][0], totals


def columns_of(tallies: Sequence[Tally]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(accumulate((tally.width for tally in tallies), initial=0))]


def replicates_in(plan: Plan, block: range) -> range:
    first, last = block.start * plan.chunk_size, min(block.stop * plan.chunk_size, plan.trials) - 1
    return range(int(plan.replicate_of(first)), int(plan.replicate_of(last)) + 1)


def guess_seconds(scenarios: Sequence[Scenario], sampling: Sampling) -> float:
    """Estimate the run time of scenarios of one model. New interferers cost far more than their reuse."""
    fields = {(s.users, s.path_loss_exponent, s.bs_layout, s.average_over) for s in scenarios}
    plan = plan_of(scenarios[0].model, sampling)
    if scenarios[0].model != "network":
        crowds = {
            (s.users, s.path_loss_exponent, PowerControl.of(s)) for s in scenarios if s.model != "paper"
        }
        return sampling.trials * (1e-6 + 2e-6 * len(fields) + 1e-6 * len(crowds) + 1e-7 * len(scenarios))
    beams = {(s.users, s.tx_antennas, s.rx_antennas, s.duplex) for s in scenarios}
    crowds = {(s.users, s.path_loss_exponent, PowerControl.of(s)) for s in scenarios}
    a_layout = (
        1.5e-3 * len({field[2:] for field in fields})
        + sum(3e-4 + 3e-5 * users for users, *_ in fields)
        + sum(1e-4 + 1e-7 * users**2 + 2e-10 * users**3 for users, *_ in beams)
    )
    a_trial = sum(2e-6 + 2e-7 * users for users, *_ in fields) + 3e-7 * len(scenarios)
    a_trial += sum(5e-7 + 3e-8 * users for users, *_ in crowds)
    return sampling.trials * (a_trial + a_layout / plan.group_size)
