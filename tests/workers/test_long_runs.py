"""Tests workers, clusters, interruptions and resuming, with real processes."""

import errno
import json
import multiprocessing
import os
import select
import signal
import socket
import subprocess
import sys
import time
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace

import pytest
from click.testing import CliRunner
from helpers import FDREPRO

from fdrepro.cli.main import main
from fdrepro.workers import cluster, journal, local, provenance, runner, tasks

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs process groups and signals")
LONG = "sweep path_loss_exponent=3,4 --trials 30000 --metric gain --set model=paper --name long --format dat"
SHORT = "sweep rician_k=0:1:3 --trials 2000 --set model=paper --name short --format dat"
PATIENCE = 120  # seconds, for anything that a test waits for
# This is the command line, but it waits for input after its first finished task. It waits in short steps,
# because Python acts on a signal that lands just before a blocking call only when that call returns.
PAUSING = """
import select
import sys
from fdrepro.cli.main import run
from fdrepro.workers import cluster
from fdrepro.workers import journal

def add_and_wait(*arguments, add=journal.Journal.add):
    add(*arguments)
    journal.Journal.add = add
    {then}
    print(flush=True)
    while not select.select([sys.stdin], [], [], 0.05)[0]:
        pass

journal.Journal.add = add_and_wait
run()
"""


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def read_some(descriptor):
    assert select.select([descriptor], [], [], PATIENCE)[0], "the process has written nothing"
    return os.read(descriptor, 1000)


def journals(folder):
    return [path for path in Path(folder).glob(".fdrepro-resume-*") if path.stat().st_size]


@pytest.fixture
def start(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    started = []

    def run(*command, **streams):
        streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | streams
        default_interrupt = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)}
        started.append(subprocess.Popen(command, start_new_session=True, **default_interrupt, **streams))
        return started[-1]

    yield run
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def start_paused(start):
    def run(option, then=""):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        process = start(sys.executable, "-c", PAUSING.format(then=then), *LONG.split(), option, **pipes)
        assert read_some(process.stdout.fileno()) == b"\n", process.communicate(timeout=PATIENCE)[1]
        return process

    return run


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    assert CliRunner().invoke(main, [*LONG.split(), "--jobs=1", f"--out={folder}"]).exit_code == 0
    return (folder / "long.csv").read_bytes()


@pytest.mark.parametrize(("stop", "jobs"), [(signal.SIGINT, 2), (signal.SIGKILL, 1)])
def test_a_stopped_run_keeps_old_files_and_resumes(cli, start_paused, undisturbed, stop, jobs):
    Path("outputs").mkdir()
    Path("outputs/long.csv").write_text("earlier")
    run = start_paused(f"--jobs={jobs}")
    os.killpg(run.pid, stop)
    assert run.wait(PATIENCE) != 0
    # The pipe closes only when the workers have ended too.
    assert b"Traceback" not in run.communicate(timeout=PATIENCE)[1]
    assert Path("outputs/long.csv").read_text() == "earlier"

    assert "Resuming: 1 of" in cli(f"{LONG} --jobs {3 - jobs}").stderr
    assert Path("outputs/long.csv").read_bytes() == undisturbed
    assert not journals("outputs")


@pytest.fixture
def dask(tmp_path, monkeypatch):
    """Start a scheduler or a worker that listens only on this machine."""
    pytest.importorskip("distributed")
    monkeypatch.chdir(tmp_path)
    private = (
        "--host=127.0.0.1 --no-dashboard --dashboard-address=127.0.0.1:0 --scheduler-file=scheduler.json"
    )
    own = {"scheduler": ["--port=0"], "worker": ["--nthreads=1", "--no-nanny"]}
    # Loading Dask is most of the cost of these tests, so one process loads it and all are forked from that.
    context, started = multiprocessing.get_context("forkserver"), []
    context.set_forkserver_preload(
        ["fdrepro.evaluation.measuring", *(f"distributed.cli.dask_{role}" for role in own)]
    )

    def run(role):
        program = f"from distributed.cli.dask_{role} import main; main({[*own[role], *private.split()]})"
        started.append(context.Process(target=exec, args=(program, {})))
        started[-1].start()
        return started[-1]

    yield run
    for process in started:
        process.kill()
        process.join(PATIENCE)


def scheduler_address():
    path = Path("scheduler.json")
    wait_for(lambda: path.exists() and path.read_text().endswith("}"))
    return json.loads(path.read_text())["address"]


def test_a_cluster_gives_the_same_bytes_though_a_worker_dies(dask, start_paused, undisturbed):
    dask("scheduler")
    first = dask("worker")
    run = start_paused(f"--scheduler={scheduler_address()}")
    first.kill()
    dask("worker")
    messages = run.communicate(b"\n", timeout=PATIENCE)[1].decode()
    assert run.returncode == 0, messages
    assert "Traceback" not in messages
    assert Path("outputs/long.csv").read_bytes() == undisturbed


def test_a_cluster_runs_rzf_in_the_simulator_of_its_whole_sweep(cli, dask):
    dask("scheduler")
    dask("worker")
    command = "sweep precoder=zf,rzf --model network --set users=2 --trials 16 --format dat --name"
    cli(f"{command} there --scheduler {scheduler_address()}")
    cli(f"{command} here")
    assert Path("outputs/there.csv").read_bytes() == Path("outputs/here.csv").read_bytes()


