"""A function for `precoder` or `power_control`, and `rzf`, as a user meets them."""

import json
import math
import pickle
import traceback
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from helpers import SIGMAS, assert_mean, read_csv
from schemes import null_behind_the_filters, own_mr, own_rzf, own_zf
from scipy import integrate, io

import fdrepro
from fdrepro import InputError, Scenario
from fdrepro.montecarlo.network import schemes
from fdrepro.montecarlo.network.plain import Network
from fdrepro.montecarlo.plan import Chunk
from fdrepro.system.idle_keys import idle_keys
from fdrepro.system.precoders import PRECODERS, Precoder

SMALL = Scenario(model="network", tx_antennas=9, rx_antennas=4, users=3, bs_layout="hexagonal")
QUICK = pytest.mark.usefixtures("few_layouts")


def stations_of(scenario, trials=16):
    """Return a copy of all that the precoder is told, for each call."""
    seen = []

    def watching(station):
        seen.append({name: getattr(station, name) for name in fdrepro.Station.__slots__})
        return own_mr(station)

    fdrepro.samples(scenario.replace(precoder=watching), trials)
    return seen


def half_power(distance, si_gain):
    return np.minimum(0.5e-11 * distance**4, 0.1)


def test_what_a_station_knows():
    """Under full compensation every uplink arrives with p_0, so its estimate tells the path gain."""
    scenario = SMALL.replace(rician_k=3, si_attenuation_db=-90, bs_density_per_km2=10)
    station = stations_of(scenario)[-1]
    count = len(station["downlink"])
    shapes = {name: np.shape(value) for name, value in station.items() if np.ndim(value)}
    assert shapes == {
        "downlink": (count, 3, 9),
        "uplink": (count, 4, 3),
        "si": (count, 4, 9),
        "terminal_watts": (count, 3),
        "disturbance_watts": (count,),
    }
    assert not any(station[name].flags.writeable for name in shapes)
    numbers = [station[name] for name in ("si_attenuation", "stream_watts", "noise_watts")]
    assert numbers == pytest.approx([1e-9, 1 / 3, 2e-12], rel=1e-9, abs=0)
    assert_mean((abs(station["uplink"]) ** 2 * station["terminal_watts"][:, None]).ravel(), 1e-11)
    assert_mean((abs(station["downlink"]) ** 2 * station["terminal_watts"][..., None]).ravel(), 1e-11)
    assert_mean(abs(station["si"]).ravel() ** 2, 1)
    assert_mean(station["si"].real.ravel(), math.sqrt(3 / 4))


def test_in_half_duplex_a_station_has_no_si_and_may_have_all_antennas():
    station = stations_of(SMALL.replace(duplex="half", half_duplex_antennas="all"))[-1]
    assert station["si"] is None and station["si_attenuation"] == 0
    assert station["downlink"].shape[1:] == (3, 13) and station["uplink"].shape[1:] == (13, 3)


def test_an_estimate_holds_its_share_of_the_channel():
    """Pilots this weak are disturbed by noise alone, so kappa = p_0 / (p_0 + noise / U)."""
    weak = SMALL.replace(duplex="half", pilot_reuse=1, p0_dbm=-110)
    station = stations_of(weak)[-1]
    arriving = abs(station["uplink"]) ** 2 * station["terminal_watts"][:, None] / 1e-14
    assert_mean(arriving.ravel(), 1e-14 / (1e-14 + 2e-12 / 3))
    # What the estimates miss of the three terminals disturbs the station.
    assert np.all(station["disturbance_watts"] - 2e-12 > 3e-14 * 0.98)


def test_the_disturbance_of_a_grid_has_the_published_interference_of_its_terminals():
    """The sum 0.434 is from Bjornson, Larsson and Debbah."""
    stations = stations_of(SMALL.replace(duplex="half", bs_density_per_km2=10), 640)
    sums = np.array([(station["disturbance_watts"].mean() - 2e-12) / 3e-11 for station in stations])
    assert abs(sums.mean() - 0.434) < SIGMAS * math.hypot(0.0005, sums.std() / math.sqrt(len(sums)))


