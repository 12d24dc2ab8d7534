"""Simulates `network` the plain way: every link of a layout has its own entry in a matrix.

This is the file to edit for a new effect. `Network` reads from top to bottom in the order of the physics:
place, shadow, associate, set powers, estimate, form beams, add up. A step may read any key of its scenario.

A layout has C cells of U terminals, and terminal number c U + k is the k-th of cell c. Each of its R trials
takes one of those terminals as its reference. A *path gain* is S t^(-beta/2), for the shadow S and the area
t = pi lambda d^2 of a link. Times `path_unit`, it is the link's mean gain S / (L d^beta).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from fdrepro.arrays import Array, weighted_sum
from fdrepro.beamformers import rayleigh_channel, rician_channel
from fdrepro.montecarlo import quantiles
from fdrepro.montecarlo.draws import Received, Simulator, path_unit, transmit_dimensions
from fdrepro.montecarlo.network import beams
from fdrepro.montecarlo.network.layouts import Layout, counts_cells_equally, layout_kind
from fdrepro.montecarlo.network.variates import VARIATES, layout_variates
from fdrepro.montecarlo.network.window import window_cells
from fdrepro.montecarlo.plan import Chunk
from fdrepro.montecarlo.power import PowerControl
from fdrepro.montecarlo.quantiles import Weighted
from fdrepro.montecarlo.reuse import drawn_once
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import Scenario

_CANDIDATES = 512  # the terminals that are dropped on the layout at a time
_LEAST_AREA = 1e-18  # a node is this far from itself, so that its path gain is finite


@dataclass(frozen=True)
class Cells:
    """The terminals that the stations serve, and those among them that the trials are about."""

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

    # 2. Give each link its shadow.

    def _log_path_gains(
        self, scenario: Scenario, rng: np.random.Generator, here: Array, there: Array
    ) -> Array:
        """Draw the logarithm of the path gain between each point `here` and each point `there`."""
        layout = self.layout(scenario)
        areas = layout.areas_between(layout.grid_points(here)[..., None], layout.grid_points(there))
        logs = np.log(np.maximum(areas, _LEAST_AREA)) * (-scenario.path_loss_exponent / 2)
        if spread := LinkBudget(scenario).shadow_spread:
            logs += spread * rng.standard_normal(logs.shape, np.float32)
        return np.asarray(logs)

    @drawn_once()
    def _beyond_window(self, scenario: Scenario) -> float:
        """Return the mean sum of the path gains from beyond the window, for one transmitter a cell."""
        mean_shadow = math.exp(LinkBudget(scenario).shadow_spread ** 2 / 2)
        return mean_shadow * self.layout(scenario).beyond_window(scenario.path_loss_exponent)

    # 3. Associate each terminal with its strongest station.

    @drawn_once(most=1)
    def cells(self, scenario: Scenario) -> Cells:
        """Drop terminals anywhere until every station has U, and keep the first U of each."""
        layout, rng, users = self.layout(scenario), self._stream("terminals"), scenario.users
        count = len(layout.stations)
        terminals, logs = np.empty((count, users), complex), np.empty((count, users, count))
        found = np.zeros(count, int)
        while found.min() < users:
            points = layout.width * rng.random(_CANDIDATES) + 1j * layout.height * rng.random(_CANDIDATES)
            to_stations = self._log_path_gains(scenario, rng, points, layout.stations)
            owners = to_stations.argmax(axis=1)
            seats = found[owners] + _earlier_equals(owners)
            kept = seats < users
            terminals[owners[kept], seats[kept]] = points[kept]
            logs[owners[kept], seats[kept]] = to_stations[kept]
            found += np.bincount(owners, minlength=count)
        path_gains, own = np.exp(logs.reshape(-1, count)), np.repeat(np.arange(count), users)

        # In an average over the area, a cell counts by its share of all the terminals that were dropped.
        weights = np.ones(len(own)) if counts_cells_equally(scenario) else found[own]
        # Picks at even steps, from the cells' borders to their hearts, vary less than random ones would.
        order, rng = np.argsort(path_gains.max(axis=1) / path_gains.sum(axis=1)), self._stream("references")
        steps = (rng.permutation(self._trials) + rng.random()) / self._trials
        references = order[np.searchsorted(np.cumsum(weights[order]), steps * weights.sum())]
        return Cells(terminals.ravel(), path_gains, own, references)

    # 4. Set the terminals' powers.

    @drawn_once(most=2)
    def _si_gains(self, scenario: Scenario) -> Array:
        """Return each terminal's SI gain over Omega, which is (4)."""
        shape = self.cells(scenario).own.shape
        return np.asarray(abs(rician_channel(self._stream("terminal SI"), shape, scenario.rician_k)) ** 2)

    @drawn_once(most=4)
    def powers(self, scenario: Scenario, for_pilots: bool) -> Powers:
        """Apply (7) or the user's rule. A pilot is sent with the power of half duplex, which has no SI."""
        cells, layout = self.cells(scenario), self.layout(scenario)
        control = PowerControl.of(scenario, self._rule, ignores_si=for_pilots)
        si_gains = self._si_gains(scenario) if control.reads_si else 1.0
        # Power control sees the length that an unshadowed link with the same gain would have.
        own_gains = cells.path_gains[np.arange(len(cells.own)), cells.own]
        areas = own_gains ** (-2 / scenario.path_loss_exponent)
        # Beyond the window the density is lambda, however many stations this layout happens to have.
        far_areas = areas * len(layout.stations) / layout.area
        return Powers(control.power(areas, si_gains), float(control.power(far_areas, si_gains).mean()))

    # 5. Estimate the channels from the pilots.

    @drawn_once(most=1)
    def _known_shares(self, scenario: Scenario) -> Array:
        """Return kappa, the share of each terminal's channel power that each station's estimate holds."""
        cells, reuse, users = self.cells(scenario), scenario.pilot_reuse, scenario.users
        count = cells.path_gains.shape[1]
        if reuse == math.inf:  # a station knows its own terminals' channels perfectly, and no others
            return np.asarray(cells.own[:, None] == np.arange(count), float)
        pilots, groups = self.powers(scenario, True), np.floor(reuse * self._stream("pilots").random(count))
        is_in_group = groups[cells.own, None] == groups
        heard = (pilots.watts[:, None] * cells.path_gains * is_in_group).reshape(count, users, count)
        noise = LinkBudget(scenario).noise / path_unit(scenario) / (reuse * users)
        on_pilot = heard.sum(axis=0) + pilots.far_watts * self._beyond_window(scenario) / reuse + noise
        shares = np.divide(heard, on_pilot, out=np.zeros_like(heard), where=on_pilot > 0)
        return np.asarray(shares.reshape(-1, count))

    # 6. Form the beams, and draw the fading through them.

    @drawn_once(most=2)
    def _precoders(self, scenario: Scenario) -> tuple[Array, Array]:
        """Return each station's matrix R of `beams`, and each beam's gain G towards its own estimate."""
        count = len(self.layout(scenario).stations)
        return beams.zf_beams(self._stream("beams"), count, transmit_dimensions(scenario), scenario.users)

    def _through_precoders(self, scenario: Scenario, name: str) -> Array:
        """Return stations x trials x beams amplitudes, for Rayleigh channels that no station knows."""
        factors, _ = self._precoders(scenario)
        channels = rayleigh_channel(self._stream(name), (len(factors), self._trials, scenario.users))
        return np.asarray(channels @ factors)

    @drawn_once()
    def _stations_at_terminal(self, scenario: Scenario) -> tuple[Array, Array]:
        """Return the gain of each trial's own beam, and the sum of the gains of all other beams."""
        cells, trials = self.cells(scenario), np.arange(self._trials)
        known, pilot = self._known_shares(scenario)[cells.references].T, cells.references % scenario.users
        amplitudes = np.sqrt(1 - known)[..., None] * self._through_precoders(scenario, "downlink fading")
        # Zero forcing sends the known part of a channel through the beam of its pilot, and through no other.
        amplitudes[:, trials, pilot] += np.sqrt(known * self._precoders(scenario)[1][:, pilot])
        path_gains = cells.path_gains[cells.references].T
        signal = path_gains[cells.serving, trials] * abs(amplitudes[cells.serving, trials, pilot]) ** 2
        amplitudes[cells.serving, trials, pilot] = 0
        others = (path_gains * _power_of_all_beams(amplitudes)).sum(axis=0)
        return signal, others + scenario.users * self._beyond_window(scenario)

    @drawn_once()
    def _stations_at_station(self, scenario: Scenario) -> Array:
        """Return the sum of the gains from the other stations' beams to each trial's receive filter."""
        stations, serving = self.layout(scenario).stations, self.cells(scenario).serving
        logs = self._log_path_gains(scenario, self._stream("shadows between stations"), stations, stations)
        np.fill_diagonal(logs, -np.inf)
        beam_gains = _power_of_all_beams(self._through_precoders(scenario, "fading between stations"))
        near = (np.exp(logs[:, serving], dtype=float) * beam_gains).sum(axis=0)
        return np.asarray(near + scenario.users * self._beyond_window(scenario))

    @drawn_once(most=1)
    def _terminals_at_station(self, scenario: Scenario) -> tuple[Array, Array]:
        """Return the gain of each trial's own terminal, and trials x terminals gains of all others."""
        cells, users, rng = self.cells(scenario), scenario.users, self._stream("uplink fading")
        trials, count = np.arange(self._trials)[:, None], cells.path_gains.shape[1]
        known = self._known_shares(scenario).T[cells.serving]
        fading = (1 - known) * rng.standard_exponential(known.shape)
        # The terminals on the trial's pilot, one in each cell, also come through with the filter's gain G.
        on_pilot = trials, users * np.arange(count) + cells.references[:, None] % users
        filter_gain = quantiles.gamma(rng.random(trials.shape), scenario.rx_antennas - users + 1)
        unknown = np.sqrt(1 - known[on_pilot]) * rayleigh_channel(rng, (self._trials, count))
        fading[on_pilot] = abs(np.sqrt(known[on_pilot] * filter_gain) + unknown) ** 2
        gains = cells.path_gains.T[cells.serving] * fading
        signal = gains[trials[:, 0], cells.references]
        gains[trials[:, 0], cells.references] = 0
        return signal, gains

    @drawn_once(most=1)
    def _terminals_at_terminal(self, scenario: Scenario) -> Array:
        """Return trials x terminals gains from the other terminals, cell-mates included."""
        cells, rng = self.cells(scenario), self._stream("shadows between terminals")
        logs = self._log_path_gains(scenario, rng, cells.terminals[cells.references], cells.terminals)
        logs[np.arange(self._trials), cells.references] = -np.inf
        fading = self._stream("fading between terminals").standard_exponential(logs.shape)
        return np.asarray(np.exp(logs, dtype=float) * fading)

    @drawn_once()
    def _bs_si_gains(self, scenario: Scenario) -> Weighted:
        """Return the gain from a station's own beams to each trial's receive filter, over its mean."""
        may_tilt = not self._chunk.is_unweighted
        return beams.bs_si_gains(self._stream("BS SI"), self._trials, scenario, may_tilt)

    # 7. Add up the watts at each receiver.

    @drawn_once()
    def _from_terminals(self, scenario: Scenario, link: str) -> Array:
        is_uplink, powers = link == "uplink", self.powers(scenario, False)
        gains = (
            self._terminals_at_station(scenario)[1] if is_uplink else self._terminals_at_terminal(scenario)
        )
        far = scenario.users * powers.far_watts * self._beyond_window(scenario)
        return weighted_sum(gains, powers.watts) + far

    def downlink(self, scenario: Scenario) -> Received:
        """Return the terms of the SINR (3)."""
        budget, unit = LinkBudget(scenario), path_unit(scenario)
        signal, from_bs = (budget.stream_power * unit * gain for gain in self._stations_at_terminal(scenario))
        from_terminals = si = np.zeros(self._trials)
        if scenario.duplex == "full":
            from_terminals = budget.mt_to_mt_gain * unit * self._from_terminals(scenario, "downlink")
            leaks = self.powers(scenario, False).watts * self._si_gains(scenario)
            si = budget.si_attenuation * leaks[self.cells(scenario).references]
        return Received(signal, budget.noise, from_bs, from_terminals, si, 1.0, self._variates(scenario))

    def uplink(self, scenario: Scenario) -> Received:
        """Return the terms of the SINR (6)."""
        budget, unit = LinkBudget(scenario), path_unit(scenario)
        own_watts = self.powers(scenario, False).watts[self.cells(scenario).references]
        signal = own_watts * unit * self._terminals_at_station(scenario)[0]
        from_terminals = unit * self._from_terminals(scenario, "uplink")
        from_bs = si = np.zeros(self._trials)
        weights: Array | float = 1.0
        if scenario.duplex == "full":
            from_bs = budget.bs_to_bs_gain * budget.stream_power * unit * self._stations_at_station(scenario)
        if attenuation := budget.si_attenuation * budget.bs_si_share:
            si_gains = self._bs_si_gains(scenario)
            si, weights = (
                budget.stream_power * scenario.users * attenuation * si_gains.values,
                si_gains.weights,
            )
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
        cells = {(s.users, s.path_loss_exponent, s.shadowing_db, s.bs_layout) for s in scenarios}
        arrays = {(s.users, s.pilot_reuse, s.shadowing_db, transmit_dimensions(s)) for s in scenarios}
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
