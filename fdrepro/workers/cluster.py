"""Runs tasks on a Dask cluster. The scheduler gives a lost worker's tasks to another."""

import asyncio
import logging
import time
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib.util import find_spec
from types import ModuleType
from typing import Any

from fdrepro.arrays import Array
from fdrepro.errors import InputError, RunError, briefly, option, try_again
from fdrepro.workers.provenance import code_fingerprint
from fdrepro.workers.tasks import Results, Task

CONNECT_SECONDS = 10
SILENT_SECONDS = 30
RESULT_SECONDS = 5
DIAGNOSIS_SECONDS = 3
NO_WORKER_SECONDS = 120


def require_dask() -> None:
    if find_spec("distributed") is None:
        raise InputError(
            f"{option('scheduler')} needs Dask; install fdrepro's `cluster` extra: pip install '.[cluster]'"
        )


def run_on_cluster(tasks: Mapping[int, Task], address: str) -> Results:
    import distributed

    # These log tracebacks of what is raised below, some of them after the client has closed.
    for name in list(logging.root.manager.loggerDict):
        if name.partition(".")[0] in ("distributed", "tornado"):
            logging.getLogger(name).setLevel(logging.CRITICAL)
    # It is made in two steps, since one that fails to connect must be closed too, or it hangs at exit.
    client = distributed.Client.__new__(distributed.Client)
    try:
        _connect(distributed, client, address)
        futures = client.map(_run_checked, list(tasks.values()), fingerprint=code_fingerprint(), pure=False)
        pending, last_worker = dict(zip(futures, tasks, strict=True)), time.monotonic()
        while pending:
            with suppress(TimeoutError), client.as_current():
                distributed.wait(list(pending), timeout=1, return_when="FIRST_COMPLETED")
            # A result that died with its worker is computed again; until then it stays pending.
            with suppress(TimeoutError):
                for future in [future for future in pending if future.done()]:
                    result = future.result(timeout=RESULT_SECONDS)
                    yield pending.pop(future), result
            if not pending or client.sync(client.scheduler.ncores, callback_timeout=SILENT_SECONDS):
                last_worker = time.monotonic()
            elif time.monotonic() - last_worker > NO_WORKER_SECONDS:
                raise RunError(f"the scheduler at {address} has had no worker for {NO_WORKER_SECONDS} s")
    except (RunError, InputError, MemoryError):
        raise
    except Exception as error:
        raise RunError(_diagnosis(distributed, address, error)) from None
    finally:
        with suppress(Exception):
            client.close(timeout=2)


def _connect(distributed: ModuleType, client: Any, address: str) -> None:
    try:
        # A client would wait for good on a scheduler that is frozen already.
        _scheduler_version(distributed, address, CONNECT_SECONDS)
        client.__init__(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        cause = f"{address} is not an address like tcp://HOST:8786: {error}"
        raise InputError(f"{option('scheduler')}: {cause}") from None
    except OSError:
        raise RunError(f"no Dask scheduler answers at {address}") from None


def _scheduler_version(distributed: ModuleType, address: str, seconds: float) -> str:
    """Ask the scheduler for its version of Dask, which needs no working client."""

    async def ask() -> str:
        security = distributed.Security().get_connection_args("client")
        async with distributed.rpc(address, connection_args=security) as scheduler:
            return str((await scheduler.versions())["packages"]["distributed"])

    with ThreadPoolExecutor(1) as thread:  # a notebook's own thread already runs an event loop
        return thread.submit(asyncio.run, asyncio.wait_for(ask(), seconds)).result()


def _diagnosis(distributed: ModuleType, address: str, error: Exception) -> str:
    try:
        version = _scheduler_version(distributed, address, DIAGNOSIS_SECONDS)
    except Exception:
        return f"the scheduler at {address} has stopped answering; restart it, and {try_again()}"
    if version != distributed.__version__:
        return (
            f"the scheduler at {address} has distributed {version}, and this machine has "
            f"{distributed.__version__}; install the same version on all"
        )
    return (
        f"the cluster at {address} failed ({briefly(error)}). It must be up, with the same "
        "Python and the same fdrepro on the scheduler and on every worker"
    )


def _run_checked(task: Task, fingerprint: str) -> Array:
    if fingerprint != code_fingerprint():
        raise RunError(
            "a worker has another fdrepro, numpy or scipy than this machine; install the same on all"
        )
    return task.run()
