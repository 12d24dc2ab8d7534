"""Writes the `tex` format: pgfplots source with its data, to input into a manuscript.

The curves come from the plot's description. Frames, limits, ticks, contours and the places of legends are
read from its matplotlib drawing, so that the two cannot differ. All lengths are in points.

A table holds only true points. TeX cannot compute with a point that lies very far outside the frame, so
pgfplots is told to skip it, and the visible part of the line towards it is drawn separately.
"""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.legend import Legend
from matplotlib.path import Path

from fdrepro.arrays import Array
from fdrepro.errors import warn
from fdrepro.figures.files.exports.tex_text import STAND_INS, tex_text
from fdrepro.figures.files.exports.tikz import box_of, colour, dash_pattern, font, shapes, text_node
from fdrepro.figures.plots.description import Chart, Entry, Look, Page
from fdrepro.figures.plots.looks import ERROR_BAR_WIDTH, REFERENCE_LINE
from fdrepro.figures.plots.scales import from_frame, in_frame
from fdrepro.figures.plots.style import journal_style, scaled

# Each marker has its name in TikZ, its rotation in degrees, and its radius as a share of its size.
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
}
# Its lengths suit the default font size, and are scaled to the plot's when it is written.
_PREAMBLE = r"""\pgfplotsset{compat=1.16, every axis/.append style={
  scale only axis, anchor=south west, enlargelimits=false, unbounded coords=jump, scaled ticks=false,
  axis line style={line width=0.6pt}, tick style={black, line width=0.5pt}, tick pos=left,
  major tick length=3.5pt, minor tick length=2pt, grid style={black!12, line width=0.4pt},
  tick label style={inner sep=0pt, outer sep=3pt}, label style={align=center, inner sep=1.5pt},
  title style={align=center, inner sep=0pt, yshift=-2.5pt}, legend cell align=left,
  legend style={inner sep=1.5pt, nodes={inner xsep=2.5pt, inner ysep=1pt}, line width=0.4pt,
    /tikz/every even column/.append style={column sep=6pt}},
  error bars/error bar style={solid, line width=0.7pt},
  error bars/error mark options={rotate=90, mark size=2pt, solid, line width=0.7pt}},
  legend image code/.code={\draw[mark repeat=2, mark phase=2, #1]
    plot coordinates {(0pt,0pt) (11pt,0pt) (22pt,0pt)};}}"""
_STAR = r"""\pgfdeclareplotmark{fdrepro star}{\pgfpathmoveto{\pgfpointpolar{90}{\pgfplotmarksize}}%s
  \pgfpathclose\pgfusepathqfillstroke}""" % "".join(  # noqa: UP031
    f"\n  \\pgfpathlineto{{\\pgfpointpolar{{{90 + 36 * n}}}{{{0.38 if n % 2 else 1}\\pgfplotmarksize}}}}"
    for n in range(1, 10)
)
# These words of pdflatex's memory were measured with TeX Live 2022. Of its 5 million words, LaTeX and
# pgfplots take 1.9 million, and the manuscript needs some.
_FREE_WORDS = 2_500_000
_WORDS_FOR = {"point of a line": 300, "marker": 600, "error bar": 1600, "corner of a map's shape": 50}
_REACH = 5  # a point that lies more frames than this outside the frame is too far for TeX
_CLIP_UNITS = 1000  # in a frame's side; matplotlib's clipping is made for pixels, and overshoots by one


