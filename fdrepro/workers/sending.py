"""Runs tasks that call a user's function: on the workers if they compute the same, and else here.

A function in another process may be another function, since its module is imported anew. So this process
computes each task's `sample`, and a worker must get the same bits from it before it starts on the task. If
anything goes wrong out there, all is computed here, where the function's own exception keeps its traceback.
A worker runs under the caller's `np.errstate`, and sends its warnings back with its result.
"""

import hashlib
import io
import pickle
import re
import secrets
import sys
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing, suppress
from importlib import import_module
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np

from fdrepro.arrays import Array
from fdrepro.errors import InputError, RunError, briefly, warn
from fdrepro.workers.blas import one_thread
from fdrepro.workers.relay import given_again, heard_warnings
from fdrepro.workers.tasks import Results, Task

_NO_GUARD = (
    "each worker would run your whole script again. Put its calls in a file, under the main guard, "
    '`if __name__ == "__main__":`'
)
_DEFINE_IT = (
    "Define it with `def` at the top level of a module that the workers can import: not as a lambda, inside "
    "a function, under the main guard, in a notebook, in __main__.py or behind a decorator such as "
    "np.vectorize. Fix its arguments with functools.partial"
)
_INSTALL_IT = (
    "Some code travels only as its name, such as a helper under functools.cache. Keep that in a module, and "
    "install the module on every machine of the cluster"
)
_KEEPS_STATE = (
    "its own state changed when it was tried, as that of a list of results, a cache or a random generator "
    "does. A worker would change only a copy"
)
_DIFFERS = (
    "it gives other values in a worker. It may read a global that was changed after its module was imported, "
    "the module may have been edited since, or it may be random. Pass such values with functools.partial, "
    "and restart Python after an edit. A cluster's processors must also round as this one does"
)

_passed: deque[str] = deque(maxlen=1024)  # in a worker: the parcels whose samples it has reproduced


class _RaisedThere(RunError):
    """The function raised an exception in a worker, which it will probably raise here too."""


class _Sent(Task):
    """Gives a pair, and no array: a task's result, and the pickled warnings that came with it."""

    def run(self) -> Any:
        return self.function(*self.arguments)


class _StatePickler(pickle.Pickler):
    """Writes what a function holds, where pickle would write only its name. The bytes are never loaded."""

    def reducer_override(self, value: object) -> Any:
        if not isinstance(value, FunctionType):
            return NotImplemented
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return list, (), None, iter([vars(value), value.__defaults__, value.__kwdefaults__, cells])


def run_with_functions(
    tasks: Mapping[int, Task], send: Callable[[Mapping[int, Task]], Results] | None, to_cluster: bool
) -> Results:
    """Yield the results. If the workers fail midway, a task's second result replaces its first."""
    # The samples are computed even without workers, so that `jobs` never changes a random function's draws.
    samples = {id(task.sample): task.sample for task in tasks.values() if task.sample}
    functions = [function for sample in samples.values() for function in sample.functions if send]
    states = list(map(_state, functions))
    expected = {key: _run(sample) for key, sample in samples.items()}
    left, heard, raised_there = list(tasks), {}, None
    if send:
        try:
            if list(map(_state, functions)) != states:
                raise RunError(_KEEPS_STATE)
            with closing(send(_packed(tasks, expected, to_cluster))) as results:
                for index, result in results:
                    if tasks[index].sample:
                        result, heard[index] = result
                    yield index, result
            left = [index for index in sorted(heard) if not given_again(heard[index])]
        except _RaisedThere as failure:
            raised_there = failure
        except (RunError, InputError) as failure:
            _warn_of_staying(failure)
    for index in left:
        yield index, _run(tasks[index])
    if raised_there:
        _warn_of_staying(raised_there)


def _state(function: object) -> bytes:
    """Return a digest of what a function or a callable object holds, as far as that can be pickled."""
    file = io.BytesIO()
    with suppress(Exception):
        _StatePickler(file).dump(function)
    return hashlib.sha256(file.getbuffer()).digest()


def _run(task: Task) -> Array:
    with one_thread():
        return task.run()


def _warn_of_staying(cause: Exception) -> None:
    warn(f"your function runs in this process, and not on the workers: {cause}")


def _packed(tasks: Mapping[int, Task], expected: Mapping[int, Array], to_cluster: bool) -> dict[int, Task]:
    """Return the tasks with their functions as bytes, so that a worker that cannot load them can say so."""
    if not to_cluster and _lacks_main_guard():
        raise RunError(_NO_GUARD)
    if {"call", "log"} & set(np.geterr().values()):
        raise RunError("np.errstate reports to a function or a log in this process")
    packed = dict(tasks)
    for key, numbers in expected.items():
        own = {index: task for index, task in tasks.items() if id(task.sample) == key}
        try:
            parcel, name = (_by_value if to_cluster else pickle.dumps)(own), secrets.token_hex(16)
        except Exception as error:
            advice = "It must not hold an open file, a lock or the like" if to_cluster else _DEFINE_IT
            raise RunError(f"it cannot be pickled ({briefly(error)}). {advice}") from None
        terms = _python(), np.geterr(), _INSTALL_IT if to_cluster else _DEFINE_IT
        packed |= {i: _Sent(_unpack_and_run, (parcel, name, i, numbers, *terms), own[i].seconds) for i in own}
    return packed


def _lacks_main_guard() -> bool:
    """Say whether the script plainly has none. A notebook and a prompt have no script, and need none."""
    script, spec = (getattr(sys.modules["__main__"], name, None) for name in ("__file__", "__spec__"))
    if spec and spec.name.rpartition(".")[2] == "__main__":
        return False  # workers never import a package's __main__.py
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
    file, package = attributes.get("__file__"), name.partition(".")[0]
    if not isinstance(file, str) or attributes.get("__name__") != name:
        return False
    is_library = package == "fdrepro" or package in sys.stdlib_module_names
    return not is_library and not re.search("(site|dist)-packages", file)


def _python() -> str:
    """Name the Pythons that can run this one's bytecode."""
    return f"{sys.implementation.name} {sys.version_info[0]}.{sys.version_info[1]}"


def _unpack_and_run(
    parcel: bytes, name: str, index: int, expected: Array, python: str, errstate: Any, advice: str
) -> Any:
    if python != _python():  # the bytecode of another version could crash this process
        raise RunError(
            f"a worker has {_python()}, and this machine has {python}. A function runs only under the "
            "version of Python that sent it, so install the same on all"
        )
    try:
        task = pickle.loads(parcel)[index]
    except Exception as error:
        raise RunError(f"a worker cannot load it ({briefly(error)}). {advice}") from None
    try:
        with np.errstate(**errstate), heard_warnings() as heard:
            if name not in _passed and np.array_equal(_run(task.sample), expected, equal_nan=True):
                _passed.append(name)
            heard.clear()  # the caller has run the sample too, and has had its warnings
            result = _run(task) if name in _passed else None
    except Exception as error:
        advice = "Whatever it reads, such as a file or a global, must be there too"
        raise _RaisedThere(f"in a worker it raised {briefly(error)}. {advice}") from None
    if result is None:
        raise RunError(_DIFFERS)
    with suppress(Exception):
        return result, pickle.dumps(heard)
    return result, b""
