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
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from fdrepro.figures.plots.words import wrapped
from fdrepro.figures.specs.style_keys import FONT_SIZE

SMALL = 7 / 8  # the size of notes, relative to the other text
PICTURES = ("pdf", "png", "svg", "eps")

_STYLE: Any = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "axes.titlesize": "medium",
    "axes.titley": 1.0,
    "axes.titlepad": 4,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.xmargin": 0.03,
    "grid.color": "0.88",
    "grid.linewidth": 0.4,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.4,
    "lines.markeredgewidth": 0.7,
    "legend.frameon": False,
    "legend.handlelength": 3.2,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.2,
    "legend.labelspacing": 0.3,
    "legend.borderaxespad": 0.1,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "svg.hashsalt": "fdrepro",
}
_DPI = 220
_NO_DATES = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


@contextmanager
def journal_style(font_size: float = FONT_SIZE) -> Iterator[None]:
    """Draw under this style alone, whatever the user's matplotlibrc says."""
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    defaults: Any = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    style = defaults | _STYLE | {"font.size": font_size}
    with mpl.rc_context(style), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    for message in dict.fromkeys(str(item.message) for item in caught if item.category is UserWarning):
        if "Glyph" in message or "does not have a glyph" in message:
            message = "a label has letters that the plot's fonts lack; they are drawn as boxes"
        elif "constrained_layout" in message:
            message = "the plot's text leaves its panels no room; raise its width, or lower its font size"
        warnings.warn(message, stacklevel=2)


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
        engine = ConstrainedLayoutEngine()
        figure = JournalFigure(layout=engine)
        FigureCanvasAgg(figure)
        draw(figure)
        engine.execute(figure)
    return figure


def add_note(
    figure: Figure, note: str, width: float, font_size: float = FONT_SIZE, on_top: bool = False
) -> float:
    """Write a small note along the figure's edge, and return its height in inches."""
    size = SMALL * font_size
    text = wrapped(note, width - 0.1, size)
    (figure.suptitle if on_top else figure.supxlabel)(text, fontsize=size, color="0.3")
    return (1.2 * size * len(text.splitlines()) + 3) / 72


def freeze(figure: Figure) -> Figure:
    """Fix the layout once for all formats. The solver's last digits vary, so they are rounded away."""
    with journal_style():
        figure.set_layout_engine(None)
    for axes in figure.axes:
        # Without the small shift, a round position such as 0.12345 could go either way.
        bounds = axes.get_position(original=True).bounds
        left, bottom, width, height = (round(x + 1e-6 * math.pi, 4) for x in bounds)
        axes.set_position((left, bottom, width, height))
    return figure


def picture_bytes(figure: Figure, suffix: str) -> bytes:
    """Return a frozen figure as a file, whose bytes do not depend on the clock."""
    buffer = io.BytesIO()
    with journal_style():
        figure.savefig(buffer, format=suffix, metadata=_NO_DATES.get(suffix))
    content = buffer.getvalue()
    return re.sub(rb"%%CreationDate: .*\n", b"", content, count=1) if suffix == "eps" else content
