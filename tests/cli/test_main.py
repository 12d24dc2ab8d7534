import json
import os
import shutil
import subprocess
from pathlib import Path

import matplotlib
import pytest
from helpers import FDREPRO, read_csv

from fdrepro.cli.main import run
from fdrepro.system.metrics import METRICS
from fdrepro.workers.tasks import Task


@pytest.mark.parametrize(
    "words",
    [
        "si_attenuation_db -120:20:-80 --set users 3",
        "--log-y si_attenuation_db = -120,-100,-80 --set=users 3",
        "--set users= 3 si_attenuation_db =-120:20:-80",
    ],
)
def test_a_space_may_stand_for_the_equals_sign(cli, words):
    cli("sweep si_attenuation_db=-120:20:-80 --set users=3 --no-mc --format dat --name plain")
    cli(f"sweep --name users {words} --no-mc --format dat")
    assert read_csv("outputs/users.csv") == read_csv("outputs/plain.csv")


def test_every_command_takes_a_negative_value_after_a_space(cli):
    assert cli("solve si_attenuation_db -90:-70").stdout == cli("solve si_attenuation_db=-90:-70").stdout
    best = cli("optimize antennas --total 14 --set si_attenuation_db -inf --json").stdout
    assert json.loads(best)["scenario"]["si_attenuation_db"] == "-inf"
    assert "KEY=A,B,C" in cli("sweep si_attenuation_db=-120 -100", code=2).stderr
    assert "'2' is not of the form" in cli("sweep users 1 2 3", code=2).stderr
    assert "did you mean si_attenuation_db" in cli("sweep si_atenuation -120:-100", code=2).stderr


def test_commands_have_other_spellings_and_suggestions(cli):
    assert cli("analyze --no-mc").stdout == cli("analyse --no-mc").stdout == cli("point --no-mc").stdout
    assert "did you mean sweep?" in cli("swep", code=2).stderr


def test_a_tilde_is_the_home_folder(cli, monkeypatch, tmp_path):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    cli("sweep users=1,2 --no-mc --out=~/res")
    assert [path.name for path in Path().iterdir()] == ["home"]
    assert Path("home/res/sweep-users.csv").exists()


@pytest.mark.parametrize(("path", "cause"), [("", "is empty"), ("~nobody-at-all/x", "./~nobody-at-all")])
def test_a_path_that_names_nothing_is_refused(cli, path, cause):
    assert cause in cli(f"list --config={path}", code=2).stderr


def test_a_broken_matplotlibrc_does_not_matter(tmp_path):
    for folder in (tmp_path, tmp_path / "named", tmp_path / "config"):
        folder.mkdir(exist_ok=True)
        (folder / "matplotlibrc").write_bytes(b"# d\xe9bit\nfont.size: huge\n")
    # Without its list of fonts, matplotlib would first read every font on the machine.
    for fonts in Path(matplotlib.get_cachedir()).glob("fontlist-*.json"):
        shutil.copy(fonts, tmp_path / "config")
    environment = os.environ | {"MATPLOTLIBRC": "named", "MPLCONFIGDIR": "config"}
    command = [*FDREPRO, "layout", "--help"]
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, timeout=120)
    assert (run.returncode, b"matplotlibrc" in run.stderr) == (0, False)


def test_a_lack_of_memory_is_said_plainly(cli, monkeypatch):
    def exhaust(_):
        raise MemoryError

    monkeypatch.setattr(Task, "run", exhaust)
    assert "out of memory" in cli("sweep users=1,2 --jobs 1", code=1).stderr


def test_params_says_what_each_metric_means(cli):
    rows = [line.split(maxsplit=1) for line in cli("params").stdout.splitlines()]
    assert all([name, metric.label] in rows for name, metric in METRICS.items())


def test_a_star_is_no_pattern_of_file_names_on_windows(monkeypatch):
    settings = {}
    monkeypatch.setattr("fdrepro.cli.main.main", settings.update)
    monkeypatch.setattr("fdrepro.cli.main.reuse_freed_memory", lambda: None)
    monkeypatch.setattr(os, "environ", dict(os.environ))
    run()
    assert settings["windows_expand_args"] is False


def test_sweep_takes_every_metric_at_once(cli):
    cli("sweep users=1 --metric all --no-mc --model paper --format dat --name all")
    assert [row["metric"] for row in read_csv("outputs/all.csv")] == list(METRICS)


def test_all_gives_a_new_range_to_the_figures_that_sweep_its_key(cli):
    cli("all --set antennas=100,200 --no-mc --format dat --out new")
    assert {row["antennas"] for row in read_csv("new/fig-mimo-gain.csv")} == {"100", "200"}
