"""Holds what a sweep knows besides its values, and finds a value's place along a swept key."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any

from fdrepro.arrays import Array
from fdrepro.errors import InputError, as_text, quoted, warn
from fdrepro.evaluation.fairness import RATES_OF_ONE_SLOT
from fdrepro.figures.specs.spec import ONLY_CURVE
from fdrepro.figures.specs.wording import setting_text
from fdrepro.system.arguments import row_of
from fdrepro.system.functions import OwnFunction, functions_among, without_code
from fdrepro.system.parameters import Value
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import spell_key


@dataclass(frozen=True)
class Setting:
    keys: Mapping[str, Value]  # of the scenario, but for the swept ones
    swept: Mapping[str, tuple[Value, ...]]
    log_keys: list[str]  # whose range was given as log:START:STOP:POINTS
    former_names: Mapping[str, Mapping[str, str]]  # by key, each function's name under its name in 1.4.0
    sampling: Sampling | None
    simulator: str | None
    computed: Mapping[str, Array]  # for each metric, points x 3 numbers that the user cannot have changed
    replicated: Mapping[str, Array]  # for each simulated metric, each point's `Replicated` or None
    reference: Mapping[str, int]  # of a relative sweep: some keys, each with the index of its value

    def __getstate__(self) -> dict[str, Any]:
        """Keep only the names of functions, since a lambda or a notebook's function would not load again."""
        keys = {key: without_code(value) for key, value in self.keys.items()}
        swept = {key: tuple(map(without_code, values)) for key, values in self.swept.items()}
        return vars(self) | {"keys": keys, "swept": swept}

    def __deepcopy__(self, memo: object) -> "Setting":
        """Nothing here changes, and a copy of a function would no longer be that function."""
        return self

    @property
    def reference_text(self) -> str:
        """The reference's name, as in "ZF-SIN" or "users = 4"."""
        values = {key: self.swept[key][index] for key, index in self.reference.items()}
        return ", ".join(
            setting_text(row_of(key), value) if isinstance(value, str) else f"{key} = {value:.7g}"
            for key, value in values.items()
        )

    def is_of_one_slot(self, metric: str) -> bool:
        """Say whether a metric's ratios compare the duplex modes by the rate of a single slot."""
        has_both_modes = "duplex" in self.reference and len(set(self.swept["duplex"])) > 1
        return has_both_modes and metric in RATES_OF_ONE_SLOT

    @property
    def curve_label(self) -> str:
        """The label in a table where no swept key tells the curves apart."""
        return f"ratio to {self.reference_text}" if self.reference else ONLY_CURVE

    def spell(self, name: object, argument: str) -> str:
        """Return the swept key that a name spells, or refuse it as the value of this argument."""
        functions = functions_among(chain(self.keys.values(), *self.swept.values()))
        key = unicodedata.normalize("NFKC", as_text(name))
        if key not in self.swept and (key := spell_key(key, functions)) not in self.swept:
            raise InputError(f"{argument}: {key} is not swept; the sweep has {', '.join(self.swept)}")
        return key

    def index_of(self, key: str, written: object) -> int:
        """Return the place of a value along a swept key. A function may also be given by its name."""
        values: tuple[object, ...] = self.swept[key]
        if callable(written) and written in values:
            return values.index(written)
        names = [str(value) if isinstance(value, OwnFunction) else None for value in values]
        if isinstance(written, str) and (name := self._present_name(key, written, names)):
            return names.index(name)
        value = row_of(key).read(key, written)
        if isinstance(value, OwnFunction) and without_code(value) in values:
            if namesakes := [n for n in names if n and re.fullmatch(rf"{re.escape(value)} \d+", n)]:
                raise InputError(
                    f"{key}: a sweep that was pickled knows its functions only by name, and several were "
                    f"called {quoted(str(value))}; give the name, such as {quoted(namesakes[0])}"
                )
            return values.index(without_code(value))
        for index, other in enumerate(values):
            if other == value or _is_close(other, value):
                return index
        listed = ", ".join(f"{v}" if isinstance(v, str) else f"{v:.7g}" for v in values[:12])
        raise InputError(
            f"{key}: {quoted(value)} is not among the sweep's values, which are {listed}"
            + (", ..." if len(values) > 12 else "")
            + ("; give the very object that was swept, or its name" if callable(written) else "")
        )

    def _present_name(self, key: str, written: str, names: list[str | None]) -> str | None:
        formerly = self.former_names[key].get(written)
        if written not in names:
            return formerly
        if formerly not in (None, written):
            warn(
                f"{key}: {quoted(written)} is taken as the function that has this name now; release 1.4.0 "
                f"gave it to {formerly}"
            )
        return written


def _is_close(first: object, second: object) -> bool:
    """Say whether two numbers agree in the seven digits that a sweep prints."""
    return not isinstance(first, str) and not isinstance(second, str) and f"{first:.7g}" == f"{second:.7g}"
