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
    has_listeners = bool(network.listeners.size)
    height = 3.3 if has_listeners else 3.15  # the legend then has two rows
    canvas.set_size_inches(ONE_COLUMN, height + add_note(canvas, note, ONE_COLUMN))
    axes = canvas.subplots()
    borders = "dotted" if scenario.shadowing_db else "solid"
    axes.add_collection(
        LineCollection(_pairs(network.edges), colors="0.6", linewidths=0.5, linestyles=borders)
    )
    dbm = 10 * np.log10(network.powers) + 30
    reach = math.sqrt(_CELLS_SHOWN / network.density_per_km2) / 2
    shown = _is_within(network.terminals, reach)
    terminals, size = network.terminals[shown], min(11, 1400 / shown.sum())
    listeners = network.listeners[_is_within(network.listeners[:, 0], reach)]
    links = _pairs(np.vstack([np.column_stack([terminals, network.served_by[shown]]), listeners]))
    axes.add_collection(LineCollection(links, colors=COLOURS["sky"], linewidths=size / 22, zorder=0.8))
    label = "sending terminal" if has_listeners else "terminal"
    dots = axes.scatter(
        terminals.real, terminals.imag, size, dbm[shown], edgecolors="0.2", linewidths=0.25, label=label
    )
    if has_listeners:
        x, y = listeners[:, 0].real, listeners[:, 0].imag
        axes.scatter(x, y, 0.7 * size, "w", marker="s", edgecolors="0.2", lw=0.4, label="receiving terminal")
    axes.plot(network.stations.real, network.stations.imag, "k^", markersize=3.6, label="base station")
    link = np.array([0, network.serving_station])
    axes.plot(link.real, link.imag, color=COLOURS["orange"], linewidth=1.4, zorder=0.9)
    axes.plot(
        0, 0, "o-", color=COLOURS["orange"], markerfacecolor="none", markersize=7, label="reference link"
    )
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), xlabel="x (km)", ylabel="y (km)", aspect="equal")
    canvas.colorbar(dots, ax=axes, label="Transmit power (dBm)", shrink=0.9, pad=0.03)
    canvas.legend(loc="outside upper center", ncols=2 if has_listeners else 3, handlelength=1.8)


def _is_within(points: Array, reach: float) -> Array:
    return np.asarray(np.maximum(abs(points.real), abs(points.imag)) < reach)


def _pairs(segments: Array) -> list[Array]:
    """Return segments, given as two complex points each, as rows of x and y."""
    return list(np.stack([segments.real, segments.imag], axis=-1))
