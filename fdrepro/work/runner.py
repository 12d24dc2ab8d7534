"""Chooses who runs the tasks, and keeps the journal."""

import os
from collections.abc import Callable, Generator, Mapping
from contextlib import closing
from dataclasses import dataclass

from fdrepro.arrays import Array
from fdrepro.work.journal import Journal
from fdrepro.work.tasks import Task

# A worker needs about a second to start, and about 100 MB.
_SECONDS_A_WORKER = 2.0
_MOST_DEFAULT_JOBS = 4


@dataclass(frozen=True)
class Runner:
    """With neither `jobs` nor a `scheduler`, it uses several cores only where that pays."""

    jobs: int | None = None
    scheduler: str | None = None

    def run(
        self, tasks: Mapping[int, Task], journal: Journal | None, on_done: Callable[[Task], None]
    ) -> dict[int, Array]:
        results = {}
        with closing(self._results(tasks)) as finished:
            for index, result in finished:
                results[index] = result
                if journal:
                    journal.add(index, result)
                on_done(tasks[index])
        return results

    def _results(self, tasks: Mapping[int, Task]) -> Generator[tuple[int, Array], None, None]:
        if self.scheduler and tasks:
            from fdrepro.work.cluster import run_on_cluster

            return run_on_cluster(tasks, self.scheduler)
        jobs = min(self.jobs or paying_jobs(sum(task.seconds for task in tasks.values())), len(tasks))
        if jobs > 1:
            from fdrepro.work.local import run_on_cores

            return run_on_cores(tasks, jobs)
        return ((index, task.run()) for index, task in tasks.items())


def paying_jobs(seconds: float) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(cores, _MOST_DEFAULT_JOBS, int(seconds / _SECONDS_A_WORKER)))
