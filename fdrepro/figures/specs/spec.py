"""Holds a figure's specification, with every value read."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import TypeAlias

from fdrepro.errors import InputError
from fdrepro.figures.specs.sources import SOURCES, THEOREMS, Source
from fdrepro.figures.specs.style_keys import FONT_SIZE, Limits, Style
from fdrepro.parsing.ranges import MAX_POINTS
from fdrepro.system.arguments import as_passed, bound_keys
from fdrepro.system.functions import OwnFunction, functions_among, is_power_rule_argument
from fdrepro.system.idle_keys import idle_keys
from fdrepro.system.metrics import METRICS
from fdrepro.system.parameters import Value
from fdrepro.system.scenario import DEFAULTS, Scenario

Coordinates: TypeAlias = tuple[Value, ...]

ONLY_CURVE = "base"  # the label in a figure that names no curves


@dataclass(frozen=True)
class Axis:
    """Holds a swept key's values, which ascend. Monte Carlo runs at the `markers`, which are among them."""

    key: str
    values: tuple[Value, ...]
    markers: tuple[Value, ...]
    log: bool = False
    is_argument: bool = False  # of a user's function

    def __post_init__(self) -> None:
        if self.is_argument:  # a cut or a marker may have added the first value that is not whole
            object.__setattr__(self, "values", as_passed(self.values))

    @property
    def has_choices(self) -> bool:
        return isinstance(self.values[0], str)


@dataclass(frozen=True)
class Curve:
    label: str
    keys: Mapping[str, Value] = field(default_factory=dict)
    form: str = ""
    style: Style = field(default_factory=Style)


@dataclass(frozen=True)
class Series:
    """Names one line of a panel: a curve, or its cut where the key `cut_key` has the value `cut`."""

    curve: str
    cut_key: str = ""
    cut: Value = ""

    @property
    def name(self) -> str:
        """Return what an overlay writes to match this line."""
        if not self.cut_key:
            return self.curve
        cut = f"{self.cut_key}={self.cut if isinstance(self.cut, str) else format(self.cut, '.12g')}"
        return cut if self.curve == ONLY_CURVE else f"{self.curve}, {cut}"


@dataclass(frozen=True)
class Overlay:
    """Holds the user's own points, and the line that they should lie on, if there is one."""

    label: str
    x: tuple[float, ...]
    y: tuple[float, ...]
    match: Series | None = None
    style: Style = field(default_factory=Style)
    file: Path | None = field(default=None, compare=False)
    error: tuple[float, ...] = ()  # half the length of each point's error bar, if the points have any
    columns: tuple[str, ...] = field(default=(), compare=False)  # where x, y and the error were read


@dataclass(frozen=True)
class Panel:
    """Shows one metric. With two swept keys it is a map, unless `cuts` holds `cut_key` at some values."""

    metric: str
    curves: tuple[str, ...]
    title: str | None = None  # None is the automatic title, and "" is no title
    log: bool = False
    level: float | None = None
    cut_key: str = ""
    cuts: tuple[Value, ...] = ()
    marks_best: bool = False
    xlabel: str | None = None
    ylabel: str | None = None
    xlim: Limits | None = None
    ylim: Limits | None = None
    overlays: tuple[Overlay, ...] = ()

    def shown_axes(self, axes: tuple[Axis, ...]) -> list[Axis]:
        """Return the swept key along x and, in a map, the one along y."""
        return [axis for axis in axes if axis.key != self.cut_key]

    def series(self, axes: tuple[Axis, ...]) -> list[Series]:
        """Return the panel's lines. A map has none."""
        if len(self.shown_axes(axes)) == 2:
            return []
        return [Series(curve, self.cut_key, cut) for curve in self.curves for cut in self.cuts or [""]]


def break_even(metric: str) -> float | None:
    """Return the value at which a gain favours neither duplex mode. Other metrics have none."""
    return 1.0 if metric in METRICS and METRICS[metric].is_gain else None


