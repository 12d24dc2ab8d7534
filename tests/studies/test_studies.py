import json
import math

import numpy as np
import pytest
from helpers import REFERENCES

import fdrepro
from fdrepro import InputError, Scenario, analyse, optimise_antennas, optimise_powers, solve, sweep
from fdrepro.studies import crossings
from fdrepro.studies.roots import Roots

FIG2 = Scenario(tx_antennas=350, rician_k=1, users=1)


def test_a_sweep_keeps_its_order_and_gives_arrays():
    result = sweep(Scenario(), {"duplex": ["half", "full"], "users": np.array([4, 1, 2])}, trials=200)
    assert result.axes["users"].tolist() == [4, 1, 2]
    assert result.mc["uplink"].shape == result.mc_stderr["downlink"].shape == (2, 3)
    assert result.analytic["uplink"][:, 0] == pytest.approx(
        [REFERENCES[2]["uplink"], REFERENCES[0]["uplink"]]
    )


def test_a_sweep_warns_of_its_nans_and_refuses_a_sweep_of_nothing_else():
    with pytest.warns(UserWarning, match="1 of the 3 points"):
        result = sweep(Scenario(), {"path_loss_exponent": "2:1:4"}, "sum")
    assert np.isnan(result.analytic["sum"]).tolist() == [True, False, False]
    with pytest.raises(InputError, match="every point"):
        sweep(Scenario(), {"users": [60]})


def test_the_break_even_of_fig_2(cli):
    assert solve(FIG2, "si_attenuation_db").crossings.round(1).tolist() == [-80.3]
    keys = "--set tx_antennas=350 --set rician_k=1 --set users"
    assert (
        "crosses 1 at si_attenuation_db = -80.2" in cli(f"solve si_attenuation_db=-40:-140 {keys}=1").stdout
    )
    assert "never crosses 1" in cli(f"solve si_attenuation_db --model consistent {keys}=10").stdout


def test_two_crossings_closer_than_the_scan_are_both_found():
    betas = np.linspace(3.2, 3.7, 101)
    rates = sweep(Scenario(), {"path_loss_exponent": betas}, "downlink").analytic["downlink"]
    assert 0 < rates.argmax() < 100
    first, second = solve(Scenario(), "path_loss_exponent", "downlink", rates.max() - 1e-5).crossings
    assert first < betas[rates.argmax()] < second
    for beta in (first, second):
        assert analyse(Scenario(path_loss_exponent=beta)).downlink == pytest.approx(
            rates.max() - 1e-5, abs=1e-8
        )


def test_a_count_crosses_at_a_whole_number_within_its_possible_range():
    found = solve(Scenario(), "rx_antennas", "uplink", 2.5)
    (count,) = found.crossings
    assert found.between == (4, 146)
    assert (
        analyse(Scenario(rx_antennas=count - 1)).uplink < 2.5 <= analyse(Scenario(rx_antennas=count)).uplink
    )


@pytest.mark.parametrize(
    ("keys", "key", "between", "possible"),
    [
        ({"rx_antennas": 6000}, "tx_antennas", (1, 20_000), (6004, 20_000)),
        ({"rx_antennas": 6000, "duplex": "half"}, "tx_antennas", (1, 20_000), (6004, 20_000)),
        ({"users": 1024, "rx_antennas": 1024, "tx_antennas": 2050}, "rx_antennas", (1, 10**6), (1024, 1026)),
        (
            {"model": "network", "pilot_reuse": 5000, "coherence_symbols": 10**5},
            "coherence_symbols",
            (2, 10**9),
            (20_001, 10**9),
        ),
        ({"model": "network", "terminal_duplex": "half"}, "pilot_reuse", (0, 10**5), (1, 24)),
        ({}, "users", (0, 5000), (1, 50)),
        ({}, "path_loss_exponent", (2, 20), (2.1, 12)),
        ({"model": "network"}, "compensation", (-1, 2), (0.01, 1)),
        ({}, "edge_percent", (0, 100), (0.1, 99.9)),
        ({}, "rician_k", (-5, 5), (0, 5)),
    ],
)
@pytest.mark.filterwarnings("ignore:.*so the search covers only", "ignore::fdrepro.AccuracyWarning")
def test_a_search_keeps_to_the_possible_part_of_its_range(monkeypatch, keys, key, between, possible):
    """The ends follow from the rules that `fdrepro params` prints. The search itself is left out."""
    for search in ("exact_roots", "noisy_roots"):
        monkeypatch.setattr(crossings, search, lambda _, __, scan, *rest: Roots([], [], {scan[0]: 0}))
    assert (
        solve(
            Scenario(**{"tx_antennas": 10**6 if key == "tx_antennas" else 150} | keys), key, between=between
        ).between
        == possible
    )


