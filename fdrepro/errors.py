"""Defines the package's errors and warnings, and helps to word them."""

import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from textwrap import shorten

IS_COMMAND = ContextVar("is_command", default=False)  # the command line sets it, and a call in Python never
# A warning passes over the frames of these packages, which are not the user's own code.
_NOT_THE_USERS = {"fdrepro", "matplotlib", "scipy", *sys.stdlib_module_names}


class InputError(ValueError):
    """The input is refused; the message names the key and the rule."""


class ImpossibleScenario(InputError):
    """The values are well formed but describe no network. A sweep leaves such a point blank."""


class RunError(RuntimeError):
    """The input is sound, but the work could not be finished."""


class AccuracyWarning(UserWarning):
    """A number was computed where its stated accuracy has not been verified."""


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Give a warning that points at the user's own line, however deep in the package it arises."""
    frame, level = sys._getframe(), 1
    while frame.f_back and str(frame.f_globals.get("__name__")).partition(".")[0] in _NOT_THE_USERS:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def option(argument: str, value: object = None, flag: str = "") -> str:
    """Name an option as the user types it: `--model network` in a command, `model='network'` in Python."""
    if not IS_COMMAND.get():
        return f"`{argument}`" if value is None else f"{argument}={value!r}"
    flag = flag or "--" + argument.replace("_", "-")
    return flag if value is None or value is True else f"{flag} {value}"


def try_again() -> str:
    """Word the advice to repeat work that has failed. Only a command keeps a journal to resume from."""
    return "run the command again to resume" if IS_COMMAND.get() else "try again"


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` (a file and line, a flag, a key) before the message of any refusal inside."""
    try:
        yield
    except InputError as error:
        # The traceback and the cause are kept, since they may lead into a user's own function.
        placed = type(error)(f"{place}: {error}" if place else str(error))
        for note in getattr(error, "__notes__", ()):
            placed.add_note(note)
        raise placed.with_traceback(error.__traceback__) from error.__cause__


def quoted(value: object) -> str:
    """Return a user's value as it may stand in a one-line message."""
    try:
        text = repr(value)
    except ValueError:  # Python refuses to print a huge integer
        return "a number of thousands of digits"
    return text if len(text) <= 60 else text[:57] + "..."


def briefly(error: BaseException) -> str:
    """Return another program's exception as it may stand in a one-line message."""
    return shorten(f"{type(error).__name__}: {error}", 200)


def as_text(value: object) -> str:
    """Return `str(value)`, or refuse a number that is too long for it."""
    try:
        return str(value)
    except ValueError:
        raise InputError(f"{quoted(value)} is too large") from None


def letters(name: str) -> str:
    """Return a name's letters and digits in lower case, so that N_t and Nt are spelled alike."""
    return re.sub(r"[\W_]", "", name.casefold())


def choose(value: object, choices: Iterable[str], what: str) -> str:
    """Return the choice that `value` spells in any letter case, or refuse it and suggest the nearest."""
    by_spelling = {choice.casefold().replace("-", "_"): choice for choice in choices}
    spelling = as_text(value).strip().casefold().replace("-", "_")
    if spelling in by_spelling:
        return by_spelling[spelling]
    nearest = get_close_matches(spelling[:100], by_spelling, n=1)
    hint = f"did you mean {by_spelling[nearest[0]]}? " if nearest else ""
    raise InputError(f"unknown {what} {quoted(value)}; {hint}choose from {', '.join(by_spelling.values())}")
