import math

import numpy as np
import pytest
from helpers import (
    LINK_METRICS,
    SIGMAS,
    SISO,
    assert_errors_match_spread,
    assert_mean,
    assert_standard_normal,
)
from plain_network import plain_rates
from scipy import stats

from fdrepro import InputError, RunError, Scenario, analyse, point, samples, simulate
from fdrepro.montecarlo import laws
from fdrepro.montecarlo.network import beams, layouts, receivers
from fdrepro.montecarlo.network.layouts import LAYOUTS, WINDOW_CELLS, Layout
from fdrepro.montecarlo.network.snapshot import Snapshot
from fdrepro.montecarlo.network.tuned import TunedSimulator, terminal_powers
from fdrepro.montecarlo.plan import Chunk
from fdrepro.montecarlo.power import PowerControl
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import PARAMETERS

NETWORK = Scenario(model="network")


@pytest.mark.parametrize("kind", LAYOUTS)
def test_every_cell_holds_exactly_its_own_terminals(kind):
    rng = np.random.default_rng(0)
    for _ in range(20):
        layout = Layout.draw(rng, kind)
        terminals = layout.grid_points((layout.stations[:, None] + layout.terminal_offsets(rng, 5)).ravel())
        nearest = layout.areas_between(terminals[..., None], layout.grid_points(layout.stations)).argmin(
            axis=1
        )
        assert nearest.tolist() == np.repeat(range(len(layout.stations)), 5).tolist()


@pytest.mark.parametrize("kind", [name for name, kind in LAYOUTS.items() if kind.link_law_ratio])
def test_the_link_law_that_the_far_field_uses_is_that_of_real_cells(kind):
    rng, areas = np.random.default_rng(0), np.arange(0.0005, 30, 0.001)
    density = LAYOUTS[kind].link_law_ratio(areas) * np.exp(-areas)
    drawn = [math.pi * abs(Layout.draw(rng, kind).terminal_offsets(rng, 4)) ** 2 for _ in range(400)]
    for order in (0.5, 1, 2):
        assert_mean(
            [(layout**order - np.average(areas**order, weights=density)).sum() for layout in drawn], 0
        )


@pytest.mark.parametrize("average_over", ["area", "users"])
def test_the_control_variates_have_a_mean_of_zero(average_over):
    draws = TunedSimulator(Chunk(0, 0, 16 * 600, 16), Sampling())
    for variate in draws.variates(NETWORK.replace(average_over=average_over)):
        assert_mean(variate.reshape(-1, 16).mean(axis=1), 0)


@pytest.mark.parametrize("keys", [{"bs_layout": "hexagonal"}, {"average_over": "users"}])
def test_only_the_network_has_real_cells(keys):
    with pytest.raises(InputError, match=f"{next(iter(keys))}: .* needs the network model"):
        Scenario(model="consistent", **keys)


def test_the_mean_link_distance_in_the_typical_cell():
    """0.448 / sqrt(lambda), from Mankar, Dhillon and Haenggi's factor 1.244."""
    rng, excess = np.random.default_rng(1), []
    for _ in range(300):
        distances = abs(Layout.draw(rng, "poisson").terminal_offsets(rng, 2))
        excess.append((distances - 0.448).sum() / (2 * WINDOW_CELLS))
    assert_mean(excess, 0)


@pytest.mark.parametrize("beta", [2.5, 4])
def test_the_half_duplex_siso_downlink_is_the_analytic_one(beta):
    scenario = Scenario(**SISO, duplex="half", path_loss_exponent=beta)
    run = simulate(scenario.replace(model="network"))
    assert abs(run.downlink - analyse(scenario).downlink) < SIGMAS * run.downlink_stderr


def test_the_half_duplex_downlink_is_close_to_the_analytic_one():
    run = simulate(NETWORK.replace(duplex="half"))
    assert abs(run.downlink - analyse(Scenario(duplex="half")).downlink) < SIGMAS * run.downlink_stderr


def test_a_separate_simulation_with_gamma_gains():
    run = simulate(NETWORK)
    assert abs(run.downlink - 3.72) < SIGMAS * math.hypot(run.downlink_stderr, 0.02)
    assert abs(run.uplink - 2.40) < SIGMAS * math.hypot(run.uplink_stderr, 0.01)


def test_a_plain_simulation_with_explicit_matrices():
    small = NETWORK.replace(tx_antennas=7, rx_antennas=4, users=2, rician_k=2, bs_power_dbm=20)
    scenarios = [
        small.replace(power_control="sia", si_attenuation_db=-75),
        small.replace(precoder="zf", power_control="fixed", si_attenuation_db=-100),
        small.replace(duplex="half", compensation=0.9),
    ]
    plain = plain_rates(scenarios, 1500, seed=0)
    for scenario, mean, spread in zip(scenarios, plain.mean(axis=0), plain.std(axis=0), strict=True):
        run = simulate(scenario)
        errors = np.hypot(spread / math.sqrt(len(plain)), (run.downlink_stderr, run.uplink_stderr))
        assert np.all(abs(mean - (run.downlink, run.uplink)) < SIGMAS * errors)


def test_doubling_the_window_changes_nothing_at_beta_2_5(monkeypatch):
    scenario = NETWORK.replace(path_loss_exponent=2.5)
    usual = simulate(scenario)
    monkeypatch.setattr(layouts, "WINDOW_CELLS", 2 * WINDOW_CELLS)
    doubled = simulate(scenario, seed=1)
    for link in ("downlink", "uplink"):
        error = math.hypot(getattr(usual, f"{link}_stderr"), getattr(doubled, f"{link}_stderr"))
        assert abs(getattr(usual, link) - getattr(doubled, link)) < SIGMAS * error


