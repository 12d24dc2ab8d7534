"""Progress and workers, as a call in Python meets them."""

import io
import os
import signal
import subprocess
import sys
import threading
import time
from functools import partial
from itertools import count
from types import SimpleNamespace

import numpy as np
import pytest

import fdrepro
from fdrepro import InputError, Scenario
from fdrepro.workers import local, progress, runner

CALLS = {
    "simulate": lambda: fdrepro.simulate(Scenario(), 100),
    "point": lambda: fdrepro.point(Scenario(), "uplink", trials=100),
    "sweep": lambda: fdrepro.sweep(Scenario(), {"users": [4]}),
    "solve": lambda: fdrepro.solve(Scenario(), "users", between=(3, 4)),
    "optimise": lambda: fdrepro.optimise_antennas(Scenario(), 14),
    "samples": lambda: fdrepro.samples(Scenario(), 100),
    "figure": lambda: fdrepro.figure(5, no_mc=True, si_attenuation_db=[-100, -90], model="paper"),
}


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("name", CALLS)
def test_progress_shows_on_a_terminal_and_at_a_prompt_and_not_in_a_log(monkeypatch, name):
    def printed(stream):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stderr", stream)
            CALLS[name]()
        return stream.getvalue()

    monkeypatch.setattr(progress, "_SECONDS_FOR_A_BAR", 0)
    monkeypatch.setattr(progress, "_SECONDS_FOR_A_NOTICE", -1)
    monkeypatch.setattr(progress, "_pace", lambda: 1)
    monkeypatch.delattr(sys, "ps1", raising=False)
    assert printed(io.StringIO()) == ""
    assert printed(Terminal()).rstrip(" \n").endswith("100%")
    monkeypatch.setattr(sys, "ps1", ">>> ", raising=False)
    assert "Computing" in printed(io.StringIO())
    # IPython defines a prompt even when it runs a script.
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=object))
    assert printed(io.StringIO()) == ""


@pytest.mark.parametrize(("seconds_a_reading", "is_shown"), [(0.001, False), (1, True)])
def test_work_that_was_guessed_short_gets_a_bar_only_if_it_drags_on(monkeypatch, seconds_a_reading, is_shown):
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=count(step=seconds_a_reading).__next__))
    assert list(progress.with_progress(range(4), 0.1)) == [0, 1, 2, 3]
    assert ("50%" in sys.stderr.getvalue()) == is_shown == bool(sys.stderr.getvalue())


def test_a_sweep_uses_the_workers_that_it_is_given_and_no_others(monkeypatch):
    asked = []

    def here(tasks, workers):
        asked.append(workers)
        return ((index, task.run()) for index, task in tasks.items())

    for name in ("run_on_cores", "run_on_cluster"):
        monkeypatch.setattr(runner, name, here)
    monkeypatch.setattr(runner, "require_dask", lambda: None)
    monkeypatch.setattr(runner, "_paying_jobs", lambda seconds: 4)

    def uplink(**options):
        return fdrepro.sweep(Scenario(), {"users": [4]}, trials=100, **options).mc["uplink"]

    np.testing.assert_array_equal([uplink(jobs=2), uplink(scheduler="the address")], [uplink()] * 2)
    with pytest.warns(UserWarning, match="runs in this process.* cannot be pickled"):
        uplink(jobs=2, power_rule=lambda distance, si_gain: 0.1)
    assert asked == [2, "the address"]
    with pytest.raises(InputError, match="not both"):
        uplink(jobs=2, scheduler="the address")


def test_a_script_without_a_main_guard_is_told_so(tmp_path):
    script = tmp_path / "script.py"
    script.write_text("import fdrepro\nfdrepro.sweep(fdrepro.Scenario(), {'users': [1]}, trials=9, jobs=2)\n")
    run = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert 'if __name__ == "__main__":' in run.stderr.splitlines()[-1]
    assert "memory" not in run.stderr and run.stderr.count("Traceback") == 1


def test_a_worker_that_dies_at_its_work_is_not_blamed_on_the_guard():
    with pytest.raises(fdrepro.RunError, match="out of memory"):
        list(local.run_on_cores({0: SimpleNamespace(run=partial(os._exit, 1))}, 1))


def test_the_wait_for_workers_can_be_interrupted_on_windows(monkeypatch):
    """There, before Python 3.14, an interrupt is raised only when a wait has timed out."""
    wait = threading.Condition.wait

    def as_on_windows(condition, timeout=None):
        if timeout is not None and threading.current_thread() is threading.main_thread():
            raise KeyboardInterrupt
        return wait(condition, timeout)

    monkeypatch.setattr(threading.Condition, "wait", as_on_windows)
    with pytest.raises(KeyboardInterrupt):
        list(local.run_on_cores({0: SimpleNamespace(run=partial(time.sleep, 10))}, 1))


def test_an_interrupt_waits_until_the_workers_have_started():
    """The handler is called as Python calls it when another thread has taken the signal."""
    before, steps = signal.signal(signal.SIGINT, signal.default_int_handler), []
    try:
        with pytest.raises(KeyboardInterrupt), local._interrupts_held():
            signal.getsignal(signal.SIGINT)(signal.SIGINT, None)
            steps.append("started")
        assert steps == ["started"] and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
