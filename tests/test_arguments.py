"""An argument of a user's function as a swept key. The expected values are those of partials."""

import json
import pickle
import shutil
import subprocess
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from helpers import read_csv
from schemes import own_mr
from scipy import io
from travellers import bent

import fdrepro
from fdrepro import InputError, Scenario
from fdrepro.beamformers import zf_receiver, zf_sin_precoder

SMALL = Scenario(model="network", tx_antennas=6, rx_antennas=3, users=2, terminal_duplex="half")
POWERS = [-0.5, 0, 0.25, 2]
CURVES = {"ZF-SIN": {}, "Mine": {"precoder": bent}, "Half duplex": {"duplex": "half"}}
ENTRY = {"scenario": SMALL, "sweep": {"power": POWERS}, "curves": CURVES, "metrics": "throughput"}
pytestmark = pytest.mark.usefixtures("few_layouts", "cli")
sweep = partial(fdrepro.sweep, metrics="throughput", trials=16)
figure = partial(fdrepro.figure, "a", trials=16)


def soft(distance, si_gain, power=1, *, cap=0.2):
    return np.minimum(1e-11 * distance**4 * 2.0**power, cap)


def nulling(station, rank=1):
    return zf_sin_precoder(station.downlink, station.si[:, :rank]), zf_receiver(station.uplink)


def with_argument(name):
    names = {"bent": bent}
    exec(f"def mine(station, {name}=0): return bent(station, {name})", names)
    return names["mine"]


def by_partials(function=bent, key="precoder"):
    return sweep(SMALL, {key: [partial(function, power=power) for power in POWERS]}).mc["throughput"]


def test_a_point_is_its_partial_and_a_scheme_without_the_argument_is_computed_once():
    calls = []

    def plain(station):
        calls.append(1)
        return own_mr(station)

    sweep(SMALL, {"precoder": [plain]})
    once, swept = len(calls), sweep(SMALL, {"power": POWERS, "precoder": [plain, bent]})
    assert np.array_equal(swept.mc["throughput"][:, 1], by_partials()) and len(set(by_partials())) == 4
    assert len(calls) == 2 * once and np.ptp(swept.mc["throughput"][:, 0]) == 0
    assert list(swept.axes) == ["power", "precoder"] and set(swept.table["power"]) == set(POWERS)


def test_a_second_key_costs_no_further_calls():
    calls = []

    def counted(station, power):
        calls.append(power)
        return bent(station, power)

    sweep(SMALL, {"precoder": [partial(counted, power=power) for power in POWERS]})
    by_hand = calls.copy()
    sweep(SMALL.replace(precoder=counted), {"si_attenuation_db": [-100, -90, -80], "power": POWERS})
    assert sorted(calls) == sorted(2 * by_hand)


def test_two_functions_share_an_argument_and_each_keeps_its_own():
    scenario = SMALL.replace(precoder=bent, power_control=soft)
    swept = sweep(scenario, {"power": [0.5, 2], "cap": [0.01, 0.1]}).mc["throughput"]
    fixed = scenario.replace(precoder=partial(bent, power=2), power_control=partial(soft, power=2, cap=0.01))
    assert swept[1, 0] == sweep(fixed, {"users": [2]}).mc["throughput"][0] and len(set(swept.flat)) == 4


def test_a_function_may_come_in_every_way():
    of_the_rule, bare = by_partials(soft, "power_control"), {**ENTRY, "curves": {}}
    assert np.array_equal(sweep(SMALL, {"power": POWERS}, power_rule=soft).mc["throughput"], of_the_rule)
    assert np.array_equal(figure(bare, power_rule=soft).table["mc"], of_the_rule)
    assert np.array_equal(figure(bare, precoder=bent).table["mc"], by_partials())
    assert np.array_equal(
        figure({**bare, "scenario": SMALL.replace(precoder=bent)}).table["mc"], by_partials()
    )
    keys = {"model": "network", "tx_antennas": 6, "rx_antennas": 3, "users": 2, "terminal_duplex": "half"}
    Path("f.yaml").write_text(json.dumps({"figures": {"a": {**bare, "scenario": keys}}}))
    assert np.array_equal(figure("f.yaml", precoder=bent).table["mc"], by_partials())
    assert figure(ENTRY, power="1:3").table["power"].tolist() == [1, 2, 3] * 3


