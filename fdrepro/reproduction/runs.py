"""One run of a figure: what it computes, and the files that it gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fdrepro.errors import InputError
from fdrepro.specs.spec import FigureSpec
from fdrepro.system.metrics import LINKS
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import MODELS
from fdrepro.tables.table import Table
from fdrepro.tables.tabulate import tabulate
from fdrepro.work.tasks import Work, together


@dataclass(frozen=True)
class Run:
    """`stem` names its files. A comparison has a table for each model; any other run has one."""

    figure: FigureSpec
    stem: str
    sampling: Sampling | None
    is_comparison: bool = False

    def work(self) -> Work[list[Table]]:
        figures: Sequence[FigureSpec] = [self.figure]
        if self.is_comparison:
            if not self.figure.is_from_theorems or any("model" in curve.keys for curve in self.figure.curves):
                raise InputError(f"figure {self.figure.name} cannot be compared: it has no one model to vary")
            with_links = replace(self.figure, metrics=tuple(dict.fromkeys((*LINKS, *self.figure.metrics))))
            figures = [with_links.with_keys({"model": model}) for model in MODELS]
        return together([tabulate(figure, self.sampling) for figure in figures])


def figure_run(figure: FigureSpec, model: str | None, sampling: Sampling | None) -> Run:
    """The files of another model stand beside the paper's."""
    if model is None:
        return Run(figure, figure.stem, sampling)
    suffix = "" if model == "paper" else f"-{model}"
    return Run(figure.with_keys({"model": model}), figure.stem + suffix, sampling)


def comparison_run(figure: FigureSpec, sampling: Sampling | None) -> Run:
    return Run(figure, f"{figure.stem}-compare", sampling, is_comparison=True)
