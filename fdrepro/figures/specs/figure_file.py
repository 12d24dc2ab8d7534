"""Reads a figure file. Every refusal names its line, or the path of its key in an entry from Python."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import cache
from pathlib import Path

from fdrepro.errors import InputError, choose, located, quoted
from fdrepro.figures.specs.changes import also_at_cuts, evenly_picked, with_functions_told_apart
from fdrepro.figures.specs.panels import default_columns, default_panels, read_panel
from fdrepro.figures.specs.sources import SOURCES, THEOREMS, Source
from fdrepro.figures.specs.spec import ONLY_CURVE, Axis, Curve, FigureSpec
from fdrepro.figures.specs.style_keys import (
    FONT_SIZE,
    STYLE_KEYS,
    read_font_size,
    read_legend_place,
    read_note,
    read_style,
    read_title,
    read_width,
)
from fdrepro.parsing.files import read_text
from fdrepro.parsing.numbers import read_count
from fdrepro.parsing.ranges import MAX_POINTS
from fdrepro.parsing.tree import Node, read_yaml
from fdrepro.system.functions import OwnFunction, named_as
from fdrepro.system.parameters import Value
from fdrepro.system.scenario import DEFAULTS, Scenario, read_keys, refuse_run_setting, spell_key
from fdrepro.system.values import ordered, read_values

FORMAT = 1
MAX_CURVES = 100
MAX_PANELS = 48
MAX_FILE_POINTS = 10 * MAX_POINTS

_SECTIONS = ("title", "source", "scenario", "sweep", "markers", "curves", "metrics", "panels", "columns")
_PAGE_SECTIONS = ("width", "font_size", "legend", "note")
# Only releases 1.0.0 and 1.1.0 began a saved sweep with this line.
OLD_SWEEP_HEADER = "# Saved by `fdrepro sweep --save`, which replaces only files that start with this line."


@cache
def builtin_figures() -> dict[str, FigureSpec]:
    """Read figures.yaml, which a wheel holds inside the package and a checkout one folder up."""
    package = Path(__file__).parents[2]
    inside = package / "figures.yaml"
    return read_figures(inside if inside.exists() else package.parent / "figures.yaml")


def _read_sections(root: Node) -> dict[str, Node]:
    sections = root.mapping("a figure file", _spell_top_level)
    if "format" in sections and sections["format"].scalar("format") != str(FORMAT):
        sections["format"].refuse(f"format: this fdrepro reads format {FORMAT}; a later one needs an upgrade")
    return sections


def figures_in(config: Path | None, functions: Sequence[OwnFunction] = ()) -> dict[str, FigureSpec]:
    """Return the figures of a file, or the built-in ones."""
    return builtin_figures() if config is None else read_figures(config, functions)


def defaults_in(path: Path) -> dict[str, Value]:
    """Return a file's `defaults`, and read nothing else of it."""
    return _read_scenario(_read_sections(read_yaml(path)).get("defaults"), "defaults")


def read_figures(path: Path, functions: Sequence[OwnFunction] = ()) -> dict[str, FigureSpec]:
    root = read_yaml(path)
    sections = _read_sections(root)
    defaults = _read_scenario(sections.get("defaults"), "defaults")
    entries = sections["figures"].mapping("figures", read_name) if "figures" in sections else {}
    if not entries:
        root.refuse("the file holds no figure; list them under `figures:`")
    figures: dict[str, FigureSpec] = {}
    points = 0
    is_old_sweep = path.is_file() and OLD_SWEEP_HEADER in read_text(path)
    for name, node in entries.items():
        if name.casefold() in map(str.casefold, figures):
            node.refuse(f"the figure {name} is given twice, in different letter case")
        if is_old_sweep:
            restore_automatic_titles(node)
        figures[name] = read_figure(name, node, defaults, path.parent, functions)
        points += figures[name].size
        if points > MAX_FILE_POINTS:
            node.refuse(f"the file's figures have more than the limit of {MAX_FILE_POINTS:,} points")
    return figures


def restore_automatic_titles(figure: Node) -> None:
    """Drop each panel's `title: ""` from a figure that fdrepro itself wrote.

    Releases 1.0.0 and 1.1.0 wrote it for the automatic title. Later ones write a removed title as false.
    """
    for panel in _items(figure.mapping("a figure"), "panels"):
        if panel.pairs:
            panel.pairs = [(key, item) for key, item in panel.pairs if (key.text, item.text) != ("title", "")]


