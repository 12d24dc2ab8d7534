"""The warnings about the default model, about keys with no effect, and about an unfair metric."""

import json
import math
import re
import warnings
from contextlib import suppress

import numpy as np
import pytest
from helpers import BEYOND_THE_PAPER, SIGMAS
from random_scenarios import random_scenario

import fdrepro
from fdrepro import InputError, Scenario
from fdrepro.system.idle_keys import idle_keys
from fdrepro.system.parameters import LINKS
from fdrepro.system.scenario import PARAMETERS

DENSE = "--set bs_density_per_km2=100"
COMMANDS = [
    f"point {DENSE}",
    f"point {DENSE} --no-mc --json",
    f"fig 5 {DENSE} --no-mc --format dat",
    "sweep bs_density_per_km2=1,10,100 --no-mc --format dat",
    "sweep users=1,2 bs_density_per_km2=1,100 --no-mc --format dat",
    f"solve rx_antennas --metric uplink --value 0.3 {DENSE} --json",
    f"optimise antennas --total 40 {DENSE}",
]


@pytest.mark.parametrize("command", COMMANDS)
def test_the_default_model_gets_a_warning_where_it_is_far_off_and_a_chosen_one_does_not(cli, command):
    result = cli(command)
    assert result.stderr.count("--model network") == 1
    assert (json.loads(result.stdout)["model"] == "paper") if "json" in command else "paper" in result.stdout
    assert cli(f"{command} --model paper").stderr == ""


@pytest.mark.parametrize(
    ("command", "metric", "fault"),
    [
        ("point --no-mc --metric uplink_edge", "uplink_edge", "is far from"),
        ("solve rx_antennas=50:50 --metric uplink --value 2.7", "uplink", "gives the opposite conclusion"),
    ],
)
def test_the_warning_has_both_figures_and_the_cause(cli, command, metric, fault):
    """The expected values are those of a separate simulation of each model at the defaults."""
    message = cli(command).stderr
    assert fault in message and "one shared power" in message
    pattern = rf"its {metric} is ([\d.]+) bit/s/Hz.* network model gives ([\d.]+) \+/- ([\d.]*\d)"
    paper, network, error = map(float, re.search(pattern, message).groups())
    for keys, value, own_error in (({}, paper, 0), ({"model": "network"}, network, error)):
        ((expected, stderr),) = (row[metric] for row in BEYOND_THE_PAPER if row["scenario"] == keys)
        assert abs(value - expected) < SIGMAS * math.hypot(own_error, stderr)


@pytest.mark.parametrize(
    ("command", "place"),
    [
        # In tests/support, `slow_rates` gives a gain of 1.048 here, and `plain_rates` 0.943 +/- 0.013.
        ("point --set users=10 --no-mc", ""),
        ("point --set users=10 --set duplex=half --metric gain --no-mc", ""),
        ("solve si_attenuation_db --set users=10", " at si_attenuation_db = -"),
        # The network breaks even too, but 14 dB later, as the README's table says.
        (
            "solve si_attenuation_db=-140:-60 --set users=10 --set tx_antennas=350",
            " at si_attenuation_db = -",
        ),
        # The network gains a few per cent here, which only the second, longer simulation can tell.
        ("point --set users=5 --metric downlink_gain --no-mc", ""),
        ("solve users=1:16", " at users = 12"),
        # The reference values have uplinks of 3.01 and 2.41 here, which is 240 and 193 Mbit/s.
        ("solve rx_antennas=48:52 --metric uplink --value 2.7", " at rx_antennas = "),
        ("solve rx_antennas=48:52 --metric uplink_throughput --value 215", " at rx_antennas = "),
        ("optimise antennas --total 100 --metric gain --set users=8", " at tx_antennas = "),
        ("sweep users=2,4,6,10,16 --metric gain --no-mc --format dat", " at users = 10"),
        ("sweep users=4,10 rician_k=0,1 --metric gain --no-mc --format dat", " at users = 10"),
    ],
)
def test_the_opposite_conclusion_gets_a_warning(cli, command, place):
    (warning,) = (line for line in cli(command).stderr.splitlines() if "--model network" in line)
    assert f"the opposite conclusion to the simulated network{place}" in warning
    sides = r"its \w+ is ([\d.]+)[^,]*, (\w+) ([\d.]+), but the network model gives ([\d.]+)[^,]*, (\w+) it"
    paper, paper_side, level, network, network_side = re.search(sides, warning).groups()
    for value, side in ((paper, paper_side), (network, network_side)):
        assert side == ("above" if float(value) > float(level) else "below")


def test_a_conclusion_that_was_not_asked_for_or_is_within_the_errors_gets_no_warning(cli):
    assert not cli("point --set users=10 --metric sum --no-mc").stderr
    # With 8 users the network's gain is within 1 % of 1.
    assert not cli("point --set users=8 --metric gain --no-mc").stderr
    assert not cli("sweep users=1,4,16 --metric gain --no-mc --format dat").stderr


