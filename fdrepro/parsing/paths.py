"""Reads paths as people give them."""

import os
from pathlib import Path

from fdrepro.errors import InputError, located, quoted


def read_path(value: object, what: str) -> Path:
    """Return a path with a leading ~ expanded, which a shell leaves alone after an equals sign."""
    with located(what):
        if not isinstance(value, str | os.PathLike):
            raise InputError(f"needs a path, not {quoted(value)}")
        text = os.fsdecode(value)
        if not text.strip():
            raise InputError("the path is empty; write . for the current folder")
        if "\0" in text:
            raise InputError(f"{quoted(text)} holds a character that no path can")
        try:
            return Path(text).expanduser()
        except RuntimeError:
            first = Path(text).parts[0]
            raise InputError(
                f"no home folder is known for {first}; write ./{first} if that is really its name"
            ) from None
