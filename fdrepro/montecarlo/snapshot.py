"""One layout of the `network` model, seen from its reference terminal."""

import math
from dataclasses import dataclass

import numpy as np

from fdrepro.arrays import Array
from fdrepro.montecarlo.network import WINDOW_CELLS, place_terminals, terminal_powers
from fdrepro.montecarlo.power import PowerControl
from fdrepro.montecarlo.voronoi import Layout
from fdrepro.system.scenario import Scenario


@dataclass(frozen=True)
class Snapshot:
    """Points are complex, in km, with the reference terminal at the origin. Powers are in watts."""

    density_per_km2: float
    stations: Array
    edges: Array  # of the cells, as pairs of points
    terminals: Array  # cells x users
    powers: Array
    serving_station: complex

    @classmethod
    def draw(cls, scenario: Scenario, seed: int) -> "Snapshot":
        rng = np.random.default_rng(seed)
        layout = Layout.draw(rng, WINDOW_CELLS)
        origin = layout.side * (0.5 + 0.5j)
        terminals, areas = place_terminals(layout, rng, scenario.users)
        to_origin = math.pi * abs(layout.stations - origin) ** 2
        cell = to_origin.argmin()
        terminals[cell, 0], areas[cell, 0] = origin, to_origin[cell]
        edges = layout.stations[layout.owners, None] + np.column_stack([layout.first, layout.second])
        stations, edges, terminals = (
            (points - origin) / math.sqrt(scenario.bs_density_per_km2)
            for points in (layout.stations, edges, terminals)
        )
        powers = terminal_powers(rng, PowerControl.of(scenario), areas)
        return cls(scenario.bs_density_per_km2, stations, edges, terminals, powers, stations[cell])
