"""Turns the flags of a sweep into an entry of a figure file, which is then read like any other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import prod
from pathlib import Path

from fdrepro.errors import InputError, located
from fdrepro.figures.specs.figure_file import MAX_CURVES, defaults_in, read_figure, read_name
from fdrepro.figures.specs.plain_data import panel_data
from fdrepro.figures.specs.saved_sweeps import saved_text, with_figure
from fdrepro.figures.specs.spec import Curve, FigureSpec
from fdrepro.figures.specs.style_keys import Style
from fdrepro.figures.specs.wording import setting_text
from fdrepro.parsing.files import MAX_BYTES
from fdrepro.parsing.ranges import split_list
from fdrepro.parsing.tree import Node
from fdrepro.system.arguments import row_of
from fdrepro.system.metrics import spell_metrics
from fdrepro.system.parameters import Value
from fdrepro.system.scenario import DEFAULTS, PARAMETERS, spell_key
from fdrepro.system.values import read_values


@dataclass(frozen=True)
class SweepFlags:
    ranges: Sequence[tuple[str, str]]
    curves: Sequence[tuple[str, str]]
    keys: Mapping[str, Value]
    metrics: Sequence[str]
    log_y: bool
    markers: str | None
    name: str | None
    defaults: Mapping[str, Value]

    def figure(self) -> FigureSpec:
        name, entry = self._entry()
        figure = read_figure(name, Node.of(entry, ""), {})
        return replace(figure, panels=tuple(replace(panel, log=self.log_y) for panel in figure.panels))

    def file_bytes(self, path: Path, figure: FigureSpec) -> bytes:
        """Return the figure file of `--save`. It holds the points of the overlays that `figure` has."""
        saved = saved_text(path)
        # The file's own `defaults` did not reach this sweep, so the figure must undo them.
        undone = {key: DEFAULTS[key] for key in (defaults_in(path) if saved else ())}
        name, entry = replace(self, defaults={**undone, **self.defaults})._entry()
        if any(panel.log or panel.overlays for panel in figure.panels):
            entry["panels"] = [panel_data(panel) for panel in figure.panels]
        with located(str(path)):
            content = with_figure(saved, name, entry).encode()
        if len(content) > MAX_BYTES:
            raise InputError(
                f"the overlays' points would pass a figure file's limit of {MAX_BYTES:,} bytes; "
                "save the sweep without them, and name their files under `overlay:`"
            )
        return content

    def _entry(self) -> tuple[str, dict[str, object]]:
        roles = dict.fromkeys(self.keys, "--set")
        for role, pairs in (("the sweep", self.ranges), ("--curves", self.curves)):
            for key in (spell_key(name) for name, _ in pairs):
                if key in roles:
                    raise InputError(
                        f"{key} is given twice, by {roles[key]} and by {role}; one would override the other"
                    )
                roles[key] = role
        sweep = dict(map(_items, self.ranges))
        name = read_name(self.name or "-".join(["sweep", *sweep]))
        entry: dict[str, object] = {
            "scenario": {k: v for k, v in self.defaults.items() if k not in roles} | dict(self.keys),
            "sweep": {key: items if len(items) > 1 else items[0] for key, items in sweep.items()},
            "markers": self.markers,
            "curves": self._curves(),
            "metrics": list(spell_metrics(self.metrics)) if self.metrics else None,
        }
        return name, {section: content for section, content in entry.items() if content}

    def _curves(self) -> dict[str, dict[str, object]]:
        written = {spell_key(name): text for name, text in self.curves}
        with located("--curves"):
            values = {key: read_values(text, key, PARAMETERS[key])[0] for key, text in written.items()}
        return {c.label: {**c.keys, "legend": c.style.legend} for c in curves_over(values, "--curves")}


def curves_over(values: Mapping[str, Sequence[Value]], argument: str) -> tuple[Curve, ...]:
    """Return a curve for each combination of these keys' values. With no key there is none."""
    if prod(map(len, values.values())) > MAX_CURVES:
        raise InputError(f"{argument}: more than the limit of {MAX_CURVES} curves")
    combinations = [dict(zip(values, chosen, strict=True)) for chosen in product(*values.values()) if chosen]
    for digits in (5, 10, 17):  # the fewest that tell the curves apart
        labels = [", ".join(_label(*pair, digits) for pair in keys.items()) for keys in combinations]
        if len(set(labels)) == len(labels):
            break
    return tuple(
        Curve(label, keys, style=Style(legend=_legend(keys, digits)))
        for label, keys in zip(labels, combinations, strict=True)
    )


def _items(assignment: tuple[str, str]) -> tuple[str, list[str]]:
    key = spell_key(assignment[0])
    with located(key):
        return key, split_list(assignment[1], PARAMETERS[key].whole)


def _legend(keys: Mapping[str, Value], digits: int) -> str:
    return ", ".join(setting_text(row_of(key), value, digits) for key, value in keys.items())


def _label(key: str, value: Value, digits: int) -> str:
    parameter = row_of(key)
    if isinstance(value, str):
        return value
    unit = "" if parameter.unit == "linear" else parameter.unit
    number = value if parameter.whole else f"{value:.{digits}g}"
    return f"{parameter.symbol or key} = {number} {unit}".strip()
