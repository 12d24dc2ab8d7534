import json
import os
import subprocess
from pathlib import Path

import pytest
from helpers import FDREPRO, REFERENCES, RELEASED, read_csv

from fdrepro.system.scenario import PARAMETERS


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def analytic(rows, **wanted):
    (row,) = (row for row in rows if wanted.items() <= row.items())
    return float(row["analytic"])


def test_the_figures_give_the_papers_numbers(cli):
    assert "the engines agree" in cli("fig 1 --format dat").stdout
    rows = [
        row
        for row in read_csv("outputs/fig1.csv")
        if (row["path_loss_exponent"], row["metric"]) == ("4", "uplink")
    ]
    assert round(analytic(rows, curve="Massive MIMO") / analytic(rows, curve="SISO"), 2) == 96.37

    cli("fig 2 --format dat")
    rows = read_csv("outputs/fig2.csv")
    assert list(rows[0]) == ["model", "curve", "si_attenuation_db", "metric", "analytic", "mc", "mc_stderr"]
    gains = [
        analytic(rows, curve="U = 1", si_attenuation_db="-140", metric=m)
        for m in ("gain", "downlink_gain", "uplink_gain")
    ]
    assert [round(100 * gain - 100, 1) for gain in gains] == [47.0, 73.3, 1.3]


@pytest.mark.parametrize(
    "change", ["--set users=2", "--trials 300", "--seed 1", "--no-mc", "--radius-km 100"]
)
def test_a_changed_run_leaves_the_papers_files_alone(cli, change):
    cli(f"fig 5 --format dat {change}")
    assert not contents("outputs")
    assert set(contents("outputs/custom")) == {"fig5.dat", "fig5.csv", "fig5.json"}


def test_other_ways_to_the_papers_file_names_go_aside_too(cli):
    Path("f.yaml").write_text("figures: {2: {sweep: {users: [1, 2]}}}")
    cli("all --config f.yaml --format dat")
    cli("sweep users=1,2 --name FIG1 --format dat")
    cli("layout --seed 1")
    assert not contents("outputs")
    cli("fig 5 --no-mc --out outputs --format dat")
    assert "fig5.csv" in contents("outputs")


def test_another_models_files_stand_beside_the_papers(cli):
    cli("fig 1 --model consistent --format dat")
    assert {row["model"] for row in read_csv("outputs/fig1-consistent.csv")} == {"consistent"}
    assert "fig1.csv" not in contents("outputs")


def test_point_as_json(cli):
    result = json.loads(cli("point --json --model consistent").stdout)
    full, half = REFERENCES[1], REFERENCES[3]
    two_slots = 2 * (full["downlink"] + full["uplink"])
    assert result["metrics"]["two_slot"]["analytic"] == pytest.approx(two_slots, rel=1e-6)
    assert result["metrics"]["gain"]["analytic"] == pytest.approx(
        two_slots / (half["downlink"] + half["uplink"]), rel=1e-6
    )
    assert result["verdict"]["status"] == "agree"

    result = json.loads(cli("point --json --no-mc --set duplex=half --set si_attenuation_db=-inf").stdout)
    assert result["scenario"]["si_attenuation_db"] == "-inf"
    assert result["metrics"]["two_slot"]["analytic"] == pytest.approx(
        REFERENCES[2]["downlink"] + REFERENCES[2]["uplink"]
    )


def test_point_gives_other_metrics_on_request_and_the_shares_whenever_it_simulates(cli):
    result = json.loads(cli("point --json --metric uplink_coverage --metric downlink_edge").stdout)
    assert list(result["metrics"]) == ["uplink_coverage", "downlink_edge"]
    assert result["metrics"]["uplink_coverage"]["analytic"] == pytest.approx(0.71637, abs=4 * 0.00016)
    assert result["shares"]["uplink"]["self_interference"] == 0
    assert "base stations" in cli("point").stdout
    assert "base stations" not in cli("point --no-mc").stdout


def test_a_gain_of_vanishing_rates_is_flagged(cli):
    remote = "--set path_loss_exponent=6 --set bs_density_per_km2=0.01 --set mt_max_power_dbm=-20"
    assert "rates near zero" in cli(f"point --no-mc {remote}").stderr


