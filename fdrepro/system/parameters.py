"""What a scenario key is, and how one value of it is read and checked."""

import math
from dataclasses import dataclass
from typing import TypeAlias

from fdrepro.errors import ImpossibleScenario, InputError, choose, located
from fdrepro.reading.numbers import read_count, read_number

Value: TypeAlias = float | int | str


@dataclass(frozen=True)
class Parameter:
    """`symbol` is the paper's, in plain letters; `tex` is the same for a plot's axis."""

    meaning: str
    symbol: str = ""
    tex: str = ""
    unit: str = ""
    allowed: tuple[float, float] = (-math.inf, math.inf)
    verified: tuple[float, float] = (-math.inf, math.inf)
    choices: tuple[str, ...] = ()
    whole: bool = False
    excludes_least: bool = False
    minus_infinity: str = ""  # what -inf means, where it means something
    is_loss: bool = False
    aliases: tuple[str, ...] = ()

    def read(self, key: str, value: object) -> Value:
        """`value` in this key's type and unit. Its range is `check`'s business."""
        with located(key):
            if self.choices:
                return choose(value, self.choices, "choice")
            if self.whole:
                return read_count(value)
            number = read_number(value, self.unit)
            if math.isinf(number) and not (number < 0 and self.minus_infinity):
                raise InputError(f"an infinity ({number}) means nothing here; the range is {self.range}")
            if self.is_loss and number > 0:
                meant = (
                    f"a linear ratio of {number:g} is {10 * math.log10(number):.4g} dB"
                    if number < 1
                    else f"for {number:g} dB of cancellation write the negative value {-number:g}"
                )
                raise InputError(f"{number:g} is positive, which would amplify; {meant}")
            return number

    def check(self, key: str, value: Value) -> Value:
        if not isinstance(value, str) and value != -math.inf:
            least, most = self.allowed
            if not least <= value <= most or (self.excludes_least and value == least):
                raise ImpossibleScenario(f"{key}: must be {self.range}, not {value:.12g}")
        return value

    def is_verified(self, value: Value) -> bool:
        return isinstance(value, str) or value == -math.inf or self.verified[0] <= value <= self.verified[1]

    @property
    def range(self) -> str:
        if self.choices:
            return ", ".join(self.choices)
        least, most = (f"{end:.10g}" for end in self.allowed)
        text = f"above {least} and at most {most}" if self.excludes_least else f"{least} to {most}"
        return f"{text}, or -inf" if self.minus_infinity else text

    @property
    def verified_range(self) -> str:
        return "" if self.choices else "{:g} to {:g}".format(*self.verified)

    @property
    def unit_text(self) -> str:
        return {"1/km2": "km$^{-2}$", "linear": ""}.get(self.unit, self.unit)

    @property
    def axis_label(self) -> str:
        unit = self.unit_text
        name = self.meaning[0].upper() + self.meaning[1:]
        return " ".join(filter(None, [name, self.tex and f"${self.tex}$", unit and f"({unit})"]))
