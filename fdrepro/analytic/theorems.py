"""Theorems 1 and 2: E log(1 + X / Y) is the integral of (1 - M_X(z)) M_Y(z) over dz / z."""

import math
import warnings
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from fdrepro.analytic import transforms
from fdrepro.analytic.models import MODELS, Model
from fdrepro.arrays import Array
from fdrepro.errors import AccuracyWarning, InputError, RunError
from fdrepro.system.scenario import PARAMETERS, Scenario, require_scenario

RELATIVE_ERROR = 1e-6
ABSOLUTE_ERROR = 1e-9  # bit/s/Hz
# No mean rate depends on these keys.
_DISTRIBUTION_KEYS = ("sinr_threshold_db", "edge_percent")


@dataclass(frozen=True)
class Analysis:
    """Spectral efficiencies per user, in bit/s/Hz, in a slot where the link is active."""

    downlink: float
    uplink: float
    model: str


def analyse(scenario: Scenario) -> Analysis:
    """Evaluate Theorems 1 and 2, to 1e-6 relative or 1e-9 bit/s/Hz, whichever is larger.

    Warns with `AccuracyWarning` outside the verified ranges that `fdrepro params` lists.
    """
    require_analytic(scenario)
    warn_if_unverified([scenario])
    return Analysis(*link_rates(scenario), scenario.model)


def require_analytic(scenario: Scenario) -> None:
    require_scenario(scenario)
    if scenario.model not in MODELS:
        raise InputError(f"model: {scenario.model} has no analytic form; it can only be simulated")


def warn_if_unverified(scenarios: Iterable[Scenario], also: Collection[str] = ()) -> None:
    """Give one warning for all the keys that leave their verified range.

    `sinr_threshold_db` and `edge_percent` count only if they are named in `also`.
    """
    keys = {key: rule for key, rule in PARAMETERS.items() if key in also or key not in _DISTRIBUTION_KEYS}
    outside = {
        key: f"{key} = {value:g} (verified: {parameter.verified_range})"
        for scenario in scenarios
        for key, parameter in keys.items()
        if not parameter.is_verified(value := getattr(scenario, key))
    }
    if outside:
        message = f"outside the range where the accuracy is verified: {'; '.join(outside.values())}"
        warnings.warn(message, AccuracyWarning, stacklevel=3)


def link_rates(scenario: Scenario) -> tuple[float, float]:
    """Downlink and uplink in bit/s/Hz, with no warning."""
    model = MODELS[scenario.model](scenario)
    downlink, uplink = _downlink(model), _uplink(model)
    if not math.isfinite(downlink + uplink):
        raise RunError(f"the theorems left the range of floating point at {scenario}")
    return downlink / math.log(2), uplink / math.log(2)


def downlink_order(scenario: Scenario) -> int:
    """D_d. Only ZF-SIN in full duplex spends antennas on nulling."""
    nulled = scenario.rx_antennas if (scenario.duplex, scenario.precoder) == ("full", "zf-sin") else 0
    return scenario.tx_antennas - nulled - scenario.users + 1


def uplink_order(scenario: Scenario) -> int:
    """D_u."""
    return scenario.rx_antennas - scenario.users + 1


def _downlink(model: Model) -> float:
    """Theorem 1, (18), in nats, with x = z (p_d / U) r^-beta."""
    scenario, budget = model.scenario, model.budget
    order = downlink_order(scenario)
    grid = model.grid(math.log(order))
    z_unit = 1 / (budget.stream_power * model.path_gain)

    inter_cell = transforms.excluded_exponent(grid.x, scenario.users, model.delta) * grid.area  # (20)
    integrand = transforms.decay(inter_cell + grid.scaled_z * (z_unit * budget.noise))
    integrand *= transforms.signal_term(grid.x, order)  # (19)
    if scenario.duplex == "full":
        integrand *= model.terminals_at_terminal(grid, z_unit)  # (21), (22)
    return grid.integrate(integrand)


def _uplink(model: Model) -> float:
    """Theorem 2, (23), in nats."""
    scenario, budget = model.scenario, model.budget

    def background(z: Array) -> Array:
        exponent = z * budget.noise
        if scenario.duplex == "half":
            return transforms.decay(exponent)
        power = budget.stream_power * model.bs_to_bs_scale * budget.bs_to_bs_gain
        exponent += model.plane_exponent(z, power, 1, scenario.users)  # (26)
        mgf = transforms.decay(exponent)
        if scenario.precoder == "zf":
            mgf *= _bs_si_mgf(z * (budget.stream_power * budget.si_attenuation), scenario)
        return mgf

    return model.uplink(uplink_order(scenario), background)


def _bs_si_mgf(x: Array, scenario: Scenario) -> Array:
    """Of the SI that plain ZF leaves at the base station: (5) for single antennas, else Remark 3."""
    if scenario.tx_antennas == scenario.rx_antennas == 1:
        return transforms.rician_mgf(x, scenario.rician_k)
    shape, scale = transforms.bs_si_gamma(scenario.users, scenario.rician_k)
    return transforms.decay(transforms.gamma_exponent(x * scale, shape))
