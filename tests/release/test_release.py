"""What was written against a release, or stored with it, keeps working.

Each folder in data/ was made by the release that it names, and must never be made again.
"""

import json
import math
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import surface
from helpers import RELEASED, RELEASES, ROOT, SIGMAS, WHOLE_BUILDS, quickened, read_csv
from schemes import own_zf

import fdrepro
from fdrepro.figures.specs.figure_file import builtin_figures, figures_in
from fdrepro.system.metrics import METRICS

THEN = {release: json.loads((release / "surface.json").read_text()) for release in RELEASES}
RECORDS = [record for release in RELEASES for record in sorted(release.glob("records/*.json"))]
# A command or a program that several releases document runs once.
COMMANDS = {tuple(words): release for release in RELEASES for words in THEN[release]["commands"]}
PROGRAMS = {text: f"{r.name}-{number}" for r in RELEASES for number, text in enumerate(THEN[r]["programs"])}


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


def test_the_names_and_the_scenarios_defaults_remain(release):
    then = THEN[release]
    assert set(then["names"]) <= set(fdrepro.__all__)
    assert set(then.get("metrics", ())) <= set(METRICS)
    assert then["defaults"].items() <= fdrepro.Scenario().as_dict().items()
    assert issubclass(fdrepro.InputError, ValueError) and issubclass(fdrepro.RunError, RuntimeError)


def test_functions_only_gain_optional_parameters_at_the_end(release):
    now = surface.signatures()
    for name, parameters in THEN[release]["signatures"].items():
        # `**keys` stays last, so a new keyword comes before it.
        then, rest = ([p for p in parameters if (p[1] == "VAR_KEYWORD") == is_rest] for is_rest in (0, 1))
        assert now[name][: len(then)] == then and all(p in now[name] for p in rest)
        assert all("_empty" not in p[2] for p in now[name][len(then) :] if p not in rest)


def test_results_keep_their_fields(release):
    now = surface.result_fields()
    for name, fields in THEN[release]["fields"].items():
        assert now[name][: len(fields)] == fields
    assert set(THEN[release].get("figure_attributes", ())) <= set(surface.figure_attributes())


def test_commands_keep_their_flags_and_defaults(release):
    now = surface.flags()
    for command, flags in THEN[release]["flags"].items():
        assert {flag: now[command][flag] for flag in flags} == flags
        assert not any(now[command][flag][2] for flag in now[command].keys() - flags.keys())


@pytest.mark.parametrize("words", [words for words in COMMANDS if words not in WHOLE_BUILDS], ids=" ".join)
def test_the_documented_commands_run(cli, words, request):
    if words[0] != "check":  # which judges the errors
        request.getfixturevalue("few_layouts")
    release = COMMANDS[words]
    shutil.copy(release / "small-figures.yaml", "my-figures.yaml")
    for data in (*release.glob("*.csv"), *release.glob("deployment.yaml")):
        shutil.copy(data, ".")
    if words[0] == "rerun":
        cli("fig 2 --no-mc --out outputs --format dat")
    assert cli("", *quickened(words, THEN[release]["flags"][words[0]])).stdout


@pytest.mark.parametrize("program", PROGRAMS, ids=PROGRAMS.get)
def test_the_documented_programs_run(program, tmp_path, monkeypatch, capsys, few_trials):
    monkeypatch.chdir(tmp_path)
    # Workers could not import a program that is no file.
    exec(program.replace("jobs=2", "jobs=1"), {"__name__": "__main__"})
    assert capsys.readouterr().out or list(tmp_path.iterdir())


def test_the_built_in_csvs_keep_their_rows_and_labels(release):
    for stem, rows in THEN[release]["rows"].items():
        assert surface.row_names(read_csv(ROOT / "outputs" / f"{stem}.csv")) == rows, stem


def test_the_released_figure_files_give_the_same_rows(cli, release, few_layouts):
    figures = figures_in(release / "figures.yaml").values()
    rows = {stem: digest for stem, digest in THEN[release]["rows"].items() if "compare" not in stem}
    assert {figure.stem for figure in figures} == rows.keys()
    # A figure that equals the built-in one has its rows checked by the test above.
    for figure in (figure for figure in figures if figure != builtin_figures()[figure.name]):
        cli(f"fig {figure.name} --trials 400 --format dat --out now --config", release / "figures.yaml")
        assert surface.row_names(read_csv(f"now/{figure.stem}.csv")) == rows[figure.stem]