def test_a_crossing_behind_thousands_of_impossible_counts(cli):
    """`slow_rates` gives downlinks of 5.99842 and 6.00001 at 6797 and 6798 antennas."""
    printed = cli(
        "solve tx_antennas=1:20000 --set rx_antennas=6000 --metric downlink --value 6 --model paper"
    )
    assert "at tx_antennas = 6798 " in printed.stdout and "from 6004 to 20000" in printed.stdout


def test_a_range_beyond_a_keys_own_gets_a_warning_or_if_wholly_so_a_refusal():
    with pytest.warns(UserWarning, match="covers only 140 to 150"), pytest.warns(fdrepro.AccuracyWarning):
        best = optimise_powers(Scenario(), bs_power_dbm=(140, 200), mt_max_power_dbm=(23, 23))
    assert best.axes["bs_power_dbm"][-1] == 150
    with pytest.raises(InputError, match="must be above 2"):
        solve(Scenario(), "path_loss_exponent", between=(1, 2))
    with pytest.raises(InputError, match="users: must be at most"):
        solve(Scenario(), "users", between=(60, 70))


def test_weights_apply_to_a_throughput_and_not_to_a_gain():
    rates, cell = (optimise_antennas(Scenario(), 20, metric=m, weights=(1, 2)) for m in (None, "throughput"))
    assert cell.scenario == rates.scenario and cell.objective.endswith("2 x uplink (Mbit/s)")
    assert cell.value == pytest.approx(4 * 20 * (cell.downlink + 2 * cell.uplink))
    with pytest.raises(InputError, match="takes no weights"):
        optimise_antennas(Scenario(), 20, metric="gain", weights=(1, 2))


def test_antennas_that_half_duplex_pools_have_no_best_split():
    pooled = Scenario(duplex="half", half_duplex_antennas="all")
    with pytest.raises(InputError, match="all splits are equally good"):
        optimise_antennas(pooled, 14)
    assert optimise_antennas(pooled, 14, metric="gain").scenario.rx_antennas in (4, 5)


def test_a_unit_after_a_search_range_is_for_both_ends():
    assert solve(Scenario(), "bs_power_dbm", between=("1", "10 W")).between == (30, 40)


def test_a_flat_metric_never_crosses_its_own_value():
    quiet = Scenario(duplex="half", noise_density_dbm_hz=-math.inf)
    assert not solve(quiet, "bs_density_per_km2", "downlink", analyse(quiet).downlink).crossings.size


@pytest.mark.parametrize(
    ("scenario", "metric", "most"),
    [
        (Scenario(), "sum", 148),
        (Scenario(precoder="zf", model="consistent"), "gain", 296),
        (Scenario(), "uplink", 148),
    ],
)
def test_the_antenna_split_against_every_split(scenario, metric, most):
    def value(rx):
        return sweep(scenario.replace(tx_antennas=300 - rx, rx_antennas=rx), {"users": [4]}, metric).analytic[
            metric
        ][0]

    expected = max(range(4, most + 1), key=value)
    best = optimise_antennas(scenario, 300, metric=metric)
    assert (best.scenario.tx_antennas, best.scenario.rx_antennas) == (300 - expected, expected)
    assert best.on_bounds.get("rx_antennas") == {4: "lower", most: "upper"}.get(expected)


