import json
from pathlib import Path

import pytest
from helpers import RELEASED, read_csv

from fdrepro.cli import figures
from fdrepro.figures.specs.figure_file import builtin_figures

RECORD = (RELEASED / "records/figmine.json").read_text()
QUICK = "--no-mc --format dat --out o"


def test_fig_takes_a_name_and_a_new_range(cli):
    cli(f"fig 5 --set si_attenuation_db=-130:5:-60 --name wide --model paper {QUICK}")
    assert {int(row["si_attenuation_db"]) for row in read_csv("o/wide.csv")} == set(range(-130, -59, 5))


def test_a_sweep_takes_a_space_for_its_equals_sign_and_still_reports_a_wrong_option(cli):
    cli(f"sweep si_attenuation_db -120:20:-60 --model paper --name a {QUICK}")
    assert {row["si_attenuation_db"] for row in read_csv("o/a.csv")} == {"-120", "-100", "-80", "-60"}
    assert "No such option" in cli("sweep users=1,2 --metrik gain", code=2).stderr


def test_automatic_labels_have_symbols_only_in_the_legend(cli):
    cli(f"sweep users=1,2 --curves bs_power_dbm=-5 --curves power_control=sia --name a --model paper {QUICK}")
    assert {row["curve"] for row in read_csv("o/a.csv")} == {"p_d = -5 dBm, sia"}
    (curve,) = json.loads(Path("o/a.json").read_text())["figure"]["curves"].values()
    assert curve["legend"] == "$p_d$ = \u22125 dBm, SIA"


def test_save_may_not_be_one_of_the_runs_files(cli):
    assert "run's own files" in cli(f"sweep users=1,2 --name x --save o/x.json {QUICK}", code=2).stderr
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    "options", ["--no-mc", "--model consistent", "--radius-km 50", "--set bs_to_bs_loss_db=9"]
)
def test_all_skips_a_built_in_figure_that_cannot_take_the_options(cli, monkeypatch, options):
    two = {name: builtin_figures()[name] for name in ("5", "isolation")}
    monkeypatch.setattr(figures, "figures_in", lambda config: two)
    assert "figure isolation is skipped" in cli(f"all {options} --trials 40 --format dat --out o").stderr
    assert {path.name[:4] for path in Path("o").iterdir()} == {"fig5"}


def test_all_refuses_options_that_no_figure_can_take(cli):
    assert "no analytic form" in cli("all --model network --no-mc", code=2).stderr


def test_a_figures_own_model_adds_no_suffix(cli):
    Path("f.yaml").write_text("figures: {a: {scenario: {model: network}, sweep: {users: [1]}}}")
    cli("fig a --config f.yaml --model network --trials 40 --format dat")
    assert Path("outputs/figa.csv").exists()


def test_layout_names_its_model_and_refuses_data_formats(cli):
    assert "no curves to write as mat" in cli("layout --format pdf,mat", code=2).stderr
    cli("layout --set bs_layout=hexagonal --format svg --out o")
    assert "Model: network, with a hexagonal layout" in Path("o/layout.svg").read_text("utf-8")


def test_rerun_warns_only_of_other_versions(cli):
    cli(f"sweep users=1,2 --model paper --name a {QUICK}")
    assert not cli("rerun o/a.json --format dat").stderr
    record = json.loads(Path("o/a.json").read_text())
    record["versions"] |= {"scipy": "0.1", "python": "2.7"}
    Path("old.json").write_text(json.dumps(record))
    warning = cli("rerun old.json --format dat").stderr
    assert "scipy 0.1 (now" in warning and "numpy" not in warning and "2.7" not in warning


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"seed": 0', '"seed": ' + "9" * 5000, "seed: a number has at most"),
        ('"seed": 0', '"seed": NaN', "seed: NaN"),
        ('"seed": 0', '"seed": [0]', "seed: [0] is not a number"),
        ('"trials": 400', '"trials": 1e999', "trials: an infinity"),
        ('"users": 4', '"users": ' + "9" * 5000, "users: a number has at most"),
        ('"name": "mine"', '"name": 5', "name must be text"),
        ('"stem": "figmine"', '"stem": "\\ud800"', "file name"),
        ('"comparison": false', '"comparison": "no"', "comparison must be true or false"),
        ('"format": 1', '"format": 2', "format 1"),
        ('"log": false', '"overlay": "r.json"', "names no file"),
        ('"title": ""', '"title": ' + "[" * 900 + "]" * 900, "nested too deeply"),
        ('"seed": 0,', "", "has no 'seed'"),
        (RECORD, "[1]", "no JSON object"),
        (RECORD, RECORD[:200], "not valid JSON"),
    ],
    ids=lambda text: text[:20],
)
def test_a_malformed_record_is_refused_with_its_cause(cli, old, new, cause):
    Path("r.json").write_text(RECORD.replace(old, new, 1))
    message = cli("rerun r.json", code=2).stderr
    assert "r.json" in message and cause in message


@pytest.mark.parametrize(("new", "cuts"), [("15:2:23", [15, 19, 23]), ("-5:5:30", [0, 12, 23])])
def test_cuts_do_not_widen_a_new_range(cli, new, cuts):
    cli(f"fig 4 --set mt_max_power_dbm={new} --model paper --no-mc --format dat --out o")
    caps = [float(row["mt_max_power_dbm"]) for row in read_csv("o/fig4.csv")]
    assert f"{min(caps):g}" == new.split(":")[0] and f"{max(caps):g}" == new.split(":")[2]
    panel = json.loads(Path("o/fig4.json").read_text())["figure"]["panels"][0]
    assert panel["cuts"] == {"mt_max_power_dbm": cuts}


def test_compare_gives_the_gaps_of_the_figures_own_statistic(cli):
    printed = cli("compare coverage --set sinr_threshold_db=0,10 --trials 500 --format dat --out o").stdout
    rows = [r for r in read_csv("o/figcoverage-compare.csv") if r["curve"] == "full duplex"]
    paper, network = (
        sum(float(r[column]) for r in rows if (r["model"], r["metric"]) == (model, "uplink_coverage")) / 2
        for model, column in (("paper", "analytic"), ("network", "mc"))
    )
    assert f"full duplex uplink_coverage paper {paper - network:+.3f}" in " ".join(printed.split())


@pytest.mark.parametrize(
    "flags",
    ["2 --set precoder=rzf", "5 --set rx_antennas=400", "premises --no-mc", "siso-gain --radius-km 5"],
)
def test_a_flag_is_not_blamed_on_the_packages_file(cli, flags):
    assert "figures.yaml" not in cli(f"fig {flags}", code=2).stderr


def test_a_users_file_is_blamed_only_for_its_own_fault(cli):
    Path("f.yaml").write_text("figures:\n  a: {sweep: {users: [1]}}\n  b: {sweep: {precoder: [mr]}}\n")
    assert "line" not in cli("fig a --config f.yaml --set precoder=rzf", code=2).stderr
    assert "f.yaml, line 3" in cli("fig b --config f.yaml --set users=2", code=2).stderr
