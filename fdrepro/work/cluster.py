"""Tasks on a Dask cluster. The scheduler gives a lost worker's tasks to another."""

import logging
import time
from collections.abc import Generator, Mapping
from contextlib import suppress
from importlib.util import find_spec
from textwrap import shorten

from fdrepro.arrays import Array
from fdrepro.errors import InputError, RunError
from fdrepro.work.provenance import code_fingerprint
from fdrepro.work.tasks import Task

CONNECT_SECONDS = 10
NO_WORKER_SECONDS = 120


def require_dask() -> None:
    if find_spec("distributed") is None:
        raise InputError(
            "--scheduler needs Dask; install fdrepro with its `cluster` extra: pip install '.[cluster]'"
        )


def run_on_cluster(tasks: Mapping[int, Task], address: str) -> Generator[tuple[int, Array], None, None]:
    """Each task's index and result, as they finish."""
    import distributed

    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # it logs tracebacks of what is raised below
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS)
    except ValueError as error:
        raise InputError(f"--scheduler: {address} is not an address like tcp://HOST:8786: {error}") from None
    except OSError:
        raise RunError(f"no Dask scheduler answers at {address}") from None
    try:
        futures = client.map(_run_checked, list(tasks.values()), fingerprint=code_fingerprint(), pure=False)
        pending, last_worker = dict(zip(futures, tasks, strict=True)), time.monotonic()
        while pending:
            with suppress(TimeoutError):
                distributed.wait(list(pending), timeout=1, return_when="FIRST_COMPLETED")
            for future in [future for future in pending if future.done()]:
                # A result that died with its worker is computed again; until then it stays pending.
                with suppress(TimeoutError):
                    result = future.result(timeout=5)
                    yield pending.pop(future), result
            if client.nthreads():
                last_worker = time.monotonic()
            elif time.monotonic() - last_worker > NO_WORKER_SECONDS:
                raise RunError(f"the scheduler at {address} has had no worker for {NO_WORKER_SECONDS} s")
    except RunError:
        raise
    except Exception as error:
        cause = shorten(f"{type(error).__name__}: {error}", 200)
        raise RunError(
            f"the cluster at {address} failed ({cause}). It must be up, with the same "
            "fdrepro on the scheduler and on every worker"
        ) from None
    finally:
        with suppress(Exception):
            client.close(timeout=2)


def _run_checked(task: Task, fingerprint: str) -> Array:
    if fingerprint != code_fingerprint():
        raise RunError(
            "a worker has another fdrepro, numpy or scipy than this machine; install the same on all"
        )
    return task.run()
