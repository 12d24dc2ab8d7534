"""Turns a run's tables into its files, and keeps other runs away from the committed ones."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import matplotlib as mpl

from fdrepro.plots.page import draw_comparison, draw_figure
from fdrepro.plots.style import render
from fdrepro.reproduction.record import record_bytes
from fdrepro.reproduction.runs import Run, comparison_run, figure_run
from fdrepro.specs.figure_file import builtin_figures
from fdrepro.system.sampling import CUSTOM_FOLDER, OUTPUT_FOLDER, Sampling
from fdrepro.system.scenario import MODELS
from fdrepro.tables.table import Table, csv_bytes, csv_rows
from fdrepro.work.provenance import versions


def default_folder(run: Run) -> Path:
    """A run that would take the name of a built-in figure's files, with other content, goes aside."""
    for figure in builtin_figures().values():
        standard = [
            figure_run(figure, model, Sampling()) for model in MODELS[: 3 if figure.is_from_theorems else 1]
        ]
        for other in (*standard, comparison_run(figure, Sampling())):
            if other.stem.casefold() == run.stem.casefold():
                same = record_bytes(replace(run, stem=other.stem), {}) == record_bytes(other, {})
                return OUTPUT_FOLDER if same else CUSTOM_FOLDER
    return OUTPUT_FOLDER


def file_names(run: Run, formats: Sequence[str]) -> list[str]:
    return [f"{run.stem}.{suffix}" for suffix in (*formats, "csv", "json")]


def run_files(run: Run, tables: Sequence[Table], formats: Sequence[str]) -> dict[str, bytes]:
    """By name."""
    if run.is_comparison:
        plots = render(lambda canvas: draw_comparison(canvas, tables), formats)
    else:
        plots = render(lambda canvas: draw_figure(canvas, tables[0]), formats)
    record = record_bytes(run, versions() | {"matplotlib": mpl.__version__})
    return dict(
        zip(file_names(run, formats), (*plots.values(), csv_bytes(csv_rows(tables)), record), strict=True)
    )
