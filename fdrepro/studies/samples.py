"""Gives equally likely draws of both links for the user's own statistics, as `fdrepro.samples`."""

import math
from dataclasses import dataclass

import numpy as np

from fdrepro.arrays import Array
from fdrepro.errors import InputError, RunError
from fdrepro.evaluation.printing import table_text
from fdrepro.montecarlo.engine import simulator_of
from fdrepro.montecarlo.network.window import warn_if_window_is_small
from fdrepro.montecarlo.plan import Plan
from fdrepro.montecarlo.power import refuse_unsound_rules
from fdrepro.system.doubts import warn_of_doubtful_values, warn_of_ideal_receiver
from fdrepro.system.functions import PowerRule
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.metrics import DISTURBANCES
from fdrepro.system.parameters import LINKS
from fdrepro.system.sampling import DEFAULT_SEED, DEFAULT_TRIALS, Sampling
from fdrepro.system.scenario import Scenario, with_power_rule
from fdrepro.workers.progress import with_progress

MAX_SAMPLES = 10_000_000  # fourteen arrays of them take 1.1 GB

# So few draws share a layout that they can be treated as independent, to about 10 % in an error.
_DRAWS_A_LAYOUT = 16

# A summary has percentiles, since the mean of a received power rests on its rarest draws.
_PERCENTS = (5, 50, 95)
_HEADER = ["array", *(f"{percent} %" for percent in _PERCENTS), "unit"]
_POWERS = ("signal", *DISTURBANCES)
_UNITS = {"sinr": "ratio", **dict.fromkeys(_POWERS, "W"), "rate": "bit/s/Hz"}


@dataclass(frozen=True)
class LinkSamples:
    """One link's draws. `sinr` is a linear ratio, `rate` is in bit/s/Hz, and the others are in watts."""

    sinr: Array
    signal: Array
    noise: Array
    from_bs: Array
    from_terminals: Array
    self_interference: Array
    rate: Array

    def __repr__(self) -> str:
        return f"Percentiles of {self.sinr.size:,} draws:\n{table_text(_HEADER, _summary_rows(self))}"


@dataclass(frozen=True)
class Samples:
    """The draws of both links. Entries of equal index belong to one terminal, if it uses both links."""

    downlink: LinkSamples
    uplink: LinkSamples
    model: str

    def __repr__(self) -> str:
        rows = [[link, *row] for link in LINKS for row in _summary_rows(getattr(self, link))]
        title = f"Percentiles of {self.downlink.sinr.size:,} draws:"
        return "\n".join([f"Model: {self.model}", title, table_text(["link", *_HEADER], rows)])


def _summary_rows(drawn: LinkSamples) -> list[list[str]]:
    return [
        [name, *(f"{x:.3g}" for x in np.percentile(values, _PERCENTS)), _UNITS[name]]
        for name, values in vars(drawn).items()
    ]


def samples(
    scenario: Scenario,
    trials: int = DEFAULT_TRIALS,
    seed: int = DEFAULT_SEED,
    *,
    power_rule: PowerRule | None = None,
) -> Samples:
    """Draw equally likely SINRs and rates of both links, with the powers that form them.

    The draws need no weights, so any statistic can be taken from them. They are less sharp than those of
    `simulate`, and they miss the rare events that carry the mean of a very weak link. Under `network`, up to
    16 draws in a row share a layout.

    Parameters
    ----------
    scenario : Scenario
        The network, under any model.
    trials : int
        The number of draws, at most 10,000,000. A million take 112 MB.
    seed : int
        The seed of the draws.
    power_rule : callable, optional
        Your own power control, as for `simulate`.

    Returns
    -------
    Samples
        Its `downlink` and `uplink` each have the arrays `sinr`, a linear ratio, and `signal`, `noise`,
        `from_bs`, `from_terminals` and `self_interference`, in watts. `rate` is log2(1 + `sinr`) less the
        pilots' cost, in bit/s/Hz, and its mean is the metric of that link. It is the rate of one slot in
        which the link is active, so halve it in half duplex before you compare the modes. `model` names the
        model. It prints as a summary.

    Raises
    ------
    InputError
        If an argument, or what one of your functions returns, is refused.

    Examples
    --------
    >>> import fdrepro, numpy as np
    >>> drawn = fdrepro.samples(fdrepro.Scenario(), trials=100_000)
    >>> print(f"{np.mean(drawn.uplink.rate):.1f} bit/s/Hz")
    3.0 bit/s/Hz
    """
    scenario, sampling = with_power_rule(scenario, power_rule), Sampling.read(trials, seed)
    if sampling.trials > MAX_SAMPLES:
        raise InputError(f"trials: samples returns at most {MAX_SAMPLES:,} draws; call it with several seeds")
    refuse_unsound_rules([scenario])
    warn_of_doubtful_values([scenario])
    warn_of_ideal_receiver([scenario])
    warn_if_window_is_small([scenario])
    simulator = simulator_of(scenario)
    chunk_size = simulator.CHUNK_SIZE
    plan = Plan(sampling.trials, sampling.seed, _DRAWS_A_LAYOUT, chunk_size, is_unweighted=True)
    arrays = np.empty((len(LINKS), len(_UNITS), sampling.trials))
    seconds = simulator.guess_seconds([scenario], plan.trials, plan.trials / plan.group_size)
    for index in with_progress(plan.chunks, seconds):
        links = simulator(plan.chunk(index), sampling).each_received([(scenario, link) for link in LINKS])
        for received, rows in zip(
            links, arrays[..., index * chunk_size : (index + 1) * chunk_size], strict=True
        ):
            sinr = received.signal / received.disturbance
            rate = LinkBudget(scenario).data_share * np.log1p(sinr) / math.log(2)
            rows[:] = np.broadcast_arrays(sinr, *(getattr(received, name) for name in _POWERS), rate)
            if not np.isfinite(rows).all():
                raise RunError(f"the simulation left the range of floating point at {scenario}")
    return Samples(LinkSamples(*arrays[0]), LinkSamples(*arrays[1]), scenario.model)
