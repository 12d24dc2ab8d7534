"""A user's function on this machine's cores.

A few scripts prove that processes start as a user's would. The other tests share one worker process.
"""

import importlib
import multiprocessing
import os
import subprocess
import sys
import threading
import traceback
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from types import ModuleType, SimpleNamespace

import numpy as np
import pytest
import travellers

import fdrepro
from fdrepro.workers import blas, relay, runner, sending

SMALL = fdrepro.Scenario(model="network", tx_antennas=4, rx_antennas=2, users=1, bs_layout="hexagonal")
STAYS = "your function runs in this process"

# The SVD's last digits depend on the number of threads.
SCRIPT = """
import os, pathlib, numpy as np, fdrepro
from fdrepro.beamformers import zf_receiver, zf_sin_precoder
print("started")

def mine(station):
    pathlib.Path(f"ran-{{os.getpid()}}").touch()
    rows = np.linalg.svd(station.si[:2])[2][:1, :1]
    return zf_sin_precoder(station.downlink, rows), zf_receiver(station.uplink)

def compare(precoder=mine, **keys):
    scenario = fdrepro.Scenario(model="network", users=1, precoder=precoder, **keys)
    two, one = (fdrepro.sweep(scenario, {{"rician_k": [0]}}, trials=2, jobs=jobs).table for jobs in (2, 1))
    print("same" if all(two[c].tobytes() == one[c].tobytes() for c in one) else "other")

{main}
"""


def run_script(tmp_path, main):
    (tmp_path / "script.py").write_text(SCRIPT.format(main=main))
    environment = {name: value for name, value in os.environ.items() if name != "OPENBLAS_NUM_THREADS"}
    command = [sys.executable, "-B", "script.py"]
    return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120, env=environment)


def test_a_scripts_workers_give_the_bytes_of_one_process(tmp_path):
    run = run_script(tmp_path, 'if __name__ == "__main__": compare()')
    assert (run.stdout.split()[-1], run.stderr) == ("same", "") and len(list(tmp_path.glob("ran-*"))) > 1


@pytest.mark.parametrize("guard", ["", "'__main__'; "], ids=["none", "elsewhere"])
def test_a_script_without_a_main_guard_still_gives_its_result(tmp_path, guard):
    run = run_script(tmp_path, guard + "compare(tx_antennas=4, rx_antennas=2)")
    assert run.stdout.count("same") == 1 and 'if __name__ == "__main__":' in run.stderr
    assert "Traceback" not in run.stderr and (guard or run.stdout.split() == ["started", "same"])


@pytest.mark.parametrize(("name", "lacks"), [("mine.__main__", False), ("__main__", False), ("mine.a", True)])
def test_a_packages_main_file_needs_no_guard(tmp_path, monkeypatch, name, lacks):
    (tmp_path / "a.py").write_text("run()")
    main = SimpleNamespace(__file__=str(tmp_path / "a.py"), __spec__=SimpleNamespace(name=name))
    monkeypatch.setitem(sys.modules, "__main__", main)
    assert sending._lacks_main_guard() == lacks


@pytest.fixture(scope="session")
def pool(tmp_path_factory):
    """Gives one worker process, and a folder from which both it and this process import."""
    folder = tmp_path_factory.mktemp("modules")
    sys.path.append(str(folder))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        yield SimpleNamespace(submit=executor.submit, folder=folder, pid=executor.submit(os.getpid).result())
    sys.path.remove(str(folder))


@pytest.fixture
def worker(pool, monkeypatch):
    def run_there(tasks, jobs):
        return ((index, pool.submit(task.run).result()) for index, task in tasks.items())

    monkeypatch.setattr(runner, "run_on_cores", run_there)
    return pool


def values(jobs, trials=4, over=None, **keys):
    np.random.seed(0)
    swept = fdrepro.sweep(SMALL.replace(**keys), over or {"rician_k": [0]}, trials=trials, jobs=jobs)
    return [column.tobytes() for column in swept.table.values()]


def assert_stays(cause, **keys):
    with pytest.warns(UserWarning, match=f"{STAYS}.*{cause}") as caught:
        assert values(2, **keys) == values(1, **keys)
    assert [warning.filename for warning in caught] == [__file__]


def test_several_tasks_and_a_swept_argument_go_to_the_worker(worker, tmp_path):
    keys = {"precoder": partial(travellers.leave_a_trace, folder=tmp_path), "trials": 1100}
    assert values(2, **keys) == values(1, **keys) and (tmp_path / f"ran-{worker.pid}").exists()
    keys = {"precoder": travellers.bent, "over": {"power": [0, 0.5, 2]}}
    assert values(2, **keys) == values(1, **keys)


def test_a_changed_global_keeps_a_function_here_even_after_the_worker_has_passed_it(worker, monkeypatch):
    values(2, precoder=travellers.bent)
    monkeypatch.setattr(travellers, "POWER", 2)
    assert_stays("other values in a worker", precoder=travellers.bent)


def test_an_edited_module_keeps_a_function_here(worker):
    path = worker.folder / "edited.py"
    path.write_text("from travellers import bent\ndef mine(station): return bent(station, 1)")
    importlib.invalidate_caches()
    function = importlib.import_module("edited").mine
    path.write_text(path.read_text().replace("1", "2.5"))
    assert_stays("may have been edited", precoder=function)


