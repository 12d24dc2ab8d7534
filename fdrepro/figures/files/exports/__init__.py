"""Turns a computed figure into the bytes of each format. A new format is one function and one row here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from matplotlib.figure import Figure

from fdrepro.figures.files.exports.columns import dat_bytes, mat_bytes
from fdrepro.figures.files.exports.pgfplots import tex_bytes
from fdrepro.figures.plots.compose import compose
from fdrepro.figures.plots.description import Page
from fdrepro.figures.plots.page import draw_page
from fdrepro.figures.plots.style import PICTURES, freeze, picture_bytes
from fdrepro.figures.tables.table import Table

_WRITERS: dict[str, Callable[["Export"], bytes]] = {
    "tex": lambda export: tex_bytes(export.page, export.canvas, export.caption),
    "mat": lambda export: mat_bytes(export.tables, export.caption),
    "dat": lambda export: dat_bytes(export.tables, export.caption),
}
FORMATS = (*PICTURES, *_WRITERS)


@dataclass(frozen=True)
class Export:
    """Holds what the formats are made from. The plot is drawn once, and only if a format needs it."""

    tables: Sequence[Table]
    caption: str

    @cached_property
    def page(self) -> Page:
        return compose(self.tables)

    @cached_property
    def canvas(self) -> Figure:
        return freeze(draw_page(self.page))

    def as_bytes(self, suffix: str) -> bytes:
        if suffix in PICTURES:
            return picture_bytes(self.canvas, suffix)
        return _WRITERS[suffix](self)
