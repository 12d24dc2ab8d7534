"""`make accuracy`: the long forms of the accuracy tests, whose helpers it shares."""

import math

import numpy as np
from helpers import REFERENCES, WEAKEST_UPLINK
from random_scenarios import random_scenario
from slow_quadrature import slow_rates
from window import link_estimates

from fdrepro import Scenario, analyse, simulate
from fdrepro.montecarlo.network import WINDOW_CELLS
from fdrepro.specs.figure_file import builtin_figures
from fdrepro.system.sampling import Sampling
from fdrepro.tables.tabulate import tabulate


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


def calibration() -> None:
    cases = {
        "default": Scenario(),
        "SISO, beta 2.5": WEAKEST_UPLINK,
        "beta 2.1": Scenario(path_loss_exponent=2.1),
    }
    for name, scenario in cases.items():
        truth, runs = analyse(scenario), [simulate(scenario, seed=seed) for seed in range(500)]
        for link in ("downlink", "uplink"):
            scores = [(getattr(r, link) - getattr(truth, link)) / getattr(r, f"{link}_stderr") for r in runs]
            print(f"{name}, {link}, 500 seeds: mean {np.mean(scores):+.2f}, spread {np.std(scores):.2f}")


def false_alarms() -> None:
    for name in ("1", "2", "5"):
        samplings = [Sampling(seed=seed) for seed in range(300)]
        alarms = sum(tabulate(builtin_figures()[name], s).run().verdict(s).failed for s in samplings)
        print(f"Fig. {name}: {alarms} false alarms in {len(samplings)} seeds")


def window() -> None:
    scenario = Scenario(model="network", path_loss_exponent=2.5)
    usual, doubled = (link_estimates(scenario, size * WINDOW_CELLS, 500_000, size) for size in (1, 2))
    for link, small, large in zip(("downlink", "uplink"), usual, doubled, strict=True):
        default_error = small.stderr * math.sqrt(50)
        shift, error = (
            (large.value - small.value) / default_error,
            math.hypot(small.stderr, large.stderr) / default_error,
        )
        print(
            f"Doubling the window at beta 2.5, {link}: {shift:+.2f} +/- {error:.2f} errors of a default run"
        )


if __name__ == "__main__":
    analytic()
    calibration()
    window()
    false_alarms()
