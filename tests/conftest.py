import gc
import os
from functools import cache

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from click.testing import CliRunner
from hypothesis import settings

from fdrepro.cli.main import main
from fdrepro.evaluation import measuring
from fdrepro.montecarlo.network import layouts
from fdrepro.workers.memory import reuse_freed_memory

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=150)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def quick_process():
    """Spare the tests work that changes no result: many ask for the same cells and the same mean rates.

    A test that plants a fault in the analysis must set `measuring.link_rates` itself.
    """
    reuse_freed_memory()
    gc.freeze()
    find, found = layouts._fans, {}

    def remembered(stations, *window):
        key = (stations.tobytes(), *window)
        if key not in found:
            found[key] = find(stations, *window)
        return found[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(layouts, "_fans", remembered)
        patch.setattr(measuring, "link_rates", cache(measuring.link_rates))
        yield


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
