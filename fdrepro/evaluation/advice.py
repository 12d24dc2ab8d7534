"""Warns, for every command, of keys with no effect and of a default model that misleads."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from fdrepro.errors import quoted, warn
from fdrepro.evaluation.model_check import Conclusion, break_even_conclusions, warn_if_model_misleads
from fdrepro.system.arguments import row_of
from fdrepro.system.conditions import OWN_RULE
from fdrepro.system.idle_keys import idle_keys
from fdrepro.system.scenario import Scenario


@dataclass(frozen=True)
class Question:
    """What a command asks of one point, of one search, or of one curve of a figure."""

    keys: Collection[str]  # that the user set, swept or searched for the whole run
    idle: Iterable[Mapping[str, str]]  # for each value asked for, the keys that it does not read, and why
    metrics: Sequence[str] = ()
    to_check: Sequence[Scenario] = ()  # against the network; none if the user chose a model
    conclusions: Sequence[
        Conclusion
    ] = ()  # that the network should bear out, if there are scenarios to check
    curve: str = ""
    curve_keys: Collection[str] = ()  # that the user set for this curve alone

    @classmethod
    def of(
        cls,
        keys: Collection[str],
        scenarios: Sequence[Scenario],
        metrics: Sequence[str],
        conclusions: Sequence[Conclusion] = (),
    ) -> "Question":
        """Ask for some metrics at a few scenarios, which are checked unless `model` is among the keys.

        Unless other `conclusions` are given, they are whether the gains among the metrics are above 1.
        """
        conclusions = conclusions or break_even_conclusions(scenarios, metrics)
        idle = (idle_keys(scenario, metric) for scenario in scenarios for metric in metrics)
        return cls(keys, idle, metrics, () if "model" in keys else scenarios, conclusions)


def advise(questions: Sequence[Question], searched: Sequence[str] = ()) -> None:
    """Warn where a run's answers would mislead. The `searched` keys are named with any point."""
    _warn_of_idle_keys(questions)
    if checked := [question for question in questions if question.to_check]:
        scenarios = [scenario for question in checked for scenario in question.to_check]
        metrics = [metric for question in checked for metric in question.metrics]
        conclusions = [conclusion for question in checked for conclusion in question.conclusions]
        warn_if_model_misleads(scenarios, metrics, conclusions, searched)


def warn_of_no_effect(key: str, reason: str, curves: Sequence[str] = ()) -> None:
    noun = "curves" if len(curves) > 1 else "curve"
    place = f"in the {noun} {', '.join(map(quoted, curves))}" if curves else "here"
    warn(f"{key} has no effect {place}: {reason}")


def warn_of_replaced_keys(varied: Iterable[str], power_controls: Iterable[object]) -> None:
    """Warn of each swept or searched key that the user's power rules replace at every point."""
    if all(map(callable, power_controls)):
        for key in (key for key in varied if OWN_RULE in row_of(key).unless):
            warn_of_no_effect(key, OWN_RULE.reason)


def _warn_of_idle_keys(questions: Sequence[Question]) -> None:
    """Warn of each key of the run that no question reads, and of each key that its own curve does not."""
    unread = dict.fromkeys((key for question in questions for key in question.keys), "")
    curves_by_cause: dict[tuple[str, str], list[str]] = {}
    for question in questions:
        shared = [key for key in question.keys if key in unread]
        idle = _never_read([*shared, *question.curve_keys], question.idle)
        for key in shared:
            if key in idle:
                unread[key] = unread[key] or idle[key]
            else:
                del unread[key]
        for key in question.curve_keys:
            if idle.get(key):
                curves_by_cause.setdefault((key, idle[key]), []).append(question.curve)
    for key, reason in unread.items():
        if reason:
            warn_of_no_effect(key, reason)
    for (key, reason), curves in curves_by_cause.items():
        warn_of_no_effect(key, reason, curves if len(curves) < len(questions) else ())


def _never_read(keys: Iterable[str], idle: Iterable[Mapping[str, str]]) -> dict[str, str]:
    """Return the keys that are idle in every value, with the first reason. It is "" if there is no value."""
    left = dict.fromkeys(keys, "")
    for reasons in idle:
        left = {key: reason or reasons[key] for key, reason in left.items() if key in reasons}
        if not left:
            break
    return left
