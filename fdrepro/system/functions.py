"""Lets a user's function stand wherever `precoder` or `power_control` takes a choice."""

import inspect
from collections.abc import Callable, Collection, Hashable, Iterable
from functools import partial
from itertools import count
from typing import Any, Self, TypeAlias, TypeVar

from fdrepro.errors import InputError, quoted

# Link lengths in metres and linear SI gains to watts, all as arrays.
PowerRule: TypeAlias = Callable[[Any, Any], Any]
Item = TypeVar("Item")


class OwnFunction(str):
    """A user's function as the value of a key.

    It is the text of the function's name, so tables, legends and records show it like any other choice. It
    equals only its own function, and never a built-in choice or another function of the same name.
    `argument` is the key or the argument that it was given as.
    """

    function: Callable[..., Any] | None  # None once `without_code` has dropped it
    argument: str

    def __new__(cls, name: str, function: Callable[..., Any] | None, argument: str) -> Self:
        self = super().__new__(cls, name)
        self.function, self.argument = function, argument
        return self

    @classmethod
    def of(cls, function: Callable[..., Any], key: str, choices: Collection[str]) -> "OwnFunction":
        if isinstance(function, cls):
            return cls(str(function), function.function, key) if function.key != key else function
        name = name_of(function)
        return cls(f"own {name}" if name.casefold().replace("_", "-") in choices else name, function, key)

    def __call__(self, *arguments: object) -> Any:
        assert self.function is not None, "a result that has dropped its functions never simulates"
        return self.function(*arguments)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, OwnFunction):
            return str(self) == str(other) and _identity(self.function) == _identity(other.function)
        return callable(other) and _identity(self.function) == _identity(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(_identity(self.function))

    def __repr__(self) -> str:
        return str(self)

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        return type(self), (str(self), self.function, self.argument)

    @property
    def key(self) -> str:
        return "power_control" if self.argument == "power_rule" else self.argument

    @property
    def subject(self) -> str:
        """What an error message calls the function."""
        return self.argument if self.argument == "power_rule" else f"{self.argument}={self}"

    @property
    def phrase(self) -> str:
        """What a sentence calls the function, after "your" or "the user's"."""
        kind = {"power_control": "own power rule", "precoder": "own precoder"}[self.key]
        return kind if self.argument == "power_rule" else f"{kind} {self}"


def _identity(function: object) -> Hashable:
    """Two bound methods may be equal. Any other object, which need not be hashable, is only itself."""
    return function if inspect.ismethod(function) else id(function)


def name_of(function: object) -> str:
    """Return a function's name, with the plain arguments that a `functools.partial` has fixed."""
    if not isinstance(function, partial):
        return str(getattr(function, "__name__", type(function).__name__))
    pairs = [*(("", value) for value in function.args), *((f"{k}=", v) for k, v in function.keywords.items())]
    fixed = [
        f"{name}{value:g}" if isinstance(value, float) else f"{name}{value}"
        for name, value in pairs
        if isinstance(value, int | float | str)
    ]
    return name_of(function.func) + (f"({', '.join(fixed)})" if fixed else "")


def told_apart(values: Iterable[Item]) -> list[Item | OwnFunction]:
    """Return the values, with a number after the name of each function whose name another already has."""
    named: dict[str, OwnFunction] = {}

    def renamed(value: OwnFunction) -> OwnFunction:
        names = (f"{value} {number}" if number > 1 else str(value) for number in count(1))
        name = next(name for name in names if named.get(name, value) == value.function)
        return named.setdefault(name, OwnFunction(name, value.function, value.argument))

    return [renamed(value) if isinstance(value, OwnFunction) else value for value in values]


def functions_among(values: Iterable[object]) -> list[OwnFunction]:
    return list(dict.fromkeys(value for value in values if isinstance(value, OwnFunction)))


def without_code(value: Item) -> Item | OwnFunction:
    """Return a value that pickles and loads anywhere. Of a function, only the name is kept."""
    return OwnFunction(str(value), None, value.argument) if isinstance(value, OwnFunction) else value


def power_rule_keys(power_rule: object, power_controls: Iterable[object]) -> dict[str, OwnFunction]:
    """Return the key that the argument `power_rule` sets, given the other values of `power_control`."""
    if power_rule is None:
        return {}
    if not callable(power_rule):
        raise InputError(f"power_rule: needs a function f(distance, si_gain), not {quoted(power_rule)}")
    if any(map(callable, power_controls)):
        raise InputError("power_rule: it means power_control, which already has a function; give only one")
    return {"power_control": OwnFunction("own power rule", power_rule, "power_rule")}
