"""Lists what a baseline guards: a file's figures, or the built-in ones, the models' terms and the claims."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TypeAlias

from fdrepro.errors import InputError
from fdrepro.evaluation.requests import VALUE_NAMES, Cell, Request, evaluate
from fdrepro.figures.files.differences import Rows
from fdrepro.figures.files.stored_run import StoredRun
from fdrepro.figures.result import FigureResult
from fdrepro.figures.runs import Run, figure_run
from fdrepro.figures.specs.figure_file import builtin_figures
from fdrepro.figures.specs.spec import FigureSpec
from fdrepro.figures.tables.advice import advise_on_figure
from fdrepro.figures.tables.table import value_texts
from fdrepro.figures.tables.tabulate import tabulate
from fdrepro.montecarlo.engine import simulator_of
from fdrepro.montecarlo.network.plain import PlainSimulator
from fdrepro.paper.assessment import Assessment, assess
from fdrepro.regression.guarded_schemes import more_for_the_weak, null_behind_the_filters
from fdrepro.system.parameters import LINKS
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import ANALYTIC_MODELS, Scenario
from fdrepro.workers.tasks import Work, together

# What makes each table, by the name of its baseline file. A figure's table comes with its run.
Guarded: TypeAlias = Rows | FigureResult
Makers: TypeAlias = dict[str, Callable[[], Work[Guarded]]]

# The tables that each release since 1.1.0 added. A baseline saved before a release has none of its tables.
ADDED_TABLES = (
    (
        *("figisolation", "figcoverage", "figcoverage-consistent", "fig-cell-edge"),
        *("fig-cell-edge-consistent", "network"),
    ),
    ("figpremises", "premises-terms"),
    ("deployment-terms",),
    ("scheme-terms",),
    ("comparison-terms", "pilot-terms"),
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
_SHADOWED = {"bs_layout": "hexagonal", "shadowing_db": 8}
_PILOTS = {**_SHADOWED, **_QUIET, "duplex": "half", "pilot_reuse": 2}
_NULL = {**_APART, "si_attenuation_db": -60, "si_null_depth_db": 10, "rician_k": 5}
_PREMISE_CASES: dict[str, dict[str, object]] = {
    **{f"shadows, {name}": {**_SHADOWED, **_HEXAGONAL_CASES[name]} for name in ("cross mode", "SI limit")},
    "shadows, far field": {**_PILOTS, "path_loss_exponent": 2.2, "shadowing_db": 6},
    "pilots, shared": {**_PILOTS, "coherence_symbols": 20},
    "pilots, noisy": {**_PILOTS, "noise_density_dbm_hz": -145},
    "null, with shadows": {**_SHADOWED, **_NULL},
    "null": {"bs_layout": "hexagonal", **_NULL},
    **{f"{model}, null": {"model": model, "shadowing_db": 8, **_NULL} for model in ANALYTIC_MODELS},
}
_GRID = {"bs_layout": "hexagonal"}
_PHONES = {
    "terminal_duplex": "half",
    "power_control": "sia",
    "si_attenuation_db": -60,
    "si_null_depth_db": 40,
}
_ALL_ANTENNAS = {"duplex": "half", "half_duplex_antennas": "all", "tx_antennas": 6, "rx_antennas": 4}
_MAXIMUM_RATIO = {**_GRID, **_APART, "precoder": "mr", "tx_antennas": 12, "rx_antennas": 8}
_DEPLOYMENT_CASES: dict[str, dict[str, object]] = {
    "all antennas": {**_GRID, **_ALL_ANTENNAS},
    "half-duplex terminals": {**_GRID, **_PHONES, "users": 1, "mt_to_mt_loss_db": -20},
    "two sets of pilots": {**_GRID, **_PHONES, **_APART, "pilot_reuse": 1, "coherence_symbols": 20},
    "line of sight": {**_SHADOWED, "bs_los_range_km": 2, "bs_to_bs_loss_db": 10, "users": 1},
    "line of sight, far": {**_GRID, "bs_los_range_km": 100, "bs_los_loss_at_1m_db": 50, "users": 1},
    "maximum ratio": {**_MAXIMUM_RATIO, "si_attenuation_db": -120},
    "maximum ratio, pilots": {**_MAXIMUM_RATIO, "duplex": "half", "pilot_reuse": 1},
    "null, one user": {**_SHADOWED, "users": 1, "si_null_depth_db": 20, "si_attenuation_db": -70},
    **{f"{model}, all antennas": {"model": model, **_ALL_ANTENNAS} for model in ANALYTIC_MODELS},
    **{f"{model}, half-duplex terminals": {"model": model, **_PHONES} for model in ANALYTIC_MODELS},
}
_REGULARISED = {**_GRID, "precoder": "rzf", "tx_antennas": 4, "rx_antennas": 4}
_LONE_CELLS = {**_REGULARISED, "bs_density_per_km2": 0.1}
_SCHEME_CASES: dict[str, dict[str, object]] = {
    "rzf, noise": {**_LONE_CELLS, "duplex": "half"},
    "rzf, other cells": {**_REGULARISED, **_QUIET, "duplex": "half", "power_control": "fixed"},
    "rzf, other stations": {**_REGULARISED, **_QUIET, "bs_to_bs_loss_db": 5},
    "rzf, far field": {**_REGULARISED, **_QUIET, "duplex": "half", "path_loss_exponent": 2.05},
    "rzf, SI": {
        **_REGULARISED,
        **_APART,
        "si_attenuation_db": -100,
        "rician_k": 2,
        "terminal_duplex": "half",
    },
    "rzf, pilots": {**_REGULARISED, "duplex": "half", "pilot_reuse": 1, "p0_dbm": -95},
}
_FEW_ANTENNAS = {"tx_antennas": 8, "rx_antennas": 4, "users": 2}
# The errors on one pilot move a rate by a few per cent at most, so this case has a table with more trials.
_ONE_PILOT = {**_GRID, **_QUIET, **_ONE_USER, "duplex": "half", "pilot_reuse": 1, "mt_max_power_dbm": 60}
_PILOT_CASES = {"errors on one pilot": {**_ONE_PILOT, "path_loss_exponent": 3, "sinr_threshold_db": 7}}
_DISTORTED = {**_GRID, **_APART, **_FEW_ANTENNAS, "terminal_duplex": "half", "rx_dynamic_range_db": 20}
_BEHIND = {**_DISTORTED, "precoder": null_behind_the_filters}
_OWN_POWERS = {**_GRID, **_QUIET, **_FEW_ANTENNAS, "precoder": more_for_the_weak}
_COMPARISON_CASES: dict[str, dict[str, object]] = {
    "distortion, zf": {**_DISTORTED, "precoder": "zf", "rx_dynamic_range_db": 0},
    "distortion, rzf": {**_DISTORTED, "precoder": "rzf", "rx_dynamic_range_db": 0},
    "distortion behind the filters": {**_BEHIND, "si_attenuation_db": -80},
    "distortion of unknown SI": {**_BEHIND, "rx_dynamic_range_db": 0, "si_null_depth_db": 3},
    "own powers": {**_OWN_POWERS, "bs_to_bs_loss_db": -10, "mt_to_mt_loss_db": math.inf},
    "own powers, far field": {**_OWN_POWERS, "path_loss_exponent": 2.2, "mt_to_mt_loss_db": math.inf},
    "own powers, SI": {**_OWN_POWERS, **_DISTORTED, "si_attenuation_db": -100, "si_null_depth_db": 3},
}
_CASE_METRICS = (*LINKS, "downlink_coverage", "uplink_coverage", "downlink_edge", "uplink_edge")


def figure_tables(figures: Iterable[FigureSpec], folder: Path | None) -> Makers:
    """Return the tables of these figures, each under its own model and with the draws of its record."""
    return {figure.stem: partial(_figure, figure, figure.stem, folder) for figure in figures}


def guarded(folder: Path | None = None) -> Makers:
    """Return the tables of the package's baseline, or of a copy of it in this folder."""
    figures = builtin_figures().values()
    tables = figure_tables(figures, folder)
    for figure in figures:
        chooses_model = "model" in figure.keys or any("model" in curve.keys for curve in figure.curves)
        if figure.is_from_theorems and not chooses_model:
            run = figure_run(figure, {"model": "consistent"}, Sampling())
            if run.stem.casefold() in map(str.casefold, tables):
                raise InputError(
                    f"figures.yaml: the figure {figure.name}-consistent has the files of figure "
                    f"{figure.name} under that model; rename it"
                )
            tables[run.stem] = partial(_figure, run.figure, run.stem, folder)
    return {
        **tables,
        "network": partial(_case_rows, _NETWORK_CASES, 40_000),
        "premises-terms": partial(_case_rows, _PREMISE_CASES, 10_000),
        "deployment-terms": partial(_case_rows, _DEPLOYMENT_CASES, 4096),
        "scheme-terms": partial(_case_rows, _SCHEME_CASES, 4096),
        "comparison-terms": partial(_case_rows, _COMPARISON_CASES, 4096),
        "pilot-terms": partial(_case_rows, _PILOT_CASES, 60_000),
        "claims": lambda: assess().then(_claim_rows),
    }


