"""Runs the Makefile on a small figure file, with this Python in place of a virtual environment."""

import shlex
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
from helpers import FDREPRO, ROOT

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="needs make")
FIGURE = "{sweep: {users: [1, 2]}, metrics: sum, width: 1.5, font_size: 4, note: false}"


# This makes a real environment, with a stand-in for pip. As pip does, that writes absolute paths into it.
PYTHON = f"""#!/bin/sh
test "$2" = venv || exit 0
'{sys.executable}' -m venv --without-pip "$3" && cd "$3" &&
for name in pip fdrepro ruff mypy; do
    printf '#!/bin/sh\\n# "%s/bin/python"\\n' "$PWD" > bin/$name && chmod +x bin/$name
done && cd lib/python*/site-packages && cp "${{0%/*}}/pip.txt" pip.py
"""
PIP = """import os, pathlib, time
os.mkdir("installing"), time.sleep(0.1), os.rmdir("installing")
pathlib.Path(__file__).with_name("_editable_impl_fdrepro.pth").write_text(os.getcwd())
"""


def make(*words, venv="env"):
    named = [f"VENV={venv}"] if venv else []
    return subprocess.run(["make", *named, *words], capture_output=True, text=True, timeout=300)


@pytest.fixture(autouse=True)
def checkout(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("MAKEFLAGS", "VENV"):
        monkeypatch.delenv(name, raising=False)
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


@pytest.fixture
def lint(tmp_path):
    """Runs `make lint` in a folder, which is made a checkout if it is new."""
    python = tmp_path / "python"
    python.write_text(PYTHON)
    python.chmod(0o755)
    (tmp_path / "pip.txt").write_text(PIP)

    def run(folder, *words, venv=None):
        if not Path(folder).exists():
            Path(folder, "fdrepro").mkdir(parents=True)
            Path(folder, "fdrepro/__init__.py").touch()
            for name in ("Makefile", "pyproject.toml", "constraints.txt"):
                shutil.copy(name, folder)
        return make("-C", folder, f"PYTHON={python}", "lint", *words, venv=venv)

    return run


def installed_checkout(venv):
    return Path(next(Path(venv).rglob("*.pth")).read_text()).name


@pytest.mark.parametrize("carry", [partial(shutil.copytree, symlinks=True), shutil.move])
def test_a_venv_from_another_place_is_made_again_and_only_once(lint, carry):
    assert lint("my a").returncode == 0
    carry("my a", "my b")
    assert lint("my b").returncode == 0
    assert installed_checkout("my b/.venv") == "my b"
    assert "my b" in Path("my b/.venv/bin/fdrepro").read_text()
    Path("link").symlink_to("my b")
    assert "pip install" not in lint("link").stdout


@pytest.mark.parametrize("venv", [".venv", "my env", "../common"])
def test_a_named_environment_is_never_deleted(lint, venv):
    assert lint("a", venv=venv).returncode == 0
    shutil.copytree("a", "b", symlinks=True)
    refused = lint("b", venv=venv)
    cause = "runs the code in" if venv == "../common" else "was copied or moved from"
    assert refused.returncode and f"VENV={venv} {cause} {Path('a').resolve()}" in refused.stderr
    assert installed_checkout(Path("b", venv)) == "a"
    assert ".." not in refused.stderr.replace(venv, "")  # make ends its message with a full stop


def upgrade_python(venv):
    """A new Python looks for its packages in a folder of its own version."""
    (packages,) = Path(venv).glob("lib/python*")
    packages.rename(packages.with_name("python3.0"))


def remove_python(venv):
    Path(venv, "bin/python").unlink()
    Path(venv, "bin/python").symlink_to("gone")


@pytest.mark.parametrize("spoil", [upgrade_python, remove_python])
def test_an_environment_of_another_python_is_made_again_unless_it_is_named(lint, spoil):
    assert lint("a").returncode == 0
    spoil("a/.venv")
    assert "gone or has been upgraded" in lint("a", venv=".venv").stderr
    assert "made again" in lint("a").stdout and installed_checkout("a/.venv") == "a"
    assert "pip install" not in lint("a").stdout


def test_an_environment_that_has_lost_the_package_gets_it_back_and_keeps_the_rest(lint):
    assert lint("a").returncode == 0
    next(Path("a/.venv").rglob("*.pth")).rename("a/.venv/mine")
    assert lint("a").returncode == 0
    assert installed_checkout("a/.venv") == "a" and Path("a/.venv/mine").exists()


def test_installs_take_turns(lint):
    done = lint("a", "--jobs=2", ".venv/.installed")
    assert done.returncode == 0 and done.stdout.count("pip install") == 2, done.stderr
