"""Runs the trials chunk by chunk, so that memory is flat in their number."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add

import numpy as np

from fdrepro.errors import RunError
from fdrepro.montecarlo.chunks import Plan
from fdrepro.montecarlo.draws import Draws
from fdrepro.montecarlo.estimates import Moments
from fdrepro.montecarlo.network import NetworkDraws
from fdrepro.montecarlo.poisson import PoissonDraws
from fdrepro.system.sampling import DEFAULT_SEED, DEFAULT_TRIALS, Sampling
from fdrepro.system.scenario import Scenario, require_scenario

_MOST_BLOCKS = 32


@dataclass(frozen=True)
class Simulation:
    """Mean spectral efficiencies per user in bit/s/Hz, with their standard errors."""

    downlink: float
    uplink: float
    downlink_stderr: float
    uplink_stderr: float


def simulate(
    scenario: Scenario,
    trials: int = DEFAULT_TRIALS,
    seed: int = DEFAULT_SEED,
    *,
    radius_km: float | None = None,
) -> Simulation:
    """Estimate both links by Monte Carlo, over the whole plane or a disc of `radius_km`."""
    require_scenario(scenario)
    sampling = Sampling.read(trials, seed, radius_km)
    sampling.check(scenario)
    moments = joint_moments((scenario,), sampling)
    downlink, uplink = (moments.ratio(link, (1, 0, 0)) for link in ((0, 1, 0), (0, 0, 1)))
    return Simulation(downlink.value, uplink.value, downlink.stderr, uplink.stderr)


def joint_moments(scenarios: tuple[Scenario, ...], sampling: Sampling) -> Moments:
    """Of the rates of scenarios of one model, on common draws."""
    return reduce(
        add, (run_block([scenarios], sampling, block)[0] for block in blocks(scenarios[0], sampling))
    )


def plan(scenario: Scenario, sampling: Sampling) -> Plan:
    largest_group, largest_chunk = (25, 1000) if scenario.model == "network" else (50, 5000)
    return Plan(sampling.trials, sampling.seed, largest_group, largest_chunk)


def blocks(scenario: Scenario, sampling: Sampling) -> list[range]:
    """Runs of chunks that can be computed apart. They do not depend on the number of workers."""
    chunks = plan(scenario, sampling).chunks
    size = math.ceil(chunks / _MOST_BLOCKS)
    return [range(start, min(start + size, chunks)) for start in range(0, chunks, size)]


def guess_seconds(scenarios: Sequence[Scenario], sampling: Sampling) -> float:
    """Roughly, for scenarios of one model: each new field of interferers costs far more than its reuse."""
    fields = {(s.users, s.path_loss_exponent) for s in scenarios}
    if scenarios[0].model == "network":
        per_trial = 5e-5 + sum(2e-5 * users for users, _ in fields) + 5e-6 * len(scenarios)
    else:
        per_trial = 3e-6 * len(fields) + 1.5e-7 * len(scenarios)
    return per_trial * sampling.trials


def run_block(bundles: Sequence[tuple[Scenario, ...]], sampling: Sampling, block: range) -> list[Moments]:
    """Joint moments for each bundle of scenarios. All are of one model and share their draws."""
    first, totals = bundles[0][0], list[Moments]()
    for index in block:
        chunk = plan(first, sampling).chunk(index)
        draws: Draws = NetworkDraws(chunk) if first.model == "network" else PoissonDraws(chunk, sampling)
        moments = [
            Moments.of(chunk.sizes, [rate for scenario in bundle for rate in draws.rates(scenario)])
            for bundle in bundles
        ]
        totals = list(map(add, totals, moments)) if totals else moments
    for bundle, total in zip(bundles, totals, strict=True):
        if not np.isfinite(total.products).all():
            raise RunError(f"the simulation left the range of floating point at {bundle[0]}")
    return totals
