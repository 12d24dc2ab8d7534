"""`save` and `check`, on a sweep and on a figure."""

import json
import pickle
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from helpers import read_csv
from schemes import own_mr, own_zf
from scipy import io

import fdrepro
from fdrepro import InputError, Scenario
from fdrepro.figures.files.exports import FORMATS

SMALL = Scenario(model="network", tx_antennas=6, rx_antennas=3, users=2)
pytestmark = pytest.mark.usefixtures("few_layouts", "cli")


def weaker(station, share=1.0):
    return *own_zf(station), np.full(station.terminal_watts.shape, share * station.stream_watts)


def named(function, name):
    function = partial(function)
    function.__name__ = name
    return function


@pytest.mark.parametrize(
    ("scenario", "trials", "curves"),
    [(SMALL, 64, "users"), (Scenario(), 64, None), (Scenario(), None, "users")],
)
def test_a_saved_sweep_holds_its_values_and_its_record_repeats_them(cli, scenario, trials, curves):
    result = fdrepro.sweep(scenario, {"rician_k": [3, 0], "users": [2, 1]}, "downlink", trials=trials, seed=5)
    *_, table, record = pickle.loads(pickle.dumps(result)).save("first", "dat", "mine", curves)
    column = "mc" if trials else "analytic"
    values = sorted(getattr(result, column)["downlink"].ravel())
    assert sorted(float(row[column]) for row in read_csv(table)) == pytest.approx(values, rel=1e-9)
    cli("rerun", record, "--out", "again", "--format", "dat")
    assert Path("again/mine.csv").read_bytes() == table.read_bytes()
    assert result.check("again", "mine", curves) is None


@pytest.mark.parametrize("curves", [None, "users"])
def test_every_file_of_a_relative_sweep_says_so(cli, curves):
    over = {"users": [1, 2], "precoder": ["zf-sin", "mr"]}
    ratios = fdrepro.sweep(SMALL, over, "downlink", trials=64).relative_to(precoder="zf-sin")
    paths = {path.suffix[1:]: path for path in ratios.save("paper", FORMATS, curves=curves)}
    for suffix in ("csv", "json", "dat", "tex", "mat", "svg"):
        assert b"ratio to ZF-SIN" in paths[suffix].read_bytes(), suffix
    assert "ratios to those of ZF-SIN" in cli("rerun", paths["json"], code=2).stderr
    ratios.check("paper", curves=curves)
    with pytest.raises(AssertionError, match="missing now"):
        fdrepro.sweep(SMALL, over, "downlink", trials=64).check("paper", curves=curves)


@pytest.mark.parametrize("name", ["uplink", "1 / cost", "=A1"])
def test_what_the_user_changed_or_added_is_saved_and_never_repeated(cli, name):
    result = fdrepro.sweep(Scenario(), {"users": [1, 2]})
    result.analytic[name] = np.array([7.5, 8.5])
    mat, *_, record = result.save("paper", "mat,tex")
    assert [7.5, 8.5] in [
        np.ravel(values).tolist() for key, values in io.loadmat(mat).items() if key[0].isalpha()
    ]
    assert ",=" not in Path("paper/sweep.csv").read_text()
    assert "changed in Python" in cli("rerun", record, code=2).stderr


@pytest.mark.parametrize("name", ["my scheme", "two\nlines", "a\r\\input{x}", "$5 für Ω", "k=3"])
@pytest.mark.parametrize("curves", [None, "users"])
def test_a_functions_name_is_text_in_every_file(name, curves):
    over = {"precoder": ["zf", named(own_mr, name)], **({"users": [1, 2]} if curves else {})}
    result = fdrepro.sweep(SMALL, over, "downlink", trials=4).relative_to(precoder=name)
    mat, dat, tex, *_ = result.save("paper", "mat,dat,tex", curves=curves)
    expected = " ".join(name.split()).encode("ascii", "backslashreplace").decode()
    assert [cell.item() for cell in io.loadmat(mat)["precoder"].ravel()] == ["zf", expected]
    assert np.loadtxt(dat)[:, 0].tolist() == [1, 2]
    source = tex.read_bytes().decode()
    assert "\r" not in source and "\nlines" not in source and r"\input{x}" not in source
    assert "% x = 1 stands for" in source
    result.check("paper", curves=curves)


@pytest.mark.parametrize("count", [1, 3, 9])
@pytest.mark.parametrize("name", ["softnull(k={}, regulariser=0.001, iterations=20)", "x" * 60 + "{}"])
def test_long_names_leave_the_panel_its_size_and_its_labels(count, name):
    def drawn(precoders):
        result = fdrepro.sweep(SMALL, {"precoder": precoders}, "downlink", trials=2)
        canvas = result.relative_to(precoder=precoders[0]).plot()
        canvas.draw_without_rendering()
        return canvas, canvas.axes[0]

    canvas, axes = drawn([*(named(own_mr, name.format(k)) for k in range(count)), "zf"])
    _, usual = drawn(["zf", "mr"])
    assert {label.get_rotation() for label in usual.get_xticklabels()} == {0}
    assert all(axes.bbox.size > (0.7, 0.9) * usual.bbox.size)
    for text in (axes.yaxis.label, axes.xaxis.label, *axes.get_xticklabels()):
        assert canvas.bbox.count_contains(text.get_window_extent().corners()) == 4, text


