"""Reads a figure's panels, or chooses them where the file does not."""

from dataclasses import replace
from pathlib import Path

from fdrepro.errors import choose, quoted
from fdrepro.figures.specs.overlays import read_overlays
from fdrepro.figures.specs.sources import Source
from fdrepro.figures.specs.spec import Axis, Curve, Panel, break_even
from fdrepro.figures.specs.style_keys import Limits, read_limits, read_title
from fdrepro.parsing.numbers import read_finite
from fdrepro.parsing.tree import Node
from fdrepro.system.functions import named_as
from fdrepro.system.values import read_values

_KEYS = (
    "metric",
    "title",
    "curves",
    "log",
    "level",
    "cuts",
    "best",
    "xlabel",
    "ylabel",
    "xlim",
    "ylim",
    "overlay",
)
MAX_CUTS = 20
_NARROWEST_PANEL = 2.3  # in inches, unless the file sets `columns`


def default_panels(
    metrics: tuple[str, ...], axes: tuple[Axis, ...], curves: tuple[Curve, ...]
) -> tuple[Panel, ...]:
    """Return a panel for each metric. Two swept keys give maps, or lines if one key is a list of choices."""
    labels = tuple(curve.label for curve in curves)
    discrete = [a for a in axes if (a.has_choices or len(a.values) == 1) and len(axes) == 2]
    cut_key, cuts = (discrete[-1].key, discrete[-1].values) if discrete else ("", ())
    groups = [(label,) for label in labels] if len(axes) == 2 and not cuts else [labels]
    return tuple(
        Panel(metric, group, level=break_even(metric), cut_key=cut_key, cuts=cuts)
        for group in groups
        for metric in metrics
    )


def default_columns(panels: int, width: float | None = None) -> int:
    """Return how many panels stand side by side, on a page of that many inches if its width is set."""
    return min({1: 1, 2: 2, 4: 2}.get(panels, 3), max(1, int(width / _NARROWEST_PANEL)) if width else 3)


def read_panel(
    node: Node, source: Source, axes: tuple[Axis, ...], curves: tuple[Curve, ...], folder: Path | None
) -> Panel:
    """Read one panel. The paths of its overlays start from `folder`."""
    parts = node.mapping("a panel", _spell)
    if "metric" not in parts:
        node.refuse("a panel needs a metric")
    labels = tuple(curve.label for curve in curves)
    if "curves" in parts:
        chosen = tuple(item.scalar("a curve's label") for item in parts["curves"].listed())
        if not chosen or not set(chosen) <= set(labels):
            parts["curves"].refuse(f"curves: {quoted(list(chosen))} are not all among {quoted(list(labels))}")
        labels = tuple(label for label in labels if label in chosen)
    level = parts["level"].read("level", read_finite) if "level" in parts else None
    held = [axis.key for axis in axes] if len(axes) == 2 else []
    cuts = parts["cuts"].mapping("cuts", source.spell_axis) if "cuts" in parts else {}
    if len(cuts) > 1 or not cuts.keys() <= set(held):
        parts["cuts"].refuse("cuts: name one key of a sweep that has two")
    if held and not cuts and len(labels) > 1:
        node.refuse("a map shows one curve; name it under `curves`, or give `cuts`")
    cut_key = next(iter(cuts), "")
    values = read_values(cuts[cut_key], cut_key, source.row(cut_key))[0] if cuts else ()
    values = named_as(values, (value for axis in axes for value in axis.values))
    if len(values) > MAX_CUTS:
        parts["cuts"].refuse(f"cuts: more than the limit of {MAX_CUTS}")
    panel = Panel(
        metric=parts["metric"].choice(source.metrics, "metric"),
        curves=labels,
        title=parts["title"].read("title", read_title) if "title" in parts else None,
        log=_is_true(parts, "log"),
        level=level,
        cut_key=cut_key,
        cuts=values,
        marks_best=_is_true(parts, "best"),
        xlabel=parts["xlabel"].scalar("xlabel") if "xlabel" in parts else None,
        ylabel=parts["ylabel"].scalar("ylabel") if "ylabel" in parts else None,
    )
    x, *y = panel.shown_axes(axes)
    if panel.marks_best and not y:
        parts["best"].refuse("best: only a map can mark its largest value")

    def limits(key: str, axis: Axis | None) -> Limits | None:
        if key not in parts:
            return None
        if axis and axis.has_choices:
            parts[key].refuse(f"{key}: {axis.key} takes choices, so its axis has no limits")
        unit, is_log = (source.row(axis.key).unit, axis.log) if axis else ("", panel.log)
        return read_limits(parts[key], key, unit, is_log)

    overlays = read_overlays(parts["overlay"], panel, axes, folder) if "overlay" in parts else ()
    return replace(panel, xlim=limits("xlim", x), ylim=limits("ylim", y[0] if y else None), overlays=overlays)


def _spell(name: str) -> str:
    return "overlay" if name.lower() == "overlays" else choose(name, _KEYS, "panel key")


def _is_true(parts: dict[str, Node], key: str) -> bool:
    return key in parts and parts[key].choice(("true", "false", "yes", "no"), f"{key}:") in ("true", "yes")
