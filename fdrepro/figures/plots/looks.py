"""Chooses the colour, dashes and marker of each line, so that none relies on colour alone."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from fdrepro.figures.plots.description import Look
from fdrepro.figures.specs.spec import FigureSpec, Overlay, Panel, Series
from fdrepro.figures.specs.style_keys import COLOURS, MARKERS, Style

GREY = "#595959"
MODEL_DASHES = {"paper": (), "consistent": (5, 1.6), "network": None}  # in a comparison

# The three lengths differ, so combinations do not repeat soon.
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
_NAMED_DASHES = dict(zip(("solid", "dashed", "dotted", "dashdot"), _DASHES, strict=False))
_OVERLAY_MARKERS = ("cross", "plus", "star", "diamond", "down")


def looks_of(figure: FigureSpec, panels: Sequence[Panel], own_colours: bool) -> dict[Series, Look]:
    """Give each line its own dashes.

    Curves that differ only in duplex mode or form share a colour and a marker, unless `own_colours` is set.
    """
    lines = list(dict.fromkeys(series for panel in panels for series in panel.series(figure.axes)))
    curves = {curve.label: curve for curve in figure.curves}
    families = [({**curves[s.curve].keys, "duplex": ""}, s.cut_key, s.cut) for s in lines]
    firsts = [families.index(family) for family in families]
    distinct = list(dict.fromkeys(firsts))
    dash_order = sorted(range(len(lines)), key=lambda index: firsts[:index].count(firsts[index]))
    looks = {}
    for index, series in enumerate(lines):
        rank, curve = dash_order.index(index), curves[series.curve]
        number = rank if own_colours else distinct.index(firsts[index]) if len(distinct) > 1 else index
        look = Look(
            _COLOURS[number % len(_COLOURS)],
            _DASHES[rank % len(_DASHES)],
            _MARKERS[number % len(_MARKERS)],
            curve.keys.get("duplex") != "half",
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
    dashes = () if style.marker == "none" else None
    return _styled(
        Look(colour, dashes, "none" if style.dash in _NAMED_DASHES else marker, False, size=4.4), style
    )


def _styled(look: Look, style: Style) -> Look:
    dashes = _NAMED_DASHES.get(style.dash) if style.dash else look.dashes
    return replace(
        look, colour=style.colour or look.colour, dashes=dashes, marker=style.marker or look.marker
    )