@pytest.mark.parametrize("beta", [2.2, 4])
def test_the_disturbance_from_other_stations_is_the_sum_over_the_lattice(beta):
    spacing = 1000 * math.sqrt(2 / math.sqrt(3) / SMALL.bs_density_per_km2)
    a, b = np.mgrid[-300:301, -300:301].reshape(2, -1)
    steps = abs(a + b * np.exp(1j * math.pi / 3))
    rest = integrate.quad(lambda r: 4 * math.pi / math.sqrt(3) * r ** (1 - beta), 250, math.inf)[0]
    expected = (np.sum(steps[(steps > 0) & (steps < 250)] ** -beta) + rest) * spacing**-beta
    scenario = SMALL.replace(path_loss_exponent=beta)
    loud, quiet = (stations_of(scenario.replace(bs_to_bs_loss_db=db))[-1] for db in (10, "inf"))
    gaps = loud["disturbance_watts"] - quiet["disturbance_watts"]
    assert gaps == pytest.approx(0.1 * expected, rel=0.01, abs=0)


def test_the_far_terminals_disturb_a_station():
    """At fixed powers the terminals are as many transmitters as U lattices, and at this beta most are far."""
    scenario = SMALL.replace(path_loss_exponent=2.1, power_control="fixed", mt_max_power_dbm=30)
    both, terminals = (stations_of(scenario.replace(bs_to_bs_loss_db=db))[-1] for db in (0, "inf"))
    from_terminals = np.median(terminals["disturbance_watts"])
    from_stations = np.median(both["disturbance_watts"]) - from_terminals
    assert from_terminals / 3 == pytest.approx(from_stations, rel=0.05)


@pytest.mark.parametrize(
    "keys",
    [
        {"duplex": "half", "bs_density_per_km2": 0.1},
        {"pilot_reuse": 1, "si_attenuation_db": -95, "shadowing_db": 6, "terminal_duplex": "half"},
        {"power_control": lambda distance, si_gain: 0.1 * (distance < 300)},
    ],
    ids=["noise", "SI and pilots", "silent terminals"],
)
def test_rzf_is_its_formula(keys, few_layouts):
    scenario = SMALL.replace(tx_antennas=4, precoder="rzf", **keys)
    ours, theirs = (fdrepro.samples(s, 32) for s in (scenario, scenario.replace(precoder=own_rzf)))
    for link in ("downlink", "uplink"):
        assert getattr(ours, link).sinr == pytest.approx(getattr(theirs, link).sinr, rel=1e-6, abs=0)
        assert getattr(ours, link).sinr.any()


@QUICK
@pytest.mark.filterwarnings("ignore:.*rare trials")
@pytest.mark.parametrize("noise", [-170, -math.inf])
@pytest.mark.parametrize("pilots", [3, math.inf])
@pytest.mark.parametrize("reach", [0, 300])
def test_rzf_works_with_silent_terminals(noise, pilots, reach):
    scenario = SMALL.replace(precoder="rzf", noise_density_dbm_hz=noise, pilot_reuse=pilots)
    run = fdrepro.simulate(scenario.replace(power_control=lambda metres, _: 0.1 * (metres < reach)), 64)
    assert run.downlink > 0 and (run.uplink > 0) == (reach > 0) and math.isfinite(run.uplink)


def test_the_null_behind_the_filters_has_the_downlink_of_zf_with_u_antennas_fewer():
    cases = {"precoder": [null_behind_the_filters, "zf"], "tx_antennas": [9, 6]}
    result = fdrepro.sweep(SMALL.replace(precoder="zf"), cases, "downlink", trials=4096)
    ratios = result.relative_to(precoder="zf", tx_antennas=6)
    ratio, stderr = ratios.mc["downlink"][0, 0], ratios.mc_stderr["downlink"][0, 0]
    assert abs(ratio - 1) < SIGMAS * stderr < 0.04


def test_a_functions_null_leaks_its_share_of_the_power():
    leaky = SMALL.replace(precoder=null_behind_the_filters, si_attenuation_db=-70, si_null_depth_db=20)
    assert_mean(fdrepro.samples(leaky.replace(rician_k=5), 512).uplink.self_interference, 1e-9)


def test_the_known_and_the_unknown_si_add_up_to_omega():
    scenario = SMALL.replace(precoder=own_zf, si_attenuation_db=-90, si_null_depth_db=3)
    assert_mean(fdrepro.samples(scenario, 512).uplink.self_interference, 1e-9)


def test_the_length_of_a_beam_or_a_filter_does_not_count():
    def stretched(station):
        beams, filters = own_zf(station)
        return beams * np.array([1, 1e5, 1e-7]), filters * np.array([[3], [1e-9], [1j]])

    ours, theirs = (fdrepro.samples(SMALL.replace(precoder=f), 16) for f in (stretched, own_zf))
    assert ours.downlink.sinr == pytest.approx(theirs.downlink.sinr)
    assert ours.uplink.sinr == pytest.approx(theirs.uplink.sinr)


