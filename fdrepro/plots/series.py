"""Which lines a panel has, and how each looks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fdrepro.plots.style import COLOURS, DASHES, MARKERS
from fdrepro.specs.spec import FigureSpec, Panel
from fdrepro.system.parameters import Value


@dataclass(frozen=True)
class Series:
    """One line: the curve of that label, or one cut through it."""

    curve: str
    cut_key: str
    cut: Value

    def label(self, figure: FigureSpec) -> str:
        if not self.cut_key:
            return self.curve
        parameter, text = figure.source.axes[self.cut_key], value_text(self.cut)
        if not parameter.choices:
            name = f"${parameter.tex}$" if parameter.tex else parameter.meaning
            text = f"{name} = {text} {parameter.unit_text}".strip()
        return text if len(figure.curves) == 1 else f"{self.curve}, {text}"


@dataclass(frozen=True)
class Look:
    colour: str
    dashes: tuple[float, ...]
    marker: str
    is_filled: bool

    @property
    def line(self) -> dict[str, Any]:
        return {"color": self.colour, "linestyle": (0, self.dashes) if self.dashes else "-"}

    @property
    def marks(self) -> dict[str, Any]:
        return {"marker": self.marker, "markerfacecolor": self.colour if self.is_filled else "white"}


def value_text(value: Value) -> str:
    if isinstance(value, str):
        return value
    return f"{value:.6g}".replace("inf", "\u221e").replace("-", "\u2212")


def series_of(figure: FigureSpec, panel: Panel) -> list[Series]:
    cuts = panel.cuts or [""]
    return (
        []
        if figure.is_map(panel)
        else [Series(curve, panel.cut_key, cut) for curve in panel.curves for cut in cuts]
    )


def looks_of(figure: FigureSpec, panels: Sequence[Panel]) -> dict[Series, Look]:
    """Each line has its own dashes. Curves that differ only in duplex or form share colour and marker."""
    lines = list(dict.fromkeys(series for panel in panels for series in series_of(figure, panel)))
    keys = {curve.label: curve.keys for curve in figure.curves}
    families = [({**keys[series.curve], "duplex": ""}, series.cut_key, series.cut) for series in lines]
    firsts = [families.index(family) for family in families]
    distinct = list(dict.fromkeys(firsts))
    numbers = [distinct.index(first) for first in firsts] if len(distinct) > 1 else range(len(lines))
    dash_order = sorted(range(len(lines)), key=lambda index: firsts[:index].count(firsts[index]))
    return {
        series: Look(
            COLOURS[number % len(COLOURS)],
            DASHES[dash_order.index(index) % len(DASHES)],
            MARKERS[number % len(MARKERS)],
            keys[series.curve].get("duplex") != "half",
        )
        for index, (series, number) in enumerate(zip(lines, numbers, strict=True))
    }
