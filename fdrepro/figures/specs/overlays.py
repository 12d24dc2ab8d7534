"""Reads a panel's overlays: the user's own points, from a data file, a table in Python or lists."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from fdrepro.errors import InputError, choose, letters, located, quoted
from fdrepro.figures.specs.overlay_check import allows, warn_if_misplaced
from fdrepro.figures.specs.spec import Axis, FigureSpec, Overlay, Panel, Series, panel_letter
from fdrepro.figures.specs.style_keys import LARGEST_DRAWN, STYLE_KEYS, read_style
from fdrepro.parsing.data.names import is_own_stderr
from fdrepro.parsing.data.reader import DataSet, read_data_sets, table_data_sets
from fdrepro.parsing.data.table import Request
from fdrepro.parsing.files import read_path
from fdrepro.parsing.numbers import read_finite
from fdrepro.parsing.tree import Node
from fdrepro.system.scenario import KEY_BY_HINT

MAX_OVERLAYS = 100
Z_95 = 1.96  # standard errors in half of a 95 % confidence interval

OVERLAY_KEYS = ("file", "data", "columns", "x", "y", "error", "label", "match", *STYLE_KEYS)


@dataclass(frozen=True)
class OverlayReading:
    """Says what was read for one data set, so that a misread file cannot pass unseen.

    Attributes
    ----------
    label : str
        The data set's name in the legend.
    panel, metric : str
        The letter and the metric of the panel that shows it.
    file : pathlib.Path or None
        The file that it came from, if any.
    columns : tuple of str
        The names of the columns of x, of y and, if there are bars, of the error.
    x, y, error : tuple of float
        The points, and half the length of each one's bar. Without bars, `error` is empty. For a column
        named `mc_stderr`, it is 1.96 standard errors, which gives 95 % bars like those of the curves.
    """

    label: str
    panel: str
    metric: str
    file: Path | None
    columns: tuple[str, ...]
    x: tuple[float, ...]
    y: tuple[float, ...]
    error: tuple[float, ...]

    def __str__(self) -> str:
        source = f" from {self.file}" if self.file else ""
        roles = ", ".join(
            f"{role} = {name}" for role, name in zip(("x", "y", "error"), self.columns, strict=False)
        )
        roles += "" if _bar_factor(self.columns) == 1 else f" times {Z_95}, for 95 % bars"
        count = "1 point" if len(self.x) == 1 else f"{len(self.x)} points"
        points = f"{count}, x from {min(self.x):g} to {max(self.x):g}"
        return f"'{self.label}'{source} for panel ({self.panel}), {self.metric}: columns {roles}; {points}"


def overlay_readings(figure: FigureSpec) -> list[OverlayReading]:
    return [
        OverlayReading(o.label, panel_letter(index), panel.metric, o.file, o.columns, o.x, o.y, o.error)
        for index, panel in enumerate(figure.panels)
        for o in panel.overlays
    ]


def read_overlays(
    node: Node, panel: Panel, axes: tuple[Axis, ...], folder: Path | None
) -> tuple[Overlay, ...]:
    """Return the panel's overlays, followed by one for each data set that `node` names."""
    x_axis = x_axis_of(node, panel, axes)
    overlays = list(panel.overlays)
    for item in node.listed():
        parts = _parts(item)
        file, sets = data_sets(item, x_axis, folder)
        source = file or "the overlay's table"
        metrics = dict.fromkeys(data.metric for data in sets)
        advice = "" if sets[0].model else "; to draw a column anyway, choose x and y with `columns`"
        sets = [data for data in sets if data.metric in ("", panel.metric)]
        if not sets:
            others = ", ".join(metrics)
            item.refuse(f"{source} has no {panel.metric}, which the panel shows; it has {others}{advice}")
        if letters(sets[0].x_key) not in ("", letters(x_axis.key)) and "columns" not in parts:
            item.refuse(
                f"{source} sweeps {sets[0].x_key}, but the panel's x is {x_axis.key}; "
                "to draw it anyway, choose x and y with `columns`"
            )
        labels, style = _labels(parts.get("label"), file, sets), read_style(parts)
        if style.dash == style.marker == "none":
            item.refuse("an overlay with neither a dash nor a marker would not show")
        matches = (
            _matches(parts["match"], sets, panel.series(axes)) if "match" in parts else [None] * len(sets)
        )
        for data, label, match in zip(sets, labels, matches, strict=True):
            if (largest := max(map(abs, data.x + data.y + data.error))) > LARGEST_DRAWN:
                item.refuse(f"overlay: {label} holds {largest:g}, which is too large to be drawn")
            factor = _bar_factor(data.columns)
            bars = tuple(factor * error for error in data.error)
            overlays.append(Overlay(label, data.x, data.y, match, style, file, bars, data.columns))
        if len(overlays) > MAX_OVERLAYS:
            item.refuse(f"overlay: more than the limit of {MAX_OVERLAYS} data sets in a panel")
        for overlay in overlays[-len(sets) :]:
            warn_if_misplaced(overlay, panel.metric, panel.shown_axes(axes))
    return tuple(overlays)


def _bar_factor(columns: Sequence[str]) -> float:
    """Return the factor from errors to bars. Our own standard errors get 95 % bars, as the curves do."""
    return Z_95 if any(map(is_own_stderr, columns[2:])) else 1


