"""`make accuracy`: the long forms of the accuracy tests. Arguments, such as `window`, choose parts of it."""

import math
import sys
from functools import cache
from unittest.mock import patch

import coverage_accuracy
import numpy as np
from helpers import (
    AS_BUILT,
    DISTORTION,
    LINK_METRICS,
    REFERENCES,
    WEAKEST_UPLINK,
    WITHOUT_PREMISES,
    simulated_point,
)
from matrix_network import layout_means
from random_scenarios import random_scenario
from slow_quadrature import slow_rates

from fdrepro import Scenario, analyse, optimise_antennas, point, simulate, solve
from fdrepro.evaluation import measuring
from fdrepro.figures.specs.figure_file import builtin_figures
from fdrepro.figures.tables.tabulate import tabulate
from fdrepro.montecarlo.network import layouts, receivers
from fdrepro.montecarlo.network.window import window_cells
from fdrepro.system.metrics import METRICS
from fdrepro.system.sampling import Sampling

NETWORK = Scenario(model="network")


def share_of_tolerance(scenario: Scenario, expected: tuple[float, float]) -> float:
    result = analyse(scenario)
    pairs = zip((result.downlink, result.uplink), expected, strict=True)
    return max(abs(value - truth) / max(1e-6 * truth, 1e-9) for value, truth in pairs)


def analytic() -> None:
    worst = max(
        share_of_tolerance(Scenario(**r["scenario"]), (r["downlink"], r["uplink"])) for r in REFERENCES
    )
    print(f"{len(REFERENCES)} reference scenarios: the worst error is {worst:.2f} of the tolerance")
    worst = max(share_of_tolerance(s, slow_rates(s)) for s in map(random_scenario, range(300)))
    print(f"300 random scenarios against brute force: the worst error is {worst:.2f} of the tolerance")


def coverage() -> None:
    coverage_accuracy.report()


def print_scores(
    name: str, scenario: Scenario, metrics: list[str], seeds: int = 1000, trials: int = 10_000
) -> None:
    """Print (estimate - truth) / error over the seeds. Without a theorem, the truth is the mean of all."""
    runs = [simulated_point(scenario, metrics, trials, seed) for seed in range(seeds)]
    truths = {} if scenario.model == "network" else point(scenario, metrics, trials=None).analytic
    for metric in metrics:
        values, errors = np.transpose([(run.mc[metric], run.mc_stderr[metric]) for run in runs])
        scores = (values - truths.get(metric, values.mean())) / errors
        print(f"{name}, {metric}: mean {scores.mean():+.2f}, spread {scores.std():.2f}", flush=True)


def calibration() -> None:
    print_scores("the defaults", Scenario(), list(METRICS))
    sia = Scenario(model="consistent", power_control="sia", si_attenuation_db=-70, rician_k=2)
    print_scores("consistent, sia", sia, list(METRICS))
    print_scores("SISO, beta 2.5", WEAKEST_UPLINK, LINK_METRICS[:2], seeds=500)
    print_scores("beta 2.1", Scenario(path_loss_exponent=2.1), LINK_METRICS[:2], seeds=500)


def network() -> None:
    print_scores("network", NETWORK, list(METRICS))


def searches() -> None:
    found = [solve(NETWORK, "si_attenuation_db", trials=2048, seed=seed) for seed in range(100)]
    best = [optimise_antennas(NETWORK, 40, trials=2048, seed=seed) for seed in range(100)]
    for name, pairs in (
        ("break-even", [(f.crossings.item(), f.crossings_stderr.item()) for f in found]),
        ("optimum", [(b.value, b.value_stderr) for b in best]),
    ):
        values, errors = np.transpose(pairs)
        print(
            f"The network's {name}, 100 seeds: spread {np.std((values - values.mean()) / errors):.2f} errors"
        )


