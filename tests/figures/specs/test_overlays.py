import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

import fdrepro
from fdrepro.figures.specs.figure_file import builtin_figures
from fdrepro.figures.specs.overlay_flags import with_overlays

FIG5 = "fig 5 --model paper --no-mc --set si_attenuation_db=-100,-80,-60 --format dat"
QUICK = {"model": "paper", "si_attenuation_db": [-100, -80, -60], "trials": None}


def downlink(omega):
    return fdrepro.analyse(fdrepro.Scenario(power_control="sia", si_attenuation_db=omega)).downlink


def overlays(record):
    return [panel.get("overlay", []) for panel in json.loads(Path(record).read_text())["figure"]["panels"]]


def test_points_are_drawn_as_given_and_their_gap_is_measured():
    x = np.array([-60, -90, -100, -20])
    y = [downlink(-60) + 0.1, (downlink(-100) + downlink(-80)) / 2 - 0.4, downlink(-100) + 0.1, 7]
    result = fdrepro.figure(
        5, overlay={"x": x, "y": y, "label": "mine"}, panel="downlink", match="SIA", **QUICK
    )
    (gap,) = result.gaps
    assert (gap.curve, gap.points, gap.left_out, gap.at) == ("sia", 3, 1, -90)
    assert (gap.mean, gap.largest, gap.bias) == pytest.approx((0.2, 0.4, -0.2 / 3))
    left, right = result.plot().axes
    assert left.lines[-1].get_label() == "mine" and len(right.lines) == 3
    assert left.lines[-1].get_xydata().tolist() == np.column_stack([x, y]).tolist()


def test_a_gap_follows_the_line_on_log_axes_and_names_a_cut(tmp_path):
    rates = [fdrepro.analyse(fdrepro.Scenario(bs_density_per_km2=d, users=2)).uplink for d in (0.1, 10)]
    overlay = {"x": [1], "y": [np.sqrt(rates[0] * rates[1]) + 0.25], "match": "users = 2"}
    panel = {"metric": "uplink", "log": True, "cuts": {"users": [1, 2]}, "overlay": overlay}
    figure = {"sweep": {"bs_density_per_km2": "log:0.1:10:2", "users": [1, 2]}, "panels": [panel]}
    (tmp_path / "f.yaml").write_text(json.dumps({"figures": {"a": figure}}))
    (gap,) = fdrepro.figure("a", tmp_path / "f.yaml", model="paper", trials=None).gaps
    assert gap.bias == pytest.approx(0.25)


def test_paths_start_at_the_figure_file_and_a_record_needs_no_other_file(cli):
    Path("paper").mkdir()
    Path("paper/d.csv").write_text("n,omega,a,b\n1,-90,2,3\n2,-70,4,5\n")
    Path("paper/f.yaml").write_text(
        "figures:\n  a:\n    sweep: {si_attenuation_db: [-100, -60]}\n    panels:\n    - metric: sum\n"
        "      overlay: {file: d.csv, columns: [omega, b, 3], match: base, dash: dotted}\n"
    )
    first = cli("fig a --config paper/f.yaml --model paper --no-mc --format dat --out one").stdout
    assert [(o["label"], o["x"], o["y"], o["dash"]) for o in overlays("one/figa.json")[0]] == [
        ("b", [-90, -70], [3, 5], "dotted"),
        ("a", [-90, -70], [2, 4], "dotted"),
    ]
    shutil.rmtree("paper")
    again = cli("rerun one/figa.json --format dat --out two").stdout
    assert again.splitlines()[2:] == first.replace("one/", "two/").splitlines()[2:]
    points = "2 points, x from -90 to -70\n"
    source = Path("paper/d.csv")
    assert first.startswith(f"Read 'b' from {source} for panel (a), sum: columns x = omega, y = b; {points}")
    assert again.startswith(f"Read 'b' for panel (a), sum: columns x = x, y = y; {points}")
    assert "Overlay b against base (sum, model paper): mean gap" in first
    assert Path("one/figa.json").read_bytes() == Path("two/figa.json").read_bytes()


def test_our_own_csv_goes_to_the_panels_of_its_metrics(cli):
    cli(f"{FIG5} --out old")
    printed = cli(f"{FIG5} --out new --overlay old/fig5.csv --match sia").stdout
    labels = [[overlay["label"] for overlay in panel] for panel in overlays("new/fig5.json")]
    assert labels == [["fig5: fixed", "fig5: fractional", "fig5: sia"]] * 2
    gaps = [line.split("largest gap ")[1].split()[0] for line in printed.splitlines() if "Overlay" in line]
    assert len(gaps) == 2 and max(map(float, gaps)) < 1e-8


def test_flags_pair_up_and_an_unnamed_panel_is_reported(cli):
    Path("a.txt").write_text("-90 1\n-70 2\n")
    Path("b.txt").write_text("-90 3\n")
    assert not cli(f"{FIG5} --out o --overlay a.txt --panel 2 --overlay b.txt --panel (a)").stderr
    assert [[o["label"] for o in panel] for panel in overlays("o/fig5.json")] == [["b"], ["a"]]
    assert "a.txt is drawn in panel (a), downlink" in cli(f"{FIG5} --out o --overlay a.txt").stderr