def spoiled(change):
    def mine(station):
        return change(*own_mr(station))

    return mine


def with_entry(matrix, index, value):
    matrix = matrix.copy()
    matrix[index] = value
    return matrix


def with_watts(beams, value):
    return with_entry(np.full((len(beams), 3), 0.1, type(value + 0.0)), (-1, 0), value)


@QUICK
@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda v, w: v, "returned ndarray; it must return the beams"),
        (lambda v, w: None, "returned NoneType"),
        (lambda v, w: (v, w, w, w), "returned 4 values"),
        (lambda v, w: (v, w, w), r"its powers have the shape \(\d+, 3, 4\).*S x U = \(\d+, 3\)"),
        (lambda v, w: (v, w, 0.1), r"its powers have the shape \(\)"),
        (lambda v, w: (v, w, None), "its powers are NoneType"),
        (lambda v, w: (v, w, with_watts(v, np.nan)), "one of its powers is NaN"),
        (lambda v, w: (v, w, with_watts(v, -1e-9)), "one of its powers is negative"),
        (lambda v, w: (v, w, with_watts(v, 0.1j)), "its powers are complex"),
        (lambda v, w: (v, w, with_watts(v, 0.8001)), "a station's powers add up to 1.0001 W, .* p_d = 1 W"),
        (lambda v, w: (v, w, with_watts(v, np.inf)), "a station's powers add up to inf"),
        (lambda v, w: (with_entry(v, np.s_[-1, :, 1], 0), w, with_watts(v, 0)), "one of its beams is zero"),
        (lambda v, w: (w, v), r"its beams have the shape \(\d+, 3, 4\).*S x N_t x U = \(\d+, 9, 3\)"),
        (lambda v, w: (v, w[0]), r"its filters have the shape \(3, 4\).*S x U x N_r = \(\d+, 3, 4\)"),
        (lambda v, w: (v, None), "its filters are NoneType"),
        (lambda v, w: (with_entry(v, (-1, 0, 0), np.nan), w), "one of its beams holds a NaN"),
        (lambda v, w: (v, with_entry(w, (-1, 0, 0), np.inf)), "one of its filters is infinitely long"),
        (lambda v, w: (with_entry(v, np.s_[-1, :, 1], 0), w), "one of its beams is zero"),
        (lambda v, w: (v, with_entry(w, (-1, 2), 0)), "one of its filters is zero"),
    ],
)
def test_a_bad_result_is_refused_with_the_functions_name(change, cause):
    with pytest.raises(InputError, match=f"precoder=mine: {cause}"):
        fdrepro.simulate(SMALL.replace(precoder=spoiled(change)), 16)


@QUICK
@pytest.mark.parametrize("kind", [KeyError, ValueError, np.linalg.LinAlgError, ZeroDivisionError])
@pytest.mark.parametrize(
    "call",
    [
        fdrepro.simulate,
        fdrepro.samples,
        lambda s: fdrepro.sweep(s, {"users": [1, 2]}),
        lambda s: fdrepro.solve(s, "bs_to_bs_loss_db"),
        lambda s: fdrepro.optimise_antennas(s, 12),
    ],
)
def test_a_functions_own_exception_keeps_its_traceback(kind, call):
    def broken(station):
        raise kind("mine")

    with pytest.raises(kind) as caught:
        call(SMALL.replace(precoder=broken))
    assert traceback.extract_tb(caught.tb)[-1].name == "broken"


@pytest.mark.parametrize("precoder", ["rzf", own_mr])
def test_matrices_beyond_the_limit_are_refused_at_once(precoder):
    with pytest.raises(InputError, match=r"tx_antennas: .* its limit is 1024, not 1025"):
        fdrepro.simulate(SMALL.replace(precoder=precoder, tx_antennas=1025))
    with pytest.raises(InputError, match=r"users: .* its limit is 128, not 129"):
        fdrepro.simulate(SMALL.replace(precoder=precoder, tx_antennas=200, rx_antennas=200, users=129))


@pytest.mark.parametrize("precoder", ["rzf", own_mr])
def test_the_analytic_models_refuse_a_scheme(precoder):
    with pytest.raises(InputError, match=r"precoder: .* needs the network model"):
        Scenario(precoder=precoder)


