"""Chooses the words on a plot, and makes any text safe for matplotlib to draw."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

from matplotlib.cbook import is_math_text
from matplotlib.mathtext import MathTextParser

from fdrepro.errors import quoted, warn
from fdrepro.figures.specs.spec import ONLY_CURVE, Curve, FigureSpec, Panel, Series
from fdrepro.figures.specs.wording import one_line, setting_text
from fdrepro.figures.tables.table import Table, best_row
from fdrepro.system.conditions import NO_SI_ANYWHERE, SI_NULLED, TERMINAL_WITHOUT_SI
from fdrepro.system.functions import OwnFunction
from fdrepro.system.idle_keys import idle_keys
from fdrepro.system.metrics import METRICS
from fdrepro.system.scenario import Scenario

# Splitting a text at this pattern gives its formulas, with their dollar signs, at the odd places.
MATH = re.compile(r"(?<!\\)(\$.*?(?<!\\)\$)")

_LONGEST_LABEL = 120
_LETTER_WIDTH = 0.44  # of an average letter, in units of the font size
# Chinese, Japanese and Korean letters are as wide as the font size, and a line may end after any of them.
_WIDE = "\u2e80-\ud7af\uf900-\ufaff\uff00-\uff60"
_WIDE_PUNCTUATION = "\u3001\u3002\uff09\uff0c\uff1a\uff1b"  # a line must not start with these
_WORD = re.compile(rf"[{_WIDE}][{_WIDE_PUNCTUATION}]* *|(?:\\\$|\$.*?(?<!\\)\$| = |[^\s{_WIDE}])+ *")
# A word that is longer than a line, as a function's name may be, breaks after one of these.
_PART_OF_A_NAME = re.compile("[^_(]{1,20}[ _(]*|[_(]+")
_KEEPING_SI_AWAY = (SI_NULLED, TERMINAL_WITHOUT_SI, NO_SI_ANYWHERE)
# In full duplex, each link has only one way to be free of SI.
_WHY_FLAT = {
    ("uplink",): "ZF-SIN nulls the SI at the BS",
    ("downlink",): "half-duplex terminals have no SI",
    ("downlink", "uplink"): "the terminals have no SI and ZF-SIN nulls the BS's",
}


def series_text(figure: FigureSpec, series: Series) -> str:
    """Return a line's text in the legend. It names the model if the figure's curves differ in that."""
    curve = next(curve for curve in figure.curves if curve.label == series.curve)
    cut = setting_text(figure.source.row(series.cut_key), series.cut) if series.cut_key else ""
    if curve.style.legend is not None:
        return curve.style.legend and ", ".join(filter(None, [curve.style.legend, cut]))
    if cut and len(figure.curves) == 1:
        return cut
    model = figure.model_of(curve)
    text = f"{model} model" if curve.label == ONLY_CURVE and len(figure.curves) == 1 else curve.label
    is_mixed = any(figure.model_of(other) != model for other in figure.curves)
    needs_model = is_mixed and model not in text.lower()
    return ", ".join(filter(None, [text, cut, model if needs_model else ""]))


def curve_text(figure: FigureSpec, curve: Curve) -> str:
    """Return what a sentence calls a curve: its text in the legend, or its label if it has none there."""
    return safe_text(series_text(figure, Series(curve.label)) or curve.label)


def metric_name(figure: FigureSpec, metric: str) -> str:
    """Return a metric's axis label without its unit."""
    return re.sub(r"(, FD / HD)? \((ratio to .*|[^()]*)\)$", "", figure.source.metrics[metric])


def panel_title(table: Table, panel: Panel) -> str:
    """Say what a panel shows: its own title or its metric, a map's curve, and a map's best point."""
    figure, title = table.figure, panel.title or ""
    if not title and (cause := why_flat(table, panel)):
        title = f"{metric_name(figure, panel.metric)}: flat, as {cause}"
    elif not title and (len(figure.panels) > 1 or panel.marks_best):
        title = metric_name(figure, panel.metric)
    if figure.is_map(panel) and len(figure.curves) > 1:
        title = ", ".join(filter(None, [title, series_text(figure, Series(panel.curves[0]))]))
    if panel.marks_best and (best := best_row(table, panel)):
        places = zip(figure.axes, best.point, strict=True)
        title += ": best at " + ", ".join(setting_text(figure.source.row(a.key), at) for a, at in places)
    return title


def why_flat(table: Table, panel: Panel) -> str:
    """Say why a panel's lines in full duplex are flat in Omega, which can look like a fault, or return "".

    The values cannot tell the cause, since a line is also flat where a coverage is zero or the SI is weak.
    """
    figure = table.figure
    if [axis.key for axis in figure.axes] != ["si_attenuation_db"] or len(figure.axes[0].values) == 1:
        return ""
    if panel.metric not in METRICS:  # an entry that the user added to a sweep
        return ""
    reasons = []
    for curve in (curve for curve in figure.curves if curve.label in panel.curves):
        strongest_si = table.by_curve[curve.label, panel.metric][-1]
        if not math.isnan(strongest_si.cell.best):  # an impossible curve is not drawn
            scenario = Scenario(**figure.keys_at(curve, strongest_si.point))
            reasons.append(idle_keys(scenario, panel.metric).get("si_attenuation_db"))
    # Curves in half duplex may stand beside the others. They need no explanation.
    if all(reasons) and any(condition.reason in reasons for condition in _KEEPING_SI_AWAY):
        return _WHY_FLAT[METRICS[panel.metric].links]
    return ""


