"""Draws one network: cells, base stations, terminals by transmit power, and the reference link."""

import math

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure as Canvas

from fdrepro.figures.plots.style import add_note
from fdrepro.figures.specs.style_keys import COLOURS, ONE_COLUMN
from fdrepro.figures.specs.wording import value_text
from fdrepro.montecarlo.network.snapshot import Snapshot

_CELLS_SHOWN = 30


def draw_network(canvas: Canvas, network: Snapshot, bs_layout: str) -> None:
    note = f"Model: network, with a {value_text(bs_layout)} layout of base stations."
    canvas.set_size_inches(ONE_COLUMN, 3.15 + add_note(canvas, note, ONE_COLUMN))
    axes = canvas.subplots()
    edges = np.stack([network.edges.real, network.edges.imag], axis=-1)
    axes.add_collection(LineCollection(list(edges), colors="0.6", linewidths=0.5))
    dbm = 10 * np.log10(network.powers) + 30
    reach = math.sqrt(_CELLS_SHOWN / network.density_per_km2) / 2
    shown = np.maximum(abs(network.terminals.real), abs(network.terminals.imag)) < reach
    terminals, size = network.terminals[shown], min(11, 1400 / shown.sum())
    dots = axes.scatter(
        terminals.real, terminals.imag, size, dbm[shown], edgecolors="0.2", linewidths=0.25, label="terminal"
    )
    axes.plot(network.stations.real, network.stations.imag, "k^", markersize=3.6, label="base station")
    link = np.array([0, network.serving_station])
    axes.plot(link.real, link.imag, color=COLOURS["orange"], linewidth=1.4, zorder=0.9)
    axes.plot(
        0, 0, "o-", color=COLOURS["orange"], markerfacecolor="none", markersize=7, label="reference link"
    )
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), xlabel="x (km)", ylabel="y (km)", aspect="equal")
    canvas.colorbar(dots, ax=axes, label="Transmit power (dBm)", shrink=0.9, pad=0.03)
    canvas.legend(loc="outside upper center", ncols=3, handlelength=1.8)
