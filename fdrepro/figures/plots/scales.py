"""Decides where values sit on a plot's axes, and how the axes are marked."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from fdrepro.arrays import Array
from fdrepro.figures.plots.description import Scale
from fdrepro.figures.specs.spec import Axis
from fdrepro.figures.specs.style_keys import Limits
from fdrepro.figures.specs.wording import value_text
from fdrepro.system.parameters import Parameter, Value

_LETTERS_ACROSS = 45  # about this many fit under a panel
SLANT = 30  # in degrees, of names that do not fit


def positions(axis: Axis, values: Sequence[Value]) -> Array:
    """Return where values are drawn. Choices are evenly spaced, and an infinity stands beside the rest."""
    if axis.has_choices:
        return np.array([axis.values.index(value) for value in values], float)
    finite = _finite(axis) or [0]
    gap = (finite[-1] - finite[0]) / 4 or 10
    return np.array([min(max(float(value), finite[0] - gap), finite[-1] + gap) for value in values])


def _finite(axis: Axis) -> list[float]:
    return [value for value in axis.values if not isinstance(value, str) and math.isfinite(value)]


def swept_scale(axis: Axis, parameter: Parameter) -> Scale:
    """Describe the axis of a swept key. Choices and infinities get ticks that name them."""
    finite = _finite(axis)
    if len(finite) == len(axis.values):
        return Scale(parameter.axis_label, is_log=axis.log, is_whole=parameter.whole)
    ticks = list(axis.values)
    if len(finite) > 1:
        round_numbers = ticker.MaxNLocator(5, integer=parameter.whole).tick_values(finite[0], finite[-1])
        ticks = [x for x in round_numbers if finite[0] <= x <= finite[-1]]
        ticks += [end for end in (axis.values[0], axis.values[-1]) if end not in finite]
    texts = dict(sorted(zip(positions(axis, ticks).tolist(), map(value_text, ticks), strict=True)))
    return Scale(parameter.axis_label, ticks=texts)


def are_slanted(x: Scale) -> bool:
    """Say whether the names along this x axis are too long to stand side by side."""
    return len(x.ticks) * max(map(len, x.ticks.values()), default=0) > _LETTERS_ACROSS


def apply_scale(axes: Axes, which: str, scale: Scale) -> None:
    """Set up the "x" or "y" axis, once the data are drawn."""
    axis = {"x": axes.xaxis, "y": axes.yaxis}[which]
    if scale.ticks:
        axis.set_ticks(list(scale.ticks), list(scale.ticks.values()))
        if which == "x" and are_slanted(scale):
            for label in axis.get_ticklabels():
                label.set(rotation=SLANT, horizontalalignment="right", rotation_mode="anchor")
    elif scale.is_log:
        axes.set(**{f"{which}scale": "log"})
    else:
        steps: list[float] = [1, 2, 5, 10] if which == "x" or scale.is_whole else [1, 2, 2.5, 5, 10]
        axis.set_major_locator(_round_ticks(scale, "auto", steps))
    low, high = axis.get_view_interval()
    if scale.limits:
        low, high = _chosen_limits(scale.limits, low, high, scale.is_log)
        axes.set(**{f"{which}lim": (low, high)})
    # Over few decades, plain numbers read better than 3 x 10^0.
    if scale.is_log and high < (300 if which == "y" else 30) * low:
        axis.set_major_locator(
            ticker.LogLocator(subs=(1, 2, 5)) if high > 5 * low else _round_ticks(scale, 6)
        )
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(ticker.NullFormatter())


def _round_ticks(
    scale: Scale, most: int | Literal["auto"], steps: list[float] | None = None
) -> ticker.Locator:
    # Matplotlib would turn to fractions sooner than show a single whole number.
    fewest = 1 if scale.is_whole else 2
    return ticker.MaxNLocator(most, steps=steps, integer=scale.is_whole, min_n_ticks=fewest)


def _chosen_limits(limits: Limits, low: float, high: float, is_log: bool) -> tuple[float, float]:
    """Replace the automatic limits by the user's.

    If a given limit passes the automatic one at the other end, that one moves too, so the axis never flips.
    """
    ratio, span = (high / low, 0.0) if is_log else (1.0, high - low)
    first, last = limits
    if first is not None:
        low, high = first, high if first < high else first * ratio + span
    if last is not None:
        low, high = low if low < last else last / ratio - span, last
    return low, high


def in_frame(axes: Axes, points: Array) -> Array:
    """Return rows of x and y as fractions of the panel's frame."""
    axes.get_xlim()  # matplotlib works out the automatic limits only when they are asked for
    return np.asarray((axes.transScale + axes.transLimits).transform(points))


def from_frame(axes: Axes, fractions: Array) -> Array:
    """Return the x and y at these fractions of the panel's frame. It undoes `in_frame`."""
    with np.errstate(over="ignore"):  # far outside a log axis, the answer is an infinity
        return np.asarray((axes.transScale + axes.transLimits).inverted().transform(fractions))
