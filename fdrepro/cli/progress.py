"""Runs work for a command: workers, resuming and the progress bar."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from fdrepro.cli.options import Options
from fdrepro.work.journal import Journal
from fdrepro.work.runner import Runner
from fdrepro.work.tasks import Outcome, Work

_LONG_SECONDS = 1.5


def runner_of(options: Options) -> Runner:
    runner = Runner(options.job_count(), options.scheduler)
    if runner.scheduler is not None:
        from fdrepro.work.cluster import require_dask

        require_dask()
    return runner


@contextmanager
def completed(work: Work[Outcome], runner: Runner, resume_in: Path | None = None) -> Iterator[Outcome]:
    """The work's outcome. Its journal stays in `resume_in` until the block has ended well."""
    journal = Journal(resume_in, work.tasks) if resume_in else None
    results = journal.finished() if journal else {}
    if results:
        click.echo(f"Resuming: {len(results)} of {len(work.tasks)} tasks are already done.", err=True)
    left = {index: task for index, task in enumerate(work.tasks) if index not in results}
    milliseconds = sum(1000 * task.seconds for task in left.values())
    hidden = milliseconds < 1000 * _LONG_SECONDS or not sys.stderr.isatty()
    with click.progressbar(
        length=int(milliseconds), label="Computing", hidden=hidden, file=sys.stderr
    ) as bar:
        results |= runner.run(left, journal, lambda task: bar.update(int(1000 * task.seconds) + 1))
    yield work.finish([results[index] for index in range(len(work.tasks))])
    if journal:
        journal.discard()
