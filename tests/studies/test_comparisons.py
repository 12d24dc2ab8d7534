"""Values that a user compares: their one simulator, their ratios, and their plots."""

import copy
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from helpers import assert_errors_match_spread, assert_standard_normal
from schemes import null_behind_the_filters

import fdrepro
from fdrepro import InputError, Scenario
from fdrepro.montecarlo.network import propagation

NETWORK = Scenario(model="network", tx_antennas=12, rx_antennas=6, users=2)
QUICK = pytest.mark.usefixtures("few_layouts")


@QUICK
@pytest.mark.parametrize("over", [{"shadowing_db": [0, 1e-9]}, {"bs_los_range_km": [0, 1e-9]}])
def test_a_key_that_barely_leaves_its_default_barely_moves_a_sweep(over):
    for first, second in fdrepro.sweep(NETWORK, over, ["downlink", "uplink_gain"], trials=256).mc.values():
        assert first == pytest.approx(second, rel=1e-6)


@QUICK
def test_the_curves_of_a_figure_share_their_draws_and_its_record_names_the_simulator(cli):
    def run(values):
        flags = "--model network --metric downlink --trials 64 --format dat --name mine"
        cli(f"sweep users=2 --curves shadowing_db={values} {flags}")
        return json.loads(Path("outputs/mine.json").read_text())["simulator"], np.loadtxt("outputs/mine.dat")

    simulator, (_, first, _, second, _) = run("0,1e-9")
    assert simulator == "plain" and first == pytest.approx(second, rel=1e-6)
    assert run("0")[0] == "tuned"


@QUICK
def test_both_sides_of_a_gain_see_an_edit_to_the_plain_simulator(monkeypatch):
    phones = NETWORK.replace(terminal_duplex="half")
    expected = fdrepro.point(phones.replace(path_loss_at_1m_db=15.3), "downlink_gain", trials=256).mc
    usual = propagation._usual
    monkeypatch.setattr(
        propagation, "_usual", lambda s, metres: (gain := usual(s, metres))._replace(db=gain.db - 15.3)
    )
    assert fdrepro.point(phones, "downlink_gain", trials=256).mc == pytest.approx(expected, rel=1e-4)


@QUICK
def test_the_error_of_a_ratio_is_its_spread_over_seeds(monkeypatch):
    monkeypatch.setattr("fdrepro.montecarlo.plan._LEAST_REPLICATES", 16)
    monkeypatch.setattr("fdrepro.montecarlo.network.layouts.WINDOW_CELLS", 20)
    over, metrics = {"precoder": ["zf-sin", null_behind_the_filters]}, ["downlink", "gain", "uplink_coverage"]
    runs = [fdrepro.sweep(NETWORK, over, metrics, trials=1024, seed=seed) for seed in range(50)]
    ratios = [run.relative_to(precoder="zf-sin") for run in runs]
    for name in metrics:
        assert_errors_match_spread([r.mc[name][1] for r in ratios], [r.mc_stderr[name][1] for r in ratios])
    apart = np.hypot(*(runs[0].mc_stderr["downlink"] / runs[0].mc["downlink"]))
    assert ratios[0].mc_stderr["downlink"][1] < apart / 2


def test_simulated_ratios_scatter_about_the_analytic_one():
    metrics, over = ["downlink", "uplink_gain", "downlink_coverage"], {"si_attenuation_db": [-100, -70]}
    sweeps = (fdrepro.sweep(Scenario(), over, metrics, trials=1024, seed=seed) for seed in range(40))
    runs = [run.relative_to(si_attenuation_db=-100) for run in sweeps]
    for name in ("downlink", "downlink_coverage"):
        assert_standard_normal([(r.mc[name][1] - r.analytic[name][1]) / r.mc_stderr[name][1] for r in runs])


@pytest.fixture(scope="module")
def grid():
    return fdrepro.sweep(Scenario(), {"users": [4, 1, 2], "bs_power_dbm": [20, 30]}, "downlink", trials=256)


def test_a_ratio_is_taken_along_its_key_alone(grid):
    ratios = grid.relative_to(users=1)
    for engine in ("analytic", "mc"):
        values = getattr(grid, engine)["downlink"]
        assert getattr(ratios, engine)["downlink"] == pytest.approx(values / values[1])
    assert ratios.mc_stderr["downlink"][1].tolist() == [0, 0] and ratios.mc_stderr["downlink"][0].all()
    by_power = grid.relative_to(bs_power_dbm="1 W").mc["downlink"]
    assert by_power == pytest.approx(grid.mc["downlink"] / grid.mc["downlink"][:, 1:])


