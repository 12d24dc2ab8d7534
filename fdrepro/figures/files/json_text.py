"""Writes JSON that any parser reads."""

import json
import math
from collections.abc import Mapping


def json_text(data: object) -> str:
    """Return strict JSON. It has no infinity, so one is written as the text that a user would type."""
    return json.dumps(_plain(data), indent=2, allow_nan=False)


def _plain(data: object) -> object:
    if isinstance(data, Mapping):
        return {key: _plain(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_plain(item) for item in data]
    return str(data) if isinstance(data, float) and math.isinf(data) else data
