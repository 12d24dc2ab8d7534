"""Warns of an overlay's points that cannot belong to their panel, however they were read."""

import math
from collections.abc import Sequence

from fdrepro.errors import option, warn
from fdrepro.figures.specs.sources import SOURCES
from fdrepro.figures.specs.spec import Axis, Overlay
from fdrepro.system.arguments import row_of
from fdrepro.system.metrics import METRICS
from fdrepro.system.parameters import Parameter

_ROWS = {key: row for source in SOURCES.values() for key, row in source.axes.items()}
_ROUNDING = 1e-9
_DIGITISING = 0.01  # a digitised whole number may be off by this share of its axis


def _row_of(axis: Axis) -> Parameter:
    return row_of(axis.key, {} if axis.is_argument else _ROWS)


def allows(axis: Axis, value: float) -> bool:
    """Say whether the key along an axis can have this value."""
    row = _row_of(axis)
    least, most = row.allowed
    if math.isinf(value):
        return bool(row.plus_infinity if value > 0 else row.minus_infinity)
    if (row.excludes_least and value == least) or (row.excludes_most and value == most):
        return False
    slack = _ROUNDING
    if row.whole:
        ends = [float(end) for end in (*axis.values[:1], *axis.values[-2:]) if math.isfinite(float(end))]
        slack += _DIGITISING * (max(ends, default=0) - min(ends, default=0))
        return abs(value - round(value)) <= slack and least <= round(value) <= most
    return least - slack <= value <= most + slack


def _largest(metric: str) -> float:
    """Return the most that a metric can be. None is ever negative."""
    if metric == "cdf":
        return 1
    row = METRICS[metric]
    return len(row.links) if row.statistic == "coverage" and not row.is_gain else math.inf


def warn_if_misplaced(overlay: Overlay, metric: str, axes: Sequence[Axis]) -> None:
    """Warn once of all faults. `axes` has the key along x and, in a map, the key along y."""
    name = f"'{overlay.label}' in {overlay.file or 'an overlay'}"
    faults = []
    low, high = float(axes[0].values[0]), float(axes[0].values[-1])
    if max(overlay.x) < low or min(overlay.x) > high:
        span = f"x runs from {min(overlay.x):g} to {max(overlay.x):g} in {overlay.file or 'an overlay'}"
        faults.append(f"{span}, all outside the {low:g} to {high:g} of {axes[0].key}, for '{overlay.label}'")
    for letter, axis, values in zip("xy", axes, (overlay.x, overlay.y), strict=False):
        row = _row_of(axis)
        rule = f"a whole number from {row.range}" if row.whole else row.range
        wrong = [value for value in values if not allows(axis, value)]
        faults += [f"{name} has {letter} = {value:g}, but {axis.key} must be {rule}" for value in wrong[:1]]
    if len(axes) == 1:
        most = _largest(metric)
        rule = "is never negative" if math.isinf(most) else f"lies from 0 to {most:g}"
        wrong = [y for y in overlay.y if not -_ROUNDING <= y <= most + _ROUNDING]
        faults += [f"{name} has y = {y:g}, but {metric} {rule}" for y in wrong[:1]]
    if faults:
        advice = f"check its rows and its units, and choose its columns with {option('columns')}"
        warn("; ".join([*faults, advice]))
