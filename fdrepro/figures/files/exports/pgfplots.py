"""Writes the `tex` format: pgfplots source with its data, to input into a manuscript.

The curves come from the plot's description. Frames, limits, ticks, contours and the places of legends are
read from its matplotlib drawing, so that the two cannot differ. All lengths are in points.
"""

import re
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.legend import Legend

from fdrepro.arrays import Array
from fdrepro.figures.files.exports import Export
from fdrepro.figures.files.exports.tex_text import STAND_INS, tex_text
from fdrepro.figures.files.exports.tikz import box_of, colour, dash_pattern, font, shapes, text_node
from fdrepro.figures.plots.description import Chart, Entry, Look, Trace
from fdrepro.figures.plots.lines import LEVEL
from fdrepro.figures.plots.style import journal_style

_MARKS = {
    "circle": ("*", 0, 0.5),
    "square": ("square*", 0, 0.5),
    "triangle": ("triangle*", 0, 0.65),
    "diamond": ("square*", 45, 0.5),
    "down": ("triangle*", 180, 0.65),
    "left": ("triangle*", 90, 0.65),
    "right": ("triangle*", 270, 0.65),
    "pentagon": ("pentagon*", 0, 0.55),
    "hexagon": ("pentagon*", 180, 0.55),
    "cross": ("x", 0, 0.7),
    "plus": ("+", 0, 0.55),
    "star": ("fdrepro star", 0, 0.5),
}  # each marker's name in TikZ, its rotation, and its radius as a share of its size
_PREAMBLE = r"""\pgfplotsset{compat=1.16, every axis/.append style={
  scale only axis, anchor=south west, enlargelimits=false, unbounded coords=jump, scaled ticks=false,
  axis line style={line width=0.6pt}, tick style={black, line width=0.5pt}, tick pos=left,
  major tick length=3.5pt, minor tick length=2pt, grid style={black!12, line width=0.4pt},
  tick label style={inner sep=0pt, outer sep=3pt}, label style={align=center, inner sep=1.5pt},
  title style={align=center, inner sep=0pt, yshift=-2.5pt}, legend cell align=left,
  legend style={inner sep=1.5pt, nodes={inner xsep=2.5pt, inner ysep=1pt}, line width=0.4pt,
    /tikz/every even column/.append style={column sep=6pt}},
  error bars/error bar style={solid, line width=0.7pt},
  error bars/error mark options={rotate=90, mark size=2pt, solid, line width=0.7pt}}}"""
_STAR = r"""\pgfdeclareplotmark{fdrepro star}{\pgfpathmoveto{\pgfpointpolar{90}{\pgfplotmarksize}}%s
  \pgfpathclose\pgfusepathqfillstroke}""" % "".join(  # noqa: UP031
    f"\n  \\pgfpathlineto{{\\pgfpointpolar{{{90 + 36 * n}}}{{{0.38 if n % 2 else 1}\\pgfplotmarksize}}}}"
    for n in range(1, 10)
)
_MOST_LINES = 10_000
_FARTHEST = 10  # TeX cannot reach points that lie more frames away than this


