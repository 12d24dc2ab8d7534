"""Lets every command take `KEY VALUE` and `KEY = VALUE` for `KEY=VALUE`.

Left to itself, click would read a negative value as an option.
"""

import re

import click

from fdrepro.errors import InputError, quoted

_NEGATIVE = re.compile(r"-(\.?[0-9]|\.?inf|pi|\u221e)", re.IGNORECASE)


def join_assignments(command: click.Command, words: list[str]) -> list[str]:
    """Return the words with each assignment as one. A metavar that starts with KEY marks where they stand."""
    if isinstance(command, click.Group) and words and words[0] in command.commands:
        return [words[0], *join_assignments(command.commands[words[0]], words[1:])]
    options = {
        flag: p for p in command.params if isinstance(p, click.Option) and not p.is_flag for flag in p.opts
    }
    argument = next((p for p in command.params if isinstance(p, click.Argument)), None)
    joined: list[str] = []
    left = list(words)
    while left and left[0] != "--":
        word = left.pop(0)
        flag, equals, value = word.partition("=")
        owner: click.Parameter | None = None if word.startswith("-") else argument
        if flag in options and (equals or left):
            joined.append(flag)
            owner, word = options[flag], value if equals else left.pop(0)
        elif _NEGATIVE.match(word):
            raise InputError(
                f"{quoted(word)} follows no key or option; write KEY=VALUE, KEY=A,B,C or "
                "KEY=START:STEP:STOP without spaces, as in si_attenuation_db=-120:20:-60"
            )
        if owner and (owner.metavar or "").startswith("KEY"):
            while left and re.fullmatch(r"[^=0-9][^=]*=?", word) and _is_value(left[0]):
                word = f"{word.removesuffix('=')}={left.pop(0).removeprefix('=')}"
        joined.append(word)
    return joined + left


def _is_value(word: str) -> bool:
    return bool(_NEGATIVE.match(word)) or not (word.startswith("-") or "=" in word[1:])
