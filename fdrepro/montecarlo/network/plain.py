"""Simulates `network` the plain way: every link of a layout has its own entry in a matrix.

This is the file to edit for a new effect, and propagation.py is the one for a new path loss. `Network` reads
from top to bottom in the order of the physics: place, propagate, associate, set powers, estimate, form beams,
add up. A step may read any key of its scenario.

A layout has C cells of U terminals, and terminal number c U + k is the k-th of cell c. Each of its R trials
takes one of those terminals as its reference. These terminals send, and they also receive, unless they are
half duplex: then a second *crowd* of C U terminals receives. A *path gain* is a link's linear mean gain, with
its shadow but without its fading.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from operator import attrgetter
from typing import Any

import numpy as np

from fdrepro.arrays import Array, weighted_sum
from fdrepro.beamformers import rayleigh_channel, rician_channel
from fdrepro.montecarlo import quantiles
from fdrepro.montecarlo.draws import Received, Simulator, receive_dimensions, transmit_dimensions
from fdrepro.montecarlo.network import beams
from fdrepro.montecarlo.network.layouts import Layout, counts_cells_equally, layout_kind, unit_metres
from fdrepro.montecarlo.network.propagation import (
    Law,
    far_field,
    linear,
    shadowed_db,
    station_to_station,
    station_to_terminal,
    terminal_to_terminal,
)
from fdrepro.montecarlo.network.variates import VARIATES, layout_variates
from fdrepro.montecarlo.network.window import window_cells
from fdrepro.montecarlo.plan import Chunk
from fdrepro.montecarlo.power import PowerControl
from fdrepro.montecarlo.quantiles import Weighted
from fdrepro.montecarlo.reuse import drawn_once
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import Scenario

# The two crowds. Each name ends the names of that crowd's streams of random numbers.
SENDERS, LISTENERS = "", " of listeners"

_CANDIDATES = 512  # the terminals that are dropped on the layout at a time
_LEAST_AREA = 1e-18  # a node is this far from itself, so that its path gain is finite


def receiving_crowd(scenario: Scenario) -> str:
    return LISTENERS if LinkBudget(scenario).terminal_sets == 2 else SENDERS


@dataclass(frozen=True)
class Cells:
    """A crowd of terminals that the stations serve, and those among them that the trials are about."""

    terminals: Array  # their C U points
    path_gains: Array  # C U terminals x C stations
    own: Array  # the number of each terminal's station
    references: Array  # the number of each trial's terminal

    @property
    def serving(self) -> Array:
        """The number of each trial's station."""
        return np.asarray(self.own[self.references])


@dataclass(frozen=True)
class Powers:
    watts: Array  # of each terminal
    far_watts: float  # the mean of a terminal beyond the window


