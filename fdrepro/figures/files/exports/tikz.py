"""Copies the shapes and free texts of a matplotlib drawing into TikZ. All lengths are in points."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox

from fdrepro.figures.files.exports.tex_text import tex_text

# TeX cannot compute with lengths above 16,383 pt, so shapes are cut at this box, far outside any page.
_REACH = (-5000, -5000, 5000, 5000)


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
        if isinstance(collection, LineCollection):  # these are an overlay's error bars, which pgfplots draws
            continue
        transform, fills = collection.get_transform() + _to_points(axes), collection.get_facecolor()
        for index, path in enumerate(collection.get_paths()):
            if len(fills):
                fill = fills[index % len(fills)]
                # An outline of the same colour hides the seams between neighbours.
                options = f"fill={colour(fill)}, draw={colour(fill)}, line width=0.2pt" if fill[3] else ""
            else:
                dashes = dash_pattern(collection.get_linestyle()[0][1] or ())
                width = np.ravel(collection.get_linewidth())[0]
                options = f"draw={colour(collection.get_edgecolor()[0])}, line width={width:g}pt, {dashes}"
            if options and (outlines := _outlines(transform.transform_path(path), is_filled=len(fills) > 0)):
                yield f"\\path[{options}]\n" + "\n".join(outlines) + ";"
    yield r"\end{scope}"


def _outlines(path: Path, is_filled: bool) -> list[str]:
    """Return the pieces of a path that TeX can reach. An edge is cut short, and never turned."""
    if (abs(np.asarray(path.vertices)) > max(_REACH)).any():
        path = path.clip_to_bbox(Bbox.from_extents(*_REACH)) if is_filled else path.cleaned(clip=_REACH)
    pieces = path.to_polygons(closed_only=False)
    return ["--".join(f"({x:.2f},{y:.2f})" for x, y in np.asarray(piece)) for piece in pieces]
