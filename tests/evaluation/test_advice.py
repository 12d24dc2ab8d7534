"""The warnings about the default model, about keys with no effect, and about an unfair metric."""

import json
import re
import warnings
from functools import cache

import pytest
from random_scenarios import random_scenario

import fdrepro
from fdrepro import InputError, Scenario
from fdrepro.system.idle_keys import idle_keys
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


def test_the_warning_has_both_figures_and_the_cause(cli):
    message = cli(f"point {DENSE} --no-mc").stderr
    paper, network = map(float, re.search(r"uplink is ([\d.]+) .* gives ([\d.]+)", message).groups())
    assert (paper, round(network, 3)) == (0.326, 0.007)
    assert "one shared power" in message


@pytest.mark.parametrize(
    "command", ["point", "point --set users=1", "fig 1 --seed 1", "solve si_attenuation_db"]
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
        ("sweep si_null_depth_db=0,20 --set precoder=zf --no-mc --format dat", "only precoder=zf-sin has"),
        ("point --set sinr_threshold_db=3 --no-mc", "only the coverage metrics"),
        ("solve mt_to_mt_loss_db --metric uplink --value 1", "only the downlink"),
        ("optimise powers --set duplex=half --set rician_k=1", "half duplex has no SI"),
        ("sweep users=1,2 --curves duplex=full,half --metric sum --no-mc --format dat", "two_slot"),
        ("sweep duplex=full,half --metric uplink_edge --no-mc --format dat", "metric uplink_edge_gain"),
    ],
)
def test_what_would_mislead_is_said(cli, command, words):
    assert words in cli(f"{command} --model paper").stderr


def test_perfect_cancellation_matters_behind_an_imperfect_null():
    scenario = Scenario(si_attenuation_db="-inf", si_null_depth_db=20)
    assert "si_attenuation_db" not in idle_keys(scenario, "uplink")


def test_a_key_that_one_curve_reads_gets_no_warning(cli):
    assert not cli("sweep si_limit_db=0,10 --curves power_control=fixed,sia --no-mc --model paper").stderr


@pytest.mark.filterwarnings("ignore::fdrepro.AccuracyWarning")
@pytest.mark.parametrize("seed", range(40))
def test_a_key_that_is_called_idle_changes_nothing(seed):
    scenario, other = random_scenario(seed), random_scenario(seed + 1000)
    analyse = cache(fdrepro.analyse)
    for link in ("downlink", "uplink"):
        for key in idle_keys(scenario, link):
            try:
                changed = scenario.replace(**{key: getattr(other, key)})
            except InputError:
                continue
            before, after = (getattr(analyse(s), link) for s in (scenario, changed))
            assert after == pytest.approx(before, rel=2e-6, abs=2e-9), key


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