def test_what_a_worker_cannot_load_or_repeat_runs_here(worker, monkeypatch):
    def late(station):
        return travellers.bent(station)

    assert_stays("cannot be pickled", precoder=late)
    late.__module__, late.__qualname__ = "travellers", "late"  # as if it were defined under the main guard
    monkeypatch.setattr(travellers, "late", late, raising=False)
    assert_stays("a worker cannot load it.* `def`", precoder=late)
    assert_stays("raised AssertionError: no data here", precoder=travellers.without_data)
    assert_stays("may be random", power_control=travellers.random_watts)


def test_a_function_that_kills_its_worker_runs_here():
    assert_stays("a worker process died.* with jobs=1", precoder=travellers.crashing)


@pytest.mark.parametrize("kind", ["object", "method", "partial", "default"])
def test_a_function_that_keeps_what_it_saw_runs_here_and_sees_everything(worker, kind):
    def seen(jobs):
        collector, default = travellers.Collector(), travellers.collect.__defaults__[0]
        default.clear()
        functions = {"object": collector, "method": collector.method, "default": travellers.collect}
        values(jobs, precoder=functions.get(kind, partial(travellers.collect, seen=collector.seen)))
        return len(collector.seen + default)

    with pytest.warns(UserWarning, match=f"{STAYS}.*its own state changed"):
        assert seen(2) == seen(1) == 2 + 4


def rarely(act, jobs):
    return values(jobs, 4, precoder=partial(travellers.rarely, act=act), bs_layout="poisson")


def test_a_functions_own_exception_keeps_its_type_and_its_traceback(worker):
    with pytest.raises(Exception, match="too many") as raised:
        rarely(travellers.fail, 2)
    lines = "".join(traceback.format_exception(raised.value))
    assert raised.typename == "Mine" and "in fail" in lines and lines.count("Traceback") == 1


@pytest.mark.parametrize(
    "act", [travellers.grumble, travellers.grumble_in_a_class_of_its_own, travellers.divide_by_zero]
)
def test_a_functions_warnings_meet_the_callers_filters(worker, act):
    def given(jobs, action):
        with warnings.catch_warnings(record=True, action=action) as caught:
            rarely(act, jobs)
        return [(str(w.message), w.category.__name__, w.filename, w.lineno) for w in caught]

    assert given(2, "always") == given(1, "always") != []
    assert given(2, "module") == given(1, "module")
    with pytest.raises(Warning, match=r"a large layout|divide by zero") as raised:
        rarely(act, 2)
    assert raised.traceback[-1].name == act.__name__
    warnings.filterwarnings("ignore", module="travellers")
    rarely(act, 2)


def test_a_function_runs_under_the_callers_errstate(worker):
    with warnings.catch_warnings(record=True, action="always") as caught, np.errstate(divide="ignore"):
        rarely(travellers.divide_by_zero, 2)
    assert not caught
    warnings.simplefilter("ignore", RuntimeWarning)  # so that only the errstate can raise
    with np.errstate(divide="raise"), pytest.raises(FloatingPointError):
        rarely(travellers.divide_by_zero, 2)
    calls = []
    with np.errstate(divide="call", call=lambda *_: calls.append(1)), pytest.warns(UserWarning, match=STAYS):
        rarely(travellers.divide_by_zero, 2)
    assert calls


def test_each_thread_of_a_worker_hears_its_own_warnings():
    def other():
        with relay.heard_warnings() as heard:
            warnings.warn("theirs", stacklevel=1)
        theirs.extend(heard)

    theirs, filters = [], list(warnings.filters)
    with relay.heard_warnings() as ours:
        thread = threading.Thread(target=other)
        thread.start(), thread.join()
        warnings.warn("ours", stacklevel=1)
    assert [str(heard[0]) for heard in ours + theirs] == ["ours", "theirs"] and warnings.filters == filters


def test_a_worker_of_another_python_unpickles_nothing():
    with pytest.raises(
        fdrepro.RunError, match=r"a worker has cpython 3.\d+, and this machine has cpython 3.99"
    ):
        sending._unpack_and_run(b"no pickle", "", 0, np.zeros(1), "cpython 3.99", {}, "")


@pytest.mark.parametrize(("name", "is_own"), [("functools", False), ("os.path", False), ("helper", True)])
def test_the_standard_library_is_never_the_users_own_wherever_it_lies(name, is_own):
    module = ModuleType(name)
    module.__file__ = f"/opt/homebrew/Cellar/python@3.14/lib/python3.14/{name}.py"
    assert sending._is_users_own(name, module) == is_own


@pytest.mark.skipif(sys.platform != "linux", reason="other systems' wheels need not have OpenBLAS")
def test_a_function_has_one_thread_and_the_users_threads_are_theirs_again_afterwards():
    (get, put), *_ = blas._controls()
    before, seen = get(), []
    put(2)
    try:
        fdrepro.simulate(fdrepro.Scenario(), 16, power_rule=lambda d, h: seen.append(get()) or 0.1)
        assert (seen[-1], get()) == (1, 2)
    finally:
        put(before)
