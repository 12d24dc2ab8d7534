"""Finds the keys that a metric does not depend on, so that setting or sweeping one gets a warning."""

import math
import warnings
from collections.abc import Iterable

from fdrepro.system.metrics import LEVEL_KEYS, METRICS
from fdrepro.system.scenario import FULL_DUPLEX_KEYS, Scenario

_TERMINAL_POWER_KEYS = ("power_control", "mt_max_power_dbm", "p0_dbm", "compensation", "si_limit_db")


def warn_of_idle_keys(
    keys: Iterable[str], uses: Iterable[tuple[Scenario, str]], has_own_rule: bool = False
) -> None:
    """Warn of each key that has no effect on any of the `uses`, which are metrics at scenarios."""
    idle = dict.fromkeys(keys, "")
    for scenario, metric in uses:
        reasons = idle_keys(scenario, metric, has_own_rule)
        idle = {key: reason or reasons[key] for key, reason in idle.items() if key in reasons}
        if not idle:
            return
    for key, reason in idle.items():
        if reason:
            warnings.warn(f"{key} has no effect here: {reason}", stacklevel=2)


def idle_keys(scenario: Scenario, metric_name: str, has_own_rule: bool = False) -> dict[str, str]:
    """Return the keys that the metric does not depend on at this scenario, each with the reason."""
    metric = METRICS[metric_name]
    modes = ("full", "half") if metric.is_gain else (scenario.duplex,)
    parts = [
        _idle_in_link(scenario, link, mode == "full", has_own_rule) for mode in modes for link in metric.links
    ]
    idle = {key: reason for key, reason in parts[0].items() if all(key in part for part in parts)}
    for statistic, key in LEVEL_KEYS.items():
        if metric.statistic != statistic:
            idle[key] = f"only the {statistic} metrics, such as downlink_{statistic}, read it"
    if metric.is_gain:
        idle["duplex"] = "a gain always compares full with half duplex"
    return idle


def _idle_in_link(scenario: Scenario, link: str, is_full: bool, has_own_rule: bool) -> dict[str, str]:
    is_downlink, nulls_si = link == "downlink", is_full and scenario.precoder == "zf-sin"
    has_si = is_full and scenario.si_attenuation_db > -math.inf
    power_reads_si = has_own_rule or scenario.power_control == "sia"
    hears_bss = is_downlink or (is_full and scenario.bs_to_bs_loss_db < math.inf)
    hears_bs_si = has_si and not is_downlink and not nulls_si
    hears_terminals = not is_downlink or has_si or (is_full and scenario.mt_to_mt_loss_db < math.inf)
    # The analytic models give a beam the same law for any array, except the SI of a single antenna.
    beams_matter = hears_bs_si and scenario.rx_antennas == 1
    beams_matter |= scenario.model == "network" and (hears_bss or hears_bs_si)
    rules = [
        (not is_full, FULL_DUPLEX_KEYS, "half duplex has no SI and no cross-mode interference"),
        (has_own_rule, _TERMINAL_POWER_KEYS, "power_rule replaces the power control and its cap"),
        (not hears_terminals, _TERMINAL_POWER_KEYS, "no terminal's power reaches this downlink"),
        (not (hears_bss or hears_bs_si), ["bs_power_dbm"], "no base station's power reaches this uplink"),
        (scenario.power_control != "sia", ["si_limit_db"], "only power_control=sia reads it"),
        (
            scenario.power_control == "fixed",
            ["p0_dbm", "compensation"],
            "power_control=fixed does not read it",
        ),
        (not has_si, ["rician_k", "si_limit_db"], "there is no SI"),
        (
            not is_downlink and nulls_si and not power_reads_si,
            ["si_attenuation_db", "rician_k"],
            "zf-sin nulls the base station's SI, so the uplink has none",
        ),
        (
            scenario.noise_density_dbm_hz == -math.inf,
            ["bandwidth_mhz", "noise_figure_db"],
            "there is no noise",
        ),
        (is_downlink, ["bs_to_bs_loss_db"], "it changes only the uplink"),
        (not is_downlink, ["mt_to_mt_loss_db"], "it changes only the downlink"),
        (
            is_downlink and not nulls_si,
            ["rx_antennas"],
            "the downlink pays for it only where zf-sin nulls SI",
        ),
        (
            not is_downlink and not beams_matter,
            ["tx_antennas"],
            "it changes only the downlink",
        ),
    ]
    # Where several reasons hold, the first is given.
    return {key: reason for holds, keys, reason in reversed(rules) if holds for key in keys}
