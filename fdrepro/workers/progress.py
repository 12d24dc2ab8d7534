"""Tells the user how long work is going, in a command and in Python alike."""

import math
import sys
import time
import timeit
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from fdrepro.errors import IS_COMMAND

Item = TypeVar("Item")

_SECONDS_FOR_A_BAR = 1.5
_SECONDS_FOR_A_NOTICE = 15
_SECONDS_A_REDRAW = 0.2  # a notebook drops output that comes too fast
_PACE_SECONDS = 0.002
_BAR_WIDTH = 30


@dataclass(frozen=True)
class Workload:
    """Describes what a run has before it when it starts."""

    tasks: int  # that are left to do
    seconds: float  # a rough guess for those, on one core
    resumed: int = 0  # the tasks that an earlier run has finished
    workers: int = 1


@contextmanager
def progress(workload: Workload) -> Iterator[Callable[[float], None]]:
    """Give the function to call after each task, with the seconds that were guessed for it.

    A bar shows only where somebody watches. A command also tells its log how long it should take.
    """
    is_watched = _is_watched()
    if is_watched or IS_COMMAND.get():
        _announce(workload)
    if not is_watched:
        yield lambda seconds: None
        return
    bar = _Bar(workload)
    try:
        yield bar.advance
    finally:
        bar.close()


def with_progress(items: Sequence[Item], seconds: float = 0.0) -> Iterator[Item]:
    """Yield the items of a loop whose rounds take equally long, and in all perhaps these seconds."""
    with progress(Workload(len(items), seconds)) as on_done:
        for item in items:
            yield item
            on_done(seconds / len(items))


def _is_watched() -> bool:
    """Say whether the output goes to a terminal, an open notebook or an interactive prompt."""
    if sys.stderr is None:
        return False
    if sys.stderr.isatty():
        return True
    # Python defines ps1 only at a prompt, but IPython does so for a script too.
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if not hasattr(shell, "kernel"):
        return not shell and hasattr(sys, "ps1")
    # nbconvert runs a notebook with nobody to give input, and would keep every redraw of the bar.
    request = getattr(shell, "parent_header", {})
    return bool(request.get("content", {}).get("allow_stdin", True))


def _write(text: str, end: str = "\n") -> None:
    print(text, end=end, file=sys.stderr, flush=True)


def _announce(workload: Workload) -> None:
    if workload.resumed:
        _write(f"Resuming: {workload.resumed} of {workload.resumed + workload.tasks} tasks are already done.")
    if workload.seconds < _SECONDS_FOR_A_BAR:
        return
    seconds = _pace() * workload.seconds / workload.workers
    if seconds > _SECONDS_FOR_A_NOTICE:
        cores = "one core" if workload.workers == 1 else f"{workload.workers} cores"
        _write(f"This should take about {_duration(seconds)} on {cores}.")


class _Bar:
    """Appears at once for work that is guessed to be long, and for other work once it proves to be."""

    def __init__(self, workload: Workload) -> None:
        self.workload, self.tasks_done, self.seconds_done = workload, 0, 0.0
        self.start = time.monotonic()
        self.next_draw = self.start + _SECONDS_FOR_A_BAR
        self.line = ""
        if workload.seconds >= _SECONDS_FOR_A_BAR:
            self._draw(0)

    def advance(self, seconds: float) -> None:
        self.tasks_done += 1
        self.seconds_done += seconds
        tasks, guess = self.workload.tasks, self.workload.seconds
        if self.tasks_done < tasks and time.monotonic() >= self.next_draw:
            self._draw(self.seconds_done / guess if guess else self.tasks_done / tasks)
        if self.tasks_done == tasks and self.line:
            self._draw(1)

    def close(self) -> None:
        if self.line:
            _write("")

    def _draw(self, share: float) -> None:
        now = time.monotonic()
        filled = "#" * int(share * _BAR_WIDTH)
        line = f"Computing  [{filled:-<{_BAR_WIDTH}}]  {int(100 * share):3}%"
        if 0 < share < 1:
            line += f"  {_duration((now - self.start) * (1 - share) / share)} left"
        _write("\r" + line.ljust(len(self.line)), end="")
        self.line, self.next_draw = line, now + _SECONDS_A_REDRAW


def _pace() -> float:
    """Return how many times slower this machine is than the one that the tasks' guesses are for."""
    values = np.linspace(0.1, 0.9, 10_000)
    return min(timeit.repeat(lambda: np.exp(np.log1p(values)).sum(), number=20, repeat=5)) / _PACE_SECONDS


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{math.ceil(seconds)} s"