def find_figure(figures: Mapping[str, FigureSpec], name: str) -> FigureSpec:
    by_stem = {figure.stem.casefold(): figure for figure in figures.values()}
    return figures.get(name) or by_stem.get(name.casefold()) or figures[choose(name, figures, "figure")]


def read_name(name: str, longest: int = 120) -> str:
    """Return a name that can be part of a file's, and refuse one that a path could read as a folder."""
    if not re.fullmatch(r"\w[\w .,+=()-]*", name) or ".." in name or len(name.encode()) > longest:
        raise InputError(
            f"the figure name {quoted(name)} cannot be part of a file name; use up to 120 letters, digits, "
            "spaces and . , + = ( ) - _, and start with a letter or digit"
        )
    return name


def read_figure(
    name: str,
    node: Node,
    defaults: Mapping[str, Value],
    folder: Path | None = None,
    functions: Sequence[OwnFunction] = (),
) -> FigureSpec:
    """Read one figure. It may name data files only if there is a `folder` to look for them in.

    It may sweep the arguments of the run's `functions`.
    """
    parts = node.mapping(f"figure {name}", _spell_section)
    source_name = parts["source"].choice(SOURCES, "source") if "source" in parts else THEOREMS
    source = replace(SOURCES[source_name], functions=functions)
    if "sweep" not in parts:
        node.refuse(f"figure {name} has no sweep")
    axes = _read_axes(parts["sweep"], source)
    scenario = _read_scenario(parts.get("scenario"), "scenario", functions)
    curves = _read_curves(parts.get("curves"), source, axes, scenario)
    metrics = _read_metrics(_items(parts, "metrics"), source)
    panels = tuple(read_panel(n, source, axes, curves, folder) for n in _items(parts, "panels"))
    if not panels:
        metrics = metrics or source.default_metrics
        panels = default_panels(metrics, axes, curves)
    if len(panels) > MAX_PANELS:
        node.refuse(f"figure {name} has {len(panels)} panels, more than the limit of {MAX_PANELS}")
    if "markers" in parts:
        axes = _with_markers(parts["markers"], source, axes)
    axes = tuple(also_at_cuts(axis, panels) for axis in axes)
    width = parts["width"].read("width", read_width) if "width" in parts else None
    columns = default_columns(len(panels), width)
    if "columns" in parts:
        columns = min(parts["columns"].read("columns", lambda text: read_count(text, 1, 4)), len(panels))

    keys = _inherited(defaults, source, axes, curves) | scenario
    title = parts["title"].read("title", read_title) if "title" in parts else ""
    font_size = parts["font_size"].read("font_size", read_font_size) if "font_size" in parts else FONT_SIZE
    legend = parts["legend"].read("legend", read_legend_place) if "legend" in parts else "above"
    note = parts["note"].read("note", read_note) if "note" in parts else None
    figure = FigureSpec(name, title, source_name, keys, axes, curves, metrics, panels, columns, node.place)
    figure = replace(figure, width=width, font_size=font_size, legend=legend, note=note)
    with located(parts["sweep"].place):
        figure.check_size()
    if figure.functions and not figure.is_from_theorems:
        parts["source"].refuse(f"{source_name} is a result of the paper's own schemes, and takes no function")
    return with_functions_told_apart(figure)


def _spell_section(name: str) -> str:
    refuse_run_setting(name)
    return choose(name, _SECTIONS + _PAGE_SECTIONS, "section")


def _spell_top_level(name: str) -> str:
    refuse_run_setting(name)
    # As in Compose files, a key that starts with x- only holds anchors.
    return name if name.startswith("x-") else choose(name, ("format", "defaults", "figures"), "section")


def _items(parts: Mapping[str, Node], section: str) -> list[Node]:
    """Return the items of a section, which may be empty or missing."""
    return parts[section].listed() if section in parts and parts[section].text != "" else []


