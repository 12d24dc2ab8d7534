import json
import math
import re
import shlex
from pathlib import Path

import computed_parts
import numpy as np
import pytest
import run_recipes
import surface
import yaml
from helpers import RELEASES, ROOT, SIGMAS, WHOLE_BUILDS, quickened, simulated_point
from schemes import own_zf_sin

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
def test_the_python_examples_run(page, tmp_path, monkeypatch, few_trials):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks("python", PAGES[page]):
        exec(block, names)
        assert all(Path(name).stat().st_size for name in re.findall(r'savefig\("(.*?)"', block))
    assert "fdrepro" in names


@pytest.mark.parametrize("title", run_recipes.RECIPES)
def test_a_recipe_runs_without_a_warning_and_gives_its_picture(title, tmp_path, monkeypatch, half_window):
    """The tests below hold its numbers, so here it has few trials and antennas."""
    monkeypatch.setattr("fdrepro.montecarlo.plan._LEAST_REPLICATES", 8)
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")  # a reader's pytest has none of our plugins
    recipe = re.sub(r"trials=\d+", "trials=2", run_recipes.RECIPES[title])
    recipe = re.sub(r"--trials \d+|(?=--name (eight-users|throughput)|--out paper)", "--trials 256 ", recipe)
    recipe = recipe.replace("KEYS = {", 'KEYS = {"tx_antennas": 12, "rx_antennas": 4, ')
    printed, pictures = run_recipes.run(recipe, tmp_path)
    assert all(picture.read_bytes().startswith(b"\x89PNG") for picture in pictures)
    for name in re.findall(r"\\input\{(.*?)\}", run_recipes.RECIPES[title]):
        pictures.append(tmp_path / f"{name}.tex")
    assert (pictures or "The baseline holds" in printed) and all(picture.exists() for picture in pictures)
    assert "DISAGREE" not in printed


def assert_same_within_errors(written, part):
    assert re.sub(ESTIMATE, "", written) == re.sub(ESTIMATE, "", part), "run `make report`"
    # Another numpy may draw other random numbers. The last term is the table's rounding.
    for old, new in zip(re.findall(ESTIMATE, written), re.findall(ESTIMATE, part), strict=True):
        allowed = SIGMAS * math.hypot(float(old[1]), float(new[1])) + 0.1 ** len(new[0].partition(".")[2])
        assert abs(float(old[0]) - float(new[0])) <= allowed


def test_the_manual_has_the_programs_numbers(monkeypatch, half_window):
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


def stated(pattern, page="recipes.md"):
    """Return the numbers that stand in a page's sentence where the pattern has a #."""
    text = " ".join(PAGES[page].replace("\u2212", "-").split())
    found = re.search(re.escape(pattern).replace(r"\#", r"(-?\d+(?:\.\d+)?)"), text)
    assert found, f"{page} no longer says: {pattern}"
    return [float(number) for number in found.groups()]


def stated_levers():
    """Return the isolation that the recipe's table gives for each (key, value)."""
    levers = {}
    for key, values, isolations in re.findall(r"^\| `(\w+)=(.*?) \| (.*?) dB \|$", PAGES["recipes.md"], re.M):
        settings = [(key, value) for value in re.findall("`(.*?)`", f"`{values}")]
        levers.update(zip(settings, map(float, re.findall(r"\d+", isolations)), strict=True))
    return levers


@pytest.fixture
def macro_cell(monkeypatch):
    monkeypatch.setattr("fdrepro.montecarlo.plan._LEAST_REPLICATES", 16)
    (file,) = blocks("yaml deployment.yaml", PAGES["recipes.md"])
    return fdrepro.Scenario(**yaml.safe_load(file)["defaults"])


def assert_breaks_even(scenario, key, db):
    """The manual rounds to whole decibels, so the uplink's gain must pass 1 within half a decibel."""
    swept = fdrepro.sweep(scenario, {key: [db - 0.5, db + 0.5]}, "uplink_gain", trials=1024)
    gains, allowed = swept.mc["uplink_gain"], SIGMAS * swept.mc_stderr["uplink_gain"].max()
    assert gains.min() - allowed < 1 < gains.max() + allowed, f"{key} = {db} gives {gains}"


@pytest.mark.parametrize(("key", "value"), stated_levers())
def test_the_recipes_table_has_the_programs_break_evens(macro_cell, key, value):
    assert_breaks_even(macro_cell.replace(**{key: value}), "bs_to_bs_loss_db", stated_levers()[key, value])


def test_the_recipes_break_evens_are_the_programs_and_other_pages_repeat_them(macro_cell):
    (isolation,) = stated("the uplink breaks even at # dB of isolation")
    assert_breaks_even(macro_cell, "bs_to_bs_loss_db", isolation)
    omega, cancellation = stated("\u03a9 = # dB, which with the null is # dB")
    assert_breaks_even(macro_cell, "si_attenuation_db", omega)
    assert cancellation == macro_cell.si_null_depth_db - omega
    assert stated("Together, # and # dB") == [isolation, cancellation]

    assert stated("breaks even at # dB of isolation", "README.md") == [isolation]
    assert stated("# dB with the premises kept", "model.md") == [isolation]
    keys = ("power_control", "p0_dbm", "path_loss_at_1m_db")
    moved = [db for (key, _), db in stated_levers().items() if key in keys]
    assert stated("move that from # to # dB", "README.md") == [min(moved), max(moved)]


