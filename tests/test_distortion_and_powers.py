"""A receiver's dynamic range, and a precoder that shares out the power, as a user meets them."""

import math

import numpy as np
import pytest
from helpers import DISTORTION, SIGMAS, assert_mean, simulated_point
from plain_network import gaussian, pseudo_inverse, rician
from schemes import null_behind_the_filters, own_mr, own_zf, own_zf_sin

import fdrepro
from fdrepro import AccuracyWarning, InputError, Scenario
from fdrepro.montecarlo.network import beams
from fdrepro.montecarlo.network import distortion as at_antennas
from fdrepro.system.idle_keys import idle_keys

SMALL = Scenario(model="network", tx_antennas=9, rx_antennas=4, users=3, si_attenuation_db=-70)
TERMS = ("signal", "from_bs", "from_terminals", "self_interference")
pytestmark = pytest.mark.usefixtures("few_layouts")


def distortion(scenario, trials=256):
    scenario = scenario.replace(terminal_duplex="half")  # so that both runs have the plain simulator
    real, ideal = (
        fdrepro.samples(scenario.replace(rx_dynamic_range_db=db), trials).uplink for db in (20, "inf")
    )
    return real.self_interference - ideal.self_interference


@pytest.mark.parametrize(
    ("keys", "share"),
    [
        ({"precoder": "zf", "rician_k": 5}, 1),
        ({"precoder": "mr"}, 1),
        ({"precoder": "rzf"}, 1),
        ({"precoder": own_zf, "si_null_depth_db": 3}, 1),
        ({"precoder": "zf-sin", "si_null_depth_db": 10}, 0.1),
        ({"precoder": own_zf_sin, "si_null_depth_db": 10}, 0.1),
        ({"precoder": "zf", "tx_antennas": 10**6, "rx_antennas": 10**6, "rician_k": 1}, 1),
    ],
)
@pytest.mark.filterwarnings("ignore:outside the range")
def test_the_distortion_is_its_share_of_the_si_that_reaches_the_antennas(keys, share):
    assert_mean(distortion(SMALL.replace(**keys)), 1e-9 * share)


def test_a_perfect_null_leaves_nothing_to_distort():
    assert not distortion(SMALL, 16).any()