def test_one_terminal_can_stand_for_each_far_cell(monkeypatch):
    """On the same draws, counting five times as many cells in full moves the rates by little of an error."""
    scenario = NETWORK.replace(users=16, path_loss_exponent=3, duplex="half")
    usual = simulate(scenario)
    monkeypatch.setattr(receivers, "NEAR_CELLS", 5 * receivers.NEAR_CELLS)
    assert 0 < abs(simulate(scenario).uplink - usual.uplink) < usual.uplink_stderr


def test_errors_are_honest_where_trials_share_a_layout(monkeypatch):
    monkeypatch.setattr("fdrepro.montecarlo.network.layouts.WINDOW_CELLS", 40)
    scenario = Scenario(**SISO, duplex="half")
    runs = [
        point(scenario.replace(model="network"), LINK_METRICS, trials=4096, seed=seed) for seed in range(50)
    ]
    for name, truth in point(scenario, LINK_METRICS[::2], trials=None).analytic.items():
        assert_standard_normal([(run.mc[name] - truth) / run.mc_stderr[name] for run in runs])
    for name in LINK_METRICS[1::2]:
        assert_errors_match_spread([run.mc[name] for run in runs], [run.mc_stderr[name] for run in runs])


def test_sia_never_lets_the_si_pass_its_limit(monkeypatch):
    scenario = NETWORK.replace(power_control="sia", si_attenuation_db=-70, rician_k=1)
    limit = 2e-12 * 10**2.5
    assert samples(scenario, 500).downlink.self_interference.max() / limit == pytest.approx(1)

    channels = np.random.default_rng(0).normal(size=(100, 4))
    monkeypatch.setattr("fdrepro.montecarlo.network.tuned.rician_channel", lambda *_: channels)
    others = terminal_powers(None, PowerControl.of(scenario), np.ones((100, 4))) * channels**2
    assert 1e-7 * others.max() / limit == pytest.approx(1)


def test_weights_undo_the_deep_fades_of_a_single_beam():
    rng, count = np.random.default_rng(0), 100_000
    scenario = Scenario(tx_antennas=3, rx_antennas=2, users=1, rician_k=2, precoder="zf")
    real = laws.sample("bs-si", scenario, rng, count)
    tilted = beams.bs_si_gains(rng, count, scenario, may_tilt=True)
    assert (tilted.values < 1e-9).any()
    assert_mean(tilted.weights * np.log(tilted.values) - np.log(real), 0)


@pytest.mark.parametrize("quantity", ["bs-to-terminal", "bs-to-bs", "bs-si"])
def test_the_shortcut_gains_have_the_law_of_real_matrices(quantity):
    rng, count = np.random.default_rng(2), 20_000
    scenario = Scenario(tx_antennas=9, rx_antennas=4, users=4, rician_k=3)
    real = laws.sample(quantity, scenario, rng, count)
    if quantity == "bs-si":
        parts = [
            4 * beams.bs_si_gains(rng, 100, scenario.replace(precoder="zf")).values
            for _ in range(count // 100)
        ]
    else:
        channels = (rng.normal(size=(count, 4)) + 1j * rng.normal(size=(count, 4))) / math.sqrt(2)
        parts = [beams.through_beams(rng, rows, scenario) for rows in np.split(channels, count // 100)]
    assert stats.ks_2samp(real, np.concatenate(parts)).pvalue > 1e-4


@pytest.mark.parametrize("kind", LAYOUTS)
def test_the_drawn_network_has_its_reference_terminal_at_the_origin(kind):
    network = Snapshot.draw(NETWORK.replace(bs_layout=kind), seed=4)
    assert network.serving_station == pytest.approx(network.stations[abs(network.stations).argmin()])
    assert abs(network.terminals).min() == 0
    metres = 1000 * abs(network.terminals - network.served_by)
    assert network.powers == pytest.approx(np.minimum(1e-11 * metres**4, 10**-0.7), rel=1e-4)


@pytest.mark.parametrize("shadowing_db", [0, 8])
def test_only_shadows_join_a_drawn_terminal_to_a_station_that_is_not_its_nearest(shadowing_db):
    network = Snapshot.draw(NETWORK.replace(shadowing_db=shadowing_db), seed=4)
    inner = abs(network.terminals) < 2.5
    nearest = abs(network.terminals[inner, None] - network.stations).min(axis=1)
    is_further = abs(network.terminals - network.served_by)[inner] > nearest + 1e-6
    assert is_further.mean() > 0.2 if shadowing_db else not is_further.any()


@pytest.mark.parametrize("cells", [16, 1024, 1025, 5000])
def test_the_nearest_cells_are_found_in_a_layout_of_any_size(cells):
    areas = np.random.default_rng(0).permuted(
        np.tile(np.arange(1, cells + 1, dtype=np.float32), (9, 1)), axis=1
    )
    assert receivers._nearest(areas, 15).tolist() == np.sort(np.argsort(areas)[:, :15]).tolist()


@pytest.mark.parametrize("cells", [15, 2**16 + 1])
def test_a_layout_with_too_few_or_too_many_cells_is_refused(cells):
    with pytest.raises(RunError, match=f"stations, not {cells}"):
        receivers._nearest(np.ones((1, cells), np.float32), 15)


def test_the_choices_of_bs_layout_are_those_of_the_table():
    assert set(PARAMETERS["bs_layout"].choices) == LAYOUTS.keys()
    with pytest.raises(RunError, match="square has no entry"):
        Layout.draw(np.random.default_rng(0), "square")
