"""Coverage, edge rates and shares, as the simulation gives them."""

import math

import numpy as np
import pytest
from helpers import (
    BEYOND_THE_PAPER,
    LINK_METRICS,
    SIGMAS,
    SISO,
    assert_mean,
    assert_standard_normal,
    scores,
    simulated_point,
)
from scipy import special

from fdrepro import AccuracyWarning, InputError, RunError, Scenario, point, samples, sweep
from fdrepro.evaluation.measuring import simulation
from fdrepro.montecarlo.network.tuned import TunedSimulator
from fdrepro.montecarlo.tallies import _edge_rate
from fdrepro.system.metrics import DISTURBANCES, Measure
from fdrepro.system.sampling import Sampling


@pytest.mark.parametrize("reference", BEYOND_THE_PAPER, ids=lambda r: str(r["scenario"]))
def test_reference_values(reference):
    scenario = Scenario(**reference["scenario"])
    result = point(scenario, LINK_METRICS, trials=30_000)
    assert not result.verdict.failed
    for name in LINK_METRICS:
        value, stderr = reference[name]
        # The references have Gamma gains where the network has real beams.
        allowance = (0.02 if "_" in name else 0.01) * value * (scenario.model == "network")
        assert abs(result.mc[name] - value) < SIGMAS * math.hypot(stderr, result.mc_stderr[name]) + allowance


def test_the_errors_are_honest():
    scenario, metrics = Scenario(users=2, edge_percent=10), [*LINK_METRICS[2:], "downlink_edge_gain"]
    truth = point(scenario, metrics, trials=None).analytic
    results = [simulated_point(scenario, metrics, 2048, seed) for seed in range(100)]
    for values in scores(results, truth).values():
        assert_standard_normal(values)


@pytest.mark.parametrize(
    ("share", "replicates", "size"), [(0.01, 64, 40), (0.5, 8, 500)], ids=["low rate", "few replicates"]
)
def test_an_edge_rate_misses_by_one_standard_error(share, replicates, size):
    # The SINR is the squared odds of a uniform draw. Its lower tail is that of a link with beta = 4.
    log_odds = special.logit(share) + np.linspace(-3, 3, 121)
    chances = np.diff(special.expit(log_odds), prepend=0, append=1)
    truth, rng = math.log2(1 + (share / (1 - share)) ** 2), np.random.default_rng(0)
    squares = []
    for _ in range(1500):
        above = size - np.cumsum(rng.multinomial(size, chances, replicates), axis=1)[:, :-1]
        edge = _edge_rate(2 * log_odds, above, np.full(replicates, size), share, replicates * size).estimate()
        squares.append(((edge.value - truth) / edge.stderr) ** 2)
    assert_mean(squares, 1)


def test_the_gain_of_two_nearly_equal_edge_rates_raises_no_alarm():
    # BS-to-BS interference pushes about one trial below the percentile, and in many runs none.
    scenario = Scenario(bs_to_bs_loss_db=60)
    for seed in range(5):
        assert point(scenario, "uplink_edge_gain", trials=2000, seed=seed).verdict.status == "agree"


def test_an_unknown_statistic_is_refused():
    work = simulation([Measure(Scenario(), "downlink", "median")], Sampling(100))
    with pytest.raises(ValueError, match="no statistic named 'median'"):
        work.finish([task.run() for task in work.tasks])


def test_a_percentile_of_many_blocks_is_that_of_all_their_trials():
    result = point(Scenario(**SISO, duplex="half", edge_percent=0.5), "downlink_edge", trials=400_000)
    assert result.verdict.status == "agree"
    assert result.mc_stderr["downlink_edge"] < 0.02 * result.mc["downlink_edge"]


def test_a_nearly_constant_sinr_has_a_sharp_percentile():
    keys = {"duplex": "half", "rx_antennas": 4000, "users": 1, "mt_max_power_dbm": 60, "p0_dbm": -130}
    result = point(Scenario(model="consistent", **keys), "uplink_edge")
    assert result.verdict.status == "agree"
    assert 0 < result.mc_stderr["uplink_edge"] < 0.002 * result.mc["uplink_edge"]


