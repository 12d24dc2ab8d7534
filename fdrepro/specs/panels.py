"""Reads a figure's panels, or chooses them where the file does not."""

from fdrepro.errors import choose, quoted
from fdrepro.reading.numbers import read_finite
from fdrepro.reading.tree import Node
from fdrepro.specs.axes import read_values
from fdrepro.specs.sources import Source
from fdrepro.specs.spec import Axis, Curve, Panel

_KEYS = ("metric", "title", "curves", "log", "level", "cuts")
MAX_CUTS = 20


def default_panels(
    metrics: tuple[str, ...], axes: tuple[Axis, ...], curves: tuple[Curve, ...]
) -> tuple[Panel, ...]:
    """A panel a metric. Two swept keys give a map a curve, or lines where one key has no continuum."""
    labels = tuple(curve.label for curve in curves)
    discrete = [a for a in axes if (a.has_choices or len(a.values) == 1) and len(axes) == 2]
    cut_key, cuts = (discrete[-1].key, discrete[-1].values) if discrete else ("", ())
    groups = [(label,) for label in labels] if len(axes) == 2 and not cuts else [labels]
    return tuple(
        Panel(metric, group, level=1.0 if metric.endswith("gain") else None, cut_key=cut_key, cuts=cuts)
        for group in groups
        for metric in metrics
    )


def read_panel(node: Node, source: Source, axes: tuple[Axis, ...], curves: tuple[Curve, ...]) -> Panel:
    parts = node.mapping("a panel", lambda name: choose(name, _KEYS, "panel key"))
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
    values = read_values(cuts[cut_key], cut_key, source.axes[cut_key])[0] if cuts else ()
    if len(values) > MAX_CUTS:
        parts["cuts"].refuse(f"cuts: more than the limit of {MAX_CUTS}")
    return Panel(
        metric=parts["metric"].choice(source.metrics, "metric"),
        curves=labels,
        title=parts["title"].scalar("title") if "title" in parts else "",
        log="log" in parts and parts["log"].choice(("true", "false", "yes", "no"), "log:") in ("true", "yes"),
        level=level,
        cut_key=cut_key,
        cuts=values,
    )
