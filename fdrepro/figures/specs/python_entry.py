"""Turns a figure's entry, given as a mapping in Python, into the tree that a figure file gives.

Each node's place is the path of its key, such as `curves.Proposed.colour`, where a file's is its line.
"""

from collections.abc import Mapping
from itertools import count, islice

from fdrepro.errors import as_text, located
from fdrepro.figures.specs.overlay_flags import overlay_node
from fdrepro.parsing.tree import MAX_DEPTH, MAX_NODES, TOO_DEEP, Node
from fdrepro.system.arguments import is_key, named_without
from fdrepro.system.functions import OwnFunction, functions_among
from fdrepro.system.scenario import DEFAULTS, FUNCTION_KEYS, PARAMETERS, Scenario, spell_key
from fdrepro.system.values import is_list, items_of


def entry_node(entry: Mapping[str, object]) -> tuple[Node, list[OwnFunction]]:
    """Return the entry's tree, and the precoders and power rules in it."""
    sizes, functions = count(), []
    sweeps = [part for name, part in entry.items() if as_text(name).strip().casefold() == "sweep"]
    swept = [as_text(name) for part in sweeps if isinstance(part, Mapping) for name in part]

    def node(data: object, path: str, depth: int, key_above: str = "") -> Node:
        here = Node(path)
        if depth > MAX_DEPTH:
            here.refuse(TOO_DEEP)
        if next(sizes) > MAX_NODES:
            here.refuse(f"the entry holds more than the limit of {MAX_NODES:,} values")
        if isinstance(data, Scenario):
            here.given = data  # as a curve, it also sets the keys that it leaves at their defaults
            data = {key: v for key, v in data.as_dict().items() if key == "model" or v != DEFAULTS[key]}
        if isinstance(data, Mapping):
            here.pairs = []
            for key, value in data.items():
                name = as_text(key)
                place = f"{path}.{name}" if path else name
                if path.lower().startswith("panels") and name.lower() in ("overlay", "overlays"):
                    child = _overlays(value, place)
                else:  # None stands for a key with no value, as in a curve that changes nothing
                    nearest = spell_key(name) if is_key(name) else key_above
                    child = node("" if value is None else value, place, depth + 1, nearest)
                here.pairs.append((Node.of(key, place), child))
        elif is_list(data):
            items = enumerate(islice(items_of(data), MAX_NODES + 1))
            here.children = [node(item, f"{path}[{index}]", depth + 1, key_above) for index, item in items]
        elif callable(data) and key_above in FUNCTION_KEYS:
            functions.append(named_without(PARAMETERS[key_above].read(key_above, data), swept))
            return Node.leaf(functions[-1], path)
        else:
            return Node.leaf(data, path)
        return here

    return node(entry, "", 0), functions_among(functions)


def _overlays(value: object, place: str) -> Node:
    """Take a panel's overlays in every form that the argument `overlay` takes, a DataFrame among them."""
    listed = value if isinstance(value, list | tuple) else [value]
    with located(place):
        return Node(place, children=[overlay_node(entry, {}, place) for entry in listed])
