"""Runs tasks on this machine's cores."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Generator, Iterator, Mapping
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, as_completed
from contextlib import contextmanager

from fdrepro.arrays import Array
from fdrepro.errors import RunError
from fdrepro.workers.memory import reuse_freed_memory
from fdrepro.workers.tasks import Task

MAX_JOBS = 1024


def most_jobs() -> int:
    """Return how many workers can be started. On Windows, Python cannot wait for more than 61."""
    return 61 if sys.platform == "win32" else MAX_JOBS


def run_on_cores(tasks: Mapping[int, Task], jobs: int) -> Generator[tuple[int, Array], None, None]:
    """Yield each task's index and result as it finishes."""
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _serve_parent)
    try:
        with _interrupts_held():
            futures = {pool.submit(task.run): index for index, task in tasks.items()}
        for future in as_completed(futures):
            yield futures[future], future.result()
    except BrokenExecutor:
        raise RunError("a worker process died, perhaps out of memory; run again, or with --jobs 1") from None
    finally:
        # A shutdown alone would wait for the running tasks.
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        pool.shutdown()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Hold Ctrl-C back. Workers inherit that, so it cannot make one print a traceback while it starts."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    reuse_freed_memory()

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow, daemon=True).start()
