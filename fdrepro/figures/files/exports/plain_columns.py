"""Writes the `dat` format: plain ASCII with a column for each curve, for `np.loadtxt` and gnuplot."""

import textwrap

from fdrepro.figures.files.exports import Export
from fdrepro.figures.tables.wide import ascii_text, wide_columns


def file_bytes(export: Export) -> bytes:
    axes, (points, columns) = export.tables[0].figure.axes, wide_columns(export.tables)
    meanings = [
        ", ".join(f"{number} is {choice}" for number, choice in enumerate(axis.values, 1))
        if axis.has_choices
        else "swept"
        for axis in axes
    ] + [column.meaning for column in columns]
    names = [axis.key for axis in axes] + [column.name for column in columns]
    # The names come first, where `np.genfromtxt(names=True)` looks for them.
    comments = [
        " ".join(names),
        *(
            f"column {n}, {name}: {meaning}"
            for n, (name, meaning) in enumerate(zip(names, meanings, strict=True), 1)
        ),
        *textwrap.wrap(ascii_text(export.caption), 100),
    ]
    lines = [f"# {comment}" for comment in comments]
    for index, point in enumerate(points):
        if len(axes) == 2 and index and point[0] != points[index - 1][0]:
            lines.append("")  # gnuplot reads a grid in blocks
        at = (a.values.index(v) + 1 if a.has_choices else v for a, v in zip(axes, point, strict=True))
        values = (f"{column.values[index]:.10g}".replace("nan", "NaN") for column in columns)
        lines.append(" ".join([*(f"{value:.12g}" for value in at), *values]))
    return "".join(f"{line}\n" for line in lines).encode("ascii")
