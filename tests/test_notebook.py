"""What a notebook shows, in one real kernel that listens only on this machine."""

import base64
import os
from types import SimpleNamespace

import pytest
from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpecManager

SECONDS = 120  # for any one answer


@pytest.fixture(scope="module")
def run_cell(tmp_path_factory):
    """Run a cell, and interrupt it once it has printed the words `until`."""
    folder = tmp_path_factory.mktemp("notebook")
    # With no folder of kernels, the kernel is this Python.
    manager = KernelManager(ip="127.0.0.1", kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    manager.start_kernel(cwd=folder, env=os.environ | {"IPYTHONDIR": str(folder)})
    client = manager.blocking_client()

    def run(code, until=None, **options):
        cell = SimpleNamespace(shown={}, printed="", error=None)

        def note(message):
            content, was_running = message["content"], not (until and until in cell.printed)
            cell.shown |= content.get("data", {})
            cell.printed += content.get("text", "")
            cell.error = content.get("ename", cell.error)
            if was_running and until and until in cell.printed:
                manager.interrupt_kernel()

        client.execute_interactive(code, timeout=SECONDS, output_hook=note, stop_on_error=False, **options)
        return cell

    try:
        client.start_channels()
        client.wait_for_ready(SECONDS)
        assert not run("import fdrepro, multiprocessing; scenario = fdrepro.Scenario()").error
        yield run
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_results_show_themselves(run_cell):
    for code in (
        "fdrepro.figure(5, no_mc=True)",
        "fdrepro.sweep(scenario, {'users': [1, 2]}, 'gain').plot()",
    ):
        assert base64.b64decode(run_cell(code).shown["image/png"]).startswith(b"\x89PNG")
    table = run_cell("fdrepro.point(scenario, 'uplink', trials=None)").shown["text/plain"]
    assert table.splitlines()[3].split() == ["uplink", "3.006151", "bit/s/Hz"]  # the first reference value


def test_a_notebook_that_nbconvert_runs_gets_no_progress_bar(run_cell):
    code = "from fdrepro.workers.progress import with_progress; list(with_progress(range(3), 2))"
    assert "100%" in run_cell(code).printed
    cell = run_cell(code, allow_stdin=False)  # nbconvert sends each cell so
    assert (cell.printed, cell.error) == ("", None)


def test_a_long_call_shows_its_progress_and_an_interrupt_leaves_no_worker(run_cell):
    # The kernel reports its workers from a thread, so that the interrupt is known to find them running.
    code = """
import threading, time

def report():
    global workers
    while len(workers := multiprocessing.active_children()) < 2:
        time.sleep(0.01)
    print("Two workers run.", flush=True)

threading.Thread(target=report, daemon=True).start()
fdrepro.sweep(scenario, {"users": [1, 2]}, trials=100_000_000, jobs=2)
"""
    cell = run_cell(code, until="Two workers run.")
    assert "Computing" in cell.printed and "This should take about" in cell.printed
    assert cell.error == "KeyboardInterrupt"
    assert run_cell("[worker.is_alive() for worker in workers]").shown["text/plain"] == "[False, False]"