@pytest.mark.parametrize(
    ("file", "name", "stem"),
    [
        ("1.0.0/saved-sweep.yaml", "disc", "disc"),
        ("1.1.0/saved-sweep.yaml", "saved", "saved"),
        ("1.1.0/small-figures.yaml", "mine", "figmine"),
        ("1.2.0/saved-sweep.yaml", "saved", "saved"),
        ("1.2.0/small-figures.yaml", "mine", "figmine"),
        ("1.3.0/small-figures.yaml", "mine", "figmine"),
        ("1.4.0/small-figures.yaml", "mine", "figmine"),
        ("1.5.0/small-figures.yaml", "mine", "figmine"),
    ],
)
def test_a_users_figure_file_gives_the_same_figure(cli, file, name, stem):
    path = RELEASED.parent / file
    cli(f"fig {name} --no-mc --name now --format dat --config", path)
    stored = path.parent / "records" / stem
    assert surface.row_names(read_csv("outputs/now.csv")) == surface.row_names(read_csv(f"{stored}.csv"))
    assert overlay_points("outputs/now.json") == overlay_points(f"{stored}.json")


def overlay_points(record):
    panels = json.loads(Path(record).read_text("utf-8"))["figure"]["panels"]
    return [[(o["label"], o["x"], o["y"]) for o in panel.get("overlay", ())] for panel in panels]


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: f"{path.parents[1].name}-{path.stem}")
def test_a_record_of_each_kind_gives_its_table_again(cli, record, half_window):
    cli("rerun", record, "--out", "again", "--format", "dat")
    then, now = read_csv(record.with_suffix(".csv")), read_csv(f"again/{record.stem}.csv")
    assert surface.row_names(now) == surface.row_names(then)
    assert overlay_points(f"again/{record.name}") == overlay_points(record)
    for old, new in zip(then, now, strict=True):
        assert [bool(text) for text in old.values()] == [bool(text) for text in new.values()]
        if old["analytic"]:
            assert float(new["analytic"]) == pytest.approx(float(old["analytic"]), rel=1e-6)
        if old["mc"]:
            error = math.hypot(float(old["mc_stderr"]), float(new["mc_stderr"]))
            assert abs(float(new["mc"]) - float(old["mc"])) <= SIGMAS * error


def test_the_command_reads_a_released_baseline(cli, release):
    """regression/test_baseline.py compares all its tables."""
    assert "The baseline holds" in cli("check fig1 --baseline", release / "baseline").stdout


@pytest.mark.parametrize("version", ["1.4.0", "1.5.0"], ids=["without records", "with records"])
def test_a_users_own_baseline_holds(cli, version, half_window):
    release = RELEASED.parent / version
    checked = cli("check --config", release / "small-figures.yaml", "--baseline", release / "own-baseline")
    assert "The baseline holds" in checked.stdout


@pytest.mark.parametrize("record", ["1.4.0/with-a-function/figcells", "1.5.0/with-a-function/ratio"])
def test_a_record_with_a_function_is_still_refused(cli, record):
    assert "own precoder" in cli("rerun", RELEASED.parent / f"{record}.json", code=2).stderr


def test_a_sweep_that_was_saved_with_a_function_still_holds_and_says_how_loosely():
    def weaker(station, share):
        return *own_zf(station), np.full(station.terminal_watts.shape, share * station.stream_watts)

    scenario = fdrepro.Scenario(model="network", tx_antennas=6, rx_antennas=3, users=2)
    rates = fdrepro.sweep(scenario, {"precoder": ["zf", partial(weaker, share=0.5)]}, "downlink", trials=512)
    for stem, result in {"sweep": rates, "ratio": rates.relative_to(precoder="zf")}.items():
        with pytest.warns(UserWarning, match=r"loose rule.* another version of fdrepro \(1.5.0, now"):
            result.check(RELEASED.parent / "1.5.0/with-a-function", stem)
