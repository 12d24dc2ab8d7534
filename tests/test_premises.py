"""Shadowing, pilots and an imperfect null, as a user meets them."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from helpers import (
    AS_BUILT,
    COMPARISONS,
    SCHEMES,
    SIGMAS,
    SISO,
    WITHOUT_PREMISES,
    assert_mean,
    read_csv,
    simulated_point,
)
from scipy import special

import fdrepro
from fdrepro import AccuracyWarning, InputError, Scenario
from fdrepro.montecarlo.network.window import missed_share

NETWORK = Scenario(model="network")
ALL_THREE = NETWORK.replace(shadowing_db=8, pilot_reuse=3, si_null_depth_db=20)
BOTH_MODELS = pytest.mark.parametrize("model", ["paper", "consistent"])


@pytest.mark.parametrize(
    "reference",
    WITHOUT_PREMISES + AS_BUILT + SCHEMES + COMPARISONS[1:],
    ids=lambda r: ",".join(list(r["scenario"])[1:3]),
)
def test_the_reference_values(reference, request):
    """The references allow 1 % on a mean and 2 % on the others, beside the errors."""
    if reference in SCHEMES + COMPARISONS:  # every station forms matrices, and the others test the window
        request.getfixturevalue("half_window")
    expected = {name: pair for name, pair in reference.items() if name != "scenario"}
    result = simulated_point(Scenario(**reference["scenario"]), list(expected), 4096, 0)
    for name, (value, stderr) in expected.items():
        allowed = (
            SIGMAS * math.hypot(stderr, result.mc_stderr[name]) + (0.02 if "_" in name else 0.01) * value
        )
        assert abs(result.mc[name] - value) < allowed, name


@BOTH_MODELS
def test_shadows_are_a_denser_network_in_both_engines(model):
    """E[S^(1/2)] is 1.528294 at 8 dB, by quadrature of the log-normal law."""
    shadowed = Scenario(model=model, shadowing_db=8, bs_density_per_km2=1)
    denser = Scenario(model=model, bs_density_per_km2=1.528294)
    ours, theirs = (fdrepro.point(s, ["sum", "uplink_coverage"], trials=1024) for s in (shadowed, denser))
    assert ours.analytic == pytest.approx(theirs.analytic, rel=1e-6)
    assert ours.mc == pytest.approx(theirs.mc, rel=1e-5)


@pytest.mark.parametrize(("shadowing_db", "beta", "bs_power_dbm"), [(8, 4, 10), (10, 3, -20)])
def test_the_density_rule_agrees_with_shadows_that_are_really_drawn(shadowing_db, beta, bs_power_dbm):
    """The half-duplex downlink of one user is the same in all models. Noise makes the density matter."""
    clear = Scenario(duplex="half", users=1, path_loss_exponent=beta, bs_power_dbm=bs_power_dbm)
    shadowed = clear.replace(shadowing_db=shadowing_db)
    drawn = simulated_point(shadowed.replace(model="network"), ["downlink"], 4096, 0)
    gaps = [abs(drawn.mc["downlink"] - fdrepro.analyse(s).downlink) for s in (shadowed, clear)]
    assert gaps[0] < SIGMAS * drawn.mc_stderr["downlink"] < gaps[1] / 2


def test_keelers_coverage_holds_with_any_shadowing():
    """The values are from H. P. Keeler's kcoverage, for beta = 4 and no noise."""
    published = [0.911699, 0.560099, 0.200050, 0.063649]
    quiet = Scenario(**SISO, duplex="half", noise_density_dbm_hz="-inf", shadowing_db=8)
    over = {"sinr_threshold_db": [-10, 0, 10, 20]}
    assert fdrepro.sweep(quiet, over, "downlink_coverage").analytic["downlink_coverage"] == pytest.approx(
        published, abs=1e-5
    )
    drawn = fdrepro.sweep(quiet.replace(model="network"), over, "downlink_coverage", trials=4096)
    assert np.all(
        abs(drawn.mc["downlink_coverage"] - published) < SIGMAS * drawn.mc_stderr["downlink_coverage"]
    )


