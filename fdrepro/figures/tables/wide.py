"""Rearranges tables so that each curve has a column, with a name that any language accepts."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fdrepro.arrays import Array
from fdrepro.figures.specs.spec import Coordinates, FigureSpec
from fdrepro.figures.specs.wording import one_line
from fdrepro.figures.tables.table import Table

_SUFFIXES = {"": "analytic", "_mc": "simulated", "_mc_stderr": "standard error of the simulated"}
_ASCII_SIGNS = str.maketrans({"\u2212": "-", "\u221e": "inf", "\u201c": '"', "\u201d": '"'})
_LONGEST_NAME = 48  # MATLAB allows 63 characters, and the suffixes need room


@dataclass(frozen=True)
class Column:
    """Holds one value for each point of the sweep, which is NaN where there is none."""

    name: str
    meaning: str
    values: Array


def wide_columns(tables: Sequence[Table]) -> tuple[list[Coordinates], list[Column]]:
    """Return the points of the sweep, and the columns that hold a value. The analytic ones come first."""
    present = {row.point for table in tables for row in table.rows}
    points = [point for point, _ in tables[0].figure.points() if point in present]
    place = {point: index for index, point in enumerate(points)}
    analytic: list[Column] = []
    simulated: list[Column] = []
    taken = set(axis_names(tables[0].figure))
    for table in tables:
        models = {curve.label: table.figure.model_of(curve) for curve in table.figure.curves}
        for (curve, metric), rows in table.by_curve.items():
            model = models[curve]
            name = _free_name(f"{metric} {model} {curve}" if len(tables) > 1 else f"{metric} {curve}", taken)
            numbers = np.full((len(points), len(_SUFFIXES)), math.nan)
            numbers[[place[row.point] for row in rows]] = np.array([row.cell.numbers for row in rows], float)
            for (suffix, kind), values in zip(_SUFFIXES.items(), numbers.T, strict=True):
                taken.add(name + suffix)
                if not np.isnan(values).all():
                    meaning = ascii_text(f"{kind} {metric} of the curve {curve!r}, model {model}")
                    (simulated if suffix else analytic).append(Column(name + suffix, meaning, values))
    return points, analytic + simulated


def axis_names(figure: FigureSpec) -> list[str]:
    """Return the names of the swept keys. Only an argument of a user's function may need another."""
    names = ["meanings", "caption"]  # a `mat` file has these variables too
    for axis in figure.axes:
        # A letter beyond ASCII gives the last word of its name in Unicode, which for a Greek one is its own.
        spelled = (
            c if c.isascii() else f" {unicodedata.name(c, 'x').split()[-1].lower()} " for c in axis.key
        )
        names.append(_free_name("".join(spelled).replace("lamda", "lambda"), set(names)))
    return names[2:]


def ascii_text(text: str) -> str:
    """Return one line of ASCII, with other letters as Python's escapes, since Octave misreads them."""
    return one_line(text).translate(_ASCII_SIGNS).encode("ascii", "backslashreplace").decode()


def _free_name(words: str, taken: set[str]) -> str:
    """Return a new name of ASCII letters and digits, in which m is a minus sign and p a decimal point."""
    words = re.sub(r"(?<!\w)[-\u2212](?=\d|inf)", "m", re.sub(r"(?<=\d)\.(?=\d)", "p", words))
    letters = unicodedata.normalize("NFKD", words).encode("ascii", "ignore").decode()
    # Only a name that the user has chosen can start with anything but a letter.
    name = stem = re.sub("^(?![A-Za-z])", "x", "_".join(re.findall("[A-Za-z0-9]+", letters)))[:_LONGEST_NAME]
    number = 1
    while any(name + suffix in taken for suffix in _SUFFIXES):
        number += 1
        name = f"{stem}_{number}"
    return name
