import math

import numpy as np
import pytest
from helpers import SIGMAS, SISO, assert_mean, assert_standard_normal
from plain_network import plain_rates
from scipy import stats
from window import link_estimates

from fdrepro import Scenario, analyse, simulate
from fdrepro.montecarlo import gains, laws
from fdrepro.montecarlo.chunks import Chunk
from fdrepro.montecarlo.network import WINDOW_CELLS, NetworkDraws, place_terminals, terminal_powers
from fdrepro.montecarlo.power import PowerControl
from fdrepro.montecarlo.snapshot import Snapshot
from fdrepro.montecarlo.voronoi import Layout

NETWORK = Scenario(model="network")


def test_every_cell_holds_exactly_its_own_terminals():
    rng = np.random.default_rng(0)
    for _ in range(20):
        layout = Layout.draw(rng, WINDOW_CELLS)
        terminals, _ = place_terminals(layout, rng, 5)
        nearest = layout.areas_between(terminals.ravel(), layout.stations).argmin(axis=1)
        assert nearest.tolist() == np.repeat(range(len(layout.stations)), 5).tolist()


def test_the_mean_link_distance_in_the_typical_cell():
    """0.448 / sqrt(lambda), from Mankar, Dhillon and Haenggi's factor 1.244."""
    rng, excess = np.random.default_rng(1), []
    for _ in range(300):
        distances = abs(Layout.draw(rng, WINDOW_CELLS).terminal_offsets(rng, 2))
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


def test_doubling_the_window_changes_nothing_at_beta_2_5():
    scenario = NETWORK.replace(path_loss_exponent=2.5)
    usual, doubled = (link_estimates(scenario, size * WINDOW_CELLS, 10_000, seed=size) for size in (1, 2))
    for small, large in zip(usual, doubled, strict=True):
        assert abs(small.value - large.value) < SIGMAS * math.hypot(small.stderr, large.stderr)


def test_errors_are_honest_where_trials_share_a_layout():
    scenario = Scenario(**SISO, duplex="half")
    runs = [simulate(scenario.replace(model="network"), trials=2000, seed=seed) for seed in range(30)]
    assert_standard_normal(
        [(run.downlink - analyse(scenario).downlink) / run.downlink_stderr for run in runs]
    )
    uplinks = np.array([run.uplink for run in runs])
    assert_standard_normal((uplinks - uplinks.mean()) / [run.uplink_stderr for run in runs])


def test_sia_never_lets_the_si_pass_its_limit(monkeypatch):
    scenario = NETWORK.replace(power_control="sia", si_attenuation_db=-70, rician_k=1)
    limit = 2e-12 * 10**2.5 / 1e-7  # I_SI / Omega
    draws = NetworkDraws(Chunk(0, 0, 500, 25))
    own = draws.own_power(scenario)[0] * draws.terminal_si_gain(1.0).values
    assert own.max() == pytest.approx(limit)

    channels = np.random.default_rng(0).normal(size=(100, 4))
    monkeypatch.setattr("fdrepro.montecarlo.network.rician_channel", lambda *_: channels)
    others = terminal_powers(None, PowerControl.of(scenario), np.ones((100, 4))) * channels**2
    assert others.max() == pytest.approx(limit)


@pytest.mark.parametrize("quantity", ["bs-to-terminal", "bs-to-bs", "bs-si"])
def test_the_shortcut_gains_have_the_law_of_real_matrices(quantity):
    rng, count = np.random.default_rng(2), 20_000
    real = laws.sample(quantity, Scenario(tx_antennas=9, rx_antennas=4, users=4, rician_k=3), rng, count)
    if quantity == "bs-si":
        shortcut = gains.bs_si_gains(rng, count, 9, 4, 4, 3)
    else:
        channels = (rng.normal(size=(count, 4)) + 1j * rng.normal(size=(count, 4))) / math.sqrt(2)
        shortcut = gains.through_beams(channels, gains.beam_factors(rng, count, 9 - 4, 4))
    assert stats.ks_2samp(real, shortcut).pvalue > 1e-4


def test_the_drawn_network_has_its_reference_terminal_at_the_origin():
    network = Snapshot.draw(NETWORK, seed=4)
    cell = abs(network.stations).argmin()
    assert network.serving_station == network.stations[cell]
    assert network.terminals[cell, 0] == 0
    metres = 1000 * abs(network.terminals - network.stations[:, None])
    assert network.powers == pytest.approx(np.minimum(1e-11 * metres**4, 10**-0.7))