def panel_letter(index: int) -> str:
    return chr(ord("a") + index % 26) * (1 + index // 26)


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
    width: float | None = None  # in inches
    font_size: float = FONT_SIZE
    legend: str = "above"
    note: str | None = None  # None is the note that names the model, and "" is no note
    metric_labels: Mapping[str, str] | None = None  # in place of the source's, for a sweep from Python
    reference: str = ""  # what the values are ratios to, for a sweep from Python that is relative
    as_written: "FigureSpec | None" = field(default=None, compare=False)  # before keys were changed

    @property
    def source(self) -> Source:
        source = SOURCES[self.source_name]
        return replace(source, metrics=dict(self.metric_labels)) if self.metric_labels else source

    def values_of(self, key: str) -> list[Value]:
        """Return each value that the figure gives a key, as a whole, in a curve or along an axis."""
        fixed = (keys[key] for keys in (self.keys, *(curve.keys for curve in self.curves)) if key in keys)
        return [*fixed, *(value for axis in self.axes if axis.key == key for value in axis.values)]

    @property
    def functions(self) -> list[OwnFunction]:
        return functions_among([*self.values_of("precoder"), *self.values_of("power_control")])

    @property
    def is_from_theorems(self) -> bool:
        return self.source_name == THEOREMS

    @property
    def stem(self) -> str:
        return f"fig{self.name}" if self.name.isalnum() else f"fig-{self.name}"

    def is_map(self, panel: Panel) -> bool:
        return len(self.axes) == 2 and not panel.cuts

    def points(self) -> Iterator[tuple[Coordinates, bool]]:
        """Yield each point of the sweep, and whether it is a marker."""
        markers = [set(axis.markers) for axis in self.axes]
        for point in product(*(axis.values for axis in self.axes)):
            yield point, all(value in chosen for value, chosen in zip(point, markers, strict=True))

    def metrics_of(self, curve: Curve) -> tuple[str, ...]:
        drawn = (panel.metric for panel in self.panels if curve.label in panel.curves)
        return tuple(dict.fromkeys((*self.metrics, *drawn)))

    @property
    def size(self) -> int:
        """Return the number of points in all curves."""
        return len(self.curves) * math.prod(len(axis.values) for axis in self.axes)

    def check_size(self) -> None:
        if self.size > MAX_POINTS:
            raise InputError(f"sweep: {self.size:,} points in all curves, over the limit of {MAX_POINTS:,}")
        if sum(len(overlay.x) for panel in self.panels for overlay in panel.overlays) > MAX_POINTS:
            raise InputError(f"the overlays have more than the limit of {MAX_POINTS:,} points; thin them out")

    def model_of(self, curve: Curve) -> str:
        """Return the model that a curve's numbers belong to. A source other than the theorems has its own."""
        if not self.is_from_theorems:
            return "consistent" if curve.form in self.source.corrected_forms else "paper"
        return str({**DEFAULTS, **self.keys, **curve.keys}["model"])

    def idle_keys(self, scenario: Scenario, metric: str) -> dict[str, str]:
        """Return the keys that a metric does not depend on at one of the figure's scenarios, and why.

        In half duplex, zf and zf-sin are the same. Beside any other precoder, the key still matters.
        """
        if metric not in METRICS:  # an entry that the user added to a sweep may depend on any key
            return {}
        idle = idle_keys(scenario, metric)
        if any(precoder not in ("zf", "zf-sin") for precoder in self.values_of("precoder")):
            idle.pop("precoder", None)
        return idle

    def keys_at(self, curve: Curve, point: Coordinates) -> dict[str, Value]:
        """Return the scenario keys that the figure sets at one point of a curve."""
        swept = {axis.key: value for axis, value in zip(self.axes, point, strict=True)}
        # The argument `power_rule` holds even where the figure sweeps `power_control`.
        rule = {key: value for key, value in self.keys.items() if is_power_rule_argument(value)}
        keys = {**self.keys, **curve.keys, **swept, **rule}
        return bound_keys(keys) if self.is_from_theorems else keys
