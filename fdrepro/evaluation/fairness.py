"""Warns where a metric would rank the things that a run compares wrongly."""

import warnings
from collections.abc import Collection, Hashable, Iterable, Mapping
from functools import reduce
from operator import add

from fdrepro.montecarlo.estimates import Replicated, limit
from fdrepro.system.metrics import Formula, Measure
from fdrepro.system.scenario import PARAMETERS

_SCHEME_KEYS = ("precoder", "power_control")
_NEGLIGIBLE = 0.002  # baselines that are this close move a gain by less than its usual error
# Each rate of one slot, with the metrics that compare the duplex modes fairly in its place.
_RATES_OF_ONE_SLOT = {
    **dict.fromkeys(("downlink", "uplink", "sum"), "throughput, or by two_slot or gain"),
    **{edge: f"{edge}_gain" for edge in ("downlink_edge", "uplink_edge")},
}

# A scheme's half-duplex values, each under all else that it depends on.
_Baselines = dict[Hashable, Replicated]


def warn_of_one_slot_rates(compared: Iterable[str], shown: Collection[str]) -> None:
    """Warn if a metric that is `compared` across duplex modes is unfair, and no fair one is `shown` too."""
    unfair = next((metric for metric in compared if metric in _RATES_OF_ONE_SLOT), None)
    if unfair and "two_slot" not in shown and "throughput" not in shown:
        warnings.warn(
            f"{unfair} counts only the slots in which a link is active, and in half duplex that is every "
            "other one, so half duplex looks twice as good as it is; compare the modes by the metric "
            f"{_RATES_OF_ONE_SLOT[unfair]}",
            stacklevel=3,
        )


def warn_of_unlike_baselines(formulas: Iterable[Formula], drawn: Mapping[Measure, Replicated]) -> None:
    """Warn once if the gains among a run's formulas divide by the half duplex of different schemes."""
    by_scheme: dict[tuple[object, ...], list[tuple[Measure, ...]]] = {}
    for over in (formula.over for formula in formulas if formula.over):
        by_scheme.setdefault(tuple(getattr(over[0].scenario, key) for key in _SCHEME_KEYS), []).append(over)
    first, *others = by_scheme or [()]
    for other in others:
        # Built-in schemes that are alike in half duplex have one baseline. A function has to show it.
        has_function = any(map(callable, (*first, *other)))
        if not (has_function and _agree(*(_baselines(by_scheme[s], drawn) for s in (first, other)))):
            keys = (
                key for key, ours, theirs in zip(_SCHEME_KEYS, first, other, strict=True) if ours != theirs
            )
            warnings.warn(
                f"each {' and '.join(keys)} here has its own half-duplex baseline, so a scheme that is poor "
                "in half duplex has a large gain, and the gains do not rank the schemes; compare them by "
                "the metric throughput",
                stacklevel=3,
            )
            return


def _baselines(sums: Iterable[tuple[Measure, ...]], drawn: Mapping[Measure, Replicated]) -> _Baselines:
    def place(measure: Measure) -> Hashable:
        keys = (getattr(measure.scenario, key) for key in PARAMETERS if key not in _SCHEME_KEYS)
        return measure.link, measure.statistic, measure.level, *keys

    return {
        tuple(map(place, measures)): reduce(add, (drawn[measure] for measure in measures))
        for measures in sums
        if all(measure in drawn for measure in measures)
    }


def _agree(ours: _Baselines, theirs: _Baselines) -> bool:
    """Say whether two schemes share some points, and have the same baseline within its error at each."""
    shared = ours.keys() & theirs.keys()
    for place in shared:
        gap = (ours[place] + theirs[place] * -1).estimate()
        # Chance should hardly ever give this warning, so each point counts as ten.
        by_chance = limit(10 * len(shared), gap.replicates) * gap.stderr
        if abs(gap.value) > max(by_chance, _NEGLIGIBLE * ours[place].value):
            return False
    return bool(shared)