def curves_by_model(tables: Sequence[Table]) -> dict[str, list[Curve]]:
    """Return the curves that have values, under the model that those belong to."""
    found: dict[str, list[Curve]] = {}
    for table in tables:
        for curve in filter(table.figure.metrics_of, table.figure.curves):
            found.setdefault(table.figure.model_of(curve), []).append(curve)
    return found


def models_of(tables: Sequence[Table]) -> list[str]:
    return list(curves_by_model(tables))


def model_sentence(
    tables: Sequence[Table], meanings: Mapping[str, str] | None = None, is_brief: bool = True
) -> str:
    """Name the models that are drawn. If there are several and the legend does not say, name their curves."""
    figure = tables[0].figure
    drawn = {label for panel in figure.panels for label in panel.curves}
    texts = {
        model: dict.fromkeys(curve_text(figure, curve) for curve in curves if curve.label in drawn)
        for model, curves in curves_by_model(tables).items()
    }
    texts = {model: own for model, own in texts.items() if own}
    is_mixed = len(tables) == 1 and len(texts) > 1
    names_curves = is_mixed and any(model not in text.lower() for model, own in texts.items() for text in own)
    parts = []
    for model, own in texts.items():
        part = f"{model} ({meanings[model]})" if meanings else model
        if names_curves:
            part += _for_curves(own)
        parts.append(part)
    phrases = [_function_phrase(figure, function) for function in figure.functions]
    if is_brief and len(phrases) > 2:
        phrases = ["own functions"]
    rule = f", with the user's {joined(phrases)}" if phrases else ""
    return f"{'Models' if len(parts) > 1 else 'Model'}: {('; ' if names_curves else ', ').join(parts)}{rule}."


def _function_phrase(figure: FigureSpec, function: OwnFunction) -> str:
    """Name a function, and its curves unless all have it or their legends say so."""
    curves = [c for c in figure.curves if {**figure.keys, **c.keys}.get(function.key) == function]
    texts, phrase = dict.fromkeys(curve_text(figure, curve) for curve in curves), safe_text(function.phrase)
    if len(curves) in (0, len(figure.curves)) or list(texts) == [safe_text(function)]:
        return phrase
    return phrase + _for_curves(texts)


def _for_curves(texts: Iterable[str]) -> str:
    return " for " + joined([f"\u201c{text}\u201d" for text in texts])


def method_sentences(tables: Sequence[Table], simulation: str, bars: str) -> str:
    """Say what is analysis and what is simulated, with these words for the simulation and its error bars."""
    figure = tables[0].figure
    cells = [row.cell for table in tables for row in table.rows]
    has_analysis = any(cell.analytic is not None for cell in cells)
    has_simulation_alone = any(cell.simulated and cell.analytic is None for cell in cells)
    if all(figure.is_map(panel) for panel in figure.panels):
        if not has_analysis:
            return f"Colours: {simulation}."
        return f"Colours: analysis, or else {simulation}." if has_simulation_alone else "Colours: analysis."
    sentences = ["Lines: analysis."] if has_analysis else []
    if any(cell.simulated for cell in cells):
        thin_lines = ""
        if has_simulation_alone and len(tables) == 1:
            thin_lines = ", joined by thin lines"
            if has_analysis:
                thin_lines += " where there is no analysis"
        sentences.append(f"Markers: {simulation} with {bars}{thin_lines}.")
    return " ".join(sentences)


def joined(items: Sequence[str], conjunction: str = "and") -> str:
    """Return the items as in "a, b and c"."""
    return f" {conjunction} ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def safe_text(text: str, longest: int = _LONGEST_LABEL) -> str:
    """Return a user's words on one line, so that valid mathtext renders and the rest is drawn as typed.

    Plain text is cut at `longest` characters. Text with formulas may be longer, since it prints shorter.
    """
    text = one_line(text)
    if is_math_text(text) and len(text) <= 4 * longest:
        if all(map(_parses, MATH.findall(text))):
            return text
        warn(f"{quoted(text)} is printed as typed, since it is not valid mathtext")
    if len(text) > longest:
        text = text[: longest - 1] + "\u2026"
    return text.replace("$", r"\$")


@lru_cache(maxsize=256)
def _parses(formula: str) -> bool:
    if re.fullmatch(r"\$[A-Za-z](_[a-z0-9])?\$", formula):  # a plain symbol skips the slow parser
        return True
    try:
        MathTextParser("path").parse(formula)
    except Exception:  # the parser raises more kinds of error than it documents
        return False
    return True


def wrapped(text: str, inches: float, font_size: float) -> str:
    """Break safe text into lines about `inches` long, but never inside a formula or at an equals sign."""

    def is_too_long(line: str) -> bool:
        return _width(line.rstrip()) * font_size > inches * 72

    lines = [""]
    for word in _WORD.findall(text):
        is_long_name = is_too_long(word) and not re.search(r"\$| = ", word)
        for part in _PART_OF_A_NAME.findall(word) if is_long_name else [word]:
            if lines[-1] and is_too_long(lines[-1] + part):
                lines.append("")
            lines[-1] += part
    return "\n".join(line.rstrip() for line in lines)


def _width(text: str) -> float:
    """Estimate a line's width in units of the font size. A command such as \\beta counts as one letter."""
    shown = re.sub(r"[$_^{}]", "", re.sub(r"\\[A-Za-z]+", "x", text))
    wide = len(re.findall(f"[{_WIDE}]", shown))
    return wide + _LETTER_WIDTH * (len(shown) - wide)
