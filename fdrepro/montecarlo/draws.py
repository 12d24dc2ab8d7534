"""The random parts of a trial, and the SINRs (3) and (6) that they form.

Distances are areas t = pi lambda d^2, so a path loss is t^(-beta/2) and no draw depends on density.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np

from fdrepro.arrays import Array
from fdrepro.montecarlo.chunks import Chunk, Tilted, split_strata, tilted_rician, trial_weights
from fdrepro.montecarlo.power import PowerControl
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.scenario import Scenario

Method = TypeVar("Method", bound=Callable[..., Any])


def drawn_once(method: Method) -> Method:
    """Keep a method's draws for the life of its chunk, for every scenario that asks with equal arguments."""

    @wraps(method)
    def kept(self: "Draws", *arguments: object) -> object:
        key = (method.__name__, *arguments)
        if key not in self.kept:
            self.kept[key] = method(self, *arguments)
        return self.kept[key]

    return cast(Method, kept)


def transmit_dimensions(scenario: Scenario) -> int:
    """What is left of the transmit array for the users, once SI is nulled."""
    nulls_si = scenario.duplex == "full" and scenario.precoder == "zf-sin"
    return scenario.tx_antennas - scenario.rx_antennas * nulls_si


class Draws(ABC):
    """One chunk of trials. A geometry supplies the interference sums, one value a trial."""

    serving: Tilted  # the serving distance, as an area

    def __init__(self, chunk: Chunk) -> None:
        self.chunk = chunk
        self.kept: dict[tuple[object, ...], object] = {}
        self.tilted, self.place = split_strata(chunk.stratified("serving distance"))

    @abstractmethod
    def bss_at_terminal(self, scenario: Scenario) -> Array:
        """Gain times path loss, summed over the other base stations."""

    @abstractmethod
    def bss_at_bs(self, scenario: Scenario) -> Array: ...

    @abstractmethod
    def terminals_at_terminal(self, scenario: Scenario) -> Array:
        """Watts times gain times path loss, summed over the other terminals."""

    @abstractmethod
    def terminals_at_bs(self, scenario: Scenario) -> Array: ...

    @abstractmethod
    def bs_si_gain(self, scenario: Scenario) -> Tilted:
        """G_bb / (U Omega) under plain ZF."""

    def own_power(self, scenario: Scenario) -> tuple[Array, list[Tilted]]:
        """The reference terminal's watts, and the tilted draws behind them but for its distance and SI."""
        si_gain = self.terminal_si_gain(scenario.rician_k)
        return PowerControl.of(scenario).power(self.serving.values, si_gain.values), []

    def in_range(self, scenario: Scenario) -> Array | bool:
        """Whether the terminal has a base station at all."""
        return True

    @drawn_once
    def terminal_si_gain(self, rician_k: float) -> Tilted:
        return self.rician_gain("terminal SI", rician_k)

    def rician_gain(self, name: str, rician_k: float) -> Tilted:
        direct = math.sqrt(rician_k / (1 + rician_k))
        return tilted_rician(self.chunk.stream(name), self.tilted, direct, 1 / (1 + rician_k))

    @drawn_once
    def beam_gain(self, link: str, dimensions: int, users: int) -> Array:
        """A Rayleigh channel's power outside the span of the other users'. Exact for zero forcing."""
        return self.chunk.stream(link).standard_gamma(dimensions - (users - 1), self.chunk.trials)

    @drawn_once
    def rates(self, scenario: Scenario) -> tuple[Array, Array]:
        """Each trial's weighted downlink and uplink rate in bit/s/Hz."""
        budget, half_beta = LinkBudget.of(scenario), scenario.path_loss_exponent / 2
        path_unit = (math.pi * budget.density) ** half_beta
        path_gain = path_unit * self.serving.values**-half_beta
        power, behind_power = self.own_power(scenario)
        si_gain = self.terminal_si_gain(scenario.rician_k)

        downlink_gain = self.beam_gain("downlink", transmit_dimensions(scenario), scenario.users)
        uplink_gain = self.beam_gain("uplink", scenario.rx_antennas, scenario.users)
        at_terminal = budget.noise + budget.stream_power * path_unit * self.bss_at_terminal(scenario)
        at_bs = budget.noise + path_unit * self.terminals_at_bs(scenario)
        behind_downlink: list[Tilted] = []
        behind_uplink = behind_power + [si_gain] * PowerControl.of(scenario).reads_si
        if scenario.duplex == "full":
            at_terminal += path_unit * self.terminals_at_terminal(scenario)
            at_bs += budget.stream_power * path_unit * self.bss_at_bs(scenario)
            behind_downlink += behind_power
        if budget.si_attenuation:
            at_terminal += power * budget.si_attenuation * si_gain.values
            behind_downlink.append(si_gain)
            if scenario.precoder == "zf":
                bs_si = self.bs_si_gain(scenario)
                at_bs += budget.stream_power * scenario.users * budget.si_attenuation * bs_si.values
                behind_uplink.append(bs_si)

        def rate(signal: Array, disturbance: Array, behind: list[Tilted]) -> Array:
            weights = trial_weights(self.serving, *behind) * self.in_range(scenario)
            sinr = signal / np.maximum(disturbance, signal * 1e-300)  # a tilted draw may overflow it
            return np.asarray(np.log1p(sinr) * weights / math.log(2))

        return (
            rate(budget.stream_power * path_gain * downlink_gain, at_terminal, behind_downlink),
            rate(power * path_gain * uplink_gain, at_bs, behind_uplink),
        )