class Network:
    """One layout, with the trials that share it."""

    def __init__(self, chunk: Chunk, group: int, sampling: Sampling) -> None:
        self._chunk, self._group, self._rule = chunk, group, sampling.power_rule
        self._trials = chunk.group_sizes[group]

    def _stream(self, name: str) -> np.random.Generator:
        """Return the random numbers of one step. They are the same for every scenario of a sweep."""
        return self._chunk.stream(f"{name} in layout {self._group}")

    # 1. Place the base stations.

    @drawn_once(most=2)
    def layout(self, scenario: Scenario) -> Layout:
        rng, by_cell = self._stream("stations"), counts_cells_equally(scenario)
        return Layout.draw(rng, scenario.bs_layout, by_cell, window_cells(scenario))

    # 2. Give each link its path gain, by the law of its kind.

    def _path_gains_db(
        self, scenario: Scenario, law: Law, rng: np.random.Generator, here: Array, there: Array
    ) -> Array:
        """Draw the path gain in decibels between each point `here` and each point `there`."""
        layout = self.layout(scenario)
        areas = layout.areas_between(layout.grid_points(here)[..., None], layout.grid_points(there))
        metres = np.sqrt(np.maximum(areas, _LEAST_AREA)) * (unit_metres(scenario) / math.sqrt(math.pi))
        return shadowed_db(rng, law(scenario, metres))

    @drawn_once()
    def _beyond_window(self, scenario: Scenario, law: Law) -> float:
        """Return the mean sum of the path gains from beyond the window, for one transmitter a cell."""
        layout, unit = self.layout(scenario), unit_metres(scenario)
        return far_field(law, scenario, unit * layout.width, unit * layout.height) / unit**2

    # 3. Associate each terminal with its strongest station.

    @drawn_once(most=2)
    def cells(self, scenario: Scenario, crowd: str) -> Cells:
        """Drop terminals anywhere until every station has U, and keep the first U of each."""
        layout, rng, users = self.layout(scenario), self._stream("terminals" + crowd), scenario.users
        count = len(layout.stations)
        terminals, gains_db = np.empty((count, users), complex), np.empty((count, users, count))
        found = np.zeros(count, int)
        while found.min() < users:
            points = layout.width * rng.random(_CANDIDATES) + 1j * layout.height * rng.random(_CANDIDATES)
            to_stations = self._path_gains_db(scenario, station_to_terminal, rng, points, layout.stations)
            owners = to_stations.argmax(axis=1)
            seats = found[owners] + _earlier_equals(owners)
            kept = seats < users
            terminals[owners[kept], seats[kept]] = points[kept]
            gains_db[owners[kept], seats[kept]] = to_stations[kept]
            found += np.bincount(owners, minlength=count)
        path_gains, own = linear(gains_db.reshape(-1, count)), np.repeat(np.arange(count), users)

        # In an average over the area, a cell counts by its share of all the terminals that were dropped.
        weights = np.ones(len(own)) if counts_cells_equally(scenario) else found[own]
        # Picks at even steps, from the cells' borders to their hearts, vary less than random ones would.
        order = np.argsort(path_gains.max(axis=1) / path_gains.sum(axis=1))
        rng = self._stream("references" + crowd)
        steps = (rng.permutation(self._trials) + rng.random()) / self._trials
        references = order[np.searchsorted(np.cumsum(weights[order]), steps * weights.sum())]
        return Cells(terminals.ravel(), path_gains, own, references)

    # 4. Set the terminals' powers.

    @drawn_once(most=2)
    def _si_gains(self, scenario: Scenario) -> Array:
        """Return each sender's SI gain over Omega, which is (4)."""
        shape = self.cells(scenario, SENDERS).own.shape
        return np.asarray(abs(rician_channel(self._stream("terminal SI"), shape, scenario.rician_k)) ** 2)

    @drawn_once(most=4)
    def powers(self, scenario: Scenario, crowd: str, for_pilots: bool) -> Powers:
        """Apply (7) or the user's rule. A pilot is sent with the power of half duplex, which has no SI."""
        cells, layout = self.cells(scenario, crowd), self.layout(scenario)
        control = PowerControl.of(scenario, self._rule, ignores_si=for_pilots)
        si_gains = self._si_gains(scenario) if control.reads_si else 1.0
        # Power control sees only the path gain, whatever its law. It is told the area of the clear link that
        # would have this gain, and turns that back into the gain.
        own_gains = cells.path_gains[np.arange(len(cells.own)), cells.own]
        areas = math.pi * LinkBudget(scenario).density * own_gains ** (-2 / scenario.path_loss_exponent)
        # Beyond the window the density is lambda, however many stations this layout happens to have.
        far_areas = areas * len(layout.stations) / layout.area
        return Powers(control.power(areas, si_gains), float(control.power(far_areas, si_gains).mean()))

    # 5. Estimate the channels from the pilots. Each crowd trains in a phase of its own.

    @drawn_once(most=2)
    def _known_shares(self, scenario: Scenario, crowd: str) -> Array:
        """Return kappa, the share of each terminal's channel power that each station's estimate holds."""
        cells, reuse, users = self.cells(scenario, crowd), scenario.pilot_reuse, scenario.users
        count = cells.path_gains.shape[1]
        if reuse == math.inf:  # a station knows its own terminals' channels perfectly, and no others
            return np.asarray(cells.own[:, None] == np.arange(count), float)
        pilots = self.powers(scenario, crowd, True)
        groups = np.floor(reuse * self._stream("pilots").random(count))
        is_in_group = groups[cells.own, None] == groups
        heard = (pilots.watts[:, None] * cells.path_gains * is_in_group).reshape(count, users, count)
        far = pilots.far_watts * self._beyond_window(scenario, station_to_terminal) / reuse
        on_pilot = heard.sum(axis=0) + far + LinkBudget(scenario).noise / (reuse * users)
        # A pilot on which nothing is heard teaches nothing.
        return np.asarray((heard / np.where(on_pilot > 0, on_pilot, 1)).reshape(-1, count))

    # 6. Form the beams, and draw the fading through them.

    @drawn_once(most=2)
    def _precoders(self, scenario: Scenario) -> beams.Precoders:
        return beams.precoders(self._stream("beams"), len(self.layout(scenario).stations), scenario)

    def _through_precoders(self, scenario: Scenario, name: str) -> Array:
        """Return stations x trials x beams amplitudes, for Rayleigh channels that no station knows."""
        factors = self._precoders(scenario).factors
        channels = rayleigh_channel(self._stream(name), (len(factors), self._trials, scenario.users))
        return np.asarray(channels @ factors)

    @drawn_once()
    def _stations_at_terminal(self, scenario: Scenario, crowd: str) -> tuple[Array, Array]:
        """Return the gain of each trial's own beam, and the sum of the gains of all other beams."""
        cells, trials = self.cells(scenario, crowd), np.arange(self._trials)
        known = self._known_shares(scenario, crowd)[cells.references].T
        pilot = cells.references % scenario.users
        amplitudes = self._through_precoders(scenario, "downlink fading")
        # The part of a channel that a station knows passes its beams as its estimate on that pilot does.
        station, trial = np.nonzero(known)
        kappa, estimates = known[station, trial, None], self._precoders(scenario).own_amplitudes
        amplitudes[station, trial] = (
            np.sqrt(kappa) * estimates[station, pilot[trial]]
            + np.sqrt(1 - kappa) * amplitudes[station, trial]
        )
        path_gains = cells.path_gains[cells.references].T
        signal = path_gains[cells.serving, trials] * abs(amplitudes[cells.serving, trials, pilot]) ** 2
        amplitudes[cells.serving, trials, pilot] = 0
        others = (path_gains * _power_of_all_beams(amplitudes)).sum(axis=0)
        return signal, others + scenario.users * self._beyond_window(scenario, station_to_terminal)

    @drawn_once()
    def _stations_at_station(self, scenario: Scenario) -> Array:
        """Return the sum of the gains from the other stations' beams to each trial's receive filter."""
        stations, rng = self.layout(scenario).stations, self._stream("shadows between stations")
        gains_db = self._path_gains_db(scenario, station_to_station, rng, stations, stations)
        np.fill_diagonal(gains_db, -np.inf)
        beam_gains = self._fading_between_stations(scenario)
        near = (linear(gains_db[:, self.cells(scenario, SENDERS).serving]) * beam_gains).sum(axis=0)
        return np.asarray(near + scenario.users * self._beyond_window(scenario, station_to_station))

    @drawn_once(most=1)
    def _fading_between_stations(self, scenario: Scenario) -> Array:
        return _power_of_all_beams(self._through_precoders(scenario, "fading between stations"))

    @drawn_once(most=2)
    def _terminals_at_station(self, scenario: Scenario) -> tuple[Array, Array]:
        """Return the gain of each trial's own terminal, and trials x terminals gains of all others."""
        cells, users, rng = self.cells(scenario, SENDERS), scenario.users, self._stream("uplink fading")
        trials, count = np.arange(self._trials)[:, None], cells.path_gains.shape[1]
        known = self._known_shares(scenario, SENDERS).T[cells.serving]
        fading, dimensions = rng.standard_exponential(known.shape), receive_dimensions(scenario)
        if LinkBudget(scenario).nulls_cell_mates:  # it spends a dimension to null what is known on each pilot
            fading, dimensions = (1 - known) * fading, dimensions - (users - 1)
        # The terminals on the trial's pilot, one in each cell, come through with the filter's gain G.
        on_pilot = trials, users * np.arange(count) + cells.references[:, None] % users
        filter_gain, kappa = quantiles.gamma(rng.random(trials.shape), dimensions), known[on_pilot]
        unknown = np.sqrt(1 - kappa) * rayleigh_channel(rng, (self._trials, count))
        fading[on_pilot] = abs(np.sqrt(kappa * filter_gain) + unknown) ** 2
        gains = cells.path_gains.T[cells.serving] * fading
        signal = gains[trials[:, 0], cells.references]
        gains[trials[:, 0], cells.references] = 0
        return signal, gains

    @drawn_once(most=1)
    def _terminals_at_terminal(self, scenario: Scenario) -> Array:
        """Return trials x terminals gains from the senders, those of the own cell included."""
        crowd, rng = receiving_crowd(scenario), self._stream("shadows between terminals")
        cells, senders = self.cells(scenario, crowd), self.cells(scenario, SENDERS).terminals
        here = cells.terminals[cells.references]
        gains_db = self._path_gains_db(scenario, terminal_to_terminal, rng, here, senders)
        if crowd == SENDERS:  # what a terminal hears of itself is its SI
            gains_db[np.arange(self._trials), cells.references] = -np.inf
        fading = self._stream("fading between terminals").standard_exponential(gains_db.shape)
        return np.asarray(linear(gains_db) * fading)

    @drawn_once()
    def _bs_si_gains(self, scenario: Scenario) -> Weighted:
        """Return the gain from a station's own beams to each trial's receive filter, over its mean."""
        may_tilt = not self._chunk.is_unweighted
        return beams.bs_si_gains(self._stream("BS SI"), self._trials, scenario, may_tilt)

    # 7. Add up the watts at each receiver.

    @drawn_once()
    def _from_terminals(self, scenario: Scenario, link: str) -> Array:
        law: Law
        if link == "uplink":
            gains, law = self._terminals_at_station(scenario)[1], station_to_terminal
        else:
            gains, law = self._terminals_at_terminal(scenario), terminal_to_terminal
        powers = self.powers(scenario, SENDERS, False)
        far = scenario.users * powers.far_watts * self._beyond_window(scenario, law)
        return weighted_sum(gains, powers.watts) + far

    def downlink(self, scenario: Scenario) -> Received:
        """Return the terms of the SINR (3)."""
        budget, gains = LinkBudget(scenario), self._stations_at_terminal(scenario, receiving_crowd(scenario))
        signal, from_bs = (budget.stream_power * gain for gain in gains)
        from_terminals = si = np.zeros(self._trials)
        if scenario.duplex == "full":
            from_terminals = budget.mt_to_mt_gain * self._from_terminals(scenario, "downlink")
        if budget.mt_si_attenuation:
            leaks = self.powers(scenario, SENDERS, False).watts * self._si_gains(scenario)
            si = budget.mt_si_attenuation * leaks[self.cells(scenario, SENDERS).references]
        return Received(signal, budget.noise, from_bs, from_terminals, si, 1.0, self._variates(scenario))

    def uplink(self, scenario: Scenario) -> Received:
        """Return the terms of the SINR (6)."""
        budget = LinkBudget(scenario)
        own_watts = self.powers(scenario, SENDERS, False).watts[self.cells(scenario, SENDERS).references]
        signal = own_watts * self._terminals_at_station(scenario)[0]
        from_terminals = self._from_terminals(scenario, "uplink")
        from_bs = si = np.zeros(self._trials)
        weights: Array | float = 1.0
        if scenario.duplex == "full":
            from_bs = budget.bs_to_bs_gain * budget.stream_power * self._stations_at_station(scenario)
        if budget.bs_si_attenuation:
            si_gains = self._bs_si_gains(scenario)
            si = budget.stream_power * scenario.users * budget.bs_si_attenuation * si_gains.values
            weights = si_gains.weights  # deep fades of the SI are drawn more often than they occur
        return Received(signal, budget.noise, from_bs, from_terminals, si, weights, self._variates(scenario))

    @drawn_once()
    def _variates(self, scenario: Scenario) -> Array:
        """Return the layout's control variates. That of the links' lengths has no known mean here."""
        variates = np.zeros((VARIATES, self._trials))
        if layout_kind(scenario.bs_layout).is_poisson:
            variates[0], variates[1] = layout_variates(self.layout(scenario), counts_cells_equally(scenario))
        return variates


