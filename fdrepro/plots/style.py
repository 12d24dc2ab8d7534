"""The look of every plot: IEEE column widths, embedded TrueType, and no reliance on colour alone."""

import io
import logging
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cbook import is_math_text
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.mathtext import MathTextParser

ONE_COLUMN, TWO_COLUMNS = 3.5, 7.16  # inches

# Okabe and Ito's palette, without its yellow. The three lengths differ, so combinations do not repeat soon.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
DASHES = ((), (5, 1.6), (1.2, 1.3), (6, 1.4, 1.2, 1.4), (2.6, 2.6), (5, 1.2, 1, 1.2, 1, 1.2), (10, 2), (1, 3))
MARKERS = "os^Dv<>ph"

_STYLE = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 8,
    "mathtext.fontset": "stix",
    "axes.titlesize": 8,
    "axes.titlelocation": "left",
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
    "svg.hashsalt": "fdrepro",
    "savefig.dpi": 220,
}
_NO_DATES: dict[str, dict[str, None]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}
_LONGEST_TEXT = 120


@contextmanager
def _journal_style() -> Iterator[None]:
    """Draw under this style alone, whatever the user's matplotlibrc says."""
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    defaults: Any = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    with mpl.rc_context(defaults | _STYLE), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    for message in dict.fromkeys(str(item.message) for item in caught if item.category is UserWarning):
        missing = (
            "a label has letters that the plot's fonts lack; they are drawn as boxes, and the CSV has them"
        )
        warnings.warn(missing if "Glyph" in message else message, stacklevel=2)


class JournalFigure(Figure):
    """A matplotlib figure that keeps its style when it is saved, and shows in a notebook without pyplot."""

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with _journal_style():
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        return picture_bytes(self, "png")


def new_figure(draw: Callable[[Figure], None]) -> Figure:
    """Return a figure on which `draw` has drawn in the journal style."""
    with _journal_style():
        figure = JournalFigure(layout="constrained")
        FigureCanvasAgg(figure)
        draw(figure)
        _settle_layout(figure)
    return figure


def picture_bytes(figure: Figure, suffix: str) -> bytes:
    """Return the figure as a file, whose bytes do not depend on the clock."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format=suffix, metadata=_NO_DATES[suffix])
    return buffer.getvalue()


def _settle_layout(figure: Figure) -> None:
    """Once for all formats. The solver's last digits vary from run to run, so they are rounded away."""
    ConstrainedLayoutEngine().execute(figure)
    figure.set_layout_engine(None)
    for axes in figure.axes:
        left, bottom, width, height = (round(x, 4) for x in axes.get_position(original=True).bounds)
        axes.set_position((left, bottom, width, height))


def safe_text(text: str) -> str:
    """A user's words on one line: valid mathtext renders, and anything else is drawn as typed."""
    text = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)
    if is_math_text(text) and len(text) <= 4 * _LONGEST_TEXT:
        try:
            MathTextParser("path").parse(text)
        except Exception:  # it raises more kinds than it documents
            pass
        else:
            return text
    if len(text) > _LONGEST_TEXT:
        text = text[: _LONGEST_TEXT - 1] + "\u2026"
    return text.replace("$", r"\$")
