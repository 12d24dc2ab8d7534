"""How results print and draw themselves."""

import pickle

import numpy as np
import pytest
from helpers import REFERENCES

import fdrepro
from fdrepro import InputError, Scenario, sweep
from fdrepro.evaluation.printing import value_texts, with_error
from fdrepro.figures.plots.style import JournalFigure
from fdrepro.figures.result import FigureResult

NETWORK = Scenario(model="network", users=1)


@pytest.mark.parametrize(
    ("command", "call"),
    [
        ("point --trials 64", lambda: fdrepro.point(NETWORK, trials=64)),
        (
            "solve rx_antennas=1:9 --metric throughput --value 160 --trials 64",
            lambda: fdrepro.solve(NETWORK, "rx_antennas", "throughput", "160 Mbit/s", "1:9", trials=64),
        ),
        ("optimise antennas --total 9 --trials 64", lambda: fdrepro.optimise_antennas(NETWORK, 9, trials=64)),
    ],
    ids=["point", "solve", "optimise"],
)
@pytest.mark.filterwarnings("ignore::fdrepro.AccuracyWarning")
def test_a_result_prints_as_its_command_does(cli, command, call):
    text = repr(call())
    assert cli(f"{command} --model network --set users=1").stdout == text + "\n"
    assert text.startswith("Model: network\n") and "bit/s" in text and ("+/-" in text or "mc_stderr" in text)


def test_a_sweep_prints_a_row_for_each_value_and_cuts_a_long_table():
    with pytest.warns(UserWarning, match="impossible"):
        result = sweep(Scenario(), {"users": [4, 60], "duplex": "half"}, "uplink,throughput")
    model, header, _, *rows = (line.split() for line in repr(result).splitlines())
    half = REFERENCES[2]
    assert (model, header[:3]) == (["Model:", "paper"], ["users", "duplex", "metric"])
    assert rows == [
        ["4", "half", "uplink", f"{half['uplink']:.6f}", "bit/s/Hz"],
        ["4", "half", "throughput", f"{4 * 20 * (half['downlink'] + half['uplink']) / 2:.4f}", "Mbit/s"],
        ["60", "half", "uplink", "bit/s/Hz"],
        ["60", "half", "throughput", "Mbit/s"],
    ]
    lines = repr(sweep(Scenario(), {"sinr_threshold_db": "1:100"}, "uplink")).splitlines()
    assert len(lines) < 20 and lines[-2].startswith("100 ") and "100 rows" in lines[-1]


def test_samples_print_a_summary():
    drawn = fdrepro.samples(Scenario(), 201)
    assert len(repr(drawn)) < 1200 and "Model: paper" in repr(drawn)
    for text in (repr(drawn), repr(drawn.uplink)):
        assert f" {np.sort(drawn.uplink.sinr)[100]:.3g} " in text and "201 draws" in text


def test_large_values_print_without_an_exponent():
    assert value_texts("throughput", [123456.78, 123456.78, 123.4]) == ["123456.8", "123460", "120", "Mbit/s"]
    assert with_error(1234.56, 123.4, 7) == "1234.6 +/- 120"


@pytest.fixture
def drawn(monkeypatch):
    """Gives the result that `plot` would draw, in place of the drawing."""
    monkeypatch.setattr(FigureResult, "plot", lambda result: result)


@pytest.mark.parametrize(
    "over",
    [
        {"bs_density_per_km2": "log:0.1:10:3"},
        {"tx_antennas": "50,100", "rx_antennas": "10,60"},
        {"si_attenuation_db": "-inf,-90", "duplex": "half,full"},
    ],
    ids=["line", "map", "cuts"],
)
@pytest.mark.filterwarnings("ignore:.*are impossible")
def test_a_sweep_draws_the_figure_of_its_command(cli, drawn, monkeypatch, over):
    saved = []
    monkeypatch.setattr(FigureResult, "save", lambda result, *_: saved.append(result) or [])
    ranges = [f"{key}={text}" for key, text in over.items()]
    cli("sweep --model consistent --set users=2 --metric throughput,gain --trials 64", *ranges)
    ours = sweep(Scenario(model="consistent", users=2), over, "throughput,gain", trials=64).plot()
    np.testing.assert_equal(ours.table, saved[0].table)
    assert Scenario(**ours._run.figure.keys) == Scenario(**saved[0]._run.figure.keys)
    for part in ("axes", "panels", "curves", "columns"):
        assert getattr(ours._run.figure, part) == getattr(saved[0]._run.figure, part)


def test_a_sweep_draws_the_values_that_it_holds_in_rising_order():
    result = sweep(Scenario(), {"users": [3, 1, 2]}, "uplink", trials=64, power_rule=lambda d, h: 0.1)
    result = pickle.loads(pickle.dumps(result))
    result.mc["uplink"][:] = [30, 10, 20]
    canvas = result.plot()
    assert isinstance(canvas, JournalFigure) and "own power rule" in canvas.get_supxlabel()
    assert canvas.axes[0].lines[0].get_xydata().tolist() == [[1, 10], [2, 20], [3, 30]]


def test_three_keys_cannot_be_drawn():
    with pytest.raises(InputError, match="one or two keys"):
        sweep(Scenario(), {"users": 4, "rician_k": 0, "duplex": "full"}).plot()