def test_mmse_leads_to_rzf_and_no_flag_names_code(cli):
    assert "rzf" in cli("point --model network --set precoder=mmse", code=2).stderr.split("one of")[0]
    cli("point --model network --set precoder=schemes.own_zf", code=2)


@QUICK
@pytest.mark.filterwarnings("ignore::fdrepro.AccuracyWarning", "ignore:mt_max_power_dbm has no effect")
@pytest.mark.parametrize("keys", [{"precoder": null_behind_the_filters}, {"power_control": half_power}])
def test_every_study_takes_a_function(keys):
    scenario = SMALL.replace(
        **keys, shadowing_db=4, pilot_reuse=3, terminal_duplex="half", si_null_depth_db=20
    )

    def value(there, metric):
        return fdrepro.point(there, metric, trials=256).mc[metric]

    assert np.isfinite(list(fdrepro.point(scenario, "all", trials=256).mc.values())).all()
    assert value(scenario, "uplink") == fdrepro.simulate(scenario, 256).uplink
    assert value(scenario, "uplink") != value(
        scenario.replace(precoder="zf-sin", power_control="sia"), "uplink"
    )
    target = value(scenario.replace(bs_to_bs_loss_db=5), "uplink")
    found = fdrepro.solve(scenario, "bs_to_bs_loss_db", "uplink", target, (-10, 20), trials=256)
    assert found.crossings == pytest.approx([5], abs=0.1)
    best = fdrepro.optimise_antennas(scenario, 13, trials=64).scenario
    assert best == scenario.replace(tx_antennas=best.tx_antennas, rx_antennas=best.rx_antennas)
    best = fdrepro.optimise_powers(scenario, bs_power_dbm=(20, 30), mt_max_power_dbm=(23, 23), trials=64)
    assert best.scenario == scenario.replace(bs_power_dbm=best.scenario.bs_power_dbm)


@pytest.mark.parametrize("model", ["paper", "network"])
def test_power_rule_means_power_control_and_its_results_pickle(model):
    def rule(distance, si_gain):
        return half_power(distance, si_gain)

    scenario, over = Scenario(model=model), {"users": [1, 2]}
    old = fdrepro.sweep(scenario, over, trials=64, power_rule=rule)
    new = fdrepro.sweep(scenario.replace(power_control=rule), over, trials=64)
    assert old.mc["uplink"].tolist() == new.mc["uplink"].tolist() and not new.analytic
    others = [call(scenario, trials=64, power_rule=rule) for call in (fdrepro.point, fdrepro.simulate)]
    for result in (old, new, *others, fdrepro.samples(scenario, 16, power_rule=rule)):
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


@QUICK
def test_functions_are_shown_by_name_and_told_apart():
    def scaled(station, power):
        beams, filters = own_mr(station)
        return beams * abs(beams) ** power, filters

    def zf(station):
        return own_mr(station)

    functions = [lambda s: own_zf(s), lambda s: own_mr(s), partial(scaled, power=1), zf, "zf"]
    with pytest.warns(UserWarning, match="they are called '<lambda>', '<lambda> 2'.*__name__"):
        result = fdrepro.sweep(SMALL, {"precoder": functions}, "downlink", trials=64)
    assert list(result.axes["precoder"]) == ["<lambda>", "<lambda> 2", "scaled(power=1)", "own zf", "zf"]
    first, second, _, shadowing, built_in = result.mc["downlink"]
    assert first != second == shadowing != built_in


@QUICK
def test_a_figure_takes_a_function_and_its_record_is_not_repeated(cli):
    keys = {"model": "network", "si_attenuation_db": [-100, -80], "trials": 16}
    result = fdrepro.figure(5, precoder=null_behind_the_filters, **keys)
    result.save("mine", formats=["tex", "mat", "dat"])
    (record,) = Path("mine").glob("*.json")
    assert (
        "null_behind_the_filters" in result.caption and json.loads(record.read_text())["simulator"] == "plain"
    )
    assert "null_behind_the_filters" in io.loadmat(record.with_suffix(".mat"))["caption"].item()
    assert "own precoder" in cli("rerun", record, code=2).stderr


def test_rzf_is_recorded_and_repeated_on_two_cores(cli):
    cli("sweep precoder=zf,rzf --model network --set users=2 --trials 16 --format dat --name first")
    assert [row["precoder"] for row in read_csv("outputs/first.csv")] == ["zf", "zf", "rzf", "rzf"]
    cli("rerun outputs/first.json --format dat --out again --jobs 2")
    assert Path("again/first.csv").read_bytes() == Path("outputs/first.csv").read_bytes()