def false_alarms() -> None:
    # The analytic values are the same for every seed.
    analyse_once = cache(measuring._analyse)
    measuring._analyse = lambda measures: analyse_once(tuple(measures))
    for name in ("1", "2", "5", "coverage", "cell-edge"):
        samplings = [Sampling(seed=seed) for seed in range(300)]
        alarms = sum(tabulate(builtin_figures()[name], s).run().verdict(s).failed for s in samplings)
        print(f"Figure {name}: {alarms} false alarms in {len(samplings)} seeds", flush=True)


def premises() -> None:
    """Score the plain simulator's errors, and compare it with references, theorems and a wider window."""
    three = NETWORK.replace(shadowing_db=8, pilot_reuse=3, si_null_depth_db=20)
    print_scores("no premises", three, [*LINK_METRICS, "gain"], seeds=800, trials=4096)
    print_gaps(WITHOUT_PREMISES)


def deployments() -> None:
    """Compare with the references, and maximum ratio with beams that are formed as full matrices."""
    print_gaps(AS_BUILT + DISTORTION)
    small = NETWORK.replace(precoder="mr", tx_antennas=8, rx_antennas=4, users=3, duplex="half")
    for scenario in (small, small.replace(pilot_reuse=1, coherence_symbols=10**9)):
        matrices = layout_means(scenario, lambda watts: np.log2(1 + watts), 4000, layouts.WINDOW_CELLS)
        run = simulated_point(scenario, LINK_METRICS[:2], 400_000, 1)
        for link, value in run.mc.items():
            rates = matrices[link, "sinr"]
            error = math.hypot(run.mc_stderr[link], rates.std() / math.sqrt(len(rates)))
            gap = f"{100 * (value / rates.mean() - 1):+.2f} +/- {100 * error / value:.2f} %"
            print(f"Maximum ratio against matrices, pilot_reuse {scenario.pilot_reuse}, {link}: {gap}")


def print_gaps(references: list[dict]) -> None:
    for reference in references:
        run = simulated_point(Scenario(**reference["scenario"]), LINK_METRICS, 100_000, 1)
        gaps = (
            f"{100 * (run.mc[name] / reference[name][0] - 1):+.1f} %"
            for name in LINK_METRICS
            if name in reference
        )
        print(f"Against the reference {reference['scenario']}: {', '.join(gaps)}", flush=True)


def shadowed_window() -> None:
    """Double the window at 10 dB and beta = 3, and compare the half-duplex downlink with its theorem."""
    scenario, runs = NETWORK.replace(shadowing_db=10, path_loss_exponent=3), 10
    exact = scenario.replace(duplex="half", users=1)
    run, truth = simulate(exact, runs * 10_000), analyse(exact.replace(model="paper")).downlink
    gap, error = 100 * (run.downlink / truth - 1), 100 * run.downlink_stderr / truth
    print(f"Drawn shadows against the density rule: {gap:+.2f} +/- {error:.2f} %", flush=True)
    print_window_shift(scenario.replace(pilot_reuse=3), runs)


def window() -> None:
    """Double the window and count four times as many cells in full, at beta = 2.5."""
    print_window_shift(NETWORK.replace(path_loss_exponent=2.5), 50)


def print_window_shift(scenario: Scenario, runs: int) -> None:
    cells = window_cells(scenario)
    usual = simulate(scenario, runs * 10_000)
    with (
        patch.object(layouts, "WINDOW_CELLS", 2 * cells),
        patch.object(receivers, "NEAR_CELLS", 4 * receivers.NEAR_CELLS),
    ):
        wider = simulate(scenario, runs * 10_000, seed=1)
    for link in ("downlink", "uplink"):
        errors = [getattr(run, f"{link}_stderr") for run in (usual, wider)]
        shift, unit = getattr(wider, link) - getattr(usual, link), errors[0] * math.sqrt(runs)
        print(
            f"A wider window, {link}: {shift / unit:+.2f} +/- {math.hypot(*errors) / unit:.2f} default errors"
        )


if __name__ == "__main__":
    parts = [
        analytic,
        coverage,
        calibration,
        network,
        searches,
        window,
        premises,
        deployments,
        shadowed_window,
        false_alarms,
    ]
    for part in [part for part in parts if part.__name__ in sys.argv[1:]] or parts:
        part()
