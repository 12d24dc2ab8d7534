"""Warns where a figure would mislead: by its model, by a key with no effect, or by an unfair metric."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice, product

from fdrepro.errors import ImpossibleScenario
from fdrepro.evaluation.model_check import warn_if_far_from_network
from fdrepro.figures.specs.figure_file import builtin_figures
from fdrepro.figures.specs.spec import Coordinates, Curve, FigureSpec
from fdrepro.system.idle_keys import warn_of_idle_keys
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import DEFAULTS, Scenario

# Each rate of one slot, with the metrics that compare the duplex modes fairly in its place.
_RATES_OF_ONE_SLOT = {
    **dict.fromkeys(("downlink", "uplink", "sum"), "two_slot, or by gain"),
    **{edge: f"{edge}_gain" for edge in ("downlink_edge", "uplink_edge")},
}


def advise(figure: FigureSpec, sampling: Sampling | None, checks_model: bool) -> None:
    """Warn about a figure of the theorems, unless it asks what a built-in figure asks."""
    rule = sampling.power_rule if sampling else None
    is_built_in = any(_question(figure) == _question(other) for other in builtin_figures().values())
    if not figure.is_from_theorems or (is_built_in and rule is None):
        return
    set_keys = (
        key
        for keys in (figure.keys, *(curve.keys for curve in figure.curves))
        for key, value in keys.items()
        if value != DEFAULTS[key]
    )
    uses = (
        (scenario, metric)
        for curve in figure.curves
        for scenario in _possible(figure, curve, product(*(axis.values for axis in figure.axes)))
        for metric in figure.metrics_of(curve)
    )
    warn_of_idle_keys([*(axis.key for axis in figure.axes), *set_keys], uses, rule is not None)
    _warn_of_unfair_panels(figure)
    if checks_model:
        unchosen = [
            c for c in figure.curves if "model" not in {**figure.keys, **c.keys} and figure.metrics_of(c)
        ]
        scenarios = [scenario for curve in unchosen for scenario in _landmarks(figure, curve)]
        warn_if_far_from_network(scenarios, (m for curve in unchosen for m in figure.metrics_of(curve)), rule)


def _question(figure: FigureSpec) -> object:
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


def _warn_of_unfair_panels(figure: FigureSpec) -> None:
    if any(panel.metric == "two_slot" for panel in figure.panels):
        return
    swept = next((axis.values for axis in figure.axes if axis.key == "duplex"), ())
    for panel in figure.panels:
        modes = {
            {**DEFAULTS, **figure.keys, **c.keys}["duplex"] for c in figure.curves if c.label in panel.curves
        }
        if panel.metric in _RATES_OF_ONE_SLOT and len(swept or modes) > 1:
            warnings.warn(
                f"{panel.metric} counts only the slots in which a link is active, and in half duplex that is "
                "every other one, so half duplex looks twice as good as it is; compare the modes by the "
                f"metric {_RATES_OF_ONE_SLOT[panel.metric]}",
                stacklevel=2,
            )
            return