def x_axis_of(node: Node, panel: Panel, axes: tuple[Axis, ...]) -> Axis:
    """Return the axis along a panel's x, and refuse a panel where numbers cannot be placed."""
    for axis in panel.shown_axes(axes):
        if axis.has_choices:
            node.refuse(f"overlay: {axis.key} takes choices, so numbers have no place on its axis")
    return panel.shown_axes(axes)[0]


def _parts(item: Node) -> dict[str, Node]:
    """Return an overlay's entries. A single value is the name of its file."""
    if item.text is not None:
        return {"file": item}
    return item.mapping("an overlay", lambda name: choose(name, OVERLAY_KEYS, "overlay key"))


def data_sets(item: Node, x_axis: Axis, folder: Path | None) -> tuple[Path | None, list[DataSet]]:
    """Return an overlay's file, if it has one, and all its data sets. A record has no `folder`."""
    parts = _parts(item)
    given = parts.keys() & {"file", "data", "columns", "x", "y"}
    if given == {"x", "y"}:
        return None, [_written_points(item, parts)]
    if given - {"columns"} not in ({"file"}, {"data"}):
        item.refuse(
            "an overlay needs either a `file`, with `columns` to choose from it, or lists `x` and `y`"
        )
    x_range = float(x_axis.values[0]), float(x_axis.values[-1])
    columns, errors = _column_names(parts, "columns"), _column_names(parts, "error")
    key = x_axis.key.casefold()  # the name of an argument may have capitals, and may be the symbol of a key
    keys = KEY_BY_HINT | ({letters(key): key} if x_axis.is_argument else {})
    request = Request(key, x_range, partial(allows, x_axis), keys, columns, errors)
    if "data" in parts:
        if parts["data"].pairs is None:
            item.refuse("data: needs a DataFrame, or a mapping of each column's name to its values")
        table = [
            (name.scalar("a column's name"), [cell.scalar("each cell") for cell in cells.listed()])
            for name, cells in parts["data"].pairs
        ]
        with located(item.place):
            return None, table_data_sets(table, request)
    if folder is None:
        item.refuse("overlay: a record holds its points as x and y, and names no file")
    written = parts["file"].scalar("file")
    with located(item.place):
        file = folder / read_path(written, "overlay")
        return file, read_data_sets(file, request)


def _column_names(parts: Mapping[str, Node], key: str) -> list[str] | None:
    """Return the columns that a key gives, as a list or as one text with commas."""
    if key not in parts:
        return None
    names = [node.scalar("each column") for node in parts[key].listed()]
    return names[0].split(",") if len(names) == 1 else names


def _written_points(item: Node, parts: Mapping[str, Node]) -> DataSet:
    """Return the lists `x`, `y` and `error` as one data set, whatever their order."""
    lists = {key: parts[key].listed() for key in ("x", "y", "error") if key in parts}
    for key, values in lists.items():
        if len(values) != len(lists["x"]):
            counts = f"{len(lists['x'])} and {len(values)}"
            item.refuse(f"overlay: x and {key} need the same number of values, not {counts}")
    # As in a file, a y that is NaN gives no point and such an error no bar. A sweep's blank points are NaN.
    kept = [index for index, y in enumerate(lists["y"]) if not _is_nan(y)]
    if not kept:
        item.refuse("overlay: it has no point, since y is empty or all NaN")
    x = tuple(lists["x"][index].read("each x", read_finite) for index in kept)
    y = tuple(lists["y"][index].read("each y", read_finite) for index in kept)
    bars = [lists["error"][index] for index in kept] if "error" in lists else []
    error = tuple(0.0 if _is_nan(bar) else bar.read("each error", read_finite) for bar in bars)
    if min(error, default=0) < 0:
        item.refuse(f"overlay: the error {min(error):g} is negative; give half the length of each bar")
    return DataSet("", x, y, error, tuple(lists))


def _is_nan(node: Node) -> bool:
    return (node.text or "").lower() in ("nan", ".nan")


def _labels(node: Node | None, file: Path | None, sets: Sequence[DataSet]) -> list[str]:
    """Label each data set. Where the user gave one name for several, their own names follow it."""
    given = [item.scalar("label") for item in node.listed()] if node else []
    if len(given) == len(sets):
        return given
    if node and len(given) != 1:
        node.refuse(f"label: {len(given)} labels do not fit the {len(sets)} data sets")
    # Bytes of a file's name that are no text could not be drawn or recorded.
    name = given[0] if given else file.stem.encode(errors="replace").decode() if file else "data"
    if len(sets) == 1 and not sets[0].model:
        return [sets[0].label or name]
    counts, labels = Counter(data.label for data in sets), []
    for number, data in enumerate(sets, 1):
        own = data.label if counts[data.label] == 1 else f"{data.label} {data.model or number}".strip()
        prefix = name if given or data.model or not data.label else ""
        labels.append(": ".join(filter(None, [prefix, own])))
    return labels


def _matches(node: Node, sets: Sequence[DataSet], lines: Sequence[Series]) -> list[Series | None]:
    """Return the line that each data set should match. One line goes to the sets of its name, or to all."""
    if not lines:
        node.refuse("match: a map has no line to match; choose a panel with cuts")
    with located(node.place), located("match"):
        chosen: list[Series | None] = [_line(item.scalar("match"), lines) for item in node.listed()]
    if len(chosen) == len(sets):
        return chosen
    by_name: Mapping[str, Series] = {_compact(line.name): line for line in chosen if line}
    names = [_compact(data.label if _compact(data.label) in by_name else data.curve) for data in sets]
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
