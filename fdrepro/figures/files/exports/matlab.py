"""Writes the `mat` format: named arrays for MATLAB and Octave."""

import io

import numpy as np
from scipy.io import savemat

from fdrepro.figures.files.exports import Export
from fdrepro.figures.plots.words import models_of
from fdrepro.figures.tables.wide import ascii_text, wide_columns

# This replaces scipy's header, which holds the time.
_HEADER = b"MATLAB 5.0 MAT-file, written by fdrepro".ljust(116)


def file_bytes(export: Export) -> bytes:
    axes, (points, columns) = export.tables[0].figure.axes, wide_columns(export.tables)
    swept = {
        axis.key: np.array(list(dict.fromkeys(values)), object if axis.has_choices else float)
        for axis, values in zip(axes, zip(*points, strict=True), strict=True)
    }
    shape = [len(values) for values in swept.values()]
    variables = {
        **swept,
        # A map has a row for each value of its second key, as `contourf(x, y, z)` expects.
        **{column.name: column.values.reshape(shape).T for column in columns},
        "meanings": {column.name: column.meaning for column in columns},
        "model": ", ".join(models_of(export.tables)),
        "caption": ascii_text(export.caption),
    }
    buffer = io.BytesIO()
    savemat(buffer, variables, long_field_names=True, oned_as="column")
    return _HEADER + buffer.getvalue()[len(_HEADER) :]
