"""Sets the journal style of every plot, and turns a plot into bytes that never vary."""

import io
import logging
import math
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from fdrepro.errors import warn
from fdrepro.figures.plots.fonts import OWN_FONTS, add_fallback_fonts, users_fonts, warn_of_missing_letters
from fdrepro.figures.plots.journal_figure import JournalFigure, StackingLayout
from fdrepro.figures.plots.words import wrapped
from fdrepro.figures.specs.style_keys import FONT_SIZE

SMALL = 7 / 8  # the size of notes, relative to the other text
# Each picture format has the metadata that keeps the date out of its file. That of eps is cut out later.
PICTURES = {"pdf": {"CreationDate": None}, "png": None, "svg": {"Date": None}, "eps": None}

_STYLE: Any = {
    "font.family": OWN_FONTS,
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


@contextmanager
def journal_style(font_size: float = FONT_SIZE) -> Iterator[None]:
    """Draw in this style, whatever the user's matplotlibrc says, and reword matplotlib's warnings."""
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    defaults: Any = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    lengths = {name: points * font_size / FONT_SIZE for name, points in _LENGTHS.items()}
    # No text of ours is "sans-serif". That list only carries the user's fonts to `add_fallback_fonts`.
    style = defaults | _STYLE | lengths | {"font.size": font_size, "font.sans-serif": users_fonts()}
    with mpl.rc_context(style), warnings.catch_warnings(record=True) as caught, _quiet_font_logs():
        warnings.simplefilter("always")
        yield
    for message in dict.fromkeys(str(item.message) for item in caught if item.category is UserWarning):
        if message.startswith("Glyph"):  # `warn_of_missing_letters` says this once, and says what to do
            continue
        if "constrained_layout" in message:
            message = "the plot's text leaves its panels no room; raise its width, or lower its font size"
        warn(message)


@contextmanager
def _quiet_font_logs() -> Iterator[None]:
    """Keep matplotlib from logging each missing letter, and each font that is searched for one."""

    def is_news(record: logging.LogRecord) -> bool:
        return not re.search("does not have a glyph|Failed to find font weight", record.getMessage())

    with ExitStack() as undo:
        for logger in map(logging.getLogger, ("matplotlib.mathtext", "matplotlib.font_manager")):
            logger.addFilter(is_news)
            undo.callback(logger.removeFilter, is_news)
        yield


def scaled(points: float) -> float:
    """Return a length that suits the default font size, grown to the font of the `journal_style` in force."""
    return float(points * mpl.rcParams["font.size"] / FONT_SIZE)


def new_figure(draw: Callable[[Figure], None], font_size: float = FONT_SIZE) -> JournalFigure:
    """Return a figure on which `draw` has drawn in the journal style. Its layout follows later edits."""
    with journal_style(font_size):
        engine = StackingLayout()
        figure = JournalFigure(layout=engine)
        FigureCanvasAgg(figure)
        draw(figure)
        add_fallback_fonts(figure)
        warn_of_missing_letters(figure)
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