def _read_metrics(nodes: list[Node], source: Source) -> tuple[str, ...]:
    """Read metrics as `--metric` takes them, where commas separate and `all` stands for every one."""
    words = (Node(node.place, word) for node in nodes for word in node.scalar("metric").split(","))
    names = (word.choice([*source.metrics, "all"], "metric") for word in words)
    return tuple(
        dict.fromkeys(metric for name in names for metric in (source.metrics if name == "all" else [name]))
    )


def _inherited(
    defaults: Mapping[str, Value], source: Source, axes: tuple[Axis, ...], curves: tuple[Curve, ...]
) -> dict[str, Value]:
    """Return the file's defaults, less those that this figure may pass over without a warning.

    These are the ones that it overrides, and the ones that it does not read and that change nothing.
    """
    swept = [axis.key for axis in axes]
    return {
        key: value
        for key, value in defaults.items()
        if key not in swept and not all(key in curve.keys for curve in curves)
        if key in source.keys or value != DEFAULTS[key]
    }


def _read_scenario(node: Node | None, what: str, functions: Sequence[OwnFunction] = ()) -> dict[str, Value]:
    return _read_entries(node.mapping(what, lambda name: spell_key(name, functions))) if node else {}


def _read_entries(entries: Mapping[str, Node]) -> dict[str, Value]:
    keys: dict[str, Value] = {}
    for key, value in entries.items():
        written = value.value(key)
        with located(value.place):
            keys |= read_keys([(key, written)])
    return keys


def _read_axes(node: Node, source: Source) -> tuple[Axis, ...]:
    entries = node.mapping("sweep", source.spell_axis)
    if len(entries) not in (1, 2):
        node.refuse(f"sweep: takes one or two keys, not {len(entries)}")
    if "model" in entries:
        entries["model"].refuse("model: cannot be swept; give each model a curve, or use `fdrepro compare`")
    axes = []
    for key, entry in entries.items():
        values, log = read_values(entry, key, source.row(key))
        axes.append(Axis(key, values, values, log, key not in source.axes))
    return tuple(axes)


def _read_curves(
    node: Node | None, source: Source, axes: tuple[Axis, ...], scenario: Mapping[str, Value]
) -> tuple[Curve, ...]:
    def spell(name: str) -> str:
        own = (*STYLE_KEYS, "form") if source.forms else STYLE_KEYS
        is_own = get_close_matches(name.casefold()[:100], own, cutoff=0.75)
        return choose(name, own, "key") if is_own else spell_key(name, source.functions)

    default_form, swept, curves = "".join(source.forms[:1]), {axis.key for axis in axes}, []
    for label, entry in (node.mapping("curves") if node else {}).items():
        entries = entry.mapping(f"the curve {quoted(label)}", spell)
        form = entries.pop("form").choice(source.forms, "form") if "form" in entries else default_form
        style = read_style({key: entries.pop(key) for key in STYLE_KEYS if key in entries})
        keys = _read_entries(entries)
        if isinstance(entry.given, Scenario):  # it keeps what differs from the figure's, defaults included
            keys = {key: DEFAULTS[key] for key in scenario if key not in swept} | keys
            keys = {key: value for key, value in keys.items() if value != scenario.get(key)}
        for key in keys.keys() & swept:
            entries[key].refuse(f"{key}: the sweep would override its value in the curve {quoted(label)}")
        curves.append(Curve(label, keys, form, style))
        if len(curves) > MAX_CURVES:
            entry.refuse(f"curves: more than the limit of {MAX_CURVES}")
    return tuple(curves) or (Curve(ONLY_CURVE, form=default_form),)


def _with_markers(node: Node, source: Source, axes: tuple[Axis, ...]) -> tuple[Axis, ...]:
    if node.text is not None:
        count = node.read("markers", lambda text: read_count(text, 2, MAX_POINTS))
        return tuple(replace(axis, markers=evenly_picked(axis.values, count)) for axis in axes)
    by_key = {axis.key: axis for axis in axes}
    if node.children and len(axes) == 1:
        entries = {axes[0].key: node}
    else:
        entries = node.mapping("markers", lambda name: choose(name, by_key, "swept key"))
    for key, entry in entries.items():
        markers = named_as(read_values(entry, key, source.row(key))[0], by_key[key].values)
        by_key[key] = replace(by_key[key], values=ordered((*by_key[key].values, *markers)), markers=markers)
    return tuple(by_key.values())
