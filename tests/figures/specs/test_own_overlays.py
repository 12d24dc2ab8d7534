"""Our own CSV and dat files come back as they were written, whatever their labels and keys are."""

import math
from dataclasses import replace
from itertools import count

import pytest

from fdrepro.evaluation.requests import Cell
from fdrepro.figures.files.exports.columns import dat_bytes
from fdrepro.figures.plots.compose import compose
from fdrepro.figures.specs.figure_file import read_figure
from fdrepro.figures.specs.overlay_flags import with_overlays
from fdrepro.figures.specs.overlays import overlay_readings
from fdrepro.figures.specs.sweep_flags import SweepFlags
from fdrepro.figures.tables.table import Row, Table, columns, csv_bytes, csv_rows
from fdrepro.montecarlo.estimates import Estimate
from fdrepro.parsing.tree import Node
from fdrepro.system.scenario import PARAMETERS


def values_of(key):
    row = PARAMETERS[key]
    return ",".join(row.choices or (f"{end:g}" for end in row.verified if math.isfinite(end)))


def sweep(ranges, curves):
    return SweepFlags(ranges, curves, {}, ["downlink", "uplink"], False, None, None, {}).figure()


def made_up_table(figure):
    """Give each cell its own numbers. The errors are large, so that only a column's stated role can tell."""
    rows = []
    numbers = count(1)
    for curve in figure.curves:
        for (point, _), metric in ((point, metric) for point in figure.points() for metric in figure.metrics):
            n = next(numbers)
            rows.append(Row("paper", curve.label, point, metric, Cell(n, Estimate(n + 0.25, n + 0.5, 16))))
    return Table(figure, rows)


def assert_round_trip(figure, folder):
    table = made_up_table(figure)
    (folder / "own.csv").write_bytes(csv_bytes(csv_rows([table])))
    (folder / "own.dat").write_bytes(dat_bytes([table], "A caption."))
    for suffix in ("csv", "dat"):
        for panel in with_overlays(figure, folder / f"own.{suffix}").panels:
            curves = [table.by_curve[curve.label, panel.metric] for curve in figure.curves]
            x = figure.axes[0].values
            analytic, mc, stderr = (
                [tuple(r.cell.numbers[i] for r in rows) for rows in curves] for i in range(3)
            )
            expected = [(x, y, ()) for y in analytic]
            if suffix == "dat":
                expected += [(x, y, tuple(1.96 * e for e in own)) for y, own in zip(mc, stderr, strict=True)]
            assert [(overlay.x, overlay.y, overlay.error) for overlay in panel.overlays] == expected


@pytest.mark.parametrize("key", PARAMETERS)
def test_every_key_comes_back_as_a_label_and_as_x(key, tmp_path):
    other = ("users", "1:4") if key != "users" else ("rician_k", "0:3")
    assert_round_trip(sweep([other], [(key, values_of(key))]), tmp_path)
    if not PARAMETERS[key].choices:
        assert_round_trip(sweep([(key, values_of(key))], [("power_control", "fixed,sia")]), tmp_path)


def test_any_label_comes_back_and_matches_its_curve(tmp_path):
    labels = [
        "std",
        "rel err",
        "ci low",
        "x",
        "a stderr",
        "mean",
        "it's",
        "\u03c3 = 8",
        "# 1",
        "\u96f6\u8feb",
    ]
    entry = {"sweep": {"users": [1, 2]}, "curves": {label: {} for label in labels}, "metrics": ["sum"]}
    figure = read_figure("a", Node.of(entry, ""), {})
    assert_round_trip(figure, tmp_path)
    (panel,) = with_overlays(figure, tmp_path / "own.dat", match="\u03c3 = 8").panels
    assert [overlay.y for overlay in panel.overlays if overlay.match] == [(15, 16), (15.25, 16.25)]


@pytest.mark.parametrize(
    "flags", [{}, {"columns": "users,mc"}, {"columns": "users,mc", "error": "mc_stderr"}]
)
@pytest.mark.parametrize("form", ["csv", "table"])
def test_our_own_points_get_the_bars_that_they_have_on_their_curve(form, flags, tmp_path):
    figure = sweep([("users", "1,2")], [])
    rows = [replace(row, cell=Cell(None, row.cell.simulated)) for row in made_up_table(figure).rows]
    table = Table(figure, rows)
    (tmp_path / "own.csv").write_bytes(csv_bytes(csv_rows([table])))
    figure = with_overlays(figure, {"csv": tmp_path / "own.csv", "table": columns([table])}[form], **flags)
    for chart in compose([Table(figure, rows)]).charts:
        curve, overlay = chart.traces
        assert overlay.marks.tolist() == curve.marks.tolist()
    assert "error = mc_stderr times 1.96, for 95 % bars" in str(overlay_readings(figure)[0])


def test_a_dat_file_over_two_keys_gives_a_curve_for_each_value_of_the_other(tmp_path):
    table = made_up_table(sweep([("rician_k", "0,1,2"), ("users", "1,2")], []))
    (tmp_path / "map.dat").write_bytes(dat_bytes([table], ""))
    panel, _ = with_overlays(sweep([("users", "1,2")], []), tmp_path / "map.dat").panels
    assert [(overlay.label, overlay.x, overlay.y) for overlay in panel.overlays[::2]] == [
        (f"rician_k = {k}, downlink_base", (1, 2), (4 * k + 1, 4 * k + 3)) for k in range(3)
    ]
