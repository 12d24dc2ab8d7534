"""Lets a user's function stand wherever `precoder` or `power_control` takes a choice."""

import inspect
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any, Self, TypeAlias, TypeVar

from fdrepro.errors import InputError, quoted, warn
from fdrepro.system.function_names import name_of, numbered

# Link lengths in metres and linear SI gains to watts, all as arrays.
PowerRule: TypeAlias = Callable[[Any, Any], Any]
Bound: TypeAlias = tuple[tuple[str, object], ...]
Item = TypeVar("Item")


class OwnFunction(str):
    """A user's function as the value of a key.

    It is the text of the function's name, so tables, legends and records show it like any other choice. It
    equals only its own function, and never a built-in choice or another function of the same name.
    `argument` is the key or the argument that it was given as. At one point of a sweep over its own
    arguments, `bound` holds their names and values.
    """

    function: Callable[..., Any] | None  # None once `without_code` has dropped it
    argument: str
    bound: Bound

    def __new__(
        cls, name: str, function: Callable[..., Any] | None, argument: str, bound: Bound = ()
    ) -> Self:
        self = super().__new__(cls, name)
        self.function, self.argument, self.bound = function, argument, bound
        return self

    @classmethod
    def of(cls, function: Callable[..., Any], key: str, choices: Collection[str]) -> "OwnFunction":
        if isinstance(function, cls):
            return cls(str(function), function.function, key) if function.key != key else function
        return cls(name_of(function, choices), function, key)

    def __call__(self, *arguments: object) -> Any:
        assert self.function is not None, "a result that has dropped its functions never simulates"
        return self.function(*arguments, **dict(self.bound))

    def __eq__(self, other: object) -> bool:
        if isinstance(other, OwnFunction):
            return str(self) == str(other) and _identity(self.function) == _identity(other.function)
        return callable(other) and _identity(self.function) == _identity(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash((_identity(self.function), self.bound))

    def __repr__(self) -> str:
        return str(self)

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        return type(self), (str(self), self.function, self.argument, self.bound)

    def at(self, values: Mapping[str, object]) -> "OwnFunction":
        """Return the function with those of these values that are its own arguments. Its name says them."""
        bound = tuple((name, value) for name, value in values.items() if name in self.own_arguments)
        name = f"{self} at {', '.join(f'{name} = {value!r}' for name, value in bound)}"
        return OwnFunction(name, self.function, self.argument, bound) if bound else self

    @cached_property
    def own_arguments(self) -> list[str]:
        """The keywords that its signature names, beyond the arguments that the simulator passes."""
        with suppress(TypeError, ValueError):  # it has no signature, or the simulator's call would not fit
            signature = inspect.signature(self.function)  # type: ignore[arg-type]
            passed = signature.bind_partial(*[None] * (1 if self.key == "precoder" else 2)).arguments
            named = (p for p in signature.parameters.values() if p.name not in passed)
            return [p.name for p in named if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
        return []

    @property
    def key(self) -> str:
        return "power_control" if self.argument == "power_rule" else self.argument

    @property
    def subject(self) -> str:
        """What an error message calls the function."""
        return (
            self.argument if self.argument == "power_rule" and not self.bound else f"{self.argument}={self}"
        )

    @property
    def phrase(self) -> str:
        """What a sentence calls the function, after "your" or "the user's"."""
        kind = {"power_control": "own power rule", "precoder": "own precoder"}[self.key]
        return kind if self.argument == "power_rule" else f"{kind} {self}"


def _identity(function: object) -> Hashable:
    """Two bound methods may be equal. Any other object, which need not be hashable, is only itself."""
    return function if inspect.ismethod(function) else id(function)


def told_apart(values: Iterable[Item]) -> list[Item | OwnFunction]:
    """Return the values, with a number and a warning for each function whose name another already has."""
    values = list(values)
    functions = functions_among(values)
    names: dict[OwnFunction, str] = {}
    for key in dict.fromkeys(function.key for function in functions):
        own = [function for function in functions if function.key == key]
        names.update(zip(own, numbered(map(str, own)), strict=True))
    if shared := [function for function, name in names.items() if name != str(function)]:
        alike = (quoted(name) for function, name in names.items() if str(function) == str(shared[0]))
        warn(
            f"{shared[0].key}: several functions have one name, so in their order they are called "
            f"{', '.join(alike)}. These numbers are none of their arguments; to name a function, set its "
            "`__name__`"
        )
    return [
        OwnFunction(names[v], v.function, v.argument) if isinstance(v, OwnFunction) else v for v in values
    ]


def named_as(values: Iterable[Item], known: Iterable[object]) -> tuple[Item | OwnFunction, ...]:
    """Return the values, with each function under the name that it has among the `known` ones."""
    names = {_identity(function.function): function for function in functions_among(known)}
    return tuple(names.get(_identity(v.function), v) if isinstance(v, OwnFunction) else v for v in values)


def former_names(values: Iterable[object], choices: Collection[str]) -> dict[str, str]:
    """Return the present name of each function among a key's values, under the name that 1.4.0 gave it."""
    functions = functions_among(values)
    before = numbered(name_of(function.function, choices, as_before=True) for function in functions)
    return dict(zip(before, map(str, functions), strict=True))


def is_power_rule_argument(value: object) -> bool:
    return isinstance(value, OwnFunction) and value.argument == "power_rule"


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
