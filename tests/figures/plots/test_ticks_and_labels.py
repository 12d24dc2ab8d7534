"""Tests the ticks of an axis and the labels of contours on bare axes, which need no drawing."""

import math

import numpy as np
import pytest
from matplotlib.figure import Figure

from fdrepro.figures.plots.description import Chart, Scale, Surface
from fdrepro.figures.plots.maps import draw_map, label_contours
from fdrepro.figures.plots.scales import apply_scale, positions, swept_scale
from fdrepro.figures.specs.spec import Axis
from fdrepro.system.scenario import PARAMETERS


@pytest.mark.parametrize(
    ("values", "is_log"),
    [((1, 3, 7, math.inf), False), ((1, 2, math.inf), False), ((1, 2), False), ((4,), False), ((1, 4), True)],
)
def test_a_whole_number_key_has_whole_ticks(values, is_log):
    axis, axes = Axis("pilot_reuse", values, values, is_log), Figure().subplots()
    axes.plot(positions(axis, values), range(len(values)))
    apply_scale(axes, "x", swept_scale(axis, PARAMETERS["pilot_reuse"]))
    low, high = axes.get_xlim()
    texts = [label.get_text() for label in axes.get_xticklabels() if low <= label.get_position()[0] <= high]
    assert texts and all(text.isdigit() or text == "\u221e" for text in texts)


@pytest.mark.parametrize(
    ("slopes", "offset", "text"),
    [
        ((1, 1), -1, "break-even"),
        ((1, -0.25), 0.2, r"$\leftarrow$break-even"),  # it cuts the upper left corner, as in Fig. 3(c)
        ((1, 0), -0.97, r"break-even$\rightarrow$"),
        ((0, 1), -0.02, "break-even\n" + r"$\downarrow$"),
        ((0, 1), -0.98, r"$\uparrow$" + "\nbreak-even"),
    ],
)
def test_break_even_stands_on_its_contour_or_points_at_it(slopes, offset, text):
    ends = np.array([0.0, 1.0])
    heights = 1 + offset + slopes[0] * ends + slopes[1] * ends[:, None]
    surface = Surface(ends, ends, heights, heights, "", False)
    chart, axes = Chart("", Scale(""), Scale(""), [], [], 1.0, "break-even", surface), Figure().subplots()
    label_contours(axes, chart, draw_map(axes, chart, ""), 7)
    label = axes.texts[0]
    assert label.get_text() == text
    assert offset + np.dot(slopes, label.xy) == pytest.approx(0, abs=1e-9)
    assert all(0 < at < 1 for at in label.xy)


def test_a_label_stands_on_the_straight_line_that_a_log_axis_draws():
    ends, heights = np.array([1.0, 1e4]), np.array([[1, 2.0], [0, 1]])
    surface = Surface(ends, ends, heights, heights, "", False)
    chart, axes = Chart("", Scale(""), Scale(""), [], [], 1.0, "break-even", surface), Figure().subplots()
    contours = draw_map(axes, chart, "")
    axes.set_yscale("log")
    label_contours(axes, chart, contours, 7)
    x, y = axes.texts[0].xy
    assert (x - 1) / (1e4 - 1) == pytest.approx(math.log10(y) / 4, abs=1e-9)
