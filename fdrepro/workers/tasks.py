"""Defines the units of work. How work splits never depends on who runs it, so neither do the results."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from fdrepro.arrays import Array

Outcome = TypeVar("Outcome")
Later = TypeVar("Later")
Results: TypeAlias = Generator[tuple[int, Array], None, None]  # each task's index and result, as it finishes


@dataclass(frozen=True)
class Task:
    """Holds a module-level function, and arguments whose `repr` says all that its numbers depend on."""

    function: Callable[..., ArrayLike]
    arguments: tuple[object, ...]
    seconds: float  # a rough guess, for the progress bar and the choice of workers
    # If it calls a user's function, this is a short task with the same calls, which a worker must reproduce.
    sample: "Task | None" = None
    functions: tuple[object, ...] = ()  # of a sample: the user's functions that it calls

    def run(self) -> Array:
        return np.asarray(self.function(*self.arguments), float)


@dataclass(frozen=True)
class Work(Generic[Outcome]):
    """Holds tasks, and what to make of their results, which come in the same order."""

    tasks: Sequence[Task]
    finish: Callable[[Sequence[Array]], Outcome]

    def then(self, step: Callable[[Outcome], Later]) -> "Work[Later]":
        """Return the same tasks, with one more step after the finish."""
        return Work(self.tasks, lambda results: step(self.finish(results)))

    def run(self) -> Outcome:
        return self.finish([task.run() for task in self.tasks])


def together(works: Sequence[Work[Outcome]]) -> Work[list[Outcome]]:
    def finish(results: Sequence[Array]) -> list[Outcome]:
        remaining = iter(results)
        return [work.finish(list(islice(remaining, len(work.tasks)))) for work in works]

    return Work([task for work in works for task in work.tasks], finish)
