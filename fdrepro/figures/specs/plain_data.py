"""Writes a specification back as the plain data of a figure file."""

from dataclasses import asdict

from fdrepro.figures.specs.spec import Curve, FigureSpec, Overlay, Panel
from fdrepro.figures.specs.style_keys import FONT_SIZE, Limits
from fdrepro.system.parameters import Value
from fdrepro.system.scenario import DEFAULTS


def figure_data(figure: FigureSpec) -> dict[str, object]:
    """Return a figure file's entry, with every scenario key written out."""
    swept = [axis.key for axis in figure.axes]
    keys: dict[str, Value] = {**DEFAULTS, **figure.keys}
    return _given(
        title=figure.title,
        source=figure.source_name,
        scenario={key: keys[key] for key in figure.source.keys if key not in swept},
        sweep={a.key: {"values": a.values, "spacing": "log" if a.log else "linear"} for a in figure.axes},
        markers={axis.key: axis.markers for axis in figure.axes},
        curves={curve.label: _curve_data(curve) for curve in figure.curves},
        metrics=figure.metrics or None,
        panels=[panel_data(panel) for panel in figure.panels],
        columns=figure.columns,
        width=figure.width,
        font_size=None if figure.font_size == FONT_SIZE else figure.font_size,
        legend=None if figure.legend == "above" else figure.legend,
        note=_text_data(figure.note),
    )


def panel_data(panel: Panel) -> dict[str, object]:
    return _given(
        metric=panel.metric,
        title=_text_data(panel.title),
        curves=list(panel.curves),
        log=panel.log,
        level=panel.level,
        cuts={panel.cut_key: list(panel.cuts)} if panel.cuts else None,
        best=panel.marks_best or None,
        xlabel=panel.xlabel,
        ylabel=panel.ylabel,
        xlim=_limits_data(panel.xlim),
        ylim=_limits_data(panel.ylim),
        overlay=[_overlay_data(overlay) for overlay in panel.overlays] or None,
    )


def _curve_data(curve: Curve) -> dict[str, object]:
    return _given(**curve.keys, form=curve.form or None, **asdict(curve.style))


def _overlay_data(overlay: Overlay) -> dict[str, object]:
    match = overlay.match.name if overlay.match else None
    points = {"x": list(overlay.x), "y": list(overlay.y), "error": list(overlay.error) or None}
    return _given(label=overlay.label, match=match, **asdict(overlay.style), **points)


def _text_data(text: str | None) -> str | bool | None:
    """Write a removed text as false, since "" stood for the automatic title in releases 1.0.0 and 1.1.0."""
    return False if text == "" else text


def _limits_data(limits: Limits | None) -> list[float | str] | None:
    return limits and ["auto" if end is None else end for end in limits]


def _given(**entries: object) -> dict[str, object]:
    return {key: value for key, value in entries.items() if value is not None}
