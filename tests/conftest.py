import gc
import os
import signal
from dataclasses import replace
from functools import cache, lru_cache

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from click.testing import CliRunner
from hypothesis import settings

from fdrepro.cli.main import main
from fdrepro.evaluation import measuring
from fdrepro.montecarlo.network import layouts
from fdrepro.montecarlo.plan import Chunk
from fdrepro.system.sampling import Sampling
from fdrepro.workers.memory import reuse_freed_memory

gc.set_threshold(50_000)  # by default the collector runs so often that it slows imports and plots
settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=150)
settings.load_profile("seeded")

# This is ten times what the slowest test takes. It ends a test that hangs, and judges no speed.
MOST_SECONDS = 600


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    """Fail a test that hangs, so that its fixtures still stop their processes. Windows has no such alarm."""
    if not hasattr(signal, "SIGALRM"):
        return (yield)
    signal.signal(signal.SIGALRM, lambda *_: pytest.fail(f"still running after {MOST_SECONDS} s"))
    # The alarm repeats, since the way out of a test may wait too.
    signal.setitimer(signal.ITIMER_REAL, MOST_SECONDS, 10)
    try:
        return (yield)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


pytest_runtest_setup = pytest_runtest_teardown = pytest_runtest_call


@pytest.fixture(scope="session", autouse=True)
def quick_process():
    """Spare the tests work that changes no result: many ask for the same cells, draws and mean rates.

    A test that plants a fault in the analysis must set `measuring.link_rates` itself.
    """
    reuse_freed_memory()
    gc.freeze()  # the modules and the collected tests stay, so the collector need not look at them again
    find, found = layouts._fans, {}

    def remembered(stations, *window):
        key = (stations.tobytes(), *window)
        if key not in found:
            found[key] = find(stations, *window)
        return found[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(layouts, "_fans", remembered)
        patch.setattr(Chunk, "uniform", lru_cache(2000)(Chunk.uniform))
        patch.setattr(measuring, "link_rates", cache(measuring.link_rates))
        yield


@pytest.fixture
def few_layouts(monkeypatch):
    """Serves the tests that judge no simulated value or error. A short run's time goes into its layouts."""
    monkeypatch.setattr(layouts, "WINDOW_CELLS", 40)
    monkeypatch.setattr("fdrepro.montecarlo.plan._LEAST_REPLICATES", 2)


@pytest.fixture
def half_window(monkeypatch):
    """Serves the tests that judge a value only to a few errors. The window moves a mean by less than one."""
    monkeypatch.setattr(layouts, "WINDOW_CELLS", layouts.WINDOW_CELLS // 2)


@pytest.fixture
def few_trials(few_layouts, monkeypatch):
    """Lets a documented command or program run as it stands, whatever trials it asks for."""
    read = Sampling.read

    def thinned(*settings):
        sampling = read(*settings)
        return replace(sampling, trials=min(sampling.trials, 512))

    monkeypatch.setattr(Sampling, "read", thinned)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command in an empty folder, and checks its exit code."""
    monkeypatch.chdir(tmp_path)
    # The tests already keep every core busy, so a command gets more workers only if it asks for them.
    monkeypatch.setattr("fdrepro.workers.runner._paying_jobs", lambda seconds: 1)

    def run(command, *more, code=0):
        result = CliRunner().invoke(main, [*command.split(), *map(str, more)], catch_exceptions=False)
        assert result.exit_code == code, result.output
        assert "unexpected" not in result.output
        return result

    return run
