"""Describes a scenario key, and reads and checks one value of it."""

import math
from dataclasses import dataclass
from typing import TypeAlias

from fdrepro.errors import ImpossibleScenario, InputError, as_text, choose, letters, located, quoted
from fdrepro.parsing.numbers import plain_value, read_count, read_number
from fdrepro.parsing.rounding import snapped
from fdrepro.system.conditions import Condition, Use
from fdrepro.system.functions import OwnFunction

Value: TypeAlias = float | int | str

MODELS = ("paper", "consistent", "network")
LINKS = ("downlink", "uplink")
DUPLEX_MODES = ("full", "half")
STATISTICS = ("mean", "coverage", "edge")

_OF_THE_OTHER_MODE = {
    "half": "half duplex has no SI and no cross-mode interference",
    "full": "it is for half duplex, which only the gains and duplex=half compute",
}


def _in_full(number: float) -> str:
    return quoted(number).removesuffix(".0")


@dataclass(frozen=True)
class Parameter:
    """All that is known of one key. The refusals, the warnings and the captions are derived from it."""

    # How it is written.
    meaning: str
    symbol: str = ""  # the paper's, in plain letters
    tex: str = ""  # the same for a plot
    unit: str = ""
    aliases: tuple[str, ...] = ()  # other names, which lead to a "did you mean"
    advice: str = ""  # what that hint adds, for those who looked for a key that does not exist
    choice_aliases: tuple[tuple[str, str], ...] = ()  # other names of choices, each with the one it means
    phrase: str = "{}"  # how a caption words a choice, as in "{} precoding"

    # Which values it takes.
    allowed: tuple[float, float] = (-math.inf, math.inf)
    verified: tuple[float, float] = (-math.inf, math.inf)
    choices: tuple[str, ...] = ()
    whole: bool = False
    excludes_least: bool = False
    excludes_most: bool = False
    minus_infinity: str = ""  # what -inf means, where it means something
    plus_infinity: str = ""
    is_loss: bool = False  # a positive value is then explained as a mistake of sign

    # What reads it.
    models: tuple[str, ...] = MODELS  # the others refuse any value but the default
    network_choices: tuple[str, ...] = ()  # the analytic models refuse these
    function_models: tuple[str, ...] = ()  # these take a user's function in place of a choice
    links: tuple[str, ...] = LINKS
    modes: tuple[str, ...] = DUPLEX_MODES
    statistics: tuple[str, ...] = STATISTICS
    unless: tuple[Condition, ...] = ()  # further cases in which it has no effect
    is_level: bool = False  # it says where its one statistic is taken, and leaves the network as it is
    in_paper: bool = False
    states_default: bool = False  # for a key beyond the paper whose default does not mean "off"

    @property
    def is_always_stated(self) -> bool:
        """Whether a caption that depends on the key names it even at its default."""
        return self.in_paper or self.is_level or self.states_default

    def __post_init__(self) -> None:
        readers = {"models": MODELS, "links": LINKS, "modes": DUPLEX_MODES, "statistics": STATISTICS}
        for field, known in readers.items():
            names = getattr(self, field)
            if not names or not set(names) <= set(known):
                raise ValueError(f"the row of {self.meaning!r}: {field} needs a tuple of some of {known}")

    def idle_reason(self, use: Use) -> str:
        """Say why this statistic of this link does not depend on the key. Return "" if it does."""
        if use.scenario.model not in self.models:
            return f"only the {' and the '.join(self.models)} model reads it"
        if use.statistic not in self.statistics:
            return f"only the {' and '.join(self.statistics)} metrics read it"
        if use.duplex not in self.modes:
            return _OF_THE_OTHER_MODE[use.duplex]
        for condition in self.unless:
            if condition.holds(use):
                return condition.reason
        return "" if use.link in self.links else f"it changes only the {self.links[0]}"

    def read(self, key: str, value: object) -> Value:
        """Return `value` in this key's type and unit, rid of rounding error. `check` tests its range."""
        with located(key):
            if self.function_models and callable(value):
                return OwnFunction.of(value, key, self.choices)
            if self.choices:
                return self._choice(plain_value(value))
            if self.whole and not (self.plus_infinity and math.isinf(read_number(value))):
                return read_count(value)
            number = snapped(read_number(value, self.unit), *self.allowed, value)
            if math.isinf(number) and not (self.minus_infinity if number < 0 else self.plus_infinity):
                raise InputError(f"an infinity ({number}) means nothing here; the range is {self.range}")
            if self.is_loss and number > 0:
                meant = (
                    f"a linear ratio of {number:g} is {10 * math.log10(number):.4g} dB"
                    if number < 1
                    else f"for {number:g} dB of cancellation write the negative value {-number:g}"
                )
                raise InputError(f"{number:g} is positive, which would amplify; {meant}")
            return number

    def _choice(self, value: object) -> str:
        if meant := dict(self.choice_aliases).get(letters(as_text(value))):
            raise InputError(
                f"unknown choice {quoted(value)}; did you mean {meant}? choose from {self.range}"
            )
        return choose(value, self.choices, "choice")

    def check(self, key: str, value: Value) -> Value:
        if not isinstance(value, str) and not math.isinf(value):
            least, most = self.allowed
            is_excluded = (self.excludes_least and value == least) or (self.excludes_most and value == most)
            if is_excluded or not least <= value <= most:
                raise ImpossibleScenario(f"{key}: must be {self.range}, not {_in_full(value)}")
        return value

    def is_verified(self, value: Value) -> bool:
        return isinstance(value, str) or math.isinf(value) or self.verified[0] <= value <= self.verified[1]

    @property
    def range(self) -> str:
        if self.choices:
            return ", ".join(self.choices)
        least, most = (f"{end:.10g}" for end in self.allowed)
        upper = "below" if self.excludes_most else "at most"
        text = f"above {least} and {upper} {most}" if self.excludes_least else f"{least} to {most}"
        if self.minus_infinity:
            text += ", or -inf"
        if self.plus_infinity:
            text += ", or inf"
        return text

    @property
    def verified_range(self) -> str:
        return "" if self.choices else "{:g} to {:g}".format(*self.verified)

    @property
    def unit_text(self) -> str:
        return {"1/km2": "km$^{-2}$", "linear": ""}.get(self.unit, self.unit)

    @property
    def axis_label(self) -> str:
        unit = self.unit_text
        name = self.meaning if self.meaning == self.symbol else self.meaning[0].upper() + self.meaning[1:]
        return " ".join(filter(None, [name, self.tex and f"${self.tex}$", unit and f"({unit})"]))
