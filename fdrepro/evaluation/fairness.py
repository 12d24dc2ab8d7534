"""Warns where a run would rank the things that it compares wrongly."""

import math
from collections.abc import Collection, Hashable, Iterable, Mapping
from functools import reduce
from operator import add

from fdrepro.errors import warn
from fdrepro.montecarlo.estimates import Replicated, limit
from fdrepro.montecarlo.network.plain import SENDERS, Network
from fdrepro.montecarlo.plan import Chunk
from fdrepro.system.link_budget import watts
from fdrepro.system.metrics import Formula, Measure
from fdrepro.system.scenario import FUNCTION_KEYS, PARAMETERS, Scenario

_NEGLIGIBLE = 0.002  # baselines that are this close move a gain by less than its usual error
_CAP_MARGIN_DB = 0.1  # a rule may round its cap, as 0.2 W does 23 dBm
_CAUTION = 10  # a false warning of unlike baselines is this many times rarer than a false verdict
# Each rate of one slot, with the metrics that compare the duplex modes fairly in its place.
RATES_OF_ONE_SLOT = {
    **dict.fromkeys(("downlink", "uplink", "sum"), "throughput, or by two_slot or gain"),
    **{edge: f"{edge}_gain" for edge in ("downlink_edge", "uplink_edge")},
}

# A scheme's half-duplex values, each under all else that it depends on.
_Baselines = dict[Hashable, Replicated]


def warn_of_one_slot_rates(compared: Iterable[str], shown: Collection[str] = ()) -> None:
    """Warn if a metric that is `compared` across duplex modes is unfair, and no fair one is `shown` too."""
    unfair = next((metric for metric in compared if metric in RATES_OF_ONE_SLOT), None)
    if unfair and "two_slot" not in shown and "throughput" not in shown:
        warn(
            f"{unfair} counts only the slots in which a link is active, and in half duplex that is every "
            "other one, so half duplex looks twice as good as it is; compare the modes by the metric "
            f"{RATES_OF_ONE_SLOT[unfair]}"
        )


def warn_of_uncapped_rules(scenarios: Collection[Scenario]) -> None:
    """Warn once if a user's power rule sends more, in one layout, than the run's built-in controls may."""
    caps = {s.mt_max_power_dbm for s in scenarios if not callable(s.power_control)}
    network = Network(Chunk(seed=0, index=0, trials=1, group_size=1), 0)
    for scenario in dict.fromkeys(s for s in scenarios if caps and callable(s.power_control)):
        cap = scenario.mt_max_power_dbm if scenario.mt_max_power_dbm in caps else max(caps)
        for signal in ("data", "pilots") if scenario.pilot_reuse < math.inf else ("data",):
            most = network.powers(scenario, SENDERS, signal == "pilots").watts.max()
            if most > watts(cap + _CAP_MARGIN_DB):
                warn(
                    f"power_control={scenario.power_control} sends {signal} with as much as {most:.3g} W, "
                    f"but the built-in control beside it keeps to mt_max_power_dbm = {cap:g}, which is "
                    f"{watts(cap):.3g} W. A rule replaces the cap too, so apply it there with np.minimum"
                )
                return


def warn_of_unlike_baselines(formulas: Iterable[Formula], drawn: Mapping[Measure, Replicated]) -> None:
    """Warn once if the gains among a run's formulas divide by the half duplex of different schemes."""
    by_scheme: dict[tuple[object, ...], list[tuple[Measure, ...]]] = {}
    for over in (formula.over for formula in formulas if formula.over):
        by_scheme.setdefault(tuple(getattr(over[0].scenario, key) for key in FUNCTION_KEYS), []).append(over)
    first, *others = by_scheme or [()]
    for other in others:
        # Built-in schemes that are alike in half duplex share a baseline. A function's is compared by value.
        has_function = any(map(callable, (*first, *other)))
        if not (has_function and _agree(*(_baselines(by_scheme[s], drawn) for s in (first, other)))):
            keys = (
                key for key, ours, theirs in zip(FUNCTION_KEYS, first, other, strict=True) if ours != theirs
            )
            warn(
                f"each {' and '.join(keys)} here has its own half-duplex baseline, so a scheme that is poor "
                "in half duplex has a large gain, and the gains do not rank the schemes; compare them by "
                "the metric throughput"
            )
            return


def _baselines(sums: Iterable[tuple[Measure, ...]], drawn: Mapping[Measure, Replicated]) -> _Baselines:
    def place(measure: Measure) -> Hashable:
        keys = (getattr(measure.scenario, key) for key in PARAMETERS if key not in FUNCTION_KEYS)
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
        by_chance = limit(_CAUTION * len(shared), gap.replicates) * gap.stderr
        if abs(gap.value) > max(by_chance, _NEGLIGIBLE * ours[place].value):
            return False
    return bool(shared)
