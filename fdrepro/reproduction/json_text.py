"""JSON that any parser reads."""

import json
import math
from collections.abc import Mapping


def json_text(data: object) -> str:
    """Strict JSON has no infinity, so -inf is text, as a user would type it."""
    return json.dumps(_plain(data), indent=2, allow_nan=False)


def _plain(data: object) -> object:
    if isinstance(data, Mapping):
        return {key: _plain(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_plain(item) for item in data]
    return "-inf" if data == -math.inf else data
