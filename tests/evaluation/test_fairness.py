"""Metrics that would rank schemes or duplex modes wrongly get a warning."""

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
