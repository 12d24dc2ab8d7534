"""Runs the Makefile on a small figure file, with this Python in place of a virtual environment."""

import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import FDREPRO, ROOT

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="needs make")
FIGURE = "{sweep: {users: [1, 2]}, metrics: sum, width: 1.5, font_size: 4, note: false}"


def make(*words):
    return subprocess.run(["make", "VENV=env", *words], capture_output=True, text=True, timeout=300)


@pytest.fixture(autouse=True)
def checkout(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MAKEFLAGS", raising=False)
    shutil.copy(ROOT / "Makefile", ".")
    for folder in ("env/bin", "fdrepro"):
        Path(folder).mkdir(parents=True)
    for name in ("pyproject.toml", "constraints.txt", "fdrepro/scenario.py", "env/.installed"):
        Path(name).touch()
    Path("env/bin/fdrepro").write_text(
        '#!/bin/sh\ncase $1 in all|compare) set -- "$@" --trials=8 --jobs=1;; esac\n'
        f'exec {shlex.join(FDREPRO)} "$@"\n'
    )
    Path("env/bin/fdrepro").chmod(0o755)


def test_make_builds_what_is_listed_and_only_when_it_must():
    stems = {
        "2": "fig2",
        "6": "fig6",
        "my fig": "fig-my fig",
        "a(U)": "fig-a(U)",
        "z-compare": "fig-z-compare",
    }
    Path("figures.yaml").write_text(
        "defaults: {model: paper}\nfigures:\n" + "".join(f'    "{name}": {FIGURE}\n' for name in stems)
    )
    built = make("all")
    assert built.returncode == 0, built.stderr
    expected = {
        f"{s}.{kind}" for s in (*stems.values(), "fig2-compare") for kind in ("pdf", "png", "csv", "json")
    }
    assert {path.name for path in Path("outputs").glob("[!.]*")} == expected | {"layout.pdf", "layout.png"}

    Path("fdrepro/.#scenario.py").symlink_to("me@host.1")
    Path("fdrepro/scenario (copy).py").touch()
    assert make("--question", "all").returncode == 0
    for changed in ("figures.yaml", "fdrepro/scenario.py"):
        assert make("--question", f"--what-if={changed}", "all").returncode == 1
    Path("outputs/fig-my fig.png").unlink()
    assert "fdrepro all" in make("--dry-run", "all").stdout


def test_an_invalid_file_fails_loudly():
    Path("figures.yaml").write_text("figures:\n    a: {sweep: {usrs: 1}}\n")
    failed = make("all")
    assert failed.returncode and "figures.yaml, line 2" in failed.stderr
