"""Draws one layout of the `network` model, as its reference terminal sees it."""

import math
from dataclasses import dataclass
from typing import cast

import numpy as np

from fdrepro.arrays import Array
from fdrepro.montecarlo.network.plain import SENDERS, Cells, Network, receiving_role
from fdrepro.montecarlo.plan import Chunk
from fdrepro.montecarlo.reuse import Watched
from fdrepro.system.scenario import Scenario


@dataclass(frozen=True)
class Snapshot:
    """A network to draw. Points are complex, in km, with the reference terminal at the origin."""

    density_per_km2: float
    stations: Array
    edges: Array  # of the Voronoi cells, as pairs of points
    terminals: Array  # that send
    served_by: Array  # the point of each terminal's station
    powers: Array  # of the terminals, in watts
    listeners: Array  # each half-duplex terminal that receives, with its station, as a pair of points
    serving_station: complex
    keys_read: set[str]  # those of the scenario that the picture depends on

    @classmethod
    def draw(cls, of: Scenario, seed: int) -> "Snapshot":
        watched = Watched(of)
        scenario = cast(Scenario, watched)
        network = Network(Chunk(seed, index=0, trials=1, group_size=1), 0)
        layout, cells = network.layout(scenario), network.cells(scenario, SENDERS)
        (reference,) = cells.references

        def short_way(steps: Array) -> Array:
            """Return each step between two points of the torus as the shortest of its copies."""
            steps = steps - layout.width * np.rint(steps.real / layout.width)
            return np.asarray(steps - 1j * layout.height * np.rint(steps.imag / layout.height))

        km = 1 / math.sqrt(scenario.bs_density_per_km2)
        stations = short_way(layout.stations - cells.terminals[reference])
        edges = stations[layout.owners, None] + np.column_stack([layout.first, layout.second])

        def links(served: Cells) -> Array:
            terminals = short_way(served.terminals - cells.terminals[reference])
            served_by = terminals + short_way(layout.stations[served.own] - served.terminals)
            return np.column_stack([km * terminals, km * served_by])

        senders, receiving = links(cells), receiving_role(scenario)
        listeners = senders[:0] if receiving == SENDERS else links(network.cells(scenario, receiving))
        return cls(
            scenario.bs_density_per_km2,
            km * stations,
            km * edges,
            senders[:, 0],
            senders[:, 1],
            network.powers(scenario, SENDERS, False).watts,
            listeners,
            senders[reference, 1],
            watched.keys_read,
        )
