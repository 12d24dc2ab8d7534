"""Reads several values of one key: a list, a range, or the two ends of a search.

The command line, figure files and Python all read them here, so that the same words work in each.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any, cast

from fdrepro.errors import ImpossibleScenario, InputError, choose, located, quoted, warn
from fdrepro.parsing.numbers import plain_value
from fdrepro.parsing.ranges import (
    MAX_POINTS,
    Span,
    has_comma_in_number,
    range_parts,
    read_ends,
    read_range,
    refuse_lone_unit,
    spaced,
    split_list,
    stepped,
)
from fdrepro.parsing.tree import Node
from fdrepro.system.functions import told_apart
from fdrepro.system.parameters import Parameter, Value

_RANGE_KEYS = ("from", "to", "step", "points", "values", "spacing")


def ordered(values: Iterable[Value]) -> tuple[Value, ...]:
    """Return each value once, with numbers ascending and choices as written."""
    distinct = list(dict.fromkeys(values))
    return tuple(distinct if isinstance(distinct[0], str) else sorted(cast(list[float], distinct)))


def is_list(written: object) -> bool:
    """Say whether this is a Python list, array or other collection of values."""
    is_single = isinstance(written, str | bytes | Mapping) or getattr(written, "ndim", None) == 0
    return isinstance(written, Iterable) and not is_single and not callable(written)


def items_of(written: Any) -> Iterator[object]:
    """Yield the values of a list, or of an N x 1 or 1 x N array as `scipy.io.loadmat` gives it.

    In a cell array, each value is itself an array of one.
    """
    is_vector = hasattr(written, "flat") and written.size == max(written.shape)
    for item in written.flat if is_vector else written:
        yield item.flat[0] if hasattr(item, "flat") and item.size == 1 else item


def read_values(
    written: object, key: str, parameter: Parameter, keeps_order: bool = False
) -> tuple[tuple[Value, ...], bool]:
    """Return the values that a file's node, a text or Python data gives, and whether they suit a log axis.

    They are `ordered`, unless the caller `keeps_order`.
    """
    node = written if isinstance(written, Node) else _as_node(written, key, parameter)
    values: list[Value] = []
    logs = []
    items = node.listed()
    if node.children and len(items) == 1 and items[0].text and items[0].given is None:
        # YAML reads [1 2 3] as a list of one text.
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
    is_log = any(logs) and all(isinstance(value, str) or value > 0 for value in values)
    values = told_apart(values)
    return tuple(values) if keeps_order else ordered(values), is_log


def read_bounds(written: object, key: str, parameter: Parameter) -> tuple[float, float]:
    """Return the finite ends of a search in rising order, from LOW:HIGH or from a list of two.

    A part of the range that the key does not allow is left out, with a warning.
    """
    if parameter.choices:
        raise InputError(f"{key}: is a choice; a search needs a number")
    with located(key):
        ends: list[object] = []
        if isinstance(written, str):
            ends = [end for item in split_list(written) for end in range_parts(item)]
        elif isinstance(written, Mapping) and written.keys() == {"from", "to"}:
            ends = [written["from"], written["to"]]
        elif is_list(written):
            ends = list(islice(items_of(written), 3))
        if len(ends) != 2:
            raise InputError(
                f"a search takes the two ends of its range and no step, as LOW:HIGH, not {quoted(written)}"
            )
        numbers = read_ends(ends[0], ends[1], parameter.unit)
    low, high = sorted(float(parameter.read(key, end)) for end in numbers)
    if math.isinf(low) or math.isinf(high):
        raise InputError(f"{key}: a search needs finite ends, not an infinity")
    return _allowed_part(low, high, key, parameter)


def _allowed_part(low: float, high: float, key: str, parameter: Parameter) -> tuple[float, float]:
    """Move each end that the key does not allow to the nearest value that it does.

    No value is nearest to a bound that is itself excluded, so there the verified range gives the end.
    """
    least, most = parameter.allowed
    first, last = max(low, least), min(high, most)
    if parameter.excludes_least and first == least:
        first = parameter.verified[0]
    if parameter.excludes_most and last == most:
        last = parameter.verified[1]
    if (first, last) != (low, high):
        rule = f"{key}: must be {parameter.range}"
        if first > last:
            raise ImpossibleScenario(f"{rule}, so it cannot be searched from {low:g} to {high:g}")
        warn(f"{rule}, so the search covers only {first:.10g} to {last:.10g}")
    return first, last


def _as_node(written: object, key: str, parameter: Parameter) -> Node:
    """Return the node that a figure file would hold for a command's text, or for Python data."""
    if isinstance(text := plain_value(written), str) and not callable(text):
        # Unlike a file, a command writes its lists without spaces, so here 3,5 is two values.
        with located(key):
            return Node.of(split_list(text, parameter.whole), "")
    if isinstance(written, Mapping):
        parts = [
            (Node.of(name, ""), _as_node(part, key, parameter) if is_list(part) else Node.of(part, ""))
            for name, part in written.items()
        ]
        return Node("", pairs=parts)
    items = islice(items_of(written), MAX_POINTS + 1) if is_list(written) else [written]
    children = [
        _as_node(item, key, parameter) if isinstance(item, Mapping) else Node.leaf(item, "") for item in items
    ]
    return Node("", children=children)


def _read_text(node: Node, key: str, parameter: Parameter) -> tuple[list[Value], bool]:
    if node.given is not None:  # a function, or a number whose type says how much rounding error it may have
        with located(node.place):
            return [parameter.read(key, node.given)], False
    text = node.scalar(f"each value of {key}")
    with located(node.place):
        if text.count(",") == 1 and has_comma_in_number(text, parameter.whole):  # it is refused as one number
            parameter.read(key, text.strip("[]"))
        with located(key):
            items = split_list(text, parameter.whole)
            refuse_lone_unit(items, parameter.unit)
        if parameter.choices:
            return [parameter.read(key, word) for item in items for word in item.split() or [""]], False
        values: list[Value] = []
        log = False
        for item in items:
            if len(range_parts(item)) > 1:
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