@pytest.mark.parametrize("model", ["paper", "consistent"])
def test_the_powers_against_a_grid(model):
    grid = sweep(Scenario(model=model), {"bs_power_dbm": "10:1:43", "mt_max_power_dbm": "0:1:23"})
    for weight in (0, 1, 2, 5):
        values = grid.analytic["downlink"] + weight * grid.analytic["uplink"]
        down, up = np.unravel_index(values.argmax(), values.shape)
        best = optimise_powers(Scenario(model=model), weights=(1, weight))
        assert best.value >= values.max() - 1e-9
        assert (best.scenario.bs_power_dbm, best.scenario.mt_max_power_dbm) == pytest.approx(
            (10 + down, up), abs=1
        )
        assert best.on_bounds.get("mt_max_power_dbm") == {0: "lower", 23: "upper"}.get(up)


def test_optimise_says_when_it_is_on_a_bound(cli):
    assert "upper bound of bs_power_dbm" in cli("optimise powers --uplink-weight 0").stdout
    result = json.loads(cli("optimise antennas --total 30 --set users=10 --json").stdout)
    assert (result["tx_antennas"], result["rx_antennas"]) == (20, 10)
    assert result["on_bounds"]


def test_point_gives_any_metric_at_one_scenario():
    full, half = REFERENCES[0], REFERENCES[2]
    result = fdrepro.point(Scenario(), "uplink_gain", trials=None)
    assert result.analytic == {"uplink_gain": pytest.approx(2 * full["uplink"] / half["uplink"], rel=1e-6)}
    assert (result.mc, result.shares, result.model) == ({}, {}, "paper")


def test_values_as_numpy_gives_them():
    over = {
        "compensation": np.arange(0.2, 1.01, 0.1),
        "tx_antennas": np.geomspace(64, 512, 4),
        "users": np.array(2),
    }
    result = sweep(Scenario(), over, "sum")
    assert result.axes["tx_antennas"].tolist() == [64, 128, 256, 512]
    assert result.analytic["sum"].shape == (9, 4, 1) and np.isfinite(result.analytic["sum"]).all()


def test_searches_take_coverage_and_edge_metrics():
    """The threshold at which 95 % are covered is the SINR of the 5 % edge rate."""
    (threshold,) = solve(Scenario(), "sinr_threshold_db", "uplink_coverage", 0.95).crossings
    (percent,) = solve(
        Scenario(), "edge_percent", "uplink_edge", math.log2(1 + 10 ** (threshold / 10))
    ).crossings
    assert percent == pytest.approx(5, rel=1e-3)


def test_american_spellings():
    assert (fdrepro.analyze, fdrepro.optimize_antennas) == (analyse, optimise_antennas)
    assert fdrepro.optimize_powers is optimise_powers


def test_a_sweeps_table_is_that_of_the_same_figure(tmp_path):
    over, metrics = {"tx_antennas": [50, 100], "duplex": ["half", "full"]}, ["uplink", "sum", "downlink"]
    entry = {"sweep": over, "metrics": metrics, "scenario": {"model": "paper"}}
    (tmp_path / "f.yaml").write_text(json.dumps({"figures": {"a": entry}}))
    with pytest.warns(UserWarning, match="impossible|twice as good"):
        ours = sweep(Scenario(), over, metrics).table
        figures = fdrepro.figure("a", tmp_path / "f.yaml", no_mc=True).table
    assert list(ours) == list(figures)
    for name, column in figures.items():
        np.testing.assert_array_equal(ours[name], column)


@pytest.mark.parametrize(
    ("model", "more"),
    [("network", {}), ("paper", {"radius_km": 9}), ("paper", {"power_rule": lambda d, h: 0.1})],
)
def test_a_sweep_that_needs_a_simulation_has_the_default_trials(model, more):
    scenario = Scenario(model=model, users=1)
    expected = fdrepro.simulate(scenario, **more).uplink
    assert sweep(scenario, {"users": 1}, "uplink", **more).table["mc"] == pytest.approx([expected], rel=1e-9)


@pytest.mark.parametrize(
    ("metric", "text", "value"),
    [("uplink", "2 bit/s/Hz", 2), ("gain", "1.2 ratio", 1.2), ("uplink_coverage", "50 %", 0.5)],
)
def test_the_value_to_cross_takes_the_metrics_unit(metric, text, value):
    assert solve(Scenario(), "users", metric, text, "1 to 2").value == value
