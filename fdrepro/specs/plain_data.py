"""Writes a specification back as the plain data of a figure file."""

from fdrepro.specs.spec import FigureSpec, Panel
from fdrepro.system.parameters import Value
from fdrepro.system.scenario import DEFAULTS


def figure_data(figure: FigureSpec) -> dict[str, object]:
    """In the form of a figure file's entry, with no default left implicit."""
    swept = [axis.key for axis in figure.axes]
    keys: dict[str, Value] = {**DEFAULTS, **figure.keys}
    return {
        "title": figure.title,
        "source": figure.source_name,
        "scenario": {key: keys[key] for key in figure.source.keys if key not in swept},
        "sweep": {a.key: {"values": a.values, "spacing": "log" if a.log else "linear"} for a in figure.axes},
        "markers": {axis.key: axis.markers for axis in figure.axes},
        "curves": {c.label: {**c.keys, **({"form": c.form} if c.form else {})} for c in figure.curves},
        **({"metrics": figure.metrics} if figure.metrics else {}),
        "panels": [panel_data(panel) for panel in figure.panels],
        "columns": figure.columns,
    }


def panel_data(panel: Panel) -> dict[str, object]:
    data: dict[str, object] = {
        "metric": panel.metric,
        "title": panel.title,
        "curves": list(panel.curves),
        "log": panel.log,
    }
    if panel.level is not None:
        data["level"] = panel.level
    if panel.cuts:
        data["cuts"] = {panel.cut_key: list(panel.cuts)}
    return data
