"""Picks out of a table what each panel draws, and gives each line its look."""

from collections import defaultdict
from dataclasses import dataclass

from fdrepro.figures.spec import Axis, Curve, Figure, Panel
from fdrepro.figures.style import COLOURS, DASHES, MARKERS
from fdrepro.figures.table import Row, Table
from fdrepro.parameters import Parameter, Value


@dataclass(frozen=True)
class Series:
    """One line: a curve, or one cut through it."""

    curve: Curve
    cut_key: str = ""
    cut: Value = ""

    @property
    def identity(self) -> tuple[str, str, Value]:
        return self.curve.label, self.cut_key, self.cut

    def label(self, figure: Figure) -> str:
        if not self.cut_key:
            return self.curve.label
        cut = setting_text(figure.source.axes[self.cut_key], self.cut)
        return cut if len(figure.curves) == 1 else f"{self.curve.label}, {cut}"


@dataclass(frozen=True)
class Look:
    colour: str
    dashes: tuple[float, ...]
    marker: str
    is_filled: bool


def value_text(value: Value) -> str:
    if isinstance(value, str):
        return value
    return f"{value:.6g}".replace("inf", "\u221e").replace("-", "\u2212")


def setting_text(parameter: Parameter, value: Value) -> str:
    name = f"${parameter.tex}$" if parameter.tex else parameter.meaning
    return value if isinstance(value, str) else f"{name} = {value_text(value)} {parameter.unit_text}".strip()


def series_of(figure: Figure, panel: Panel) -> list[Series]:
    curves = [curve for curve in figure.curves if curve.label in panel.curves]
    return [Series(curve, panel.cut_key, cut) for curve in curves for cut in panel.cuts or [""]]


def looks(all_series: list[Series]) -> list[Look]:
    """Each line has its own dashes. Curves that differ only in duplex or form share colour and marker."""
    families = [
        (frozenset((k, v) for k, v in s.curve.keys.items() if k != "duplex"), s.cut_key, s.cut)
        for s in all_series
    ]
    distinct = list(dict.fromkeys(families))
    numbers = [distinct.index(family) for family in families] if len(distinct) > 1 else range(len(families))
    by_family = sorted(range(len(families)), key=lambda i: (families[:i].count(families[i]), i))
    return [
        Look(
            COLOURS[number % len(COLOURS)],
            DASHES[by_family.index(index) % len(DASHES)],
            MARKERS[number % len(MARKERS)],
            all_series[index].curve.keys.get("duplex") != "half",
        )
        for index, number in enumerate(numbers)
    ]


def running_axis(figure: Figure, panel: Panel) -> tuple[int, Axis]:
    return next((index, axis) for index, axis in enumerate(figure.axes) if axis.key != panel.cut_key)


def rows_by_curve(table: Table) -> dict[tuple[str, str], list[Row]]:
    """By curve and metric."""
    groups = defaultdict[tuple[str, str], list[Row]](list)
    for row in table.rows:
        groups[row.curve, row.metric].append(row)
    return groups
