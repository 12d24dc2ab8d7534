"""Changes a figure's specification: by the keys of `--set` or `fdrepro.figure`, and for a power rule."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from fdrepro.errors import InputError, quoted, warn
from fdrepro.figures.specs.sources import SOURCES
from fdrepro.figures.specs.spec import Axis, Curve, FigureSpec, Panel
from fdrepro.figures.specs.wording import setting_text
from fdrepro.system.arguments import named_without
from fdrepro.system.conditions import OWN_RULE
from fdrepro.system.functions import OwnFunction, told_apart
from fdrepro.system.parameters import Value
from fdrepro.system.scenario import PARAMETERS, read_keys, spell_key, spell_keys
from fdrepro.system.values import ordered, read_values

_REPLACED_BY_A_RULE = ["power_control", *(key for key, row in PARAMETERS.items() if OWN_RULE in row.unless)]


def spell_changes(pairs: Iterable[tuple[str, object]], spec: FigureSpec | None = None) -> dict[str, object]:
    """Spell each key: a scenario's, one that only some source sweeps, or an argument that `spec` sweeps."""

    def spell(name: str) -> str:
        if spec and any(axis.key == name for axis in spec.axes):
            return name
        is_of_a_source = any(name.strip().casefold() in source.axes for source in SOURCES.values())
        return name.strip().casefold() if is_of_a_source else spell_key(name, spec.functions if spec else ())

    return spell_keys(pairs, spell)


def with_keys(spec: FigureSpec, written: Mapping[str, object]) -> FigureSpec:
    """Return the figure with other values. A swept key takes a new range, and no key may be overridden."""
    ranges = {axis.key: written[axis.key] for axis in spec.axes if axis.key in written}
    for key in written.keys() - ranges.keys() - PARAMETERS.keys():
        swept = " and ".join(axis.key for axis in spec.axes)
        raise InputError(f"{key} cannot be set: it is no scenario key, and figure {spec.name} sweeps {swept}")
    for key, value in written.items():
        if key not in ranges and isinstance(value, list | tuple) and len(value) > 1:
            raise InputError(
                f"{key}: figure {spec.name} takes one value of it; to compare several, use `sweep`"
            )
    keys = read_keys(pair for pair in written.items() if pair[0] not in ranges)
    keys = {key: named_without(value, (axis.key for axis in spec.axes)) for key, value in keys.items()}
    if isinstance(rule := keys.get("power_control"), OwnFunction):
        return under_own_rule(with_keys(spec, {k: v for k, v in written.items() if k != rule.key}), rule)
    for key, value in keys.items():
        setters = [curve.label for curve in spec.curves if key in curve.keys]
        if setters:
            raise InputError(f"{key} cannot be set: figure {spec.name} sets it in the curve {setters[0]!r}")
        if key not in spec.source.keys and (key, value) != ("model", "paper"):
            raise InputError(f"{key} cannot be set: figure {spec.name} does not depend on it")
    new = {axis.key: _over_range(spec, axis, ranges[axis.key]) for axis in spec.axes if axis.key in ranges}
    panels = tuple(
        _without_limits(_cut_within(panel, spec.axes, new), spec.axes, new) for panel in spec.panels
    )
    axes = tuple(also_at_cuts(new[axis.key], panels) if axis.key in new else axis for axis in spec.axes)
    changed = replace(
        spec, keys={**spec.keys, **keys}, axes=axes, panels=panels, as_written=spec.as_written or spec
    )
    changed.check_size()
    return changed


def under_own_rule(spec: FigureSpec, rule: OwnFunction) -> FigureSpec:
    """Return the figure with a user's power rule, and without the labels which that would make untrue.

    Curves that choose a power control are named afresh by their other keys, and those that are then equal
    become one.
    """
    if not spec.is_from_theorems:
        raise InputError(
            f"{rule.subject}: figure {spec.name} shows a result of the paper's own power control"
        )
    spec = replace(spec, keys={**spec.keys, "power_control": rule}, as_written=spec.as_written or spec)
    replaced = [key for key in _REPLACED_BY_A_RULE if any(key in curve.keys for curve in spec.curves)]
    if not replaced:
        return spec
    renamed = {curve.label: _curve_of_own_rule(curve, str(rule)) for curve in spec.curves}
    curves = {curve.label: curve for curve in renamed.values()}

    def with_new_curves(panel: Panel) -> Panel:
        labels = {renamed[label].label for label in panel.curves}
        # The title of a panel that shows only some of the curves may name them.
        title = panel.title if len(panel.curves) == len(spec.curves) else Panel(panel.metric, ()).title
        overlays = tuple(replace(overlay, match=None) for overlay in panel.overlays)
        return replace(panel, curves=tuple(c for c in curves if c in labels), title=title, overlays=overlays)

    had_matches = any(overlay.match for panel in spec.panels for overlay in panel.overlays)
    lost_matches = ", and matches no overlay" if had_matches else ""
    warn(
        f"{rule.subject} replaces {', '.join(replaced)}, so in place of {', '.join(map(quoted, renamed))} "
        f"figure {spec.name} shows {', '.join(map(quoted, curves))}{lost_matches}; to compare your rule "
        "with those curves, `sweep` power_control over all of them"
    )
    panels = dict.fromkeys(map(with_new_curves, spec.panels))
    return replace(spec, curves=tuple(curves.values()), panels=tuple(panels))