def test_the_swept_value_replaces_that_of_a_partial_and_no_text_states_the_old_one():
    fixed = partial(soft, power=77, cap=0.2)
    results = [
        figure({**ENTRY, "curves": {"Mine": {"power_control": fixed}}}),
        figure({**ENTRY, "curves": {}}, power_control=fixed),
        sweep(SMALL, {"power": POWERS, "power_control": [fixed]}),
        sweep(SMALL.replace(power_control=fixed), {"power": POWERS}),
    ]
    for result in results:
        assert np.array_equal(result.table["mc"], by_partials(soft, "power_control"))
        caption = json.loads(result.save("paper", [])[-1].read_text("utf-8"))["caption"]
        assert "soft(cap=0.2)" in caption and "77" not in caption


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ([2.0, 1.0], [2, 1]),
        (np.arange(1, 3), [1, 2]),
        ("log:1:4:3", [1, 2, 4]),
        ({"from": 0, "to": 1, "step": 0.5}, [0.0, 0.5, 1.0]),
        ("-inf,3", [-np.inf, 3.0]),
        ([1, 1e20], [1.0, 1e20]),
    ],
)
def test_values_are_integers_only_if_all_are_whole(written, expected):
    seen = set()
    result = sweep(SMALL, {"x": written}, power_rule=lambda d, h, x: seen.add(repr(x)) or 0.1, trials=2)
    assert seen == set(map(repr, expected)) and result.axes["x"].tolist() == expected


def test_cuts_markers_and_a_map():
    seen = set()

    def mine(station, power):
        seen.add(repr(power))
        return bent(station, power)

    entry = {"scenario": SMALL.replace(precoder=mine), "sweep": {"power": "0:4", "rician_k": [1, 2]}}
    panels = [{"metric": "uplink", "best": True}, {"metric": "uplink", "cuts": {"power": [1, 2.5]}}]
    canvas = figure({**entry, "panels": panels, "markers": {"power": [0, 4]}}).plot()
    assert seen == {"0.0", "1.0", "2.5", "4.0"} and canvas.axes[0].get_xlabel() == "power"
    assert [text.get_text() for text in canvas.legends[0].get_texts()][-2:] == ["power = 1", "power = 2.5"]


def test_the_axis_is_true_and_the_other_curves_are_flat():
    result = figure(ENTRY)
    assert POWERS in [list(line.get_xdata()) for line in result.plot().axes[0].get_lines()]
    assert (np.ptp(result.table["mc"].reshape(3, 4), axis=1) == 0).tolist() == [True, False, True]
    assert np.array_equal(result.table["mc"][4:8], by_partials())
    assert "against power." in result.caption and "own precoder bent for" in result.caption
    axes = sweep(SMALL.replace(precoder=nulling), {"rank": "1:3"}).plot().axes[0]
    assert all(tick.is_integer() for tick in axes.get_xticks())
    assert sweep(SMALL.replace(precoder=bent), {"power": "log:0.01:1:3"}).plot().axes[0].get_xscale() == "log"


def test_ratios_pickles_and_check():
    swept = sweep(SMALL, {"precoder": ["zf-sin", bent], "power": POWERS, "users": [1, 2]})
    rates, loaded = swept.mc["throughput"], pickle.loads(pickle.dumps(swept))
    assert loaded.relative_to(power=0.25).mc["throughput"] == pytest.approx(rates / rates[:, [2]])
    assert "power = 0.25" in repr(loaded.relative_to(power="1/4"))
    loaded.relative_to(precoder="zf-sin").save("paper", [], curves="power")
    swept.relative_to(precoder="zf-sin").check("paper", curves="power")
    figure(ENTRY).save("paper", [])
    figure(ENTRY).check("paper")
    with pytest.raises(AssertionError, match="mc moved"):
        figure({**ENTRY, "curves": CURVES | {"Mine": {"precoder": lambda s, power: bent(s, 9)}}}).check(
            "paper"
        )


