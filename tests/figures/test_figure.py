import io
import warnings
from pathlib import Path

import matplotlib as mpl
import numpy as np
import pytest
from helpers import read_csv
from matplotlib.image import imread

import fdrepro

QUICK = {"model": "paper", "si_attenuation_db": [-100, -80, -60], "trials": 40}


@pytest.fixture(scope="module")
def result():
    return fdrepro.figure(5, **QUICK)


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_python_gives_the_commands_table_and_bytes_and_writes_only_when_asked(cli):
    result = fdrepro.figure("fig5", users=2, **QUICK)
    assert result.caption and result.verdict.text and result.plot()
    assert not list(Path().iterdir())
    cli("fig 5 --model paper --set users=2 --set si_attenuation_db=-100:20:-60 --trials 40 --out shell")
    assert [path.name for path in result.save("python")] == ["fig5.pdf", "fig5.csv", "fig5.json"]
    assert contents("python") == contents("shell")
    rows = read_csv("shell/fig5.csv")
    assert list(result.table) == list(rows[0])
    for name, column in result.table.items():
        texts = [row[name] for row in rows]
        assert column.shape == (18,)
        if name in ("model", "curve", "metric"):
            assert column.tolist() == texts
        else:
            assert column == pytest.approx([float(text) for text in texts], rel=1e-9)


@pytest.mark.parametrize(
    "values",
    [
        [-60, -100, -80],
        np.linspace(-100, -60, 3),
        range(-100, -59, 20),
        "-100:20:-60",
        "-100,-80,-60",
        np.array("-100:20:-60"),
        [np.array(-100.0), np.float32(-80), "-60 dB"],
    ],
    ids=repr,
)
def test_a_swept_key_takes_any_kind_of_range(values):
    table = fdrepro.figure(5, model="paper", no_mc=True, si_attenuation_db=values, users=np.array(2)).table
    assert sorted(set(table["si_attenuation_db"])) == [-100, -80, -60]
    assert np.isnan(table["mc"]).all()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"si_attenuation_db": np.array(-90.0)}, "cannot be set to one value"),
        ({"userz": 2}, "did you mean users"),
        ({"stem": "../up"}, "file name"),
        ({"match": "sia"}, "needs an overlay"),
        ({"overlay": {"x": [1], "y": [np.nan]}}, "NaN"),
        ({"overlay": {"x": [1], "y": [1e308]}, "panel": 1}, "too large"),
        ({"overlay": np.ones((3, 2))}, "x.* and .*y"),
    ],
)
def test_bad_arguments_are_refused_by_name(keys, cause):
    with pytest.raises(fdrepro.InputError, match=cause):
        fdrepro.figure(5, **keys)


def test_the_plot_can_be_edited_and_leaves_the_users_settings_alone(result):
    with mpl.rc_context({"font.size": 20, "pdf.fonttype": 3, "savefig.dpi": 50}):
        before = dict(mpl.rcParams)
        canvas = result.plot()
        axes = canvas.axes[0]
        axes.plot([-100, -20], [1, 30], label="mine")
        axes.set_ylabel("one\ntwo\nthree")
        axes.set_title("new")
        assert [text.get_text() for text in axes.legend().get_texts()] == [
            "fixed",
            "fractional",
            "SIA",
            "mine",
        ]
        axes.get_legend().remove()
        canvas.set_size_inches(5, 4)
        png, tight, pdf = io.BytesIO(), io.BytesIO(), io.BytesIO()
        canvas.savefig(png)
        assert 5 * axes.get_position().x0 > 3 * 8 / 72 + 0.2  # the margin has grown to hold the label
        assert axes.get_xlim()[1] > -20 and axes.get_ylim()[1] > 30
        canvas.savefig(tight, dpi=30, bbox_inches="tight", pad_inches=1)
        canvas.savefig(pdf, format="pdf")
        assert dict(mpl.rcParams) == before
    assert imread(io.BytesIO(png.getvalue())).shape[:2] == (200, 250)
    assert imread(io.BytesIO(tight.getvalue())).shape[1] == pytest.approx(30 * 7, abs=6)
    assert b"/Type3" not in pdf.getvalue()
    assert canvas._repr_png_().startswith(b"\x89PNG")


def test_a_file_left_from_another_run_is_reported(result, tmp_path):
    result.save(tmp_path, "dat,mat")
    with warnings.catch_warnings(action="error"):
        result.save(tmp_path, "dat")
    with pytest.warns(UserWarning, match="fig5.mat is from an earlier run"):
        fdrepro.figure(5, users=2, **QUICK).save(tmp_path, "dat")


def test_the_caption_has_the_fixed_parameters_and_not_the_idle_ones():
    caption = fdrepro.figure(1, model="consistent", path_loss_exponent=[3, 4], trials=40).caption
    # These values are those of the paper's own caption.
    assert " (ZF-SIN precoding, $N_t$ = 80, $N_r$ = 20, $U$ = 8, $p_d$ = 30 dBm)" in caption
    for words in (r"$\Omega$ = " + "\u221280 dB", "$K$ = 1,", r"$4/\pi$", "Model: consistent", "40 trials"):
        assert words in caption
    assert "Lines: analysis. Markers: simulation" in caption
    assert not any(words in caption for words in (r"$\beta$ =", "I_", "$T$", "$q$", "%", "layout"))


def test_a_power_rule_is_named_and_its_record_cannot_be_repeated(cli):
    Path("f.yaml").write_text("figures: {a: {sweep: {users: [1, 2]}, metrics: [uplink]}}")
    result = fdrepro.figure("a", "f.yaml", model="paper", trials=40, power_rule=lambda d, h: 0.1 + 0 * d)
    for text in (result.caption, result.plot().get_supxlabel()):
        assert "own power rule" in text and "analysis" not in text
    assert "fractional" not in result.caption
    result.save("o", "dat")
    assert "cannot be repeated without that function" in Path("o/figa.json").read_text()
    assert "own power rule" in cli("rerun o/figa.json", code=2).stderr
