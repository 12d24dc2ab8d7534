"""A removed title and the note survive a record, and an empty title of an old release stays automatic."""

import json
from pathlib import Path

import pytest
from helpers import RELEASED

from fdrepro import InputError
from fdrepro.figures.files.record import read_record, record_bytes
from fdrepro.figures.runs import Run
from fdrepro.figures.specs.figure_file import read_figures
from fdrepro.parsing.tree import Node

pytestmark = pytest.mark.filterwarnings("ignore:.*was made with", "ignore:.*all outside")


def titles(figure):
    return [panel.title for panel in figure.panels]


@pytest.mark.parametrize(
    "record", sorted(RELEASED.parent.glob("*/records/*.json")), ids=lambda path: path.stem
)
def test_an_old_record_keeps_its_automatic_titles(record):
    stored = json.loads(record.read_text("utf-8"))["figure"]["panels"]
    meanings = {"": None, False: ""}  # the automatic title, as the first two releases wrote it, and no title
    written = [panel.get("title") for panel in stored]
    assert titles(read_record(record).figure) == [meanings.get(title, title) for title in written]


@pytest.mark.parametrize(
    "path", sorted(RELEASED.parent.glob("*/saved-sweep.yaml")), ids=lambda p: p.parent.name
)
def test_an_old_saved_sweep_keeps_its_automatic_titles_and_can_be_replaced(cli, path):
    Path("f.yaml").write_bytes(path.read_bytes())
    (figure,) = read_figures(Path("f.yaml")).values()
    assert set(titles(figure)) == {None}
    cli("sweep users=1,2 --model paper --no-mc --log-y --format dat --name a --save f.yaml")
    edited = Path("f.yaml").read_text().replace("- metric: uplink", "- title: ''\n      metric: uplink")
    Path("f.yaml").write_text(edited)
    assert titles(read_figures(Path("f.yaml"))["a"]) == [None, ""]


@pytest.mark.parametrize(
    ("written", "note"), [('""', ""), ("false", ""), ("no", ""), ("true", None), ("Our data", "Our data")]
)
def test_a_new_record_keeps_the_note_and_a_removed_title(tmp_path, written, note):
    panels = "[{metric: sum, title: ''}, {metric: sum}, {metric: sum, title: None}]"
    text = f"figures: {{a: {{sweep: {{users: [1, 2]}}, note: {written}, panels: {panels}}}}}"
    (tmp_path / "f.yaml").write_text(text)
    (tmp_path / "a.json").write_bytes(
        record_bytes(Run(read_figures(tmp_path / "f.yaml")["a"], "a", None), "")
    )
    figure = read_record(tmp_path / "a.json").figure
    assert (figure.note, titles(figure)) == (note, ["", None, "None"])


@pytest.mark.parametrize("depth", [19, 20, 900, 200_000])
def test_a_record_may_be_nested_20_levels_deep_on_any_python(tmp_path, depth):
    stored = (RELEASED / "records/disc.json").read_text("utf-8")
    (tmp_path / "a.json").write_text(stored.replace("{", '{"mine": ' + "[" * depth + "]" * depth + ",", 1))
    if depth < 20:  # the record itself is the first level
        assert read_record(tmp_path / "a.json").stem == "disc"
    else:
        with pytest.raises(InputError, match=r"a\.json: .* 20 levels"):
            read_record(tmp_path / "a.json")


def test_a_list_that_holds_itself_is_refused():
    endless = []
    endless.append(endless)
    with pytest.raises(InputError, match="20 levels"):
        Node.of({"x": endless}, "")
