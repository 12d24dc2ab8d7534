"""Defines the matplotlib figure that every plot is, which stays right however it is saved or shown."""

import io
from typing import Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.text import Text
from matplotlib.transforms import BboxBase

from fdrepro import errors
from fdrepro.figures.plots.fonts import add_fallback_fonts

_DPI, _NOTEBOOK_DPI = 220, 130
_TRUETYPE = 42  # journals refuse matplotlib's default, which is Type 3
# Matplotlib reads these settings only when it draws, which is after the journal style has ended. A user's own
# values would change the ticks, or lose the minus signs and the Greek letters.
_WHILE_DRAWING: Any = {
    "_internal.classic_mode": False,
    "axes.autolimit_mode": "data",
    "axes.formatter.min_exponent": 0,
    "axes.unicode_minus": True,
    **{f"font.{quality}": "normal" for quality in ("stretch", "style", "variant", "weight")},
    "mathtext.default": mpl.rcParamsDefault["mathtext.default"],
    "pdf.use14corefonts": False,
    "ps.useafm": False,
    "text.usetex": False,
}
_BACKENDS_WITHOUT_A_SCREEN = ("agg", "cairo", "pdf", "pgf", "ps", "svg", "template")


class JournalFigure(Figure):
    """Embeds its fonts as journals ask when it is saved, and shows itself without having come from pyplot."""

    def draw(self, renderer: RendererBase) -> None:
        add_fallback_fonts(self)  # the user may have changed a label since the plot was made
        with mpl.rc_context(_WHILE_DRAWING):
            super().draw(renderer)

    def savefig(self, fname: Any, *args: Any, **kwargs: Any) -> None:
        # A PdfPages embeds its fonts when it closes, in the type that the user's rcParams then name. Its
        # pages must be written for that type. It is known by a method, since its module is slow to load.
        font_type = mpl.rcParams["pdf.fonttype"] if hasattr(fname, "get_pagecount") else _TRUETYPE
        dpi = mpl.rcParams["savefig.dpi"]
        settings = _WHILE_DRAWING | {
            "pdf.fonttype": font_type,
            "ps.fonttype": font_type,
            "savefig.dpi": _DPI if dpi == "figure" else dpi,
            "savefig.facecolor": "auto",
        }
        with mpl.rc_context(settings):
            super().savefig(fname, *args, **kwargs)

    def show(self, warn: bool = True) -> None:
        """Show the figure as `pyplot.show` would: in the notebook, or in a window."""
        from matplotlib import pyplot  # it is slow to load, and nothing else needs it

        if mpl.get_backend().lower() in _BACKENDS_WITHOUT_A_SCREEN:
            if warn:
                message = f"matplotlib's backend here, {mpl.get_backend()}, has no screen to show a plot on"
                errors.warn(f'{message}; write it to a file with savefig("plot.png")')
            return
        # pyplot gives a closed figure's number to the next one. Asking it for the figure of that number also
        # makes the figure current, and ipympl shows only the current one.
        manager = self.canvas.manager
        if not (manager and pyplot.fignum_exists(manager.num) and pyplot.figure(manager.num) is self):
            # pyplot shows only the figures that it has made, so it is given this one as its next.
            this_figure: Any = lambda **_: self  # noqa: E731
            pyplot.figure(FigureClass=this_figure)
        pyplot.show()

    def _repr_png_(self) -> bytes:
        """Return the picture that a notebook shows. Once pyplot's inline backend is in use, that draws it."""
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=_NOTEBOOK_DPI)
        return buffer.getvalue()


class StackingLayout(ConstrainedLayoutEngine):
    """Keeps the figure's legend clear of a `suptitle` above it and of the note below it.

    Matplotlib gives a legend and a text on the same edge one margin, as high as the higher of them, so they
    overprint. This layout adds the height of the other, and then moves the legend inwards, past the text.
    A legend's own label says whether it stands "above" or "below" the panels.
    """

    strips = (0.0, 0.0)  # that are added at the bottom and at the top, as fractions of the page's height
    anchor: BboxBase | None = None  # that this layout gave the legend

    def execute(self, fig: Figure) -> Any:
        legend, text = _sharing_an_edge(fig)
        # A legend that the user has anchored stays where it is.
        if legend and legend.get_bbox_to_anchor() not in (fig.bbox, self.anchor):
            return super().execute(fig)
        if legend:
            legend.set_bbox_to_anchor(None)  # matplotlib reserves no room for a legend that has an anchor
        if not (legend and text):
            self._add_strips(0, 0)
            return super().execute(fig)
        is_below, height = legend.get_label() == "below", self._height(fig, text)
        strip = min(height, self._height(fig, legend))
        self._add_strips(*((strip, 0) if is_below else (0, strip)))
        grids: Any = super().execute(fig)
        # Unlike the default transform, transFigure keeps its place when bbox_inches="tight" crops the page.
        legend.set_bbox_to_anchor((0, height if is_below else 0, 1, 1 - height), fig.transFigure)
        self.anchor = legend.get_bbox_to_anchor()
        return grids

    def _add_strips(self, bottom: float, top: float) -> None:
        # Nothing is set without need, so a `rect` that the user has chosen stays.
        if (bottom, top) != self.strips:
            self.strips = bottom, top
            self.set(rect=(0, bottom, 1, 1 - bottom - top))

    def _height(self, figure: Figure, artist: Artist) -> float:
        """Return an artist's height with its padding, as a fraction of the page's."""
        # The artist's last renderer may have had another resolution, so a new one measures it.
        renderer = RendererAgg(1, 1, figure.dpi)  # type: ignore[no-untyped-call]
        inches = artist.get_window_extent(renderer).height / figure.dpi + 2 * self.get()["h_pad"]
        return round(float(inches / figure.get_figheight()), 3)


def _sharing_an_edge(figure: Figure) -> tuple[Legend | None, Text | None]:
    """Return the legend above or below the panels, and the title or the note on the same edge."""
    words = {"below": figure.get_supxlabel(), "above": figure.get_suptitle()}
    for legend in figure.legends:
        if (edge := str(legend.get_label())) in words:
            return legend, next(
                (t for t in figure.texts if words[edge] and t.get_text() == words[edge]), None
            )
    return None, None