@QUICK
def test_a_function_that_does_not_read_omega_is_not_called_again_for_it():
    def calls(function, values):
        seen = []

        def counted(station):
            seen.append(1)
            return function(station)

        fdrepro.sweep(SMALL.replace(precoder=counted), {"si_attenuation_db": values}, "uplink", trials=16)
        return len(seen)

    assert calls(own_zf, [-100, -90, -80]) == calls(own_zf, [-100])
    assert calls(own_rzf, [-100, -90, -80]) > 2 * calls(own_rzf, [-100])


@pytest.mark.parametrize("link", ["downlink", "uplink"])
def test_no_two_terms_share_an_array(link):
    """A student who writes `from_bs += ...` must change one term, and no draw that the next point reads."""
    network = Network(Chunk(0, 0, 16, 16), 0)
    for scenario in (SMALL, SMALL.replace(duplex="half")):
        drawn = [getattr(network, link)(scenario) for _ in range(2)]
        names = ("signal", "from_bs", "from_terminals", "self_interference")
        terms = [getattr(received, name) for received in drawn for name in names]
        assert [
            (i, j) for j, b in enumerate(terms) for i, a in enumerate(terms[:j]) if np.shares_memory(a, b)
        ] == []


@pytest.mark.parametrize("keys", [{"model": "paper"}, {"pilot_reuse": 3, "coherence_symbols": 36}])
def test_the_rate_of_a_sample_has_the_pilots_cost(keys):
    scenario = Scenario(**{"model": "network", "users": 3, "terminal_duplex": "half", **keys})
    drawn = fdrepro.samples(scenario, 32)
    for link in (drawn.downlink, drawn.uplink):
        assert link.rate == pytest.approx((0.5 if "pilot_reuse" in keys else 1) * np.log2(1 + link.sinr))


@QUICK
def test_a_function_may_return_a_list_of_each_stations_matrix():
    as_lists = SMALL.replace(precoder=spoiled(lambda v, w: (list(v), w.tolist())))
    assert fdrepro.simulate(as_lists, 16) == fdrepro.simulate(SMALL.replace(precoder=own_mr), 16)
    with pytest.raises(InputError, match="its beams are list"):
        fdrepro.simulate(SMALL.replace(precoder=spoiled(lambda v, w: ([v[0], v[1, :2]], w))), 16)


@QUICK
def test_a_function_that_forgets_half_duplex_is_reminded():
    with pytest.raises(TypeError, match="None in half duplex"):
        fdrepro.point(SMALL.replace(precoder=lambda s: (s.si * 2, own_mr(s))[1]), "gain", trials=16)


def test_a_figure_refuses_several_values_of_a_key_that_it_does_not_sweep():
    with pytest.raises(InputError, match=r"precoder: figure 5 takes one value of it; .* use `sweep`"):
        fdrepro.figure(5, model="network", precoder=["zf-sin", own_zf])


def test_a_callable_that_counts_as_false_is_still_called():
    """A constant polynomial, for one, has a length of zero."""

    class Constant:
        def __len__(self):
            return 0

        def __call__(self, distance, si_gain):
            return 0.1

    ours, theirs = (fdrepro.simulate(Scenario(power_control=f), 64) for f in (Constant(), lambda d, h: 0.1))
    assert ours == theirs


@QUICK
def test_a_function_may_return_whatever_numpy_can_read():
    class Foreign:
        """An array of another library, such as jax."""

        def __init__(self, values):
            self.values = values

        def __array__(self, dtype=None, copy=None):
            return self.values

    for kind in (Foreign, tuple):
        foreign = spoiled(lambda v, w, kind=kind: (kind(v), kind(w), kind(np.full((len(v), 3), 1 / 3))))
        ours, theirs = (fdrepro.simulate(SMALL.replace(precoder=f), 16) for f in (foreign, own_mr))
        assert (ours.downlink, ours.uplink) == pytest.approx((theirs.downlink, theirs.uplink))


@pytest.mark.parametrize(("tx", "rx"), [(21, 12), (22, 12), (300, 100)])
def test_each_station_has_an_si_channel_of_its_own(tx, rx):
    """The largest arrays take several calls for one layout."""
    calls = stations_of(SMALL.replace(tx_antennas=tx, rx_antennas=rx), 2)
    firsts = np.concatenate([call["si"][:, 0, 0] for call in calls])
    assert len(set(firsts)) == len(firsts) > 100


