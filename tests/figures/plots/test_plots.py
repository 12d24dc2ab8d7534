import json
import os
import re
import subprocess
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from helpers import FDREPRO, read_csv

import fdrepro
from fdrepro.figures.plots.style import freeze
from fdrepro.figures.plots.words import safe_text
from fdrepro.figures.result import FigureResult
from fdrepro.figures.runs import comparison_run
from fdrepro.figures.specs.changes import with_keys
from fdrepro.figures.specs.figure_file import builtin_figures
from fdrepro.system.sampling import Sampling

LABELS = [
    "$5",
    r"$\nonsense{$",
    "_first",
    "a_{b",
    "$N_t$",
    "\u4e0b\u884c \u0431\u0435\u0442\u0430",
    "=1+1",
    "+x",
    "-3 dB",
    "@a",
    "a\nb",
    "a\r=1+1",
    "x" * 300,
]


MAP = {
    "sweep": {"tx_antennas": [110, 200, 400], "rx_antennas": [10, 50, 100]},
    "scenario": {"model": "paper"},
    "markers": 2,
    "panels": [{"metric": "gain", "level": 1}, {"metric": "gain", "cuts": {"rx_antennas": [10, 100]}}],
}
# Coarser sweeps keep the costly figures quick.
COARSE = {
    "3": {"tx_antennas": [110, 500], "rx_antennas": [10, 100]},
    "4": {"bs_power_dbm": [10, 30, 43], "mt_max_power_dbm": [0, 23]},
    "cell-edge": {"si_attenuation_db": [-120, -40]},
    "premises": {"si_attenuation_db": [-120, -60]},
}


@cache
def built_in(name):
    """Return the plot of a built-in figure, which no test may change."""
    keys = {"trials": 8} if "model" in builtin_figures()[name].keys else {"trials": 40, "model": "paper"}
    return freeze(fdrepro.figure(name, **COARSE.get(name, {}), **keys).plot())


def own(tmp_path, figure, **options):
    (tmp_path / "f.yaml").write_text(json.dumps({"defaults": {"model": "paper"}, "figures": {"a": figure}}))
    return fdrepro.figure("a", tmp_path / "f.yaml", **{"trials": None} | options)


def legend_texts(owner):
    return [text.get_text() for text in owner.get_texts()]


@pytest.mark.filterwarnings("ignore::fdrepro.AccuracyWarning")
@pytest.mark.parametrize("name", builtin_figures())
def test_a_built_in_plot_names_its_model_and_hides_nothing(name, few_layouts):
    canvas = built_in(name)
    canvas.draw_without_rendering()
    assert canvas.get_figwidth() in (3.5, 7.16)
    models = {"isolation": "Model: network", "premises": "Model: network", "mimo-gain": "Models: consistent"}
    assert canvas.get_supxlabel().startswith(models.get(name, "Model: paper"))
    for axes in canvas.axes:
        assert axes.get_ylabel()
        assert not any(legend.get_window_extent().overlaps(axes.bbox) for legend in canvas.legends)
        for text in (axes.title, axes.yaxis.label, *axes.texts):
            assert all(canvas.bbox.padded(1).contains(*at) for at in text.get_window_extent().corners())
        if legend := axes.get_legend():
            points = (line.get_transform().transform(line.get_xydata()) for line in axes.lines)
            assert not any(map(legend.get_window_extent().count_contains, points))


def test_reruns_are_byte_identical_whatever_the_users_settings(tmp_path):
    (tmp_path / "rc").write_text("text.usetex: True\nfont.size: 30\nsavefig.bbox: tight\nsavefig.dpi: 50\n")
    own(tmp_path, MAP, trials=40).save(tmp_path / "a", "pdf,png,svg,eps,tex,mat,dat")
    hostile = {"MATPLOTLIBRC": "rc", "MPLBACKEND": "unknown", "PYTHONHASHSEED": "7", "TZ": "Asia/Tokyo"}
    command = [*FDREPRO, "rerun", "a/figa.json", "--format=pdf,png,svg,eps,tex,mat,dat", "--out=b"]
    subprocess.run(
        command, cwd=tmp_path, env=os.environ | hostile, check=True, capture_output=True, timeout=120
    )
    first, second = ({path.name: path.read_bytes() for path in (tmp_path / out).iterdir()} for out in "ab")
    assert len(first) == 9
    assert first == second
    assert b"/Type3" not in first["figa.pdf"] and b"/FontFile2" in first["figa.pdf"]
    assert b"/FontType 3" not in first["figa.eps"] and b"/FontType 42" in first["figa.eps"]
    assert all(b"Model: paper" in first[f"figa.{suffix}"] for suffix in ("svg", "tex"))


