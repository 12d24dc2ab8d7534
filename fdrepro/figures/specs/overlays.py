"""Reads a panel's overlays: the user's own points, from a data file or written out."""

import warnings
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from fdrepro.errors import InputError, choose, located, quoted
from fdrepro.figures.specs.spec import Axis, Overlay, Panel, Series
from fdrepro.figures.specs.style_keys import LARGEST_DRAWN, STYLE_KEYS, read_style
from fdrepro.parsing.data_file import DataSet, read_data_sets
from fdrepro.parsing.files import read_path
from fdrepro.parsing.numbers import read_finite
from fdrepro.parsing.tree import Node

MAX_OVERLAYS = 100

_KEYS = ("file", "columns", "x", "y", "label", "match", *STYLE_KEYS)


def read_overlays(
    node: Node, panel: Panel, axes: tuple[Axis, ...], folder: Path | None
) -> tuple[Overlay, ...]:
    """Return the panel's overlays, followed by one for each data set that `node` names."""
    for axis in panel.shown_axes(axes):
        if axis.has_choices:
            node.refuse(f"overlay: {axis.key} takes choices, so numbers have no place on its axis")
    overlays = list(panel.overlays)
    for item in node.listed():
        parts = overlay_parts(item)
        file, sets = data_sets(item, folder)
        metrics = dict.fromkeys(data.metric for data in sets)
        sets = [data for data in sets if data.metric in ("", panel.metric)]
        if not sets:
            item.refuse(f"{file} has no {panel.metric}, which the panel shows; it has {', '.join(metrics)}")
        x_axis = panel.shown_axes(axes)[0]
        if sets[0].x_key not in ("", x_axis.key) and "columns" not in parts:
            item.refuse(
                f"{file} sweeps {sets[0].x_key}, but the panel's x is {x_axis.key}; "
                "to draw it anyway, choose x and y with `columns`"
            )
        labels, style = _labels(parts.get("label"), file, sets), read_style(parts)
        if style.dash == style.marker == "none":
            item.refuse("an overlay with neither a dash nor a marker would not show")
        matches = (
            _matches(parts["match"], sets, panel.series(axes)) if "match" in parts else [None] * len(sets)
        )
        for data, label, match in zip(sets, labels, matches, strict=True):
            if (largest := max(map(abs, data.x + data.y))) > LARGEST_DRAWN:
                item.refuse(f"overlay: {label} holds {largest:g}, which is too large to be drawn")
            overlays.append(Overlay(label, data.x, data.y, match, style, file))
        if len(overlays) > MAX_OVERLAYS:
            item.refuse(f"overlay: more than the limit of {MAX_OVERLAYS} data sets in a panel")
        _warn_if_beside(file, sets, x_axis)
    return tuple(overlays)


def _warn_if_beside(file: Path | None, sets: Sequence[DataSet], axis: Axis) -> None:
    xs = [x for data in sets for x in data.x]
    low, high = float(axis.values[0]), float(axis.values[-1])
    if max(xs) < low or min(xs) > high:
        warnings.warn(
            f"x runs from {min(xs):g} to {max(xs):g} in {file or 'an overlay'}, all outside the {low:g} to "
            f"{high:g} of {axis.key}; check its sign, its unit and its columns",
            stacklevel=2,
        )


def overlay_parts(item: Node) -> dict[str, Node]:
    """Return an overlay's entries. A single value is the name of its file."""
    if item.text is not None:
        return {"file": item}
    return item.mapping("an overlay", lambda name: choose(name, _KEYS, "overlay key"))


def data_sets(item: Node, folder: Path | None) -> tuple[Path | None, list[DataSet]]:
    """Return an overlay's file, if it has one, and all its data sets."""
    parts = overlay_parts(item)
    given = parts.keys() & {"file", "columns", "x", "y"}
    if given == {"x", "y"}:
        xs, ys = parts["x"].listed(), parts["y"].listed()
        if len(xs) != len(ys):
            item.refuse(f"overlay: x and y need the same number of values, not {len(xs)} and {len(ys)}")
        # As in a file, a y that is NaN gives no point. The blank points of a sweep are such.
        kept = [index for index, y in enumerate(ys) if (y.text or "").lower() not in ("nan", ".nan")]
        if not kept:
            item.refuse("overlay: it has no point, since y is empty or all NaN")
        x = tuple(xs[index].read("each x", read_finite) for index in kept)
        y = tuple(ys[index].read("each y", read_finite) for index in kept)
        return None, [DataSet("", x, y)]
    if given - {"columns"} != {"file"}:
        item.refuse(
            "an overlay needs either a `file`, with `columns` to choose from it, or lists `x` and `y`"
        )
    if folder is None:
        item.refuse("overlay: a record holds its points as x and y, and names no file")
    columns = [n.scalar("each column") for n in parts["columns"].listed()] if "columns" in parts else None
    if columns and len(columns) == 1:
        columns = columns[0].split(",")
    written = parts["file"].scalar("file")
    with located(item.place):
        file = folder / read_path(written, "overlay")
        return file, read_data_sets(file, columns)


def _labels(node: Node | None, file: Path | None, sets: Sequence[DataSet]) -> list[str]:
    """Label each data set. Where the user gave one name for several, their own names follow it."""
    given = [item.scalar("label") for item in node.listed()] if node else []
    if len(given) == len(sets):
        return given
    if node and len(given) != 1:
        node.refuse(f"label: {len(given)} labels do not fit the {len(sets)} data sets")
    # Bytes of a file's name that are no text could not be drawn or recorded.
    name = given[0] if given else file.stem.encode(errors="replace").decode() if file else "data"
    if len(sets) == 1 and not sets[0].metric:
        return [sets[0].label or name]
    counts, labels = Counter(data.label for data in sets), []
    for number, data in enumerate(sets, 1):
        own = data.label if counts[data.label] == 1 else f"{data.label} {data.model or number}".strip()
        labels.append(f"{name}: {own}" if given or data.metric or not data.label else own)
    return labels


def _matches(node: Node, sets: Sequence[DataSet], lines: Sequence[Series]) -> list[Series | None]:
    """Return the line that each data set should match. One line goes to the sets of its name, or to all."""
    if not lines:
        node.refuse("match: a map has no line to match; choose a panel with cuts")
    with located(node.place), located("match"):
        chosen: list[Series | None] = [_line(item.scalar("match"), lines) for item in node.listed()]
    if len(chosen) == len(sets):
        return chosen
    names = [_compact(data.label) for data in sets]
    by_name: Mapping[str, Series] = {_compact(line.name): line for line in chosen if line}
    if by_name and by_name.keys() <= set(names):
        return [by_name.get(name) for name in names]
    if len(chosen) != 1:
        node.refuse(f"match: {len(chosen)} curves do not fit the {len(sets)} data sets")
    return chosen * len(sets)


def _line(written: str, lines: Sequence[Series]) -> Series:
    found = [line for line in lines if line.name == written]
    found = found or [line for line in lines if _compact(line.name) == _compact(written)]
    if len(found) != 1:
        names = ", ".join(repr(line.name) for line in lines)
        raise InputError(f"the panel has no curve {quoted(written)}; choose from {names}")
    return found[0]


def _compact(name: str) -> str:
    return "".join(name.casefold().split()).replace("\u2212", "-")
