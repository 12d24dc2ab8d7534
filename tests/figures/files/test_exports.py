import json
import re
import shutil
import subprocess

import numpy as np
import pytest
from scipy.io import loadmat

import fdrepro
from fdrepro.figures.files.exports.tex_text import tex_text
from fdrepro.figures.plots.words import safe_text

HOSTILE = r"50% & \input{x} #_^~"
LINES = {
    "sweep": {"si_attenuation_db": ["-inf", -90, -70]},
    "markers": [-90],
    "curves": {
        HOSTILE: {"users": 1},
        "\u03a9 = \u22121.5 \u00dc": {"users": 2},
        "a b": {},
        "a-b": {"users": 60},
    },
    "panels": [{"metric": "downlink", "log": True, "overlay": {"x": [-80], "y": [0.125]}}],
}
MAP = {
    "sweep": {"bs_density_per_km2": "log:0.1:10:3", "tx_antennas": [20, 100, 200, 300]},
    "metrics": ["downlink"],
    "markers": 2,
}


def downlink(**keys):
    return fdrepro.analyse(fdrepro.Scenario(**keys)).downlink


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exports")
    (folder / "f.yaml").write_text(json.dumps({"figures": {"lines": LINES, "map": MAP}}))
    for name in ("lines", "map"):
        with pytest.warns(UserWarning, match="impossible"):
            result = fdrepro.figure(name, folder / "f.yaml", model="paper", trials=40, stem=name)
        result.save(folder, "tex,mat,dat")
    wide = {"sweep": {"bs_density_per_km2": "log:1e-2:1e3:6"}, "metrics": ["downlink", "uplink", "gain"]}
    (folder / "f.yaml").write_text(json.dumps({"figures": {"wide": wide}}))
    fdrepro.figure("wide", folder / "f.yaml", model="paper", trials=None, stem="wide").save(folder, "tex")
    return folder


def test_a_log_axis_without_minor_ticks_turns_them_off(folder):
    source = (folder / "wide.tex").read_text()
    assert "xminorticks=false" in source and "minor xtick" not in source


def test_dat_and_mat_have_a_named_column_for_each_curve(folder):
    assert (folder / "lines.dat").read_bytes().isascii()
    dat, mat = np.genfromtxt(folder / "lines.dat", names=True), loadmat(folder / "lines.mat", squeeze_me=True)
    assert np.loadtxt(folder / "lines.dat").shape == (3, 10)
    assert dat.dtype.names[:4] == (
        "si_attenuation_db",
        "downlink_50_input_x",
        "downlink_m1p5_U",
        "downlink_a_b",
    )
    expected = [downlink(users=2, si_attenuation_db=omega) for omega in (-np.inf, -90, -70)]
    for data in (dat, mat):
        assert data["si_attenuation_db"].tolist() == [-np.inf, -90, -70]
        assert data["downlink_m1p5_U"] == pytest.approx(expected)
        assert np.isnan(data["downlink_m1p5_U_mc"]).tolist() == [True, False, True]
        assert abs(data["downlink_m1p5_U_mc"][1] - expected[1]) < 4 * data["downlink_m1p5_U_mc_stderr"][1]
    assert mat["model"] == "paper" and "model paper" in (folder / "lines.dat").read_text()


def test_a_map_is_a_matrix_in_mat_and_blocks_in_dat(folder):
    heights = loadmat(folder / "map.mat")["downlink_base"]
    assert heights.shape == (4, 3) and np.isnan(heights[0]).all()
    assert heights[1, 2] == pytest.approx(downlink(bs_density_per_km2=10, tx_antennas=100))
    assert (folder / "map.dat").read_text().count("\n\n") == 2


def test_tex_holds_the_data(folder):
    source = (folder / "lines.tex").read_text("ascii")
    assert "ymode=log" in source and "\n-80 0.125\n" in source
    assert float(re.search(r"\n-70 (\S+)\n", source)[1]) == pytest.approx(
        downlink(users=1, si_attenuation_db=-70)
    )
    assert r"\input{" not in source and r"{$-$$\infty$}" in source


def tex_of(tmp_path, panel, sweep=None, **options):
    figure = {
        "sweep": sweep or {"si_attenuation_db": [-120, -100, -60]},
        "panels": [{"metric": "downlink"} | panel],
    }
    (tmp_path / "f.yaml").write_text(json.dumps({"figures": {"a": figure}}))
    return (
        fdrepro.figure("a", tmp_path / "f.yaml", model="paper", trials=None, **options)
        .save(tmp_path, "tex")[0]
        .read_text()
    )


def numbers(text):
    return np.array(re.findall(r"-?[\d.]+", text), float).reshape(-1, 2)


@pytest.mark.parametrize("scale", [float, np.log], ids=["linear", "log"])
def test_points_far_outside_the_frame_stay_true_and_do_not_bend_the_line(tmp_path, scale):
    source = tex_of(tmp_path, {"ylim": [3, 3.1], "xlim": [-120, -60], "log": scale is np.log})
    true = [(omega, downlink(si_attenuation_db=omega)) for omega in (-120, -100, -60)]
    assert numbers(re.search(r"\nx y\n(.*?)\}", source, re.DOTALL)[1]) == pytest.approx(np.array(true))
    low, high = numbers(re.search(r"restrict y to domain=([^],]*)", source)[1])[0]
    assert scale(true[2][1]) < low < scale(3) < scale(3.1) < high
    across, up = numbers(re.search(r"\\draw.*?(\(rel axis cs.*);", source)[1]).T
    assert up.min() < 0 and up.max() > 1
    expected = np.interp(-120 + 60 * across, [-100, -60], [scale(y) for _, y in true[1:]])
    assert scale(3) + up * (scale(3.1) - scale(3)) == pytest.approx(expected, abs=1e-4)


