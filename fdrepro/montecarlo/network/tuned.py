"""Simulates `network` quickly where each terminal belongs to the nearest station and channels are known.

A group of trials shares one layout, and spreads its reference terminals evenly over the cells. Each step
returns a list with an entry for each layout of the chunk. To add an effect, edit `plain.py` instead.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from fdrepro.arrays import Array, weighted_sum
from fdrepro.beamformers import rayleigh_channel, rician_channel
from fdrepro.montecarlo.draws import DISTANCE, SobolSimulator, transmit_dimensions
from fdrepro.montecarlo.network import beams
from fdrepro.montecarlo.network.layouts import Layout, counts_cells_equally, layout_kind
from fdrepro.montecarlo.network.receivers import Receivers, TerminalPaths
from fdrepro.montecarlo.network.variates import VARIATES, layout_variates, shortness
from fdrepro.montecarlo.power import PowerControl
from fdrepro.montecarlo.quantiles import Weighted
from fdrepro.montecarlo.reuse import drawn_once
from fdrepro.system.scenario import DEFAULTS, Scenario

_DIRECTION = 1  # the Sobol coordinate that picks the cell, and the direction in it

# What this simulator supports. A run that sets any other key or choice goes to the plain one.
# fmt: off
_NUMBERS = {
    "bs_density_per_km2", "path_loss_exponent", "path_loss_at_1m_db", "bs_to_bs_loss_db", "mt_to_mt_loss_db",
    "tx_antennas", "rx_antennas", "users",
    "bs_power_dbm", "mt_max_power_dbm", "p0_dbm", "compensation",
    "si_attenuation_db", "rician_k", "si_limit_db", "si_null_depth_db",
    "bandwidth_mhz", "noise_figure_db", "noise_density_dbm_hz",
    "sinr_threshold_db", "edge_percent",
    "coherence_symbols", "bs_los_loss_at_1m_db",  # each does nothing without a key that is not listed
}
# fmt: on
_CHOICES = {
    "model": ("network",),
    "duplex": ("full", "half"),
    "precoder": ("zf-sin", "zf"),
    "power_control": ("fixed", "fractional", "sia"),
    "bs_layout": ("poisson", "hexagonal"),
    "average_over": ("area", "users"),
    "half_duplex_antennas": ("same", "all"),
}


def terminal_powers(rng: np.random.Generator, control: PowerControl, offsets: Array) -> Array:
    """Return (7) in watts, for terminals that each have their own distance and their own SI gain."""
    areas = math.pi * (offsets.real**2 + offsets.imag**2)
    if not control.reads_si:
        return control.power(areas, 1.0)
    return control.power(areas, abs(rician_channel(rng, areas.shape, control.rician_k)) ** 2)


def _mean_power(control: PowerControl, layout: str) -> float:
    """Return the mean watts of a scheduled terminal, which the terminals beyond the window are given."""
    areas, watts, shares = control.population()
    link_law_ratio = layout_kind(layout).link_law_ratio
    assert link_law_ratio, "only a layout with this law may be listed in _CHOICES"
    shares = shares * link_law_ratio(areas)
    return float(weighted_sum(watts, shares) / shares.sum())


# A user's rule is never remembered beyond its chunk, since it may read variables that change between runs.
_remembered_mean_power = lru_cache(maxsize=256)(_mean_power)


class TunedSimulator(SobolSimulator):
    NAME = "tuned"
    LARGEST_GROUP, CHUNK_SIZE = 128, 1024

    @staticmethod
    def supports(scenario: Scenario) -> bool:
        return all(
            key in _NUMBERS
            or value == DEFAULTS[key]
            or value in _CHOICES.get(key, ())
            or (key == "power_control" and callable(value))
            for key, value in scenario.as_dict().items()
        )

    @staticmethod
    def guess_seconds(scenarios: Sequence[Scenario], trials: int, groups: float) -> float:
        layouts = {(s.bs_layout, s.average_over) for s in scenarios}
        fields = {(s.users, s.path_loss_exponent, s.bs_layout, s.average_over) for s in scenarios}
        arrays = {(s.users, transmit_dimensions(s)) for s in scenarios}
        controls = {(s.users, s.path_loss_exponent, PowerControl.of(s)) for s in scenarios}
        a_layout = 1.5e-3 * len(layouts) + sum(3e-4 + 3e-5 * users for users, *_ in fields)
        a_layout += sum(1e-4 + 1e-7 * users**2 + 2e-10 * users**3 for users, _ in arrays)
        a_trial = sum(2e-6 + 2e-7 * users for users, *_ in fields) + 3e-7 * len(scenarios)
        a_trial += sum(5e-7 + 3e-8 * users for users, *_ in controls)
        return trials * a_trial + groups * a_layout

    @drawn_once(most=4)
    def _receivers(self, scenario: Scenario) -> list[Receivers]:
        """Draw the layouts, and place each trial's reference terminal."""
        rng, by_cell = self.chunk.stream("layouts"), counts_cells_equally(scenario)
        around = self.uniform(scenario, "direction", _DIRECTION)
        outwards = self.tilted(scenario, "distance", DISTANCE).values
        receivers = []
        for draws in zip(self.chunk.by_group(around), self.chunk.by_group(outwards), strict=True):
            layout = Layout.draw(rng, scenario.bs_layout, has_typical_cell=by_cell)
            receivers.append(Receivers(layout, *layout.locate(*draws, by_cell=by_cell)))
        return receivers

    @drawn_once()
    def serving(self, scenario: Scenario) -> Weighted:
        areas = np.concatenate([each.serving_areas for each in self._receivers(scenario)])
        return Weighted(areas, self.tilted(scenario, "distance", DISTANCE).weights)

    @drawn_once()
    def variates(self, scenario: Scenario) -> Array:
        if not layout_kind(scenario.bs_layout).is_poisson:
            return np.zeros((VARIATES, self.chunk.trials))
        by_cell, parts = counts_cells_equally(scenario), []
        weights = self.chunk.by_group(np.broadcast_to(self.serving(scenario).weights, self.chunk.trials))
        for each, weight in zip(self._receivers(scenario), weights, strict=True):
            of_links = shortness(each.layout, each.cells, each.serving_areas, weight, by_cell)
            parts.append(np.broadcast_arrays(*layout_variates(each.layout, by_cell), of_links))
        return np.hstack(parts)

    @drawn_once()
    def bs_si_gain(self, scenario: Scenario) -> Weighted:
        rng, may_tilt = self.chunk.stream("BS SI"), not self.chunk.is_unweighted
        groups = [beams.bs_si_gains(rng, size, scenario, may_tilt) for size in self.chunk.group_sizes]
        return Weighted(np.concatenate([g.values for g in groups]), np.hstack([g.weights for g in groups]))

    @drawn_once()
    def _beyond_window(self, scenario: Scenario) -> float:
        return self._receivers(scenario)[0].layout.beyond_window(scenario.path_loss_exponent)

    # The other base stations.

    @drawn_once(most=2)
    def _channels(self, scenario: Scenario) -> list[Array]:
        """Return two channels from each station: one to a terminal, and one to a receive filter."""
        rng, layouts = self.chunk.stream("channels"), (each.layout for each in self._receivers(scenario))
        return [rayleigh_channel(rng, (2 * len(layout.stations), scenario.users)) for layout in layouts]

    @drawn_once()
    def _beam_gains(self, scenario: Scenario) -> list[Array]:
        rng = self.chunk.stream("beams")
        beamed = (beams.through_beams(rng, channels, scenario) for channels in self._channels(scenario))
        return [gain.reshape(2, -1).astype(np.float32) for gain in beamed]

    @drawn_once(most=2)
    def _station_paths(self, scenario: Scenario, at_bs: bool) -> list[Array]:
        return [each.station_paths(at_bs, scenario.path_loss_exponent) for each in self._receivers(scenario)]

    @drawn_once()
    def from_stations(self, scenario: Scenario, at_bs: bool) -> Array:
        paths, gains = self._station_paths(scenario, at_bs), self._beam_gains(scenario)
        sums = [
            each.by_trial(at_bs, weighted_sum(path, gain[int(at_bs)]))
            for each, path, gain in zip(self._receivers(scenario), paths, gains, strict=True)
        ]
        return np.concatenate(sums, dtype=float) + scenario.users * self._beyond_window(scenario)

    # The other terminals.

    @drawn_once(most=1)
    def _offsets(self, scenario: Scenario) -> list[Array]:
        rng = self.chunk.stream("terminals")
        return [each.layout.terminal_offsets(rng, scenario.users) for each in self._receivers(scenario)]

    @drawn_once(most=2)
    def _powers(self, scenario: Scenario) -> list[Array]:
        rng, offsets = self.chunk.stream("terminals' SI"), self._offsets(scenario)
        watts = terminal_powers(rng, self.control(scenario), np.concatenate(offsets))
        return np.split(watts, np.cumsum([len(part) for part in offsets])[:-1])

    @drawn_once()
    def _far_power(self, scenario: Scenario) -> float:
        control = self.control(scenario)
        return (_mean_power if control.rule else _remembered_mean_power)(control, scenario.bs_layout)

    @drawn_once(most=2)
    def _terminal_paths(self, scenario: Scenario, at_bs: bool) -> list[tuple[TerminalPaths, Array]]:
        """Return the path gains and the fading gains from the terminals."""
        rng, beta = self.chunk.stream(f"fading {at_bs}"), scenario.path_loss_exponent
        return [
            (each.terminal_paths(at_bs, offsets, beta), rng.standard_exponential(offsets.shape))
            for each, offsets in zip(self._receivers(scenario), self._offsets(scenario), strict=True)
        ]

    @drawn_once()
    def from_terminals(self, scenario: Scenario, at_bs: bool) -> Array:
        paths, powers = self._terminal_paths(scenario, at_bs), self._powers(scenario)
        sums = [
            each.by_trial(at_bs, path.received(watts, fading))
            for each, (path, fading), watts in zip(self._receivers(scenario), paths, powers, strict=True)
        ]
        far = scenario.users * self._far_power(scenario) * self._beyond_window(scenario)
        return np.concatenate(sums, dtype=float) + far
