import json
import os
import re
import subprocess
from pathlib import Path

import pytest
from helpers import FDREPRO, read_csv

import fdrepro
from fdrepro.plots.style import freeze, picture_bytes
from fdrepro.plots.words import safe_text
from fdrepro.specs.figure_file import builtin_figures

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


@pytest.mark.parametrize("name", builtin_figures())
def test_a_figure_is_fit_for_a_journal(name):
    canvas = freeze(fdrepro.figure(name, trials=100).plot())
    pdf = picture_bytes(canvas, "pdf")
    assert b"/Type3" not in pdf and b"/FontFile2" in pdf
    assert float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf)[1]) / 72 in (
        pytest.approx(3.5),
        pytest.approx(7.16),
    )
    canvas.draw_without_rendering()
    assert canvas.get_supxlabel().startswith("Model: network" if name == "isolation" else "Model: paper")
    for axes in canvas.axes:
        assert not any(legend.get_window_extent().overlaps(axes.bbox) for legend in canvas.legends)
        for text in (axes.title, axes.yaxis.label, *axes.texts):
            assert all(canvas.bbox.padded(1).contains(*at) for at in text.get_window_extent().corners())
        assert axes.get_ylabel()
        if legend := axes.get_legend():
            points = (axes.transData.transform(line.get_xydata()) for line in axes.lines[:-1])
            assert not any(map(legend.get_window_extent().count_contains, points))


def test_reruns_are_byte_identical_whatever_the_users_settings(tmp_path):
    (tmp_path / "rc").write_text("text.usetex: True\nfont.size: 30\nsavefig.bbox: tight\n")
    for out, more in (
        ("a", {}),
        ("b", {"MATPLOTLIBRC": "rc", "MPLBACKEND": "unknown", "PYTHONHASHSEED": "7"}),
    ):
        command = [*FDREPRO, "fig", "3", "--format=pdf,png,svg,eps,tex,mat,dat", "--trials=200", "--out", out]
        subprocess.run(command, cwd=tmp_path, env=os.environ | more, check=True, capture_output=True)
    first, second = ({path.name: path.read_bytes() for path in (tmp_path / out).iterdir()} for out in "ab")
    assert len(first) == 9
    assert first == second


def test_labels_stay_text(cli):
    curves = {label: {"users": index + 1} for index, label in enumerate(LABELS)}
    figure = {"sweep": {"rician_k": [0, 1]}, "curves": curves, "metrics": ["sum"]}
    Path("f.yaml").write_text(json.dumps({"figures": {"a": figure}}))
    cli("fig a --config f.yaml --no-mc --format pdf,png,svg")
    written = list(dict.fromkeys(row["curve"] for row in read_csv("outputs/figa.csv")))
    assert written == [f"'{label}" if label[0] in "=+-@" else label for label in LABELS]
    assert "_first" in Path("outputs/figa.svg").read_text("utf-8")


def test_valid_mathtext_still_renders():
    assert safe_text("$N_t$ = 5") == "$N_t$ = 5"
    assert safe_text(r"$\nonsense$") == r"\$\nonsense\$"


@pytest.mark.parametrize(
    "sweep",
    [
        "users=4",
        "users=4 rician_k=1",
        "users=1,2 si_attenuation_db=-inf,-90",
        "bs_to_bs_loss_db=0,10,inf",
        "mt_to_mt_loss_db=inf si_attenuation_db=-inf",
        "mt_to_mt_loss_db=0,inf si_attenuation_db=-inf,-90",
        "duplex=full,half precoder=zf,zf-sin",
        "rician_k=0,1 si_limit_db=0,10 --metric uplink",
        "tx_antennas=54,20 rx_antennas=50,100",
        "bs_power_dbm=0,30 bs_density_per_km2=log:0.1:10:3 --log-y --curves users=1,60",
    ],
)
def test_degenerate_sweeps_still_draw(cli, sweep):
    result = cli(f"sweep {sweep} --no-mc --name odd --model paper --format pdf,tex,mat,dat")
    assert all("impossible" in line or "effect" in line for line in result.stderr.splitlines())
    assert Path("outputs/odd.pdf").read_bytes().startswith(b"%PDF")
