"""Gives the values at one scenario, as `fdrepro.simulate` and `fdrepro.point`."""

from collections.abc import Iterable
from dataclasses import dataclass

from fdrepro.errors import ImpossibleScenario, warn
from fdrepro.evaluation.measuring import precoder_trial, simulation
from fdrepro.evaluation.printing import table_text, value_texts
from fdrepro.evaluation.requests import VALUE_NAMES, Cell, Request, evaluate, network_simulator
from fdrepro.evaluation.verdict import Verdict, judge
from fdrepro.system.doubts import warn_of_doubtful_values, warn_of_ideal_receiver
from fdrepro.system.functions import PowerRule
from fdrepro.system.metrics import (
    DISTURBANCES,
    MEAN_METRICS,
    METRICS,
    Formula,
    Measure,
    network_of,
    spell_metrics,
)
from fdrepro.system.parameters import LINKS
from fdrepro.system.sampling import DEFAULT_SEED, DEFAULT_TRIALS, Sampling
from fdrepro.system.scenario import Scenario, with_power_rule
from fdrepro.workers.runner import Runner
from fdrepro.workers.tasks import Work

_SHARE_HEADINGS = {
    "noise": "noise",
    "from_bs": "base stations",
    "from_terminals": "terminals",
    "self_interference": "SI",
}


@dataclass(frozen=True)
class Simulation:
    """Mean spectral efficiencies per user in bit/s/Hz, with their standard errors and their model."""

    downlink: float
    uplink: float
    downlink_stderr: float
    uplink_stderr: float
    model: str


@dataclass(frozen=True)
class Point:
    """The values of one scenario by metric. A dictionary is empty where its engine did not run."""

    analytic: dict[str, float]
    mc: dict[str, float]
    mc_stderr: dict[str, float]
    shares: dict[str, dict[str, float]]
    verdict: Verdict
    model: str
    duplex: str
    _simulator: str | None = None

    def __repr__(self) -> str:
        """Give the text that `fdrepro point` prints."""
        rows = [
            [name, *value_texts(name, [getattr(self, c).get(name) for c in VALUE_NAMES])]
            for name in self.analytic | self.mc
        ]
        lines = [f"Model: {self.model}", table_text(["metric", *VALUE_NAMES, "unit"], rows)]
        if self.shares:
            header = ["link", *(_SHARE_HEADINGS[name] for name in DISTURBANCES)]
            rows = [
                [link, *(f"{100 * shares[name]:.1f} %" for name in DISTURBANCES)]
                for link, shares in self.shares.items()
            ]
            title = f"Mean shares of what disturbs each link, in {self.duplex} duplex:"
            lines += ["", title, table_text(header, rows), ""]
        return "\n".join([*lines, f"Verdict: {self.verdict.text}"])


def simulate(
    scenario: Scenario,
    trials: int = DEFAULT_TRIALS,
    seed: int = DEFAULT_SEED,
    *,
    radius_km: float | None = None,
    power_rule: PowerRule | None = None,
) -> Simulation:
    """Estimate the mean rate of both links by Monte Carlo.

    It simulates the scenario's model, and gives no warning where that model is far from `network`.
    The default, `paper`, often is: design with `Scenario(model="network")`.

    Parameters
    ----------
    scenario : Scenario
        The network, under any model.
    trials, seed : int
        The number of trials, and the seed of their draws.
    radius_km : float, optional
        Simulate a disc of this radius in km, not the whole plane. `network` has no disc.
    power_rule : callable, optional
        The same as a function `f` for the scenario's `power_control`, which replaces (7) and the cap.
        `f(distance, si_gain)` gets two arrays: each terminal's link length in metres, and its linear SI gain
        H, which has Omega in it and is zero for a half-duplex terminal. It returns each terminal's power in
        watts, where zero means silent. It must act on each terminal alone, since the arrays mix many cells
        and trials, and it must hold even for very rare distances and gains.

    Returns
    -------
    Simulation
        It has `downlink`, `uplink`, `downlink_stderr` and `uplink_stderr` in bit/s/Hz per user, and `model`.

    Raises
    ------
    InputError
        If an argument, or what one of your functions returns, is refused.

    Examples
    --------
    >>> import fdrepro, numpy as np
    >>> capped = lambda distance, si_gain: np.minimum(1e-11 * distance**4, 0.2)
    >>> print(f"{fdrepro.simulate(fdrepro.Scenario(power_control=capped)).uplink:.1f} bit/s/Hz")
    3.0 bit/s/Hz
    """
    scenario, sampling = with_power_rule(scenario, power_rule), Sampling.read(trials, seed, radius_km)
    sampling.check(scenario)
    warn_of_doubtful_values([scenario])
    warn_of_ideal_receiver([scenario])
    measures = [Measure(network_of(scenario, scenario.duplex), link) for link in LINKS]
    down, up = (value.estimate() for value in Runner().run(simulation(measures, sampling)).values())
    return Simulation(down.value, up.value, down.stderr, up.stderr, scenario.model)