def tex_bytes(page: Page, canvas: Canvas, caption: str) -> bytes:
    """Return the source of a page. `canvas` is its drawing, whose first axes are its charts."""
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
        preamble = re.sub(r"([\d.]+)pt", lambda found: _length(float(found[1])), _PREAMBLE)
    source, (width, height) = "\n".join(body), 72 * canvas.get_size_inches()
    _warn_if_too_large(page, source)
    comment = textwrap.wrap(
        f"\\caption{{{tex_text(caption)}}}", 105, break_long_words=False, break_on_hyphens=False
    )
    lines = [
        r"% Written by fdrepro. It needs \usepackage{pgfplots}; \input it inside a "
        + ("figure." if page.width < 4 else "figure* environment.")
        + r" Pasted into \resizebox or a beamer frame it fails, but \input works there too.",
        *(f"% {line}" for line in comment),
        f"\\begin{{tikzpicture}}[font={font(page.font_size)}]",
        f"\\useasboundingbox (0pt,0pt) rectangle ({width:.2f}pt,{height:.2f}pt);",
        preamble,
        *([_STAR] if "fdrepro star" in source else []),
        *(f"\\providecommand{{\\{name}}}{{{other}}}" for name, other in STAND_INS.items() if name in source),
        *(
            f"\\definecolor{{c{code}}}{{HTML}}{{{code}}}"
            for code in sorted(set(re.findall(r"=c([0-9A-F]{6})\b", source)))
        ),
        source,
        r"\end{tikzpicture}%",
    ]
    return "".join(f"{line}\n" for line in lines).encode("ascii")


def _warn_if_too_large(page: Page, source: str) -> None:
    """Warn if the picture may not fit in pdflatex's memory, which must hold all of it at once."""
    words = _WORDS_FOR["corner of a map's shape"] * source.count(")--(")
    for trace in (trace for chart in page.charts for trace in chart.traces):
        if trace.look.dashes is not None:
            words += _WORDS_FOR["point of a line"] * len(trace.line)
        if trace.look.marker != "none":
            words += _WORDS_FOR["marker"] * len(trace.marks)
        words += _WORDS_FOR["error bar"] * int(np.count_nonzero(trace.marks[:, 2]))
    if words > _FREE_WORDS:
        message = "the tex file has so many points that pdflatex may run out of memory"
        warn(f"{message}; use fewer points, lualatex, or the pdf")


def _length(points: float) -> str:
    return f"{scaled(points):.4g}pt"


def _begin_axis(artist: Axes | Legend, options: Iterable[str]) -> str:
    box = box_of(artist)
    frame = f"at={{({box.x0:.2f}pt,{box.y0:.2f}pt)}}, width={box.width:.2f}pt, height={box.height:.2f}pt"
    return "\\begin{axis}[\n  " + ",\n  ".join([frame, *options]) + "]"


def _ticks(axes: Axes, which: str) -> tuple[list[float], str]:
    """Return the places of the ticks that are shown, and the option that labels them."""
    axis = {"x": axes.xaxis, "y": axes.yaxis}[which]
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
        if any("\n" in label.get_text() for label in axis.get_ticklabels()):
            options.append(f"{which} tick label style={{align=right}}")
    if chart.x.ticks and (first := axes.get_xticklabels()[0]).get_rotation():
        anchor = "north east" if first.get_verticalalignment() == "top" else "east"
        options.append(f"x tick label style={{rotate={first.get_rotation():g}, anchor={anchor}}}")
    if chart.surface and not (chart.x.limits or chart.y.limits):
        options.append("clip=false")
    yield _begin_axis(axes, options)
    for which, scale in (("x", chart.x), ("y", chart.y)):
        for at, text in scale.ticks.items():
            if not re.fullmatch(r"\u2212?[\d.]+(e.\d+)?", text):  # a choice or an infinity
                yield f"% {which} = {at:.10g} stands for {tex_text(text)}"
    if chart.level is not None and not chart.surface:
        yield from _line(REFERENCE_LINE, np.array([[at, chart.level] for at in axes.get_xlim()]), axes)
    for trace in chart.traces:
        yield f"% {tex_text(trace.text)}"
        if trace.look.dashes is not None:
            yield from _line(trace.look, trace.line, axes)
        yield from _markers(trace.look, trace.marks, axes)
    yield r"\end{axis}"


