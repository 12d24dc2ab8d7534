"""Copies the shapes and free texts of a matplotlib drawing into TikZ. All lengths are in points."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox

from fdrepro.figures.files.exports.tex_text import tex_text


def colour(value: Any) -> str:
    """Return the name under which the file defines a colour."""
    return "c" + to_hex(value)[1:].upper()


def font(size: float) -> str:
    return f"\\fontsize{{{size:.4g}}}{{{1.2 * size:.4g}}}\\selectfont"


def dash_pattern(lengths: Sequence[float]) -> str:
    steps = (f"{'off' if index % 2 else 'on'} {length:.3g}pt" for index, length in enumerate(lengths))
    return f"dash pattern={' '.join(steps)}" if len(lengths) else "solid"


def _to_points(artist: Artist) -> Affine2D:
    assert artist.figure
    return Affine2D().scale(72 / artist.figure.dpi)


def box_of(artist: Artist) -> Bbox:
    return artist.get_window_extent().transformed(_to_points(artist))


def text_node(text: Text) -> str:
    x, y = box_of(text).get_points().mean(axis=0)
    backing = "fill=white, " if text.get_bbox_patch() else ""
    options = f"align=center, inner sep=0.8pt, {backing}"
    options += f"text={colour(text.get_color())}, font={font(float(text.get_fontsize()))}"
    return f"\\node[{options}] at ({x:.2f}pt,{y:.2f}pt) {{{tex_text(text.get_text())}}};"


def shapes(axes: Axes) -> Iterator[str]:
    """Yield the cells, filled bands and contour lines of a map or of its colour bar."""
    yield r"\begin{scope}[x=1pt, y=1pt]"
    yield "\\clip ({:.2f},{:.2f}) rectangle ({:.2f},{:.2f});".format(*box_of(axes).extents)
    collection: Any
    for collection in axes.collections:
        transform, fills = collection.get_transform() + _to_points(axes), collection.get_facecolor()
        for index, path in enumerate(collection.get_paths()):
            if len(fills):
                fill = fills[index % len(fills)]
                # An outline of the same colour hides the seams between neighbours.
                options = f"fill={colour(fill)}, draw={colour(fill)}, line width=0.2pt" * bool(fill[3])
            else:
                dashes = dash_pattern(collection.get_linestyle()[0][1] or ())
                width = np.ravel(collection.get_linewidth())[0]
                options = f"draw={colour(collection.get_edgecolor()[0])}, line width={width:g}pt, {dashes}"
            if options and len(path.vertices):
                pieces = transform.transform_path(path).to_polygons(closed_only=False)
                outlines = (
                    "--".join(f"({x:.2f},{y:.2f})" for x, y in np.clip(p, -5000, 5000)) for p in pieces
                )
                yield f"\\path[{options}]\n" + "\n".join(outlines) + ";"
    yield r"\end{scope}"