def test_style_reaches_the_plot(tmp_path):
    style = {"color": "#f00", "dash": "--", "marker": "square", "legend": "mine"}
    figure = {
        "sweep": {"users": [1, 2, 3]},
        "width": "127 mm",
        "font_size": 11,
        "legend": "lower left",
        "curves": {"one": {"rician_k": 1, **style}, "two": {"legend": ""}},
        "panels": [{"metric": "sum", "xlabel": "X", "ylabel": "", "xlim": [0, 9], "ylim": [1, "auto"]}],
    }
    result = own(tmp_path, figure, trials=40)
    canvas = result.plot()
    (axes,) = canvas.axes
    assert canvas.get_figwidth() == pytest.approx(5)
    assert (axes.get_xlabel(), axes.get_ylabel(), axes.xaxis.label.get_fontsize()) == ("X", "", 11)
    assert (axes.get_xlim(), axes.get_ylim()[0]) == ((0, 9), 1)
    assert not canvas.legends and legend_texts(axes.get_legend()) == ["mine"]
    (line,) = axes.get_legend().get_lines()
    assert (line.get_color(), line.get_linestyle(), line.get_marker()) == ("#FF0000", "--", "s")
    assert set(result.table["curve"]) == {"one", "two"}
    assert own(tmp_path, figure, users=[20, 30]).plot().axes[0].get_xlim()[1] >= 30


def test_the_note_and_a_title_can_be_replaced_or_removed(tmp_path):
    figure = {"sweep": {"users": [1, 2]}, "panels": [{"metric": "sum", "title": ""}, {"metric": "sum"}]}
    canvas = own(tmp_path, figure | {"note": "word " * 40 + "$N_t$"}).plot()
    assert canvas.get_supxlabel().split() == ["word"] * 40 + ["$N_t$"]
    assert [axes.get_title() for axes in canvas.axes] == ["", "(b) Sum SE per user"]
    assert not own(tmp_path, figure | {"note": False}).plot().texts
    with pytest.raises(fdrepro.InputError, match="note: has 501 characters"):
        own(tmp_path, figure | {"note": "x" * 501})


def test_lines_and_markers_grow_with_the_font(tmp_path):
    def lengths(font_size):
        figure = {"sweep": {"users": [1, 2]}, "metrics": ["sum"], "width": 7, "font_size": font_size}
        result = own(tmp_path, figure, trials=40)
        axes, tex = result.plot().axes[0], result.save(tmp_path, "tex")[0].read_text()
        line, markers, cap, _ = axes.lines
        drawn = [
            line.get_lw(),
            markers.get_ms(),
            markers.get_mew(),
            cap.get_ms(),
            *axes.collections[0].get_lw(),
        ]
        return [
            *drawn,
            axes.spines["top"].get_lw(),
            *map(float, re.findall(r"(?:line width|mark size)=(.*?)pt", tex)),
        ]

    assert lengths(16) == pytest.approx([2 * length for length in lengths(8)])


def test_a_limit_beyond_the_data_does_not_turn_the_axis_over(tmp_path):
    panel = {"metric": "sum", "xlim": ["auto", -5], "ylim": [50, "auto"], "log": True}
    (axes,) = own(tmp_path, {"sweep": {"users": [1, 2]}, "panels": [panel]}).plot().axes
    assert axes.get_xlim()[0] < axes.get_xlim()[1] == -5
    assert axes.get_ylim()[1] > axes.get_ylim()[0] == 50


def test_each_panel_of_cuts_has_its_own_legend_and_a_labelled_break_even():
    left, middle, *_ = built_in("3").axes
    assert legend_texts(left.get_legend()) == ["$N_r$ = 10", "$N_r$ = 50", "$N_r$ = 100"]
    assert legend_texts(middle.get_legend()) == ["$N_t$ = 110", "$N_t$ = 200", "$N_t$ = 500"]
    assert [(text.get_text(), text.xy[1]) for text in left.texts] == [("break-even", 1)]


def test_the_best_powers_are_marked():
    # Each link is best with all of its own power and none of the other's.
    axes = built_in("4").axes
    assert axes[1].lines[0].get_xydata().tolist() == [[43, 0]]
    assert axes[3].lines[0].get_xydata().tolist() == [[10, 23]]
    assert axes[3].get_title() == "(d) Uplink: best at $p_d$ = 10 dBm, $p_u$ = 23 dBm"


@pytest.mark.parametrize(("precoder", "is_flat"), [("zf-sin", True), ("zf", False)])
def test_a_flat_uplink_is_explained_only_where_it_is_flat(precoder, is_flat):
    result = fdrepro.figure(2, trials=None, model="paper", si_attenuation_db=[-90, -60], precoder=precoder)
    assert ("(d) Uplink gain: flat" in result.caption) == is_flat


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("keys", "is_nulled"),
    [
        ({}, True),
        ({"si_null_depth_db": 0}, False),
        ({"power_control": "sia"}, False),
        ({"power_control": "sia", "terminal_duplex": "half"}, True),
        ({"terminal_duplex": "half", "precoder": "mr"}, False),
        ({"duplex": "half"}, False),
        ({"tx_antennas": 50}, False),  # too few for a null, so that curve is not drawn
    ],
)
def test_a_line_that_is_flat_for_another_cause_is_not_put_down_to_the_null(tmp_path, keys, is_nulled):
    figure = {
        "scenario": {"sinr_threshold_db": 150, "model": "network"},
        "sweep": {"si_attenuation_db": [-90, -60]},
        "curves": {"this": keys, "half": {"duplex": "half"}},
        "metrics": ["uplink_coverage"],
    }
    result = own(tmp_path, figure, trials=4)
    assert np.nanmax(result.table["mc"]) == 0
    assert ("ZF-SIN nulls" in result.caption) == is_nulled


