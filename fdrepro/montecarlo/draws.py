"""Draws the random parts of a trial, and forms the powers in the SINRs (3) and (6).

Distances are areas t = pi lambda d^2, so a path loss is t^(-beta/2) and no draw depends on the density.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

from fdrepro.arrays import Array
from fdrepro.montecarlo import quantiles
from fdrepro.montecarlo.plan import Chunk
from fdrepro.montecarlo.power import PowerControl
from fdrepro.montecarlo.quantiles import Weighted
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import Scenario

Method = TypeVar("Method", bound=Callable[..., Any])

# The Sobol dimension of each draw. The first are spread best, so they go to what matters most. A geometry
# has the others for itself.
DISTANCE, SI, SIGNAL = 0, 4, 5

# About this share of the trials is tilted far towards zero: most of all in the length of the link.
_DISTANCE_KNEE, _OTHER_KNEE = 0.15, 0.03


def drawn_once(most: int = 64) -> Callable[[Method], Method]:
    """Keep a method's latest results with its chunk, for the scenarios that ask with equal arguments.

    Every draw restarts its own stream, so what has been forgotten comes out the same again.
    """

    def decorate(method: Method) -> Method:
        @wraps(method)
        def kept(self: "Draws", *arguments: object) -> object:
            results = self.kept.setdefault(method.__name__, {})
            if arguments not in results:
                if len(results) == most:
                    del results[next(iter(results))]
                results[arguments] = method(self, *arguments)
            return results[arguments]

        return cast(Method, kept)

    return decorate


def transmit_dimensions(scenario: Scenario) -> int:
    """Return what is left of the transmit array for the users, once SI is nulled."""
    nulls_si = scenario.duplex == "full" and scenario.precoder == "zf-sin"
    return scenario.tx_antennas - scenario.rx_antennas * nulls_si


@dataclass(frozen=True)
class Received:
    """The watts at one link's receiver in each trial, and each trial's weight."""

    signal: Array
    noise: float
    from_bs: Array | float
    from_terminals: Array | float
    self_interference: Array | float
    weights: Array | float
    variates: Array

    @property
    def disturbance(self) -> Array:
        """The sum of all four, held above zero so that the SINR stays finite."""
        total = self.noise + self.from_bs + self.from_terminals + self.self_interference
        return np.asarray(np.maximum(total, self.signal * 1e-300 + 1e-300))


class Draws(ABC):
    """One chunk of trials. A geometry supplies the distance and the interference, with a value a trial."""

    def __init__(self, chunk: Chunk, sampling: Sampling) -> None:
        self.chunk, self.sampling = chunk, sampling
        self.kept: dict[str, dict[tuple[object, ...], object]] = {}

    @abstractmethod
    def serving(self, scenario: Scenario) -> Weighted:
        """Return the length of the reference link, as an area."""

    @abstractmethod
    def bss_at_terminal(self, scenario: Scenario) -> Array:
        """Return gain times path loss, summed over the other base stations."""

    @abstractmethod
    def bss_at_bs(self, scenario: Scenario) -> Array: ...

    @abstractmethod
    def terminals_at_terminal(self, scenario: Scenario) -> Array:
        """Return watts times gain times path loss, summed over the other terminals."""

    @abstractmethod
    def terminals_at_bs(self, scenario: Scenario) -> Array: ...

    @abstractmethod
    def bs_si_gain(self, scenario: Scenario) -> Weighted:
        """Return G_bb / (U Omega) under plain ZF."""

    def variates(self, scenario: Scenario) -> Array:
        """Return the control variates, with a row for each and a column for each trial."""
        return np.zeros((0, self.chunk.trials))

    def control(self, scenario: Scenario) -> PowerControl:
        return PowerControl.of(scenario, self.sampling.power_rule)

    def own_power(self, scenario: Scenario, link: str) -> Weighted:
        """Return the reference terminal's watts, with the weights that `link` has from nowhere else."""
        control = self.control(scenario)
        si_gain = self.rician_gain("terminal SI", SI, control.rician_k)
        power = control.power(self.serving(scenario).values, si_gain.values)
        return Weighted(power, si_gain.weights if control.reads_si and link == "uplink" else 1.0)

    @drawn_once()
    def uniform(self, name: str, dimension: int) -> Array:
        return self.chunk.uniform(name, dimension)

    @drawn_once()
    def tilted(self, name: str, dimension: int) -> Weighted:
        uniform = self.chunk.uniform(name, dimension)
        knee = _DISTANCE_KNEE if dimension == DISTANCE else _OTHER_KNEE
        return Weighted(uniform) if self.chunk.is_plain else quantiles.tilted(uniform, knee)

    @drawn_once()
    def rician_gain(self, name: str, dimension: int, rician_k: float) -> Weighted:
        uniform = self.tilted(name, dimension)
        return Weighted(quantiles.rician(uniform.values, rician_k), uniform.weights)

    @drawn_once()
    def beam_gain(self, link: str, dimensions: int, users: int) -> Array:
        """Return a Rayleigh channel's power outside the span of the other users', which ZF leaves."""
        return quantiles.gamma(self.uniform(link, SIGNAL), dimensions - (users - 1))

    def received(self, scenario: Scenario, link: str) -> Received:
        budget, half_beta = LinkBudget.of(scenario), scenario.path_loss_exponent / 2
        serving, is_full = self.serving(scenario), scenario.duplex == "full"
        path_unit = (math.pi * budget.density) ** half_beta
        # A terminal with no base station in the disc has no signal.
        in_range = serving.values < self.sampling.disc_area(scenario)
        path_gain = path_unit * in_range * serving.values**-half_beta
        power = self.own_power(scenario, link) if is_full or link == "uplink" else Weighted(np.zeros(1))
        si = Weighted(np.zeros(1))
        from_bs: Array | float = 0.0
        from_terminals: Array | float = 0.0

        if link == "downlink":
            gain = self.beam_gain(link, transmit_dimensions(scenario), scenario.users)
            signal = budget.stream_power * path_gain * gain
            from_bs = budget.stream_power * path_unit * self.bss_at_terminal(scenario)
            if is_full:
                from_terminals = budget.mt_to_mt_gain * path_unit * self.terminals_at_terminal(scenario)
            if budget.si_attenuation:
                si = self.rician_gain("terminal SI", SI, scenario.rician_k)
            si_watts = power.values * budget.si_attenuation * si.values
        else:
            signal = power.values * path_gain * self.beam_gain(link, scenario.rx_antennas, scenario.users)
            from_terminals = path_unit * self.terminals_at_bs(scenario)
            if is_full:
                from_bs = budget.bs_to_bs_gain * budget.stream_power * path_unit * self.bss_at_bs(scenario)
            if budget.si_attenuation and scenario.precoder == "zf":
                si = self.bs_si_gain(scenario)
            si_watts = budget.stream_power * scenario.users * budget.si_attenuation * si.values
        weights = serving.weights * power.weights * si.weights
        return Received(
            signal, budget.noise, from_bs, from_terminals, si_watts, weights, self.variates(scenario)
        )
