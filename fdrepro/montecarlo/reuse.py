"""Lets the scenarios of a sweep share the steps of a simulation that come out the same for them.

A step takes the whole scenario, and is watched while it runs. Its result is kept under the values of the keys
that it read, directly or through other steps. So nobody has to list those keys, and none can be left out.
"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import is_dataclass
from functools import partial, wraps
from typing import Any, TypeVar, cast

import numpy as np

from fdrepro.system.scenario import PARAMETERS, Scenario

Method = TypeVar("Method", bound=Callable[..., Any])
Result = TypeVar("Result")


class Watched:
    """Stands in for a scenario, and notes which of its keys are read."""

    __hash__ = None  # type: ignore[assignment]  # another cache could not tell two of these apart

    def __init__(self, scenario: "Scenario | Watched") -> None:
        self.scenario: Scenario = scenario.scenario if isinstance(scenario, Watched) else scenario
        self.keys_read: set[str] = set()
        self.is_open = True

    def __getattr__(self, name: str) -> Any:
        self.note([name] if name in PARAMETERS else PARAMETERS)  # a method, such as `replace`, reads them all
        return getattr(self.scenario, name)

    def note(self, keys: Iterable[str]) -> None:
        if not self.is_open:
            raise RuntimeError("a @drawn_once step returned its scenario; return the values that it needs")
        self.keys_read.update(keys)


class _Memory:
    """Holds the latest results of one step."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._results: dict[Hashable, object] = {}
        self._key_sets: list[tuple[str, ...]] = []  # a step with branches reads other keys in each

    def result(self, step: Callable[..., object], scenario: Scenario | Watched, *others: Hashable) -> object:
        watched = Watched(scenario)
        value_of = partial(getattr, watched.scenario)

        def address(keys: tuple[str, ...]) -> Hashable:
            return others, keys, tuple(map(value_of, keys))

        for keys in self._key_sets:
            if (known := address(keys)) in self._results:
                result = self._results[known]
                break
        else:
            if len(self._results) == self._most:
                del self._results[next(iter(self._results))]
            result, keys = step(watched, *others), tuple(sorted(watched.keys_read))
            watched.is_open = False
            _make_read_only(result)
            self._results[address(keys)] = result
            if keys not in self._key_sets:
                self._key_sets.append(keys)
        if isinstance(scenario, Watched):
            scenario.note(keys)
        return result


def _make_read_only(result: object) -> None:
    if isinstance(result, np.ndarray):
        result.flags.writeable = False
    elif isinstance(result, tuple) or is_dataclass(result):
        for part in result if isinstance(result, tuple) else vars(result).values():
            _make_read_only(part)


def deferred(step: Callable[[Scenario], Result], scenario: Scenario) -> Callable[[], Result]:
    """Run a step now, and return a function that gives its result.

    The step's keys count as read only once that function is called.
    """
    watched = Watched(scenario)
    result = step(cast(Scenario, watched))

    def read() -> Result:
        if isinstance(scenario, Watched) and scenario.is_open:
            scenario.note(watched.keys_read)
        return result

    return read


def drawn_once(most: int = 64) -> Callable[[Method], Method]:
    """Make a method `step(self, scenario, ...)` keep its `most` latest results with its object.

    A step must take its random numbers from a named stream of the chunk, which always starts anew. Then a
    result that has been dropped comes out the same again. Its arrays are made read-only, since scenarios
    share them.
    """

    def decorate(step: Method) -> Method:
        @wraps(step)
        def kept(self: object, scenario: Scenario, *others: Hashable) -> object:
            memories = vars(self).setdefault("_memories", {})
            if step not in memories:
                memories[step] = _Memory(most)
            return memories[step].result(partial(step, self), scenario, *others)

        return cast(Method, kept)

    return decorate
