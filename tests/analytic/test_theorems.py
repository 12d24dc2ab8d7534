import json
import math

import pytest
from helpers import DATA, REFERENCES, SIGMAS, SISO
from random_scenarios import random_scenario
from slow_quadrature import slow_rates

from fdrepro import AccuracyWarning, InputError, Scenario, analyse
from fdrepro.system.doubts import warn_if_unverified
from fdrepro.system.scenario import PARAMETERS

SIMULATED = json.loads((DATA / "reference_beyond.json").read_text())


def rates(scenario):
    result = analyse(scenario)
    return result.downlink, result.uplink


@pytest.mark.parametrize("reference", REFERENCES)
def test_reference_values(reference):
    expected = reference["downlink"], reference["uplink"]
    assert rates(Scenario(**reference["scenario"])) == pytest.approx(expected, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("seed", range(24))
def test_the_verified_range_against_brute_force(seed):
    scenario = random_scenario(seed)
    assert rates(scenario) == pytest.approx(slow_rates(scenario), rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("reference", [r for r in SIMULATED if r["scenario"].get("model") != "network"])
def test_separately_simulated_values(reference):
    result = analyse(Scenario(**reference["scenario"]))
    for link in ("downlink", "uplink"):
        value, stderr = reference[link]
        assert abs(getattr(result, link) - value) < SIGMAS * stderr


@pytest.mark.parametrize("model", ["paper", "consistent"])
@pytest.mark.parametrize(
    "keys",
    [
        {"path_loss_at_1m_db": 15.3, "path_loss_exponent": 3.76, "compensation": 0.8, "power_control": "sia"},
        {"bs_to_bs_loss_db": -10, "mt_to_mt_loss_db": 15},
        {  # Only the other cells of the same link are left, so the tails are at their longest.
            "bs_to_bs_loss_db": math.inf,
            "mt_to_mt_loss_db": math.inf,
            "noise_density_dbm_hz": -math.inf,
            "si_attenuation_db": -math.inf,
            "path_loss_exponent": 6,
            "users": 1,
        },
    ],
)
def test_the_losses_against_brute_force(model, keys):
    scenario = Scenario(model=model, **keys)
    assert rates(scenario) == pytest.approx(slow_rates(scenario), rel=1e-6, abs=1e-9)


def test_the_published_rate_of_andrews_baccelli_and_ganti():
    """The value is from IEEE Trans. Commun. 59(11), 2011, eq. 17."""
    result = analyse(Scenario(**SISO, duplex="half", noise_density_dbm_hz=-math.inf))
    assert round(result.downlink * math.log(2), 2) == 1.49


@pytest.mark.parametrize("model", ["paper", "consistent"])
@pytest.mark.parametrize(("key", "tiny"), [("si_attenuation_db", -300), ("noise_density_dbm_hz", -220)])
def test_minus_infinity_is_the_limit(model, key, tiny):
    scenario = Scenario(model=model, precoder="zf", bandwidth_mhz=0.001)
    assert rates(scenario.replace(**{key: -math.inf})) == pytest.approx(
        rates(scenario.replace(**{key: tiny})), rel=1e-6
    )


def test_sia_is_fractional_in_half_duplex():
    half = Scenario(duplex="half", si_attenuation_db=-40)
    assert rates(half.replace(power_control="sia")) == rates(half)


def test_it_says_when_it_leaves_the_verified_range():
    with pytest.warns(AccuracyWarning, match="path_loss_exponent = 2.05 .verified: 2.1 to 6"):
        analyse(Scenario(path_loss_exponent=2.05))


@pytest.mark.parametrize(
    ("key", "other"), [("sinr_threshold_db", "edge_percent"), ("edge_percent", "sinr_threshold_db")]
)
def test_the_threshold_and_the_percentile_warn_only_where_they_matter(key, other):
    scenario = Scenario(sinr_threshold_db=200, edge_percent=0.01)
    assert rates(scenario) == rates(Scenario())
    with pytest.warns(AccuracyWarning, match=key) as caught:
        warn_if_unverified([scenario], PARAMETERS[key].statistics)
    assert other not in str(caught[0].message)


@pytest.mark.parametrize("model", ["paper", "consistent"])
def test_a_result_names_its_model(model):
    assert analyse(Scenario(model=model)).model == model


def test_the_network_has_no_analytic_form():
    with pytest.raises(InputError, match="network has no analytic form"):
        analyse(Scenario(model="network"))
