"""Adds the overlays of `--overlay`, or of `fdrepro.figure`, to a figure's specification."""

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from fdrepro.errors import InputError, quoted
from fdrepro.figures.specs.overlays import data_sets, read_overlays
from fdrepro.figures.specs.spec import FigureSpec, panel_letter
from fdrepro.parsing.tree import Node


def with_overlays(
    figure: FigureSpec, overlay: object, panel: object = None, match: object = None, columns: object = None
) -> FigureSpec:
    """Return the figure with more overlays. Each other argument has one value for all, or one for each."""
    entries = _listed(overlay)
    panels, matches, chosen = _listed(panel), _listed(match), _listed(columns)
    if len(entries) == 1 and len(matches) > 1:  # they are for the data sets of one file
        matches = [matches]
    # A flat list, such as [1, 3], is one choice of columns for all overlays.
    if chosen and not any(isinstance(item, list) or "," in str(item) for item in chosen):
        chosen = [chosen]
    for name, values in (("panel", panels), ("match", matches), ("columns", chosen)):
        if values and not entries:
            raise InputError(f"{name}: needs an overlay")
        if len(values) not in (0, 1, len(entries)):
            raise InputError(f"{name}: give it once, or once for each of the {len(entries)} overlays")
    changed = list(figure.panels)
    for number, entry in enumerate(entries):
        if not isinstance(entry, dict | str | os.PathLike):
            raise InputError(f"overlay: needs a path, or a dict with x and y, not {quoted(entry)}")
        parts = dict(entry) if isinstance(entry, dict) else {"file": entry}
        parts |= {
            key: values[number % len(values)]
            for key, values in (("match", matches), ("columns", chosen))
            if values
        }
        node = Node.of(parts, "")
        indices = (
            [_panel_index(figure, panels[number % len(panels)])] if panels else _own_panels(figure, node)
        )
        for index in indices:
            overlays = read_overlays(node, changed[index], figure.axes, Path())
            changed[index] = replace(changed[index], overlays=overlays)
    figure = replace(figure, panels=tuple(changed))
    figure.check_size()
    return figure


def _listed(value: object) -> list[object]:
    plain = _plain(value)
    return [] if plain is None else plain if isinstance(plain, list) else [plain]


def _plain(value: object) -> object:
    """Turn arrays, ranges and tuples into lists, at any depth."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def _panel_index(figure: FigureSpec, written: object) -> int:
    """Find the panel that a letter, a number or a metric names."""
    name = str(written).strip("() ").casefold().replace("-", "_")
    names = [(panel_letter(i), str(i + 1), panel.metric) for i, panel in enumerate(figure.panels)]
    found = [index for index, own in enumerate(names) if name in own]
    if len(found) != 1:
        cause = "several panels show" if found else "there is no panel"
        choices = ", ".join(f"{letter} ({metric})" for letter, _, metric in names)
        raise InputError(f"panel: {cause} {quoted(written)}; choose from {choices}")
    return found[0]


def _own_panels(figure: FigureSpec, node: Node) -> list[int]:
    """Choose where an overlay goes if no panel is named. A CSV of fdrepro says which metrics it has."""
    if len(figure.panels) == 1:
        return [0]
    file, sets = data_sets(node, Path())
    metrics = {data.metric for data in sets}
    if metrics != {""}:
        return [i for i, p in enumerate(figure.panels) if p.metric in metrics and not figure.is_map(p)] or [0]
    where = f"{file or 'the overlay'} is drawn in panel (a), {figure.panels[0].metric}"
    warnings.warn(f"{where}; choose its panel with --panel, or with panel= in Python", stacklevel=4)
    return [0]
