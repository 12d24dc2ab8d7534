"""`sweep --save` on a file that exists already."""

from pathlib import Path

import pytest
from helpers import RELEASED, read_csv

from fdrepro.figures.specs.figure_file import read_figures

FILE = Path("f.yaml")


@pytest.fixture
def save(cli):
    def run(name, words="users=1,2", code=0):
        return cli(f"sweep {words} --model paper --no-mc --format dat --save f.yaml --name", name, code=code)

    return run


def edit(old, new):
    assert old in FILE.read_text("utf-8")
    FILE.write_text(FILE.read_text("utf-8").replace(old, new, 1), "utf-8")


@pytest.mark.parametrize("name", ["b", "2", "no", "my figure (\u03a9 = 3)"])
def test_a_second_figure_joins_the_first_and_either_can_be_saved_again(save, name):
    save("a")
    first = read_figures(FILE)["a"]
    save(name, "rician_k=0,1 --log-y")
    assert not save(name, "rician_k=0:3 --log-y").stderr and not save("a").stderr
    figures = read_figures(FILE)
    assert list(figures) == ["a", name] and figures["a"] == first
    assert figures[name].axes[0].values == (0, 1, 2, 3)
    assert "replaces the figure a, which had other settings" in save("a", "users=1,2 --metric gain").stderr


EDITS = [
    ("- '2'", "- '3'"),
    ("model: paper", "model: consistent"),
    ("model: paper", "model: paper  # as printed"),
    ("    sweep:", "# the x axis\n    sweep:"),
    ("- '2'\n", "- '2'\n\n    title: Mine\n"),
    ("    scenario:", "    title: Mine\n    scenario:"),
]


@pytest.mark.parametrize(("old", "new"), EDITS)
def test_an_edit_is_never_lost(save, old, new):
    save("a")
    edit(old, new)
    edited = FILE.read_bytes()
    Path("outputs/a.csv").unlink()
    assert "edited" in save("a", code=2).stderr
    assert FILE.read_bytes() == edited and not Path("outputs/a.csv").exists()
    save("b")
    save("b", "users=3,4")
    assert FILE.read_bytes().startswith(edited) and list(read_figures(FILE)) == ["a", "b"]


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_what_stands_around_the_figures_stays_and_does_not_change_a_new_one(save, cli, newline):
    save("a")
    ending = "\n# For all figures.\ndefaults: {bs_power_dbm: 40}".replace("\n", newline)
    FILE.write_text(f"# Mine.\n{FILE.read_text()}".replace("\n", newline) + ending, "utf-8-sig", newline="")
    save("b")
    save("a", "users=1:3")
    assert FILE.read_bytes().decode().endswith(ending + newline)
    cli("fig b --no-mc --format dat --config f.yaml")
    assert read_csv("outputs/figb.csv") == read_csv("outputs/b.csv")


def test_a_file_that_cannot_take_the_figure_stays_as_it_is(save):
    save("a")
    header = FILE.read_text().partition("\n")[0]
    for text in (
        FILE.read_text(),
        f"{header}\nfigures: {{b: {{sweep: {{users: 1}}}}}}",
        f"{header}\nfigures: [",
    ):
        FILE.write_text(text)
        save("A", code=2)
        assert FILE.read_text() == text


@pytest.mark.parametrize(("version", "curves"), [("1.4.0", "precoder=zf,rzf"), ("1.5.0", "duplex=full,half")])
def test_a_file_without_checksums_takes_its_own_command_with_any_range(cli, few_layouts, version, curves):
    FILE.write_bytes((RELEASED.parent / version / "saved-sweep.yaml").read_bytes())
    command = f"sweep users=1,3 --curves {curves} --metric throughput --model network --name saved"
    command += " --trials 2 --format dat --save f.yaml"
    edit("model: network", "model: network\n      rician_k: 1")
    assert "edited" in cli(command, code=2).stderr
    edit("\n      rician_k: 1", "")
    cli(command)
    assert read_figures(FILE)["saved"].axes[0].values == (1, 3)
