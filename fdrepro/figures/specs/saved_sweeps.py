"""Adds a figure to the file of `sweep --save`, and never loses what a user has written there.

The file is changed as text, so that comments and other figures stay as they are. Each saved figure has a
checksum beside its name. A figure of the same name is replaced only if it still has that checksum.
"""

import re
import zlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from fdrepro.errors import InputError, warn
from fdrepro.figures.specs.figure_file import FORMAT, OLD_SWEEP_HEADER
from fdrepro.parsing.files import read_text

_SIGNATURE = "# Saved by `fdrepro sweep --save`"
_HEADER = f"{_SIGNATURE}, which adds figures here and never replaces one that you have edited."
_FIGURES = re.compile(r"^figures:.*\n(?:(?:[ #].*|)\n)*?(?=(?:#.*\n|\n)*(?:[^ #\n]|\Z))", re.MULTILINE)


def saved_text(path: Path) -> str:
    """Return the text of the file to add to, or "" if there is none yet."""
    text = read_text(path) if path.is_file() else ""
    if path.is_file() and _SIGNATURE not in text:
        raise InputError(f"{path} exists and is not a saved sweep; choose another file")
    return text


def with_figure(saved: str, name: str, entry: Mapping[str, object]) -> str:
    """Return a file's text with this figure in it."""
    text = (saved.replace("\r\n", "\n") or f"{_HEADER}\nformat: {FORMAT}\nfigures:").removesuffix("\n") + "\n"
    # Under its old header, a file's empty titles are the automatic ones, which are now left out.
    if OLD_SWEEP_HEADER in text and "title" not in (untitled := text.replace("      title: ''\n", "")):
        text = untitled.replace(OLD_SWEEP_HEADER, _HEADER)
    sections, lines = _loaded(text), _lines(name, entry)
    figures = sections.get("figures") or {}
    if not isinstance(figures, dict) or any(n != name and n.casefold() == name.casefold() for n in figures):
        raise InputError(f"the file's figures leave no place for {name}; give the sweep another --name")
    if name not in figures:
        new = _FIGURES.sub(lambda found: found[0] + _signed(lines), text, count=1)
    else:
        old = figures[name] if isinstance(figures[name], dict) else {}
        title = lines.partition("\n")[0]
        found = re.search(rf"^{re.escape(title)}(?: .*)?\n((?:   .*\n)*)", text, re.MULTILINE)
        # Releases before 1.6.0 wrote no checksum. Such a figure may differ from this one only in its ranges.
        with_old_ranges = _lines(name, {**entry, "sweep": old.get("sweep")})
        if not found or found[0] not in (_signed(f"{title}\n{found[1]}"), with_old_ranges):
            raise InputError(
                f"the figure {name} in it may have been edited, and saving would lose that. To draw it, use "
                "`fdrepro all --config FILE`; to save this sweep, give another --name, or delete that figure"
            )
        if found[1] != with_old_ranges.partition("\n")[2]:
            warn(f"--save replaces the figure {name}, which had other settings; another --name keeps both")
        new = text.replace(found[0], _signed(lines))
    if _loaded(new) != sections | {"figures": figures | _loaded(lines)}:
        raise InputError("it has been edited so that the figure cannot be put in safely; choose another file")
    return new.replace("\n", "\r\n") if "\r\n" in saved else new


def _lines(name: str, entry: Mapping[str, object]) -> str:
    """Return a figure as it stands under `figures:`."""
    return yaml.safe_dump({"figures": {name: entry}}, sort_keys=False, allow_unicode=True).partition("\n")[2]


def _signed(lines: str) -> str:
    return lines.replace("\n", f"  # saved with the checksum {zlib.crc32(lines.encode()):08x}\n", 1)


def _loaded(text: str) -> Any:
    with suppress(yaml.YAMLError):
        return dict(yaml.load(text, yaml.BaseLoader))
    return {}
