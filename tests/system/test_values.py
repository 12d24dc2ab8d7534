"""The same words give the same values on the command line, in a figure file and in Python."""

import math

import numpy as np
import pytest
import scipy.io
from helpers import read_csv

from fdrepro import InputError, Scenario, figure, sweep
from fdrepro.figures.specs.changes import with_keys
from fdrepro.figures.specs.figure_file import builtin_figures, read_figures
from fdrepro.figures.specs.sources import SOURCES
from fdrepro.figures.specs.sweep_flags import SweepFlags
from fdrepro.system.scenario import PARAMETERS
from fdrepro.system.values import read_bounds, read_values

INF = math.inf
NUMBERS = {key: row for source in SOURCES.values() for key, row in source.axes.items() if not row.choices}


def swept(key, text, curves=()):
    return SweepFlags([(key, text)], curves, {}, (), False, None, None, {}).figure()


@pytest.mark.parametrize(
    ("key", "text", "values"),
    [
        ("users", "4,1,2", (1, 2, 4)),
        ("users", "[1 2:3 8]", (1, 2, 3, 8)),
        ("users", "1 to 3", (1, 2, 3)),
        ("users", "1,2:2:8", (1, 2, 4, 6, 8)),
        ("users", "1,2, 4", (1, 2, 4)),
        ("tx_antennas", "64,128:128:256", (64, 128, 256)),
        ("compensation", "0.2,0.4:0.3:1", (0.2, 0.4, 0.7, 1)),
        ("compensation", "[0.2:0.2:0.4,1]", (0.2, 0.4, 1)),
        ("bs_density_per_km2", "1e-1,1:2", (0.1, 1, 2)),
        ("bs_power_dbm", "0,0.5", (0, 0.5)),
        ("bs_to_bs_loss_db", "0,10,inf", (0, 10, INF)),
        ("bs_to_bs_loss_db", "[0 10 inf]", (0, 10, INF)),
        ("bs_to_bs_loss_db", "[Inf, 0:10:20]", (0, 10, 20, INF)),
        ("si_attenuation_db", "[-inf -90]", (-INF, -90)),
        ("si_attenuation_db", "-2 to 0, or -inf", (-INF, -2, -1, 0)),
        ("bs_density_per_km2", "[4/pi 2]", (4 / math.pi, 2)),
        ("bs_density_per_km2", "1 1/km2, 10 1/km2", (1, 10)),
        ("bs_density_per_km2", "1 to 3 1/km2", (1, 2, 3)),
        ("bs_density_per_km2", "log:1e-6:1e-4 1/m2:3", (1, 10, 100)),
        ("bs_power_dbm", "[1W 10W]", (30, 40)),
        ("bs_power_dbm", "lin:-0.01:0.02:4", (-0.01, 0, 0.01, 0.02)),
        ("edge_percent", "5:5:15%", (5, 10, 15)),
        ("duplex", "[half full]", ("half", "full")),
    ],
)
def test_a_list_or_range_is_read_alike_everywhere(tmp_path, key, text, values):
    (tmp_path / "f.yaml").write_text(f"figures:\n  a:\n    sweep:\n      {key}: {text}\n")
    from_file = read_figures(tmp_path / "f.yaml")["a"]
    read = {
        "file": from_file.axes[0].values,
        "sweep": swept(key, text).axes[0].values,
        "--curves": tuple(c.keys[key] for c in swept("rician_k", "0", [(key, text)]).curves),
        "--set": with_keys(from_file, {key: text}).axes[0].values,
        "Python": read_values(text, key, PARAMETERS[key])[0],
    }
    for way, found in read.items():
        assert found == (values if PARAMETERS[key].choices else pytest.approx(values, rel=1e-12, abs=0)), way


@pytest.mark.parametrize("key", NUMBERS)
def test_the_unit_and_the_range_that_params_prints_are_read(key):
    row = NUMBERS[key]
    ends = row.verified if key in PARAMETERS else row.allowed
    assert row.read(key, f"{ends[1]:g} {row.unit}") == ends[1]
    assert read_values(f"[{ends[1]:g} {row.unit}]", key, row)[0] == (ends[1],)
    assert (
        read_bounds(f"{row.verified_range if key in PARAMETERS else row.range} {row.unit}", key, row) == ends
    )


@pytest.mark.parametrize(
    ("written", "values"),
    [
        ("4,3", [3, 4]),
        ((4, 3, 4), [4, 3, 4]),
        ([8, "1:2"], [8, 1, 2]),
        (range(2, 4), [2, 3]),
        ({"from": 1, "to": np.int64(3), "step": 2}, [1, 3]),
        ({"values": np.array([1, 3])}, [1, 3]),
        (np.array([[3.0], [1.0]]), [3, 1]),
        (np.array([[3, 1]], np.uint8), [3, 1]),
        (np.array([[2.0]]), [2]),
    ],
)
def test_a_sweep_in_python_takes_every_form(written, values):
    assert sweep(Scenario(), {"users": written}, "uplink").axes["users"].tolist() == values


