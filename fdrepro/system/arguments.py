"""Lets an argument of a user's function be swept like a numeric key.

The argument is bound where a point's keys are made. So the engines see only functions, and tables, plots and
files see only one more key.
"""

import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence

from fdrepro.errors import InputError
from fdrepro.system.function_names import name_of
from fdrepro.system.functions import OwnFunction
from fdrepro.system.parameters import Parameter, Value
from fdrepro.system.scenario import PARAMETERS, spell_key

_COLUMNS = ("curve", "metric", "analytic", "mc", "mc_stderr")  # of every table, beside `model`
_LARGEST_INT = 2**53  # beyond this, every float counts as whole


def is_key(name: str) -> bool:
    return name.strip().casefold() in PARAMETERS


def spell_swept(name: str, functions: Collection[OwnFunction]) -> str:
    """Return the scenario key that `name` spells, or else the argument of one of these functions."""
    argument = unicodedata.normalize("NFKC", name.strip())  # as Python does with every name in a source file
    if is_key(name) or not any(argument in function.own_arguments for function in functions):
        return spell_key(name, functions)
    if argument in _COLUMNS:
        raise InputError(f"{argument}: every table has a column of this name already; rename the argument")
    return argument


def row_of(key: str, rows: Mapping[str, Parameter] = PARAMETERS) -> Parameter:
    """Return a swept key's row. A key that has none is an argument, which takes any number."""
    return rows.get(key) or Parameter(key, symbol=key, minus_infinity="-inf", plus_infinity="inf")


def as_passed(values: Sequence[Value]) -> tuple[Value, ...]:
    """Return an argument's values as integers if all are whole, so that a rank can slice an array."""
    are_whole = all(float(value).is_integer() and abs(float(value)) <= _LARGEST_INT for value in values)
    return tuple(map(int if are_whole else float, values))


def bound_keys(keys: Mapping[str, Value]) -> dict[str, Value]:
    """Return a point's scenario keys. Its others are arguments, and go to the functions that take them."""
    arguments = {key: value for key, value in keys.items() if key not in PARAMETERS}
    return {
        k: v.at(arguments) if isinstance(v, OwnFunction) else v for k, v in keys.items() if k in PARAMETERS
    }


def named_without(value: Value, swept: Iterable[str]) -> Value:
    """Return a function under a name that states no value for a swept argument, and any other value as is."""
    if not isinstance(value, OwnFunction) or value.argument == "power_rule":
        return value
    choices, arguments = PARAMETERS[value.key].choices, [name for name in swept if not is_key(name)]
    name = name_of(value.function, choices, swept=arguments)
    return value if name == name_of(value.function, choices) else OwnFunction(name, value.function, value.key)
