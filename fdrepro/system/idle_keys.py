"""Finds the keys that a metric does not depend on, so that setting or sweeping one gets a warning."""

from fdrepro.system.conditions import Use
from fdrepro.system.metrics import METRICS
from fdrepro.system.parameters import DUPLEX_MODES, LINKS
from fdrepro.system.precoders import precoder_row
from fdrepro.system.scenario import PARAMETERS, Scenario


def idle_keys(scenario: Scenario, metric_name: str) -> dict[str, str]:
    """Return the keys that the metric does not depend on at this scenario, each with the reason."""
    metric = METRICS[metric_name]
    modes = DUPLEX_MODES if metric.is_gain else (scenario.duplex,)
    links = LINKS if precoder_row(scenario.precoder).mixes_links else metric.links
    first, *others = (Use(scenario, link, mode, metric.statistic) for mode in modes for link in links)
    idle = {
        key: reason
        for key, row in PARAMETERS.items()
        if (reason := row.idle_reason(first))
        if all(row.idle_reason(use) for use in others)
    }
    if metric.is_gain:
        idle["duplex"] = "a gain always compares full with half duplex"
    if metric.is_throughput:  # it counts the bandwidth even where there is no noise
        idle.pop("bandwidth_mhz", None)
    return idle
