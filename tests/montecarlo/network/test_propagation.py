"""The laws of the three kinds of link, their far fields, and what happens when a student edits one."""

import math

import numpy as np
import pytest
from helpers import SIGMAS
from scipy import integrate

import fdrepro
from fdrepro import InputError, Scenario
from fdrepro.montecarlo.network import layouts, plain, propagation
from fdrepro.montecarlo.network.propagation import Gain, far_field, station_to_station
from fdrepro.montecarlo.plan import Chunk
from fdrepro.system.sampling import Sampling

GRID = Scenario(model="network", bs_layout="hexagonal", users=1, bs_density_per_km2=5, path_loss_at_1m_db=15)


def outside_rectangle(beyond, width, height):
    """Integrate over the direction what lies `beyond` the rectangle's edge, for one radian."""
    corner = math.atan2(height, width)
    sides = [(width, corner), (height, math.pi / 2 - corner)]
    return 4 * sum(
        integrate.quad(lambda angle, side=side: beyond(side / 2 / math.cos(angle)), 0, end, epsabs=0)[0]
        for side, end in sides
    )


@pytest.mark.parametrize("beta", [2.01, 3.76, 12])
@pytest.mark.parametrize("height", [4000, 3700])
def test_the_far_field_of_a_power_law(beta, height):
    scenario = GRID.replace(path_loss_exponent=beta, shadowing_db=8)
    mean_shadow = math.exp((0.8 * math.log(10)) ** 2 / 2)
    exact = outside_rectangle(lambda edge: edge ** (2 - beta) / (beta - 2), 4000, height)
    for law in (propagation.station_to_terminal, propagation.terminal_to_terminal, station_to_station):
        assert far_field(law, scenario, 4000, height) == pytest.approx(
            exact * mean_shadow / 10**1.5, rel=1e-4, abs=0
        )


@pytest.mark.parametrize("range_km", [1, 2.4, 3, 20, 100, 10_000])
def test_the_far_field_in_line_of_sight(range_km):
    """The window is a square whose sides are 2 km from its centre, and whose corners are 2.8 km from it."""

    def beyond(edge):
        end = max(edge, 1000 * range_km)
        return (
            math.log(end / edge) / 10**3.845 + math.exp((0.8 * math.log(10)) ** 2 / 2) / 10**1.5 / end**2 / 2
        )

    scenario = GRID.replace(bs_los_range_km=range_km, shadowing_db=8)
    exact = outside_rectangle(beyond, 4000, 4000)
    assert far_field(station_to_station, scenario, 4000, 4000) == pytest.approx(exact, rel=5e-3, abs=0)


def from_stations(scenario, layouts=16):
    """Return the mean watts from the other stations at a station, and its standard error."""
    simulator = plain.PlainSimulator(Chunk(0, 0, 64 * layouts, 64), Sampling())
    means = simulator.received(scenario, "uplink").from_bs.reshape(layouts, 64).mean(axis=1)
    return means.mean(), means.std(ddof=1) / math.sqrt(layouts)


def lattice_distances(density_per_km2, reach=200):
    i, j = np.meshgrid(*2 * [np.arange(-reach, reach + 1)])
    steps = np.sqrt(i**2 + i * j + j**2)
    return 1000 * math.sqrt(2 / math.sqrt(3) / density_per_km2) * steps[steps > 0]


@pytest.mark.parametrize(("density", "range_km"), [(5, 1.2), (20, 1.2), (5, 30)])
def test_line_of_sight_gives_the_sum_over_the_lattice(density, range_km):
    """A station sends 1 W. The range reaches 18 and 84 sites, and then far beyond the window."""
    metres = lattice_distances(density)
    gains = np.where(metres <= 1000 * range_km, metres**-2 / 10**3.845, metres**-4.0 / 10**1.5)
    mean, error = from_stations(GRID.replace(bs_density_per_km2=density, bs_los_range_km=range_km))
    assert abs(mean - gains.sum()) < SIGMAS * error < 0.05 * mean


def test_a_range_beyond_the_window_agrees_with_a_window_that_holds_it(monkeypatch):
    """The sides of the small window are about 1.2 km from a station, and those of the large one 4.9 km."""
    scenario, found = GRID.replace(bs_los_range_km=4.5, shadowing_db=4), []
    for cells in (30, 480):
        monkeypatch.setattr(layouts, "WINDOW_CELLS", cells)
        found.append(from_stations(scenario, 8))
    (small, small_error), (large, large_error) = found
    assert abs(small - large) < SIGMAS * math.hypot(small_error, large_error) < 0.08 * large


def test_an_edited_law_acts_in_metres_and_in_the_far_field(monkeypatch):
    """With this exponent, a third of the interference comes from beyond the window."""
    monkeypatch.setattr(plain, "station_to_station", lambda _, metres: Gain(-30 - 25 * np.log10(metres), 0))
    metres, edge = lattice_distances(5), 60_000
    exact = (metres[metres < edge] ** -2.5).sum() + 5e-6 * 2 * math.pi * edge**-0.5 / 0.5
    mean, error = from_stations(GRID)
    assert abs(mean - exact / 1000) < SIGMAS * error < 0.05 * mean


def test_each_law_reaches_only_its_own_links(monkeypatch):
    def terms():
        drawn = fdrepro.samples(GRID.replace(terminal_duplex="half", power_control="fixed"), 2)
        links = (drawn.downlink, drawn.uplink)
        return np.array([[link.signal, link.from_bs, link.from_terminals] for link in links])[..., 0]

    before = terms()
    for law, is_reached in {
        "station_to_terminal": [[1, 1, 0], [1, 0, 1]],
        "terminal_to_terminal": [[0, 0, 1], [0, 0, 0]],
        "station_to_station": [[0, 0, 0], [0, 1, 0]],
    }.items():
        with monkeypatch.context() as patch:
            usual = getattr(plain, law)
            patch.setattr(plain, law, lambda s, metres, usual=usual: Gain(usual(s, metres).db + 10, 0))
            assert terms() / before == pytest.approx(10.0 ** np.array(is_reached), rel=1e-4), law


@pytest.mark.parametrize("exponent", [1.5, 2])
def test_a_law_whose_far_field_is_infinite_is_refused(exponent):
    with pytest.raises(InputError, match="must fall faster than 1 / d"):
        far_field(lambda _, metres: Gain(-38.45 - 10 * exponent * np.log10(metres), 0), GRID, 4000, 4000)
