"""Runs the recipes as they are written. `make report` runs this to redraw their pictures."""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

DOCS = Path(__file__).parent
RECIPES = dict(
    re.findall(r"^## (.*?)\n(.*?)(?=^## |\Z)", (DOCS / "recipes.md").read_text("utf-8"), re.M | re.S)
)
# This picture is a page that LaTeX has set, so it is not drawn here.
TYPESET = "manuscript.png"


def run(recipe, folder):
    """Run a recipe's blocks in order. Return what they printed, and the pictures that the page shows."""
    printed = ""
    for language, name, text in re.findall(r"```(\w+) ?(\S*)\n(.*?)```", recipe, re.S):
        commands = [["-c", text]] if language == "python" else []
        if name:
            (folder / name).write_text(text, "utf-8")
        elif language == "sh":
            commands = [
                ["-m", *shlex.split(line, comments=True)] for line in text.replace("\\\n", "").splitlines()
            ]
        for command in commands:
            done = subprocess.run(
                [sys.executable, *command], cwd=folder, capture_output=True, encoding="utf-8"
            )
            if done.returncode or done.stderr:
                raise RuntimeError(f"{command} said: {done.stderr}")
            printed += done.stdout
    names = [name for name in re.findall(r"\]\(pictures/(.*?)\)", recipe) if name != TYPESET]
    return printed, [next(folder.rglob(name)) for name in names]


if __name__ == "__main__":
    for title, recipe in RECIPES.items():
        with tempfile.TemporaryDirectory() as temporary:
            printed, pictures = run(recipe, Path(temporary))
            print(f"{title}\n{printed}")
            for picture in pictures:
                shutil.copy(picture, DOCS / "pictures")
