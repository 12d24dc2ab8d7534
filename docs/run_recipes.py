"""Runs the recipes as they are written. `make report` runs this to redraw their pictures."""

import contextlib
import io
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

from click.testing import CliRunner

from fdrepro.cli.main import main

DOCS = Path(__file__).parent
RECIPES = dict(
    re.findall(r"^## (.*?)\n(.*?)(?=^## |\Z)", (DOCS / "recipes.md").read_text("utf-8"), re.M | re.S)
)


def output_of(command):
    program, *words = shlex.split(command, comments=True)
    if program == "fdrepro":
        done = CliRunner().invoke(main, words, catch_exceptions=False)
        code = done.exit_code
    else:
        start = {"python": [sys.executable], "pytest": [sys.executable, "-m", "pytest"]}[program]
        done = subprocess.run([*start, *words], capture_output=True, text=True, timeout=600)
        code = done.returncode
    if code or done.stderr:
        raise RuntimeError(f"{command} said: {done.stdout}{done.stderr}")
    return done.stdout


def run(recipe, folder):
    """Run a recipe's blocks in order. Return what they printed, and the pictures that the page shows."""
    with (
        contextlib.chdir(folder),
        contextlib.redirect_stdout(io.StringIO()) as printed,
        warnings.catch_warnings(action="error"),
    ):
        for language, name, text in re.findall(r"```(\w+) ?(\S*)\n(.*?)```", recipe, re.S):
            if name:
                Path(name).write_text(text, "utf-8")
            elif language == "python":
                exec(text, {})
            elif language == "sh":
                for line in text.replace("\\\n", "").splitlines():
                    print(output_of(line), end="")
    names = re.findall(r"\]\(pictures/(.*?)\)", recipe)
    return printed.getvalue(), [next(folder.rglob(name)) for name in names]


if __name__ == "__main__":
    for title, recipe in RECIPES.items():
        with tempfile.TemporaryDirectory() as temporary:
            printed, pictures = run(recipe, Path(temporary))
            print(f"{title}\n{printed}")
            for picture in pictures:
                shutil.copy(picture, DOCS / "pictures")
