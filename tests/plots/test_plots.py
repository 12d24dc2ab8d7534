import json
import os
import re
import subprocess
from pathlib import Path

import pytest
from helpers import FDREPRO, read_csv

from fdrepro.plots.page import draw_figure
from fdrepro.plots.style import new_figure, picture_bytes, safe_text
from fdrepro.specs.figure_file import builtin_figures
from fdrepro.system.sampling import Sampling
from fdrepro.tables.tabulate import tabulate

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
    table = tabulate(builtin_figures()[name], Sampling(trials=200)).run()
    canvas = new_figure(lambda canvas: draw_figure(canvas, table))
    pdf = picture_bytes(canvas, "pdf")
    assert b"/Type3" not in pdf and b"/FontFile2" in pdf
    assert float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf)[1]) / 72 in (
        pytest.approx(3.5),
        pytest.approx(7.16),
    )
    (legend,) = canvas.legends
    for axes in canvas.axes:
        assert not legend.get_window_extent().overlaps(axes.get_window_extent())
        assert axes.get_ylabel()


def test_reruns_are_byte_identical_whatever_the_users_settings(tmp_path):
    (tmp_path / "rc").write_text("text.usetex: True\nfont.size: 30\nsavefig.bbox: tight\n")
    for out, more in (
        ("a", {}),
        ("b", {"MATPLOTLIBRC": "rc", "MPLBACKEND": "unknown", "PYTHONHASHSEED": "7"}),
    ):
        command = [*FDREPRO, "fig", "3", "--format=pdf,png,svg", "--trials=200", "--out", out]
        subprocess.run(command, cwd=tmp_path, env=os.environ | more, check=True, capture_output=True)
    first, second = ({path.name: path.read_bytes() for path in (tmp_path / out).iterdir()} for out in "ab")
    assert len(first) == 5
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
        "duplex=full,half precoder=zf,zf-sin",
        "rician_k=0,1 si_limit_db=0,10 --metric uplink",
        "tx_antennas=54,20 rx_antennas=50,100",
        "bs_power_dbm=0,30 bs_density_per_km2=log:0.1:10:3 --log-y --curves users=1,60",
    ],
)
def test_degenerate_sweeps_still_draw(cli, sweep):
    result = cli(f"sweep {sweep} --no-mc --name odd")
    assert all("impossible" in line for line in result.stderr.splitlines())
    assert Path("outputs/odd.pdf").read_bytes().startswith(b"%PDF")
