"""Tells the user how a command's work is going."""

import sys
import timeit
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click
import numpy as np

from fdrepro.cli.options import Options
from fdrepro.workers.runner import Runner, Workload
from fdrepro.workers.tasks import Task

_SECONDS_FOR_A_BAR = 1.5
_SECONDS_FOR_A_NOTICE = 15
_PACE_SECONDS = 0.002


def runner_of(options: Options) -> Runner:
    return Runner.read(options.jobs, options.scheduler, _show_progress)


@contextmanager
def _show_progress(workload: Workload) -> Iterator[Callable[[Task], None]]:
    if workload.resumed:
        click.echo(f"Resuming: {workload.resumed} of {workload.tasks} tasks are already done.", err=True)
    hidden = workload.seconds < _SECONDS_FOR_A_BAR
    if not hidden and (seconds := _pace() * workload.seconds / workload.workers) > _SECONDS_FOR_A_NOTICE:
        cores = "one core" if workload.workers == 1 else f"{workload.workers} cores"
        click.echo(f"This should take about {_duration(seconds)} on {cores}.", err=True)
    hidden = hidden or not sys.stderr.isatty()
    milliseconds = int(1000 * workload.seconds)
    with click.progressbar(length=milliseconds, label="Computing", hidden=hidden, file=sys.stderr) as bar:
        yield lambda task: bar.update(int(1000 * task.seconds) + 1)


def _pace() -> float:
    """Return how many times slower this machine is than the one that the tasks' guesses are for."""
    values = np.linspace(0.1, 0.9, 10_000)
    return min(timeit.repeat(lambda: np.exp(np.log1p(values)).sum(), number=20, repeat=5)) / _PACE_SECONDS


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{round(seconds, -1):.0f} seconds"
