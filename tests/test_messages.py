"""Warnings point at the user's line, and messages name options as the user types them."""

import re
from pathlib import Path

import pytest
from helpers import ROOT

import fdrepro
from fdrepro import InputError, Scenario

ENTRY = {"scenario": {"model": "paper"}, "sweep": {"users": [1, 2]}}
figure = fdrepro.figure


@pytest.mark.parametrize(
    "call",
    [
        lambda: fdrepro.analyse(Scenario(path_loss_exponent=7)),
        lambda: fdrepro.sweep(Scenario(), {"users": [1, 99]}),
        lambda: fdrepro.simulate(Scenario(path_loss_at_1m_db=-1), 2),
        lambda: fdrepro.point(Scenario(), "uplink_edge", trials=2),
        lambda: fdrepro.solve(Scenario(), "users", between=(0, 2)),
        lambda: figure("a", ENTRY, no_mc=True, overlay={"x": [1], "y": [-1]}),
        lambda: figure("a", ENTRY | {"note": "$\\oops$"}, no_mc=True).plot(),
        lambda: figure("a", ENTRY | {"note": "\U00013000"}, no_mc=True).save(".", "tex"),
    ],
)
def test_a_warning_names_the_users_line_and_no_flag(cli, call):
    with pytest.warns(UserWarning) as caught:
        call()
    assert {(w.filename, w.lineno) for w in caught} == {(__file__, call.__code__.co_firstlineno)}
    assert not any(" --" in str(warning.message) for warning in caught)


def test_one_helper_gives_every_warning():
    sources = (ROOT / "fdrepro").rglob("*.py")
    assert [p.name for p in sources if re.search(r"warnings\.warn\(", p.read_text("utf-8"))] == ["errors.py"]


@pytest.mark.parametrize(
    ("call", "argument", "command", "flag"),
    [
        (lambda: figure(5, jobs=-1), "`jobs`: must", "fig 5 --jobs=-1", "--jobs: must"),
        (lambda: figure(5, scheduler=" "), "`scheduler`:", "fig 5 --scheduler=", "--scheduler:"),
        (lambda: Scenario(pilot_reuse=3), "model='network'", "point --set pilot_reuse=3", "--model network"),
        (lambda: figure(5, no_mc=True, radius_km=9), "no_mc=True", "fig 5 --no-mc --radius-km 9", "--no-mc "),
        (
            lambda: figure("a", ENTRY | {"trials": 9}),
            "`trials` as an arg",
            "fig 5 --set trials=9",
            "--trials",
        ),
        (
            lambda: figure("a", ENTRY).save(".", "csv"),
            "always written",
            "fig 5 --format CSV",
            "always written",
        ),
    ],
)
def test_a_refusal_names_an_argument_in_python_and_a_flag_in_a_command(cli, call, argument, command, flag):
    assert flag in cli(command, code=2).stderr
    with pytest.raises(InputError, match=argument) as raised:
        call()
    assert "--" not in str(raised.value)


def test_a_failed_save_does_not_speak_of_a_command(cli, monkeypatch):
    def fail(*_):
        raise OSError(28, "No space left")

    result = figure("a", ENTRY, no_mc=True)
    Path("figa.tex").write_text(r"\documentclass{article}")
    with pytest.raises(InputError, match=r"another `stem` or `folder`$"):
        result.save(".", "tex")
    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(fdrepro.RunError, match=r"no file was changed; try again$"):
        result.save(".", [])