@BOTH_MODELS
def test_an_imperfect_null_is_plain_zf_with_a_weaker_rayleigh_si(model):
    leaky = Scenario(model=model, si_attenuation_db=-70, si_null_depth_db=20, rician_k=5)
    plain = Scenario(model=model, si_attenuation_db=-90, precoder="zf")
    metrics = ["uplink", "uplink_coverage"]
    result = fdrepro.point(leaky, metrics)
    assert result.analytic == pytest.approx(fdrepro.point(plain, metrics, trials=None).analytic, rel=1e-6)
    assert result.verdict.status == "agree"
    assert fdrepro.analyse(leaky).downlink == fdrepro.analyse(leaky.replace(si_null_depth_db="inf")).downlink


@pytest.mark.parametrize(
    "keys", [{"model": "paper"}, {"model": "network"}, {"model": "network", "pilot_reuse": 2}]
)
def test_the_null_leaks_its_share_of_the_power(keys):
    scenario = Scenario(**keys, si_attenuation_db=-70, si_null_depth_db=20, rician_k=5)
    assert_mean(fdrepro.samples(scenario, 512).uplink.self_interference, 1e-9)


def test_deep_fades_of_the_leak_are_weighted_back():
    """With one user, `simulate` draws deep fades of the SI too often, on purpose. `samples` never does."""
    leaky = NETWORK.replace(users=1, shadowing_db=8, si_null_depth_db=20, si_attenuation_db=-70)
    tilted, rates = fdrepro.simulate(leaky, 2048), np.log2(1 + fdrepro.samples(leaky, 512, 1).uplink.sinr)
    error = math.hypot(tilted.uplink_stderr, rates.reshape(32, 16).mean(axis=1).std() / math.sqrt(32))
    assert abs(tilted.uplink - rates.mean()) < SIGMAS * error < 0.3 * rates.mean()


def test_the_pilots_cost_every_rate_but_no_sinr():
    metrics = ["downlink", "uplink_edge", "uplink_coverage", "gain"]
    result = fdrepro.sweep(ALL_THREE, {"coherence_symbols": [16, 120]}, metrics, trials=512)
    for name, ratio in zip(metrics, (0.25 / 0.9, 0.25 / 0.9, 1, 1), strict=True):
        for short, long in (result.mc[name], result.mc_stderr[name]):
            assert short / long == pytest.approx(ratio)


def test_pilots_that_fill_the_block_are_impossible_and_other_models_refuse_them():
    with pytest.raises(InputError, match=r"pilot_reuse x users = 200 symbols.* coherence_symbols = 200"):
        NETWORK.replace(pilot_reuse=50, duplex="half")
    with pytest.warns(UserWarning, match="1 of the 3 points .* impossible"):
        rates = fdrepro.sweep(NETWORK, {"pilot_reuse": [49, 50, "inf"]}, trials=16).mc["uplink"]
    assert np.isnan(rates).tolist() == [False, True, False]
    for value in (0, 2.5, "-inf"):
        with pytest.raises(InputError, match="pilot_reuse"):
            NETWORK.replace(pilot_reuse=value)
    with pytest.raises(InputError, match="pilot_reuse: 3 needs the network model"):
        Scenario(pilot_reuse=3)
    with pytest.raises(InputError, match="radius_km: with shadowing_db"):
        fdrepro.simulate(Scenario(shadowing_db=8), radius_km=100)


@pytest.mark.parametrize("model", ["consistent", "network"])
def test_a_rule_sees_the_length_that_the_shadow_gives_the_link(model):
    """A rule that inverts that length makes every uplink arrive with one mean power."""
    scenario = Scenario(model=model, shadowing_db=8, path_loss_at_1m_db=10)
    drawn = fdrepro.samples(scenario, 256, power_rule=lambda distance, si_gain: 1e-11 * distance**4)
    logs = np.log(drawn.uplink.signal / 1e-12)
    assert_mean(logs, special.digamma(47))
    assert logs.std() < 0.2


