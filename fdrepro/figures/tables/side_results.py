"""Tabulates the figures that show a lemma or an assumption, as a closed form against a simulation."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from fdrepro import closed_forms
from fdrepro.analytic.power import PowerDistribution
from fdrepro.analytic.theorems import RELATIVE_ERROR, downlink_order, uplink_order
from fdrepro.closed_forms.siso import LARGEST_BOUNDED_RATIO
from fdrepro.closed_forms.special_cases import mimo_scenario, siso_scenario
from fdrepro.errors import InputError
from fdrepro.evaluation.requests import Cell, Request, evaluate
from fdrepro.figures.specs.spec import Curve, FigureSpec
from fdrepro.figures.tables.table import Row, Table
from fdrepro.montecarlo.estimates import Estimate
from fdrepro.montecarlo.laws import empirical_cdf, require_memory
from fdrepro.system.doubts import warn_of_negative_losses
from fdrepro.system.link_budget import LinkBudget, watts
from fdrepro.system.parameters import Value
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import DEFAULTS, Scenario
from fdrepro.workers.tasks import Task, Work, together


@dataclass(frozen=True)
class _Result:
    """A closed form, which gives None where it has no value, and a simulation of it at the markers."""

    formula: Callable[[float], float | None]
    simulation: Callable[[Sequence[float], Sampling], Work[list[Estimate | None]]] | None = None
    is_exact: bool = True


def side_result(figure: FigureSpec, sampling: Sampling | None) -> Work[Table]:
    if sampling and sampling.radius_km is not None:
        raise InputError(f"radius_km: figure {figure.name} does not depend on it")
    curves = together([_curve_rows(figure, curve, sampling) for curve in figure.curves])
    return curves.then(lambda by_curve: Table(figure, [row for rows in by_curve for row in rows]))


def _curve_rows(figure: FigureSpec, curve: Curve, sampling: Sampling | None) -> Work[list[Row]]:
    (axis,), (metric,) = figure.axes, figure.source.metrics
    keys = {key: value for key, value in {**figure.keys, **curve.keys}.items() if key in figure.source.keys}
    result = _RESULTS[figure.source_name](keys, curve.form)
    values = [float(figure.source.row(axis.key).check(axis.key, value)) for value in axis.values]
    analytic = {value: result.formula(value) for value in values}
    markers = [float(marker) for marker in axis.markers]
    simulation: Work[list[Estimate | None]] = Work([], lambda _: [None] * len(markers))
    if sampling and result.simulation:
        simulation = result.simulation(markers, sampling)

    def rows(simulated: list[Estimate | None]) -> list[Row]:
        estimates = dict(zip(markers, simulated, strict=True))
        error = RELATIVE_ERROR if result.is_exact else None
        cells = {x: Cell(y, estimates.get(x), error) for x, y in analytic.items() if y is not None}
        return [Row("paper", curve.label, (x,), metric, cell) for x, cell in cells.items()]

    return simulation.then(rows)


def _sampled(
    quantity: str, scenario: Scenario, levels: Sequence[float], sampling: Sampling
) -> Work[list[Estimate | None]]:
    seconds = 1e-7 * sampling.trials
    if quantity != "power":
        require_memory(scenario)
        # Nulling SI takes a QR decomposition, whose cost grows with N_t N_r^2.
        seconds *= scenario.tx_antennas * scenario.rx_antennas * (2 + scenario.rx_antennas / 200)
    task = Task(empirical_cdf, (quantity, scenario, levels, sampling), seconds)
    return Work(
        [task], lambda results: [Estimate(y, error, sampling.trials) for y, error in results[0].tolist()]
    )


def _simulated_gains(scenarios: list[Scenario], sampling: Sampling) -> Work[list[Estimate | None]]:
    work = evaluate([Request.of(scenario, ("gain",)) for scenario in scenarios], sampling)
    return work.then(lambda answers: [cells["gain"].simulated for cells in answers])


def _power_distribution(keys: Mapping[str, Value], form: str) -> _Result:
    scenario = Scenario(**keys)
    warn_of_negative_losses([scenario])
    law = PowerDistribution.of(scenario, LinkBudget(scenario))
    return _Result(
        lambda dbm: float(law.cdf(np.array(watts(dbm)))),
        lambda markers, sampling: _sampled("power", scenario, [*map(watts, markers)], sampling),
    )


def _siso_gain(keys: Mapping[str, Value], form: str) -> _Result:
    widest = 10 * math.log10(LARGEST_BOUNDED_RATIO)
    forms = {
        "exact": _Result(
            lambda db: closed_forms.siso_gain(10 ** (db / 10)),
            lambda markers, sampling: _simulated_gains([siso_scenario(db) for db in markers], sampling),
        ),
        "bounded": _Result(
            lambda db: closed_forms.siso_gain_bounded(10 ** (db / 10)) if abs(db) < widest else None
        ),
    }
    return forms[form]


def _mimo_gain(keys: Mapping[str, Value], form: str) -> _Result:
    users = int(keys.get("users", DEFAULTS["users"]))
    formulas = {
        "exact": closed_forms.mimo_gain,
        "fit": closed_forms.mimo_gain_fit,
        "refit": closed_forms.mimo_gain_refit,
    }

    def gain(antennas: float) -> float:
        if antennas < users:
            raise InputError(f"antennas: {users} users need at least as many antennas, not {antennas:g}")
        return float(formulas[form](antennas, users))

    def simulation(markers: Sequence[float], sampling: Sampling) -> Work[list[Estimate | None]]:
        return _simulated_gains([mimo_scenario(antennas, users) for antennas in markers], sampling)

    return _Result(gain, simulation if form == "exact" else None)


def _beamformer_gains(keys: Mapping[str, Value], form: str) -> _Result:
    if (precoder := keys.get("precoder", "zf")) not in ("zf", "zf-sin"):
        raise InputError(
            f"precoder: this figure shows the paper's laws, which are for zf and zf-sin, not {precoder}"
        )
    scenario = Scenario(**keys)
    # These are the shape and scale of each Gamma law. The last three are Assumptions 2 and 4, and Remark 3.
    exact = {
        "downlink": (downlink_order(scenario), 1.0),
        "uplink": (uplink_order(scenario), 1.0),
        "terminal-to-bs": (1, 1.0),
    }
    approximate = {
        "bs-to-terminal": (scenario.users, 1.0),
        "bs-to-bs": (scenario.users, 1.0),
        "bs-si": closed_forms.bs_si_gamma(scenario.users, scenario.rician_k),
    }
    shape, scale = {**exact, **approximate}[form]
    return _Result(
        lambda gain: float(special.gammainc(shape, gain / scale)),
        lambda markers, sampling: _sampled(form, scenario, markers, sampling),
        is_exact=form in exact,
    )


_RESULTS = {
    "power-distribution": _power_distribution,
    "siso-gain": _siso_gain,
    "mimo-gain": _mimo_gain,
    "beamformer-gains": _beamformer_gains,
}
