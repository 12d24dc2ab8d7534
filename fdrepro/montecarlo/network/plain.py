"""Simulates `network` the plain way: every link of a layout has its own entry in a matrix.

This is the file to edit for a new effect, and propagation.py is the one for a new path loss. `Network` reads
from top to bottom in the order of the physics: place, propagate, associate, set powers, estimate, form beams,
add up. A step may read any key of its scenario.

A layout has C cells of U terminals, and terminal number c U + k is the k-th of cell c. Each of its R trials
takes one of those terminals as its reference. These terminals send, and they also receive, unless they are
half duplex: then a second set of C U terminals receives. A set's *role* is `SENDERS` or `LISTENERS`. A *path
gain* is a link's linear mean gain, with its shadow but without its fading.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from functools import partial
from operator import attrgetter
from typing import Any

import numpy as np

from fdrepro.arrays import Array, weighted_sum
from fdrepro.beamformers import rayleigh_channel, rician_channel
from fdrepro.montecarlo import quantiles
from fdrepro.montecarlo.draws import Received, Simulator, receive_dimensions, transmit_dimensions
from fdrepro.montecarlo.network import beams, distortion, matrices
from fdrepro.montecarlo.network.layouts import Layout, counts_cells_equally, layout_kind, unit_metres
from fdrepro.montecarlo.network.pilots import fading_on_pilots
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
from fdrepro.montecarlo.reuse import deferred, drawn_once
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.scenario import Scenario, forms_matrices

# Each role ends the names of its terminals' streams of random numbers.
SENDERS, LISTENERS = "", " of listeners"

_CANDIDATES = 512  # the terminals that are dropped on the layout at a time
_LEAST_AREA = 1e-18  # a node is this far from itself, so that its path gain is finite
_LEAST_KNOWN = 1e-20  # kappa in a `Station`, so that a terminal with a silent pilot still has a direction


def receiving_role(scenario: Scenario) -> str:
    return LISTENERS if LinkBudget(scenario).terminal_sets == 2 else SENDERS


@dataclass(frozen=True)
class Cells:
    """A set of terminals that the stations serve, and those among them that the trials are about."""

    terminals: Array  # their C U points
    path_gains: Array  # C U terminals x C stations
    own: Array  # the number of each terminal's station
    references: Array  # the number of each trial's terminal

    @property
    def serving(self) -> Array:
        """The number of each trial's station."""
        return np.asarray(self.own[self.references])

    @property
    def is_own(self) -> Array:
        """Terminals x stations: whether the station serves the terminal."""
        return np.asarray(self.own[:, None] == np.arange(self.path_gains.shape[1]))

    def to_own(self, values: Array) -> Array:
        """Pick from terminals x stations values the one of each terminal's own station."""
        return np.asarray(values[np.arange(len(self.own)), self.own])


@dataclass(frozen=True)
class Powers:
    watts: Array  # of each terminal
    far_watts: float  # the mean of a terminal beyond the window


