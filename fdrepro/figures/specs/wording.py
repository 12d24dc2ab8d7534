"""Writes keys and values in the paper's words and symbols, for legends, ticks and captions."""

import re

from fdrepro.system.parameters import Parameter, Value
from fdrepro.system.precoders import PRECODERS

_SPELLINGS = {"full": "full duplex", "half": "half duplex", "sia": "SIA", "poisson": "Poisson"}
_SPELLINGS |= {name: row.spelling or name for name, row in PRECODERS.items()}


def one_line(text: str) -> str:
    """Return a user's text with spaces for its line breaks and other control characters."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", text)


def value_text(value: Value, digits: int = 6) -> str:
    if isinstance(value, str):
        return str(_SPELLINGS.get(value, value))
    text = str(value) if isinstance(value, int) else f"{value:.{digits}g}"
    return text.replace("inf", "\u221e").replace("-", "\u2212")


def setting_text(parameter: Parameter, value: Value, digits: int = 6) -> str:
    """Return a number with its symbol and unit, as in `$p_d$ = 30 dBm`, or a choice in words."""
    if not isinstance(value, str):
        return equation_text(parameter, value_text(value, digits))
    # A reader of the paper knows its choices, such as ZF. Any other, such as "all", needs its subject.
    return value_text(value) if parameter.in_paper else choice_phrase(parameter, value_text(value))


def choice_phrase(parameter: Parameter, choices: str) -> str:
    """Put choices that are already text into their key's phrase, as in "half-duplex terminals"."""
    stands_before_a_noun = "{} " in parameter.phrase
    return parameter.phrase.format(choices.replace(" duplex", "-duplex") if stands_before_a_noun else choices)


def equation_text(parameter: Parameter, numbers: str) -> str:
    """Put a key's symbol before numbers that are already text, and its unit after them."""
    name = f"${parameter.tex}$" if parameter.tex else parameter.meaning
    return f"{name} = {numbers} {parameter.unit_text}".strip()
