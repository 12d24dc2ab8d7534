"""Warns where a figure would mislead: by its model, by a key with no effect, or by an unfair metric."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product

from fdrepro.errors import ImpossibleScenario, quoted, warn
from fdrepro.evaluation.advice import Question, advise, warn_of_no_effect
from fdrepro.evaluation.fairness import warn_of_one_slot_rates
from fdrepro.evaluation.model_check import MOST_CONCLUSION_POINTS, break_even_conclusions
from fdrepro.figures.specs.changes import evenly_picked
from fdrepro.figures.specs.figure_file import builtin_figures
from fdrepro.figures.specs.spec import Coordinates, Curve, FigureSpec, Panel
from fdrepro.system.conditions import OWN_RULE
from fdrepro.system.functions import is_power_rule_argument
from fdrepro.system.scenario import DEFAULTS, PARAMETERS, Scenario


def advise_on_figure(figure: FigureSpec, checks_model: bool) -> None:
    """Warn about a figure, unless it asks what a built-in figure of the theorems asks."""
    _warn_of_overridden_keys(figure)
    if not figure.is_from_theorems:
        advise([_side_question(figure, curve) for curve in figure.curves])
        return
    if any(_content(figure) == _content(other) for other in builtin_figures().values()):
        return
    for curve in figure.curves:
        if not figure.metrics_of(curve):
            warn(f"the curve {quoted(curve.label)} is left out, since no panel shows it")
    _warn_of_unfair_panels(figure)
    advise([_question(figure, c, checks_model) for c in figure.curves if figure.metrics_of(c)])


def _set_keys(figure: FigureSpec) -> list[str]:
    """Return the keys that the user set for the whole figure.

    A record spells out every key that its source reads, so such a key counts only away from its default.
    """
    return [
        key for key, value in figure.keys.items() if key not in figure.source.keys or value != DEFAULTS[key]
    ]


def _warn_of_overridden_keys(figure: FigureSpec) -> None:
    for key in _set_keys(figure):
        is_swept = any(axis.key == key for axis in figure.axes)
        if is_swept and is_power_rule_argument(figure.keys[key]):
            warn_of_no_effect(key, OWN_RULE.reason)
        elif is_swept:
            warn_of_no_effect(f"{key} under `scenario`", "the sweep overrides it")
        elif all(key in curve.keys for curve in figure.curves):
            warn_of_no_effect(f"{key} under `scenario`", "every curve overrides it")


def _question(figure: FigureSpec, curve: Curve, checks_model: bool) -> Question:
    metrics = figure.metrics_of(curve)
    keys = [*(axis.key for axis in figure.axes), *(key for key in _set_keys(figure) if key not in curve.keys)]
    scenarios = _possible(figure, curve, product(*(axis.values for axis in figure.axes)))
    idle = (figure.idle_keys(s, metric) for s in scenarios for metric in metrics)
    is_checked = checks_model and "model" not in {**figure.keys, **curve.keys}
    to_check = _landmarks(figure, curve) if is_checked else []
    conclusions = break_even_conclusions(_coarse_grid(figure, curve), metrics) if is_checked else []
    # A curve that only puts one of the figure's keys back to its default asks nothing of that key.
    own = [k for k, value in curve.keys.items() if value != DEFAULTS[k] or k not in _set_keys(figure)]
    return Question(dict.fromkeys(keys), idle, metrics, to_check, conclusions, curve.label, own)


def _side_question(figure: FigureSpec, curve: Curve) -> Question:
    """Return the question of a curve whose source is not the theorems."""
    source, values = figure.source, {**DEFAULTS, **figure.keys, **curve.keys}
    reads = f"reads only {', '.join(source.keys)}" if source.keys else "reads no scenario key"
    idle = {key: f"the source {figure.source_name} {reads}" for key in PARAMETERS if key not in source.keys}
    idle |= source.idle_keys(values, curve.form)
    if values["model"] == replace(figure, keys={}).model_of(replace(curve, keys={})):
        del idle["model"]
    keys = [key for key in _set_keys(figure) if key not in curve.keys]
    return Question(keys, [idle], curve=curve.label, curve_keys=curve.keys)


def _content(figure: FigureSpec) -> object:
    """Return all that decides which scenarios and metrics a figure has, but for its model."""
    curves = [
        ({**DEFAULTS, **figure.keys, **c.keys, "model": ""}, figure.metrics_of(c)) for c in figure.curves
    ]
    return [(axis.key, axis.values) for axis in figure.axes], curves


def _possible(figure: FigureSpec, curve: Curve, points: Iterable[Coordinates]) -> Iterator[Scenario]:
    for point in points:
        with suppress(ImpossibleScenario):
            yield Scenario(**figure.keys_at(curve, point))


def _landmarks(figure: FigureSpec, curve: Curve) -> list[Scenario]:
    """Return the first possible scenario from each corner of a curve's sweep, and one from its middle."""
    orders = [(axis.values, axis.values[::-1]) for axis in figure.axes]
    starts = [*product(*orders)]
    starts.insert(1, tuple(axis.values[len(axis.values) // 2 :] for axis in figure.axes))
    return [s for values in starts for s in islice(_possible(figure, curve, product(*values)), 1)]


def _coarse_grid(figure: FigureSpec, curve: Curve) -> Iterator[Scenario]:
    """Yield scenarios from all over a curve's sweep, since a conclusion may turn round at any of them."""
    count = int(MOST_CONCLUSION_POINTS ** (1 / len(figure.axes)))
    return _possible(figure, curve, product(*(evenly_picked(axis.values, count) for axis in figure.axes)))


def _warn_of_unfair_panels(figure: FigureSpec) -> None:
    swept = next((axis.values for axis in figure.axes if axis.key == "duplex"), ())

    def has_both_modes(panel: Panel) -> bool:
        curves = (curve for curve in figure.curves if curve.label in panel.curves)
        return len(swept or {{**DEFAULTS, **figure.keys, **curve.keys}["duplex"] for curve in curves}) > 1

    compared = (panel.metric for panel in figure.panels if has_both_modes(panel))
    warn_of_one_slot_rates(compared, [panel.metric for panel in figure.panels])
