"""Adds the overlays of `--overlay`, or of `fdrepro.figure`, to a figure's specification."""

import os
from collections.abc import Collection, Mapping, Set
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from fdrepro.errors import InputError, option, quoted, warn
from fdrepro.figures.specs.overlays import OVERLAY_KEYS, data_sets, read_overlays, x_axis_of
from fdrepro.figures.specs.spec import FigureSpec, panel_letter
from fdrepro.parsing.tree import Node


def with_overlays(
    figure: FigureSpec,
    overlay: object,
    panel: object = None,
    match: object = None,
    columns: object = None,
    error: object = None,
) -> FigureSpec:
    """Return the figure with more overlays. Each other argument has one value for all, or one for each."""
    entries = list(overlay) if isinstance(overlay, list | tuple) else [] if overlay is None else [overlay]
    panels, matches, chosen, errors = map(_listed, (panel, match, columns, error))
    if len(entries) == 1 and len(matches) > 1:  # they are for the data sets of one file
        matches = [matches]
    # A flat list, such as [1, 3], is one choice of columns for all overlays.
    if _is_flat(chosen):
        chosen = [chosen]
    if _is_flat(errors) and _is_one_for_each_y(errors, chosen, len(entries)):
        errors = [errors]
    options = {"match": matches, "columns": chosen, "error": errors}
    for name, values in {"panel": panels, **options}.items():
        if values and not entries:
            raise InputError(f"{name}: needs an overlay")
        if len(values) not in (0, 1, len(entries)):
            raise InputError(f"{name}: give it once, or once for each of the {len(entries)} overlays")
    changed = list(figure.panels)
    for number, entry in enumerate(entries):
        node = overlay_node(entry, {key: own[number % len(own)] for key, own in options.items() if own})
        indices = (
            [_panel_index(figure, panels[number % len(panels)])] if panels else _own_panels(figure, node)
        )
        for index in indices:
            overlays = read_overlays(node, changed[index], figure.axes, Path())
            changed[index] = replace(changed[index], overlays=overlays)
    figure = replace(figure, panels=tuple(changed))
    figure.check_size()
    return figure


def overlay_node(entry: object, options: Mapping[str, object], place: str = "") -> Node:
    """Return one overlay from Python as a figure file would hold it, with these further keys."""
    parts = _keys_of(entry, has_columns="columns" in options) | dict(options)
    table = parts.pop("data", None)
    node = Node.of(parts, place)
    if table is not None:
        node.pairs = [*(node.pairs or ()), (Node.of("data", place), _table_node(table, "columns" in parts))]
    return node


def _is_flat(names: list[object]) -> bool:
    return bool(names) and not any(isinstance(name, list) or "," in str(name) for name in names)


def _is_one_for_each_y(errors: list[object], chosen: list[object], overlays: int) -> bool:
    """Say whether a flat list of errors has a column for each y, and not one for each overlay."""
    if len(errors) != overlays:
        return True
    ys = [len(own if isinstance(own, list) else str(own).split(",")) - 1 for own in chosen]
    return set(ys) == {len({str(name).lower() for name in errors} - {"none"})} == {len(errors)}


def _keys_of(entry: object, has_columns: bool) -> dict[str, object]:
    """Return an overlay's keys, given a path, a table, or a mapping that has those keys already."""
    if isinstance(entry, str | os.PathLike):
        return {"file": entry}
    if isinstance(entry, Mapping):
        parts = {key: value if key == "data" else _plain(value) for key, value in entry.items()}
        table = {key: value for key, value in parts.items() if isinstance(value, list)}
        are_keys = {str(key).lower() for key in table} <= set(OVERLAY_KEYS) and not has_columns
        if are_keys or parts.keys() & {"file", "data"}:
            return parts
        # The lists are a table's columns, and a single value beside them is a key such as `label`.
        return {"data": table} | {key: value for key, value in parts.items() if key not in table}
    return {"data": entry}


def _table_node(table: Any, has_columns: bool) -> Node:
    """Return the columns of a DataFrame, a structured array or a mapping. None of them needs an import."""
    if hasattr(table, "to_frame"):  # a Series is a table of one column
        table = table.to_frame()
    columns: list[tuple[object, object]]
    if hasattr(table, "reset_index"):
        columns = _with_index(table, has_columns)
    elif hasattr(table, "items"):
        columns = list(table.items())
    elif names := getattr(getattr(table, "dtype", None), "names", None) or list(
        getattr(table, "columns", ())
    ):
        columns = [(name, table[name]) for name in names]
    else:
        raise InputError(
            f"overlay: needs a path, a table of named columns, or a dict with x and y, not {quoted(table)}"
        )
    # Under several levels of header, pandas names a column by a tuple.
    titles = [" ".join(map(str, _listed(name))).strip() for name, _ in columns]
    cells = [Node.of(_listed(values), "") for _, values in columns]
    return Node("", pairs=[(Node.of(title, ""), own) for title, own in zip(titles, cells, strict=True)])


def _with_index(frame: Any, has_columns: bool) -> list[tuple[object, object]]:
    """Return the columns of a DataFrame of pandas, together with its index, which may be x."""
    index, columns = frame.index, list(frame.items())
    levels = [(name or "", index.get_level_values(level)) for level, name in enumerate(index.names)]
    if any(index.names):
        return levels + columns
    if has_columns:  # an index without a name goes last, so as not to shift the numbers that the user gives
        return columns if "index" in dict(columns) else [*columns, ("index", levels[0][1])]
    return columns if list(index) == list(range(len(index))) else levels + columns


def _listed(value: object) -> list[object]:
    plain = _plain(value)
    return [] if plain is None else plain if isinstance(plain, list) else [plain]


def _plain(value: object) -> object:
    """Turn arrays and other sequences into lists, at any depth."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        shape = getattr(value, "shape", ())
        if len(shape) == 2 and 1 in shape:  # scipy.io.loadmat gives a vector as N x 1 or as 1 x N
            return [item for row in value.tolist() for item in row]
        return value.tolist()
    is_sequence = isinstance(value, Collection) and not isinstance(value, str | bytes | Set)
    return [_plain(item) for item in cast("Collection[object]", value)] if is_sequence else value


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
    """Choose where an overlay goes if no panel is named. A file of fdrepro says which metrics it has."""
    if len(figure.panels) == 1:
        return [0]
    file, sets = data_sets(node, x_axis_of(node, figure.panels[0], figure.axes), Path())
    metrics = {data.metric for data in sets}
    if metrics != {""}:
        return [i for i, p in enumerate(figure.panels) if p.metric in metrics and not figure.is_map(p)] or [0]
    where = f"{file or 'the overlay'} is drawn in panel (a), {figure.panels[0].metric}"
    warn(f"{where}; choose its panel with {option('panel')}")
    return [0]
