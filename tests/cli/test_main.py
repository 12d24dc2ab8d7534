import json
from pathlib import Path

import pytest
from helpers import read_csv


@pytest.mark.parametrize(
    "words",
    [
        "si_attenuation_db -120:20:-80 --set users 3",
        "--log-y si_attenuation_db = -120,-100,-80 --set=users 3",
        "--set users= 3 si_attenuation_db =-120:20:-80",
    ],
)
def test_a_space_may_stand_for_the_equals_sign(cli, words):
    cli("sweep si_attenuation_db=-120:20:-80 --set users=3 --no-mc --name plain")
    cli(f"sweep --name users {words} --no-mc")
    assert read_csv("outputs/users.csv") == read_csv("outputs/plain.csv")


def test_every_command_takes_a_negative_value_after_a_space(cli):
    assert cli("solve si_attenuation_db -90:-70").stdout == cli("solve si_attenuation_db=-90:-70").stdout
    best = cli("optimize antennas --total 14 --set si_attenuation_db -inf --json").stdout
    assert json.loads(best)["scenario"]["si_attenuation_db"] == "-inf"
    assert "KEY=A,B,C" in cli("sweep si_attenuation_db=-120 -100", code=2).stderr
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