@pytest.mark.parametrize(
    "command", ["point", "point --set users=1", "fig 1 --seed 1 --format dat", "solve si_attenuation_db"]
)
def test_no_warning_near_the_network_or_for_an_unchanged_figure(cli, command):
    assert cli(command).stderr == ""


def test_the_statistic_that_was_asked_for_is_checked_too(cli):
    """At the defaults the means pass, as the test above shows, but the cell edge is far off."""
    message = cli("point --no-mc --metric uplink_edge_gain --set edge_percent=0.5").stderr
    assert "at edge_percent = 5: its uplink_edge is" in message


def test_a_single_crossing_is_named(cli):
    assert "network at rx_antennas = " in cli(f"solve rx_antennas --metric uplink --value 0.3 {DENSE}").stderr


def test_consistent_stands_in_where_the_network_is_too_dear(cli):
    many = "--set users=200 --set rx_antennas=250 --set tx_antennas=500"
    assert "consistent model, which stands in" in cli(f"point --no-mc {many} {DENSE}").stderr


def test_only_figure_warns_in_python():
    with pytest.warns(fdrepro.AccuracyWarning, match="model='network'"):
        fdrepro.figure(5, bs_density_per_km2=100, no_mc=True)
    dense = Scenario(bs_density_per_km2=100)
    with warnings.catch_warnings(record=True, action="always") as caught:
        fdrepro.analyse(dense), fdrepro.simulate(dense, 100), fdrepro.sweep(dense, {"si_limit_db": [1, 2]})
    assert not caught


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (
            "sweep si_limit_db=0:10:40 --no-mc --format dat",
            "si_limit_db has no effect here: only power_control=sia",
        ),
        ("sweep users=1,2 --curves edge_percent=1,10 --no-mc --format dat", "edge_percent has no effect"),
        ("sweep si_attenuation_db=-90,-80 --metric uplink --no-mc --format dat", "zf-sin nulls"),
        ("sweep duplex=full,half --metric gain --no-mc --format dat", "a gain always compares"),
        ("fig 4 --set power_control=fixed --set p0_dbm=-70 --no-mc --format dat", "p0_dbm has no effect"),
        ("sweep si_null_depth_db=0,20 --set precoder=zf --no-mc --format dat", "so may a function"),
        ("point --set sinr_threshold_db=3 --no-mc", "only the coverage metrics"),
        ("solve mt_to_mt_loss_db --metric uplink --value 1", "only the downlink"),
        ("optimise powers --set duplex=half --set rician_k=1", "half duplex has no SI"),
        ("sweep users=1,2 --curves duplex=full,half --metric sum --no-mc --format dat", "two_slot"),
        ("sweep duplex=full,half --metric uplink_edge --no-mc --format dat", "metric uplink_edge_gain"),
    ],
)
def test_what_would_mislead_is_said(cli, command, words):
    assert words in cli(f"{command} --model paper").stderr


@pytest.mark.parametrize(
    "command",
    [
        "point --set {}=-15.3 --no-mc",
        "sweep {}=-15.3,0 --no-mc --format dat",
        "sweep users=4 --curves {}=-15.3,0 --no-mc --format dat",
        "fig power-distribution --set {}=-15.3 --no-mc --format dat",
        "solve {}=-15.3:0",
        "solve users=3:4 --set {}=-15.3",
        "optimise antennas --total 14 --set {}=-15.3",
    ],
)
def test_a_negative_loss_at_one_metre_is_called_a_gain(cli, command):
    message = cli(f"{command.format('path_loss_at_1m_db')} --model paper").stderr
    assert message.count("path_loss_at_1m_db = -15.3 is negative, so it is a gain") == 1


@pytest.mark.filterwarnings("ignore:outside the range")
@pytest.mark.parametrize("key", ["path_loss_at_1m_db", "bs_los_loss_at_1m_db"])
@pytest.mark.parametrize("call", [fdrepro.simulate, fdrepro.samples, fdrepro.point])
def test_python_calls_a_negative_loss_a_gain_too(call, key):
    with pytest.warns(UserWarning, match=f"{key} = -3 is negative"):
        call(Scenario(model="network", users=1, **{key: -3}), trials=2)


def test_a_loss_that_may_be_negative_or_that_the_user_did_not_give_gets_no_warning(cli):
    assert not cli("point --set bs_to_bs_loss_db=-10 --set path_loss_at_1m_db=0 --no-mc --model paper").stderr
    assert not cli("solve path_loss_at_1m_db --metric downlink --value 1 --model paper").stderr


def test_perfect_cancellation_matters_behind_an_imperfect_null():
    scenario = Scenario(si_attenuation_db="-inf", si_null_depth_db=20)
    assert "si_attenuation_db" not in idle_keys(scenario, "uplink")


