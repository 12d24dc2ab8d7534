"""The geometry of `network`: real cells, U terminals in each, gains through real beams.

A group of trials shares one layout. Each trial puts the reference terminal at a point uniform on the
torus, which is the origin of a stationary network, in place of one terminal of the cell it falls in.
"""

import math
from dataclasses import dataclass

import numpy as np

from fdrepro.arrays import Array, weighted_sum
from fdrepro.beamformers import rayleigh_channel, rician_channel
from fdrepro.montecarlo import gains
from fdrepro.montecarlo.chunks import Chunk, Tilted, near_zero, near_zero_density, tilted_rician
from fdrepro.montecarlo.draws import Draws, drawn_once, transmit_dimensions
from fdrepro.montecarlo.power import PowerControl
from fdrepro.montecarlo.voronoi import Layout, uniform_points
from fdrepro.system.scenario import Scenario

WINDOW_CELLS = 160.0


@dataclass(frozen=True)
class Site:
    """A layout and the reference terminals of its trials."""

    layout: Layout
    references: Array
    cells: Array
    serving: Tilted

    @classmethod
    def draw(cls, rng: np.random.Generator, mean_cells: float, tilted: Array, place: Array) -> "Site":
        layout = Layout.draw(rng, mean_cells)
        stations, count = layout.stations, len(tilted)
        # A stratified pick among uniform points ranked by link length is itself uniform.
        candidates = uniform_points(rng, 3 * count, layout.side)
        ranking = np.argsort(layout.areas_between(candidates, stations).min(axis=1))
        anywhere = candidates[ranking[(place * len(candidates)).astype(int)]]
        anchors, close = rng.integers(len(stations), size=count), near_zero(place)
        beside = stations[anchors] + np.sqrt(close / math.pi) * np.exp(2j * math.pi * rng.random(count))
        references = np.where(tilted, beside, anywhere)

        areas = layout.areas_between(references, stations)
        areas[tilted, anchors[tilted]] = close[tilted]  # coordinates round the shortest links to zero
        ratio = near_zero_density(areas).mean(axis=1) * mean_cells
        return cls(layout, references, areas.argmin(axis=1), Tilted(areas.min(axis=1), ratio))

    def received(self, at_bs: bool, transmitters: Array, marks: Array, silent: int, beta: float) -> Array:
        """Marks times path loss, summed within the horizon. Both are cells x transmitters a cell.

        The first `silent` transmitters of the reference's own cell are left out.
        """
        receivers = self.layout.stations[self.cells] if at_bs else self.references
        areas = self.layout.areas_between(receivers, transmitters.ravel())
        own = self.cells[:, None] * transmitters.shape[1] + np.arange(silent)
        np.put_along_axis(areas, own, 2 * self.layout.horizon, axis=1)
        return weighted_sum(areas ** (-beta / 2) * (areas < self.layout.horizon), marks.ravel())


def place_terminals(layout: Layout, rng: np.random.Generator, users: int) -> tuple[Array, Array]:
    """Cells x users positions, and their link lengths as areas."""
    offsets = layout.terminal_offsets(rng, users)
    return layout.stations[:, None] + offsets, math.pi * abs(offsets) ** 2


def terminal_powers(rng: np.random.Generator, control: PowerControl, areas: Array) -> Array:
    """(7), each terminal with its own distance and its own SI gain."""
    if not control.reads_si:
        return control.ceiling(areas)
    return control.power(areas, abs(rician_channel(rng, areas.shape, control.rician_k)) ** 2)


