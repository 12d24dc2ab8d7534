"""Theorems 1 and 2 give the mean rates.

For a signal X that is independent of its disturbance Y, the mean of log(1 + X / Y) is the integral of
(1 - M_X(z)) M_Y(z) over dz / z, where M is an m.g.f. Averaging that over the link's length gives (18) and
(23). The factor 1 - M_X is called the signal term here.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fdrepro.analytic.models import MODEL_CLASSES, OwnPower, SharedPower
from fdrepro.analytic.power import PowerDistribution
from fdrepro.analytic.quadrature import (
    LOG_AREA_EDGES,
    PANEL_WIDTH,
    AlignedGrid,
    Grid,
    Panels,
    running_integral,
)
from fdrepro.analytic.transforms import decay, signal_term
from fdrepro.arrays import Array, weighted_sum
from fdrepro.errors import InputError, RunError
from fdrepro.system.doubts import warn_if_unverified
from fdrepro.system.functions import OwnFunction
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.scenario import Scenario, require_scenario

RELATIVE_ERROR = 1e-6
ABSOLUTE_ERROR = 1e-9  # bit/s/Hz


@dataclass(frozen=True)
class Analysis:
    """An analysis holds the mean spectral efficiencies per user, in a slot where the link is active.

    Attributes
    ----------
    downlink, uplink : float
        S_d of (18) and S_u of (23), in bit/s/Hz.
    model : str
        The model that gave them, "paper" or "consistent".
    """

    downlink: float
    uplink: float
    model: str


def analyse(scenario: Scenario) -> Analysis:
    """Compute the mean rates of a scenario from Theorems 1 and 2, which are equations (18) and (23).

    The integrals are accurate to 1e-6 relative or 1e-9 bit/s/Hz, whichever is larger. The model may be far
    less accurate. Away from the paper's settings the default `paper` model is often far from `network`,
    and this function gives no warning of that. To design a network, use `simulate` with `model="network"`.

    Parameters
    ----------
    scenario : Scenario
        The network, with the model "paper" or "consistent". Each of its keys names its unit.

    Returns
    -------
    Analysis
        The `downlink` and `uplink` rates per user in bit/s/Hz, and the `model` that gave them.

    Raises
    ------
    InputError
        If `scenario` is not a `Scenario`, or has no analytic form, as under "network" or with a function.
    RunError
        If the scenario is so extreme that an integral leaves the range of floating point.

    Warns
    -----
    AccuracyWarning
        If a key lies outside the verified range that `fdrepro params` lists.

    Examples
    --------
    >>> import fdrepro
    >>> result = fdrepro.analyse(fdrepro.Scenario())
    >>> print(f"{result.model}: {result.downlink:.3f} and {result.uplink:.3f} bit/s/Hz")
    paper: 3.551 and 3.006 bit/s/Hz
    """
    require_analytic(scenario)
    warn_if_unverified([scenario])
    return Analysis(*link_rates(scenario), scenario.model)


def require_analytic(scenario: Scenario) -> None:
    """Refuse anything but a scenario whose model has an analytic form."""
    require_scenario(scenario)
    if scenario.model not in MODEL_CLASSES:
        raise InputError(f"model: {scenario.model} has no analytic form; it can only be simulated")
    if isinstance(rule := scenario.power_control, OwnFunction):
        raise InputError(f"{rule.subject}: a function has no analytic form; it can only be simulated")


def link_rates(scenario: Scenario) -> tuple[float, float]:
    """Return the mean rates of the downlink and the uplink in bit/s/Hz, with no warning."""
    model = MODEL_CLASSES[scenario.model](scenario)
    down_order, up_order = downlink_order(scenario), uplink_order(scenario)
    if isinstance(model, SharedPower):
        is_full = scenario.duplex == "full"
        downlink = _shared_power_rate(
            model.delta, down_order, model.downlink_inter_cell, model.downlink_background, is_full
        )
        uplink = _shared_power_rate(
            model.delta, up_order, model.uplink_inter_cell, model.uplink_background, True
        )
    else:
        downlink, uplink = _own_power_downlink(model, down_order), _own_power_uplink(model, up_order)
    if not math.isfinite(downlink + uplink):
        raise RunError(f"the theorems left the range of floating point at {scenario}")
    return downlink / math.log(2), uplink / math.log(2)


def downlink_order(scenario: Scenario) -> int:
    """Return D_d, the shape of the downlink's signal gain. Only ZF-SIN in full duplex nulls the SI."""
    budget = LinkBudget(scenario)
    sending, receiving = budget.antennas
    return sending - (receiving if budget.nulls_si else 0) - scenario.users + 1


