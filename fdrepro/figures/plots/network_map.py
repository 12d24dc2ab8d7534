"""Draws one network: base stations, terminals by their power, each one's link, and the reference link."""

import math

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure as Canvas

from fdrepro.arrays import Array
from fdrepro.figures.plots.style import add_note
from fdrepro.figures.specs.style_keys import COLOURS, ONE_COLUMN
from fdrepro.figures.specs.wording import value_text
from fdrepro.montecarlo.network.snapshot import Snapshot
from fdrepro.system.scenario import Scenario

_CELLS_SHOWN = 30


def draw_network(canvas: Canvas, network: Snapshot, scenario: Scenario) -> None:
    note = f"Model: network, with a {value_text(scenario.bs_layout)} layout of base stations."
    if scenario.shadowing_db:
        note += f" With {scenario.shadowing_db:g} dB of shadowing, a link may cross the dotted borders."
    canvas.set_size_inches(ONE_COLUMN, 3.15 + add_note(canvas, note, ONE_COLUMN))
    axes = canvas.subplots()
    borders = "dotted" if scenario.shadowing_db else "solid"
    axes.add_collection(
        LineCollection(_pairs(network.edges), colors="0.6", linewidths=0.5, linestyles=borders)
    )
    dbm = 10 * np.log10(network.powers) + 30
    reach = math.sqrt(_CELLS_SHOWN / network.density_per_km2) / 2
    shown = np.maximum(abs(network.terminals.real), abs(network.terminals.imag)) < reach
    terminals, size = network.terminals[shown], min(11, 1400 / shown.sum())
    links = _pairs(np.column_stack([terminals, network.served_by[shown]]))
    axes.add_collection(LineCollection(links, colors=COLOURS["sky"], linewidths=size / 22, zorder=0.8))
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


def _pairs(segments: Array) -> list[Array]:
    """Return segments, given as two complex points each, as rows of x and y."""
    return list(np.stack([segments.real, segments.imag], axis=-1))