def test_a_key_that_one_curve_reads_gets_no_warning(cli):
    command = "sweep si_limit_db=0,10 --curves power_control=fixed,sia --no-mc --model paper --format dat"
    assert not cli(command).stderr


def changed_at(scenario, key, rng):
    """Return the scenario with another value of this key, or None if no other value is possible."""
    row = PARAMETERS[key]
    values = list(rng.permutation(row.choices))
    if not row.choices:
        # The steps of one and the ends serve a count that the other counts leave little room.
        here = getattr(scenario, key)
        values = [rng.uniform(*row.verified), here + 1, here - 1, *row.verified]
    for value in values:
        with suppress(InputError):
            changed = scenario.replace(**{key: round(value) if row.whole and value < math.inf else value})
            if changed != scenario:
                return changed
    return None


@pytest.mark.filterwarnings("ignore::fdrepro.AccuracyWarning", "ignore:.*so it is a gain")
@pytest.mark.parametrize("seed", range(40))
def test_a_key_that_is_called_idle_changes_nothing(seed):
    scenario, rng = random_scenario(seed), np.random.default_rng(seed)
    before, idle = fdrepro.analyse(scenario), {link: idle_keys(scenario, link) for link in LINKS}
    # An analytic model refuses the network's own keys, as test_every_key.py checks.
    for key in (key for key in idle["downlink"] | idle["uplink"] if scenario.model in PARAMETERS[key].models):
        changed = changed_at(scenario, key, rng)
        if changed is None:
            assert PARAMETERS[key].network_choices, f"no other value of {key} is possible"
            continue
        after = fdrepro.analyse(changed)
        for link in (link for link in LINKS if key in idle[link]):
            assert getattr(after, link) == pytest.approx(getattr(before, link), rel=2e-6, abs=2e-9), key


@pytest.mark.parametrize("control", ["fixed", "fractional", "sia"])
@pytest.mark.parametrize("mode", [{}, {"precoder": "zf"}, {"duplex": "half"}])
@pytest.mark.parametrize("link", ["downlink", "uplink"])
def test_every_other_number_changes_something(control, mode, link):
    scenario = Scenario(power_control=control, si_attenuation_db=-80, compensation=0.95, **mode)
    scenario = scenario.replace(si_null_depth_db=20)
    for key in PARAMETERS.keys() - idle_keys(scenario, link).keys():
        if not PARAMETERS[key].choices:
            changed = scenario.replace(
                **{key: getattr(scenario, key) + (0.05 if key == "compensation" else 1)}
            )
            before, after = (getattr(fdrepro.analyse(s), link) for s in (scenario, changed))
            assert after != pytest.approx(before, rel=1e-7), key


def test_a_crossing_within_the_errors_is_not_denied(cli):
    """The value lies below the peak by far less than the peak's standard error."""
    peak = fdrepro.solve(Scenario(model="network"), "bs_power_dbm", "sum", 0, (10, 60), trials=1024).most
    result = cli(f"solve bs_power_dbm=10:60 --metric sum --value {peak - 1e-3} --model network --trials 1024")
    assert "sum does not clearly cross" in result.stdout and "may cross it there" in result.stderr


@pytest.mark.parametrize("keys", [{"path_loss_at_1m_db": 128.1}, {"bs_density_per_km2": 1e-6}])
@pytest.mark.parametrize(
    "call",
    [
        fdrepro.simulate,
        fdrepro.samples,
        lambda s, trials: fdrepro.point(s, "downlink", trials=trials),
        lambda s, trials: fdrepro.sweep(s, {"users": [1]}, trials=trials),
        lambda s, trials: fdrepro.solve(s, "bs_power_dbm", "downlink", 1, trials=trials),
        lambda s, trials: fdrepro.optimise_antennas(s, 14, trials=trials),
    ],
)
@pytest.mark.filterwarnings("ignore::fdrepro.AccuracyWarning")
def test_the_network_warns_outside_the_verified_range(few_layouts, call, keys):
    with pytest.warns(fdrepro.AccuracyWarning, match=f"outside the range .* {next(iter(keys))} ="):
        call(Scenario(model="network", **keys), trials=16)


def test_the_transmit_antennas_act_on_an_uplink_that_hears_only_its_own_beams(cli, few_layouts):
    keys = "--set bs_to_bs_loss_db=inf --set si_null_depth_db=0 --set si_attenuation_db=-90"
    assert not cli(
        f"sweep tx_antennas=54,150 --metric uplink --model network --trials 64 --format dat {keys}"
    ).stderr


@pytest.mark.parametrize("setting", ["frequency=3.5GHz", "fc=3.5e9", "carrier_frequency_ghz=2"])
def test_a_frequency_points_to_the_losses_at_one_metre(cli, setting):
    assert "path_loss_at_1m_db" in cli(f"point --set {setting}", code=2).stderr
