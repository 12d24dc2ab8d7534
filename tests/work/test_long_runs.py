"""Workers, clusters, interruptions and resuming, with real processes."""

import errno
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from helpers import FDREPRO

from fdrepro.work import journal, tasks

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs process groups and signals")
LONG = "sweep path_loss_exponent=3,4 --trials 400000 --metric gain --name long"
SHORT = "sweep rician_k=0:1:3 --trials 20000 --name short"


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def journals(folder):
    return [path for path in Path(folder).glob(".fdrepro-resume-*") if path.stat().st_size]


@pytest.fixture
def start(tmp_path):
    started = []

    def run(*command, **streams):
        streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | streams
        default_interrupt = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
        started.append(
            subprocess.Popen(command, cwd=tmp_path, start_new_session=True, **default_interrupt, **streams)
        )
        return started[-1]

    yield run
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    subprocess.run([*FDREPRO, *LONG.split(), "--jobs=1", f"--out={folder}"], check=True, capture_output=True)
    return (folder / "long.csv").read_bytes()


@pytest.mark.parametrize(("stop", "jobs"), [(signal.SIGINT, 2), (signal.SIGKILL, 1)])
def test_a_stopped_run_keeps_old_files_and_resumes(cli, start, undisturbed, stop, jobs):
    Path("outputs").mkdir()
    Path("outputs/long.csv").write_text("earlier")
    run = start(*FDREPRO, *LONG.split(), f"--jobs={jobs}", stderr=subprocess.PIPE)
    wait_for(lambda: journals("outputs"))
    os.killpg(run.pid, stop)
    assert b"Traceback" not in run.stderr.read()
    assert run.wait() != 0
    assert Path("outputs/long.csv").read_text() == "earlier"

    assert "Resuming" in cli(f"{LONG} --jobs {3 - jobs}").stderr
    assert Path("outputs/long.csv").read_bytes() == undisturbed
    assert not journals("outputs")


def test_a_cluster_gives_the_same_bytes_though_a_worker_dies(cli, start, undisturbed):
    distributed = pytest.importorskip("distributed")
    dask = [sys.executable, "-m", "dask"]
    private = [
        "--host=127.0.0.1",
        "--no-dashboard",
        "--dashboard-address=127.0.0.1:0",
        "--scheduler-file=scheduler.json",
    ]
    start(*dask, "scheduler", "--port=0", *private)
    workers = [start(*dask, "worker", "--nthreads=1", "--no-nanny", *private) for _ in range(2)]
    with distributed.Client(scheduler_file="scheduler.json", timeout=120) as client:
        client.wait_for_workers(2, timeout=120)
        address = client.scheduler.address

    run = start(*FDREPRO, *LONG.split(), "--scheduler", address, stderr=subprocess.PIPE)
    wait_for(lambda: journals("outputs") or run.poll() is not None)
    workers[0].kill()
    assert not Path("outputs/long.csv").exists()
    messages = run.stderr.read().decode()
    assert run.wait() == 0, messages
    assert "Traceback" not in messages
    assert Path("outputs/long.csv").read_bytes() == undisturbed


def test_a_worker_with_other_code_is_refused():
    from fdrepro.work.cluster import _run_checked

    with pytest.raises(RuntimeError, match="another fdrepro"):
        _run_checked(tasks.Task(abs, (1,), 0), "other code")


@pytest.fixture
def after_a_full_disk(cli, monkeypatch):
    """A finished journal beside whole earlier files. Gives the list that later tasks are noted in."""
    cli(SHORT)
    before = {path: path.read_bytes() for path in Path("outputs").iterdir()}

    def no_space(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", no_space)
        assert "No space left" in cli(f"{SHORT} --seed 1", code=1).stderr
    assert {
        path: path.read_bytes() for path in Path("outputs").iterdir() if path not in journals("outputs")
    } == before
    ran, run = [], tasks.Task.run
    monkeypatch.setattr(tasks.Task, "run", lambda task: ran.append(task) or run(task))
    return ran


def test_finished_tasks_are_not_run_again(cli, after_a_full_disk):
    cli(f"{SHORT} --seed 1")
    assert not after_a_full_disk


def test_a_damaged_line_is_computed_again(cli, after_a_full_disk):
    (path,) = journals("outputs")
    path.write_bytes(path.read_bytes()[:-9])
    cli(f"{SHORT} --seed 1")
    assert len(after_a_full_disk) == 1


@pytest.mark.parametrize("other", ["--seed 2", "--seed 1 --set users=5", "--seed 1 --radius-km 50"])
def test_other_parameters_do_not_resume(cli, after_a_full_disk, other):
    assert "Resuming" not in cli(f"{SHORT} {other}").stderr


def test_other_code_does_not_resume(cli, after_a_full_disk, monkeypatch):
    monkeypatch.setattr(journal, "code_fingerprint", lambda: "edited")
    assert "Resuming" not in cli(f"{SHORT} --seed 1").stderr


def test_a_terminal_gets_a_progress_bar(start):
    screen, terminal = os.openpty()
    run = start(*FDREPRO, "point", "--trials=1000000", "--jobs=1", stderr=terminal)
    os.close(terminal)
    shown = b""
    while b"%" not in shown:
        shown += os.read(screen, 1000)
    run.kill()
    os.close(screen)
    assert b"Computing" in shown
