"""Says what a simulator gives, and forms the SINRs (3) and (6) for the two that draw Sobol points.

Those two hold a distance d as the area t = pi lambda d^2. A path gain is then t^(-beta/2) times
`_path_unit`, and no draw depends on the density.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fdrepro.arrays import Array
from fdrepro.montecarlo import quantiles
from fdrepro.montecarlo.plan import Chunk
from fdrepro.montecarlo.power import PowerControl
from fdrepro.montecarlo.quantiles import Weighted
from fdrepro.montecarlo.reuse import drawn_once
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import Scenario

# Each draw of a link takes its own coordinate of the Sobol points. The first coordinates are the most evenly
# spread, so they go to the draws that matter most. A subclass may use any that is not named here.
DISTANCE, SI, SIGNAL = 0, 4, 5

# About this share of the trials gets a very short link, and this share a very small value of another draw.
_SHORT_LINK_SHARE, _OTHER_SHARE = 0.15, 0.03


def transmit_dimensions(scenario: Scenario) -> int:
    """Return what is left of the transmit array for the users, once SI is nulled."""
    budget = LinkBudget(scenario)
    sending, receiving = budget.antennas
    return sending - receiving if budget.nulls_si else sending


def receive_dimensions(scenario: Scenario) -> int:
    return LinkBudget(scenario).antennas[1]


def _path_unit(scenario: Scenario) -> float:
    """Return the path gain of a link whose area pi lambda d^2 is one."""
    return float((math.pi * LinkBudget(scenario).density) ** (scenario.path_loss_exponent / 2))


@dataclass(frozen=True)
class Received:
    """The watts at one link's receiver in each trial, with each trial's weight and control variates."""

    signal: Array
    noise: float
    from_bs: Array | float
    from_terminals: Array | float
    self_interference: Array | float
    weights: Array | float
    variates: Array  # a row for each variate; only the network has any

    @property
    def disturbance(self) -> Array:
        """The sum of all four, held above zero so that the SINR stays finite."""
        total = self.noise + self.from_bs + self.from_terminals + self.self_interference
        return np.asarray(np.maximum(total, self.signal * 1e-300 + 1e-300))


class Simulator(ABC):
    """Draws one chunk of trials, for any number of scenarios."""

    NAME: ClassVar[str]
    LARGEST_GROUP: ClassVar[int]  # in trials, and a power of two
    CHUNK_SIZE: ClassVar[int]  # likewise

    def __init__(self, chunk: Chunk, sampling: Sampling) -> None:
        self.chunk, self.sampling = chunk, sampling

    @abstractmethod
    def received(self, scenario: Scenario, link: str) -> Received:
        """Return what the receiver of the "downlink" or the "uplink" hears in each trial."""

    def each_received(self, wanted: Sequence[tuple[Scenario, str]]) -> Iterable[Received]:
        """Give `received` for each scenario and link in turn."""
        return (self.received(scenario, link) for scenario, link in wanted)

    @staticmethod
    @abstractmethod
    def guess_seconds(scenarios: Sequence[Scenario], trials: int, groups: float) -> float:
        """Guess the time of a whole run, for the progress bar and the choice of workers."""


class SobolSimulator(Simulator):
    """Draws the reference link from Sobol points. A subclass supplies its length and its interference."""

    @abstractmethod
    def serving(self, scenario: Scenario) -> Weighted:
        """Return the length of the reference link, as an area."""

    @abstractmethod
    def from_stations(self, scenario: Scenario, at_bs: bool) -> Array:
        """Return beam gain times t^(-beta/2), summed over the other base stations.

        The receiver is the serving base station if `at_bs`, and else the reference terminal.
        """

    @abstractmethod
    def from_terminals(self, scenario: Scenario, at_bs: bool) -> Array:
        """Return watts times fading gain times t^(-beta/2), summed over the other terminals."""

    @abstractmethod
    def bs_si_gain(self, scenario: Scenario) -> Weighted:
        """Return the gain G_bb of the SI that the base station does not null, over its mean."""

    def variates(self, scenario: Scenario) -> Array:
        return np.zeros((0, self.chunk.trials))

    def control(self, scenario: Scenario) -> PowerControl:
        return PowerControl.of(scenario)

    def own_power(self, scenario: Scenario, link: str) -> Weighted:
        """Return the reference terminal's watts.

        They may depend on its SI gain, which is tilted. The downlink gets that gain's weight with its SI, so
        only the uplink gets it here.
        """
        control = self.control(scenario)
        si_gain = self.rician_gain(scenario, "terminal SI", SI)
        power = control.power(self.serving(scenario).values, si_gain.values)
        return Weighted(power, si_gain.weights if control.reads_si and link == "uplink" else 1.0)

    @drawn_once()
    def uniform(self, scenario: Scenario, name: str, dimension: int) -> Array:
        return self.chunk.uniform(name, dimension)

    @drawn_once()
    def tilted(self, scenario: Scenario, name: str, dimension: int) -> Weighted:
        """Return uniform draws with more of them near zero, and the weights that make up for that."""
        uniform = self.chunk.uniform(name, dimension)
        share = _SHORT_LINK_SHARE if dimension == DISTANCE else _OTHER_SHARE
        return Weighted(uniform) if self.chunk.is_unweighted else quantiles.tilted(uniform, share)

    @drawn_once()
    def rician_gain(self, scenario: Scenario, name: str, dimension: int) -> Weighted:
        uniform = self.tilted(scenario, name, dimension)
        return Weighted(quantiles.rician(uniform.values, scenario.rician_k), uniform.weights)

    @drawn_once()
    def signal_gain(self, scenario: Scenario, link: str) -> Array:
        """Return what ZF leaves of a Rayleigh channel's power: the part outside the other users' span."""
        dimensions = transmit_dimensions(scenario) if link == "downlink" else receive_dimensions(scenario)
        return quantiles.gamma(self.uniform(scenario, link, SIGNAL), dimensions - (scenario.users - 1))

    def received(self, scenario: Scenario, link: str) -> Received:
        budget, unit = LinkBudget(scenario), _path_unit(scenario)
        serving, is_full = self.serving(scenario), scenario.duplex == "full"
        # A terminal with no base station in the disc has no signal.
        in_range = serving.values < self.sampling.disc_area(scenario)
        path_gain = unit * in_range * serving.values ** -(scenario.path_loss_exponent / 2)
        power = self.own_power(scenario, link) if is_full or link == "uplink" else Weighted(np.zeros(1))
        si = Weighted(np.zeros(1))
        from_bs: Array | float = 0.0
        from_terminals: Array | float = 0.0

        if link == "downlink":
            signal = budget.stream_power * path_gain * self.signal_gain(scenario, link)
            from_bs = budget.stream_power * unit * self.from_stations(scenario, False)
            if is_full:
                from_terminals = budget.mt_to_mt_gain * unit * self.from_terminals(scenario, False)
            if budget.mt_si_attenuation:
                si = self.rician_gain(scenario, "terminal SI", SI)
            si_watts = power.values * budget.mt_si_attenuation * si.values
        else:
            signal = power.values * path_gain * self.signal_gain(scenario, link)
            from_terminals = unit * self.from_terminals(scenario, True)
            if is_full:
                from_bs = (
                    budget.bs_to_bs_gain * budget.stream_power * unit * self.from_stations(scenario, True)
                )
            if budget.bs_si_attenuation:
                si = self.bs_si_gain(scenario)
            si_watts = budget.stream_power * scenario.users * budget.bs_si_attenuation * si.values
        weights = serving.weights * power.weights * si.weights
        return Received(
            signal, budget.noise, from_bs, from_terminals, si_watts, weights, self.variates(scenario)
        )