def file_bytes(export: Export) -> bytes:
    page, canvas = export.page, export.canvas
    with journal_style(page.font_size):
        canvas.draw_without_rendering()
        body: list[str] = []
        for index, axes in enumerate(canvas.axes):
            chart = page.charts[index] if index < len(page.charts) else None
            body += shapes(axes) if chart is None or chart.surface else []
            body += _panel(axes, chart) if chart else _colour_bar(axes)
            body += [text_node(text) for text in axes.texts if text.get_window_extent().overlaps(axes.bbox)]
            if chart and (legend := axes.get_legend()):
                body += _legend(legend, chart.legend, axes)
        body += [line for legend in canvas.legends for line in _legend(legend, page.legend)]
        body += map(text_node, canvas.texts)
    source, (width, height) = "\n".join(body), 72 * canvas.get_size_inches()
    if source.count("\n") > _MOST_LINES:
        message = "the tex file has so many points that pdflatex may run out of memory"
        warnings.warn(f"{message}; use lualatex, or the pdf", stacklevel=2)
    caption = textwrap.wrap(
        f"\\caption{{{tex_text(export.caption)}}}", 105, break_long_words=False, break_on_hyphens=False
    )
    lines = [
        r"% Written by fdrepro. It needs \usepackage{pgfplots}; \input it inside a "
        + ("figure." if page.width < 4 else "figure* environment."),
        *(f"% {line}" for line in caption),
        f"\\begin{{tikzpicture}}[font={font(page.font_size)}]",
        f"\\useasboundingbox (0pt,0pt) rectangle ({width:.2f}pt,{height:.2f}pt);",
        _PREAMBLE,
        *[_STAR] * ("fdrepro star" in source),
        *(f"\\providecommand{{\\{name}}}{{{other}}}" for name, other in STAND_INS.items() if name in source),
        *(
            f"\\definecolor{{c{code}}}{{HTML}}{{{code}}}"
            for code in sorted(set(re.findall(r"=c([0-9A-F]{6})\b", source)))
        ),
        source,
        r"\end{tikzpicture}%",
    ]
    return "".join(f"{line}\n" for line in lines).encode("ascii")


def _begin_axis(artist: Axes | Legend, options: Iterable[str]) -> str:
    box = box_of(artist)
    frame = f"at={{({box.x0:.2f}pt,{box.y0:.2f}pt)}}, width={box.width:.2f}pt, height={box.height:.2f}pt"
    return "\\begin{axis}[\n  " + ",\n  ".join([frame, *options]) + "]"


