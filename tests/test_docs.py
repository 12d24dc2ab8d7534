import json
import math
import re
import shlex
from pathlib import Path

import computed_parts
import pytest
import run_recipes
import surface
from helpers import RELEASES, ROOT, SIGMAS, WHOLE_BUILDS, quickened

import fdrepro
from fdrepro import beamformers, closed_forms
from fdrepro.cli.main import COMMANDS, main
from fdrepro.paper.assessment import assess
from fdrepro.system.metrics import METRICS
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import PARAMETERS

PAGES = {
    path.name: path.read_text("utf-8") for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
}
MANUAL = {name: text for name, text in PAGES.items() if name != "recipes.md"}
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
    lines = [line for text in MANUAL.values() for block in blocks("sh", text) for line in block.splitlines()]
    commands = [
        shlex.split(line, comments=True) for line in lines + help_examples() if line.startswith("fdrepro ")
    ]
    # test_release.py runs the commands that a release documents too, though with that release's files.
    surfaces = [json.loads((release / "surface.json").read_text()) for release in RELEASES]
    released = [tuple(words) for then in surfaces for words in then["commands"] if "--config" not in words]
    return sorted({tuple(words[1:]) for words in commands} - {*released, *WHOLE_BUILDS})


@pytest.mark.parametrize("words", documented_commands(), ids=" ".join)
def test_every_command_runs(cli, words, few_layouts):
    Path("my-figures.yaml").write_text(blocks("yaml", PAGES["formats.md"])[0], "utf-8")
    Path("deployment.yaml").write_text(blocks("yaml deployment.yaml", PAGES["recipes.md"])[0], "utf-8")
    assert cli("", *quickened(words, surface.flags()[words[0]])).stdout


@pytest.mark.parametrize("page", [name for name, text in MANUAL.items() if blocks("python", text)])
def test_the_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks("python", PAGES[page]):
        exec(block, names)
        assert all(Path(name).stat().st_size for name in re.findall(r'savefig\("(.*?)"', block))
    assert "fdrepro" in names


@pytest.mark.parametrize("title", run_recipes.RECIPES)
def test_a_recipe_runs_without_a_warning_and_gives_its_picture(title, tmp_path, monkeypatch):
    monkeypatch.setattr("fdrepro.montecarlo.plan._LEAST_REPLICATES", 16)
    printed, pictures = run_recipes.run(run_recipes.RECIPES[title], tmp_path)
    assert all(picture.read_bytes().startswith(b"\x89PNG") for picture in pictures)
    for name in re.findall(r"\\input\{(.*?)\}", run_recipes.RECIPES[title]):
        pictures.append(tmp_path / f"{name}.tex")
    assert pictures and all(picture.exists() for picture in pictures)
    assert "DISAGREE" not in printed


def assert_same_within_errors(written, part):
    assert re.sub(ESTIMATE, "", written) == re.sub(ESTIMATE, "", part), "run `make report`"
    # Another numpy may draw other random numbers. The last term is the table's rounding.
    for old, new in zip(re.findall(ESTIMATE, written), re.findall(ESTIMATE, part), strict=True):
        allowed = SIGMAS * math.hypot(float(old[1]), float(new[1])) + 0.1 ** len(new[0].partition(".")[2])
        assert abs(float(old[0]) - float(new[0])) <= allowed


def test_the_manual_has_the_programs_numbers(monkeypatch):
    monkeypatch.setattr(computed_parts, "TRIALS", 2048)
    monkeypatch.setattr("fdrepro.montecarlo.plan._LEAST_REPLICATES", 16)
    assessments, pages = assess(Sampling(2048)).run(), "".join(PAGES.values())
    for name, part in computed_parts.parts(assessments).items():
        assert_same_within_errors(computed_parts.block(name).search(pages)[0], part)

    best_gains = [assessment for assessment in assessments if assessment.claim.name == "best-gains"]
    row = computed_parts.conclusions_table(best_gains).splitlines()[-1]
    rows = computed_parts.block("conclusions").search(pages)[0].splitlines()
    assert_same_within_errors(next(written for written in rows if written.startswith(row[:40])), row)

    computed = re.sub(r" \u00b1 [\d.]+", "", PAGES["report.md"])
    headline = PAGES["README.md"].replace("\u2212", "-")
    numbers = re.findall(r"\| ([-+]?\d+\.\d(?:x| %| dB))", headline)
    assert numbers
    assert all(number in computed for number in numbers)


def test_the_manual_names_every_key_command_and_function():
    assert f"\nversion: {fdrepro.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert all(f"`{key}`" in PAGES["model.md"] for key in PARAMETERS)
    assert all(f"`{name}`" in PAGES["model.md"] for name in METRICS)
    assert all(f"`{name}" in PAGES["python.md"] for name in fdrepro.__all__ if name != "__version__")
    assert all(f"fdrepro {name}" in PAGES["commands.md"] for name in COMMANDS)
    assert all(f"`{name}`" in PAGES["paper-map.md"] for name in (*closed_forms.__all__, *beamformers.__all__))


def test_the_help_summarises_each_command_as_the_command_does():
    assert all(CLICK_COMMANDS[name].help.startswith(summary) for name, (_, _, summary) in COMMANDS.items())


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    folder = ROOT if page == "README.md" else ROOT / "docs"
    targets = re.findall(r"\]\((?!http)([^)#]+)", PAGES[page])
    assert [target for target in targets if not (folder / target).exists()] == []
