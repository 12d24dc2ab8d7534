"""What the baseline guards: every built-in figure under both analytic models, and the claims."""

from collections.abc import Callable
from functools import partial

from fdrepro.paper.assessment import Assessment, assess
from fdrepro.regression.differences import Rows
from fdrepro.reproduction.runs import Run, figure_run
from fdrepro.specs.figure_file import builtin_figures
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import ANALYTIC_MODELS
from fdrepro.tables.table import csv_rows, value_texts
from fdrepro.work.evaluation import VALUE_NAMES, Cell
from fdrepro.work.tasks import Work


def guarded() -> dict[str, Callable[[], Work[Rows]]]:
    """By the name of its baseline file."""
    runs = [
        figure_run(figure, {"model": model}, Sampling())
        for model in ANALYTIC_MODELS
        for figure in builtin_figures().values()
        if figure.is_from_theorems or model == "paper"
    ]
    figures = {run.stem: partial(_figure_rows, run) for run in runs}
    return {**figures, "claims": lambda: assess().then(_claim_rows)}


def _figure_rows(run: Run) -> Work[Rows]:
    return run.work().then(lambda tables: list(csv_rows(tables)))


def _claim_rows(assessments: list[Assessment]) -> Rows:
    rows = [
        [model, assessment.claim.name, finding.verdict, quantity.name, *value_texts(Cell(value))]
        for assessment in assessments
        for model, finding in assessment.findings.items()
        for quantity, value in zip(assessment.claim.quantities, finding.values, strict=True)
    ]
    return [["model", "claim", "verdict", "quantity", *VALUE_NAMES], *rows]