@pytest.mark.parametrize(
    ("name", "variable"),
    [
        ("weight_db", "weight_db"),
        ("\u03bb", "lambda"),
        ("\u00b5_2", "mu_2"),
        ("_k", "k"),
        ("caption", "caption_2"),
        ("throughput_Mine", "throughput_Mine"),
        ("antennas", "antennas"),
        ("alpha", "alpha"),
    ],
)
def test_any_name_reaches_every_file(name, variable):
    entry = {**ENTRY, "sweep": {name: POWERS}, "curves": {"Mine": {"precoder": with_argument(name)}}}
    mat, dat, table, _ = figure(entry).save("paper", "mat,dat")
    column = list(read_csv(table)[0])[2]
    assert [float(row[column]) for row in read_csv(table)] == POWERS
    arrays, columns = io.loadmat(mat), np.genfromtxt(dat, names=True)
    assert arrays[variable].ravel().tolist() == columns[variable].tolist() == POWERS
    assert "Throughput per cell against" in arrays["caption"].item()
    assert arrays[columns.dtype.names[1]].ravel() == pytest.approx(by_partials())
    (overlay,) = figure(entry, overlay=table).overlays
    assert "4 points" in str(overlay)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_tex_of_an_argument_compiles():
    name = "\u03bb_db"
    figure({**ENTRY, "sweep": {name: POWERS}, "curves": {}}, precoder=with_argument(name)).save(".", "tex")
    caption = "".join(line[1:] for line in Path("figa.tex").read_text().splitlines()[1:] if line[0] == "%")
    body = rf"\begin{{figure}}\input{{figa}}{caption[: caption.index('lines.}') + 7]}\end{{figure}}"
    source = rf"\documentclass{{article}}\usepackage{{pgfplots}}\begin{{document}}{body}\end{{document}}"
    Path("main.tex").write_text(source)
    run = subprocess.run(["pdflatex", "-interaction=nonstopmode", "main"], capture_output=True, timeout=120)
    assert run.returncode == 0, run.stdout


@dataclass
class WithField:
    power: float = 1

    def __call__(self, station, **more):
        return bent(station, self.power)


@pytest.mark.parametrize(
    ("function", "over", "cause"),
    [
        (bent, {"powr": [1]}, "unknown key 'powr'.* bent takes power$"),
        (bent, {"station": [1]}, "unknown key 'station'"),
        (WithField(), {"power": [1]}, "takes no named argument"),
        ("zf", {"power": [1]}, "unknown key 'power'"),
        (bent, {"power": ["strong"]}, "power: 'strong' is not a number"),
        (bent, {"power": [True]}, "boolean"),
        *((with_argument(n), {n: [1]}, "has a column of this name") for n in ("metric", "curve", "mc")),
    ],
)
def test_what_cannot_work_is_refused(function, over, cause):
    scenario = SMALL.replace(precoder=function)
    for call in (partial(sweep, scenario, over), partial(figure, {"scenario": scenario, "sweep": over})):
        with pytest.raises(InputError, match=cause):
            call()


def test_an_argument_that_no_function_is_left_to_take_is_refused():
    entry = {**ENTRY, "scenario": SMALL.replace(precoder=bent)}
    with pytest.raises(InputError, match="unknown key 'power'"):
        figure({**entry, "curves": {}}, precoder=own_mr)
    with pytest.raises(InputError, match="unknown key 'power'"):
        figure({**entry, "curves": {"a": {"precoder": "zf"}}})


def test_an_argument_is_not_searched_or_set():
    scenario, cause = (
        SMALL.replace(precoder=bent),
        "power is an argument of bent.* `solve` .*functools.partial",
    )
    with pytest.raises(InputError, match=cause):
        fdrepro.solve(scenario, "power", between=(0, 1))
    for make in (scenario.replace, partial(Scenario, model="network", precoder=bent)):
        with pytest.raises(InputError, match=cause):
            make(power=1)
    with pytest.raises(InputError, match=cause):
        figure({"scenario": scenario, "sweep": {"users": [1, 2]}, "curves": {"a": {"power": 1}}})
    with pytest.raises(InputError, match=cause):
        figure({"scenario": scenario, "sweep": {"users": [1, 2]}}, power=1)


def test_a_scenario_key_keeps_its_meaning():
    swept = sweep(SMALL.replace(precoder=with_argument("users")), {"users": [1, 2]})
    plain = sweep(SMALL.replace(precoder=partial(bent, power=0)), {"users": [1, 2]})
    assert np.array_equal(swept.mc["throughput"], plain.mc["throughput"])


def test_a_functions_own_error_names_the_value():
    with pytest.raises(ZeroDivisionError) as raised:
        sweep(SMALL.replace(precoder=lambda station, k: bent(station, 1 / k)), {"k": [1, 0]})
    assert "at k = 0 raised this" in raised.value.__notes__[0]
    with pytest.raises(InputError, match=r"at cap = -0\.5: returned a negative power"):
        sweep(SMALL, {"cap": [0.1, -0.5]}, power_rule=soft)
    with pytest.warns(UserWarning, match="1 of the 2 points.*=nulling at rank = 3"):
        swept = sweep(SMALL.replace(precoder=nulling, tx_antennas=4), {"rank": [1, 3]})
    assert np.isnan(swept.mc["throughput"]).tolist() == [False, True]
