"""Runs tasks on this machine's cores."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Collection, Iterator, Mapping
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from queue import Empty, Queue
from typing import TYPE_CHECKING

from fdrepro.arrays import Array
from fdrepro.errors import RunError, option
from fdrepro.workers.memory import reuse_freed_memory
from fdrepro.workers.tasks import Results, Task

if TYPE_CHECKING:  # a system without semaphores cannot import this, and can still run on one core
    from multiprocessing.synchronize import Semaphore

MAX_JOBS = 1024

_SECONDS_A_WAIT = 0.2
_DIED = "a worker process died, perhaps out of memory; run again, or with {}"
_NEVER_STARTED = (
    "the worker processes could not start. Each imports your script, so a script that asks for several jobs "
    'must be a file, and make its calls under the main guard, `if __name__ == "__main__":`. '
    "One job needs neither"
)


def most_jobs() -> int:
    """Return how many workers can be started. On Windows, Python cannot wait for more than 61."""
    return 61 if sys.platform == "win32" else MAX_JOBS


def run_on_cores(tasks: Mapping[int, Task], jobs: int) -> Results:
    # A new worker imports the user's script, and comes here if that has no guard. Its parent says why.
    if getattr(multiprocessing.current_process(), "_inheriting", False):
        sys.exit(1)
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("spawn")
    started = context.Semaphore(0)
    pool = ProcessPoolExecutor(jobs, context, _serve_parent, (started,))
    try:
        with _interrupts_held():
            futures = {pool.submit(task.run): index for index, task in tasks.items()}
        for future in _as_completed(futures):
            yield futures[future], future.result()
    except BrokenExecutor:
        has_started = started.acquire(block=False)
        raise RunError(_DIED.format(option("jobs", 1)) if has_started else _NEVER_STARTED) from None
    finally:
        # A shutdown alone would wait for the running tasks.
        for worker in set(multiprocessing.active_children()) - others:
            worker.terminate()
        pool.shutdown()


def _as_completed(futures: Collection[Future[Array]]) -> Iterator[Future[Array]]:
    """Yield the futures as they finish. On Windows before Python 3.14, Ctrl-C acts only when a wait ends."""
    finished: Queue[Future[Array]] = Queue()
    for future in futures:
        future.add_done_callback(finished.put)
    left = len(futures)
    while left:
        with suppress(Empty):
            yield finished.get(timeout=_SECONDS_A_WAIT)
            left -= 1


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Hold Ctrl-C back while workers start, so that none is left half started or prints a traceback."""
    with ExitStack() as restore:
        # In a notebook another thread takes the signal that this one blocks, so the handler must wait too.
        handler = signal.getsignal(signal.SIGINT)
        if callable(handler) and threading.current_thread() is threading.main_thread():
            held = restore.enter_context(ExitStack())
            signal.signal(signal.SIGINT, lambda *arguments: held.callback(handler, *arguments))
            restore.callback(signal.signal, signal.SIGINT, handler)
        if hasattr(signal, "pthread_sigmask"):  # workers inherit the mask
            before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            restore.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


def _serve_parent(started: "Semaphore") -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    started.release()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    reuse_freed_memory()

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow, daemon=True).start()