class Network:
    """One layout, with the trials that share it."""

    def __init__(self, chunk: Chunk, group: int) -> None:
        self._chunk, self._group = chunk, group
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
    def cells(self, scenario: Scenario, role: str) -> Cells:
        """Drop terminals anywhere until every station has U, and keep the first U of each."""
        layout, rng, users = self.layout(scenario), self._stream("terminals" + role), scenario.users
        count, shadows = len(layout.stations), self._stream("shadows of terminals" + role)
        terminals, gains_db = np.empty((count, users), complex), np.empty((count, users, count))
        found = np.zeros(count, int)
        while found.min() < users:
            points = layout.width * rng.random(_CANDIDATES) + 1j * layout.height * rng.random(_CANDIDATES)
            to_stations = self._path_gains_db(scenario, station_to_terminal, shadows, points, layout.stations)
            owners = to_stations.argmax(axis=1)
            seats = found[owners] + _earlier_equals(owners)
            kept = seats < users
            terminals[owners[kept], seats[kept]] = points[kept]
            gains_db[owners[kept], seats[kept]] = to_stations[kept]
            found += np.bincount(owners, minlength=count)
        path_gains, own = linear(gains_db.reshape(-1, count)), np.repeat(np.arange(count), users)

        # In an average over the area, a cell counts by its share of all the terminals that were dropped.
        weights = np.ones(len(own)) if counts_cells_equally(scenario) else found[own]
        # Picks at even steps, from cell-edge to cell-centre terminals, vary less than random ones would.
        order = np.argsort(path_gains.max(axis=1) / path_gains.sum(axis=1))
        rng = self._stream("references" + role)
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
    def powers(self, scenario: Scenario, role: str, for_pilots: bool) -> Powers:
        """Apply (7) or the user's rule. A pilot is sent with the power of half duplex, which has no SI."""
        cells, layout = self.cells(scenario, role), self.layout(scenario)
        control = PowerControl.of(scenario, ignores_si=for_pilots)
        si_gains = self._si_gains(scenario) if control.reads_si else 1.0
        # Power control sees only the path gain, whatever its law. It is told the area of the clear link that
        # would have this gain, and turns that back into the gain.
        areas = (
            math.pi
            * LinkBudget(scenario).density
            * cells.to_own(cells.path_gains) ** (-2 / scenario.path_loss_exponent)
        )
        # Beyond the window the density is lambda, however many stations this layout happens to have.
        far_areas = areas * len(layout.stations) / layout.area
        return Powers(control.power(areas, si_gains), float(control.power(far_areas, si_gains).mean()))

    # 5. Estimate the channels from the pilots. Each set of terminals trains in a phase of its own.

    @drawn_once(most=2)
    def _known_shares(self, scenario: Scenario, role: str) -> Array:
        """Return kappa, the share of each terminal's channel power that each station's estimate holds."""
        cells, reuse, users = self.cells(scenario, role), scenario.pilot_reuse, scenario.users
        count = cells.path_gains.shape[1]
        if reuse == math.inf:  # a station knows its own terminals' channels perfectly, and no others
            return cells.is_own.astype(float)
        pilots = self.powers(scenario, role, True)
        groups = np.floor(reuse * self._stream("pilots").random(count))
        is_in_group = groups[cells.own, None] == groups
        heard = (pilots.watts[:, None] * cells.path_gains * is_in_group).reshape(count, users, count)
        far = pilots.far_watts * self._beyond_window(scenario, station_to_terminal) / reuse
        on_pilot = heard.sum(axis=0) + far + LinkBudget(scenario).noise / (reuse * users)
        # If a station hears nothing on a pilot, not even noise, kappa is zero.
        return np.asarray((heard / np.where(on_pilot > 0, on_pilot, 1)).reshape(-1, count))

    def _estimated_gains(self, scenario: Scenario, role: str) -> Array:
        """Return kappa times the path gain, for the U terminals of each station."""
        cells = self.cells(scenario, role)
        known = np.maximum(cells.to_own(self._known_shares(scenario, role)), _LEAST_KNOWN)
        return np.asarray(known * cells.to_own(cells.path_gains)).reshape(-1, scenario.users)

    @drawn_once(most=1)
    def _between_stations(self, scenario: Scenario) -> Array:
        """Return the path gain from each station, in the rows, to each other one."""
        stations, rng = self.layout(scenario).stations, self._stream("shadows between stations")
        gains_db = self._path_gains_db(scenario, station_to_station, rng, stations, stations)
        np.fill_diagonal(gains_db, -np.inf)
        return linear(gains_db)

    @drawn_once(most=2)
    def _mean_disturbance(self, scenario: Scenario) -> Array:
        """Return `Station.disturbance_watts`: all that an antenna hears but SI and its own estimates."""
        budget, cells = LinkBudget(scenario), self.cells(scenario, SENDERS)
        powers = self.powers(scenario, SENDERS, False)
        unknown = cells.path_gains * (1 - cells.is_own * self._known_shares(scenario, SENDERS))
        from_far = scenario.users * powers.far_watts * self._beyond_window(scenario, station_to_terminal)
        watts = budget.noise + weighted_sum(unknown.T, powers.watts) + from_far
        if scenario.duplex == "full":
            gains = self._between_stations(scenario).sum(axis=0)
            gains += self._beyond_window(scenario, station_to_station)
            watts += budget.bs_to_bs_gain * scenario.users * budget.stream_power * gains
        return np.asarray(watts)

    # 6. Form the beams and the filters, and draw the fading through them.

    @drawn_once(most=2)
    def products(self, scenario: Scenario) -> matrices.Products:
        """Run a precoder that needs matrices. It runs again only for keys that change something it reads."""
        knowledge: dict[str, Callable[[Scenario], object]] = {
            "downlink": lambda s: self._estimated_gains(s, receiving_role(s)),
            "uplink": partial(self._estimated_gains, role=SENDERS),
            "si_attenuation": lambda s: LinkBudget(s).bs_si_attenuation,
            "terminal_watts": lambda s: self.powers(s, SENDERS, False).watts.reshape(-1, s.users),
            "stream_watts": lambda s: LinkBudget(s).stream_power,
            "noise_watts": lambda s: LinkBudget(s).noise,
            "disturbance_watts": self._mean_disturbance,
            "distortion_share": lambda s: LinkBudget(s).distortion_share,
        }
        readers = {name: deferred(step, scenario) for name, step in knowledge.items()}
        count, references = len(self.layout(scenario).stations), self.cells(scenario, SENDERS).references
        si_channels = partial(self._si_channels, scenario)
        return matrices.products(scenario, self._stream, count, references, readers, si_channels)

    @drawn_once(most=1)
    def _si_channels(self, scenario: Scenario, start: int, stop: int) -> Array:
        """Return the known part of the SI channel, for each of these stations."""
        shape = (stop - start, scenario.rx_antennas, scenario.tx_antennas)
        return rician_channel(self._stream(f"SI channels{start or ''}"), shape, scenario.rician_k)

    @drawn_once(most=2)
    def _precoders(self, scenario: Scenario) -> beams.Precoders:
        if forms_matrices(scenario):
            return self.products(scenario).precoders
        return beams.precoders(self._stream("beams"), len(self.layout(scenario).stations), scenario)

    def _through_precoders(self, scenario: Scenario, name: str) -> Array:
        """Return stations x trials x beams amplitudes, for Rayleigh channels that no station knows."""
        return np.asarray(self._unknown_channels(scenario, name) @ self._precoders(scenario).factors)

    @drawn_once(most=2)
    def _unknown_channels(self, scenario: Scenario, name: str) -> Array:
        shape = (len(self.layout(scenario).stations), self._trials, scenario.users)
        return rayleigh_channel(self._stream(name), shape)

    @drawn_once()
    def _stations_at_terminal(self, scenario: Scenario, role: str) -> tuple[Array, Array]:
        """Return the gain of each trial's own beam, and the sum of the gains of all other beams."""
        cells, trials = self.cells(scenario, role), np.arange(self._trials)
        known = self._known_shares(scenario, role)[cells.references].T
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
        return signal, others + self._far_beams(scenario, station_to_terminal)

    def _far_beams(self, scenario: Scenario, law: Law) -> float:
        """Return the mean sum of the gains of all beams beyond the window, at this layout's mean power."""
        return scenario.users * self._precoders(scenario).mean_load * self._beyond_window(scenario, law)

    @drawn_once()
    def _stations_at_station(self, scenario: Scenario) -> Array:
        """Return the sum of the gains from the other stations' beams to each trial's receive filter."""
        path_gains = self._between_stations(scenario)[:, self.cells(scenario, SENDERS).serving]
        near = (path_gains * self._fading_between_stations(scenario)).sum(axis=0)
        return np.asarray(near + self._far_beams(scenario, station_to_station))

    @drawn_once(most=1)
    def _fading_between_stations(self, scenario: Scenario) -> Array:
        return _power_of_all_beams(self._through_precoders(scenario, "fading between stations"))

    def _filter_gains(self, scenario: Scenario) -> Array:
        """Return |w h|^2 as trials x U: each trial's filter w, on its station's U normalised estimates h."""
        stations, filters = np.divmod(self.cells(scenario, SENDERS).references, scenario.users)
        if forms_matrices(scenario):
            return np.asarray(self.products(scenario).filter_gains[stations, filters])
        rng, dimensions = self._stream("filters"), receive_dimensions(scenario)
        uniform, gains = rng.random(self._trials), np.zeros((self._trials, scenario.users))
        if LinkBudget(scenario).nulls_cell_mates:  # it spends a dimension on each of the other estimates
            dimensions -= scenario.users - 1
        else:
            gains = rng.standard_exponential(gains.shape)
        gains[np.arange(self._trials), filters] = quantiles.gamma(uniform, dimensions)
        return gains

    @drawn_once(most=2)
    def _terminals_at_station(self, scenario: Scenario) -> tuple[Array, Array]:
        """Return the gain of each trial's own terminal, and trials x terminals gains of all others.

        Through the trial's filter w, a terminal's channel is sqrt(kappa) w h + e. Here h is the station's
        normalised estimate on that terminal's pilot, and e is what the estimate misses.
        """
        cells, rng = self.cells(scenario, SENDERS), self._stream("uplink fading")
        kappa = self._known_shares(scenario, SENDERS).T[cells.serving]
        by_pilot = kappa.reshape(self._trials, -1, scenario.users)
        fading = fading_on_pilots(rng, by_pilot, self._filter_gains(scenario)).reshape(kappa.shape)
        gains, own = cells.path_gains.T[cells.serving] * fading, (np.arange(self._trials), cells.references)
        signal = gains[own]
        gains[own] = 0
        return signal, gains

    @drawn_once(most=1)
    def _terminals_at_terminal(self, scenario: Scenario) -> Array:
        """Return trials x terminals gains from the senders, those of the own cell included."""
        role, rng = receiving_role(scenario), self._stream("shadows between terminals")
        cells, senders = self.cells(scenario, role), self.cells(scenario, SENDERS).terminals
        here = cells.terminals[cells.references]
        gains_db = self._path_gains_db(scenario, terminal_to_terminal, rng, here, senders)
        if role == SENDERS:  # what a terminal hears of itself is its SI
            gains_db[np.arange(self._trials), cells.references] = -np.inf
        fading = self._stream("fading between terminals").standard_exponential(gains_db.shape)
        return np.asarray(linear(gains_db) * fading)

    @drawn_once()
    def _si_behind_filter(self, scenario: Scenario) -> Weighted:
        """Return the gain from a station's own beams through each trial's filter. Unnulled, its mean is 1."""
        if forms_matrices(scenario):
            return Weighted(self.products(scenario).si_gains(LinkBudget(scenario).unknown_si_share)[0])
        return beams.bs_si_gains(self._stream("BS SI"), self._trials, scenario, not self._chunk.is_unweighted)

    @drawn_once()
    def _si_at_antennas(self, scenario: Scenario) -> Array:
        """Return the gain of the same draw to the receive antennas, each by its weight in the filter."""
        if forms_matrices(scenario):
            return self.products(scenario).si_gains(LinkBudget(scenario).unknown_si_share)[1]
        rng = self._stream("BS SI")
        drawn = beams.draw_si(rng, self._trials, scenario, not self._chunk.is_unweighted)
        return distortion.si_at_antennas(drawn, rng, self._stream("SI at antennas"), scenario)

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
        budget, gains = LinkBudget(scenario), self._stations_at_terminal(scenario, receiving_role(scenario))
        signal, from_bs = (budget.stream_power * gain for gain in gains)
        from_terminals, si = np.zeros((2, self._trials))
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
        from_terminals = self._from_terminals(scenario, "uplink").copy()  # other points share the original
        from_bs, si = np.zeros((2, self._trials))
        weights: Array | float = 1.0
        if scenario.duplex == "full":
            from_bs = budget.bs_to_bs_gain * budget.stream_power * self._stations_at_station(scenario)
        if budget.bs_si_attenuation:
            passed = self._si_behind_filter(scenario)
            distorted = budget.distortion_share and budget.distortion_share * self._si_at_antennas(scenario)
            gains = passed.values + distorted  # no filter nulls the distortion
            si = budget.stream_power * scenario.users * budget.bs_si_attenuation * gains
            weights = passed.weights  # deep fades of the SI are drawn more often than they occur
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

    NAME = "plain"
    LARGEST_GROUP, CHUNK_SIZE = 128, 512

    @staticmethod
    def guess_seconds(scenarios: Sequence[Scenario], trials: int, groups: float) -> float:
        geometry = attrgetter("users", "path_loss_exponent", "shadowing_db", "bs_layout", "terminal_duplex")
        cells = {(*geometry(s), LinkBudget(s).density) for s in scenarios}
        arrays = {
            (*geometry(s), LinkBudget(s).density, s.pilot_reuse, transmit_dimensions(s)) for s in scenarios
        }
        entries = sum(s.users * (s.tx_antennas + s.rx_antennas) for s in scenarios if forms_matrices(s))
        # A user's function may read the SI channel, so one is drawn for every station.
        seen = {(s.tx_antennas * s.rx_antennas, s.precoder) for s in scenarios if callable(s.precoder)}
        entries += sum(size for size, _ in seen) // 3
        a_layout = sum(3e-3 + 8e-4 * users for users, *_ in cells) + 1e-4 * len(scenarios) + 1e-5 * entries
        return groups * a_layout + trials * sum(1e-5 * users for users, *_ in arrays)

    def received(self, scenario: Scenario, link: str) -> Received:
        return self.each_received([(scenario, link)])[0]

    def each_received(self, wanted: Sequence[tuple[Scenario, str]]) -> list[Received]:
        """Finish one layout before the next is drawn, so that only one layout's matrices are in memory."""
        add_up = {"downlink": Network.downlink, "uplink": Network.uplink}
        networks = (Network(self.chunk, group) for group in range(self.chunk.groups))
        by_layout = [[add_up[link](network, scenario) for scenario, link in wanted] for network in networks]
        return [_joined(parts) for parts in zip(*by_layout, strict=True)]


def _joined(parts: Sequence[Received]) -> Received:
    joined: dict[str, Any] = {}
    for field in fields(Received):
        values = [getattr(part, field.name) for part in parts]
        # A plain number, such as the noise, is the same in every layout.
        joined[field.name] = values[0] if isinstance(values[0], float) else np.hstack(values)
    return Received(**joined)
