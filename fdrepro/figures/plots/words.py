"""Chooses the words on a plot, and makes any text safe for matplotlib to draw."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np
from matplotlib.cbook import is_math_text
from matplotlib.mathtext import MathTextParser

from fdrepro.figures.specs.spec import ONLY_CURVE, FigureSpec, Panel, Series
from fdrepro.figures.specs.wording import setting_text
from fdrepro.figures.tables.table import Table, best_row
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import DEFAULTS

MATH = re.compile(r"(?<!\\)(\$.*?(?<!\\)\$)")

_LONGEST_TEXT = 120


def series_text(figure: FigureSpec, series: Series) -> str:
    """Return a line's text in the legend. It names the model if the figure's curves differ in that."""
    curve = next(curve for curve in figure.curves if curve.label == series.curve)
    cut = setting_text(figure.source.axes[series.cut_key], series.cut) if series.cut_key else ""
    if curve.style.legend is not None:
        return curve.style.legend and ", ".join(filter(None, [curve.style.legend, cut]))
    if cut and len(figure.curves) == 1:
        return cut
    model = figure.model_of(curve)
    text = f"{model} model" if curve.label == ONLY_CURVE and len(figure.curves) == 1 else curve.label
    is_mixed = figure.is_from_theorems and any(figure.model_of(other) != model for other in figure.curves)
    return ", ".join(filter(None, [text, cut, model * (is_mixed and model not in text.lower())]))


def panel_title(table: Table, panel: Panel) -> str:
    """Say what a panel shows, and where its map is highest if the panel marks that."""
    figure, title = table.figure, panel.title or ""
    is_nulled = _is_flat_by_nulling(table, panel)
    if not title and (len(figure.panels) > 1 or panel.marks_best or is_nulled):
        title = re.sub(r"(, FD / HD)? \([^()]*\)$", "", figure.source.metrics[panel.metric])
        title += ": flat, as ZF-SIN nulls the SI at the BS" * is_nulled
    if figure.is_map(panel) and len(figure.curves) > 1:
        title = ", ".join(filter(None, [title, series_text(figure, Series(panel.curves[0]))]))
    if panel.marks_best and (best := best_row(table, panel)):
        places = zip(figure.axes, best.point, strict=True)
        title += ": best at " + ", ".join(setting_text(figure.source.axes[a.key], at) for a, at in places)
    return title


def _is_flat_by_nulling(table: Table, panel: Panel) -> bool:
    figure = table.figure
    if [axis.key for axis in figure.axes] != ["si_attenuation_db"] or not panel.metric.startswith("uplink"):
        return False
    keys = [{**DEFAULTS, **figure.keys, **c.keys} for c in figure.curves if c.label in panel.curves]
    lines = [[row.cell.best for row in table.by_curve[curve, panel.metric]] for curve in panel.curves]
    return (
        all(own["precoder"] == "zf-sin" for own in keys)
        and any(own["duplex"] == "full" for own in keys)
        and all(len(line) > 1 and np.allclose(line, line[0], rtol=1e-9, atol=0) for line in lines)
    )


def models_of(tables: Sequence[Table]) -> list[str]:
    return list(dict.fromkeys(row.model for table in tables for row in table.rows))


def model_sentence(tables: Sequence[Table], sampling: Sampling | None, meanings: Mapping[str, str]) -> str:
    models = [f"{model} ({meanings[model]})" if meanings else model for model in models_of(tables)]
    rule = ", with the user's own power rule" if sampling and sampling.power_rule else ""
    return f"Model{'s' * (len(models) > 1)}: {', '.join(models)}{rule}."


def key_sentences(tables: Sequence[Table], bars: str) -> str:
    """Say what the lines and markers of a plot are. `bars` describes the error bars."""
    figure = tables[0].figure
    cells = [row.cell for table in tables for row in table.rows]
    is_analytic = any(cell.analytic is not None for cell in cells)
    is_joined = len(tables) == 1 and any(cell.simulated and cell.analytic is None for cell in cells)
    if all(figure.is_map(panel) for panel in figure.panels):
        both = is_analytic and any(cell.simulated and cell.analytic is None for cell in cells)
        return f"Colours: {'analysis' if is_analytic else 'simulation'}{', or else simulation' * both}."
    sentences = ["Lines: analysis."] * is_analytic
    if any(cell.simulated for cell in cells):
        joined = ", joined by thin lines" + " where there is no analysis" * is_analytic
        sentences.append(f"Markers: simulation with {bars}{joined * is_joined}.")
    return " ".join(sentences)


def safe_text(text: str) -> str:
    """Return a user's words on one line, so that valid mathtext renders and the rest is drawn as typed."""
    text = re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)
    if is_math_text(text) and len(text) <= 4 * _LONGEST_TEXT and all(map(_parses, MATH.findall(text))):
        return text
    if len(text) > _LONGEST_TEXT:
        text = text[: _LONGEST_TEXT - 1] + "\u2026"
    return text.replace("$", r"\$")


@lru_cache(maxsize=256)
def _parses(formula: str) -> bool:
    if re.fullmatch(r"\$[A-Za-z](_[a-z0-9])?\$", formula):  # the parser is slow
        return True
    try:
        MathTextParser("path").parse(formula)
    except Exception:  # it raises more kinds than it documents
        return False
    return True


def wrapped(text: str, inches: float, font_size: float) -> str:
    """Break safe text into lines of about that length, but never inside a formula or at an equals sign."""
    most, lines = inches * 72 / (0.44 * font_size), [""]
    for word in re.findall(r"(?:\\\$|\$.*?(?<!\\)\$| = |\S)+ *", text):
        shown = re.sub(r"[$_^{}]", "", re.sub(r"\\[A-Za-z]+", "x", lines[-1] + word.rstrip()))
        if lines[-1] and len(shown) > most:
            lines.append("")
        lines[-1] += word
    return "\n".join(line.rstrip() for line in lines)