def test_pilots_are_sent_with_the_power_of_half_duplex():
    """This rule silences every terminal in full duplex. The beams must not suffer from that."""
    scenario = ALL_THREE.replace(precoder="zf")
    silent, loud = (
        fdrepro.samples(s, 16, power_rule=lambda distance, si_gain: 0.1 * (si_gain == 0))
        for s in (scenario, scenario.replace(duplex="half"))
    )
    assert not silent.uplink.signal.any()
    assert silent.downlink.signal == pytest.approx(loud.downlink.signal, rel=1e-12, abs=0)


@pytest.mark.filterwarnings("ignore:.*rare trials")
@pytest.mark.parametrize("noise", [-170, -math.inf])
@pytest.mark.parametrize("reach", [0, 300, math.inf])
def test_silent_terminals_and_no_noise_give_no_nan(noise, reach):
    scenario = ALL_THREE.replace(noise_density_dbm_hz=noise)
    result = fdrepro.point(
        scenario,
        ["downlink", "uplink"],
        trials=16,
        power_rule=lambda distance, si_gain: 0.1 * (distance < reach),
    )
    shares = [share for link in result.shares.values() for share in link.values()]
    assert np.isfinite([*result.mc.values(), *result.mc_stderr.values(), *shares]).all()
    assert result.mc["downlink"] > 0


def test_the_share_of_strongest_stations_beyond_the_window():
    rng, spread = np.random.default_rng(0), math.log(10)
    areas = np.cumsum(rng.exponential(size=(1000, 1500)), axis=1)
    strongest = (spread * rng.normal(size=areas.shape) - 1.5 * np.log(areas)).argmax(axis=1)
    is_missed = areas[np.arange(1000), strongest] > 10
    assert_mean(is_missed, missed_share(Scenario(shadowing_db=10, path_loss_exponent=3), 10))


@pytest.mark.filterwarnings("ignore:outside the range")
@pytest.mark.parametrize("keys", [{"shadowing_db": 10, "path_loss_exponent": 2.5}, {"shadowing_db": 16}])
def test_a_window_that_cannot_be_trusted_gets_a_warning(keys):
    for simulate in (fdrepro.simulate, fdrepro.samples):
        with pytest.warns(AccuracyWarning, match="window cannot be trusted"):
            simulate(NETWORK.replace(**keys), 2)


def test_a_mean_that_rests_on_rare_trials_gets_a_warning():
    weak = NETWORK.replace(**SISO, shadowing_db=4, bs_power_dbm=-20, power_control="fixed")
    with pytest.warns(AccuracyWarning, match="mean downlink .* rare trials"):
        fdrepro.simulate(weak, 1024)


def test_solve_says_how_deep_a_null_is_needed(cli):
    setting = "--model network --trials 2048 --set si_attenuation_db=-80 --json"
    (depth,) = json.loads(cli(f"solve si_null_depth_db --metric uplink_gain {setting}").stdout)["crossings"]
    there = cli(f"point --metric uplink_gain --set si_null_depth_db={depth} {setting}")
    assert json.loads(there.stdout)["metrics"]["uplink_gain"]["mc"] == pytest.approx(1, abs=0.01)


def test_a_sweep_to_infinity_is_recorded_and_repeated_on_two_cores(cli):
    keys = "--set shadowing_db=8 --curves si_null_depth_db=20,inf --model network"
    cli(f"sweep pilot_reuse=3,inf {keys} --metric uplink --trials 16 --format dat --name first")
    assert [row["pilot_reuse"] for row in read_csv("outputs/first.csv")] == ["3", "inf"] * 2
    assert r"$\tau_c$ = 200" in json.loads(Path("outputs/first.json").read_text())["caption"]
    cli("rerun outputs/first.json --format dat --out again --jobs 2")
    assert Path("again/first.csv").read_bytes() == Path("outputs/first.csv").read_bytes()


def test_a_layout_names_a_key_that_it_does_not_show(cli):
    said = cli("layout --set shadowing_db=8 --set pilot_reuse=3 --format svg").stderr
    assert "pilot_reuse has no effect" in said and "shadowing_db" not in said
