"""Describes a plot as plain data, from which both matplotlib and the pgfplots export draw."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from fdrepro.arrays import Array
from fdrepro.figures.specs.style_keys import Limits


@dataclass(frozen=True)
class Look:
    """Says how a trace is drawn. `dashes` are in line widths; () is a solid line, and None is no line."""

    colour: str
    dashes: tuple[float, ...] | None = ()
    marker: str = "none"
    is_filled: bool = True
    width: float = 1.1  # of the line, in points
    size: float = 3.4  # of the marker, in points


Entry: TypeAlias = tuple[str, Look]  # one item of a legend


@dataclass(frozen=True)
class Trace:
    """Holds a line as rows of x and y, and markers as rows of x, y and half the length of the error bar."""

    text: str
    look: Look
    line: Array = field(default_factory=lambda: np.empty((0, 2)))
    marks: Array = field(default_factory=lambda: np.empty((0, 3)))


@dataclass(frozen=True)
class Scale:
    """Describes one axis. It has `ticks` only where its places are not plain numbers."""

    label: str
    limits: Limits | None = None
    is_log: bool = False
    is_whole: bool = False
    ticks: Mapping[float, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Surface:
    """Holds a map's heights, with a row for each y. Its colours span the values in `on_scale`."""

    x: Array
    y: Array
    heights: Array
    on_scale: Array
    label: str
    is_log: bool


@dataclass(frozen=True)
class Chart:
    """Describes one panel. `level` is the height of a reference line, and `level_text` is written on it."""

    title: str
    x: Scale
    y: Scale
    traces: Sequence[Trace]
    legend: Sequence[Entry]
    level: float | None
    level_text: str
    surface: Surface | None


@dataclass(frozen=True)
class Page:
    """Describes a whole plot. Lengths are in inches, and `note` says where the numbers come from."""

    charts: Sequence[Chart]
    columns: int
    width: float
    font_size: float
    legend: Sequence[Entry]
    legend_place: str
    note: str
