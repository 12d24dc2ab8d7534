"""Theorems 1 and 2 give the mean rates, and this module says for which scenarios they can be trusted."""

import math
import warnings
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from fdrepro.analytic.mean_rates import mean_rate
from fdrepro.analytic.models import MODEL_CLASSES
from fdrepro.errors import AccuracyWarning, InputError, RunError
from fdrepro.system.scenario import PARAMETERS, Scenario, require_scenario

RELATIVE_ERROR = 1e-6
ABSOLUTE_ERROR = 1e-9  # bit/s/Hz
# No mean rate depends on these keys.
_DISTRIBUTION_KEYS = ("sinr_threshold_db", "edge_percent")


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
    less accurate. Away from the paper's settings the default `paper` model is often far from a real network,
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
        If `scenario` is not a `Scenario`, or its model is "network", which has no analytic form.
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
    """Return the mean rates of the downlink and the uplink in bit/s/Hz, with no warning."""
    model = MODEL_CLASSES[scenario.model](scenario)
    downlink = mean_rate(model, "downlink", downlink_order(scenario))
    uplink = mean_rate(model, "uplink", uplink_order(scenario))
    if not math.isfinite(downlink + uplink):
        raise RunError(f"the theorems left the range of floating point at {scenario}")
    return downlink / math.log(2), uplink / math.log(2)


def downlink_order(scenario: Scenario) -> int:
    """Return D_d, the shape of the downlink's signal gain. Only ZF-SIN in full duplex nulls the SI."""
    nulled = scenario.rx_antennas if (scenario.duplex, scenario.precoder) == ("full", "zf-sin") else 0
    return scenario.tx_antennas - nulled - scenario.users + 1


def uplink_order(scenario: Scenario) -> int:
    """Return D_u, the shape of the uplink's signal gain."""
    return scenario.rx_antennas - scenario.users + 1
