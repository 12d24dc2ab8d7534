"""Computes each guarded table once, and compares it with every stored copy of it.

The copies are the package's baseline, the baselines of the releases, and the committed outputs.
"""

import json
import re
import zlib
from pathlib import Path

import pytest
from helpers import RELEASES, ROOT

from fdrepro.figures.specs.figure_file import builtin_figures
from fdrepro.regression import baseline
from fdrepro.regression.guarded_tables import guarded
from fdrepro.workers.runner import Runner

FIGURES = {figure.stem for figure in builtin_figures().values()}
CONSISTENT = {name for name in guarded() if name.endswith("-consistent")}
# Release 1.5.0 took the distortion at its mean in these rows.
CORRECTED = re.compile(r"network \| (distortion, zf|distortion of unknown SI) \| uplink")


def assert_the_baselines_hold(tables):
    assert not baseline.compare(baseline.FOLDER, tables, whole=False), "see `fdrepro check`"
    for folder in (release / "baseline" for release in RELEASES):
        stored = {name: rows for name, rows in tables.items() if (folder / f"{name}.csv").exists()}
        found = baseline.compare(folder, stored, whole=False)
        assert [
            (name, difference) for name, difference in found if not CORRECTED.match(difference.where)
        ] == []


def written_tables():
    return {path.stem: baseline.read_rows(path) for path in Path("outputs").rglob("*.csv")}


def pdf_outline(path):
    """Check that a PDF is one whole page with TrueType fonts. Return its size, and how much it draws."""
    pdf = path.read_bytes()
    assert pdf.startswith(b"%PDF-") and pdf.rstrip().endswith(b"%%EOF")
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf
    ((width, height),) = re.findall(rb"/MediaBox\s+\[ 0 0 (\S+) (\S+) \]", pdf)
    (number,) = re.findall(rb"/Contents\s+(\d+) 0 R", pdf)
    page = zlib.decompressobj().decompress(re.search(rb"(?s)\n%b 0 obj.*?stream\n(.*)" % number, pdf)[1])
    operators = {"segments": b"l", "markers": b"Do", "texts": b"BT"}
    counts = {name: page.split().count(operator) for name, operator in operators.items()}
    return {"width": float(width), "height": float(height), **counts}


def test_the_committed_outputs_are_current_and_the_baselines_hold(cli):
    cli("all")
    tables = written_tables()
    assert tables.keys() == FIGURES
    assert_the_baselines_hold(tables)
    assert not baseline.compare(ROOT / "outputs", tables, whole=False), "run `make all`"
    for stem in FIGURES:
        now, committed = (
            json.loads((folder / f"outputs/{stem}.json").read_text("utf-8")) for folder in (Path(), ROOT)
        )
        assert now | {"versions": None} == committed | {"versions": None}, "run `make all`"
        now, committed = (pdf_outline(folder / f"outputs/{stem}.pdf") for folder in (Path(), ROOT))
        # Another matplotlib may choose other ticks and contours, so the bytes need not be the same.
        assert now == pytest.approx(committed, rel=0.1), f"{stem}: run `make all`"


def test_the_baselines_hold_for_the_consistent_model(cli):
    cli("all --model consistent --format dat")
    tables = written_tables()
    assert tables.keys() >= CONSISTENT
    assert_the_baselines_hold({name: tables[name] for name in CONSISTENT})


@pytest.mark.parametrize("name", sorted(guarded().keys() - FIGURES - CONSISTENT))
def test_the_baselines_hold_for_the_other_tables(name):
    assert_the_baselines_hold({name: Runner().run(guarded()[name]())})


def test_no_stored_table_is_left_out():
    assert {path.stem for path in baseline.FOLDER.glob("*.csv")} == guarded().keys()
    assert {path.stem for release in RELEASES for path in release.glob("baseline/*.csv")} <= guarded().keys()
