"""A user's function on this machine's cores. Each test runs a script, as a user would."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import fdrepro
from fdrepro.workers import blas

# The SVD's last digits depend on the number of threads. `jobs` comes first, so that it meets what a test did.
SCRIPT = """
import os, pathlib, traceback, warnings
import numpy as np, fdrepro, helper
from fdrepro.beamformers import zf_receiver, zf_sin_precoder
print("started")
NULLS, PARENT = 1, int(os.environ.setdefault("PARENT", str(os.getpid())))

def mine(station):
    pathlib.Path(f"ran-{{os.getpid()}}").touch()
    helper.visit(station, is_worker=os.getpid() != PARENT)
    rows = np.linalg.svd(station.si[:2])[2][:1, : NULLS + helper.MORE]
    return zf_sin_precoder(station.downlink, rows), zf_receiver(station.uplink)

def compare(trials=16, **keys):
    scenario = fdrepro.Scenario(**{{"model": "network", "users": 1, "precoder": mine, **keys}})
    tables = []
    for jobs in (2, 1):
        np.random.seed(0)
        tables.append(fdrepro.sweep(scenario, {{"rician_k": [0]}}, trials=trials, jobs=jobs).table)
    print("same" if all(tables[0][c].tobytes() == tables[1][c].tobytes() for c in tables[0]) else "other")

{main}
"""
HELPER = "MORE = 0\ndef visit(station, is_worker): {}\n"


@pytest.fixture
def script(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    environment = {k: v for k, v in os.environ.items() if k not in ("OPENBLAS_NUM_THREADS", "PARENT")}

    def run(main, visit="pass", guard='if __name__ == "__main__":'):
        Path("helper.py").write_text(HELPER.format(visit))
        Path("script.py").write_text(SCRIPT.format(main=f"{guard} {main}".strip()))
        command = [sys.executable, "-B", "script.py"]
        return subprocess.run(command, capture_output=True, text=True, timeout=120, env=environment)

    return run


def processes():
    return len(list(Path().glob("ran-*")))


@pytest.mark.parametrize("keys", ["", "1100, tx_antennas=4, rx_antennas=2"], ids=["one task", "three"])
def test_workers_give_the_bytes_of_one_process(script, keys):
    run = script(f"compare({keys})")
    assert (run.stdout.split()[-1], run.stderr) == ("same", "") and processes() > 1


@pytest.mark.parametrize(
    ("main", "visit", "cause"),
    [
        ("NULLS = 2; compare()", "pass", "other values in a worker"),
        ("open('helper.py', 'a').write('MORE = 1'); compare()", "pass", "may have been edited"),
        ("compare(precoder=lambda s: mine(s))", "pass", "cannot be pickled"),
        ("\n def late(s): return mine(s)\n compare(precoder=late)", "pass", "a worker cannot load it"),
        ("compare()", "assert not is_worker, 'no data here'", "raised AssertionError: no data here"),
        ("compare()", "is_worker and __import__('os')._exit(1)", "a worker process died"),
        (
            "compare(power_control=helper.visit, precoder='zf')",
            "return __import__('numpy').random.rand()",
            "random",
        ),
    ],
    ids=[
        "a global",
        "an edit",
        "a lambda",
        "under the guard",
        "an exception there",
        "a crash there",
        "random",
    ],
)
def test_what_workers_would_get_wrong_runs_here_with_a_warning(script, main, visit, cause):
    run = script(main, visit)
    assert run.stdout.split()[-1] == "same", run.stderr
    assert run.stderr.count("UserWarning: your function runs in this process") == 1 and cause in run.stderr


@pytest.mark.parametrize("guard", ["", "'__main__';"], ids=["none", "elsewhere"])
def test_a_script_without_a_main_guard_still_gives_its_result(script, guard):
    run = script("compare()", guard=guard)
    assert run.stdout.count("same") == 1 and 'if __name__ == "__main__":' in run.stderr
    assert "Traceback" not in run.stderr and (guard or run.stdout.split() == ["started", "same"])


def test_a_functions_own_exception_keeps_its_type_and_its_traceback(script):
    """It comes only in a large layout, which the trials before the workers start do not have."""
    visit = "\n class Mine(Exception): pass\n if len(station.si) > 140: raise Mine('too many')"
    run = script("compare(2048, tx_antennas=4, rx_antennas=2)", visit)
    assert "<locals>.Mine: too many" in run.stderr and "in visit" in run.stderr and processes() > 1
    assert run.stderr.count("Traceback") == 1 and "UserWarning" not in run.stderr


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