def test_the_contours_of_an_enlarged_map_keep_their_direction(tmp_path):
    def slopes(xlim):
        sweep = {"tx_antennas": [110, 500], "rx_antennas": [10, 100]}
        source = tex_of(tmp_path, {"xlim": xlim, "ylim": [10, 100]}, sweep)
        pieces = (numbers(text)[:2] for text in re.findall(r"\\path\[draw=cFFFFFF.*\n(.*);", source))
        return {round(abs(y1 - y0) / abs(x1 - x0) / (xlim[1] - xlim[0]), 5) for (x0, y0), (x1, y1) in pieces}

    whole, enlarged = np.array([*slopes([110, 500])]), slopes([199, 201])
    # The frame's shape changes a little with the labels of its ticks.
    assert enlarged and all(abs(whole / slope - 1).min() < 0.03 for slope in enlarged)


@pytest.mark.parametrize(
    ("count", "style", "is_too_large"), [(9900, {}, True), (5000, {"dash": "solid"}, False)]
)
def test_a_tex_file_that_pdflatex_cannot_hold_is_warned_of(tmp_path, recwarn, count, style, is_too_large):
    tex_of(tmp_path, {}, overlay={"x": np.linspace(-100, -90, count), "y": np.ones(count)} | style)
    assert any("run out of memory" in str(warning.message) for warning in recwarn) == is_too_large


def test_a_map_on_a_log_axis_fills_its_frame_in_tex(folder):
    shapes = (folder / "map.tex").read_text().split(r"\begin{scope}")[1].split(r"\end{scope}")[0]
    left, right, *x = map(float, re.findall(r"\(([-\d.]+),", shapes))
    assert (min(x), max(x)) == pytest.approx((left, right), abs=0.02)


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        (r"50% & \input{x}", r"50\% \& \textbackslash{}input\{x\}"),
        ("\u00dc, \u03a9 = \u22123 \u00b5s", r"\"{U}, $\Omega$ = $-$3 $\mu$s"),
        (r"$\frac{p_d}{2}$ for $N_\text{a_b}$", r"$\frac{p_d}{2}$ for $N_{\textrm{a\_b}}$"),
        (r"$\input{x}$", r"\$\textbackslash{}input\{x\}\$"),
        (r"$\text{^^5cinput x}$", r"${\textrm{\textasciicircum{}\textasciicircum{}5cinput x}}$"),
        ("$5 a--b", r"\$5 a-{}-{}b"),
        # Mathtext accepts the rest as they are typed, and LaTeX only as they are written out.
        (r"$P_\max$", r"$P_{\max}$"),
        (r"$2^\sqrt{x}$", r"$2^{\sqrt{x}}$"),
        (r"$90^\degree$", r"$90^{\circ}$"),
        (r"$90\degree C$", r"$90{{}^\circ} C$"),
        (r"$x_\hat\alpha^\frac{1}{2}$", r"$x_{\hat{\alpha}}^{\frac{1}{2}}$"),
        (r"$e^\left(x\right)$", r"$e^{\left( x\right) }$"),
        (r"$\sqrt[\sqrt[3]{x}]{y}$", r"$\sqrt[{\sqrt[{3}]{x}}]{y}$"),
        ("$x^2' y_1''$", "$x^2{}' y_1''$"),
        ("$x^a\u00b2$", "$x^a{{}^2}$"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*not valid mathtext")
def test_labels_are_printed_and_never_run(label, expected):
    assert tex_text(safe_text(label)) == expected


@pytest.mark.parametrize("formula", [r"$\write18{x}$", "$^^5cinput x$", "$}x{$", r"$\text{a{\input x}}$"])
def test_a_formula_that_could_run_becomes_text(formula):
    with pytest.warns(UserWarning, match="as text"):
        printed = tex_text(formula)
    assert set(re.findall(r"\\([a-z]+)", printed)) <= {"textbackslash", "textasciicircum"}
    assert not re.search(r"(?<!\\)[$^]", printed)


def test_a_manuscript_is_not_replaced(tmp_path):
    (tmp_path / "paper.tex").write_text(r"\documentclass{IEEEtran}")
    with pytest.raises(fdrepro.InputError, match="LaTeX document"):
        fdrepro.figure("siso-gain", trials=None, stem="paper").save(tmp_path, "tex")
    assert [path.read_text() for path in tmp_path.iterdir()] == [r"\documentclass{IEEEtran}"]


def test_tex_compiles_where_latex_is_installed(folder):
    if (
        not shutil.which("kpsewhich")
        or subprocess.run(["kpsewhich", "pgfplots.sty"], capture_output=True, timeout=120).returncode
    ):
        pytest.skip("pgfplots is not installed")
    body = r"\input{lines}\par\input{map}\par\input{wide}"
    (folder / "d.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{pgfplots}}\begin{{document}}{body}\end{{document}}"
    )
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", "d.tex"], cwd=folder, capture_output=True, input=b"", timeout=300
    )
    assert run.returncode == 0, run.stdout[-1000:]
