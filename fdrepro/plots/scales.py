"""Where values sit on a plot's axes, and how they are labelled."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes

from fdrepro.arrays import Array
from fdrepro.plots.series import value_text
from fdrepro.specs.spec import Axis
from fdrepro.system.parameters import Parameter, Value


def places(axis: Axis, values: Sequence[Value]) -> Array:
    """Choices are evenly spaced. Minus infinity stands a little left of the finite values."""
    if axis.has_choices:
        return np.array([axis.values.index(value) for value in values], float)
    numbers = np.array(values, float)
    if axis.values[0] == -math.inf:
        finite = np.array(axis.values[1:] or [0], float)
        numbers[np.isinf(numbers)] = finite[0] - (np.ptp(finite) / 4 or 10)
    return numbers


def label_axis(axes: Axes, which: str, axis: Axis, parameter: Parameter) -> None:
    target = axes.xaxis if which == "x" else axes.yaxis
    target.set_label_text(parameter.axis_label)
    if axis.has_choices or axis.values[0] == -math.inf:
        ticks = list(axis.values)
        if not axis.has_choices and len(ticks) > 2:
            low, high = float(ticks[1]), float(ticks[-1])
            ticks[1:] = (x for x in ticker.MaxNLocator(5).tick_values(low, high) if low <= x <= high)
        target.set_ticks(places(axis, ticks), [value_text(tick) for tick in ticks])
    elif axis.log:
        (axes.set_xscale if which == "x" else axes.set_yscale)("log")
    else:
        target.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10], integer=parameter.whole))


def use_log_scale(axes: Axes) -> None:
    """Over few decades, plain numbers read better than 3 x 10^0."""
    axes.set_yscale("log")
    low, high = axes.get_ylim()
    if high < 300 * low:
        locator = ticker.LogLocator(subs=(1, 2, 5)) if high > 5 * low else ticker.MaxNLocator(6)
        axes.yaxis.set_major_locator(locator)
        axes.yaxis.set_major_formatter("{x:g}")
        axes.yaxis.set_minor_formatter(ticker.NullFormatter())