def test_the_recipes_pairs_of_isolation_and_cancellation_give_its_gains(macro_cell):
    together = stated("Together, # and # dB give an `uplink_gain` of #")
    *pair, same, pooled = stated("The file's # and # dB give #, or # against")
    null = macro_cell.si_null_depth_db
    assert pair == [macro_cell.bs_to_bs_loss_db, null - macro_cell.si_attenuation_db]
    cases = [(*together, "same"), (*pair, same, "same"), (*pair, pooled, "all")]
    for isolation, cancellation, gain, antennas in cases:
        scenario = macro_cell.replace(
            bs_to_bs_loss_db=isolation, si_attenuation_db=null - cancellation, half_duplex_antennas=antennas
        )
        result = simulated_point(scenario, ["uplink_gain"], 1024, 0)
        assert abs(result.mc["uplink_gain"] - gain) < 0.005 + SIGMAS * result.mc_stderr["uplink_gain"]


def test_the_recipes_si_above_the_noise_is_the_programs(macro_cell):
    (omega,) = stated("\u03a9 = # dB")
    above, rise, needed = stated("SI # dB above the noise; to raise the noise floor by only # dB takes # dB")
    drawn = fdrepro.samples(macro_cell.replace(si_attenuation_db=omega), 128).uplink
    ratios = drawn.self_interference / drawn.noise
    mean_db = 10 * np.log10(ratios.mean())
    allowed = 0.5 + SIGMAS * 10 * np.log10(1 + ratios.std() / ratios.mean() / math.sqrt(ratios.size))
    assert abs(mean_db - above) < allowed
    more = mean_db - 10 * math.log10(10 ** (rise / 10) - 1)
    assert abs(macro_cell.si_null_depth_db - omega + more - needed) < allowed


def test_the_recipes_precoder_gains_and_pays_what_the_recipe_says(monkeypatch, half_window):
    monkeypatch.setattr("fdrepro.montecarlo.plan._LEAST_REPLICATES", 16)
    exec(blocks("python letter.py", PAGES["recipes.md"])[0], letter := {"__name__": "letter"})
    above, weak, below, strong = stated("is # % above ZF-SIN's at \u03a9 = # dB, but # % below at # dB")
    tie, paid = stated("The two meet at \u03a9 = # dB, where the scheme's uplink is already # % lower")
    weight, gain, cost = stated("a weight of # dB gains # % of throughput, and costs # % of the uplink")
    (depth,) = stated("With `si_null_depth_db` at #, ZF-SIN leaks too, and stays behind in throughput")
    loudest, left = stated("at \u03a9 = # dB the scheme's uplink falls to # of ZF-SIN's")
    (more,) = stated("With # dB more, the scheme")
    assert letter["TIE"] == {"si_attenuation_db": tie}
    over = {
        "precoder": ["zf-sin", own_zf_sin, letter["soft_null"]],
        "weight_db": [-np.inf, weight],
        "rx_dynamic_range_db": [60, 60 + more],
        "si_null_depth_db": [np.inf, depth],
        "si_attenuation_db": [weak, -60, tie, strong, tie + more, loudest],
    }
    rates = fdrepro.sweep(fdrepro.Scenario(**letter["KEYS"]), over, "throughput,uplink", trials=2048)
    ratios = rates.relative_to(precoder="zf-sin")
    claims = [
        ("throughput", (0, 0, 0, 0), 1 + above / 100),
        ("throughput", (0, 0, 0, 3), 1 - below / 100),
        ("throughput", (0, 0, 0, 2), 1),
        ("throughput", (0, 1, 0, 4), 1),
        ("uplink", (0, 0, 0, 2), 1 - paid / 100),
        ("throughput", (1, 0, 0, 2), 1 + gain / 100),
        ("uplink", (1, 0, 0, 2), 1 - cost / 100),
        ("uplink", (0, 0, 1, 5), left),
    ]
    for metric, place, ratio in claims:
        allowed = 0.005 + SIGMAS * ratios.mc_stderr[metric][2][place]
        assert abs(ratios.mc[metric][2][place] - ratio) < allowed, (metric, place)
    leaking = 2, 0, 0, 1
    assert all(ratios.mc["throughput"][leaking] - 1 > SIGMAS * ratios.mc_stderr["throughput"][leaking])
    built_in, own = (
        r.mc_stderr["uplink"][2, 0, 0, 0, 0] for r in (ratios, rates.relative_to(precoder=own_zf_sin))
    )
    assert 5 < built_in / own < 20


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


@pytest.mark.parametrize("stand_in", [None, "1", "2"])
def test_the_report_says_what_it_needs_of_the_premises_figure(monkeypatch, stand_in):
    figures = computed_parts.builtin_figures()
    monkeypatch.setattr(
        computed_parts, "builtin_figures", lambda: {"premises": figures[stand_in]} if stand_in else {}
    )
    with pytest.raises(fdrepro.InputError, match="the report needs figure premises"):
        computed_parts.rewrite_pages()
