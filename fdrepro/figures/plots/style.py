"""Sets the journal style of every plot, and turns a plot into bytes that never vary."""

import io
import logging
import math
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from fdrepro.figures.plots.words import wrapped
from fdrepro.figures.specs.style_keys import FONT_SIZE

SMALL = 7 / 8  # the size of notes, relative to the other text
# Each picture format has the metadata that keeps the date out of its file. That of eps is cut out later.
PICTURES = {"pdf": {"CreationDate": None}, "png": None, "svg": {"Date": None}, "eps": None}

_STYLE: Any = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "axes.titlesize": "medium",
    "axes.titley": 1.0,
    "axes.formatter.useoffset": False,
    "axes.xmargin": 0.03,
    "grid.color": "0.88",
    "legend.frameon": False,
    "legend.handlelength": 3.2,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.2,
    "legend.labelspacing": 0.3,
    "legend.borderaxespad": 0.1,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "svg.hashsalt": "fdrepro",
}
# These lengths are in points at the default font size, and grow with the font.
_LENGTHS = {
    "axes.labelpad": 4,
    "axes.titlepad": 4,
    "axes.linewidth": 0.6,
    "grid.linewidth": 0.4,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.4,
    "lines.markeredgewidth": 0.7,
    **{
        f"{ticks}.{name}": points
        for ticks in ("xtick", "ytick")
        for name, points in {
            "major.width": 0.6,
            "minor.width": 0.6,
            "major.size": 3.5,
            "minor.size": 2,
            "major.pad": 3.5,
        }.items()
    },
}
_DPI = 220


@contextmanager
def journal_style(font_size: float = FONT_SIZE) -> Iterator[None]:
    """Draw in this style, whatever the user's matplotlibrc says, and reword matplotlib's warnings."""
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    defaults: Any = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    lengths = {name: points * font_size / FONT_SIZE for name, points in _LENGTHS.items()}
    style = defaults | _STYLE | lengths | {"font.size": font_size}
    with mpl.rc_context(style), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    for message in dict.fromkeys(str(item.message) for item in caught if item.category is UserWarning):
        if "Glyph" in message or "does not have a glyph" in message:
            message = "a label has letters that the plot's fonts lack; they are drawn as boxes"
        elif "constrained_layout" in message:
            message = "the plot's text leaves its panels no room; raise its width, or lower its font size"
        warnings.warn(message, stacklevel=2)


def scaled(points: float) -> float:
    """Return a length that suits the default font size, grown to the font of the `journal_style` in force."""
    return float(points * mpl.rcParams["font.size"] / FONT_SIZE)


class _StackingLayout(ConstrainedLayoutEngine):
    """Keeps the figure's legend clear of a `suptitle` above it and of the note below it.

    Matplotlib gives a legend and a text on the same edge one margin to share, so they overprint. This layout
    takes a strip for the text off the page, and lays out the legend and the panels in the rest. A legend's
    own label says whether it stands "above" or "below" the panels.
    """

    strips = (0.0, 0.0)  # at the bottom and at the top, as fractions of the page's height

    def execute(self, fig: Figure) -> Any:
        strips = (self._strip(fig, "below"), self._strip(fig, "above"))
        # Nothing is set without need, so a `rect` or an anchor that the user has chosen stays.
        if strips != self.strips:
            self.strips = bottom, top = strips
            rest = (0, bottom, 1, 1 - bottom - top)
            self.set(rect=rest)
            for legend in fig.legends[:1]:
                legend.set_bbox_to_anchor(rest)
        return super().execute(fig)

    def _strip(self, figure: Figure, edge: str) -> float:
        """Return the height that the text on this edge needs, or 0 if it shares the edge with no legend."""
        words = {"below": figure.get_supxlabel(), "above": figure.get_suptitle()}[edge]
        texts = [text for text in figure.texts if words and text.get_text() == words]
        if not texts or not any(legend.get_label() == edge for legend in figure.legends):
            return 0.0
        # The text's last renderer may have had another resolution, so a new one measures it.
        renderer = RendererAgg(1, 1, figure.dpi)  # type: ignore[no-untyped-call]
        pixels = texts[0].get_window_extent(renderer).height
        inches = pixels / figure.dpi + 2 * self.get()["h_pad"]
        return round(float(inches / figure.get_figheight()), 3)


class JournalFigure(Figure):
    """Embeds its fonts as journals ask when it is saved, and shows in a notebook without pyplot."""

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        dpi = mpl.rcParams["savefig.dpi"]
        settings: Any = {
            "pdf.fonttype": 42,
            "ps.fonttype": 42,
            "savefig.dpi": _DPI if dpi == "figure" else dpi,
        }
        with mpl.rc_context(settings):
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=130)
        return buffer.getvalue()


def new_figure(draw: Callable[[Figure], None], font_size: float = FONT_SIZE) -> Figure:
    """Return a figure on which `draw` has drawn in the journal style. Its layout follows later edits."""
    with journal_style(font_size):
        engine = _StackingLayout()
        figure = JournalFigure(layout=engine)
        FigureCanvasAgg(figure)
        draw(figure)
        engine.execute(figure)
    return figure


def add_note(figure: Figure, note: str, width: float, font_size: float = FONT_SIZE) -> float:
    """Write a small note at the figure's foot, as its `supxlabel`, and return its height in inches."""
    if not note:
        return 0.0
    size = SMALL * font_size
    text = wrapped(note, width - 0.1, size)
    figure.supxlabel(text, fontsize=size, color="0.3")
    return (1.2 * size * len(text.splitlines()) + 3) / 72


def freeze(figure: Figure) -> Figure:
    """Fix the layout for all formats. Its last digits vary from run to run, so they are rounded away."""
    with journal_style():
        figure.set_layout_engine(None)
    for axes in figure.axes:
        # The small shift keeps a position such as 0.12345 from rounding up in one run and down in the next.
        bounds = axes.get_position(original=True).bounds
        left, bottom, width, height = (round(x + 1e-6 * math.pi, 4) for x in bounds)
        axes.set_position((left, bottom, width, height))
    return figure


def picture_bytes(figure: Figure, suffix: str) -> bytes:
    """Return a frozen figure as a file, whose bytes do not depend on the clock."""
    buffer = io.BytesIO()
    with journal_style():
        figure.savefig(buffer, format=suffix, metadata=PICTURES[suffix])
    content = buffer.getvalue()
    return re.sub(rb"%%CreationDate: .*\n", b"", content, count=1) if suffix == "eps" else content
