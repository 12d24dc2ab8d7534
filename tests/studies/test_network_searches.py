"""`solve` and `optimise` on simulated values."""

import json

import numpy as np
import pytest
from helpers import SIGMAS, assert_errors_match_spread, assert_standard_normal

from fdrepro import AccuracyWarning, Scenario, optimise_antennas, optimise_powers, point, solve, sweep
from fdrepro.montecarlo.engine import simulator_of
from fdrepro.montecarlo.estimates import Estimate
from fdrepro.studies import crossings
from fdrepro.studies.roots import noisy_roots

NETWORK = Scenario(model="network")
SCAN = np.linspace(0, 1, 17).tolist()


def noisy(function, stderr, seed=0):
    rng = np.random.default_rng(seed)
    return lambda points: [Estimate(function(x) + stderr * rng.normal(), stderr, 40) for x in points]


@pytest.mark.parametrize("metric", ["gain", "downlink_coverage"])
def test_a_crossings_error_is_honest(monkeypatch, metric):
    """The simulated search runs on `paper`, whose true crossing is known."""
    question = Scenario(), "si_attenuation_db", metric, 1 if metric == "gain" else 0.5, (-120, -60)
    (truth,) = solve(*question).crossings
    monkeypatch.setattr(crossings, "has_analysis", lambda keys: False)
    found = [solve(*question, trials=1024, seed=seed) for seed in range(60)]
    assert_standard_normal([(f.crossings.item() - truth) / f.crossings_stderr.item() for f in found])


def test_the_break_even_of_the_network(cli):
    found = json.loads(cli("solve si_attenuation_db --model network --json").stdout)
    (crossing,), (stderr,) = found["crossings"], found["crossings_stderr"]
    assert found["model"] == "network" and 0 < stderr < 0.3
    there = point(NETWORK.replace(si_attenuation_db=crossing), "gain", seed=1)
    assert abs(there.mc["gain"] - 1) < SIGMAS * np.sqrt(2) * there.mc_stderr["gain"]


@pytest.mark.filterwarnings("ignore::fdrepro.AccuracyWarning")
def test_noise_never_makes_three_crossings_of_one():
    for seed in range(200):
        assert len(noisy_roots(noisy(lambda x: x - 0.4, 0.05, seed), 0, SCAN, False).roots) == 1


def test_two_crossings_between_two_points_of_the_scan_are_found():
    found = noisy_roots(noisy(lambda x: 0.0004 - (x - 0.53) ** 2, 1e-6), 0, SCAN, False)
    assert found.roots == pytest.approx([0.51, 0.55], abs=1e-3)


def test_a_range_narrower_than_the_noise_keeps_its_crossing():
    with pytest.warns(AccuracyWarning, match="between 0 and 1 .* may cross it there"):
        found = noisy_roots(lambda xs: [Estimate(x - 0.3, 1, 40) for x in xs], 0, SCAN, False)
    assert (found.roots, found.stderrs) == (pytest.approx([0.3]), pytest.approx([1]))
    assert found.is_undecided


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("curve", "crossings"),
    [
        pytest.param(lambda x: min(0.01, 0.7 - x), [], id="level at the low end"),
        pytest.param(lambda x: min(0.01, x - 0.3), [], id="level at the high end"),
        pytest.param(lambda x: min(0.01, abs(x - 0.5) - 0.2), [], id="level at both ends"),
        pytest.param(lambda x: x - 0.98, [0.98], id="the range ends just after it"),
        pytest.param(lambda x: 0.02 - x, [0.02], id="the range starts just before it"),
    ],
)
def test_a_crossing_with_one_side_within_the_noise_is_undecided(curve, crossings, sign):
    with pytest.warns(AccuracyWarning, match="may cross it there"):
        found = noisy_roots(lambda xs: [Estimate(sign * curve(x), 0.01, 40) for x in xs], 0, SCAN, False)
    assert found.roots == pytest.approx(crossings) and found.is_undecided == bool(crossings)


def test_a_gain_that_is_nowhere_clearly_above_one_has_no_crossing(cli):
    result = cli("solve si_attenuation_db --model network --set users=8 --trials 1000")
    assert "may cross it there" in result.stderr
    assert "+/-" not in result.stdout


