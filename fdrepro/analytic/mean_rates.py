"""The mean of log(1 + X / Y) is the integral of (1 - M_X(z)) M_Y(z) over dz / z, as in (18) and (23)."""

import math
from dataclasses import replace

import numpy as np

from fdrepro.analytic.models import OwnPower, SharedPower
from fdrepro.analytic.power import PowerLaw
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


def mean_rate(model: SharedPower | OwnPower, link: str, order: int) -> float:
    """Return the mean rate in nats of a link whose signal gain is Gamma(order, 1)."""
    if isinstance(model, SharedPower):
        return _shared_power_rate(model, link, order)
    return _own_power_downlink(model, order) if link == "downlink" else _own_power_uplink(model, order)


def _shared_power_rate(model: SharedPower, link: str, order: int) -> float:
    grid = AlignedGrid(model.delta, math.log(order))
    inter_cell, signal = model.inter_cell(link, grid.x), signal_term(grid.x, order)
    averages_power = link == "uplink" or model.scenario.duplex == "full"
    background = grid.spread(lambda area: model.background(link, area), is_slow=averages_power)
    rate = 0.0
    for rows, columns in grid.blocks(inter_cell):
        mgf = decay(inter_cell[columns] * grid.area[rows]) * background[rows, columns]
        rate += grid.integrate(mgf * signal[columns], rows)
    return rate


def _own_power_downlink(model: OwnPower, order: int) -> float:
    areas = _area_panels(model)
    grid = Grid(areas.nodes, areas.weights, model.delta, math.log(order))
    inter_cell, signal = model.inter_cell("downlink", grid.x), signal_term(grid.x, order)
    rate = 0.0
    for rows, columns in grid.blocks(inter_cell):
        mgf = model.downlink_mgf(grid.x[columns], grid.area[rows], inter_cell[columns])
        rate += grid.integrate(mgf * signal[columns], rows)
    return rate


def _own_power_uplink(model: OwnPower, order: int) -> float:
    """Integrate (23) with the signal term averaged over the power that (7) gives at each distance."""
    law, areas, power = model.law, _area_panels(model), model.equivalent_power
    grid = Grid(
        areas.nodes, areas.weights, model.delta, math.log(order * law.rule.mean(law.rule.powers) / power)
    )
    y, ceiling = grid.x / power, law.ceiling(grid.area)
    inter_cell = model.inter_cell("uplink", y)
    if law.si_aware:
        # The SI limit may set any power below the ceiling. Those powers are the ceilings of shorter links,
        # so their share of the signal term is a running integral down the rows.
        limited = _signal_below_every_ceiling(law, y, order)
        masses = law.si_log_density(ceiling) * law.slope * (ceiling < law.max_power) * areas.weights[:, None]
        allowed = law.si_allows(ceiling)
    rate = 0.0
    for rows, columns in grid.blocks(inter_cell):
        signal = signal_term(y[columns] * ceiling[rows], order)
        if law.si_aware:
            terms = signal * masses[rows]
            signal = signal * allowed[rows] + limited[columns] + running_integral(terms)
            limited[columns] += terms.sum(axis=0)
        signal *= model.uplink_mgf(y[columns], grid.area[rows], inter_cell[columns])
        rate += grid.integrate(signal, rows)
    return rate


def _signal_below_every_ceiling(law: PowerLaw, y: Array, order: int) -> Array:
    """Return the part of the signal term where the SI limit allows less than the shortest link asks for."""
    first_ceiling = float(law.ceiling(np.exp(LOG_AREA_EDGES[:1]))[0])
    low = replace(law, scale=math.inf, max_power=first_ceiling).rule
    return weighted_sum(signal_term(y[:, None] * low.powers[:-1], order), low.masses[:-1])


def _area_panels(model: OwnPower) -> Panels:
    """Return a rule in log t with edges where the cap and the SI limit set in."""
    law = model.law
    kinks = [law.log_area_at(edge) for edge in (math.log(law.max_power), *law.si_edges)]
    breaks = [*LOG_AREA_EDGES, *(kink for kink in kinks if kink <= kinks[0])]
    return Panels(LOG_AREA_EDGES[0], LOG_AREA_EDGES[-1], breaks, PANEL_WIDTH * model.delta)
