"""Describes one run of a figure: what it computes, and the name and folder of its files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from fdrepro.errors import InputError, located
from fdrepro.figures.specs.changes import with_keys
from fdrepro.figures.specs.figure_file import builtin_figures
from fdrepro.figures.specs.plain_data import figure_data
from fdrepro.figures.specs.spec import FigureSpec
from fdrepro.figures.tables.advice import advise_on_figure
from fdrepro.figures.tables.table import Table
from fdrepro.figures.tables.tabulate import tabulate
from fdrepro.system.metrics import link_metrics
from fdrepro.system.parameters import MODELS
from fdrepro.system.sampling import Sampling
from fdrepro.workers.tasks import Work, together

OUTPUT_FOLDER = Path("outputs")
CUSTOM_FOLDER = OUTPUT_FOLDER / "custom"


@dataclass(frozen=True)
class Run:
    """Pairs a figure with its sampling. `stem` names its files. A comparison has a table for each model."""

    figure: FigureSpec
    stem: str
    sampling: Sampling | None
    is_comparison: bool = False
    is_edited: bool = False  # the user has changed the values of a sweep, so they are no longer this run's

    def work(self) -> Work[list[Table]]:
        figures: Sequence[FigureSpec] = [self.figure]
        if self.is_comparison:
            if not self.figure.is_from_theorems or any("model" in curve.keys for curve in self.figure.curves):
                raise InputError(f"figure {self.figure.name} cannot be compared: it has no one model to vary")
            links = link_metrics([*self.figure.metrics, *(panel.metric for panel in self.figure.panels)])
            with_links = replace(self.figure, metrics=tuple(dict.fromkeys((*links, *self.figure.metrics))))
            figures = [with_keys(with_links, {"model": model}) for model in MODELS]
        with located(f"figure {self.figure.name} cannot be compared" if self.is_comparison else ""):
            work = together([tabulate(figure, self.sampling) for figure in figures])
        advise_on_figure(self.figure, checks_model=not self.is_comparison)
        return work

    def default_folder(self) -> Path:
        """Return outputs, or outputs/custom for a changed run that has the name of a built-in figure."""
        for figure in builtin_figures().values():
            models = MODELS if figure.is_from_theorems else ()
            standard = [figure_run(figure, {"model": model}, Sampling()) for model in models]
            for other in (figure_run(figure, {}, Sampling()), *standard, comparison_run(figure, Sampling())):
                if other.stem.casefold() == self.stem.casefold():
                    return OUTPUT_FOLDER if self._content() == other._content() else CUSTOM_FOLDER
        return OUTPUT_FOLDER

    def _content(self) -> object:
        return self.figure.name, figure_data(self.figure), self.sampling, self.is_comparison


def figure_run(figure: FigureSpec, keys: Mapping[str, object], sampling: Sampling | None) -> Run:
    """Return the run of a figure with changed keys. A model other than its own adds to the stem."""
    changed = with_keys(figure, keys)
    model = changed.keys["model"] if "model" in keys else "paper"
    is_usual = model in ("paper", figure.keys.get("model"))
    return Run(changed, figure.stem + ("" if is_usual else f"-{model}"), sampling)


def comparison_run(figure: FigureSpec, sampling: Sampling | None) -> Run:
    return Run(figure, f"{figure.stem}-compare", sampling, is_comparison=True)
