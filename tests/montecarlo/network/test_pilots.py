"""The errors of the estimates on one pilot, which are correlated."""

import math

import numpy as np
import pytest
from helpers import COMPARISONS, SIGMAS, assert_mean, simulated_point
from plain_network import gaussian

from fdrepro import Scenario
from fdrepro.montecarlo.network.pilots import fading_on_pilots


@pytest.mark.parametrize("kappa", [(0.6, 0.3, 0.0), (0.5, 0.5, 0.0), (0.2, 0.1, 0.3)])
def test_the_fading_has_the_joint_law_of_real_channels_and_their_estimate(kappa):
    """One antenna hears three terminals and noise on a pilot, and its filter is the estimate's phase."""
    rng, trials, kappa = np.random.default_rng(0), 40_000, np.array(kappa)
    channels = gaussian(rng, trials, 3)
    estimate = channels @ np.sqrt(kappa) + math.sqrt(1 - kappa.sum()) * gaussian(rng, trials)
    real = abs(channels) ** 2
    drawn = fading_on_pilots(rng, np.tile(kappa[:, None], (trials, 1, 1)), abs(estimate[:, None]) ** 2)[
        ..., 0
    ]
    for statistic in (
        lambda g: g[:, 0] * g[:, 1],
        lambda g: np.log1p(g[:, 0] / g[:, 1]),
        lambda g: g[:, 1:].sum(1),
    ):
        assert_mean(statistic(drawn) - statistic(real), 0)


def test_a_station_that_knows_a_channel_misses_nothing_of_it():
    kappa = np.zeros((5, 3, 2))
    kappa[:, 1] = 1
    gains = fading_on_pilots(np.random.default_rng(0), kappa, np.tile([7.0, 0.0], (5, 1)))
    assert gains[:, 1, 0] == pytest.approx(7) and not gains[:, 1, 1].any()


def test_the_reference_with_few_antennas_holds_with_no_allowance(half_window):
    """Independent errors give an uplink of 1.267, and an edge rate of 0.179 for the reference's 0.157."""
    reference = COMPARISONS[0]
    expected = {name: pair for name, pair in reference.items() if name != "scenario"}
    result = simulated_point(Scenario(**reference["scenario"]), [*expected, "uplink_edge"], 60_000, 0)
    for name, (value, stderr) in (expected | {"uplink_edge": (0.157, 0.0005)}).items():
        assert abs(result.mc[name] - value) < SIGMAS * math.hypot(stderr, result.mc_stderr[name]), name
