"""Guards the figures of a user's file with `check --config`, and follows the advice of each failure."""

import json
import shlex
import shutil
from pathlib import Path

import pytest
from helpers import read_csv

from fdrepro.regression import baseline

FILE, FOLDER = Path("my paper/figures.yaml"), Path("my paper/baseline")
RATES = {
    "sweep": {"users": [1, 2]},
    "curves": {"a, b": {"model": "paper"}, "=c": {"model": "consistent"}},
    "metrics": "downlink",
}
POWERS = {"source": "power-distribution", "sweep": {"power_dbm": [0, 10]}}
FIGURES = {"my rates (v1.2)": RATES, "1": POWERS}


@pytest.fixture
def check(cli):
    """Writes these figures to the file, and checks it."""
    FILE.parent.mkdir()

    def run(figures, *words, code=0):
        FILE.write_text(json.dumps({"figures": figures}))
        return cli("check --config", FILE, *words, code=code)

    return run


@pytest.fixture
def stored(check):
    check(FIGURES, "--update")


def test_a_missing_baseline_says_how_to_make_one(check):
    assert f"no baseline in {FOLDER}; add --update" in check(FIGURES, code=2).stderr
    assert not FOLDER.exists()
    check(FIGURES, "--update")
    assert {path.name for path in FOLDER.glob("*.csv")} == {"fig-my rates (v1.2).csv", "fig1.csv"}
    assert "in 2 files" in check(FIGURES).stdout


def test_each_figure_has_the_table_that_fig_writes(check, cli, few_layouts):
    cells = {"scenario": {"model": "network", "users": 1}, "sweep": {"rician_k": [0, 1]}, "metrics": "uplink"}
    check({**FIGURES, "cells": cells}, "--update", "--baseline", "other")
    assert not FOLDER.exists()
    cli("all --format dat --out outputs --config", FILE)
    for stem in ("fig-my rates (v1.2)", "fig1", "figcells"):
        assert read_csv(f"other/{stem}.csv") == read_csv(f"outputs/{stem}.csv")


def test_style_is_no_difference(check, stored):
    Path("my paper/points.csv").write_text("users,mine\n1,3\n2,4\n")
    curves = {"=c": {"model": "consistent", "legend": "C"}, "a, b": {"model": "paper", "colour": "red"}}
    panels = [{"metric": "downlink", "log": True, "title": "Down", "overlay": "points.csv"}]
    styled = RATES | {"curves": curves, "panels": panels, "title": "Rates", "width": 3, "legend": "below"}
    assert not check(FIGURES | {"my rates (v1.2)": styled}).stderr


@pytest.mark.parametrize(
    ("change", "stem"),
    [
        ({"my rates (v1.2)": RATES | {"scenario": {"bs_power_dbm": 30.01}}}, "fig-my rates (v1.2)"),
        ({"new": POWERS}, "fignew"),
    ],
)
def test_a_changed_or_new_figure_fails_until_an_update(check, stored, change, stem):
    assert f"in {stem}; if that is meant, add --update" in check(FIGURES | change, code=1).stderr
    check(FIGURES | change, "1")
    check(FIGURES | change, "--update", *change)
    check(FIGURES | change)


def test_a_removed_figure_fails_until_its_table_is_removed(check, stored):
    removal = f"remove '{FOLDER / 'fig-my rates (v1.2).csv'}'"
    failure = check({"1": POWERS}, code=1).stderr
    assert removal in failure and "--update" not in failure
    failure = check({"2": POWERS}, code=1).stderr
    assert removal in failure and "--update" in failure
    assert removal in check({"1": POWERS}, "--update").stderr
    (FOLDER / "fig-my rates (v1.2).csv").unlink()
    check({"1": POWERS})


def test_other_files_are_no_difference_and_are_never_replaced(check):
    FOLDER.mkdir()
    others = {"notes.csv": b"x,y\n1,2\n", "empty.csv": b"", "binary.csv": b"\xff\0", "fig1.csv": b"x,y\n"}
    for name, content in others.items():
        (FOLDER / name).write_bytes(content)
    (FOLDER / "folder.csv").mkdir()
    assert f"move away '{FOLDER / 'fig1.csv'}'" in check({"1": POWERS}, code=1).stderr
    assert f"move away '{FOLDER / 'fig1.csv'}'" in check({"1": POWERS}, "--update", code=2).stderr
    assert not check({"2": POWERS}, "--update").stderr
    check({"2": POWERS})
    assert {name: (FOLDER / name).read_bytes() for name in others} == others


def test_the_packages_baseline_is_never_touched(check, monkeypatch):
    monkeypatch.setattr(baseline, "FOLDER", shutil.copytree(baseline.FOLDER, Path("packaged").absolute()))
    before = read_csv("packaged/fig1.csv")
    refused = check(FIGURES, "--update", "--baseline", "my paper/../packaged", code=2)
    assert "the package's own baseline" in refused.stderr
    check({"1": POWERS}, "--update")
    assert read_csv("packaged/fig1.csv") == before


