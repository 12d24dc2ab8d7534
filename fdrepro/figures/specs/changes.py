"""Applies the keys of `--set`, or of `fdrepro.figure`, to a figure's specification."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from fdrepro.errors import InputError
from fdrepro.figures.specs.axes import also_at_cuts, evenly_picked, ordered, read_values
from fdrepro.figures.specs.spec import Axis, FigureSpec, Panel
from fdrepro.parsing.tree import Node
from fdrepro.system.scenario import read_keys


def with_keys(spec: FigureSpec, written: Mapping[str, object]) -> FigureSpec:
    """Return the figure with other values. A swept key takes a new range, and no key may be overridden."""
    ranges = {axis.key: written[axis.key] for axis in spec.axes if axis.key in written}
    keys = read_keys(pair for pair in written.items() if pair[0] not in ranges)
    for key, value in keys.items():
        setters = [curve.label for curve in spec.curves if key in curve.keys]
        if setters:
            raise InputError(f"{key} cannot be set: figure {spec.name} sets it in the curve {setters[0]!r}")
        if key not in spec.source.keys and (key, value) != ("model", "paper"):
            raise InputError(f"{key} cannot be set: figure {spec.name} does not depend on it")
    new = {axis.key: _over_range(spec, axis, ranges[axis.key]) for axis in spec.axes if axis.key in ranges}
    panels = tuple(_without_limits(_cut_within(panel, new), spec.axes, new) for panel in spec.panels)
    axes = tuple(also_at_cuts(new[axis.key], panels) if axis.key in new else axis for axis in spec.axes)
    changed = replace(spec, keys={**spec.keys, **keys}, axes=axes, panels=panels)
    changed.check_size()
    return changed


def _cut_within(panel: Panel, new: Mapping[str, Axis]) -> Panel:
    """Spread the cuts over their key's new range if one lies outside it, which would widen that range."""
    axis = new.get(panel.cut_key)
    if axis is None:
        return panel
    merged = ordered((*axis.values, *panel.cuts))
    if (merged[0], merged[-1]) == (axis.values[0], axis.values[-1]):
        return panel
    matched = (overlay.match.cut for overlay in panel.overlays if overlay.match)
    return replace(panel, cuts=ordered((*evenly_picked(axis.values, max(2, len(panel.cuts))), *matched)))


def _without_limits(panel: Panel, axes: tuple[Axis, ...], keys: Mapping[str, object]) -> Panel:
    """Drop the limits along the keys that have a new range, since they could hide it."""
    x, *y = (axis.key in keys for axis in panel.shown_axes(axes))
    return replace(panel, xlim=None if x else panel.xlim, ylim=None if any(y) else panel.ylim)


def _over_range(spec: FigureSpec, axis: Axis, written: object) -> Axis:
    """Sweep other values, with about as many markers as before."""
    if isinstance(written, str):
        # On the command line, 3,5 is two values.
        written = written if re.search("[:\\[]", written) else written.split(",")
    elif (
        isinstance(written, Iterable)
        and not isinstance(written, dict)
        and getattr(written, "ndim", None) != 0
    ):
        written = list(written)
    values, log = read_values(Node.of(written, ""), axis.key, spec.source.axes[axis.key])
    if len(values) < 2:
        raise InputError(
            f"{axis.key} cannot be set to one value: figure {spec.name} sweeps it; "
            "give a list or a range, as in START:STEP:STOP"
        )
    markers = values if axis.markers == axis.values else evenly_picked(values, max(2, len(axis.markers)))
    return Axis(axis.key, values, markers, log)
