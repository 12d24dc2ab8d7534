"""Lists what the baseline guards: every built-in figure, each term of the network, and the claims."""

import math
from collections.abc import Callable
from functools import partial

from fdrepro.evaluation.requests import VALUE_NAMES, Cell, Request, evaluate
from fdrepro.figures.runs import Run, figure_run
from fdrepro.figures.specs.figure_file import builtin_figures
from fdrepro.figures.tables.table import csv_rows, value_texts
from fdrepro.paper.assessment import Assessment, assess
from fdrepro.regression.differences import Rows
from fdrepro.system.parameters import LINKS
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import Scenario
from fdrepro.workers.tasks import Work

# A baseline that release 1.0.0 saved has none of these.
NEWER_TABLES = (
    *("figisolation", "figcoverage", "figcoverage-consistent", "fig-cell-edge"),
    *("fig-cell-edge-consistent", "network"),
)

_QUIET = {"noise_density_dbm_hz": -math.inf, "si_attenuation_db": -math.inf}
_APART = {"bs_to_bs_loss_db": math.inf, "mt_to_mt_loss_db": math.inf}
_ONE_USER = {"users": 1, "tx_antennas": 2, "rx_antennas": 2, "precoder": "zf"}
# In most of these one term dominates a link whose SINR is low, so that the rate follows that term closely.
# Hexagonal cells have the smaller errors.
_HEXAGONAL_CASES: dict[str, dict[str, object]] = {
    "noise": {"noise_figure_db": 50},
    "same mode": {**_QUIET, "duplex": "half", "tx_antennas": 4, "rx_antennas": 4, "power_control": "fixed"},
    "cross mode": {**_QUIET, "bs_to_bs_loss_db": -30, "mt_to_mt_loss_db": -10},
    "far field": {**_QUIET, "path_loss_exponent": 2.2, "p0_dbm": -40},
    "far field in half duplex": {**_QUIET, "path_loss_exponent": 2.2, "duplex": "half"},
    "SI": {**_APART, "precoder": "zf", "si_attenuation_db": -80, "rician_k": 2},
    "SI with one user": {**_APART, **_ONE_USER, "si_attenuation_db": -100, "rician_k": 1},
    "SI limit": {"power_control": "sia", "si_attenuation_db": -70, "rician_k": 1},
}
_NETWORK_CASES: dict[str, dict[str, object]] = {
    "defaults": {},
    "half duplex": {"duplex": "half"},
    "over users": {"average_over": "users"},
    "far field": _HEXAGONAL_CASES["far field in half duplex"],
    **{f"hexagonal, {name}": {**keys, "bs_layout": "hexagonal"} for name, keys in _HEXAGONAL_CASES.items()},
}
_NETWORK_METRICS = (*LINKS, "downlink_coverage", "uplink_coverage", "downlink_edge", "uplink_edge")
_NETWORK_TRIALS = 40_000


def guarded() -> dict[str, Callable[[], Work[Rows]]]:
    """Return what makes each table, by the name of its baseline file."""
    figures = builtin_figures().values()
    runs = [figure_run(figure, {}, Sampling()) for figure in figures]
    runs += [
        figure_run(figure, {"model": "consistent"}, Sampling())
        for figure in figures
        if figure.is_from_theorems and "model" not in figure.keys
    ]
    tables = {run.stem: partial(_figure_rows, run) for run in runs}
    return {**tables, "network": _network_rows, "claims": lambda: assess().then(_claim_rows)}


def _figure_rows(run: Run) -> Work[Rows]:
    return run.work().then(lambda tables: list(csv_rows(tables)))


def _network_rows() -> Work[Rows]:
    requests = [
        Request.of(Scenario(model="network", **keys), _NETWORK_METRICS) for keys in _NETWORK_CASES.values()
    ]

    def rows(answers: list[dict[str, Cell]]) -> Rows:
        cases = zip(_NETWORK_CASES, answers, strict=True)
        values = [
            ["network", case, m, *value_texts(cell)] for case, cells in cases for m, cell in cells.items()
        ]
        return [["model", "case", "metric", *VALUE_NAMES], *values]

    return evaluate(requests, Sampling(_NETWORK_TRIALS)).then(rows)


def _claim_rows(assessments: list[Assessment]) -> Rows:
    rows = [
        [model, assessment.claim.name, finding.verdict, quantity.name, *value_texts(Cell(value))]
        for assessment in assessments
        for model, finding in assessment.findings.items()
        for quantity, value in zip(assessment.claim.quantities, finding.values, strict=True)
    ]
    return [["model", "claim", "verdict", "quantity", *VALUE_NAMES], *rows]