def test_what_is_not_guarded_gets_a_warning(check):
    unshown = RATES | {"metrics": [], "panels": [{"metric": "downlink", "curves": ["=c"]}]}
    assert "'a, b' is left out" in check({"a": unshown}, "--update").stderr


def test_only_the_files_own_figures_can_be_named(check):
    assert "choose from my rates (v1.2), 1" in check(FIGURES, "claims", "--update", code=2).stderr


def cells(**keys):
    scenario = {"model": "network", "users": 1, **keys}
    return {"a": {"scenario": scenario, "sweep": {"rician_k": [0]}, "metrics": "downlink"}}


def test_on_the_same_draws_half_a_standard_error_fails(check, few_layouts):
    check(cells(), "--update")
    assert "half a standard error, since the record shows" in check(cells()).stdout
    (before,) = read_csv(FOLDER / "figa.csv")
    check(cells(bs_power_dbm=30.3), "--update", "--baseline", "louder")
    (after,) = read_csv("louder/figa.csv")
    assert 0.5 < (float(after["mc"]) - float(before["mc"])) / float(before["mc_stderr"]) < 4
    assert "over 0.5 standard errors" in check(cells(bs_power_dbm=30.3), code=1).stdout
    assert "bs_power_dbm = 30.0 (now 30.01), so its caption" in check(cells(bs_power_dbm=30.01)).stderr

    path = FOLDER / "figa.json"
    record = json.loads(path.read_text("utf-8"))
    versions = [{"versions": record["versions"] | {name: "0.1"}} for name in ("fdrepro", "numpy", "scipy")]
    for change in (*versions, {"trials": "many"}, {"simulator": "plain"}, {"versions": 3}):
        path.write_text(json.dumps(record | change))
        assert (
            "about five standard errors, since the record has another"
            in check(cells(bs_power_dbm=30.3)).stdout
        )
    path.write_text(json.dumps(record | {"versions": record["versions"] | {"matplotlib": "0.1"}}))
    check(cells(bs_power_dbm=30.3), code=1)
    path.unlink()
    assert "since there is no record" in check(cells(bs_power_dbm=30.3)).stdout


def test_another_file_with_a_records_name_is_never_replaced(check):
    FOLDER.mkdir()
    (FOLDER / "fig1.json").write_text('{"mine": 1}')
    assert f"move away '{FOLDER / 'fig1.json'}'" in check({"1": POWERS}, "--update", code=2).stderr
    assert (FOLDER / "fig1.json").read_text() == '{"mine": 1}'


def test_the_check_says_that_it_leaves_overlays_out(check, stored):
    assert "overlay" not in check(FIGURES).stdout
    panels = [{"metric": "downlink", "overlay": {"x": [1], "y": [3]}}]
    said = check(FIGURES | {"my rates (v1.2)": RATES | {"panels": panels}}).stdout
    assert "The overlays of fig-my rates (v1.2) are left out" in said


DRAW = ("all --format tex --trials 64 --seed 3 --out paper --config", FILE)


def test_the_published_folder_is_checked_with_its_own_draws_until_it_is_redrawn(check, cli, few_layouts):
    check(cells(), code=2)
    cli(*DRAW)
    assert "half a standard error, since the record" in check(cells(), "--baseline", "paper").stdout
    published = Path("paper/figa.tex").read_bytes()
    failure = check(cells(bs_power_dbm=50), "--baseline", "paper", code=1).stderr
    assert "--update" not in failure
    cli("", *shlex.split(failure.split("`")[1])[1:])
    assert Path("paper/figa.tex").read_bytes() != published
    assert not check(cells(bs_power_dbm=50), "--baseline", "paper").stderr
    record = json.loads(Path("paper/figa.json").read_text("utf-8"))
    assert (record["trials"], record["seed"]) == (64, 3)
    failure = check(cells(bs_power_dbm=50) | {"1": POWERS}, "--baseline", "paper", code=1).stderr
    assert "`fdrepro fig 1 --out paper --format tex " in failure


def test_an_update_names_the_plots_that_it_leaves_behind(check, cli, few_layouts):
    check(cells(), code=2)
    cli(*DRAW)
    assert not check(cells(), "--baseline", "paper", "--update").stderr
    warning = check(cells(bs_power_dbm=50), "--baseline", "paper", "--update").stderr
    assert (
        f"older {Path('paper/figa.tex')} beside new values" in warning and "--trials 64 --seed 3" in warning
    )


def test_a_figure_that_was_published_without_a_simulation_is_checked_without_one(check, cli, few_layouts):
    analytic = cells(model="paper")
    check(analytic, code=2)
    cli("all --no-mc --format dat --out paper --config", FILE)
    check(analytic, "--baseline", "paper")
    assert "missing now" in check(cells(), "--baseline", "paper", code=1).stdout
