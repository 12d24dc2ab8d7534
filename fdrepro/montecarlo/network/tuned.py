"""Draws the geometry of `network`: real cells, U terminals in each, and gains through real beams.

A group of trials shares one layout, and spreads its reference terminals evenly over the cells.
"""

import math
from functools import lru_cache

import numpy as np

from fdrepro.arrays import Array, weighted_sum
from fdrepro.beamformers import rayleigh_channel, rician_channel
from fdrepro.montecarlo.draws import DISTANCE, Draws, drawn_once, transmit_dimensions
from fdrepro.montecarlo.network import beams
from fdrepro.montecarlo.network.layouts import Layout, link_law_ratio
from fdrepro.montecarlo.network.receivers import Site, TerminalPaths
from fdrepro.montecarlo.network.variates import VARIATES, poisson_variates
from fdrepro.montecarlo.power import PowerControl
from fdrepro.montecarlo.quantiles import Weighted
from fdrepro.system.scenario import Scenario

_DIRECTION = 1  # the Sobol dimension that picks the cell, and the direction in it

Cells = tuple[str, str]  # bs_layout and average_over


def terminal_powers(rng: np.random.Generator, control: PowerControl, offsets: Array) -> Array:
    """Return (7) in watts, for terminals that each have their own distance and their own SI gain."""
    areas = math.pi * (offsets.real**2 + offsets.imag**2)
    if not control.reads_si:
        return control.power(areas, 1.0)
    return control.power(areas, abs(rician_channel(rng, areas.shape, control.rician_k)) ** 2)


def _mean_power(control: PowerControl, layout: str) -> float:
    areas, watts, shares = control.crowd()
    shares = shares * link_law_ratio(layout, areas)
    return float(weighted_sum(watts, shares) / shares.sum())


# A user's rule is never remembered beyond its chunk, since it may read variables that change between runs.
_remembered_mean_power = lru_cache(maxsize=256)(_mean_power)


def _cells(scenario: Scenario) -> Cells:
    return scenario.bs_layout, scenario.average_over


