"""Reads how a figure should look: a line's style, an axis's limits, the page's size, titles and the note."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from fdrepro.errors import InputError, choose, quoted
from fdrepro.parsing.numbers import read_finite, split_quantity
from fdrepro.parsing.tree import Node

Limits: TypeAlias = tuple[float | None, float | None]  # None leaves that end to the data

ONE_COLUMN, TWO_COLUMNS = 3.5, 7.16  # an IEEE journal's, in inches
FONT_SIZE = 8.0
LARGEST_DRAWN = 1e100  # it leaves room for an axis's arithmetic
LONGEST_NOTE = 500
STYLE_KEYS = ("colour", "color", "dash", "marker", "legend")
OUTSIDE = ("above", "below", "right")
LEGEND_PLACES = (*OUTSIDE, "inside", "upper left", "upper right", "lower left", "lower right", "none")

# The first seven are Okabe and Ito's, which colour-blind readers can tell apart.
COLOURS = {
    "blue": "#0072B2",
    "orange": "#D55E00",
    "green": "#009E73",
    "black": "#000000",
    "pink": "#CC79A7",
    "amber": "#E69F00",
    "sky": "#56B4E9",
    "red": "#CC0000",
    "purple": "#7B3294",
    "brown": "#8C510A",
    "grey": "#666666",
    "cyan": "#00BFBF",
    "magenta": "#BF00BF",
    "yellow": "#F0E442",
}
_DASHES = ("solid", "dashed", "dotted", "dashdot", "none")
MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "diamond": "D",
    "down": "v",
    "left": "<",
    "right": ">",
    "pentagon": "p",
    "hexagon": "h",
    "cross": "x",
    "plus": "+",
    "star": "*",
    "none": "none",
}

# These are the spellings of MATLAB and matplotlib.
_SHORT_COLOURS = {name[0]: name for name in ("blue", "green", "red", "cyan", "magenta", "yellow")}
_SHORT_COLOURS |= {"k": "black", "gray": "grey"}
_SHORT_DASHES = {"-": "solid", "--": "dashed", ":": "dotted", "-.": "dashdot", "dash-dot": "dashdot"}
_SHORT_MARKERS = {short.lower(): name for name, short in MARKERS.items()}
_PER_INCH = {"": 1, "in": 1, "cm": 2.54, "mm": 25.4, "pt": 72}


@dataclass(frozen=True)
class Style:
    """Holds what the user chose for a line. None leaves the choice to the plot."""

    colour: str | None = None
    dash: str | None = None
    marker: str | None = None
    legend: str | None = None


def read_style(parts: Mapping[str, Node]) -> Style:
    """Read the style keys among the entries of a curve or an overlay."""
    if "colour" in parts and "color" in parts:
        parts["color"].refuse("colour is given twice, as colour and as color")
    readers = {"colour": _read_colour, "color": _read_colour, "dash": _read_dash, "marker": _read_marker}
    read = {key: parts[key].read(key, reader) for key, reader in readers.items() if key in parts}
    legend = parts["legend"].scalar("legend") if "legend" in parts else None
    return Style(read.get("colour", read.get("color")), read.get("dash"), read.get("marker"), legend)


def _read_colour(text: str) -> str:
    if code := re.fullmatch(r"#((?:[0-9A-F]{3}){1,2})", text.upper()):
        return "#" + "".join(digit * (6 // len(code[1])) for digit in code[1])
    if text[:1] in ("", "#"):
        raise InputError('needs a name, or six hexadecimal digits in quotes, as in "#0072B2"')
    return COLOURS[choose(_SHORT_COLOURS.get(text.lower(), text), COLOURS, "colour")]


def _read_dash(text: str) -> str:
    return choose(_SHORT_DASHES.get(text.lower(), text), _DASHES, "dash")


def _read_marker(text: str) -> str:
    return choose(_SHORT_MARKERS.get(text.lower(), text), MARKERS, "marker")


def read_legend_place(text: str) -> str:
    others = {"top": "above", "bottom": "below", "best": "inside"}
    return choose(others.get(text.lower(), re.sub("[-_]", " ", text)), LEGEND_PLACES, "place")


def read_title(text: str) -> str:
    """Return a title, which is empty if the file says false."""
    return "" if text.lower() == "false" else text


def read_note(text: str) -> str | None:
    """Return the note's text, "" for no note, or None for the note that names the model."""
    if len(text) > LONGEST_NOTE:
        raise InputError(f"has {len(text):,} characters, more than the limit of {LONGEST_NOTE}")
    word = text.strip().lower()
    if word in ("true", "yes", "on", "auto"):
        return None
    return "" if word in ("", "false", "no", "off", "none", "null", "~") else text


def read_width(text: str) -> float:
    """Return a page's width in inches."""
    number, unit = split_quantity(text)
    inches = number / _PER_INCH[choose(unit, [name for name in _PER_INCH if name], "unit") if unit else ""]
    if not 1.5 <= inches <= 20:
        raise InputError(f"must be from 1.5 to 20 inches, not {quoted(text)}; a unit may follow, as in 88 mm")
    return inches


def read_font_size(text: str) -> float:
    points, unit = split_quantity(text)
    if unit.lower() not in ("", "pt") or not 4 <= points <= 24:
        raise InputError(f"must be from 4 to 24 points, not {quoted(text)}")
    return points


def read_limits(node: Node, what: str, unit: str, is_log: bool) -> Limits:
    """Read `[low, high]`, of which either may be `auto`."""
    if len(node.children or ()) != 2:
        node.refuse(f"{what}: needs a list of two numbers, as in [0, 5] or [0, auto]")
    low, high = (
        None
        if end.scalar(what).lower() in ("auto", "null", "none", "~")
        else end.read(what, lambda text: read_finite(text, unit))
        for end in node.listed()
    )
    if low is not None and high is not None and low >= high:
        node.refuse(f"{what}: the first limit must be below the second, not {low:g} and {high:g}")
    for end in (low, high):
        if end is not None and not (1 / LARGEST_DRAWN if is_log else -LARGEST_DRAWN) <= end <= LARGEST_DRAWN:
            node.refuse(f"{what}: {'a log' if is_log else 'an'} axis cannot reach {end:g}")
    return low, high