def _curve_of_own_rule(curve: Curve, name: str) -> Curve:
    keys = {
        key: curve.keys[key] for key in PARAMETERS if key in curve.keys and key not in _REPLACED_BY_A_RULE
    }
    label = ", ".join([name, *(f"{key} = {value}" for key, value in keys.items())])
    legend = ", ".join([name, *(setting_text(PARAMETERS[key], value) for key, value in keys.items())])
    return Curve(label, keys, curve.form, replace(curve.style, legend=legend))


def with_functions_told_apart(spec: FigureSpec) -> FigureSpec:
    """Return the figure with a name of its own for each function that its scenario and its curves hold."""
    fixed = [spec.keys, *(curve.keys for curve in spec.curves)]
    renamed = iter(told_apart(value for keys in fixed for value in keys.values()))
    keys, *by_curve = ({key: next(renamed) for key in keys} for keys in fixed)
    curves = (replace(curve, keys=own) for curve, own in zip(spec.curves, by_curve, strict=True))
    return replace(spec, keys=keys, curves=tuple(curves))


def evenly_picked(values: tuple[Value, ...], count: int) -> tuple[Value, ...]:
    return ordered(values[round(index * (len(values) - 1) / (count - 1))] for index in range(count))


def also_at_cuts(axis: Axis, panels: Iterable[Panel]) -> Axis:
    """Add the values at which the panels cut this axis."""
    cuts = [cut for panel in panels if panel.cut_key == axis.key for cut in panel.cuts]
    return replace(axis, values=ordered((*axis.values, *cuts)), markers=ordered((*axis.markers, *cuts)))


def _cut_within(panel: Panel, old: Iterable[Axis], new: Mapping[str, Axis]) -> Panel:
    """Spread the cuts over their key's new range if one lies outside it, which would widen that range."""
    axis = new.get(panel.cut_key)
    if axis is None:
        return panel
    matched = [overlay.match.cut for overlay in panel.overlays if overlay.match]
    if axis.has_choices and any(set(panel.cuts) == set(other.values) for other in old):
        return replace(panel, cuts=ordered((*axis.values, *matched)))  # it goes on showing every choice
    merged = ordered((*axis.values, *panel.cuts))
    if (merged[0], merged[-1]) == (axis.values[0], axis.values[-1]):
        return panel
    return replace(panel, cuts=ordered((*evenly_picked(axis.values, max(2, len(panel.cuts))), *matched)))


def _without_limits(panel: Panel, axes: tuple[Axis, ...], keys: Mapping[str, object]) -> Panel:
    """Drop the limits along the keys that have a new range, since they could hide it."""
    x, *y = (axis.key in keys for axis in panel.shown_axes(axes))
    return replace(panel, xlim=None if x else panel.xlim, ylim=None if any(y) else panel.ylim)


def _over_range(spec: FigureSpec, axis: Axis, written: object) -> Axis:
    """Sweep other values, with about as many markers as before."""
    # Here a list may have a space after only some commas.
    if isinstance(written, str) and not callable(written) and ":" not in written:
        written = written.replace(", ", ",")
    values, log = read_values(written, axis.key, spec.source.row(axis.key))
    values = tuple(told_apart(named_without(value, (other.key for other in spec.axes)) for value in values))
    if len(values) < 2:
        raise InputError(
            f"{axis.key} cannot be set to one value: figure {spec.name} sweeps it; "
            "give a list or a range, as in START:STEP:STOP"
        )
    markers = values if axis.markers == axis.values else evenly_picked(values, max(2, len(axis.markers)))
    return replace(axis, values=values, markers=markers, log=log)