@pytest.mark.filterwarnings("ignore:.*no effect")
@pytest.mark.parametrize("precoder", ["zf-sin", "zf"])
def test_half_duplex_terminals_explain_a_flat_downlink(tmp_path, precoder):
    figure = {"sweep": {"si_attenuation_db": [-90, -60]}, "metrics": ["downlink", "gain"]}
    caption = own(tmp_path, figure, terminal_duplex="half", precoder=precoder).caption
    assert "(a) Downlink SE per user: flat, as half-duplex terminals have no SI." in caption
    assert ("(b) Gain: flat" in caption) == ("nulls" in caption) == (precoder == "zf-sin")


def test_the_legend_of_fig_1_states_what_its_curves_set():
    mimo, siso = builtin_figures()["1"].curves
    ratio = 10 ** ((siso.keys["bs_power_dbm"] - mimo.keys["bs_power_dbm"]) / 10)
    assert f" {siso.keys['users']} user and {ratio:.0f} times the BS power" in siso.style.legend
    assert f" {mimo.keys['users']} users" in mimo.style.legend
    for key in ("users", "bs_power_dbm"):
        with pytest.raises(fdrepro.InputError, match="cannot be set"):
            fdrepro.figure(1, **{key: 2})


def test_a_comparison_draws_the_models_over_each_other():
    figure = with_keys(builtin_figures()["5"], {"si_attenuation_db": [-90, -60]})
    run = comparison_run(figure, Sampling(trials=40))
    result = FigureResult(run, run.work().run())
    table, (_, uplink) = result.table, result.plot().axes

    def values(model, column):
        rows = (table["model"] == model) & (table["curve"] == "sia") & (table["metric"] == "uplink")
        return tuple(float(f"{value:.10g}") for value in table[column][rows])  # as the CSV has them

    drawn = {tuple(line.get_ydata()): line.get_linestyle() for line in uplink.lines}
    assert drawn[values("paper", "analytic")] == "-"
    assert drawn[values("consistent", "analytic")] == "--"
    assert drawn[values("network", "mc")] == "None"


def test_infinities_stand_beside_the_finite_values(tmp_path):
    (axes,) = (
        own(tmp_path, {"sweep": {"bs_to_bs_loss_db": [0, 20, "inf"]}, "metrics": ["uplink"]}).plot().axes
    )
    x = axes.lines[0].get_xdata()
    assert list(x[:2]) == [0, 20] and 20 < x[2] < axes.get_xlim()[1]
    assert (axes.get_xticks()[-1], axes.get_xticklabels()[-1].get_text()) == (x[2], "\u221e")


def test_labels_stay_text(cli):
    curves = {label: {"users": index + 1} for index, label in enumerate(LABELS)}
    figure = {"sweep": {"rician_k": [0, 1]}, "curves": curves, "metrics": ["sum"]}
    Path("f.yaml").write_text(json.dumps({"figures": {"a": figure}}))
    cli("fig a --config f.yaml --no-mc --format svg,tex,dat")
    written = list(dict.fromkeys(row["curve"] for row in read_csv("outputs/figa.csv")))
    assert written == [f"'{label}" if label[0] in "=+-@" else label for label in LABELS]
    assert "_first" in Path("outputs/figa.svg").read_text("utf-8")


def test_valid_mathtext_still_renders():
    assert safe_text("$N_t$ = 5") == "$N_t$ = 5"
    with pytest.warns(UserWarning, match="printed as typed"):
        assert safe_text(r"$\nonsense$") == r"\$\nonsense\$"


@pytest.mark.parametrize(
    "sweep",
    [
        "users=4",
        "users=4 rician_k=1",
        "users=1,2 si_attenuation_db=-inf,-90",
        "mt_to_mt_loss_db=inf si_attenuation_db=-inf",
        "mt_to_mt_loss_db=0,inf si_attenuation_db=-inf,-90",
        "duplex=full,half precoder=zf,zf-sin --metric two_slot",
        "rician_k=0,1 si_limit_db=0,10 --metric uplink",
        "tx_antennas=54,20 rx_antennas=50,100",
        "bs_power_dbm=0,30 bs_density_per_km2=log:0.1:10:3 --log-y --curves users=1,60",
    ],
)
def test_degenerate_sweeps_still_draw(cli, sweep):
    result = cli(f"sweep {sweep} --no-mc --name odd --model paper --format tex,mat,dat")
    assert all("impossible" in line or "effect" in line for line in result.stderr.splitlines())
    assert "Model: paper" in Path("outputs/odd.tex").read_text()
