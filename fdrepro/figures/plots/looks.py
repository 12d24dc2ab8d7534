"""Chooses the colour, dashes and marker of each line, so that lines can be told apart without colour."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from fdrepro.figures.plots.description import Look
from fdrepro.figures.plots.style import scaled
from fdrepro.figures.specs.spec import FigureSpec, Overlay, Panel, Series
from fdrepro.figures.specs.style_keys import COLOURS, MARKERS, Style

GREY = "#595959"
REFERENCE_LINE = Look("#737373", width=0.6)
ERROR_BAR_WIDTH, ERROR_CAP_RADIUS = 0.7, 2.0  # in points
# A comparison tells the models apart by their dashes. The network has markers and no line.
MODEL_DASHES = {"paper": (), "consistent": (5, 1.6), "network": None}

# There are 7 colours, 8 dashes and 9 markers, so many lines pass before a combination repeats.
_COLOURS = tuple(COLOURS.values())[:7]
_DASHES = (
    (),
    (5, 1.6),
    (1.2, 1.3),
    (6, 1.4, 1.2, 1.4),
    (2.6, 2.6),
    (5, 1.2, 1, 1.2, 1, 1.2),
    (10, 2),
    (1, 3),
)
_MARKERS = tuple(MARKERS)[:9]
_NAMED_DASHES = {
    "solid": _DASHES[0],
    "dashed": _DASHES[1],
    "dotted": _DASHES[2],
    "dashdot": _DASHES[3],
    "none": None,
}
_OVERLAY_MARKERS = ("cross", "plus", "star", "diamond", "down")


def looks_of(figure: FigureSpec, panels: Sequence[Panel], own_colours: bool) -> dict[Series, Look]:
    """Give each line its own dashes.

    Lines that differ only in duplex mode or form are a family. A family shares a colour and a marker, unless
    `own_colours` is set or there is only one family.
    """
    lines = list(dict.fromkeys(series for panel in panels for series in panel.series(figure.axes)))
    curves = {curve.label: curve for curve in figure.curves}
    families = [({**curves[s.curve].keys, "duplex": ""}, s.cut_key, s.cut) for s in lines]
    # A family is known by the index of its first line. Those first lines get the plainest dashes.
    firsts = [families.index(family) for family in families]
    distinct = list(dict.fromkeys(firsts))
    dash_order = sorted(range(len(lines)), key=lambda index: firsts[:index].count(firsts[index]))
    looks = {}
    for index, series in enumerate(lines):
        rank, curve = dash_order.index(index), curves[series.curve]
        number = rank if own_colours or len(distinct) == 1 else distinct.index(firsts[index])
        look = Look(
            _COLOURS[number % len(_COLOURS)],
            _DASHES[rank % len(_DASHES)],
            _MARKERS[number % len(_MARKERS)],
            is_filled=curve.keys.get("duplex") != "half",
        )
        looks[series] = _styled(look, curve.style)
    return looks


def overlay_look(overlay: Overlay, panels: Sequence[Panel], looks: Mapping[Series, Look]) -> Look:
    """Give an overlay open markers and no line, in the colour of the curve that it matches or a new one."""
    labels = list(dict.fromkeys(other.label for panel in panels for other in panel.overlays))
    number, used = labels.index(overlay.label), {look.colour for look in looks.values()}
    free = [colour for colour in (COLOURS["black"], *COLOURS.values()) if colour not in used] or [GREY]
    free = list(dict.fromkeys(free))
    colour = looks[overlay.match].colour if overlay.match else free[number % len(free)]
    style, marker = overlay.style, _OVERLAY_MARKERS[number % len(_OVERLAY_MARKERS)]
    # An overlay whose style removes its markers gets a line, and one that asks for a line loses its markers.
    dashes = () if style.marker == "none" else None
    if style.dash not in (None, "none"):
        marker = "none"
    return _styled(Look(colour, dashes, marker, is_filled=False, size=4.4), style)


def _styled(look: Look, style: Style) -> Look:
    dashes = _NAMED_DASHES[style.dash] if style.dash else look.dashes
    return replace(
        look, colour=style.colour or look.colour, dashes=dashes, marker=style.marker or look.marker
    )


def line_keywords(look: Look) -> dict[str, Any]:
    """Return the keywords that give a matplotlib line this look."""
    return {
        "color": look.colour,
        "linestyle": "none" if look.dashes is None else (0, look.dashes) if look.dashes else "-",
        "linewidth": scaled(look.width),
        "marker": MARKERS[look.marker],
        "markersize": scaled(look.size),
        "markerfacecolor": look.colour if look.is_filled else "white",
    }
