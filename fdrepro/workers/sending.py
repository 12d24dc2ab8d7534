"""Runs tasks that call a user's function: on the workers if they compute the same, and else here.

A function in another process may be another function, since its module is imported anew. So this process
computes each task's `sample`, and a worker must get the same bits from it before it starts on the task. If
anything goes wrong out there, all is computed here, where the function's own exception keeps its traceback.
"""

import pickle
import re
import secrets
import sys
import sysconfig
import warnings
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from importlib import import_module
from pathlib import Path

import numpy as np

from fdrepro.arrays import Array
from fdrepro.errors import InputError, RunError, briefly
from fdrepro.workers.blas import one_thread
from fdrepro.workers.tasks import Results, Task

_NO_GUARD = (
    "each worker would run your whole script again. Put its calls in a file, under the main guard, "
    '`if __name__ == "__main__":`'
)
_DEFINE_IT = (
    "Define it with `def` at the top level of a module that the workers can import: not as a lambda, inside "
    "a function, under the main guard, in a notebook or behind a decorator such as np.vectorize. Fix its "
    "arguments with functools.partial"
)
_DIFFERS = (
    "it gives other values in a worker. It may read a global that was changed after its module was imported, "
    "the module may have been edited since, or it may be random. Pass such values with functools.partial, "
    "and restart Python after an edit. A cluster's processors must also round as this one does"
)

_passed: deque[str] = deque(maxlen=1024)  # in a worker: the parcels whose samples it has reproduced


class _RaisedThere(RunError):
    """The function raised an exception in a worker, which it will probably raise here too."""


def run_with_functions(
    tasks: Mapping[int, Task], send: Callable[[Mapping[int, Task]], Results] | None, to_cluster: bool
) -> Results:
    """Yield the results. If the workers fail midway, a task's second result replaces its first."""
    # The samples are computed even without workers, so that `jobs` never changes a random function's draws.
    samples = {id(task.sample): task.sample for task in tasks.values() if task.sample}
    expected = {key: _run(sample) for key, sample in samples.items()}
    raised_there = None
    if send:
        try:
            yield from send(_packed(tasks, expected, to_cluster))
            return
        except _RaisedThere as failure:
            raised_there = failure
        except (RunError, InputError) as failure:
            _warn_of_staying(failure)
    for index, task in tasks.items():
        yield index, _run(task)
    if raised_there:
        _warn_of_staying(raised_there)


def _run(task: Task) -> Array:
    with one_thread():
        return task.run()


def _warn_of_staying(cause: Exception) -> None:
    warnings.warn(f"your function runs in this process, and not on the workers: {cause}", stacklevel=2)


def _packed(tasks: Mapping[int, Task], expected: Mapping[int, Array], to_cluster: bool) -> dict[int, Task]:
    """Return the tasks with their functions as bytes, so that a worker that cannot load them can say so."""
    if not to_cluster and _lacks_main_guard():
        raise RunError(_NO_GUARD)
    packed = dict(tasks)
    for key, numbers in expected.items():
        own = {index: task for index, task in tasks.items() if id(task.sample) == key}
        try:
            parcel, name = (_by_value if to_cluster else pickle.dumps)(own), secrets.token_hex(16)
        except Exception as error:
            advice = "It must not hold an open file, a lock or the like" if to_cluster else _DEFINE_IT
            raise RunError(f"it cannot be pickled ({briefly(error)}). {advice}") from None
        packed |= {i: Task(_unpack_and_run, (parcel, name, i, numbers), own[i].seconds) for i in own}
    return packed


def _lacks_main_guard() -> bool:
    """Say whether the script plainly has none. A notebook and a prompt have no script, and need none."""
    script = getattr(sys.modules["__main__"], "__file__", None)
    with suppress(OSError):
        return script is not None and b"__main__" not in Path(script).read_bytes()
    return not Path(str(script)).is_absolute()  # it was piped in, whereas a zipped program has a full path


def _by_value(data: object) -> bytes:
    """Pickle with the code of the user's script and modules, which a cluster's machines need not have."""
    cloudpickle = import_module("cloudpickle")  # it comes with Dask
    with suppress(Exception), ExitStack() as undo:
        for name, module in list(sys.modules.items()):
            if _is_users_own(name, module) and name not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                undo.callback(cloudpickle.unregister_pickle_by_value, module)
        return bytes(cloudpickle.dumps(data))
    return bytes(cloudpickle.dumps(data))  # a module that cannot be pickled may still be installed there


def _is_users_own(name: str, module: object) -> bool:
    attributes = getattr(module, "__dict__", {})  # getattr would load a lazy module
    file, libraries = attributes.get("__file__"), (sysconfig.get_path("stdlib"), Path(__file__).parents[1])
    if not isinstance(file, str) or attributes.get("__name__") != name:
        return False
    return not re.search("(site|dist)-packages", file) and not any(
        Path(file).is_relative_to(x) for x in libraries
    )


def _unpack_and_run(parcel: bytes, name: str, index: int, expected: Array) -> Array:
    try:
        task = pickle.loads(parcel)[index]
    except Exception as error:
        raise RunError(f"a worker cannot load it ({briefly(error)}). {_DEFINE_IT}") from None
    try:
        if name not in _passed and np.array_equal(_run(task.sample), expected, equal_nan=True):
            _passed.append(name)
        if name in _passed:
            return _run(task)
    except Exception as error:
        advice = "Whatever it reads, such as a file or a global, must be there too"
        raise _RaisedThere(f"in a worker it raised {briefly(error)}. {advice}") from None
    raise RunError(_DIFFERS)
