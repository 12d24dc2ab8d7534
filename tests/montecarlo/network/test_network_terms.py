"""Each term of each link of `network`, against a plain simulation or a published value.

A term's mean logarithm is compared, since some terms have no finite mean. It moves by 0.1 if the term is
10 % too loud.
"""

import math

import numpy as np
import pytest
from helpers import SIGMAS, assert_mean
from plain_terms import matrix_gains, plain_terms
from scipy import special

from fdrepro import Scenario, samples

SMALL = Scenario(model="network", tx_antennas=9, rx_antennas=4, users=3)
HEXAGONAL = SMALL.replace(bs_layout="hexagonal")
STREAM = 1 / 3  # watts


def by_layout(values):
    return values.reshape(-1, 16).mean(axis=1)


def assert_same_mean(ours, theirs, sharper_than):
    error = math.hypot(*(np.std(values) / math.sqrt(len(values)) for values in (ours, theirs)))
    assert abs(np.mean(ours) - np.mean(theirs)) < SIGMAS * error < sharper_than


@pytest.mark.parametrize(
    ("scenario", "layouts", "sharper_than"),
    [
        (
            HEXAGONAL.replace(path_loss_at_1m_db=-3, bs_to_bs_loss_db=-4, mt_to_mt_loss_db=7),
            400,
            math.log(1.1),
        ),
        (HEXAGONAL.replace(path_loss_exponent=2.3, p0_dbm=-40, compensation=0.9), 60, math.log(1.1)),
        (SMALL.replace(path_loss_exponent=3), 100, math.log(1.3)),
    ],
    ids=["near field", "far field", "Poisson cells"],
)
@pytest.mark.filterwarnings("ignore:.*so it is a gain")
def test_the_interference_terms(scenario, layouts, sharper_than):
    drawn = samples(scenario, 64 * layouts)
    for (link, term), plain in plain_terms(scenario, layouts).items():
        ours = np.log(getattr(getattr(drawn, link), term))
        assert_same_mean(by_layout(ours), np.log(plain).mean(axis=1), sharper_than)


@pytest.mark.parametrize("users", [1, 3])
@pytest.mark.parametrize("k", [0, 3])
def test_the_base_stations_si_under_plain_zf(users, k):
    scenario = HEXAGONAL.replace(precoder="zf", users=users, rician_k=k, si_attenuation_db=-90)
    plain = 1e-9 / users * matrix_gains(np.random.default_rng(0), scenario, 12_000)[1]
    assert_same_mean(np.log(samples(scenario, 8000).uplink.self_interference), np.log(plain), 0.09)


@pytest.mark.filterwarnings("ignore:outside the range")
def test_the_signals_and_the_terminals_si():
    """Under full compensation the uplink arrives with p_0, which also tells each terminal's path loss."""
    drawn = samples(HEXAGONAL.replace(mt_max_power_dbm=90, si_attenuation_db=-90), 16_000)
    assert_mean(np.log(drawn.uplink.signal / 1e-11), special.digamma(4 - 3 + 1))
    # The downlink's signal times the terminal's SI is free of the distance.
    product = drawn.downlink.signal * drawn.downlink.self_interference / (STREAM * 1e-11 * 1e-9)
    assert_mean(np.log(product), special.digamma(9 - 4 - 3 + 1) + special.digamma(1))
    assert not drawn.uplink.self_interference.any()
    assert drawn.uplink.noise == pytest.approx(2e-12, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("keys", "published", "error"),
    [({"bs_layout": "hexagonal"}, 0.434, 0.0005), ({"average_over": "users"}, 0.958, 0.009)],
)
@pytest.mark.filterwarnings("ignore:outside the range")
def test_the_published_interference_of_terminals_that_invert_their_path_loss(keys, published, error):
    """The hexagonal sum is from Bjornson, Larsson and Debbah, and the other from a separate simulation."""
    drawn = samples(SMALL.replace(mt_max_power_dbm=150, **keys), 16_000)
    sums = by_layout(drawn.uplink.from_terminals / (3 * 1e-11))
    assert abs(sums.mean() - published) < SIGMAS * math.hypot(error, sums.std() / math.sqrt(len(sums)))