def point(
    scenario: Scenario,
    metrics: Iterable[str] | str | None = None,
    *,
    trials: int | None = DEFAULT_TRIALS,
    seed: int = DEFAULT_SEED,
    radius_km: float | None = None,
    power_rule: PowerRule | None = None,
) -> Point:
    """Evaluate any metrics at one scenario, by analysis and by simulation, as `fdrepro point` does.

    A scenario always names its model, so there is no warning where that model is far from `network`.

    Parameters
    ----------
    scenario : Scenario
        The network, under any model.
    metrics : str or list of str, optional
        Of those that `fdrepro params` lists. By default, the mean rates and their gains.
    trials : int or None
        The number of Monte Carlo trials. None skips the simulation.
    seed, radius_km, power_rule
        As for `simulate`. The radius is in km.

    Returns
    -------
    Point
        `analytic`, `mc` and `mc_stderr` map each metric to its value: a rate in bit/s/Hz per user, a cell's
        throughput in Mbit/s, a ratio or a probability. `shares` gives, for each simulated link, the mean
        share of `noise`, `from_bs`, `from_terminals` and `self_interference` in its disturbance. It also has
        `verdict`, `model` and `duplex`, and prints as the command's table.

    Raises
    ------
    InputError
        If an argument is refused, or a gain is asked for where full duplex is impossible.

    Examples
    --------
    >>> import fdrepro
    >>> round(fdrepro.point(fdrepro.Scenario(), "gain").analytic["gain"], 3)
    1.22
    """
    scenario = with_power_rule(scenario, power_rule)
    sampling = Sampling.unless_skipped(False, trials, seed, radius_km)
    return Runner().run(point_work(scenario, None if metrics is None else spell_metrics(metrics), sampling))


def point_work(scenario: Scenario, metrics: Iterable[str] | None, sampling: Sampling | None) -> Work[Point]:
    request = _of_the_means(scenario) if metrics is None else Request.of(scenario, metrics)
    network = network_of(scenario, scenario.duplex)
    share_requests = [
        Request(
            scenario, {name: Formula({Measure(network, link, "share", name): 1}) for name in DISTURBANCES}
        )
        for link in LINKS
        if sampling
    ]

    def finish(answers: list[dict[str, Cell]]) -> Point:
        cells, *shares = answers
        analytic, mc, stderr = (
            {name: number for name, cell in cells.items() if (number := cell.numbers[column]) is not None}
            for column in range(3)
        )
        by_link = {
            link: {name: cell.best for name, cell in parts.items()}
            for link, parts in zip(LINKS, shares, strict=False)
        }
        verdict, simulator = judge(cells.items(), sampling), network_simulator(cells.values())
        return Point(analytic, mc, stderr, by_link, verdict, scenario.model, scenario.duplex, simulator)

    return evaluate([request, *share_requests], sampling).then(finish)


def _of_the_means(scenario: Scenario) -> Request:
    try:
        request = Request.of(scenario, MEAN_METRICS)
        precoder_trial()(request.measures())
        return request
    except ImpossibleScenario as refusal:
        request = Request.of(scenario, (name for name in MEAN_METRICS if not METRICS[name].is_gain))
        precoder_trial()(request.measures())
        warn(f"there is no gain, since full duplex is impossible here: {refusal}")
        return request
