"""The metrics. Each is a ratio of two weighted sums of link rates, which gives all one error formula."""

from collections.abc import Sequence
from dataclasses import dataclass

from fdrepro.errors import RunError, choose
from fdrepro.scenario import Scenario, half_duplex_twin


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

    def weights(self, scenario: Scenario) -> tuple[list[int], list[int]]:
        """Of numerator and denominator, on 1 followed by the downlink and uplink of each of `scenarios`."""
        links = [self.downlink, self.uplink]
        if self.is_gain:
            return [0, *(2 * link for link in links), 0, 0], [0, 0, 0, *links]
        slots = 2 if self.over_two_slots and scenario.duplex == "full" else 1
        return [0, *(slots * link for link in links)], [1, 0, 0]

    def value(self, scenario: Scenario, rates: Sequence[Sequence[float]]) -> float:
        """From the (downlink, uplink) of each of `scenarios`."""
        terms = [1.0, *(rate for pair in rates for rate in pair)]
        above, below = (sum(w * t for w, t in zip(row, terms, strict=True)) for row in self.weights(scenario))
        if below == 0:
            raise RunError("the half-duplex rate is zero, so a gain has no value")
        return above / below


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
