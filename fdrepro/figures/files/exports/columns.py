"""Writes the two formats that have a column for each curve: `dat` and `mat`."""

import io
import textwrap
from collections.abc import Sequence

import numpy as np
import scipy  # it loads scipy.io, which is slow, only when a mat file is written

from fdrepro.figures.plots.words import models_of
from fdrepro.figures.tables.table import Table
from fdrepro.figures.tables.wide import ascii_text, axis_names, wide_columns

# This replaces scipy's header, which holds the time.
_MAT_HEADER = b"MATLAB 5.0 MAT-file, written by fdrepro".ljust(116)


def dat_bytes(tables: Sequence[Table], caption: str) -> bytes:
    """Return plain ASCII columns for `np.loadtxt` and gnuplot."""
    axes, (points, columns) = tables[0].figure.axes, wide_columns(tables)
    meanings = [
        ", ".join(f"{number} is {choice}" for number, choice in enumerate(axis.values, 1))
        if axis.has_choices
        else "swept"
        for axis in axes
    ] + [column.meaning for column in columns]
    names = axis_names(tables[0].figure) + [column.name for column in columns]
    # The names come first, where `np.genfromtxt(names=True)` looks for them.
    comments = [
        " ".join(names),
        *(
            f"column {n}, {name}: {meaning}"
            for n, (name, meaning) in enumerate(zip(names, meanings, strict=True), 1)
        ),
        *textwrap.wrap(ascii_text(caption), 100),
    ]
    lines = [f"# {ascii_text(comment)}" for comment in comments]
    for index, point in enumerate(points):
        if len(axes) == 2 and index and point[0] != points[index - 1][0]:
            lines.append("")  # gnuplot reads a grid in blocks
        at = (a.values.index(v) + 1 if a.has_choices else v for a, v in zip(axes, point, strict=True))
        values = (f"{column.values[index]:.10g}".replace("nan", "NaN") for column in columns)
        lines.append(" ".join([*(f"{value:.12g}" for value in at), *values]))
    return "".join(f"{line}\n" for line in lines).encode("ascii")


def mat_bytes(tables: Sequence[Table], caption: str) -> bytes:
    """Return named arrays for MATLAB and Octave."""
    axes, (points, columns) = tables[0].figure.axes, wide_columns(tables)
    swept = {
        key: np.array([ascii_text(str(name)) for name in dict.fromkeys(values)], object)
        if axis.has_choices
        else np.array(list(dict.fromkeys(values)), float)
        for key, axis, values in zip(
            axis_names(tables[0].figure), axes, zip(*points, strict=True), strict=True
        )
    }
    shape = [len(values) for values in swept.values()]
    variables = {
        **swept,
        # A map has a row for each value of its second key, as `contourf(x, y, z)` expects.
        **{column.name: column.values.reshape(shape).T for column in columns},
        "meanings": {column.name: column.meaning for column in columns},
        "model": ", ".join(models_of(tables)),
        "caption": ascii_text(caption),
    }
    buffer = io.BytesIO()
    scipy.io.savemat(buffer, variables, long_field_names=True, oned_as="column")
    return _MAT_HEADER + buffer.getvalue()[len(_MAT_HEADER) :]
