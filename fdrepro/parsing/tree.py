"""Reads YAML as a tree of text with line numbers.

PyYAML only parses here. Its own typing reads 0350 as octal and -10:5:30 as base 60, keeps the last of
two equal keys, and expands aliases without limit.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn, TypeVar

import yaml

from fdrepro.errors import InputError, as_text, choose, located, quoted
from fdrepro.parsing.files import read_text
from fdrepro.parsing.numbers import plain_value
from fdrepro.parsing.ranges import refuse_decimal_commas

Read = TypeVar("Read")

MAX_DEPTH = 20
MAX_NODES = 200_000
TOO_DEEP = f"it is nested too deeply; the limit of nesting is {MAX_DEPTH} levels"

_PLAIN_TAGS = {None, "!", *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "map", "seq"))}


@dataclass
class Node:
    """Holds one of `text`, a list of `children` or a mapping of `pairs`, and the place where it stands."""

    place: str
    text: str | None = None
    children: list["Node"] | None = None
    pairs: list[tuple["Node", "Node"]] | None = None
    merged: list["Node"] = field(default_factory=list)
    size: int = 1
    height: int = 1
    given: object = None  # the number, function or Scenario that Python gave, of which `text` cannot say all

    @classmethod
    def leaf(cls, value: object, place: str) -> "Node":
        """Return the node of one value from Python."""
        if callable(value):
            return cls(place, text="a function", given=value)
        with located(place):
            plain = plain_value(value)
            return cls(place, text=as_text(plain), given=None if isinstance(plain, str) else value)

    @classmethod
    def of(cls, data: object, place: str) -> "Node":
        """Return the tree of plain Python data."""
        with located(place):
            refuse_deep_nesting(data)
        return cls._of(data, place)

    @classmethod
    def _of(cls, data: object, place: str) -> "Node":
        if isinstance(data, dict):
            return cls(place, pairs=[(cls._of(k, place), cls._of(v, place)) for k, v in data.items()])
        if isinstance(data, list | tuple):
            return cls(place, children=[cls._of(item, place) for item in data])
        return cls.leaf(data, place)

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{self.place}: {cause}" if self.place else cause)

    def scalar(self, what: str) -> str:
        if self.text is None:
            self.refuse(f"{what} must be a single value, not a list or a mapping")
        if callable(self.given):
            self.refuse(f"{what} cannot be a function")
        if re.search("[\ud800-\udfff]", self.text):
            self.refuse(f"{what} holds a character that no text file can: {self.text!a}")
        return self.text

    def value(self, what: str) -> object:
        """Return a single value as Python gave it, or else its text."""
        return self.scalar(what) if self.given is None else self.given

    def read(self, what: str, reader: Callable[[str], Read]) -> Read:
        """Read a single value with `reader`, whose refusal gets this place and `what`."""
        written = self.scalar(what)
        with located(self.place), located(what):
            return reader(written)

    def choice(self, choices: Iterable[str], what: str) -> str:
        written = self.scalar(what)
        with located(self.place):
            return choose(written, choices, what)

    def listed(self) -> list["Node"]:
        """Return the items of a list. Anything else counts as a list of one."""
        return [self] if self.children is None else self.children

    def mapping(self, what: str, spell: Callable[[str], str] = str) -> dict[str, "Node"]:
        """Return the entries by key as `spell` gives it. Own keys win, then those of earlier merges."""
        if self.text in ("", "~", "null"):
            return {}
        if self.pairs is None:
            self.refuse(f"{what} must be a mapping of key: value")
        entries: dict[str, Node] = {}
        for key, value in self.pairs:
            written = key.scalar("a key")
            if value.text == "" and re.fullmatch(r"\w+[:=]\S+", written):
                key.refuse(f"{quoted(written)} needs a colon and a space between key and value")
            with located(key.place):
                name = spell(written)
            if name in entries:
                key.refuse(f"{name} is given twice (first at {entries[name].place})")
            entries[name] = value
        for source in self.merged:
            inherited = source.mapping("what << merges", spell)
            entries |= {name: value for name, value in inherited.items() if name not in entries}
        return entries


def refuse_deep_nesting(data: object, depth: int = 1) -> None:
    """Refuse lists and mappings that lie inside each other more deeply than a figure file's may."""
    if isinstance(data, dict | list | tuple):
        if depth > MAX_DEPTH:
            raise InputError(TOO_DEEP)
        for item in data.values() if isinstance(data, dict) else data:
            refuse_deep_nesting(item, depth + 1)


