"""Defines the metrics. Each is a statistic of some links, and may be compared with half duplex."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache, reduce
from operator import add
from typing import Protocol, Self, TypeVar

from fdrepro.errors import InputError, RunError, as_text, choose
from fdrepro.system.parameters import LINKS, STATISTICS
from fdrepro.system.scenario import DEFAULTS, PARAMETERS, Scenario, in_mode

DISTURBANCES = ("noise", "from_bs", "from_terminals", "self_interference")
# For each statistic that has one, the key that says where it is taken.
LEVEL_KEYS = {row.statistics[0]: key for key, row in PARAMETERS.items() if row.is_level}


class _Arithmetic(Protocol):
    def __add__(self, other: Self, /) -> Self: ...
    def __mul__(self, factor: float, /) -> Self: ...
    def __truediv__(self, other: Self, /) -> Self: ...


Number = TypeVar("Number", bound=_Arithmetic)


@dataclass(frozen=True, slots=True)
class Measure:
    """One statistic of one link, which is what an engine computes.

    The statistic is the `mean` rate, the `coverage` above the threshold `level` in dB, the `edge` rate at the
    percentile `level`, or the `share` of the disturbance that `level` names.
    """

    scenario: Scenario
    link: str
    statistic: str = "mean"
    level: float | str = 0.0


@dataclass(frozen=True, slots=True)
class Formula:
    """A metric at one scenario: a weighted sum of `measures`, divided by the sum of those `over`, if any."""

    measures: Mapping[Measure, float]
    over: tuple[Measure, ...] = ()

    def needs(self) -> tuple[Measure, ...]:
        return (*self.measures, *self.over)

    def value(self, value_of: Callable[[Measure], Number]) -> Number:
        total = reduce(add, (value_of(measure) * weight for measure, weight in self.measures.items()))
        try:
            return total / reduce(add, map(value_of, self.over)) if self.over else total
        except ZeroDivisionError:
            raise RunError(
                f"the half-duplex {self.over[0].statistic} rate is zero, so a gain has no value"
            ) from None


@dataclass(frozen=True)
class Metric:
    """One row of the table of metrics: a statistic, added up over some links.

    A gain compares two slots of full duplex with one of half duplex, whatever the scenario's mode.
    A throughput is a cell's, averaged over time: U B times the rate, and half of that in half duplex.
    """

    meaning: str
    unit: str
    links: tuple[str, ...]
    statistic: str = "mean"
    is_gain: bool = False
    over_two_slots: bool = False
    is_throughput: bool = False

    def __post_init__(self) -> None:
        if self.statistic not in STATISTICS or not self.links or not set(self.links) <= set(LINKS):
            raise ValueError(f"the row of {self.meaning!r} needs one of {STATISTICS}, and some of {LINKS}")

    @property
    def label(self) -> str:
        """The text of an axis. It does not repeat a unit that the meaning already ends in."""
        return self.meaning if self.meaning.endswith(self.unit) else f"{self.meaning} ({self.unit})"

    def formula(self, scenario: Scenario) -> Formula:
        """Return the metric at a scenario. A gain is refused where full duplex is impossible."""
        level = getattr(scenario, LEVEL_KEYS[self.statistic]) if self.statistic in LEVEL_KEYS else 0.0

        def measures(duplex: str) -> tuple[Measure, ...]:
            network = network_of(scenario, duplex)
            return tuple(Measure(network, link, self.statistic, level) for link in self.links)

        if self.is_gain:
            return Formula(dict.fromkeys(measures("full"), 2), over=measures("half"))
        return Formula(dict.fromkeys(measures(scenario.duplex), self._weight(scenario)))

    def _weight(self, scenario: Scenario) -> float:
        active_slots = {"full": 2, "half": 1}[scenario.duplex]  # of two
        if self.is_throughput:
            return scenario.users * scenario.bandwidth_mhz * active_slots / 2
        return active_slots if self.over_two_slots else 1


@lru_cache(maxsize=16)
def network_of(scenario: Scenario, duplex: str) -> Scenario:
    """Return the scenario in that mode, with the keys that leave its network unchanged reset.

    Equal networks are then computed once, as along a sweep over thresholds.
    """
    levels = {key: DEFAULTS[key] for key in LEVEL_KEYS.values() if getattr(scenario, key) != DEFAULTS[key]}
    return in_mode(scenario.replace(**levels) if levels else scenario, duplex)


_DOWN, _UP = LINKS[:1], LINKS[1:]
METRICS = {
    "downlink": Metric("Downlink SE per user", "bit/s/Hz", _DOWN),
    "uplink": Metric("Uplink SE per user", "bit/s/Hz", _UP),
    "sum": Metric("Sum SE per user", "bit/s/Hz", LINKS),
    "two_slot": Metric("Two-slot SE per user", "bit/s/Hz", LINKS, over_two_slots=True),
    "gain": Metric("Gain, FD / HD", "ratio", LINKS, is_gain=True),
    "downlink_gain": Metric("Downlink gain, FD / HD", "ratio", _DOWN, is_gain=True),
    "uplink_gain": Metric("Uplink gain, FD / HD", "ratio", _UP, is_gain=True),
    "downlink_coverage": Metric("Downlink coverage probability", "probability", _DOWN, "coverage"),
    "uplink_coverage": Metric("Uplink coverage probability", "probability", _UP, "coverage"),
    "downlink_edge": Metric("Downlink edge SE per user", "bit/s/Hz", _DOWN, "edge"),
    "uplink_edge": Metric("Uplink edge SE per user", "bit/s/Hz", _UP, "edge"),
    "downlink_edge_gain": Metric("Downlink edge gain, FD / HD", "ratio", _DOWN, "edge", is_gain=True),
    "uplink_edge_gain": Metric("Uplink edge gain, FD / HD", "ratio", _UP, "edge", is_gain=True),
    "downlink_throughput": Metric("Downlink throughput per cell", "Mbit/s", _DOWN, is_throughput=True),
    "uplink_throughput": Metric("Uplink throughput per cell", "Mbit/s", _UP, is_throughput=True),
    "throughput": Metric("Throughput per cell", "Mbit/s", LINKS, is_throughput=True),
}
# The mean rates per user and their gains, which `point` gives unless it is asked for others.
MEAN_METRICS = tuple(name for name, m in METRICS.items() if m.statistic == "mean" and not m.is_throughput)
_OF_ONE_LINK = {
    (metric.links[0], metric.statistic): name
    for name, metric in reversed(METRICS.items())
    if len(metric.links) == 1 and not (metric.is_gain or metric.over_two_slots)
}


def link_metrics(names: Iterable[str]) -> tuple[str, ...]:
    """Return the mean rate of both links, and each coverage or edge rate that these metrics are made of."""
    parts = ((link, METRICS[name].statistic) for name in names for link in METRICS[name].links)
    return tuple(dict.fromkeys((*LINKS, *(_OF_ONE_LINK[part] for part in parts))))


def spell_metric(name: object) -> str:
    return choose(name, METRICS, "metric")


def spell_metrics(names: Iterable[str] | str) -> tuple[str, ...]:
    """Read one name, names with commas between them, or a list of either, or `all`. Each counts once."""
    items = names if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    written = [name for item in items for name in as_text(item).split(",")]
    groups = (METRICS if name.strip().casefold() == "all" else [spell_metric(name)] for name in written)
    spelled = tuple(dict.fromkeys(name for group in groups for name in group))
    if not spelled:
        raise InputError("metrics: the list is empty")
    return spelled