def _earlier_equals(values: Array) -> Array:
    """Return how often each value has stood before its place."""
    order = np.argsort(values, kind="stable")
    counts = np.empty(len(values), int)
    counts[order] = np.arange(len(values)) - np.searchsorted(values[order], values[order])
    return counts


def _power_of_all_beams(amplitudes: Array) -> Array:
    parts = amplitudes.view(float)
    return np.asarray(np.einsum("stb,stb->st", parts, parts))


class PlainSimulator(Simulator):
    """Joins the trials of a chunk's layouts."""

    # The groups are those of the tuned simulator, so that a gain may take a value from each.
    LARGEST_GROUP, CHUNK_SIZE = 128, 512

    def __init__(self, chunk: Chunk, sampling: Sampling) -> None:
        super().__init__(chunk, sampling)
        self._networks = [Network(chunk, group, sampling) for group in range(chunk.groups)]

    @staticmethod
    def guess_seconds(scenarios: Sequence[Scenario], trials: int, groups: float) -> float:
        geometry = attrgetter("users", "path_loss_exponent", "shadowing_db", "bs_layout", "terminal_duplex")
        cells = {(*geometry(s), LinkBudget(s).density) for s in scenarios}
        arrays = {
            (*geometry(s), LinkBudget(s).density, s.pilot_reuse, transmit_dimensions(s)) for s in scenarios
        }
        a_layout = sum(3e-3 + 8e-4 * users for users, *_ in cells) + 1e-4 * len(scenarios)
        return groups * a_layout + trials * sum(1e-5 * users for users, *_ in arrays)

    def received(self, scenario: Scenario, link: str) -> Received:
        add_up = {"downlink": Network.downlink, "uplink": Network.uplink}[link]
        parts = [add_up(network, scenario) for network in self._networks]
        joined: dict[str, Any] = {}
        for field in fields(Received):
            values = [getattr(part, field.name) for part in parts]
            # A plain number, such as the noise, is the same in every layout.
            joined[field.name] = values[0] if isinstance(values[0], float) else np.hstack(values)
        return Received(**joined)
