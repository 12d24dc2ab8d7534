"""Turns a computed figure into the bytes of each format. A new format is one module and one row here."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module

from matplotlib.figure import Figure

from fdrepro.figures.plots.compose import compose
from fdrepro.figures.plots.description import Page
from fdrepro.figures.plots.page import draw_page
from fdrepro.figures.plots.style import PICTURES, freeze, picture_bytes
from fdrepro.figures.tables.table import Table
from fdrepro.system.sampling import Sampling

# A module is loaded only when its format is asked for, since scipy.io is slow to import.
_MODULES = {"tex": "pgfplots", "mat": "matlab", "dat": "plain_columns"}
FORMATS = (*PICTURES, *_MODULES)


@dataclass(frozen=True)
class Export:
    """Holds what the formats are made from. The plot is drawn once, and only if a format needs it."""

    tables: Sequence[Table]
    sampling: Sampling | None
    caption: str

    @cached_property
    def page(self) -> Page:
        return compose(self.tables, self.sampling)

    @cached_property
    def canvas(self) -> Figure:
        return freeze(draw_page(self.page))

    def as_bytes(self, suffix: str) -> bytes:
        if suffix in PICTURES:
            return picture_bytes(self.canvas, suffix)
        content: bytes = import_module(f"{__name__}.{_MODULES[suffix]}").file_bytes(self)
        return content