def read_yaml(path: Path) -> Node:
    # A no-break space, pasted from a web page, would become part of a key.
    text = read_text(path).replace("\u00a0", " ")
    try:
        return _Composer(path, text).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        hint = " (indent with spaces, not tabs)" if r"'\t'" in str(error.problem) else ""
        raise InputError(f"{path}, line {line}: not valid YAML: {error.problem}{hint}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{path}, line {line}: not valid YAML: it holds a control character") from None


def _events(path: Path, text: str) -> Iterator[yaml.Event]:
    parser = yaml.BaseLoader(text)
    try:
        while parser.check_event():
            yield parser.get_event()  # type: ignore[no-untyped-call]
    except (ValueError, OverflowError):  # PyYAML passes what it has scanned to chr and int unchecked
        cause = "a \\U escape that names no character, or a number that is too large"
        raise InputError(f"{path}, line {parser.line + 1}: not valid YAML: it holds {cause}") from None


class _Composer:
    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        self.text = text
        self.events: Iterator[yaml.Event] = _events(path, text)
        self.anchors: dict[str | None, Node] = {}

    def document(self) -> Node:
        roots = [
            self.node(next(self.events), 1)
            for event in self.events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
        roots = [root for root in roots if root.text != ""]
        if not roots:
            raise InputError(f"{self.path}, line 1: the file is empty")
        if len(roots) > 1:
            roots[1].refuse("a second YAML document starts here; a file holds one")
        return roots[0]

    def node(self, event: yaml.Event, depth: int) -> Node:
        assert isinstance(event, yaml.NodeEvent) and event.start_mark
        node = Node(f"{self.path}, line {event.start_mark.line + 1}")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                node.refuse(f"the alias *{event.anchor} has no finished anchor before it")
            return self.anchors[event.anchor]
        if (tag := getattr(event, "tag", None)) not in _PLAIN_TAGS:
            node.refuse(f"the tag {quoted(tag)} is not allowed; a figure file holds plain data")
        if isinstance(event, yaml.ScalarEvent):
            node.text = event.value
        else:
            self.fill(node, event, depth)
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def fill(self, node: Node, start: yaml.Event, depth: int) -> None:
        if depth > MAX_DEPTH:
            node.refuse(TOO_DEEP)
        items = []
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            items.append(self.node(event, depth + 1))
            node.size += items[-1].size
            node.height = max(node.height, items[-1].height + 1)
            if node.size > MAX_NODES:
                node.refuse(f"with aliases expanded, this holds more than the limit of {MAX_NODES:,} values")
            if node.height > MAX_DEPTH + 1:
                node.refuse(TOO_DEEP)
        if isinstance(start, yaml.MappingStartEvent):
            _pair_up(node, items)
            return
        node.children = items
        if getattr(start, "flow_style", False) and node.height == 2:
            assert start.start_mark and event.end_mark
            written = self.text[start.start_mark.index : event.end_mark.index]
            with located(node.place):
                refuse_decimal_commas(re.sub(r"#.*|\"[^\"]*\"|'[^']*'", "", written))


def _pair_up(node: Node, items: list[Node]) -> None:
    node.pairs = []
    for key, value in zip(items[::2], items[1::2], strict=True):
        if key.text == "<<":
            node.merged += value.listed()
        elif value.text == "" and node.pairs and re.match(r"[0-9]", key.text or ""):
            # In {a: 0,5} the comma ends the value and 5 becomes a key.
            name, whole = node.pairs[-1]
            if re.search(r"[0-9]$", whole.text or ""):
                cause = f"the comma in {whole.text},{key.text} is ambiguous"
                key.refuse(f"{name.text}: {cause}; use a decimal point, or [ ] for a list")
            node.pairs.append((key, value))
        else:
            node.pairs.append((key, value))
