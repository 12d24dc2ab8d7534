"""These checks measure the errors of analytic coverage and edge rates, as shares of their tolerances."""

import math

import numpy as np
from exact_coverage import interference_limited, noise_limited
from random_scenarios import random_scenario
from slow_quadrature import gauss

from fdrepro import Scenario, analyse
from fdrepro.analytic.coverage import COVERAGE_ERROR, EDGE_RELATIVE_ERROR, coverage, edge_rates

LINKS = ("downlink", "uplink")
DB_PER_NEPER = 10 / math.log(10)


def edge_thresholds(scenario, link, percents):
    return np.expm1(edge_rates(scenario, link, percents) * math.log(2))


def mean_rate_share(scenario, link, width=2.5):
    """Integrate the coverage, and compare with the mean rate to 1e-5 relative or 1e-6 bit/s/Hz."""
    # Panels that end at percentiles follow a steep curve. They are at most `width` nepers wide.
    percents = [0.001, 0.1, 2, 10, 30, 50, 70, 90, 98, 99.9, 99.999]
    marks = np.log(edge_thresholds(scenario, link, percents))
    marks = np.sort([-22, 0, *np.maximum(marks, -22), max(marks[-1], 0) + 4 * scenario.path_loss_exponent])
    panels = [gauss(marks[i], marks[i + 1], width) for i in np.flatnonzero(np.diff(marks))]
    nodes, weights = (np.concatenate(part) for part in zip(*panels, strict=True))
    mean = coverage(scenario, link, nodes * DB_PER_NEPER) @ (weights / (1 + np.exp(-nodes))) / math.log(2)
    expected = getattr(analyse(scenario), link)
    return abs(mean - expected) / max(1e-5 * expected, 1e-6)


def settled_mean_rate_share(scenario, link):
    """Halve the panels until the share settles, since a cliff inside one is an error of this check itself."""
    share = math.inf
    for width in 2.5 / 2 ** np.arange(6):
        coarser, share = share, mean_rate_share(scenario, link, width)
        if abs(share - coarser) < 0.01:
            break
    return share


def exact_shares(scenario, link, exact, percents=(0.1, 5, 50, 99.9)):
    """Return the worst errors of the coverage and the edge rate at these percentiles, given an exact form.

    The edge is held to its relative tolerance in the SINR itself, which is stricter than in the rate.
    """
    thresholds, step = edge_thresholds(scenario, link, percents), 1e-4
    at, beyond = (np.array([exact(scenario, link, t) for t in thresholds * f]) for f in (1, 1 + step))
    coverage_error = coverage(scenario, link, np.log(thresholds) * DB_PER_NEPER) - at
    edge_error = (at - 1 + np.array(percents) / 100) / (at - beyond) * step
    return abs(coverage_error).max() / COVERAGE_ERROR, abs(edge_error).max() / EDGE_RELATIVE_ERROR


def without_noise(scenario):
    """Change a scenario into one for `interference_limited`."""
    return scenario.replace(
        power_control="fixed", noise_density_dbm_hz=-math.inf, si_attenuation_db=-math.inf
    )


def drowned_in_noise(scenario, **keys):
    """Change a scenario into one for `noise_limited`, by a noise that is far above all interference."""
    quiet = {"bs_to_bs_loss_db": math.inf, "mt_to_mt_loss_db": math.inf, "bs_power_dbm": -20, "p0_dbm": -140}
    noisy = {"noise_density_dbm_hz": -40, "bandwidth_mhz": 10_000, "path_loss_at_1m_db": 80}
    control = {"model": "consistent", "duplex": "full", "precoder": "zf-sin", "power_control": "sia"}
    return scenario.replace(**(quiet | noisy | control | keys))


def random_noisy_scenario(seed):
    """Draw a scenario for `noise_limited` in which each term of (7) may set the power."""
    rng, drawn = np.random.default_rng(seed), random_scenario(seed)
    return drowned_in_noise(
        Scenario(tx_antennas=4096, rx_antennas=min(drawn.rx_antennas, 2048), users=1),
        path_loss_exponent=drawn.path_loss_exponent,
        compensation=rng.choice([1, 0.95, drawn.compensation]),
        rician_k=drawn.rician_k,
        si_attenuation_db=0,
        si_limit_db=rng.uniform(-30, 20),
        mt_max_power_dbm=rng.uniform(20, 80),
    )


def report(count=24):
    """Print the worst errors on `count` random scenarios, which takes some minutes."""
    scenarios = [random_scenario(seed) for seed in range(count)]
    worst = max(settled_mean_rate_share(scenario, link) for scenario in scenarios for link in LINKS)
    print(f"{count} scenarios' coverage as a mean rate: the worst error is {worst:.2f} of the tolerance")
    for name, exact, cases in (
        ("without noise", interference_limited, [without_noise(scenario) for scenario in scenarios]),
        (
            "without interference",
            noise_limited,
            [random_noisy_scenario(seed) for seed in range(count // 4 + 1)],
        ),
    ):
        covered, edge = np.max([exact_shares(case, link, exact) for case in cases for link in LINKS], axis=0)
        print(
            f"Exact forms {name}, {len(cases)} scenarios: the worst errors are {covered:.3f} (coverage) "
            f"and {edge:.3f} (edge rate) of the tolerances"
        )