def test_the_swept_keys_of_our_own_mat_file_can_be_swept_again(cli):
    cli("sweep si_attenuation_db=-inf,-90 duplex=half,full --no-mc --format mat --name m --model paper")
    saved = scipy.io.loadmat("outputs/m.mat")
    again = sweep(Scenario(), {key: saved[key] for key in ("si_attenuation_db", "duplex")}, "gain")
    assert [axis.tolist() for axis in again.axes.values()] == [[-np.inf, -90], ["half", "full"]]
    for omega in (saved["si_attenuation_db"], saved["si_attenuation_db"].T):
        table = figure(5, no_mc=True, model="paper", si_attenuation_db=omega).table
        assert set(table["si_attenuation_db"]) == {-np.inf, -90}


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("2,5:0,5:4", "ambiguous"),
        ("1,10,000", "thousands"),
        ([1, "5 dB"], "a unit after each"),
        (np.ones((2, 2)), "not a number"),
        ([], "empty"),
        ("1:inf", "finite ends"),
    ],
)
def test_what_is_no_list_is_refused_by_a_sweep_and_by_a_figure(written, cause):
    with pytest.raises(InputError, match=cause):
        sweep(Scenario(), {"rician_k": written})
    with pytest.raises(InputError, match=cause):
        with_keys(swept("rician_k", "0,1"), {"rician_k": written})


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("rician_k", "1,2:2:8"),
        ("rician_k", "0.5:0,5:2"),
        ("rician_k", "1,5e1:20"),
        ("users", "2,0:2:8"),
        ("tx_antennas", "100:100:1,200"),
        ("tx_antennas", "512:256:1,024"),
    ],
)
def test_a_comma_that_may_be_part_of_a_number_is_refused_in_a_range(key, text):
    with pytest.raises(InputError, match="ambiguous"):
        read_values(text, key, PARAMETERS[key])


def test_a_scenario_takes_the_single_values_of_a_mat_file(tmp_path):
    keys = {"users": 2.0, "tx_antennas": 128, "rician_k": 0.5, "precoder": "zf", "bs_power_dbm": "2 W"}
    cells = {key: np.array([value], object) for key, value in keys.items()}
    for name, saved in {"plain": keys, "cells": cells, "struct": {"s": keys}}.items():
        scipy.io.savemat(tmp_path / "keys.mat", saved)
        loaded = scipy.io.loadmat(tmp_path / "keys.mat")
        loaded = loaded["s"] if name == "struct" else loaded
        assert Scenario(**{key: loaded[key] for key in keys}) == Scenario(**keys), name
    for wrong, cause in ((np.ones((1, 2)), "not a number"), (np.ma.masked_all((1, 1)), "NaN")):
        with pytest.raises(InputError, match=cause):
            Scenario(users=wrong)


@pytest.mark.parametrize(
    "written",
    [
        "30:40",
        "40,30",
        "[30, 40]",
        "[30 40]",
        "1 to 10 W",
        np.array([30, 40]),
        np.array([[30, 40]]),
        {"from": 30, "to": 40},
    ],
)
def test_the_ends_of_a_search(written):
    assert read_bounds(written, "bs_power_dbm", PARAMETERS["bs_power_dbm"]) == (30, 40)


@pytest.mark.parametrize("written", ["30:2:40", "30", 30, [1, 2, 3], "lin:30:40:5"])
def test_a_search_takes_no_step(written):
    with pytest.raises(InputError, match="LOW:HIGH"):
        read_bounds(written, "bs_power_dbm", PARAMETERS["bs_power_dbm"])


@pytest.mark.parametrize(
    "name", [name for name, spec in builtin_figures().items() if not spec.is_from_theorems]
)
def test_a_figure_of_another_source_takes_a_new_range(cli, name):
    (axis,) = builtin_figures()[name].axes
    text = f"{axis.values[1]},{axis.values[2]}"
    cli(f"fig {name} --no-mc --format dat --name new --set {axis.key.upper()}={text}")
    by_command = {float(row[axis.key]) for row in read_csv("outputs/new.csv")}
    in_python = set(figure(name, no_mc=True, **{axis.key: text}).table[axis.key])
    assert by_command == in_python == set(axis.values[1:3])
    assert "figure 5 sweeps si_attenuation_db" in cli(f"fig 5 --set {axis.key}={text}", code=2).stderr
