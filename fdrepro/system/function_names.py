"""Names a user's function, for tables, legends and records."""

from collections.abc import Collection, Iterable
from dataclasses import fields, is_dataclass
from functools import partial
from itertools import count
from numbers import Number

from fdrepro.parsing.numbers import plain_value


def name_of(
    function: object, choices: Collection[str], as_before: bool = False, swept: Collection[str] = ()
) -> str:
    """Return a function's name, which is never one of a key's `choices`.

    With `as_before`, it is the name that release 1.4.0 gave, which `relative_to` still takes. It leaves
    out the arguments of a partial that are `swept`, since the sweep replaces their values.
    """
    name = _name_before(function) if as_before else _name(function, swept)
    return f"own {name}" if name.casefold().replace("_", "-") in choices else name


def _name(function: object, swept: Collection[str]) -> str:
    """Return `__name__`, or else show the plain values that a partial has fixed or a dataclass holds."""
    if hasattr(function, "__name__"):
        return str(function.__name__)
    name, settings = type(function).__name__, []
    if isinstance(function, partial):
        name = _name(function.func, swept)
        settings = [pair for pair in _arguments(function) if pair[0].removesuffix("=") not in swept]
    elif is_dataclass(function):
        settings = [(f"{f.name}=", getattr(function, f.name, None)) for f in fields(function) if f.repr]
    plain = ((key, plain_value(value) if getattr(value, "ndim", 0) == 0 else None) for key, value in settings)
    return name + _listed(pair for pair in plain if isinstance(pair[1], Number | str))


def _name_before(function: object) -> str:
    if not isinstance(function, partial):
        return str(getattr(function, "__name__", type(function).__name__))
    shown = (pair for pair in _arguments(function) if isinstance(pair[1], int | float | str))
    return _name_before(function.func) + _listed(shown)


def _arguments(function: partial[object]) -> list[tuple[str, object]]:
    return [*(("", value) for value in function.args), *((f"{k}=", v) for k, v in function.keywords.items())]


def _listed(settings: Iterable[tuple[str, object]]) -> str:
    texts = [f"{key}{value:g}" if isinstance(value, float) else f"{key}{value}" for key, value in settings]
    return f"({', '.join(texts)})" if texts else ""


def numbered(names: Iterable[str]) -> list[str]:
    """Return the names, with a number after each that an earlier one already has."""
    taken: list[str] = []
    for name in names:
        candidates = (f"{name} {number}" if number > 1 else name for number in count(1))
        taken.append(next(candidate for candidate in candidates if candidate not in taken))
    return taken