def test_long_names_on_the_x_axis_are_slanted():
    functions = [partial(lambda station, weight: own_mr(station), weight=w) for w in (1e-12, 1e-11, 1e-10)]
    for values, angle in ((functions, 30), (["zf-sin", "zf", "mr"], 0)):
        (axes,) = fdrepro.sweep(SMALL, {"precoder": values}, "downlink", trials=16).plot().axes
        assert {label.get_rotation() for label in axes.get_xticklabels()} == {angle}


def as_sweep(precoder, **options):
    return fdrepro.sweep(
        SMALL.replace(precoder=precoder), {"rician_k": [0]}, "downlink", trials=1024, **options
    )


def as_figure(precoder, **options):
    entry = {"scenario": SMALL.replace(precoder=precoder), "sweep": {"rician_k": [0]}, "metrics": "downlink"}
    return fdrepro.figure("a", entry, trials=1024, stem="sweep", **options)


@pytest.mark.parametrize("make", [as_sweep, as_figure])
def test_check_catches_a_small_change_on_the_same_draws_and_passes_other_draws(make, monkeypatch):
    monkeypatch.setattr("fdrepro.montecarlo.plan._LEAST_REPLICATES", 32)
    result, worse = make(weaker), make(partial(weaker, share=0.85))
    with pytest.raises(InputError, match=r"no paper.sweep.csv .* `save`"):
        result.check("paper")
    assert not Path("paper").exists()
    result.save("paper", [])
    assert result.check("paper") is None
    with pytest.raises(AssertionError, match=r"(?s)half a standard error.*downlink +mc moved"):
        worse.check("paper")
    with pytest.warns(UserWarning, match=r"loose rule.*another value of seed \(0, now 1\).* `save` it again"):
        make(weaker, seed=1).check("paper")
    edit_record(lambda record: record["versions"].update(scipy="1.2.3"))
    with pytest.warns(UserWarning) as caught:
        worse.check("paper")
    renamed, loose = (str(warning.message) for warning in caught)
    assert "precoder = weaker (now weaker(share=0.85))" in renamed and "scipy (1.2.3, now" in loose
    with pytest.raises(AssertionError, match=r"five standard errors, since the record has another version"):
        make(partial(weaker, share=0.1)).check("paper")


def edit_record(change):
    path = Path("paper/sweep.json")
    record = json.loads(path.read_text("utf-8"))
    change(record)
    path.write_text(json.dumps(record))


def test_check_warns_of_a_key_that_is_no_longer_the_one_in_the_caption():
    def result(**keys):
        scenario = SMALL.replace(**{"precoder": "zf", "rx_dynamic_range_db": 50, **keys})
        return fdrepro.sweep(scenario, {"rician_k": [0]}, "uplink", trials=64)

    result().save("paper", [])
    with pytest.warns(
        UserWarning, match=r"rx_dynamic_range_db = 50.0 \(now 50.5\), so its caption"
    ) as caught:
        result(rx_dynamic_range_db=50.5).check("paper")
    assert [warning.filename for warning in caught] == [__file__]
    result(edge_percent=10).check("paper")  # the caption does not state it
    edit_record(lambda record: record["figure"]["scenario"].pop("si_attenuation_db"))
    result().check("paper")
    with pytest.warns(UserWarning, match=r"si_attenuation_db = -100.0 \(now -100.01\)"):
        result(si_attenuation_db=-100.01).check("paper")
    edit_record(lambda record: record.update(figure=[]))
    result().check("paper")


def test_analytic_values_need_no_record():
    result = fdrepro.sweep(Scenario(), {"users": [1, 2]})
    result.save("paper", [])[-1].unlink()
    result.check("paper")


@pytest.mark.parametrize("model", ["paper", "network"])
def test_fewer_trials_may_have_larger_errors(model, monkeypatch):
    monkeypatch.setattr("fdrepro.montecarlo.plan._LEAST_REPLICATES", 32)
    saved, thinner = (
        fdrepro.sweep(Scenario(model=model), {"duplex": "full,half"}, "throughput", trials=n)
        for n in (2000, 250)
    )
    assert (thinner.mc_stderr["throughput"] > 2 * saved.mc_stderr["throughput"]).any()
    saved.save("paper", [])
    with pytest.warns(UserWarning, match=r"trials \(2000, now 250\)"):
        thinner.check("paper")
    edit_record(lambda record: record.update(trials=250))
    with pytest.raises(AssertionError, match="mc_stderr changed"):
        thinner.check("paper")


def test_a_failure_names_an_arbitrary_basis_only_where_there_is_a_precoders_function():
    as_sweep("zf").save("paper", [])
    for precoder in ("mr", own_mr):
        with pytest.raises(AssertionError) as raised:
            as_sweep(precoder).check("paper")
        assert ("arbitrary basis" in str(raised.value)) == callable(precoder)


def test_a_stem_cannot_leave_its_folder():
    with pytest.raises(InputError, match="cannot be part of a file name"):
        fdrepro.sweep(Scenario(), {"users": [1]}).save("paper", "dat", "../out")


def test_a_swept_key_is_no_changed_key_and_a_damaged_record_is_named():
    entry = {"scenario": SMALL, "sweep": {"users": [1, 3]}, "metrics": "downlink"}
    with pytest.warns(UserWarning, match="the sweep overrides it"):
        result = fdrepro.figure("a", entry, trials=4)
    record = result.save("paper", [])[-1]
    result.check("paper")
    record.write_text("<<<<<<< HEAD")
    with pytest.warns(UserWarning, match=r"loose rule.*figa.json cannot be read as a record"):
        result.check("paper")
