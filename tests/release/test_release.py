"""What was written against release 1.0.0, or stored with it, keeps working.

The files in data/1.0.0 were made by that release, and must never be made again.
"""

import json
import math
import shutil
from pathlib import Path

import pytest
import surface
from helpers import RELEASED, ROOT, SIGMAS, read_csv

import fdrepro

THEN = json.loads((RELEASED / "surface.json").read_text())
RECORDS = sorted((RELEASED / "records").glob("*.json"))


def test_the_names_and_the_scenarios_defaults_remain():
    assert set(THEN["names"]) <= set(fdrepro.__all__)
    assert THEN["defaults"].items() <= fdrepro.Scenario().as_dict().items()
    assert issubclass(fdrepro.InputError, ValueError) and issubclass(fdrepro.RunError, RuntimeError)


def test_functions_only_gain_optional_parameters_at_the_end():
    now = surface.signatures()
    for name, parameters in THEN["signatures"].items():
        assert now[name][: len(parameters)] == parameters
        assert all("_empty" not in default for _, _, default in now[name][len(parameters) :])


def test_results_keep_their_fields():
    now = surface.result_fields()
    for name, fields in THEN["fields"].items():
        assert now[name][: len(fields)] == fields


def test_commands_keep_their_flags_and_defaults():
    now = surface.flags()
    for command, flags in THEN["flags"].items():
        assert {flag: now[command][flag] for flag in flags} == flags
        assert not any(now[command][flag][2] for flag in now[command].keys() - flags.keys())


@pytest.mark.parametrize("words", THEN["commands"], ids=" ".join)
def test_the_documented_commands_run(cli, words):
    shutil.copy(RELEASED / "small-figures.yaml", "my-figures.yaml")
    if words[0] == "rerun":
        cli("fig 2 --no-mc --out outputs")
    assert cli("", *words, *["--trials=400"] * ("--trials" in THEN["flags"][words[0]])).stdout


@pytest.mark.parametrize("program", THEN["programs"], ids=["readme", "python"])
def test_the_documented_programs_run(program, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(program, {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("stem", THEN["rows"])
def test_the_built_in_csvs_keep_their_rows_and_labels(stem):
    assert surface.row_names(read_csv(ROOT / "outputs" / f"{stem}.csv")) == THEN["rows"][stem]


def test_the_released_figure_files_give_the_same_rows(cli):
    cli("all --no-mc --out now --config", RELEASED / "figures.yaml")
    written = {path.stem: surface.row_names(read_csv(path)) for path in Path("now").glob("*.csv")}
    assert written == {stem: rows for stem, rows in THEN["rows"].items() if "compare" not in stem}
    cli("fig disc --no-mc --config", RELEASED / "saved-sweep.yaml")
    assert surface.row_names(read_csv("outputs/figdisc.csv")) == surface.row_names(
        read_csv(RELEASED / "records/disc.csv")
    )


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.stem)
def test_a_record_of_each_kind_gives_its_table_again(cli, record):
    cli("rerun", record, "--out", "again")
    then, now = read_csv(record.with_suffix(".csv")), read_csv(f"again/{record.stem}.csv")
    assert surface.row_names(now) == surface.row_names(then)
    for old, new in zip(then, now, strict=True):
        assert [bool(text) for text in old.values()] == [bool(text) for text in new.values()]
        if old["analytic"]:
            assert float(new["analytic"]) == pytest.approx(float(old["analytic"]), rel=1e-6)
        if old["mc"]:
            error = math.hypot(float(old["mc_stderr"]), float(new["mc_stderr"]))
            assert abs(float(new["mc"]) - float(old["mc"])) < SIGMAS * error


def test_a_released_baseline_holds(cli):
    names = [path.stem for path in (RELEASED / "baseline").glob("*.csv")]
    assert "The baseline holds" in cli("check --baseline", RELEASED / "baseline", *names).stdout