def test_an_overlay_leaves_the_built_in_files_alone(cli):
    Path("a.txt").write_text("0 1\n")
    cli("fig siso-gain --format dat --overlay a.txt")
    assert [path.name for path in Path("outputs").iterdir()] == ["custom"]


def test_a_saved_sweep_keeps_its_overlays(cli):
    Path("a.txt").write_text("1 0.1\n2 1e-7\n")
    quick = "--model paper --no-mc --format dat --out o"
    cli(f"sweep users=1,2 --name a --overlay a.txt --panel b --match base --save s/a.yaml {quick}")
    Path("a.txt").unlink()
    cli(f"fig a --config s/a.yaml {quick}")
    assert overlays("o/figa.json") == [[], [{"label": "a", "match": "base", "x": [1, 2], "y": [0.1, 1e-7]}]]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("fig 5 --overlay a.csv --panel c", "choose from a (downlink), b (uplink)"),
        ("fig 3 --overlay a.csv --panel gain", "several panels show 'gain'"),
        ("fig 3 --overlay a.csv --panel c --match base", "a map has no line"),
        ("fig 5 --overlay a.csv --panel a --panel b", "once for each"),
        ("fig 5 --overlay a.csv --panel a --match sai", "choose from 'fixed', 'fractional', 'sia'"),
        ("fig 5 --overlay a.csv --panel a --columns 1,7", "from 1 to 2"),
        ("fig 5 --panel a", "needs an overlay"),
        ("fig 5 --overlay a.csv --panel a --name a --out .", "would replace its own overlay"),
        ("sweep precoder=zf,zf-sin --overlay a.csv --panel a", "takes choices"),
    ],
)
def test_misuse_is_refused_and_the_data_are_kept(cli, command, cause):
    Path("a.csv").write_text("-90,1\n-70,2\n")
    assert cause in cli(command, code=2).stderr
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("a.csv", "-90,1\n-70,2\n")]


def test_points_that_belong_on_another_axis_are_not_drawn_silently(cli):
    cli("sweep users=1,2 --model paper --no-mc --format dat --name u --out o")
    assert "sweeps users, but the panel's x is si_att" in cli(f"{FIG5} --overlay o/u.csv", code=2).stderr
    Path("a.txt").write_text("70 1\n90 2\n")
    assert "from 70 to 90 in a.txt, all outside" in cli(f"{FIG5} --overlay a.txt --panel a").stderr


def test_python_chooses_columns_and_passes_over_a_blank_point(tmp_path):
    (tmp_path / "a.txt").write_text("7 -90 1\n8 -70 2\n")
    blank = {"x": [-90, -80, -70], "y": np.array([1, np.nan, 2])}
    for options in ({"overlay": tmp_path / "a.txt", "columns": [2, 3]}, {"overlay": blank}):
        line = fdrepro.figure(5, panel="a", **options, **QUICK).plot().axes[0].lines[-1]
        assert line.get_xydata().tolist() == [[-90, 1], [-70, 2]]


def test_error_bars_reach_the_record_and_the_saved_sweep(cli):
    Path("a.txt").write_text("1 3 0.25\n2 4 0.5\n")
    quick = "--model paper --no-mc --format dat --out o"
    first = cli(
        f"sweep users=1,2 --metric sum --name a --overlay a.txt --error 3 --save a.yaml {quick}"
    ).stdout
    assert "columns x = column 1, y = column 2, error = column 3; 2 points, x from 1 to 2" in first
    cli(f"fig a --config a.yaml {quick}")
    cli("rerun o/figa.json --format dat --out again")
    assert overlays("again/figa.json") == [[{"label": "a", "x": [1, 2], "y": [3, 4], "error": [0.25, 0.5]}]]


def test_our_own_dat_goes_to_the_panels_of_its_metrics(cli):
    cli(f"{FIG5} --out old")
    printed = cli(f"{FIG5} --out new --overlay old/fig5.dat --match sia").stdout
    assert [[overlay["label"] for overlay in panel] for panel in overlays("new/fig5.json")] == [
        [f"{link}_{curve}" for curve in ("fixed", "fractional", "sia")] for link in ("downlink", "uplink")
    ]
    gaps = [line.split("largest gap ")[1].split()[0] for line in printed.splitlines() if "Overlay" in line]
    assert len(gaps) == 2 and max(map(float, gaps)) < 1e-8


class Frame:
    """Gives its columns as a DataFrame does, without being a mapping."""

    def __init__(self, columns):
        self.columns, self._values = list(columns), columns

    def __getitem__(self, name):
        return np.array(self._values[name])


class Indexed(dict):
    """Has the parts of a DataFrame of pandas whose index has no name."""

    reset_index = None

    class Index(list):
        names = (None,)

        def get_level_values(self, level):
            return self


def indexed(index, **columns):
    frame = Indexed(columns)
    frame.index = Indexed.Index(index)
    return {"data": frame}


