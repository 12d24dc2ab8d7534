"""A deployment is written once, as the `defaults` of a file that every command starts from."""

import json
from pathlib import Path

import pytest

KEYS = {"model": "consistent", "users": 2, "tx_antennas": 20, "rx_antennas": 6, "bs_power_dbm": 20}


@pytest.fixture
def deployed(cli):
    Path("d.yaml").write_text(json.dumps({"defaults": KEYS}))
    return lambda command, **more: cli(f"{command} --config d.yaml", **more)


@pytest.mark.parametrize(
    ("command", "searched"),
    [
        ("point --no-mc", []),
        ("solve tx_antennas=8:30 --metric downlink --value 2", ["tx_antennas"]),
        ("solve users", ["users"]),
        ("optimise antennas --total 12", ["tx_antennas", "rx_antennas"]),
        ("optimise powers --bs-power-dbm 20,21 --mt-max-power-dbm 5:5", ["bs_power_dbm"]),
    ],
)
def test_a_file_does_what_its_flags_would(cli, deployed, command, searched):
    flags = " ".join(f"--set {key}={value}" for key, value in KEYS.items() if key not in searched)
    by_file = deployed(f"{command} --json")
    assert (by_file.stdout, by_file.stderr) == (cli(f"{command} --json {flags}").stdout, "")


def test_flags_go_on_top_of_the_file(deployed):
    scenario = json.loads(deployed("point --no-mc --json --set users=3 --model paper").stdout)["scenario"]
    assert scenario.items() >= (KEYS | {"users": 3, "model": "paper"}).items()
    assert "overridden" in deployed("solve users --set users=3", code=2).stderr


def test_a_model_in_the_file_counts_as_chosen(cli):
    Path("d.yaml").write_text("defaults: {bs_density_per_km2: 100}")
    assert "far from the simulated network" in cli("point --no-mc --config d.yaml").stderr
    Path("d.yaml").write_text("defaults: {bs_density_per_km2: 100, model: paper}")
    assert cli("point --no-mc --config d.yaml").stderr == ""


def test_a_file_without_defaults_is_named(cli):
    Path("d.yaml").write_text("figures: {a: {sweep: {users: 1}}}")
    assert "d.yaml has no effect" in cli("point --no-mc --model paper --config d.yaml").stderr


def test_layout_takes_the_same_file(deployed, monkeypatch):
    drawn = []
    monkeypatch.setattr("fdrepro.cli.figures.draw_network", lambda canvas, network, *_: drawn.append(network))
    assert "no effect" not in deployed("layout --format svg").stderr
    assert len(drawn[0].terminals) == 2 * len(drawn[0].stations)
    assert Path("outputs/custom/layout.svg").exists()
