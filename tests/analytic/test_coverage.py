import json
import math

import numpy as np
import pytest
from coverage_accuracy import LINKS, drowned_in_noise, exact_shares, mean_rate_share, without_noise
from exact_coverage import interference_limited, noise_limited
from helpers import DATA, SIGMAS, SISO
from random_scenarios import random_scenario
from scipy import special

from fdrepro import InputError, Scenario
from fdrepro.analytic import transforms
from fdrepro.analytic.coverage import COVERAGE_ERROR, coverage, edge_rates
from fdrepro.analytic.quadrature import adaptive_integrals
from fdrepro.analytic.sinr_laws import Inversion
from fdrepro.errors import RunError

MODELS = ("paper", "consistent")
SIMULATED = json.loads((DATA / "reference_beyond.json").read_text())


@pytest.mark.parametrize("model", MODELS)
def test_the_published_values_of_keeler(model):
    """They come from his kcoverage scripts, and have six decimals."""
    scenario = Scenario(**SISO, model=model, duplex="half", noise_density_dbm_hz=-math.inf)
    expected = [0.911699, 0.560099, 0.200050, 0.063649]
    assert coverage(scenario, "downlink", [-10, 0, 10, 20]) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("reference", [r for r in SIMULATED if r["scenario"].get("model") != "network"])
def test_separately_simulated_values(reference, link):
    scenario = Scenario(**reference["scenario"])
    results = {
        "coverage": coverage(scenario, link, [scenario.sinr_threshold_db]),
        "edge": edge_rates(scenario, link, [scenario.edge_percent]),
    }
    for name, (result,) in results.items():
        value, stderr = reference[f"{link}_{name}"]
        assert abs(result - value) < SIGMAS * stderr


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize(
    "scenario",
    [
        *map(random_scenario, (0, 3, 6, 9)),
        Scenario(power_control="sia", si_attenuation_db=-60, rician_k=100, path_loss_exponent=2.1),
        Scenario(**SISO, model="consistent", power_control="sia", si_attenuation_db=-80, rician_k=3),
    ],
)
def test_coverage_integrates_to_the_mean_rate(scenario, link):
    assert mean_rate_share(scenario, link) < 1


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize(
    ("antennas", "users", "beta", "extra_loss"),
    [(4096, 64, 2.1, math.inf), (1000, 64, 6, math.inf), (200, 1, 6, math.inf), (9, 3, 3, 5)],
)
def test_interference_alone_against_its_exact_series(model, link, antennas, users, beta, extra_loss):
    sizes = {"tx_antennas": antennas, "rx_antennas": antennas, "users": users, "precoder": "zf"}
    losses = {"bs_to_bs_loss_db": extra_loss, "mt_to_mt_loss_db": 2 * extra_loss}
    scenario = without_noise(Scenario(model=model, path_loss_exponent=beta, **sizes, **losses))
    assert max(exact_shares(scenario, link, interference_limited)) < 1


@pytest.mark.parametrize(
    ("link", "keys"),
    [
        # Full compensation leaves the SINR nearly constant.
        ("uplink", {"path_loss_exponent": 2.1, "si_attenuation_db": -400}),
        # The SI limit sets the power of some terminals, and the SINR of the others is nearly constant.
        ("uplink", {"path_loss_exponent": 2.1, "si_limit_db": -30, "p0_dbm": -100, "rx_antennas": 300}),
        # The SI is pinned at its limit, far above the noise.
        ("downlink", {"path_loss_exponent": 6, "si_limit_db": 20, "mt_max_power_dbm": 120, "rician_k": 100}),
    ],
)
def test_a_nearly_constant_sinr_against_direct_integration(link, keys):
    large = Scenario(tx_antennas=4096, rx_antennas=2048, si_attenuation_db=0, mt_max_power_dbm=60)
    assert max(exact_shares(drowned_in_noise(large, **keys), link, noise_limited, (0.1, 50))) < 1


@pytest.mark.parametrize("order", [1, 2, 29, 30, 31, 47, 300, 4096])
def test_the_inversion_of_a_constant_is_the_gamma_law(order):
    inversion = Inversion(order)
    bounds = np.linspace(0, 4 * order + 20, 2000)
    inverted = inversion.coverage(np.exp(-np.outer(bounds, inversion.rays)))
    assert inverted == pytest.approx(special.gammaincc(order, bounds), abs=1e-7)


def test_a_step_cannot_hide_at_the_end_of_a_panel():
    steps = np.array([0.001, 0.4999, 0.999])
    edges = np.tile([0.0, 1.0], (3, 1))
    assert adaptive_integrals(lambda owners, x: 1.0 * (x < steps[owners, None]), edges, 1) == pytest.approx(
        steps, abs=1e-6
    )


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("link", LINKS)
def test_coverage_falls_from_one_to_zero_whatever_else_is_asked(model, link):
    scenario = Scenario(model=model, power_control="sia", si_attenuation_db=-80, rx_antennas=9)
    thresholds = np.random.default_rng(0).permutation([*range(-200, 301, 10), 0])
    values = coverage(scenario, link, thresholds)
    falling = values[np.argsort(thresholds)]
    assert 1 >= falling[0] > 1 - COVERAGE_ERROR
    assert 0 <= falling[-1] < COVERAGE_ERROR
    assert (np.diff(falling) <= 0).all()
    alone = [coverage(scenario, link, [threshold])[0] for threshold in thresholds[:6]]
    assert alone == pytest.approx(values[:6], abs=1e-7)


def test_a_flat_curve_does_not_rise_in_its_last_digits():
    values = coverage(Scenario(duplex="half"), "downlink", np.linspace(-60, -20, 41))
    assert values.max() <= 1
    assert (np.diff(values) <= 0).all()


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("function", [coverage, edge_rates])
def test_a_value_that_is_not_finite_is_an_error(monkeypatch, model, function):
    monkeypatch.setattr(transforms, "rician_mgf", lambda x, _: x * math.nan)
    with pytest.raises(RunError, match="downlink coverage"):
        function(Scenario(model=model), "downlink", [5])


def test_the_network_and_an_unknown_link_are_refused():
    with pytest.raises(InputError, match="network has no analytic form"):
        coverage(Scenario(model="network"), "uplink", [0])
    with pytest.raises(InputError, match="sidelink"):
        edge_rates(Scenario(), "sidelink", [5])
