"""Samples the quantities whose laws the paper states: powers, and gains through real matrices."""

import math
import os
from collections.abc import Sequence

import numpy as np

from fdrepro import beamformers
from fdrepro.arrays import Array
from fdrepro.errors import InputError
from fdrepro.montecarlo.plan import Plan
from fdrepro.montecarlo.power import PowerControl
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import Scenario

# The peak memory of one sample, for each entry of an N_r x N_t matrix: several complex copies.
_BYTES_AN_ENTRY = 100


def require_memory(scenario: Scenario) -> None:
    """Refuse arrays whose matrices would not fit in this machine's memory."""
    needed = _BYTES_AN_ENTRY * scenario.tx_antennas * scenario.rx_antennas
    try:
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError):  # Windows has no sysconf
        memory = 8 * 10**9
    if needed > memory / 2:
        raise InputError(
            f"tx_antennas and rx_antennas: real {scenario.rx_antennas} x {scenario.tx_antennas} matrices "
            f"need about {needed / 1e9:.0f} GB, over half of this machine's {memory / 1e9:.0f} GB of memory; "
            "use fewer antennas, or skip the simulation"
        )


def sample(quantity: str, scenario: Scenario, rng: np.random.Generator, count: int) -> Array:
    """Draw a terminal's `power` in watts, or a gain for Omega = 1. The gain `bs-si` always has plain ZF."""
    tx, rx, users, k = scenario.tx_antennas, scenario.rx_antennas, scenario.users, scenario.rician_k
    if quantity == "power":
        si_gain = abs(beamformers.rician_channel(rng, (count,), k)) ** 2
        return PowerControl.of(scenario).power(rng.standard_exponential(count), si_gain)

    def channel(rows: int, columns: int) -> Array:
        return beamformers.rayleigh_channel(rng, (count, rows, columns))

    def precoder(served: Array) -> Array:
        if LinkBudget(scenario).nulls_si:
            return beamformers.zf_sin_precoder(served, beamformers.rician_channel(rng, (count, rx, tx), k))
        return beamformers.zf_precoder(served)

    down, up = channel(users, tx), channel(rx, users)
    receiver = beamformers.zf_receiver(up)[:, :1]
    paths = {
        "downlink": lambda: down[:, :1] @ precoder(down)[..., :1],
        "uplink": lambda: receiver @ up[..., :1],
        "terminal-to-bs": lambda: receiver @ channel(rx, 1),
        "bs-to-terminal": lambda: channel(1, tx) @ precoder(down),
        "bs-to-bs": lambda: receiver @ channel(rx, tx) @ precoder(down),
        "bs-si": lambda: (
            receiver @ beamformers.rician_channel(rng, (count, rx, tx), k) @ beamformers.zf_precoder(down)
        ),
    }
    return np.asarray((abs(paths[quantity]()) ** 2).sum(axis=(1, 2)))  # type: ignore[no-untyped-call]


def empirical_cdf(quantity: str, scenario: Scenario, levels: Sequence[float], sampling: Sampling) -> Array:
    """Return, for each level, the share of samples at or below it and its standard error."""
    entries = 1 if quantity == "power" else scenario.tx_antennas * scenario.rx_antennas
    plan = Plan(sampling.trials, sampling.seed, 1, math.ceil(200_000 / entries))
    counts = np.zeros(len(levels))
    for chunk in map(plan.chunk, plan.chunks):
        values = np.sort(sample(quantity, scenario, chunk.stream(quantity), chunk.trials))
        counts += np.searchsorted(values, levels, side="right")
    # Agresti and Coull's error, which is not zero where no sample, or every sample, is below.
    share = (counts + 2) / (sampling.trials + 4)
    return np.column_stack([counts / sampling.trials, np.sqrt(share * (1 - share) / (sampling.trials + 4))])