def _ticks(axes: Axes, which: str) -> tuple[list[float], str]:
    """Return the places of the ticks that are shown, and the option that labels them."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    low, high = sorted(axis.get_view_interval())
    pairs = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=True)
    shown = {at: text for at, text in pairs if low - 1e-9 * abs(low) <= at <= high + 1e-9 * abs(high)}
    texts = ",".join(f"{{{tex_text(text.get_text())}}}" for text in shown.values())
    return list(shown), f"{which}ticklabels={{{texts}}}"


def _panel(axes: Axes, chart: Chart) -> Iterator[str]:
    options = [
        f"title={{{tex_text(axes.get_title())}}}",
        "tick align=outside" if chart.surface else "grid=major",
    ]
    reach = []
    for which, axis, scale in (("x", axes.xaxis, chart.x), ("y", axes.yaxis, chart.y)):
        (low, high), (places, labels) = axis.get_view_interval(), _ticks(axes, which)
        options += [
            f"{which}label={{{tex_text(axis.get_label_text())}}}",
            f"{which}mode={'log' if scale.is_log else 'normal'}",
            f"{which}min={low:.10g}, {which}max={high:.10g}",
            f"{which}tick={_numbers(places)}, {labels}",
        ]
        if scale.is_log:
            minor = [at for at in axis.get_minorticklocs() if low <= at <= high]
            options.append(f"minor {which}tick={_numbers(minor)}" if minor else f"{which}minorticks=false")
        scaled = axis.get_transform().transform(np.array([low, high]))
        far = scaled + _FARTHEST * np.ptp(scaled) * np.array([-1, 1])
        reach.append(10 ** np.clip(far, -300, 300) if scale.is_log else far)
    if chart.surface and not (chart.x.limits or chart.y.limits):
        options.append("clip=false")
    yield _begin_axis(axes, options)
    if chart.level is not None and not chart.surface:
        level = Trace("", LEVEL, np.array([[at, chart.level] for at in axes.get_xlim()]))
        yield from _trace(level, np.array(reach))
    for trace in chart.traces:
        yield f"% {tex_text(trace.text)}"
        yield from _trace(trace, np.array(reach))
    yield r"\end{axis}"


def _trace(trace: Trace, reach: Array) -> Iterator[str]:
    """Write a line and its markers. `reach` holds the least and greatest x and y that TeX can draw."""
    look = trace.look
    if look.dashes is not None and np.isfinite(trace.line).all(axis=1).any():
        yield _table(f"{_line_options(look)}, mark=none", "", "x y", np.clip(trace.line, *reach.T))
    marks = trace.marks[
        ((reach[:, 0] <= trace.marks[:, :2]) & (trace.marks[:, :2] <= reach[:, 1])).all(axis=1)
    ]
    x, y, errors = marks.T
    options = f"color={colour(look.colour)}, only marks, {_mark_options(look)}"
    if errors.any():
        # A bar that reaches zero has no end on a log axis, so it ends far below the frame.
        below = np.minimum(errors, (y - reach[1, 0]) * (1 - 1e-4))
        rows = np.column_stack([x, y, below, np.minimum(errors, reach[1, 1] - y)])
        options += ", error bars/y dir=both, error bars/y explicit"
        yield _table(options, "[y error minus=below, y error plus=above]", "x y below above", rows)
    elif len(marks) and look.marker != "none":
        yield _table(options, "", "x y", marks[:, :2])


def _table(options: str, columns: str, header: str, rows: Array) -> str:
    lines = "\n".join(" ".join(f"{value:.10g}" for value in row) for row in rows)
    return f"\\addplot[{options}] table{columns} {{\n{header}\n{lines}\n}};"


def _numbers(values: Iterable[float]) -> str:
    return "{" + (",".join(f"{value:.10g}" for value in values) or r"\empty") + "}"


def _line_options(look: Look) -> str:
    dashes = dash_pattern([look.width * length for length in look.dashes or ()])
    return f"color={colour(look.colour)}, line width={look.width}pt, {dashes}"


def _mark_options(look: Look) -> str:
    if look.marker == "none":
        return "mark=none"
    name, angle, radius = _MARKS[look.marker]
    fill = colour(look.colour) if look.is_filled else "white"
    options = f"solid, line width=0.7pt, fill={fill}, rotate={angle}"
    return f"mark={name}, mark size={radius * look.size:.2f}pt, mark options={{{options}}}"


def _colour_bar(axes: Axes) -> list[str]:
    places, labels = _ticks(axes, "y")
    shares = (axes.transScale + axes.transLimits).transform([(0, at) for at in places])[:, 1]
    options = [
        r"xmin=0, xmax=1, ymin=0, ymax=1, xtick=\empty, major tick length=0pt, ytick pos=right",
        f"ytick={_numbers(np.clip(shares, 0, 1).round(5))}, {labels}",
        f"ylabel={{{tex_text(axes.get_ylabel())}}}",
    ]
    return [_begin_axis(axes, options), r"\end{axis}"]


def _legend(legend: Legend, entries: Sequence[Entry], inside: Axes | None = None) -> Iterator[str]:
    """Write a legend as that of an empty axis, which has the size of matplotlib's legend."""
    box, anchor, share = box_of(legend), "center", 0.5
    if inside:  # it keeps to its side of the frame, even if the manuscript's font is wider
        anchor, share = (
            ("west", 0) if box.x0 - box_of(inside).x0 < box_of(inside).x1 - box.x1 else ("east", 1)
        )
    lefts = [round(text.get_window_extent().x0) for text in legend.get_texts()]
    rows = lefts.count(lefts[0])
    frame = "draw=black!20" if inside else "draw=none, fill=none"
    size = font(float(legend.get_texts()[0].get_fontsize()))
    options = [
        "hide axis, xmin=0, xmax=1, ymin=0, ymax=1",
        f"transpose legend, legend columns={rows}" if rows > 1 else "legend columns=-1",
        f"legend style={{at={{({share},0.5)}}, anchor={anchor}, {frame}, font={size}}}",
    ]
    yield _begin_axis(legend, options)
    for text, look in entries:
        line = f"color={colour(look.colour)}, only marks" if look.dashes is None else _line_options(look)
        yield f"\\addlegendimage{{{line}, {_mark_options(look)}}}\n\\addlegendentry{{{tex_text(text)}}}"
    yield r"\end{axis}"
