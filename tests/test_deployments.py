"""The half-duplex baseline, half-duplex terminals, line of sight and throughput, as a user meets them."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from helpers import LINK_METRICS, REFERENCES, SIGMAS, simulated_point
from matplotlib.figure import Figure

import fdrepro
from fdrepro import InputError, Scenario
from fdrepro.figures.plots.network_map import draw_network
from fdrepro.montecarlo.network.snapshot import Snapshot
from fdrepro.parsing.numbers import read_number
from fdrepro.system.idle_keys import idle_keys

NETWORK = Scenario(model="network")
PHONES = NETWORK.replace(terminal_duplex="half")
BOTH_MODELS = pytest.mark.parametrize("model", ["paper", "consistent"])


@pytest.mark.parametrize(
    "keys",
    [
        {"model": "paper"},
        {"model": "consistent"},
        {"model": "network"},
        {"model": "network", "pilot_reuse": 1},
    ],
)
def test_all_antennas_are_half_duplex_with_both_arrays_on_each_link(keys):
    """Five users would be too many for the three receive antennas alone."""
    half = Scenario(**keys, duplex="half")
    pooled = half.replace(tx_antennas=9, rx_antennas=3, users=5, half_duplex_antennas="all")
    larger = half.replace(tx_antennas=12, rx_antennas=12, users=5)
    assert fdrepro.simulate(pooled, 4) == fdrepro.simulate(larger, 4)
    assert np.array_equal(*(fdrepro.samples(s, 2).uplink.sinr for s in (pooled, larger)))
    if half.model != "network":
        assert fdrepro.point(pooled, LINK_METRICS, trials=None) == fdrepro.point(
            larger, LINK_METRICS, trials=None
        )


@pytest.mark.parametrize(
    ("keys", "gain", "uplink_gain"),
    [
        ({"half_duplex_antennas": "all"}, 0.93, 0.77),
        ({"bs_los_range_km": 2}, 0.74, 0.09),
        ({"precoder": "mr"}, 1.10, 0.76),
    ],
)
def test_the_gains_of_a_separate_simulation(keys, gain, uplink_gain):
    """Its gains are good to about 0.01. Maximum ratio must reach the half-duplex side of the gain too."""
    result = simulated_point(NETWORK.replace(**keys), ["gain", "uplink_gain"], 2048, 0)
    for name, expected in {"gain": gain, "uplink_gain": uplink_gain}.items():
        assert abs(result.mc[name] - expected) < SIGMAS * math.hypot(result.mc_stderr[name], 0.01)


@BOTH_MODELS
def test_half_duplex_terminals_have_no_si_and_leave_the_base_station_its_own(model):
    both = Scenario(model=model, si_attenuation_db=-70, si_null_depth_db=20, rician_k=2)
    phones = both.replace(terminal_duplex="half", power_control="sia")
    metrics = ["downlink", "uplink", "downlink_coverage"]
    ours = fdrepro.point(phones, metrics, trials=1024)
    perfect = fdrepro.point(both.replace(si_attenuation_db="-inf"), metrics, trials=1024)
    unchanged = fdrepro.point(both, metrics, trials=1024)
    for engine in ("analytic", "mc"):
        expected = getattr(perfect, engine) | {"uplink": getattr(unchanged, engine)["uplink"]}
        assert getattr(ours, engine) == pytest.approx(expected, rel=1e-9)
    assert fdrepro.analyse(phones.replace(noise_density_dbm_hz="-inf")).uplink > ours.analytic["uplink"]


@pytest.mark.parametrize("model", ["paper", "consistent", "network"])
def test_a_rule_sees_no_si_at_half_duplex_terminals(model):
    seen = []
    scenario = Scenario(model=model, terminal_duplex="half", precoder="zf")
    drawn = fdrepro.samples(scenario, 2, power_rule=lambda distance, si_gain: seen.append(si_gain) or 0.1)
    assert seen and not np.concatenate(seen).any()
    assert not drawn.downlink.self_interference.any() and drawn.uplink.self_interference.all()


def test_a_half_duplex_terminal_hears_all_senders_of_its_cell():
    """With a large exponent only the nearest sender counts, and close by that is one of the own cell."""
    grid = NETWORK.replace(bs_layout="hexagonal", users=1, power_control="fixed", path_loss_exponent=6)
    heard = fdrepro.samples(grid.replace(terminal_duplex="half"), 512).downlink.from_terminals
    # A sender lies within the area pi lambda d^2 = 0.1 with the chance 0.1, and Rayleigh fading scales that
    # chance by Gamma(1 + 2 / beta).
    loud = np.mean(heard > 10**-0.7 * (0.1 / 4e-6) ** -3)
    assert abs(loud - 0.1 * math.gamma(4 / 3)) < SIGMAS * math.sqrt(0.09 / 512)


def test_the_receiving_terminals_send_pilots_of_their_own():
    """At a fixed power a weak link has a poor estimate, so its signal is weak twice over, in either set."""
    keys = {"pilot_reuse": 1, "power_control": "fixed", "bs_layout": "hexagonal", "mt_max_power_dbm": -10}
    logs = [np.log(fdrepro.samples(s.replace(**keys), 512).downlink.signal) for s in (NETWORK, PHONES)]
    deviations = [abs(log - np.median(log)) for log in logs]
    error = math.hypot(*(np.std(each) / math.sqrt(512) for each in deviations))
    assert abs(deviations[0].mean() - deviations[1].mean()) < SIGMAS * error


def test_two_sets_of_pilots_cost_twice_in_full_duplex_alone():
    metrics = ["downlink", "uplink_edge", "uplink_coverage", "gain"]
    scenario = PHONES.replace(pilot_reuse=3, users=1, bs_layout="hexagonal", edge_percent=50)
    result = fdrepro.sweep(scenario, {"coherence_symbols": [8, 60]}, metrics, trials=40)
    full, half = (1 - 6 / 8) / (1 - 6 / 60), (1 - 3 / 8) / (1 - 3 / 60)
    assert [np.divide(*result.mc[name]) for name in metrics] == pytest.approx([full, full, 1, full / half])


def test_two_sets_of_pilots_that_fill_the_block_are_impossible():
    reason = "terminal_duplex=half .* two sets of pilots.* = 200 symbols.* coherence_symbols = 200"
    with pytest.raises(InputError, match=reason):
        PHONES.replace(pilot_reuse=25)
    half = PHONES.replace(pilot_reuse=25, duplex="half")
    with pytest.raises(InputError, match=reason):
        fdrepro.point(half, "gain")
    with pytest.warns(UserWarning, match=f"1 of the 2 points .* impossible.*{reason}"):
        fdrepro.sweep(PHONES, {"pilot_reuse": [24, 25]}, "uplink", trials=2)


def test_the_warning_says_how_to_ask_about_the_base_station(cli):
    said = cli("solve si_attenuation_db --set terminal_duplex=half --model paper").stderr
    assert "si_attenuation_db has no effect" in said and "si_null_depth_db" in said and "precoder=zf" in said
    for remedy in ({"si_null_depth_db": 0}, {"precoder": "zf"}):
        assert "si_attenuation_db" not in idle_keys(PHONES.replace(**remedy), "gain")


@pytest.mark.parametrize(
    ("keys", "metric", "whose"),
    [
        ({}, "gain", "the terminals' cancellation, and not"),
        ({"precoder": "zf"}, "downlink_gain", "the terminals' cancellation, and not"),
        ({"power_control": "sia"}, "uplink_gain", "the terminals' cancellation, and not"),
        ({"si_null_depth_db": 20}, "gain", "one cancellation for the terminals and the base station"),
        ({"si_null_depth_db": 20}, "uplink_gain", "the base station's cancellation."),
        ({"precoder": "zf", "terminal_duplex": "half"}, "gain", "the base station's cancellation."),
    ],
)
def test_solve_says_whose_cancellation_it_has_found(keys, metric, whose):
    found = fdrepro.solve(Scenario(**keys), "si_attenuation_db", metric, between=(-100, -100))
    assert repr(found).splitlines()[-1].startswith(f"This is {whose}")


def test_zf_beside_maximum_ratio_counts_in_half_duplex_too(cli):
    command = "sweep users=1 --set duplex=half --model network --trials 2 --format dat --name it --curves"
    assert "no effect" in cli(command, "precoder=zf,zf-sin").stderr
    assert "no effect" not in cli(command, "precoder=zf,mr").stderr
    assert "ZF or MR precoding" in json.loads(Path("outputs/it.json").read_text())["caption"]


def test_the_side_figures_take_half_duplex_terminals_and_refuse_maximum_ratio():
    with pytest.warns(UserWarning, match="sia is the same as fractional"):
        table = fdrepro.figure("power-distribution", terminal_duplex="half", no_mc=True).table
    curves, values = np.array(table["curve"]), np.array(table["analytic"])
    assert len({tuple(values[curves == curve]) for curve in curves if "fixed" not in curve}) == 1
    with pytest.raises(InputError, match="zf and zf-sin, not mr"):
        fdrepro.figure("beamformer-gains", precoder="mr")


def test_a_layout_shows_the_receiving_terminals_in_their_own_cells():
    network, canvas = Snapshot.draw(PHONES, 0), Figure()
    draw_network(canvas, network, PHONES)
    (drawn,) = (dots for dots in canvas.axes[0].collections if dots.get_label() == "receiving terminal")
    station_of = dict(network.listeners)
    for point in drawn.get_offsets() @ np.array([1, 1j]):
        assert station_of[point] == pytest.approx(network.stations[abs(network.stations - point).argmin()])
    assert len(drawn.get_offsets()) > 50 and not set(station_of) & set(network.terminals)


def test_throughput_is_the_reference_rate_times_users_bandwidth_and_airtime():
    for duplex, airtime in {"full": 1, "half": 0.5}.items():
        reference = next(r for r in REFERENCES if r["scenario"].get("duplex", "full") == duplex)
        scenario = Scenario(**reference["scenario"])
        result = fdrepro.point(scenario, "downlink_throughput,uplink_throughput,throughput", trials=1024)
        down, up = (airtime * scenario.users * 20 * reference[link] for link in ("downlink", "uplink"))
        assert list(result.analytic.values()) == pytest.approx([down, up, down + up], rel=1e-6)
        assert result.verdict.status == "agree"


def test_throughput_counts_the_bandwidth_even_without_noise():
    quiet = Scenario(noise_density_dbm_hz="-inf")
    narrow, wide = fdrepro.sweep(quiet, {"bandwidth_mhz": [5, 100]}, "throughput").analytic["throughput"]
    assert wide == pytest.approx(20 * narrow)
    assert "bandwidth_mhz" in idle_keys(quiet, "sum").keys() - idle_keys(quiet, "throughput").keys()


def test_solve_takes_a_throughput_with_its_unit(cli):
    wanted = fdrepro.point(Scenario(bandwidth_mhz=30), "throughput", trials=None).analytic["throughput"]
    command = "solve bandwidth_mhz=1:100 --metric throughput --model paper --json --value"
    assert json.loads(cli(command, f"{wanted / 1000} Gbit/s").stdout)["crossings"] == pytest.approx(
        [30], 1e-4
    )
    for text in ("500 Mbit/s", "500Mbps", "0.5 Gb/s", "5e8 bit/s", "500000 kbit/s"):
        assert read_number(text, "Mbit/s") == pytest.approx(500)
    for text in ("500 MB/s", "3 bit/s/Hz"):
        with pytest.raises(InputError, match="wrong kind"):
            read_number(text, "Mbit/s")
