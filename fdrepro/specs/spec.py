"""A figure's specification, with every value read."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import TypeAlias

from fdrepro.errors import InputError
from fdrepro.reading.ranges import MAX_POINTS
from fdrepro.specs.sources import SOURCES, THEOREMS, Source
from fdrepro.system.parameters import Value
from fdrepro.system.scenario import DEFAULTS

Point: TypeAlias = tuple[Value, ...]


@dataclass(frozen=True)
class Axis:
    """Numbers ascend. Monte Carlo runs at the `markers`, which are among the values."""

    key: str
    values: tuple[Value, ...]
    markers: tuple[Value, ...]
    log: bool = False

    @property
    def has_choices(self) -> bool:
        return isinstance(self.values[0], str)


@dataclass(frozen=True)
class Curve:
    label: str
    keys: Mapping[str, Value] = field(default_factory=dict)
    form: str = ""


@dataclass(frozen=True)
class Panel:
    """With two swept keys it is a map of one curve, unless `cuts` holds the key `cut_key` at some values."""

    metric: str
    curves: tuple[str, ...]
    title: str = ""
    log: bool = False
    level: float | None = None
    cut_key: str = ""
    cuts: tuple[Value, ...] = ()


@dataclass(frozen=True)
class FigureSpec:
    name: str
    title: str
    source_name: str
    keys: Mapping[str, Value]
    axes: tuple[Axis, ...]
    curves: tuple[Curve, ...]
    metrics: tuple[str, ...]  # tabulated for every curve, whether drawn or not
    panels: tuple[Panel, ...]
    columns: int
    place: str = field(default="", compare=False)

    @property
    def source(self) -> Source:
        return SOURCES[self.source_name]

    @property
    def is_from_theorems(self) -> bool:
        return self.source_name == THEOREMS

    @property
    def stem(self) -> str:
        return f"fig{self.name}" if self.name.isalnum() else f"fig-{self.name}"

    def is_map(self, panel: Panel) -> bool:
        return len(self.axes) == 2 and not panel.cuts

    def points(self) -> Iterator[tuple[Point, bool]]:
        """Each point of the sweep, and whether it is a marker."""
        markers = [set(axis.markers) for axis in self.axes]
        for point in product(*(axis.values for axis in self.axes)):
            yield point, all(value in chosen for value, chosen in zip(point, markers, strict=True))

    def metrics_of(self, curve: Curve) -> tuple[str, ...]:
        drawn = (panel.metric for panel in self.panels if curve.label in panel.curves)
        return tuple(dict.fromkeys((*self.metrics, *drawn)))

    @property
    def size(self) -> int:
        """The number of points in all curves."""
        return len(self.curves) * math.prod(len(axis.values) for axis in self.axes)

    def check_size(self) -> None:
        if self.size > MAX_POINTS:
            raise InputError(f"sweep: {self.size:,} points in all curves, over the limit of {MAX_POINTS:,}")

    def model_of(self, curve: Curve) -> str:
        return str({**DEFAULTS, **self.keys, **curve.keys}["model"])

    def keys_at(self, curve: Curve, point: Point) -> dict[str, Value]:
        """Return the scenario keys that the figure sets at one point of a curve."""
        return {
            **self.keys,
            **curve.keys,
            **{a.key: value for a, value in zip(self.axes, point, strict=True)},
        }