def _figure(figure: FigureSpec, stem: str, folder: Path | None) -> Work[Guarded]:
    sampling = StoredRun(folder / f"{stem}.json").sampling if folder else Sampling()
    try:
        work = tabulate(figure, sampling)
    except InputError:  # after an edit, the figure may need a simulation, or may refuse the record's disc
        work = tabulate(figure, sampling := Sampling())
    # A key or a curve with no effect is not guarded, so it gets its warning. The model is not judged.
    advise_on_figure(figure, checks_model=False)
    return work.then(lambda table: FigureResult(Run(figure, stem, sampling), [table]))


def _case_rows(cases: Mapping[str, Mapping[str, object]], trials: int) -> Work[Guarded]:
    scenarios = {case: Scenario(**{"model": "network", **keys}) for case, keys in cases.items()}

    # The cases are unrelated, so each keeps its own simulator. Those of one simulator share their layouts.
    plain = [case for case, scenario in scenarios.items() if simulator_of(scenario) is PlainSimulator]
    runs = [plain, [case for case in scenarios if case not in plain]]

    def rows(answers: list[list[dict[str, Cell]]]) -> Guarded:
        cells = dict(zip(chain(*runs), chain(*answers), strict=True))
        values = [
            [scenario.model, case, metric, *value_texts(cell)]
            for case, scenario in scenarios.items()
            for metric, cell in cells[case].items()
        ]
        return [["model", "case", "metric", *VALUE_NAMES], *values]

    requests = ([Request.of(scenarios[case], _CASE_METRICS) for case in run] for run in runs)
    # Some cases leave the verified ranges on purpose, so that one term dominates.
    return together([evaluate(of_run, Sampling(trials), warns=False) for of_run in requests]).then(rows)


def _claim_rows(assessments: list[Assessment]) -> Guarded:
    rows = [
        [model, assessment.claim.name, finding.verdict, quantity.name, *value_texts(Cell(value))]
        for assessment in assessments
        for model, finding in assessment.findings.items()
        for quantity, value in zip(assessment.claim.quantities, finding.values, strict=True)
    ]
    return [["model", "claim", "verdict", "quantity", *VALUE_NAMES], *rows]
