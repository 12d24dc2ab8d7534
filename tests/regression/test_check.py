import shutil
from pathlib import Path

import pytest
from helpers import RELEASED

from fdrepro.figures.files.differences import differences
from fdrepro.figures.specs.figure_file import builtin_figures
from fdrepro.figures.tables.table import csv_rows
from fdrepro.figures.tables.tabulate import tabulate
from fdrepro.regression import baseline
from fdrepro.regression.guarded_tables import guarded
from fdrepro.system.sampling import Sampling
from fdrepro.workers.tasks import Work

ROWS = [line.split(",") for line in (baseline.FOLDER / "fig1.csv").read_text().splitlines()]


def changed(column, change):
    row = [change(text) if index == column else text for index, text in enumerate(ROWS[1])]
    return [ROWS[0], row, *ROWS[2:]]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (changed(4, lambda text: repr(float(text) * 1.00001)), "analytic changed"),
        (changed(4, lambda _: "nan"), "analytic is not a number"),
        (changed(5, lambda _: ""), "mc is missing"),
        (changed(5, lambda text: repr(float(text) * 1.2)), "mc moved"),
        (changed(6, lambda text: repr(float(text) / 3)), "mc_stderr changed"),
        ([row for row in ROWS if row[1] != "SISO"], "extra"),
        ([*ROWS, ["paper", "Other", *ROWS[1][2:]]], "missing now"),
        ([*ROWS, ROWS[1]], "given twice"),
        (ROWS[:1], "extra"),
        ([], "header"),
    ],
)
def test_check_fails_with_a_table_and_leaves_the_baseline_alone(cli, monkeypatch, rows, words):
    monkeypatch.setattr("fdrepro.cli.check.guarded", lambda _: {"fig1": lambda: Work([], lambda _: ROWS)})
    text = "".join(",".join(row) + "\n" for row in rows)
    Path("fig1.csv").write_text(text)
    assert words in cli("check fig1 --baseline .", code=1).stdout
    assert Path("fig1.csv").read_text() == text


def test_only_a_users_baseline_may_be_less_sharp():
    vaguer = changed(6, lambda text: repr(float(text) * 10))
    assert differences(vaguer, ROWS) and not differences(vaguer, ROWS, may_sharpen=True)
    assert differences(ROWS, changed(6, lambda _: "0"), may_sharpen=True)


def test_a_baseline_from_before_the_newer_tables_is_checked_for_what_it_holds(cli, monkeypatch):
    makers = {name: make for name, make in guarded().items() if name in ("fig1", "fig-siso-gain", "network")}
    monkeypatch.setattr("fdrepro.cli.check.guarded", lambda _: makers)
    for name in ("fig1", "fig-siso-gain"):
        shutil.copy(RELEASED / "baseline" / f"{name}.csv", ".")
    assert "in 2 files" in cli("check --baseline .").stdout
    Path("fig1.csv").unlink()
    assert "fig1" in cli("check --baseline .", code=1).stderr


def test_a_baseline_that_has_lost_one_table_of_a_release_is_not_taken_for_an_older_one(tmp_path):
    assert "figpremises" in baseline.later_tables(tmp_path)
    (tmp_path / "premises-terms.csv").touch()
    assert baseline.later_tables(tmp_path)[:2] == ["deployment-terms", "scheme-terms"]


def test_a_nan_does_not_equal_a_nan():
    rows = changed(4, lambda _: "nan")
    assert differences(rows, rows)


def test_other_random_numbers_pass():
    assert not differences(ROWS, list(csv_rows([tabulate(builtin_figures()["1"], Sampling(seed=1)).run()])))


def test_only_update_writes_a_baseline(cli):
    assert "add --update" in cli("check fig1 --baseline new", code=2).stderr
    assert not Path("new").exists()
    cli("check fig1 --baseline new --update")
    assert "holds" in cli("check fig1 --baseline new").stdout


def test_a_built_in_table_has_the_names_that_fig_takes(cli):
    assert "in 1 file." in cli("check siso-gain SISO_gain fig-siso-gain").stdout


def test_an_update_is_not_advised_for_values_that_it_would_refuse(cli, monkeypatch):
    rows = changed(4, lambda _: "nan")
    monkeypatch.setattr("fdrepro.cli.check.guarded", lambda _: {"fig1": lambda: Work([], lambda _: rows)})
    assert "--update" not in cli("check --baseline .", code=1).stderr.splitlines()[-1]
    assert "analytic is not a number" in cli("check --baseline . --update", code=1).stderr
    assert not Path("fig1.csv").exists()


def test_an_update_of_the_packages_baseline_removes_only_its_old_tables(cli, monkeypatch, tmp_path):
    monkeypatch.setattr("fdrepro.cli.check.guarded", lambda _: {"fig1": lambda: Work([], lambda _: ROWS)})
    shutil.copy(baseline.FOLDER / "fig1.csv", "fig9.csv")
    Path("notes.csv").write_text("x,y\n")
    monkeypatch.setattr(baseline, "FOLDER", tmp_path)
    assert cli("check", code=1).stderr.endswith("add --update to this command\n")
    cli("check --update")
    assert sorted(path.name for path in tmp_path.glob("*.csv")) == ["fig1.csv", "notes.csv"]
    cli("check")


def test_a_file_that_nothing_computes_is_a_difference(tmp_path):
    for name in ("fig1", "fig9"):
        shutil.copy(baseline.FOLDER / "fig1.csv", tmp_path / f"{name}.csv")
    assert [name for name, _ in baseline.compare(tmp_path, {"fig1": ROWS}, whole=True)] == ["fig9"]
