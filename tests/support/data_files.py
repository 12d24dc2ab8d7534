"""Reads a text as the data file of an overlay. In the text, " / " stands for a new line."""

import atexit
import tempfile
import warnings
from functools import partial
from pathlib import Path

from fdrepro.figures.specs.overlay_check import allows
from fdrepro.figures.specs.spec import Axis
from fdrepro.parsing.data.reader import read_data_sets
from fdrepro.parsing.data.table import Request
from fdrepro.system.scenario import KEY_BY_HINT

OMEGA, USERS = ("si_attenuation_db", (-120, -40)), ("users", (1, 10))
ZF, MR = [(-120, 3.9), (-90, 3.1)], [(-120, 2.8), (-90, 2.2)]

_FOLDER = tempfile.TemporaryDirectory()
atexit.register(_FOLDER.cleanup)


def read_file(path, columns=None, errors=None, axis=OMEGA):
    columns, errors = (names.split(",") if isinstance(names, str) else names for names in (columns, errors))
    is_allowed = partial(allows, Axis(*axis, markers=()))
    return read_data_sets(path, Request(*axis, is_allowed, KEY_BY_HINT, columns, errors))


def read(text, columns=None, errors=None, axis=OMEGA, encoding="utf-8"):
    path = Path(_FOLDER.name, "points.csv")
    path.write_bytes(text.replace(" / ", "\n").encode(encoding))
    return read_file(path, columns, errors, axis)


def read_with_warnings(*arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return read(*arguments, **options), [str(warning.message) for warning in caught]


def curves(sets):
    return [(data.label, list(zip(data.x, data.y, strict=True))) for data in sets]
