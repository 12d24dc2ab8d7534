import numpy as np
import pytest
from helpers import assert_mean
from scipy import stats

from fdrepro import InputError, Scenario, closed_forms
from fdrepro import beamformers as bf
from fdrepro.montecarlo.laws import sample

TX, RX, USERS = 16, 8, 4
COUNT = 10_000


@pytest.fixture
def channels():
    rng = np.random.default_rng(0)
    return bf.rayleigh_channel(rng, (50, USERS, TX)), bf.rician_channel(rng, (50, RX, TX), 10, 1e-8)


def off_diagonal(matrices):
    return abs(matrices * (1 - np.eye(*matrices.shape[-2:]))).max()


@pytest.mark.parametrize(
    "precoder", [bf.zf_sin_precoder, lambda *both: bf.extended_zf_precoder(*both)[..., :USERS]]
)
def test_users_and_si_are_nulled_to_rounding(channels, precoder):
    served, si = channels
    beams = precoder(served, si)
    assert np.linalg.norm(beams, axis=-2) == pytest.approx(1)
    assert off_diagonal(served @ beams) < 1e-13
    assert abs(si @ beams).max() < 1e-13 * abs(si).max()


def test_zf_sin_is_proposition_1_as_written(channels):
    served, si = channels
    written = np.linalg.pinv(served @ (np.eye(TX) - np.linalg.pinv(si) @ si))
    assert bf.zf_sin_precoder(served, si) == pytest.approx(
        written / np.linalg.norm(written, axis=-2, keepdims=True)
    )


def test_plain_zf_nulls_only_users_and_conjugate_beams_null_nothing(channels):
    served, si = channels
    assert off_diagonal(served @ bf.zf_precoder(served)) < 1e-13
    assert abs(si @ bf.zf_precoder(served)).mean() > 0.1 * abs(si).mean()
    matched = served @ bf.conjugate_precoder(served)
    assert np.diagonal(matched, axis1=1, axis2=2) == pytest.approx(np.linalg.norm(served, axis=-1))
    assert off_diagonal(matched) > 1


def test_the_receiver_nulls_the_other_users():
    uplink = bf.rayleigh_channel(np.random.default_rng(0), (50, RX, USERS))
    assert off_diagonal(bf.zf_receiver(uplink) @ uplink) < 1e-13
    assert np.linalg.norm(bf.zf_receiver(uplink), axis=-1) == pytest.approx(1)


def gains(quantity, **keys):
    scenario = Scenario(**{"tx_antennas": TX, "rx_antennas": RX, "users": USERS} | keys)
    return sample(quantity, scenario, np.random.default_rng(1), COUNT)


@pytest.mark.parametrize(
    ("quantity", "precoder", "shape"),
    [("downlink", "zf-sin", 5), ("downlink", "zf", 13), ("uplink", "zf", 5), ("terminal-to-bs", "zf", 1)],
)
def test_the_exact_laws_of_assumptions_2_and_4(quantity, precoder, shape):
    assert stats.kstest(gains(quantity, precoder=precoder), stats.gamma(shape).cdf).pvalue > 1e-4


@pytest.mark.parametrize("quantity", ["bs-to-terminal", "bs-to-bs"])
def test_the_interferers_gamma_law_has_the_right_mean_but_is_not_exact(quantity):
    values = gains(quantity)
    assert_mean(values, USERS)
    gap = stats.kstest(values, stats.gamma(USERS).cdf).statistic
    assert gap == pytest.approx(0.06, abs=0.005 + stats.kstwo.isf(1e-4, COUNT))
    assert gap > stats.kstwo.isf(1e-4, COUNT)


@pytest.mark.parametrize("rician_k", [1, 10])
def test_remark_3_has_the_right_mean_and_a_gap_of_at_most_a_tenth(rician_k):
    values, (shape, scale) = gains("bs-si", rician_k=rician_k), closed_forms.bs_si_gamma(USERS, rician_k)
    assert_mean(values, shape * scale)
    assert stats.kstest(values, stats.gamma(shape, scale=scale).cdf).statistic < 0.1 + stats.kstwo.isf(
        1e-4, COUNT
    )


def test_impossible_matrices_are_refused():
    with pytest.raises(InputError, match=r"N_t >= N_r \+ U"):
        bf.zf_sin_precoder(np.eye(2, 4), np.eye(3, 4))
    with pytest.raises(InputError, match="linearly dependent"):
        bf.zf_precoder(np.ones((2, 4)))
    with pytest.raises(InputError, match="finite"):
        bf.zf_receiver([[np.nan]])
