"""A legend covers no other part of the page, wherever it stands and however the page is saved."""

import io
from itertools import combinations

import numpy as np
import pytest

from fdrepro.figures.plots.description import Chart, Look, Page, Scale, Trace
from fdrepro.figures.plots.page import draw_page
from fdrepro.figures.specs.style_keys import LEGEND_PLACES, OUTSIDE

NOTE = "Model: a note that is so long that it needs the whole width of the page, and a second line as well."
CORNERS = [place for place in LEGEND_PLACES if " " in place]


def plot(place, curves, note=NOTE):
    traces = [Trace(f"users = {n}", Look("#000000"), np.array([[0, n], [1, 1]])) for n in range(curves)]
    entries = [(trace.text, trace.look) for trace in traces]
    own, shared = ([], entries) if place in OUTSIDE else (entries, [])
    chart = Chart("(a) Downlink", Scale("SI (dB)"), Scale("SE"), traces, own, None, "", None)
    return draw_page(Page([chart], 1, 3.5, 8, shared, place, note))


def assert_apart(canvas, bbox_inches=None):
    """Save the page, and judge the boxes of its last drawing, which is the one in the file."""
    drawings, (axes,) = [], canvas.axes

    def measure(event):
        parts = [
            part.get_tightbbox(event.renderer).frozen() for part in (*canvas.texts, *canvas.legends, axes)
        ]
        legend, frame = (canvas.legends[0], canvas) if canvas.legends else (axes.get_legend(), axes)
        drawings.append((parts, legend.get_window_extent(event.renderer).frozen(), frame.bbox.frozen()))

    connection = canvas.canvas.mpl_connect("draw_event", measure)
    canvas.savefig(io.BytesIO(), format="raw", dpi=100, bbox_inches=bbox_inches)
    canvas.canvas.mpl_disconnect(connection)
    parts, legend, frame = drawings[-1]
    assert not any(a.overlaps(b) for a, b in combinations(parts, 2))
    assert frame.contains(*legend.min) and frame.contains(*legend.max)


@pytest.mark.parametrize("note", [NOTE, ""], ids=["note", "no note"])
@pytest.mark.parametrize("curves", [2, 18])
@pytest.mark.parametrize("place", [*OUTSIDE, "inside"])
def test_the_legend_a_title_the_note_and_the_panel_stay_apart(place, curves, note):
    canvas = plot(place, curves, note)
    assert_apart(canvas)
    canvas.suptitle("A title that is as wide as the page\nand has two lines")
    assert_apart(canvas, "tight")


@pytest.mark.parametrize("corner", CORNERS)
def test_a_long_legend_stays_inside_its_panel_in_each_corner(corner):
    assert_apart(plot(corner, 18))


def test_a_legend_that_cannot_fit_its_panel_gets_a_warning():
    with pytest.warns(UserWarning, match="larger than its panel.*above, below or right"):
        plot("inside", 40)


def test_the_legend_follows_a_resized_page_unless_the_user_has_anchored_it():
    canvas = plot("below", 6)
    canvas.set_size_inches(5, 2.5)
    assert_apart(canvas)
    (legend,) = canvas.legends
    legend.set_bbox_to_anchor((0.5, 0.5))
    anchor = legend.get_bbox_to_anchor()
    canvas.draw_without_rendering()
    assert legend.get_bbox_to_anchor() is anchor
