"""Decides where values sit on a plot's axes, and how the axes are marked."""

import math
from collections.abc import Sequence
from typing import Literal

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import XAxis, YAxis

from fdrepro.arrays import Array
from fdrepro.figures.plots.description import Scale
from fdrepro.figures.plots.words import safe_text, wrapped
from fdrepro.figures.specs.spec import Axis
from fdrepro.figures.specs.style_keys import FONT_SIZE, Limits
from fdrepro.figures.specs.wording import value_text
from fdrepro.system.parameters import Parameter, Value

_LETTERS_ACROSS = 45  # about this many fit under a panel
_SLANT = 30  # in degrees, of names that do not fit side by side
_NAME_INCHES = 1.1  # at which a name is wrapped, at the default font size
_LINE_HEIGHT = 1.5  # in units of the font size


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
        return Scale(parameter.axis_label, is_log=axis.log, is_whole=isinstance(finite[0], int))
    ticks = list(axis.values)
    if len(finite) > 1:
        round_numbers = ticker.MaxNLocator(5, integer=parameter.whole).tick_values(finite[0], finite[-1])
        ticks = [x for x in round_numbers if finite[0] <= x <= finite[-1]]
        ticks += [end for end in (axis.values[0], axis.values[-1]) if end not in finite]
    names = (safe_text(value_text(tick)) for tick in ticks)
    texts = dict(sorted(zip(positions(axis, ticks).tolist(), names, strict=True)))
    return Scale(parameter.axis_label, ticks=texts)


def _set_names(axis: XAxis | YAxis, scale: Scale, inches: float) -> None:
    """Name the ticks. Long names along x are wrapped and slanted, or stand upright if they would collide."""
    places, texts = list(scale.ticks), list(scale.ticks.values())
    short = [wrapped(text, _NAME_INCHES, FONT_SIZE) for text in texts]
    if isinstance(axis, YAxis) or len(texts) * max(map(len, texts)) <= _LETTERS_ACROSS:
        axis.set_ticks(places, short if isinstance(axis, YAxis) else texts)
        return
    lines = max(name.count("\n") + 1 for name in short)
    line_points = _LINE_HEIGHT * mpl.rcParams["font.size"]
    room = inches * 72 / len(texts) / line_points  # in lines, between two ticks
    slant, anchor = (_SLANT, "top") if lines <= room * math.sin(math.radians(_SLANT)) else (90, "center")
    axis.set_ticks(places, short if lines <= room else texts)
    for label in axis.get_ticklabels():
        label.set(rotation=slant, ha="right", va=anchor, rotation_mode="anchor")


def slanted_depth(axes: Axes) -> float:
    """Return the inches that slanted names take below a panel, beyond those of a line of numbers."""
    if not axes.xaxis.get_major_ticks(1)[0].label1.get_rotation():
        return 0.0
    depth = max(label.get_window_extent().height for label in axes.get_xticklabels())
    return float(depth / axes.figure.dpi - mpl.rcParams["font.size"] / 72)


def apply_scale(axes: Axes, which: str, scale: Scale, inches: float = 3.0) -> None:
    """Set up the "x" or "y" axis, which is about this long, once the data are drawn."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    if scale.ticks:
        _set_names(axis, scale, inches)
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
