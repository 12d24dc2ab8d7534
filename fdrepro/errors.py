"""What the package raises and warns."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """The input is refused; the message names the key and the rule."""


class ImpossibleScenario(InputError):
    """Well-formed values that describe no network. A sweep leaves such a point blank."""


class RunError(RuntimeError):
    """Sound input, but the work could not be finished."""


class AccuracyWarning(UserWarning):
    """A number was computed where its stated accuracy has not been verified."""


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` (a file and line, a flag, a key) before the message of any refusal inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}" if place else str(error)) from None


def quoted(value: object) -> str:
    """A user's value as it may stand in a one-line message."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def choose(value: object, choices: Iterable[str], what: str) -> str:
    """The choice that `value` spells in any letter case, or a refusal with the nearest one."""
    by_spelling = {choice.casefold().replace("-", "_"): choice for choice in choices}
    spelling = str(value).strip().casefold().replace("-", "_")
    if spelling in by_spelling:
        return by_spelling[spelling]
    nearest = get_close_matches(spelling[:100], by_spelling, n=1)
    hint = f"did you mean {by_spelling[nearest[0]]}? " if nearest else ""
    raise InputError(f"unknown {what} {quoted(value)}; {hint}choose from {', '.join(by_spelling.values())}")
