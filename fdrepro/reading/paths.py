"""Paths as people give them."""

import os
from pathlib import Path

from fdrepro.errors import InputError, quoted


def read_path(value: object, what: str) -> Path:
    """Return a path with a leading ~ expanded, which a shell leaves alone after an equals sign."""
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{what}: needs a path, not {quoted(value)}")
    return Path(value).expanduser()