@pytest.mark.parametrize("stop", ["SIGSTOP", "SIGKILL"])
def test_a_lost_scheduler_ends_the_run_with_one_line(dask, start_paused, stop):
    scheduler, _ = dask("scheduler"), dask("worker")
    impatient = "cluster.SILENT_SECONDS = cluster.DIAGNOSIS_SECONDS = cluster.RESULT_SECONDS = 0.3"
    run = start_paused(f"--scheduler={scheduler_address()}", then=impatient)
    os.kill(scheduler.pid, getattr(signal, stop))
    (line,) = run.communicate(b"\n", timeout=PATIENCE)[1].decode().splitlines()
    assert "has stopped answering" in line
    assert run.returncode == 1 and journals("outputs")


def test_a_scheduler_that_never_answers_is_given_up(start):
    pytest.importorskip("distributed")
    impatient = "from fdrepro.workers import cluster; cluster.CONNECT_SECONDS = 0.3"
    command = [sys.executable, "-c", f"{impatient}; from fdrepro.cli.main import run; run()", *LONG.split()]
    with socket.create_server(("127.0.0.1", 0)) as silent:
        run = start(*command, f"--scheduler=127.0.0.1:{silent.getsockname()[1]}", stderr=subprocess.PIPE)
        (line,) = run.communicate(timeout=PATIENCE)[1].decode().splitlines()
    assert "no Dask scheduler answers" in line


def test_a_scheduler_of_another_version_is_named(dask, start):
    dask("scheduler")
    # An old scheduler fails this call, which does not match its own.
    other = "import distributed as d; d.__version__ = '2099.1'; d.Client._update_scheduler_info = None"
    command = [sys.executable, "-c", f"{other}; from fdrepro.cli.main import run; run()", *LONG.split()]
    run = start(*command, "--scheduler", scheduler_address(), stderr=subprocess.PIPE)
    (line,) = run.communicate(timeout=PATIENCE)[1].decode().splitlines()
    assert f"has distributed {version('distributed')}, and this machine has 2099.1" in line


def test_windows_gets_at_most_61_workers(monkeypatch):
    asked = []
    monkeypatch.setattr(local, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(
        runner.Runner, "_results", lambda _, left, jobs: (asked.append(jobs) or (i, 0) for i in left)
    )
    runner.Runner.read(100, None).run(tasks.Work([tasks.Task(abs, (1,), 0)] * 100, len))
    assert set(asked) == {61}


def test_only_source_files_count_in_the_fingerprint(tmp_path, monkeypatch):
    monkeypatch.setattr(provenance, "__file__", str(tmp_path / "workers/provenance.py"))
    fingerprint = provenance.code_fingerprint.__wrapped__
    before = fingerprint()
    monkeypatch.chdir(tmp_path)
    Path(".#scenario.py").symlink_to("me@host.1")
    for name in ("._scenario.py", "scenario (copy).py", "scenario.old.py"):
        Path(name).write_text("x")
    assert fingerprint() == before
    Path("scenario.py").write_text("x")
    assert fingerprint() != before


def test_a_worker_with_other_code_is_refused():
    with pytest.raises(RuntimeError, match="another fdrepro"):
        cluster._run_checked(tasks.Task(abs, (1,), 0), "other code")


@pytest.fixture
def after_a_full_disk(cli, monkeypatch):
    """Leave a finished journal beside whole earlier files, and give the list that notes later tasks."""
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
    run = start(*FDREPRO, "point", "--trials=100000000", "--jobs=1", stderr=terminal)
    os.close(terminal)
    shown = b""
    while b"%" not in shown:
        more = read_some(screen)
        assert more, shown
        shown += more
    run.kill()
    os.close(screen)
    assert b"Computing" in shown


USERS_SCRIPT = """
import functools, os, sys, warnings, fdrepro, helper, cached
from fdrepro.beamformers import zf_precoder, zf_receiver

def mine(station, scale=1):
    open(os.path.join(HERE, f"ran-{os.getpid()}"), "w").close()
    warnings.warn(f"in {os.getpid()}")
    return helper.bent(zf_precoder(station.downlink) + scale), zf_receiver(station.uplink)

HERE, helper.POWER = os.getcwd(), 2
scenario = fdrepro.Scenario(model="network", tx_antennas=4, rx_antennas=2, users=2)
over = {"precoder": ["zf", mine, functools.partial(helper.theirs)], "scale": [0, 0.5]}
over["power_control"] = ["sia", lambda d, h: 0.1]
there, here = (fdrepro.sweep(scenario, over, trials=4, scheduler=s) for s in (sys.argv[1], None))
assert all(there.mc[link].tobytes() == here.mc[link].tobytes() for link in there.mc)
fdrepro.sweep(scenario, {"power_control": [lambda d, h: cached.watts()]}, trials=2, scheduler=sys.argv[1])
"""
USERS_MODULE = """
POWER = 1
def bent(beams): return beams * abs(beams) ** POWER
def theirs(station): return bent(station.downlink.conj().swapaxes(1, 2)), station.uplink.conj().swapaxes(1, 2)
"""


def test_a_cluster_runs_a_function_without_the_users_files(dask):
    dask("scheduler")
    worker = dask("worker")
    folder = Path("elsewhere")
    folder.mkdir()
    (folder / "script.py").write_text(USERS_SCRIPT)
    (folder / "helper.py").write_text(USERS_MODULE)
    (folder / "cached.py").write_text("import functools\n@functools.cache\ndef watts(): return 0.1")
    command = [sys.executable, "script.py", scheduler_address()]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=PATIENCE)
    assert run.returncode == 0 and (folder / f"ran-{worker.pid}").exists(), run.stderr
    assert f"UserWarning: in {worker.pid}" in run.stderr
    (stayed,) = (line for line in run.stderr.splitlines() if "runs in this process" in line)
    assert "functools.cache" in stayed and "install the module" in stayed and "`def`" not in stayed