class NetworkDraws(Draws):
    def __init__(self, chunk: Chunk, mean_cells: float = WINDOW_CELLS) -> None:
        super().__init__(chunk)
        rng, cuts = chunk.stream("layouts"), np.cumsum(chunk.sizes)[:-1]
        groups = zip(np.split(self.tilted, cuts), np.split(self.place, cuts), strict=True)
        self.sites = [Site.draw(rng, mean_cells, tilted, place) for tilted, place in groups]
        self.serving = Tilted(
            np.concatenate([site.serving.values for site in self.sites]),
            np.concatenate([site.serving.ratio for site in self.sites]),
        )

    def bss_at_terminal(self, scenario: Scenario) -> Array:
        return self._bss(transmit_dimensions(scenario), scenario.users, scenario.path_loss_exponent, False)

    def bss_at_bs(self, scenario: Scenario) -> Array:
        return self._bss(transmit_dimensions(scenario), scenario.users, scenario.path_loss_exponent, True)

    def terminals_at_terminal(self, scenario: Scenario) -> Array:
        return self._terminals(PowerControl.of(scenario), scenario.users, scenario.path_loss_exponent, False)

    def terminals_at_bs(self, scenario: Scenario) -> Array:
        return self._terminals(PowerControl.of(scenario), scenario.users, scenario.path_loss_exponent, True)

    def bs_si_gain(self, scenario: Scenario) -> Tilted:
        return self._bs_si_gain(scenario.tx_antennas, scenario.rx_antennas, scenario.users, scenario.rician_k)

    @drawn_once
    def _bs_si_gain(self, tx: int, rx: int, users: int, k: float) -> Tilted:
        rng = self.chunk.stream("BS SI")
        if users == 1:  # several beams hardly ever fade together, so only one beam needs the tilt
            direct = gains.si_line_of_sight(rng, self.chunk.trials, tx, rx, 1, k)[:, 0]
            return tilted_rician(rng, self.tilted, direct, 1 / (1 + k))
        values = np.concatenate([gains.bs_si_gains(rng, size, tx, rx, users, k) for size in self.chunk.sizes])
        return Tilted(values / users, np.ones_like(values))

    @drawn_once
    def _beam_gains(self, dimensions: int, users: int) -> list[Array]:
        """Of every station of every layout, towards a terminal and through a receive filter."""
        rng, counts = self.chunk.stream("beams"), [len(site.layout.stations) for site in self.sites]
        total, batch = sum(counts), max(1, 200_000 // users**2)
        drawn = [
            gains.through_beams(
                rayleigh_channel(rng, (2, size, users)), gains.beam_factors(rng, size, dimensions, users)
            )
            for size in np.diff([*range(0, total, batch), total])
        ]
        return np.split(np.concatenate(drawn, axis=1), np.cumsum(counts)[:-1], axis=1)

    @drawn_once
    def _bss(self, dimensions: int, users: int, beta: float, at_bs: bool) -> Array:
        near = [
            site.received(at_bs, site.layout.stations[:, None], beams[int(at_bs)], 1, beta)
            for site, beams in zip(self.sites, self._beam_gains(dimensions, users), strict=True)
        ]
        return np.asarray(np.concatenate(near) + users * self._beyond_horizon(beta))

    @drawn_once
    def _terminals(self, control: PowerControl, users: int, beta: float, at_bs: bool) -> Array:
        # Both receivers restart these two streams, and so see the same terminals with the same powers.
        places, si = self.chunk.stream("terminals"), self.chunk.stream("terminals' SI")
        fading = self.chunk.stream(f"fading {at_bs}")
        near, watts, count = [], 0.0, 0
        for site in self.sites:
            positions, areas = place_terminals(site.layout, places, users)
            powers = terminal_powers(si, control, areas)
            marks = powers * fading.standard_exponential(powers.shape)
            # The receive filter nulls the whole cell; a terminal hears all its cell-mates.
            near.append(site.received(at_bs, positions, marks, users if at_bs else 1, beta))
            watts, count = watts + powers.sum(), count + powers.size
        return np.asarray(np.concatenate(near) + users * watts / count * self._beyond_horizon(beta))

    def _beyond_horizon(self, beta: float) -> float:
        """Campbell's mean of the path losses of one transmitter a cell, outside the horizon."""
        return float(self.sites[0].layout.horizon ** (1 - beta / 2) / (beta / 2 - 1))
