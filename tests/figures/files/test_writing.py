import errno
import os
import runpy
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from fdrepro import InputError, RunError
from fdrepro.figures.files import folder_lock
from fdrepro.figures.files.writing import require_writable, write_files

posix = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and pipes")
NAMES = [Path("a.pdf"), Path("a.png"), Path("a.csv")]


@pytest.fixture(autouse=True)
def earlier_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.pdf", "a.csv"):
        Path(name).write_bytes(b"old")


def contents():
    return {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def around_renames(monkeypatch, action):
    """Call `action(number, rename)` in place of each rename."""
    replace, numbers = Path.replace, iter(range(100))
    monkeypatch.setattr(Path, "replace", lambda old, new: action(next(numbers), lambda: replace(old, new)))


@pytest.mark.parametrize("failing", range(3))
@pytest.mark.parametrize("is_interrupt", [False, True])
def test_a_failure_or_ctrl_c_rolls_every_file_back(monkeypatch, failing, is_interrupt):
    def fail(number, rename):
        if number != failing or is_interrupt:
            rename()
        if number == failing:
            raise KeyboardInterrupt if is_interrupt else PermissionError(errno.EACCES, "Access is denied")

    before, written = contents(), NAMES[0].stat().st_mtime_ns
    around_renames(monkeypatch, fail)
    with pytest.raises(KeyboardInterrupt if is_interrupt else RunError) as caught:
        write_files(dict.fromkeys(NAMES, b"new"))
    assert is_interrupt or str(caught.value).startswith(f"{NAMES[failing]} cannot be written")
    assert (contents(), NAMES[0].stat().st_mtime_ns) == (before, written)


def test_what_cannot_be_rolled_back_is_kept_and_named(monkeypatch):
    def fail(number, rename):
        if number:
            raise OSError(errno.EIO, "Input/output error")
        rename()

    around_renames(monkeypatch, fail)
    with pytest.raises(RunError) as caught:
        write_files(dict.fromkeys(NAMES, b"new"))
    (kept,) = Path().glob(".fdrepro-*")
    assert kept.read_bytes() == b"old"
    assert kept.name in str(caught.value)


def test_a_second_run_waits_for_the_first(monkeypatch):
    second = threading.Thread(target=write_files, args=[dict.fromkeys(NAMES, b"second")], daemon=True)
    has_tried, sleep = threading.Event(), folder_lock.time.sleep
    monkeypatch.setattr(folder_lock.time, "sleep", lambda seconds: has_tried.set() or sleep(seconds))

    def start_second(number, rename):
        rename()
        if number == 0:
            second.start()
            assert has_tried.wait(120), "the second run did not wait"

    around_renames(monkeypatch, start_second)
    write_files(dict.fromkeys(NAMES, b"first"))
    second.join(120)
    assert contents() == dict.fromkeys(NAMES, b"second")


def test_another_process_holds_the_folder_only_while_it_lives(monkeypatch):
    program = (
        "import pathlib, fdrepro.figures.files.folder_lock as f\n"
        "with f.locked([pathlib.Path()]): print(flush=True); input()"
    )
    with subprocess.Popen(
        [sys.executable, "-c", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        other.stdout.readline()  # it ends with the process, which itself gives up on a lock in time
        with monkeypatch.context() as patch, pytest.raises(RunError, match="locked"):
            patch.setattr(folder_lock, "WAIT_SECONDS", 0)
            write_files(dict.fromkeys(NAMES, b"new"))
        other.kill()
    write_files(dict.fromkeys(NAMES, b"new"))
    assert contents() == dict.fromkeys(NAMES, b"new")


@posix
def test_links_are_written_through_and_modes_are_kept():
    Path("out").mkdir()
    Path("a.pdf").chmod(0o640)
    links = [Path("out") / name for name in NAMES]
    for link in links:
        link.symlink_to(f"../{link.name}")
    write_files(dict.fromkeys(links, b"new"))
    assert contents() == dict.fromkeys(NAMES, b"new")
    assert all(map(Path.is_symlink, Path("out").iterdir()))
    assert Path("a.pdf").stat().st_mode & 0o777 == 0o640


@posix
def test_a_link_to_a_folder_that_is_not_there_yet_makes_it():
    Path("out").symlink_to("paper/figures")
    require_writable(Path("out"))
    assert Path("paper/figures").is_dir()


def test_a_hard_link_that_goes_stale_is_reported():
    Path("copy.pdf").hardlink_to("a.pdf")
    with pytest.warns(UserWarning, match="hard links to a.pdf"):
        write_files({Path("a.pdf"): b"new"})


@posix
@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: os.mkfifo(path), "a pipe or a device"),
        (lambda path: path.symlink_to("a.csv"), "are one file"),
        (lambda path: path.symlink_to(path), "symbolic links"),
        (lambda path: path.symlink_to("gone/a.png"), "No such file"),
        (Path.mkdir, "a folder"),
    ],
)
def test_what_is_no_file_of_its_own_is_refused_and_left(make, cause):
    make(Path("a.png"))
    before, kind = contents(), Path("a.png").lstat().st_mode
    with pytest.raises(InputError, match=f"a.png.*{cause}"):
        require_writable(Path(), map(str, NAMES))
    with pytest.raises((InputError, RunError), match=f"a.png.*{cause}"):
        write_files(dict.fromkeys(NAMES, b"new"))
    assert (contents(), Path("a.png").lstat().st_mode) == (before, kind)


def test_a_lock_that_windows_left_behind_is_named(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        locked = runpy.run_path(folder_lock.__file__)["locked"]
    monkeypatch.setattr(os, "O_TEMPORARY", 0, raising=False)
    locked.__wrapped__.__globals__["WAIT_SECONDS"] = 0
    Path(".fdrepro-lock").touch()
    with pytest.raises(RunError, match=r"delete \.fdrepro-lock"), locked([Path()]):
        pass
