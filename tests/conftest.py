import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from click.testing import CliRunner
from hypothesis import settings

from fdrepro.cli.main import main

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=150)
settings.load_profile("seeded")


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command in an empty folder, and checks its exit code."""
    monkeypatch.chdir(tmp_path)

    def run(command, *more, code=0):
        result = CliRunner().invoke(main, [*command.split(), *map(str, more)], catch_exceptions=False)
        assert result.exit_code == code, result.output
        assert "unexpected" not in result.output
        return result

    return run
