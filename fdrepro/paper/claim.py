"""Defines a claim, and the rule that turns its numbers into a verdict."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from fdrepro.system.metrics import METRICS, Measure
from fdrepro.system.scenario import Scenario


@dataclass(frozen=True)
class ModelValues:
    """A model, with the function by which either engine gives its values."""

    name: str
    value_of: Callable[[Measure], float]

    def metric(self, name: str, scenario: Scenario, **keys: object) -> float:
        return METRICS[name].formula(scenario.replace(model=self.name, **keys)).value(self.value_of)


@dataclass(frozen=True)
class Quantity:
    """A number that a claim is about. `compute` gives None for a crossing that does not exist."""

    name: str
    template: str  # a format, then | and the unit as it is printed
    compute: Callable[[ModelValues], float | None]

    @property
    def unit(self) -> str:
        return self.template.partition("|")[2].strip()

    def text(self, value: float | None, stderr: float | None = None) -> str:
        if value is None:
            return "never"
        spec, _, unit = self.template.partition("|")
        number = format(value, spec.replace("+", "+z") if "+" in spec else f"z{spec}")
        if stderr is None:
            return number + unit
        error = format(stderr, spec.lstrip("+"))
        # An error that rounds to zero would claim an exact value.
        return f"{number} +/- {error if float(error) else format(stderr, '.1g')}{unit}"


@dataclass(frozen=True)
class Claim:
    """A statement of the paper. `checks` is its `rule` in code, and gets NaN for a value that is missing."""

    name: str
    where: str
    says: str
    rule: str
    quantities: Sequence[Quantity]
    checks: Callable[[Sequence[float]], Sequence[bool]]
    concerns_figures: bool = False


def verdict(checks: Sequence[bool]) -> str:
    return "holds" if all(checks) else "holds in part" if any(checks) else "fails"


def near(stated: Sequence[float], margins: Sequence[float]) -> Callable[[Sequence[float]], list[bool]]:
    return lambda values: [abs(v - s) <= m for v, s, m in zip(values, stated, margins, strict=False)]


def percent(ratio: float) -> float:
    return 100 * (ratio - 1)


RULE = (
    "Under one model a claim holds if all its checks pass, fails if none does, and else holds in part. "
    "The overall verdict applies the same rule to the checks under paper and consistent together."
)
PERCENT, RATIO, DECIBELS, POINTS = "+.1f| %", ".1f|x", ".1f| dB", "+.1f| points"
