"""The metrics. Each is a ratio of two weighted sums of link rates, which gives all one error formula."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from fdrepro.errors import RunError, choose
from fdrepro.system.scenario import Scenario, half_duplex_twin

Rates: TypeAlias = Callable[[Scenario], Sequence[float]]  # downlink and uplink


@dataclass(frozen=True)
class Metric:
    label: str
    downlink: int
    uplink: int
    over_two_slots: bool = False
    is_gain: bool = False

    def scenarios(self, scenario: Scenario) -> tuple[Scenario, ...]:
        """The scenarios whose rates this metric needs: a gain needs both duplex modes."""
        if self.is_gain:
            return scenario.replace(duplex="full"), half_duplex_twin(scenario)
        return (half_duplex_twin(scenario) if scenario.duplex == "half" else scenario,)

    def weights(self, scenario: Scenario, size: int) -> tuple[list[int], list[int]]:
        """Of numerator and denominator, on `size` terms: 1, then each scenario's downlink and uplink.

        With five terms, the scenarios are those of a gain.
        """
        links = [self.downlink, self.uplink]
        if self.is_gain:
            return [0, *(2 * link for link in links), 0, 0], [0, 0, 0, *links]
        full, other = scenario.duplex == "full", [0] * (size - 3)
        own = [link * (2 if self.over_two_slots and full else 1) for link in links]
        return [0, *(own + other if full else other + own)], [1, 0, 0, *other]

    def value(self, scenario: Scenario, terms: Sequence[float]) -> tuple[float, float]:
        """The metric and its denominator."""
        rows = self.weights(scenario, len(terms))
        above, below = (sum(w * t for w, t in zip(row, terms, strict=True)) for row in rows)
        if below == 0:
            raise RunError("the half-duplex rate is zero, so a gain has no value")
        return above / below, below

    def compute(self, scenario: Scenario, rates: Rates) -> float:
        terms = [1.0, *(rate for needed in self.scenarios(scenario) for rate in rates(needed))]
        return self.value(scenario, terms)[0]


METRICS = {
    "downlink": Metric("Downlink SE (bit/s/Hz)", 1, 0),
    "uplink": Metric("Uplink SE (bit/s/Hz)", 0, 1),
    "sum": Metric("Sum SE (bit/s/Hz)", 1, 1),
    "two_slot": Metric("Two-slot SE (bit/s/Hz)", 1, 1, over_two_slots=True),
    "gain": Metric("Gain, FD / HD (ratio)", 1, 1, is_gain=True),
    "downlink_gain": Metric("Downlink gain, FD / HD (ratio)", 1, 0, is_gain=True),
    "uplink_gain": Metric("Uplink gain, FD / HD (ratio)", 0, 1, is_gain=True),
}
LINKS = ("downlink", "uplink")


def spell_metric(name: object) -> str:
    return choose(name, METRICS, "metric")