def test_every_call_of_a_layout_gets_its_own_stations(monkeypatch):
    scenario = SMALL.replace(duplex="half", shadowing_db=6)
    whole, _ = stations_of(scenario, 2)
    monkeypatch.setattr("fdrepro.montecarlo.network.matrices._MOST_ENTRIES", 3000)
    calls = stations_of(scenario, 2)
    assert len(calls) > 4
    for name in ("downlink", "uplink", "terminal_watts", "disturbance_watts"):
        assert np.array_equal(
            np.concatenate([call[name] for call in calls])[: len(whole[name])], whole[name]
        ), name


@pytest.fixture
def built_in(monkeypatch):
    """Enters the recipe's precoder as the manual's "Add a precoder" does, in the place of rzf."""

    def enter(**row):
        monkeypatch.setattr(schemes, "behind", null_behind_the_filters, raising=False)
        monkeypatch.setitem(PRECODERS, "rzf", Precoder(function="behind", **row))
        return SMALL.replace(precoder="rzf", si_attenuation_db=-70, si_null_depth_db=10)

    return enter


def test_a_built_in_precoder_knows_no_more_of_the_si_than_a_function(built_in):
    scenario = built_in(knows_si=True, mixes_links=True)
    ours, theirs = (
        fdrepro.samples(s, 16) for s in (scenario, scenario.replace(precoder=null_behind_the_filters))
    )
    assert np.array_equal(ours.uplink.sinr, theirs.uplink.sinr)
    assert "si_null_depth_db" not in idle_keys(scenario, "uplink")


def test_a_built_in_precoder_whose_row_denies_it_cannot_read_the_si(built_in):
    with pytest.raises(fdrepro.RunError, match="knows_si=True"):
        fdrepro.samples(built_in(knows_si=False), 16)


@QUICK
def test_a_power_that_has_no_effect_has_no_best_value(cli):
    scenario = SMALL.replace(power_control=half_power, mt_max_power_dbm=17)
    with pytest.warns(UserWarning, match="mt_max_power_dbm has no effect"):
        best = fdrepro.optimise_powers(scenario, trials=64)
    assert best.scenario.mt_max_power_dbm == 17 and best.as_good["mt_max_power_dbm"] == (0, 23)
    assert "mt_max_power_dbm" not in best.on_bounds
    (line,) = (line for line in repr(best).splitlines() if "mt_max_power_dbm" in line)
    assert "no best value" in line
    answer = json.loads(cli("optimise powers --metric uplink --set duplex=half --model paper --json").stdout)
    assert (answer["bs_power_dbm"], answer["on_bounds"]) == (None, {"mt_max_power_dbm": "upper"})


@pytest.mark.parametrize(
    "row",
    [
        {"knows_si": True, "function": "behind", "nulls_si": True},
        {"knows_si": False, "function": "behind", "nulls_cell_mates": True},
        {"knows_si": False, "function": "behind", "has_theorems": True},
        {"knows_si": False},
        {"knows_si": True},
        {"knows_si": True, "nulls_cell_mates": True},
        {"knows_si": False, "has_theorems": True},
        {"knows_si": False, "nulls_cell_mates": False, "has_theorems": True},
    ],
)
def test_a_row_that_contradicts_itself_is_refused(row):
    with pytest.raises(ValueError, match="row"):
        Precoder(**row)


def test_a_function_may_mix_the_links_unless_its_row_says_otherwise(built_in):
    """Its beams null the SI behind its filters, so the downlink does depend on the receive antennas."""
    for scenario in (built_in(knows_si=True), SMALL.replace(precoder=null_behind_the_filters)):
        assert not {"rx_antennas", "bs_to_bs_loss_db"} & idle_keys(scenario, "downlink").keys()
    assert "rx_antennas" in idle_keys(built_in(knows_si=True, mixes_links=False), "downlink")


@QUICK
@pytest.mark.parametrize("part", range(3))
def test_a_mask_is_never_dropped(part):
    def masking(station, mask):
        parts = [*own_mr(station), np.full(station.terminal_watts.shape, 0.1)]
        parts[part] = [np.ma.array(of_station, mask=mask) for of_station in parts[part]]
        return parts

    with pytest.raises(InputError, match="have masked entries"):
        fdrepro.simulate(SMALL.replace(precoder=partial(masking, mask=True)), 2)
    assert fdrepro.simulate(SMALL.replace(precoder=partial(masking, mask=False)), 2).uplink > 0
