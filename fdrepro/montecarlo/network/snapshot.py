"""Draws one layout of the `network` model, as its reference terminal sees it."""

import math
from dataclasses import dataclass

import numpy as np

from fdrepro.arrays import Array
from fdrepro.montecarlo.network.layouts import Layout
from fdrepro.montecarlo.network.tuned import terminal_powers
from fdrepro.montecarlo.power import PowerControl
from fdrepro.system.scenario import Scenario


@dataclass(frozen=True)
class Snapshot:
    """A network to draw. Points are complex, in km, with the reference terminal at the origin."""

    density_per_km2: float
    stations: Array
    edges: Array  # of the cells, as pairs of points
    terminals: Array  # cells x users
    powers: Array  # in watts
    serving_station: complex

    @classmethod
    def draw(cls, scenario: Scenario, seed: int) -> "Snapshot":
        rng, by_cell = np.random.default_rng(seed), scenario.average_over == "users"
        layout = Layout.draw(rng, scenario.bs_layout, has_typical_cell=by_cell)
        offsets = layout.terminal_offsets(rng, scenario.users)
        (cell,), (offset,) = layout.locate(rng.random(1), rng.random(1), by_cell)
        offsets[cell, 0] = offset

        # The torus is unrolled so that the reference terminal lies in its middle.
        stations = layout.stations - layout.stations[cell]
        stations -= layout.width * np.rint(stations.real / layout.width)
        stations -= 1j * layout.height * np.rint(stations.imag / layout.height) + offset
        edges = stations[layout.owners, None] + np.column_stack([layout.first, layout.second])
        stations, edges, terminals = (
            points / math.sqrt(scenario.bs_density_per_km2)
            for points in (stations, edges, stations[:, None] + offsets)
        )
        powers = terminal_powers(rng, PowerControl.of(scenario), offsets)
        return cls(scenario.bs_density_per_km2, stations, edges, terminals, powers, stations[cell])