def test_a_coverage_of_zero_or_one_has_an_error_and_raises_no_alarm():
    for threshold, seen in ((-10, 1), (2, 1), (150, 0)):
        scenario = Scenario(model="consistent", duplex="half", sinr_threshold_db=threshold)
        metric = "downlink_coverage" if seen else "uplink_coverage"
        result = point(scenario, metric, trials=500)
        assert result.mc[metric] == pytest.approx(seen, abs=1e-9)
        assert result.mc_stderr[metric] >= 1 / 500
        assert result.verdict.status == "agree"


def test_a_sweep_over_thresholds_is_one_simulation_and_never_rises(monkeypatch):
    calls, received = [], TunedSimulator.received
    monkeypatch.setattr(TunedSimulator, "received", lambda *args: calls.append(args) or received(*args))
    result = sweep(
        Scenario(model="network"), {"sinr_threshold_db": "-60:2:60"}, "uplink_coverage", trials=1024
    )
    coverage = result.mc["uplink_coverage"]
    assert len(calls) == 1
    assert coverage[0] <= 1 and coverage[-1] >= 0 and (np.diff(coverage) <= 0).all()


def test_the_result_of_a_task_does_not_grow_with_the_trials():
    def numbers_kept(trials):
        work = simulation([Measure(Scenario(duplex="half"), "downlink", "edge", 5)], Sampling(trials))
        return len(work.tasks), work.tasks[-1].run().size

    tasks, size = numbers_kept(30_000_000)
    assert tasks <= 32 and size <= numbers_kept(10_000)[1]


def test_too_few_trials_for_a_percentile_get_a_warning():
    with pytest.warns(AccuracyWarning, match="only about 5 of the 100 trials"):
        point(Scenario(model="network"), "uplink_edge", trials=100)


def test_silent_terminals_have_an_edge_rate_of_zero_and_no_edge_gain():
    def truncated(distance, _):
        return np.where(distance < 500, 0.1, 0)

    assert point(Scenario(), "uplink_edge", power_rule=truncated).mc["uplink_edge"] == 0
    with pytest.raises(RunError, match="half-duplex edge rate is zero"):
        point(Scenario(), "uplink_edge_gain", power_rule=truncated)


@pytest.mark.parametrize("model", ["paper", "consistent", "network"])
def test_samples_are_equally_likely_and_give_the_shares(model):
    keys = {"average_over": "users"} if model == "network" else {}
    scenario = Scenario(model=model, precoder="zf", si_attenuation_db=-110, **keys)
    drawn, result = samples(scenario, 8000), point(scenario, ["downlink", "uplink"], trials=20_000)
    for name in ("downlink", "uplink"):
        link = getattr(drawn, name)
        total = sum(getattr(link, part) for part in DISTURBANCES)
        assert link.sinr == pytest.approx(link.signal / total)
        assert link.noise == pytest.approx(2e-12, rel=1e-9, abs=0)
        expected = {"rate": result.mc[name], **result.shares[name]}
        values = {"rate": np.log2(1 + link.sinr), **{p: getattr(link, p) / total for p in DISTURBANCES}}
        for key, value in values.items():
            by_layout = value.reshape(-1, 16).mean(axis=1)
            # The simulation's own error is at most that of the samples.
            assert abs(value.mean() - expected[key]) < SIGMAS * by_layout.std() * math.sqrt(
                2 / len(by_layout)
            )
        assert sum(result.shares[name].values()) == pytest.approx(1)


def test_samples_state_their_limit():
    with pytest.raises(InputError, match="at most 10,000,000"):
        samples(Scenario(), 10_000_001)


def test_a_gain_without_a_value_leaves_the_rest_of_a_sweep():
    def truncated(distance, _):
        return np.where(distance < 500, 0.1, 0)

    over = {"bs_density_per_km2": [1, 100]}  # 46 % of the terminals are silent, and then none
    with pytest.warns(UserWarning, match="1 of the 2 values are left blank: the half-duplex edge"):
        gains = sweep(Scenario(), over, "uplink_edge_gain", trials=2000, power_rule=truncated).mc
    assert np.isnan(gains["uplink_edge_gain"]).tolist() == [True, False]