@pytest.mark.parametrize("precoder", ["zf", "mr", "rzf", "zf-sin", own_zf, own_zf_sin])
def test_one_antenna_distorts_its_share_of_the_very_si_behind_its_filter(precoder):
    keys = {"users": 1, "rx_antennas": 1, "rician_k": 2, "si_null_depth_db": 3, "terminal_duplex": "half"}
    scenario = SMALL.replace(precoder=precoder, **keys)
    passed = fdrepro.samples(scenario, 32).uplink.self_interference
    assert distortion(scenario, 32) == pytest.approx(0.01 * passed, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("tx", "rx", "users", "k"), [(4, 2, 2, 0), (5, 3, 3, 4), (6, 4, 1, 50), (2, 200, 2, 0)]
)
def test_the_si_before_and_behind_a_filter_has_the_joint_law_of_real_matrices(tx, rx, users, k):
    """The last case has more antennas than are drawn, so there only the spread of their sum is compared."""
    rng, count = np.random.default_rng(0), 10_000
    unit_beams, filters = (pseudo_inverse(gaussian(rng, count, users, n)) for n in (tx, rx))
    unit_beams, filters = (m / np.linalg.norm(m, axis=1, keepdims=True) for m in (unit_beams, filters))
    by_antenna = filters[..., :1] * (rician(rng, k, count, rx, tx) @ unit_beams)
    theirs = np.log(
        [(abs(by_antenna.sum(axis=1)) ** 2).mean(axis=1), (abs(by_antenna) ** 2).mean(axis=2).sum(1)]
    )

    scenario, ours = SMALL.replace(precoder="zf", tx_antennas=tx, rx_antennas=rx, users=users, rician_k=k), []
    for seed in range(1, count // 50 + 1):  # each trial of so few has beams of its own
        behind, again = (
            beams.bs_si_gains(np.random.default_rng(seed), 50, scenario),
            np.random.default_rng(seed),
        )
        drawn = beams.draw_si(again, 50, scenario, may_tilt=False)
        ours.append(np.log([behind.values, at_antennas.si_at_antennas(drawn, again, rng, scenario)]))
    moments = [lambda x: x[1], lambda x: x[1] ** 2, lambda x: (x[1] - x[0]) ** 2, lambda x: x[0] * x[1]]
    for moment in moments[: 2 if rx > 128 else None]:
        assert_mean(moment(np.hstack(ours)) - moment(theirs), 0)


@pytest.mark.parametrize(("row", "precoder"), [(0, "zf"), (1, "zf"), (2, "zf-sin"), (2, own_zf_sin)])
def test_the_reference_values_of_distortion_hold_with_no_allowance(row, precoder):
    """Distortion at its mean leaves these uplinks 24 to 35 % too low. A small window does not move them."""
    reference = DISTORTION[row]
    scenario = Scenario(**reference["scenario"] | {"precoder": precoder})
    result = simulated_point(scenario, ["uplink", "uplink_coverage"], 30_000, 0)
    for name, estimate in result.mc.items():
        value, stderr = reference[name]
        assert abs(estimate - value) < SIGMAS * math.hypot(stderr, result.mc_stderr[name]), name
    assert SIGMAS * result.mc_stderr["uplink"] < 0.2 * result.mc["uplink"]


def test_a_null_behind_the_filters_pays_at_the_antennas_that_its_filters_use():
    """The filters use three of four antennas, and the beams null the first alone, or the unused one."""

    def nulling(antenna):
        def precoder(station):
            beams = fdrepro.beamformers.zf_sin_precoder(station.downlink, station.si[:, [antenna]])
            return beams, np.broadcast_to(np.eye(4)[[0, 0, 1]], (len(beams), 3, 4))

        return distortion(SMALL.replace(precoder=precoder))

    assert_mean(nulling(0), 1e-9 / 3)
    assert_mean(nulling(3), 1e-9)


def test_a_station_is_told_the_distortion_and_a_function_that_reads_it_runs_again():
    seen = set()

    def watching(station):
        seen.add((station.si is None, station.distortion_share))
        return own_mr(station)

    fdrepro.sweep(
        SMALL.replace(precoder=watching), {"rx_dynamic_range_db": [20, 30, "inf"]}, "gain", trials=2
    )
    assert seen == {(False, 0.01), (False, 0.001), (False, 0), (True, 0)}
    assert fdrepro.Station(*[None] * 8).distortion_share == 0


def test_the_key_is_refused_or_called_idle_where_nothing_reads_it():
    with pytest.raises(InputError, match=r"rx_dynamic_range_db: 60.* needs the network model"):
        Scenario(rx_dynamic_range_db=60)
    assert "before it reaches" in idle_keys(SMALL, "uplink")["rx_dynamic_range_db"]
    assert "rx_dynamic_range_db" not in idle_keys(SMALL.replace(si_null_depth_db=30), "uplink")


@pytest.mark.filterwarnings("ignore:.*rare trials")
@pytest.mark.parametrize(
    "call",
    [
        lambda s: fdrepro.simulate(s, 2),
        lambda s: fdrepro.samples(s, 2),
        lambda s: fdrepro.point(s.replace(duplex="half"), "gain", trials=2),
        lambda s: fdrepro.sweep(s, {"users": [1, 2]}, trials=2),
        lambda s: fdrepro.solve(s, "bs_to_bs_loss_db", "uplink", 99, (0, 1), trials=64),
        lambda s: fdrepro.optimise_antennas(s, 10, trials=2),
    ],
)
def test_a_function_with_an_ideal_receiver_under_strong_si_gets_one_warning(call):
    """The noise is at -87 dBm, so the limit is at an Omega of -57 dB."""
    loud = SMALL.replace(precoder=null_behind_the_filters, si_attenuation_db=-56.9, terminal_duplex="half")
    with pytest.warns(AccuracyWarning, match="null_behind_the_filters .* set rx_dynamic_range_db") as caught:
        call(loud)
    assert sum("ideal receiver" in str(warning.message) for warning in caught) == 1
    for keys in ({"si_attenuation_db": -57.1}, {"rx_dynamic_range_db": 90}, {"precoder": "rzf"}):
        call(loud.replace(**keys))


def with_watts(watts, precoder=own_mr):
    return lambda station: (*precoder(station), np.tile(watts, (len(station.downlink), 1)))


def test_half_the_watts_in_every_stream_are_half_the_stations_power_in_every_term():
    keys = {"path_loss_exponent": 2.3, "pilot_reuse": 2, "si_null_depth_db": 3, "rx_dynamic_range_db": 20}
    ours = fdrepro.samples(SMALL.replace(**keys, precoder=with_watts([1 / 6] * 3)), 32)
    theirs = fdrepro.samples(SMALL.replace(**keys, precoder=own_mr, bs_power_dbm="0.5 W"), 32)
    for link in ("downlink", "uplink"):
        for term in TERMS:
            drawn, expected = (getattr(getattr(result, link), term) for result in (ours, theirs))
            assert drawn == pytest.approx(expected, rel=1e-9, abs=0), (link, term)


def test_watts_stay_watts_along_a_sweep_of_the_stations_power():
    scenario = SMALL.replace(precoder=with_watts([0.1, 0.2, 0.3]))
    for first, second in fdrepro.sweep(scenario, {"bs_power_dbm": [30, 33]}, trials=32).mc.values():
        assert first == pytest.approx(second, rel=1e-9)
    with pytest.raises(InputError, match="more than p_d"):
        fdrepro.sweep(scenario, {"bs_power_dbm": [30, 20]}, trials=32)


def test_a_silent_stream_has_no_rate_and_needs_no_beam():
    def without_first_beam(station):
        beams, filters = own_zf(station)
        return beams * [0, 1, 1], filters

    watts, scenario = np.float32([0, 0.1, 0.9]), SMALL.replace(pilot_reuse=1)
    equal, silent, beamless = (
        fdrepro.samples(scenario.replace(precoder=precoder), 64).downlink
        for precoder in (own_zf, with_watts(watts, own_zf), with_watts(watts, without_first_beam))
    )
    assert set(np.round(silent.signal / equal.signal, 5)) == {0, 0.3, 2.7}
    assert (silent.rate == 0).any() and np.array_equal(silent.rate == 0, beamless.rate == 0)
