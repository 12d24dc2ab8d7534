"""Chooses who runs the tasks, and keeps the journal."""

import os
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from fdrepro.errors import IS_COMMAND, InputError, as_text, located, option
from fdrepro.parsing.numbers import read_count
from fdrepro.workers.cluster import require_dask, run_on_cluster
from fdrepro.workers.journal import Journal
from fdrepro.workers.local import MAX_JOBS, most_jobs, run_on_cores
from fdrepro.workers.progress import Workload, progress
from fdrepro.workers.sending import run_with_functions
from fdrepro.workers.tasks import Outcome, Results, Task, Work

# A worker needs about a second to start, and about 100 MB.
_SECONDS_A_WORKER = 2.0
_MOST_DEFAULT_JOBS = 4


@dataclass(frozen=True)
class Runner:
    """Runs work. With `jobs` None and no `scheduler`, it uses several cores only where that pays."""

    jobs: int | None = 1
    scheduler: str | None = None

    @classmethod
    def read(cls, jobs: object, scheduler: str | None) -> "Runner":
        """Read the user's choice. Without one, a command may start processes, and a call in Python never."""
        if jobs is None and not IS_COMMAND.get() and scheduler is None:
            return cls()
        if scheduler is not None:
            if jobs is not None:
                raise InputError(f"give {option('jobs')} or {option('scheduler')}, not both")
            if not as_text(scheduler).strip():
                raise InputError(f"{option('scheduler')}: the address is empty")
            require_dask()
        with located(option("jobs")):
            return cls(None if jobs is None else read_count(jobs, 1, MAX_JOBS), scheduler)

    def run(self, work: Work[Outcome]) -> Outcome:
        with self.completed(work) as outcome:
            return outcome

    @contextmanager
    def completed(self, work: Work[Outcome], resume_in: Path | None = None) -> Iterator[Outcome]:
        """Give the work's outcome. Its journal stays in `resume_in` until the block has ended well."""
        journal = Journal(resume_in, work.tasks) if resume_in else None
        results = journal.finished() if journal else {}
        left = {index: task for index, task in enumerate(work.tasks) if index not in results}
        seconds = sum(task.seconds for task in left.values())
        jobs = max(1, min(self.jobs or _paying_jobs(seconds), len(left), most_jobs()))
        workload = Workload(len(left), seconds, len(results), jobs)
        with progress(workload) as on_done, closing(self._results(left, jobs)) as finished:
            for index, result in finished:
                if index not in results:
                    on_done(left[index].seconds)
                results[index] = result
                if journal:
                    journal.add(index, result)
        yield work.finish([results[index] for index in range(len(work.tasks))])
        if journal:
            journal.discard()

    def _results(self, tasks: Mapping[int, Task], jobs: int) -> Results:
        if any(task.sample for task in tasks.values()):
            # Workers that were asked for get even a single task, so a small run shows if a large one can go.
            has_workers = self.scheduler or (self.jobs or jobs) > 1
            send = partial(self._from_workers, jobs=jobs) if has_workers else None
            return run_with_functions(tasks, send, to_cluster=bool(self.scheduler))
        if (self.scheduler and tasks) or jobs > 1:
            return self._from_workers(tasks, jobs)
        return ((index, task.run()) for index, task in tasks.items())

    def _from_workers(self, tasks: Mapping[int, Task], jobs: int) -> Results:
        return run_on_cluster(tasks, self.scheduler) if self.scheduler else run_on_cores(tasks, jobs)


def _paying_jobs(seconds: float) -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MOST_DEFAULT_JOBS, int(seconds / _SECONDS_A_WORKER))