@QUICK
def test_a_ratio_prints_and_plots_with_its_reference_and_survives_a_pickle():
    over = {"si_attenuation_db": [-100, -80], "precoder": ["zf-sin", lambda s: null_behind_the_filters(s)]}
    result = fdrepro.sweep(NETWORK, over, "downlink", trials=256)
    ratios = result.relative_to(precoder="zf-sin")
    assert repr(pickle.loads(pickle.dumps(result)).relative_to(precoder="ZF-SIN")) == repr(ratios)
    percent, stderr = 100 * (ratios.mc["downlink"][0, 1] - 1), 100 * ratios.mc_stderr["downlink"][0, 1]
    *_, printed, _, error, _, _, _ = next(
        line for line in repr(ratios).splitlines() if "above" in line
    ).split()
    assert float(printed) == pytest.approx(percent, abs=stderr) and float(error) == pytest.approx(
        stderr, rel=0.5
    )
    assert "% above ZF-SIN" in repr(ratios) and "bit/s/Hz" not in repr(ratios)
    (axes,) = ratios.plot().axes
    assert "ratio to ZF-SIN" in " ".join(axes.get_ylabel().split())
    assert pytest.approx(ratios.mc["downlink"][:, 1].tolist()) in [
        list(line.get_ydata()) for line in axes.lines
    ]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({}, "name the reference"),
        ({"users": 3}, "not among the sweep's values, which are 4, 1, 2"),
        ({"precoder": "zf"}, "precoder is not swept"),
    ],
)
def test_a_reference_that_the_sweep_lacks_is_refused(grid, keys, cause):
    with pytest.raises(InputError, match=cause):
        grid.relative_to(**keys)


def test_a_ratio_to_an_impossible_point_is_blank_with_a_warning():
    with pytest.warns(UserWarning, match="impossible"):
        result = fdrepro.sweep(Scenario(), {"tx_antennas": [54, 150], "users": [4, 8]}, "downlink")
    with pytest.warns(UserWarning, match="1 ratios are left blank"):
        ratios = result.relative_to(tx_antennas=54).analytic["downlink"]
    assert np.isnan(ratios).tolist() == [[False, True], [False, True]]


def test_a_key_that_is_named_as_curves_gives_lines(grid):
    (axes,) = grid.plot(curves="users").axes
    drawn = [np.asarray(line.get_ydata()) for line in axes.lines]
    for values in grid.analytic["downlink"]:
        assert any(line.shape == values.shape and np.allclose(line, values) for line in drawn)
    with pytest.raises(InputError, match="curves: duplex is not swept"):
        grid.plot(curves="duplex")


def test_an_entry_that_the_user_adds_to_a_sweep_prints():
    result = fdrepro.sweep(Scenario(), {"users": [1, 2]})
    result.analytic["mine"] = np.array([7.5, 8.5])
    result.analytic["best"] = 2
    assert "8.5" in repr(result) and "It also holds best" in repr(result)


@pytest.mark.parametrize(
    "change",
    [lambda mc: mc["uplink"].__itruediv__(np.array([1, 2.5])), lambda mc: mc.update(mine=mc["uplink"])],
)
def test_a_ratio_of_simulated_values_that_were_changed_is_refused(change):
    result = fdrepro.sweep(Scenario(), {"users": [1, 2]}, trials=64)
    change(result.mc)
    with pytest.raises(InputError, match=r"was changed since.* take the ratios first"):
        result.relative_to(users=1)


def test_a_ratio_of_analytic_values_that_were_changed_follows_them():
    result = fdrepro.sweep(Scenario(), {"users": [1, 2]})
    result.analytic["uplink"][:] = [4, 1]
    assert result.relative_to(users=1).analytic["uplink"].tolist() == [1, 0.25]


def test_a_copy_of_a_sweep_never_takes_one_function_for_another():
    rules = [lambda d, h: 0.1, lambda d, h: 0.001]
    with pytest.warns(UserWarning, match="several functions have one name"):
        result = fdrepro.sweep(Scenario(), {"power_control": rules}, "uplink", trials=64)
    for copied in (copy.copy(result), copy.deepcopy(result)):
        assert copied.relative_to(power_control=rules[1]).mc["uplink"][1] == 1
    loaded = pickle.loads(pickle.dumps(result))
    for rule in rules:
        with pytest.raises(InputError, match=r"only by name.* '<lambda> 2'"):
            loaded.relative_to(power_control=rule)
    assert loaded.relative_to(power_control="<lambda> 2").mc["uplink"][1] == 1
    alone = fdrepro.sweep(Scenario(), {"power_control": ["sia", rules[1]]}, "uplink", trials=64)
    assert pickle.loads(pickle.dumps(alone)).relative_to(power_control=rules[1]).mc["uplink"][1] == 1