def _line(look: Look, points: Array, axes: Axes) -> Iterator[str]:
    """Write a line. Its table holds the true points, even those that are too far away for TeX to draw."""
    is_point = np.asarray(np.isfinite(points).all(axis=1))
    if not is_point.any():
        return
    options, is_far = f"{_line_options(look)}, mark=none", is_point & ~_is_near(points, axes)
    if not is_far.any():
        yield _table(options, "", "x y", points)
        return
    # The filter is a little wider than `_is_near`, so that TeX's rounding drops no point that is near.
    edge = _REACH + 0.55
    for which, ends in zip(
        "xy", from_frame(axes, np.array([[0.5 - edge] * 2, [0.5 + edge] * 2])).T, strict=True
    ):
        is_log = getattr(axes, f"get_{which}scale")() == "log"
        low, high = np.log(np.clip(ends, 1e-300, 1e300)) if is_log else ends
        options += f", restrict {which} to domain={low:.10g}:{high:.10g}"
    yield _table(options, "", "x y", points)
    for index in np.flatnonzero((is_far[:-1] | is_far[1:]) & is_point[:-1] & is_point[1:]):
        yield from _segment(_line_options(look), points[index : index + 2], axes)


def _markers(look: Look, marks: Array, axes: Axes) -> Iterator[str]:
    """Write the markers that are near the frame, and the error bars."""
    x, y, errors = marks.T
    lows, highs = np.column_stack([x, y - errors]), np.column_stack([x, y + errors])
    has_whole_bar = (errors > 0) & _is_near(lows, axes) & _is_near(highs, axes)
    options = f"color={colour(look.colour)}, only marks, {_mark_options(look)}"
    if has_whole_bar.any():
        with_bars = f"{options}, error bars/y dir=both, error bars/y explicit"
        yield _table(with_bars, "[y error=error]", "x y error", marks[has_whole_bar])
    others = marks[~has_whole_bar & _is_near(marks[:, :2], axes), :2]
    if len(others) and look.marker != "none":
        yield _table(options, "", "x y", others)
    # A bar that reaches zero on a log axis has no lower end, and is one of these.
    bar = f"color={colour(look.colour)}, line width={_length(ERROR_BAR_WIDTH)}, |-|"
    for index in np.flatnonzero((errors > 0) & ~has_whole_bar):
        yield from _segment(bar, np.array([lows[index], highs[index]]), axes)


def _is_near(points: Array, axes: Axes) -> Array:
    return np.asarray((abs(in_frame(axes, points) - 0.5) <= _REACH + 0.5).all(axis=1))


def _segment(options: str, ends: Array, axes: Axes) -> Iterator[str]:
    """Draw as much of a straight line between two points as lies in the frame or just around it."""
    line = Path(in_frame(axes, ends) * _CLIP_UNITS)
    around = (-0.2 * _CLIP_UNITS, -0.2 * _CLIP_UNITS, 1.2 * _CLIP_UNITS, 1.2 * _CLIP_UNITS)
    for piece in line.cleaned(clip=around).to_polygons(closed_only=False):
        first, last = (f"(rel axis cs:{x:.5f},{y:.5f})" for x, y in np.asarray(piece) / _CLIP_UNITS)
        yield f"\\draw[{options}] {first} -- {last};"


def _table(options: str, columns: str, header: str, rows: Array) -> str:
    lines = "\n".join(" ".join(f"{value:.10g}" for value in row) for row in rows)
    return f"\\addplot[{options}] table{columns} {{\n{header}\n{lines}\n}};"


def _numbers(values: Iterable[float]) -> str:
    return "{" + (",".join(f"{value:.10g}" for value in values) or r"\empty") + "}"


def _line_options(look: Look) -> str:
    dashes = dash_pattern([scaled(look.width) * length for length in look.dashes or ()])
    return f"color={colour(look.colour)}, line width={_length(look.width)}, {dashes}"


def _mark_options(look: Look) -> str:
    if look.marker == "none":
        return "mark=none"
    name, angle, radius = _MARKS[look.marker]
    fill = colour(look.colour) if look.is_filled else "white"
    options = f"solid, line width={_length(0.7)}, fill={fill}, rotate={angle}"
    return f"mark={name}, mark size={_length(radius * look.size)}, mark options={{{options}}}"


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
    # A legend inside a panel is anchored at its nearer side, so that it stays inside with a wider font.
    if inside:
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
