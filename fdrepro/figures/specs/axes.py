"""Reads the values of a swept key: a list, a range as a mapping, or a range as text."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import cast

from fdrepro.errors import InputError, choose, located
from fdrepro.figures.specs.spec import Axis, Panel
from fdrepro.parsing.ranges import MAX_POINTS, Span, read_range, refuse_lone_unit, spaced, split_list, stepped
from fdrepro.parsing.tree import Node
from fdrepro.system.parameters import Parameter, Value

_RANGE_KEYS = ("from", "to", "step", "points", "values", "spacing")


def ordered(values: Iterable[Value]) -> tuple[Value, ...]:
    """Return each value once, with numbers ascending and choices as written."""
    distinct = list(dict.fromkeys(values))
    return tuple(distinct if isinstance(distinct[0], str) else sorted(cast(list[float], distinct)))


def read_values(node: Node, key: str, parameter: Parameter) -> tuple[tuple[Value, ...], bool]:
    """Return the values, and whether they belong on a log axis."""
    values: list[Value] = []
    logs = []
    items = node.listed()
    if node.children and len(items) == 1 and items[0].text:  # perhaps [1 2 3]
        items = [Node(items[0].place, f"[{items[0].text}]")]
    with located(node.place), located(key):
        refuse_lone_unit([item.text or "" for item in items], parameter.unit)
    for item in items:
        more, log = _read_mapping(item, key, parameter) if item.pairs else _read_text(item, key, parameter)
        values += more
        logs.append(log)
        if len(values) > MAX_POINTS:
            node.refuse(f"{key}: more than the limit of {MAX_POINTS:,} points")
    if not values:
        node.refuse(f"{key}: the list of values is empty")
    return ordered(values), any(logs) and all(isinstance(v, str) or v > 0 for v in values)


def _read_text(node: Node, key: str, parameter: Parameter) -> tuple[list[Value], bool]:
    text = node.scalar(f"each value of {key}")
    with located(node.place):
        if re.fullmatch(r"[^,]*[0-9],[0-9][^,]*", text):  # one tight comma may be a decimal one
            parameter.read(key, text.strip("[]"))
        with located(key):
            items = split_list(text)
            refuse_lone_unit(items, parameter.unit)
        values: list[Value] = []
        log = False
        for item in items:
            if ":" in item and not parameter.choices:
                with located(key):
                    span = read_range(item, parameter.unit)
                values += _of_span(span, item.lower().startswith(("lin", "log")), key, parameter)
                log = log or span.log
            else:
                values.append(parameter.read(key, item))
            if len(values) > MAX_POINTS:
                raise InputError(f"{key}: more than the limit of {MAX_POINTS:,} points")
        return values, log


def _read_mapping(node: Node, key: str, parameter: Parameter) -> tuple[list[Value], bool]:
    parts = node.mapping(key, lambda name: choose(name, _RANGE_KEYS, f"part of the range of {key}:"))
    listed = parts.pop("values", None)
    texts = {name: part.scalar(f"{key}: {name}") for name, part in parts.items()}
    with located(node.place), located(key):
        log = choose(texts.pop("spacing", "linear"), ("linear", "log"), "spacing") == "log"
    if listed and not texts:
        return list(read_values(listed, key, parameter)[0]), log
    if parameter.choices:
        node.refuse(f"{key}: takes a list of choices, not a range")
    by_step = texts.keys() == {"from", "to", "step"} and not log
    if listed or not (by_step or texts.keys() == {"from", "to", "points"}):
        node.refuse(f"{key}: a range needs from, to and either step or points; spacing: log needs points")
    with located(node.place), located(key):
        refuse_lone_unit([texts["from"], texts["to"]], parameter.unit)
        if by_step:
            span = stepped(texts["from"], texts["step"], texts["to"], parameter.unit)
        else:
            span = spaced(texts["from"], texts["to"], texts["points"], log, parameter.unit)
    with located(node.place):
        return _of_span(span, not by_step, key, parameter), span.log


def _of_span(span: Span, by_count: bool, key: str, parameter: Parameter) -> list[Value]:
    """Read a range's values. For a count, those that lin or log put between the ends are rounded."""
    first, *inner = span.values
    if by_count and parameter.whole:
        inner[:-1] = map(round, inner[:-1])
    return [parameter.read(key, value) for value in (first, *inner)]


def evenly_picked(values: tuple[Value, ...], count: int) -> tuple[Value, ...]:
    return ordered(values[round(index * (len(values) - 1) / (count - 1))] for index in range(count))


def also_at_cuts(axis: Axis, panels: Iterable[Panel]) -> Axis:
    """Add the values at which the panels cut this axis."""
    cuts = [cut for panel in panels if panel.cut_key == axis.key for cut in panel.cuts]
    return replace(axis, values=ordered((*axis.values, *cuts)), markers=ordered((*axis.markers, *cuts)))
