"""Describes a plot as plain data, from which both matplotlib and the pgfplots export draw.

A page holds charts, which are its panels. A chart holds traces, which are its curves and overlays.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from fdrepro.arrays import Array
from fdrepro.figures.specs.style_keys import OUTSIDE, Limits


@dataclass(frozen=True)
class Look:
    """Says how a trace is drawn.

    `dashes` holds the lengths of dashes and gaps in line widths; () is a solid line, and None is no line.
    `width` and `size` suit the default font size, and grow with the font when they are drawn.
    """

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
    """Describes one axis. `ticks` names the positions that stand for choices or for infinities."""

    label: str
    limits: Limits | None = None
    is_log: bool = False
    is_whole: bool = False
    ticks: Mapping[float, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Surface:
    """Holds a map's heights, with a row for each y.

    The colours span `shared_heights`, which come from all maps of the same metric, so that they compare.
    """

    x: Array
    y: Array
    heights: Array
    shared_heights: Array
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
    """Describes a whole plot. `width` is in inches, and `note` is the small print at its foot."""

    charts: Sequence[Chart]
    columns: int
    width: float
    font_size: float
    legend: Sequence[Entry]
    legend_place: str
    note: str

    @property
    def legend_side(self) -> str:
        """Says where the page's own legend stands. A comparison has one even if the panels have theirs."""
        return self.legend_place if self.legend_place in OUTSIDE else "above"