def test_an_index_without_a_name_can_be_chosen_and_shifts_no_number():
    def read(frame, **options):
        result = fdrepro.figure("mimo-gain", overlay=frame, panel="a", **options)
        return [(overlay.x, overlay.y) for overlay in result.overlays]

    frame = indexed([100, 200], a=[300, 500], b=[7, 8])
    with pytest.raises(fdrepro.InputError, match="an index without a name is 'index'"):
        read(frame)
    assert read(frame, columns=["index", "a"]) == [((100, 200), (300, 500))]
    assert read(frame, columns=[1, 2]) == [((300, 500), (7, 8))]


def test_a_data_set_without_a_name_of_its_own_takes_the_given_one():
    table = {"omega": [-90, -70], "y": [1, 2], "b": [3, 4]}
    result = fdrepro.figure(5, overlay={"data": table, "label": "mine"}, panel="a", **QUICK)
    assert [overlay.label for overlay in result.overlays] == ["mine", "mine: b"]


def structured(columns):
    return np.rec.fromarrays(list(columns.values()), names=list(columns))


@pytest.mark.parametrize(
    "kind",
    [dict, Frame, structured, lambda table: {"data": table}, lambda table: table | {"dash": "solid"}],
)
def test_python_reads_a_table_of_columns_as_a_file_and_says_so_without_printing(kind, capsys):
    table = {
        "s": ["zf", "zf", "mr", "mr"],
        "omega": [-90, -70] * 2,
        "rate": [1, 2, 3, np.nan],
        "std": [0.5] * 4,
    }
    zf, mr = fdrepro.figure(5, overlay=kind(table), panel="b", **QUICK).overlays
    assert (mr.label, mr.x, mr.y, mr.error) == ("mr", (-90,), (3,), (0.5,))
    assert str(zf) == (
        "'zf' for panel (b), uplink: columns x = omega, y = rate, error = std; 2 points, x from -90 to -70"
    )
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("overlay", "cause"),
    [
        ({"omega": [-90, -70], "rate": [1]}, r"same number of values, not \[2, 1\]"),
        ({"omega": [-90, -70], "rate": [1, "lost"]}, "row 2: 'lost'"),
        ({"x": [-90], "y": [1], "lable": "a"}, "did you mean label"),
        ({"x": [-90, -70], "y": [1, 2], "error": [1]}, "x and error need the same number"),
        ({"x": [-90], "y": [1], "error": [-1]}, "the error -1 is negative"),
    ],
)
def test_python_refuses_a_faulty_table(overlay, cause):
    with pytest.raises(fdrepro.InputError, match=cause):
        fdrepro.figure(5, overlay=overlay, panel="a", **QUICK)


def test_figure_takes_a_column_of_errors_for_each_y():
    table = {"omega": [-90], "a": [3.9], "b": [2.8], "ea": [0.2], "eb": [0.1]}
    options = {"columns": ["omega", "a", "b"], "error": ["ea", "eb"]}
    first, second = fdrepro.figure(5, overlay=table, panel="a", **options, **QUICK).overlays
    assert "y = a, error = ea" in str(first) and second.error == (0.1,)


@pytest.mark.parametrize(
    ("columns", "error", "bars"),
    [
        (["omega", "a", "b"], ["ea", "eb"], [(0.2,), (0.1,)] * 2),
        (["omega", "a", "b"], [[4, 5], "none"], [(0.2,), (0.1,), (), ()]),
        (["omega", "a", "b"], ["none", "none"], [()] * 4),
        (["omega", "a"], ["ea", "eb"], [(0.2,), (0.1,)]),
        (["omega", "a"], "ea", [(0.2,)] * 2),
    ],
)
def test_a_list_of_errors_is_for_each_y_or_else_for_each_overlay(columns, error, bars):
    table = {"omega": [-90], "a": [3.9], "b": [2.8], "ea": [0.2], "eb": [0.1]}
    figure = with_overlays(builtin_figures()["5"], [table, table], "a", None, columns, error)
    assert [overlay.error for overlay in figure.panels[0].overlays] == bars


def test_the_vectors_of_loadmat_are_taken_as_rows_or_as_columns(tmp_path):
    result = fdrepro.figure(5, **QUICK)
    result.save(tmp_path, ["mat"])
    mat = loadmat(next(tmp_path.glob("*.mat")))
    x, y, error = mat["si_attenuation_db"], mat["downlink_sia"], np.full((1, 3), 0.5)
    assert x.shape == (3, 1)
    for entry in ({"x": x, "y": y.T, "error": error}, {"omega": x.T, "rate": y, "std": error.T}):
        (overlay,) = with_overlays(builtin_figures()["5"], entry, "a").panels[0].overlays
        assert (overlay.x, overlay.error) == ((-100, -80, -60), (0.5,) * 3)
        assert overlay.y == pytest.approx([downlink(omega) for omega in overlay.x])
    with pytest.raises(fdrepro.InputError, match="each y must be a single value"):
        with_overlays(builtin_figures()["5"], {"x": x, "y": np.ones((3, 2))}, "a")