def uplink_order(scenario: Scenario) -> int:
    """Return D_u, the shape of the uplink's signal gain."""
    _, receiving = LinkBudget(scenario).antennas
    return receiving - scenario.users + 1


def _shared_power_rate(
    delta: float,
    order: int,
    inter_cell_at: Callable[[Array], Array],
    background_at: Callable[[Array], Array],
    averages_power: bool,
) -> float:
    """Integrate (18) or (23) under `paper`, in nats. A background that `averages_power` is slow."""
    grid = AlignedGrid(delta, math.log(order))
    inter_cell, signal = inter_cell_at(grid.x), signal_term(grid.x, order)
    background = grid.filled_with(background_at, is_slow=averages_power)
    rate = 0.0
    for rows, columns in grid.blocks(inter_cell):
        mgf = decay(inter_cell[columns] * grid.area[rows]) * background[rows, columns]
        rate += grid.integrate(mgf * signal[columns], rows)
    return rate


def _own_power_downlink(model: OwnPower, order: int) -> float:
    """Integrate (18) under `consistent`, in nats."""
    areas = _area_panels(model)
    grid = Grid(areas.nodes, areas.weights, model.delta, math.log(order))
    inter_cell, signal = model.downlink_inter_cell(grid.x), signal_term(grid.x, order)
    rate = 0.0
    for rows, columns in grid.blocks(inter_cell):
        mgf = model.downlink_mgf(grid.x[columns], grid.area[rows], inter_cell[columns])
        rate += grid.integrate(mgf * signal[columns], rows)
    return rate


def _own_power_uplink(model: OwnPower, order: int) -> float:
    """Integrate (23) under `consistent`, in nats. Its signal term is averaged over the powers of (7)."""
    power, areas, typical_power = model.power, _area_panels(model), model.equivalent_power
    mean_gain = order * power.quadrature.mean(power.quadrature.powers) / typical_power
    grid = Grid(areas.nodes, areas.weights, model.delta, math.log(mean_gain))
    y, ceiling = grid.x / typical_power, power.ceiling(grid.area)
    inter_cell = model.uplink_inter_cell(y)
    if power.si_aware:
        # The SI limit may set any power below the ceiling. Those powers are the ceilings of shorter links,
        # so their share of the signal term is a running integral down the rows.
        limited = _signal_below_every_ceiling(power, y, order)
        masses = (
            power.si_log_density(ceiling) * power.slope * (ceiling < power.max_power) * areas.weights[:, None]
        )
        allowed = power.si_allows(ceiling)
    rate = 0.0
    for rows, columns in grid.blocks(inter_cell):
        signal = signal_term(y[columns] * ceiling[rows], order)
        if power.si_aware:
            terms = signal * masses[rows]
            signal = signal * allowed[rows] + limited[columns] + running_integral(terms)
            limited[columns] += terms.sum(axis=0)
        signal *= model.uplink_mgf(y[columns], grid.area[rows], inter_cell[columns])
        rate += grid.integrate(signal, rows)
    return rate


def _signal_below_every_ceiling(power: PowerDistribution, y: Array, order: int) -> Array:
    """Return the part of the signal term where the SI limit allows less than the shortest link asks for."""
    first_ceiling = float(power.ceiling(np.exp(LOG_AREA_EDGES[:1]))[0])
    low = replace(power, scale=math.inf, max_power=first_ceiling).quadrature
    return weighted_sum(signal_term(y[:, None] * low.powers[:-1], order), low.masses[:-1])


def _area_panels(model: OwnPower) -> Panels:
    """Return panels in log t, with edges where the cap and the SI limit begin to bind."""
    power = model.power
    kinks = [power.log_area_at(edge) for edge in (math.log(power.max_power), *power.si_edges)]
    breaks = [*LOG_AREA_EDGES, *(kink for kink in kinks if kink <= kinks[0])]
    return Panels(LOG_AREA_EDGES[0], LOG_AREA_EDGES[-1], breaks, PANEL_WIDTH * model.delta)
