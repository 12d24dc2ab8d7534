"""Writes a figure's caption, which says what the plot itself does not.

The axes, the panels' titles and the legend are not repeated. Every key that a drawn curve reads is stated,
unless it goes beyond the paper and is at its default.
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from fdrepro.figures.plots.compose import shown_panels, titles
from fdrepro.figures.plots.words import (
    curve_text,
    joined,
    method_sentences,
    metric_name,
    model_sentence,
    safe_text,
    why_flat,
)
from fdrepro.figures.specs.spec import Coordinates, Curve, FigureSpec, Overlay, Panel, break_even
from fdrepro.figures.specs.wording import choice_phrase, equation_text, setting_text, value_text
from fdrepro.figures.tables.table import Table
from fdrepro.system.metrics import METRICS
from fdrepro.system.parameters import Value
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import DEFAULTS, PARAMETERS, Scenario

_DIGITS = 5
_MODEL_MEANINGS = {
    "paper": "Theorems 1 and 2 of arXiv:1611.03854 as printed",
    "consistent": "the theorems of arXiv:1611.03854 with (26) corrected and a power for each terminal",
    "network": "simulated cells",
}


def caption(tables: Sequence[Table], sampling: Sampling | None) -> str:
    """Return one paragraph of plain text, with its symbols between dollar signs."""
    return " ".join(" ".join(_sentences(tables, sampling)).split())


def _sentences(tables: Sequence[Table], sampling: Sampling | None) -> Iterator[str]:
    figure, shown = tables[0].figure, shown_panels(tables)
    has_own_rule = any(map(callable, figure.values_of("power_control")))
    yield (safe_text(figure.title).rstrip(".") or _subject(figure)) + "."
    for (panel, own), title in zip(shown, titles(tables), strict=True):
        # A map has no legend, so only its title says which curve or model it shows.
        is_unnamed_map = figure.is_map(panel) and panel.title == ""
        if title and (is_unnamed_map or (not panel.title and why_flat(own[0], panel))):
            yield f"{safe_text(title)}."
    if figure.reference:
        yield f"Each value is a ratio to that of {safe_text(figure.reference)}."
    if any(break_even(panel.metric) for panel, _ in shown):
        yield "A gain compares full with half duplex over two slots."
    metrics = [METRICS[panel.metric] for panel, _ in shown if panel.metric in METRICS]
    if throughputs := [metric for metric in metrics if metric.is_throughput]:
        yield "A link's throughput in Mbit/s is $U B$ times its SE per user, and half of that in half duplex."
        if any(len(metric.links) > 1 for metric in throughputs):
            yield "That of the cell adds downlink and uplink."
    yield from _parameter_sentences(figure, keys_read(tables))
    yield figure.source.conditions
    meanings = _MODEL_MEANINGS if figure.is_from_theorems and not has_own_rule else None
    yield model_sentence(tables, meanings, is_brief=False)
    yield method_sentences(tables, _simulation(sampling), "95-percent confidence bars")
    overlays = (_overlay_text(overlay) for panel, _ in shown for overlay in panel.overlays)
    if listed := "; ".join(dict.fromkeys(overlays)):
        yield f"Other data, drawn as given: {listed}."


def _overlay_text(overlay: Overlay) -> str:
    name = safe_text(overlay.style.legend or overlay.label)
    return f"{name} (with its own error bars)" if any(overlay.error) else name


def _subject(figure: FigureSpec) -> str:
    """Stand in for a missing title, as in "Downlink and uplink SE per user against $U$"."""
    first, *others = dict.fromkeys(metric_name(figure, panel.metric) for panel in figure.panels)
    names = [first.split(), *((name[0].lower() + name[1:]).split() for name in others)]
    # The last words that all names share are said once.
    shared = 0
    while all(len(words) > shared + 1 and words[-1 - shared] == names[0][-1 - shared] for words in names):
        shared += 1
    metrics = joined([" ".join(words[: len(words) - shared]) for words in names[:-1]] + [" ".join(names[-1])])
    rows = (figure.source.row(axis.key) for axis in figure.axes)
    swept = [f"${row.tex}$" if row.tex else row.symbol or f"the {row.meaning}" for row in rows]
    return f"{metrics} against {joined(swept)}"


def _simulation(sampling: Sampling | None) -> str:
    if sampling is None:
        return "simulation"
    disc = f" in a disc of radius {sampling.radius_km:g} km" if sampling.radius_km else ""
    return f"simulation ({sampling.trials:,} trials{disc})"


def keys_read(tables: Sequence[Table]) -> dict[str, set[str]]:
    """Return, by label, the scenario keys that each drawn curve depends on at some point."""
    read: dict[str, set[str]] = {}
    for panel, own in shown_panels(tables):
        for table in own:
            figure = table.figure
            for curve in (curve for curve in figure.curves if curve.label in panel.curves):
                for point in _typical_points(table, panel, curve):
                    keys = DEFAULTS | figure.keys_at(curve, point)
                    if figure.is_from_theorems:
                        idle = figure.idle_keys(Scenario(**keys), panel.metric)
                    else:
                        idle = figure.source.idle_keys(keys, curve.form)
                    read.setdefault(curve.label, set()).update(figure.source.keys - idle.keys())
    return read


def _typical_points(table: Table, panel: Panel, curve: Curve) -> Iterable[Coordinates]:
    """Return one drawn point of each kind, since a sweep may have too many to ask about each.

    Only a choice or a value at an end of its range, such as -inf, can change which keys are read.
    """
    axes, by_kind = table.figure.axes, {}
    for row in table.by_curve.get((curve.label, panel.metric), []):
        pairs = list(zip(axes, row.point, strict=True))
        is_drawn = all(axis.key != panel.cut_key or value in panel.cuts for axis, value in pairs)
        if is_drawn and not math.isnan(row.cell.best):
            kind = tuple(v if a.has_choices or v in (a.values[0], a.values[-1]) else None for a, v in pairs)
            by_kind[kind] = row.point
    return by_kind.values()


def _parameter_sentences(figure: FigureSpec, read: Mapping[str, set[str]]) -> Iterator[str]:
    """State each key once for the whole figure, or for each curve if the plot does not say whose it is."""
    common: list[str] = []
    by_curve: dict[str, list[str]] = {curve.label: [] for curve in figure.curves}
    stated_elsewhere = {"model", *(axis.key for axis in figure.axes)}
    for key in (key for key in figure.source.keys if key not in stated_elsewhere):
        readers = [curve for curve in figure.curves if key in read.get(curve.label, ())]
        values = {curve.label: {**DEFAULTS, **figure.keys, **curve.keys}[key] for curve in readers}
        distinct = list(dict.fromkeys(values.values()))
        unnamed = [curve.label for curve in readers if not _is_named(figure, curve, key, values[curve.label])]
        if len(distinct) > 1 and unnamed:
            for label in unnamed:
                if _is_stated(key, values[label]):
                    by_curve[label].append(_phrase(key, [values[label]]))
        elif any(_is_stated(key, value) for value in distinct):
            common.append(_phrase(key, distinct))
    curves = [
        f"{curve_text(figure, c)} ({', '.join(by_curve[c.label])})"
        for c in figure.curves
        if by_curve[c.label]
    ]
    if curves:
        yield f"Curves: {'; '.join(dict.fromkeys(curves))}."
    if common:
        yield f"Parameters: {', '.join(common)}."


def _is_stated(key: str, value: Value) -> bool:
    """A user's function is left to the sentence on the model."""
    return not callable(value) and (PARAMETERS[key].is_always_stated or value != DEFAULTS[key])


def _is_named(figure: FigureSpec, curve: Curve, key: str, value: Value) -> bool:
    """Say whether a curve's legend, or the title of a panel that draws it, already gives this value."""

    def words(text: str) -> str:
        return f" {' '.join(re.sub('[$,=]', ' ', text).casefold().split())} "

    own_titles = (panel.title or "" for panel in figure.panels if curve.label in panel.curves)
    return words(setting_text(PARAMETERS[key], value)) in words(
        ", ".join([curve_text(figure, curve), *own_titles])
    )


def _phrase(key: str, values: Sequence[Value]) -> str:
    """Word a key's values, as in "ZF precoding" or "$U$ = 1, 5 or 10"."""
    parameter, texts = PARAMETERS[key], [value_text(value, _DIGITS) for value in values]
    if parameter.choices:
        return choice_phrase(parameter, joined(texts, "or"))
    if list(values) == [-math.inf]:
        return parameter.minus_infinity
    if key == "bs_density_per_km2":
        texts = [
            r"$4/\pi$" if value == 4 / math.pi else text for value, text in zip(values, texts, strict=True)
        ]
    # LaTeX would take a percent sign for the start of a comment.
    return equation_text(parameter, joined(texts, "or")).replace("%", "percent")