@pytest.mark.filterwarnings("error")
def test_a_crossing_between_two_clear_sides_is_decided():
    found = noisy_roots(lambda xs: [Estimate(min(0.04, x - 0.3), 0.01, 40) for x in xs], 0, SCAN, False)
    assert not found.is_undecided and found.roots == pytest.approx([0.3])


@pytest.mark.parametrize(("root", "verb"), [(-98, "may cross"), (-80, "crosses")])
def test_solve_prints_an_undecided_crossing_as_a_possibility(cli, monkeypatch, root, verb):
    def search(_, *question):
        return noisy_roots(lambda xs: [Estimate(1 + (root - x) / 100, 0.01, 40) for x in xs], *question)

    monkeypatch.setattr(crossings, "noisy_roots", search)
    result = cli("solve si_attenuation_db=-100:-40 --model network")
    assert f"gain {verb} 1 at" in result.stdout
    assert ("may cross it there" in result.stderr) == (verb == "may cross")


def test_a_metric_that_stays_within_its_errors_of_the_value_gets_a_warning():
    with pytest.warns(AccuracyWarning, match="may cross it there"):
        assert not noisy_roots(lambda xs: [Estimate(0.1 + x, 0.1, 40) for x in xs], 0, SCAN, False).roots


def test_a_count_crosses_at_the_first_whole_number_beyond():
    (count,) = solve(NETWORK, "rx_antennas", "uplink", 2, trials=1024).crossings
    before, at = sweep(NETWORK, {"rx_antennas": [count - 1, count]}, trials=1024).mc["uplink"]
    assert before < 2 <= at


def test_an_optimum_comes_from_fresh_draws_with_an_honest_error(monkeypatch):
    monkeypatch.setattr("fdrepro.montecarlo.network.layouts.WINDOW_CELLS", 40)
    hexagonal = NETWORK.replace(bs_layout="hexagonal", users=1)
    ranges = {"bs_power_dbm": (25, 40), "mt_max_power_dbm": (20, 20)}
    found = [optimise_powers(hexagonal, **ranges, trials=256, seed=seed) for seed in range(40)]
    assert_errors_match_spread([best.value for best in found], [best.value_stderr for best in found])
    best = found[0]
    assert best.value == pytest.approx(best.downlink + best.uplink)
    assert best.value != pytest.approx(point(best.scenario, "sum", trials=256).mc["sum"], rel=1e-6)


def test_the_antenna_split_against_every_split_on_the_same_draws():
    best = optimise_antennas(NETWORK, 70, trials=512)
    results = {
        rx: point(NETWORK.replace(tx_antennas=70 - rx, rx_antennas=rx), "sum", trials=512)
        for rx in range(8, 31)
    }
    top = max(results.values(), key=lambda result: result.mc["sum"])
    good = [rx for rx, result in results.items() if result.mc["sum"] >= top.mc["sum"] - top.mc_stderr["sum"]]
    assert results[best.scenario.rx_antennas] is top
    assert best.as_good["rx_antennas"] == (good[0], good[-1])
    assert best.as_good["tx_antennas"] == (70 - good[-1], 70 - good[0])


def test_optimise_says_what_it_maximised(cli):
    assert "downlink + 2 x uplink (bit/s/Hz)" in cli("optimise powers --uplink-weight 2").stdout
    printed = cli("optimise antennas --total 20 --metric uplink_edge --model network --trials 512").stdout
    assert all(words in printed for words in ("Model: network", "uplink_edge", "+/-", "As good"))


def test_a_leap_beside_a_plateau_within_the_noise_is_found():
    def steps(xs):
        return [Estimate(3 if x < 0.41 else -0.3 if x < 0.99 else -3, 0.1, 40) for x in xs]

    assert noisy_roots(steps, 0, SCAN, False).roots == pytest.approx([0.41], abs=1e-4)


@pytest.mark.filterwarnings("ignore::fdrepro.AccuracyWarning")
def test_every_round_of_a_search_has_one_simulator(monkeypatch, few_layouts):
    """The first point of this range, alone, would go to the tuned simulator."""
    simulators, simulate_all = set(), crossings.simulate_all

    def watched(formulas, sampling, runner):
        simulators.add(simulator_of(NETWORK, sampling.is_plain).NAME)
        return simulate_all(formulas, sampling, runner)

    monkeypatch.setattr(crossings, "simulate_all", watched)
    found = solve(NETWORK.replace(users=1), "shadowing_db", "downlink", 1, (0, 2), trials=16)
    assert simulators == {found._simulator} == {"plain"}
