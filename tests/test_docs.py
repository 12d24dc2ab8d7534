import math
import re
import shlex
from pathlib import Path

import pytest
import report_tables
from helpers import ROOT, SIGMAS

from fdrepro import beamformers, closed_forms
from fdrepro.cli.main import COMMANDS, main
from fdrepro.system.scenario import PARAMETERS

PAGES = {
    path.name: path.read_text("utf-8") for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
}
CLICK_COMMANDS = {name: main.get_command(None, name) for name in COMMANDS}
ESTIMATE = r"([-+]?[\d.]+) \u00b1 ([\d.]+)"


def blocks(language, text):
    return re.findall(f"```{language}\n(.*?)```", text, re.DOTALL)


def help_examples():
    return [
        line.strip()
        for c in (main, *CLICK_COMMANDS.values())
        for line in c.help.splitlines()
        if line.strip().startswith("fdrepro ")
    ]


def documented_commands():
    lines = [line for text in PAGES.values() for block in blocks("sh", text) for line in block.splitlines()]
    commands = [
        shlex.split(line, comments=True) for line in lines + help_examples() if line.startswith("fdrepro ")
    ]
    # `make test` runs the whole check itself.
    return list(dict.fromkeys(tuple(words[1:]) for words in commands if words[1:] != ["check"]))


@pytest.mark.parametrize("words", documented_commands(), ids=" ".join)
def test_every_command_runs(cli, words):
    Path("my-figures.yaml").write_text(blocks("yaml", PAGES["formats.md"])[0], "utf-8")
    if words[0] == "rerun":
        cli("fig 2 --trials 400 --out outputs")
    takes_trials = any(option.name == "trials" for option in CLICK_COMMANDS[words[0]].params)
    assert cli("", *words, *["--trials=400"] * takes_trials).stdout


@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if blocks("python", text)])
def test_the_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks("python", PAGES[page]):
        exec(block, names)
        assert all(Path(name).stat().st_size for name in re.findall(r'savefig\("(.*?)"', block))
    assert "fdrepro" in names


@pytest.fixture(scope="module")
def tables():
    return report_tables.tables()


def test_the_report_and_the_readme_have_the_programs_numbers(tables):
    for name, table in tables.items():
        written = report_tables.block(name).search(PAGES["report.md"])[0]
        assert re.sub(ESTIMATE, "", written) == re.sub(ESTIMATE, "", table), "run `make report`"
        # Another numpy may draw other random numbers. The last term is the table's rounding.
        for old, new in zip(re.findall(ESTIMATE, written), re.findall(ESTIMATE, table), strict=True):
            assert (
                abs(float(old[0]) - float(new[0])) <= SIGMAS * math.hypot(float(old[1]), float(new[1])) + 0.1
            )

    computed = re.sub(r" \u00b1 [\d.]+", "", PAGES["report.md"])
    headline = PAGES["README.md"].split("## What it finds")[1].split("## ")[0].replace("\u2212", "-")
    numbers = re.findall(r"[-+]?\d+\.\d(?:x| %| dB)", headline)
    assert numbers
    assert all(number in computed for number in numbers)


def test_the_manual_names_every_key_command_and_function():
    assert all(f"`{key}`" in PAGES["model.md"] for key in PARAMETERS)
    assert all(f"fdrepro {name}" in PAGES["commands.md"] for name in COMMANDS)
    assert all(f"`{name}`" in PAGES["paper-map.md"] for name in (*closed_forms.__all__, *beamformers.__all__))


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    folder = ROOT if page == "README.md" else ROOT / "docs"
    targets = re.findall(r"\]\((?!http)([^)#]+)", PAGES[page])
    assert [target for target in targets if not (folder / target).exists()] == []