class NetworkDraws(Draws):
    def serving(self, scenario: Scenario) -> Weighted:
        return self._serving(_cells(scenario))

    def bss_at_terminal(self, scenario: Scenario) -> Array:
        return self._bss(scenario, False)

    def bss_at_bs(self, scenario: Scenario) -> Array:
        return self._bss(scenario, True)

    def terminals_at_terminal(self, scenario: Scenario) -> Array:
        return self._terminals(scenario, False)

    def terminals_at_bs(self, scenario: Scenario) -> Array:
        return self._terminals(scenario, True)

    def bs_si_gain(self, scenario: Scenario) -> Weighted:
        return self._bs_si_gain(scenario.tx_antennas, scenario.rx_antennas, scenario.users, scenario.rician_k)

    def variates(self, scenario: Scenario) -> Array:
        return self._variates(_cells(scenario))

    def _bss(self, scenario: Scenario, at_bs: bool) -> Array:
        cells, users, beta = _cells(scenario), scenario.users, scenario.path_loss_exponent
        near = self._bss_in_window(cells, transmit_dimensions(scenario), users, beta, at_bs)
        return near + users * self._beyond_window(cells, beta)

    def _terminals(self, scenario: Scenario, at_bs: bool) -> Array:
        cells, users, beta = _cells(scenario), scenario.users, scenario.path_loss_exponent
        control = self.control(scenario)
        near = self._terminals_in_window(cells, control, users, beta, at_bs)
        return near + users * self._far_power(control, scenario.bs_layout) * self._beyond_window(cells, beta)

    @drawn_once(most=4)
    def _sites(self, cells: Cells) -> list[Site]:
        kind, by_cell = cells[0], cells[1] == "users"
        rng = self.chunk.stream("layouts")
        around, outwards = self.uniform("direction", _DIRECTION), self.tilted("distance", DISTANCE).values
        sites = []
        for draws in zip(self.chunk.by_group(around), self.chunk.by_group(outwards), strict=True):
            layout = Layout.draw(rng, kind, has_typical_cell=by_cell)
            sites.append(Site(layout, *layout.locate(*draws, by_cell=by_cell)))
        return sites

    @drawn_once()
    def _serving(self, cells: Cells) -> Weighted:
        areas = np.concatenate([site.serving_areas for site in self._sites(cells)])
        return Weighted(areas, self.tilted("distance", DISTANCE).weights)

    @drawn_once()
    def _variates(self, cells: Cells) -> Array:
        if cells[0] == "hexagonal":
            return np.zeros((VARIATES, self.chunk.trials))
        weights = self.chunk.by_group(np.broadcast_to(self._serving(cells).weights, self.chunk.trials))
        parts = [
            poisson_variates(site.layout, site.cells, site.serving_areas, weight, cells[1] == "users")
            for site, weight in zip(self._sites(cells), weights, strict=True)
        ]
        return np.hstack(parts)

    @drawn_once()
    def _far_power(self, control: PowerControl, layout: str) -> float:
        return (_mean_power if control.rule else _remembered_mean_power)(control, layout)

    @drawn_once()
    def _beyond_window(self, cells: Cells, beta: float) -> float:
        return self._sites(cells)[0].layout.beyond_window(beta)

    @drawn_once()
    def _bs_si_gain(self, tx: int, rx: int, users: int, k: float) -> Weighted:
        rng, may_tilt = self.chunk.stream("BS SI"), not self.chunk.is_plain
        sizes = map(len, self.chunk.by_group(np.empty(self.chunk.trials)))
        groups = [beams.bs_si_gains(rng, size, tx, rx, users, k, may_tilt) for size in sizes]
        return Weighted(np.concatenate([g.values for g in groups]), np.hstack([g.weights for g in groups]))

    @drawn_once(most=2)
    def _channels(self, cells: Cells, users: int) -> list[Array]:
        """Return two channels from each station of each layout: to a terminal, and to a receive filter."""
        rng = self.chunk.stream("channels")
        return [rayleigh_channel(rng, (2 * len(site.layout.stations), users)) for site in self._sites(cells)]

    @drawn_once()
    def _beam_gains(self, cells: Cells, dimensions: int, users: int) -> list[Array]:
        rng = self.chunk.stream("beams")
        beamed = (beams.through_beams(rng, channels, dimensions) for channels in self._channels(cells, users))
        return [gain.reshape(2, -1).astype(np.float32) for gain in beamed]

    @drawn_once(most=2)
    def _station_paths(self, cells: Cells, beta: float, at_bs: bool) -> list[Array]:
        return [site.station_paths(at_bs, beta) for site in self._sites(cells)]

    @drawn_once()
    def _bss_in_window(self, cells: Cells, dimensions: int, users: int, beta: float, at_bs: bool) -> Array:
        paths, beams = self._station_paths(cells, beta, at_bs), self._beam_gains(cells, dimensions, users)
        sums = [
            site.by_trial(at_bs, weighted_sum(path, beam[int(at_bs)]))
            for site, path, beam in zip(self._sites(cells), paths, beams, strict=True)
        ]
        return np.concatenate(sums, dtype=float)

    @drawn_once(most=1)
    def _offsets(self, cells: Cells, users: int) -> list[Array]:
        rng = self.chunk.stream("terminals")
        return [site.layout.terminal_offsets(rng, users) for site in self._sites(cells)]

    @drawn_once(most=2)
    def _powers(self, cells: Cells, control: PowerControl, users: int) -> list[Array]:
        offsets = self._offsets(cells, users)
        watts = terminal_powers(self.chunk.stream("terminals' SI"), control, np.concatenate(offsets))
        return np.split(watts, np.cumsum([len(part) for part in offsets])[:-1])

    @drawn_once(most=2)
    def _terminal_paths(
        self, cells: Cells, users: int, beta: float, at_bs: bool
    ) -> list[tuple[TerminalPaths, Array]]:
        """Return the paths and the fading gains of each layout."""
        rng = self.chunk.stream(f"fading {at_bs}")
        return [
            (site.terminal_paths(at_bs, offsets, beta), rng.standard_exponential(offsets.shape))
            for site, offsets in zip(self._sites(cells), self._offsets(cells, users), strict=True)
        ]

    @drawn_once()
    def _terminals_in_window(
        self, cells: Cells, control: PowerControl, users: int, beta: float, at_bs: bool
    ) -> Array:
        paths, powers = self._terminal_paths(cells, users, beta, at_bs), self._powers(cells, control, users)
        sums = [
            site.by_trial(at_bs, path.received(watts, fading))
            for site, (path, fading), watts in zip(self._sites(cells), paths, powers, strict=True)
        ]
        return np.concatenate(sums, dtype=float)
