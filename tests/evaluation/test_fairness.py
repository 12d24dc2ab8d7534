"""Metrics that would rank schemes or duplex modes wrongly get a warning."""

from contextlib import nullcontext

import numpy as np
import pytest
from schemes import null_behind_the_filters, own_mr

import fdrepro
from fdrepro import Scenario

SMALL = Scenario(model="network", tx_antennas=12, rx_antennas=6, users=3)


@pytest.mark.parametrize(
    ("scenario", "over"),
    [
        (SMALL, {"precoder": ["zf", "mr", "rzf"], "users": [2, 3]}),
        (SMALL, {"precoder": ["zf-sin", own_mr]}),
        (Scenario(), {"power_control": ["fixed", "sia"]}),
        (Scenario(), {"power_control": ["sia", lambda distance, si_gain: 0.001]}),
    ],
)
def test_gains_over_different_baselines_get_one_warning(scenario, over):
    with pytest.warns(UserWarning, match=f"each {next(iter(over))} here has its own .* throughput") as caught:
        fdrepro.sweep(scenario, over, "gain,uplink_gain", trials=512)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("over", "metric"),
    [
        ({"precoder": ["zf", "zf-sin"], "power_control": ["fractional", "sia"]}, "gain"),
        ({"precoder": ["zf-sin", null_behind_the_filters]}, "gain"),
        ({"precoder": ["zf", "mr"]}, "throughput"),
    ],
)
def test_one_baseline_and_a_throughput_get_none(over, metric):
    assert fdrepro.sweep(SMALL, over, metric, trials=512).mc[metric].all()


def test_a_users_figure_is_warned_and_a_built_in_one_is_not(cli):
    flags = "--model paper --no-mc --format dat"
    assert (
        "own half-duplex"
        in cli(f"sweep users=1 --curves power_control=fixed,sia --metric gain {flags}").stderr
    )
    assert not cli(f"fig cell-edge --set users=2 --set si_attenuation_db=-100,-90 {flags}").stderr


def test_a_ratio_to_half_duplex_has_the_commands_warning(cli):
    said = cli("sweep duplex=full,half --model paper --no-mc --format dat").stderr
    with pytest.warns(UserWarning, match="twice as good") as caught:
        fdrepro.sweep(Scenario(), {"duplex": "full,half"}).relative_to(duplex="half")
    assert said == f"Warning: {caught[0].message}\n"
    fdrepro.sweep(Scenario(), {"duplex": "full,half"}, "throughput").relative_to(duplex="half")
    fdrepro.sweep(Scenario(), {"duplex": "full,half", "users": [1, 2]}).relative_to(users=1)


def uncapped(distance, si_gain):
    return 1e-11 * distance**4


def loud_pilots(distance, si_gain):
    return np.where(si_gain > 0, 0.1, 0.5)


@pytest.mark.parametrize(
    ("keys", "rule", "signal"),
    [
        ({}, uncapped, "data"),
        ({"model": "paper"}, uncapped, "data"),
        ({}, lambda d, h: 0.21, "data"),
        ({"mt_max_power_dbm": 20}, lambda d, h: 0.2, "data"),
        ({"pilot_reuse": 3}, loud_pilots, "pilots"),
        ({}, loud_pilots, None),
        ({}, lambda d, h: 0.2, None),
        ({"bs_layout": "hexagonal", "bs_density_per_km2": 3}, uncapped, None),  # no link is over 360 m
    ],
)
def test_a_rule_that_passes_the_cap_of_the_control_beside_it_gets_a_warning(few_layouts, keys, rule, signal):
    scenario = fdrepro.Scenario(**{"model": "network", **keys})
    curves = {"theirs": {}, "mine": {"power_control": rule}}
    calls = [
        lambda: fdrepro.sweep(scenario, {"power_control": ["fractional", rule]}, trials=4),
        lambda: fdrepro.figure(
            "a", {"scenario": scenario, "sweep": {"users": [2]}, "curves": curves}, trials=4
        ),
    ]
    for call in calls:
        with (
            pytest.warns(UserWarning, match=f"sends {signal} .*mt_max_power_dbm") if signal else nullcontext()
        ):
            call()
    fdrepro.sweep(scenario, {"users": [2]}, trials=4, power_rule=rule)  # alone, it is compared with nothing


def test_a_ratio_of_one_slot_rates_across_the_modes_is_no_conclusion():
    rates = fdrepro.sweep(
        fdrepro.Scenario(), {"duplex": "full,half", "users": [1, 2]}, ["throughput", "uplink"]
    )
    with pytest.warns(UserWarning, match="uplink counts only the slots"):
        ratios = rates.relative_to(duplex="half")
    for row in (line for line in repr(ratios).splitlines() if line.startswith("full")):
        assert ("uplink" in row) == ("per active slot" in row) != ("% " in row)
    labels = [" ".join(axes.get_ylabel().split()) for axes in ratios.plot().axes]
    assert ["in an active slot" in label for label in labels] == [False, True]
    assert "active slot" not in repr(rates.relative_to(users=1))