def test_params_and_list(cli):
    assert all(key in cli("params").stdout for key in PARAMETERS)
    assert "Full against half duplex" in cli("list").stdout


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("fig 6", "unknown figure '6'"),
        ("fig 2 --set si_attenuation_db=-90", "figure 2 sweeps it"),
        ("fig 2 --set users=3", "sets it in the curve"),
        ("fig siso-gain --set users=3", "does not depend on it"),
        ("fig 2 --format jpg", "choose from pdf, png, svg"),
        ("fig 2 --config missing.yaml", "missing.yaml: cannot be read"),
        ("fig 2 --model network --no-mc", "no analytic form"),
        ("fig 2 --trials 1e12", "trials: must be from 2 to 100,000,000"),
        ("fig 2 --jobs 0", "--jobs"),
        ("fig 2 --no-mc --radius-km 100", "needs Monte Carlo"),
        ("point --model network --radius-km 100", "has no edge"),
        ("point --set users", "KEY=VALUE"),
        ("point --set users=2 --set users=3", "given twice"),
        ("point --set model=paper --model network", "given twice"),
        ("sweep users=1,2 --set users=3", "one would override the other"),
        ("sweep users=1,2 users=3", "given twice"),
        ("sweep users=1:0.5:3", "whole number"),
        ("sweep tx_antennas=64:512:4", "START:STEP:STOP"),
        ("sweep bs_power_dbm=1,2,5W", "a unit after each"),
        ("point --set si_attenuation_db=1e-10", "is -100 dB"),
        ("sweep users=60,70", "every point"),
        ("sweep path_loss_exponent=2,5:0,5:4", "ambiguous"),
        ("sweep users=1,2 --name ../up", "file name"),
        ("sweep tx_antennas=1:1000 rx_antennas=1:1000", "limit of 100,000"),
        ("compare mimo-gain", "cannot be compared"),
        ("solve users --metric uplink", "say which value"),
        ("solve users --set users=3", "overridden"),
        ("optimise antennas --total 11", "at least 12"),
        ("optimise powers --uplink-weight -1", "not negative"),
        ("optimise powers --model network --trials 1", "trials: must be from 2"),
        ("sweep bs_layout=poisson,hexagonal", "bs_layout: hexagonal needs the network model"),
        ("point --metric edge", "unknown metric"),
        ("fig beamformer-gains --set tx_antennas=1e6 --set rx_antennas=1e5", "GB of memory"),
    ],
)
def test_misuse_exits_2_and_writes_nothing(cli, command, cause):
    assert cause in cli(command, code=2).stderr
    assert not list(Path().iterdir())


def test_an_output_folder_that_cannot_be_written(cli):
    Path("taken").write_text("mine")
    assert "cannot be written" in cli("fig 2 --out taken/below", code=2).stderr
    assert Path("taken").read_text() == "mine"


def test_impossible_points_are_blank_and_counted(cli):
    result = cli("sweep tx_antennas=50,100 rx_antennas=10,60 --metric gain --no-mc --name map")
    assert "1 of the 4 points" in result.stderr
    assert [bool(row["analytic"]) for row in read_csv("outputs/map.csv")] == [True, False, True, True]


@pytest.mark.parametrize(
    "sweep",
    [
        "si_attenuation_db=-inf,-90:10:-70 --curves users=1,5 --curves duplex=full,half "
        "--metric gain,sum --log-y",
        "bs_density_per_km2=log:0.1:10:3 precoder=zf,zf-sin --markers 2 --model consistent --radius-km 50",
    ],
)
def test_a_sweep_repeats_from_its_record_and_from_its_saved_file(cli, sweep):
    cli(f"sweep {sweep} --trials 500 --seed 3 --name mine --save mine.yaml --out first")
    cli("rerun first/mine.json --out second")
    assert contents("first") == contents("second")
    disc = "--radius-km 50" if "radius" in sweep else ""
    cli(f"fig mine --config mine.yaml --trials 500 --seed 3 --format dat {disc}")
    assert Path("outputs/figmine.csv").read_bytes() == contents("first")["mine.csv"]


def test_a_sweep_starts_from_a_files_defaults(cli):
    Path("f.yaml").write_text("defaults: {duplex: half, users: 9}")
    cli("sweep users=4 --config f.yaml --no-mc --name half --format dat")
    assert analytic(read_csv("outputs/half.csv"), metric="uplink") == pytest.approx(REFERENCES[2]["uplink"])


def test_save_replaces_only_a_saved_sweep(cli):
    Path("notes.yaml").write_text("mine")
    cli("sweep users=1,2 --save notes.yaml", code=2)
    assert Path("notes.yaml").read_text() == "mine"


def test_compare_has_three_models_and_prints_their_gaps(cli):
    printed = cli("compare mine --trials 200 --config", RELEASED / "small-figures.yaml").stdout
    rows = read_csv("outputs/figmine-compare.csv")
    assert {(row["model"], bool(row["analytic"])) for row in rows} == {
        ("paper", True),
        ("consistent", True),
        ("network", False),
    }
    paper, network = (
        [
            float(r[column])
            for r in rows
            if (r["model"], r["curve"], r["metric"]) == (model, "U = 1", "downlink")
        ]
        for model, column in (("paper", "analytic"), ("network", "mc"))
    )
    assert f"downlink  paper       {(sum(paper) - sum(network)) / 4:+.3f}" in printed


def test_a_cp1252_console_and_a_pipe_get_plain_output(tmp_path):
    (tmp_path / "f.yaml").write_text("figures: {\u56f3: {title: \u03a9, sweep: {users: [1, 2]}}}", "utf-8")
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    for command in ("list", "all --format=dat"):
        run = subprocess.run(
            [*FDREPRO, *command.split(), "--config=f.yaml"],
            cwd=tmp_path,
            env=environment,
            capture_output=True,
        )
        assert (run.returncode, run.stderr) == (0, b"")
        assert rb"\u56f3" in run.stdout
