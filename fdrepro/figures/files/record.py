"""Writes and reads a run's JSON record, which is enough to repeat it."""

import json
from pathlib import Path
from typing import Any

import matplotlib as mpl

from fdrepro.errors import InputError, located, quoted, warn
from fdrepro.figures.files.json_text import json_text
from fdrepro.figures.runs import Run
from fdrepro.figures.specs.figure_file import read_figure, read_name, restore_automatic_titles
from fdrepro.figures.specs.plain_data import figure_data
from fdrepro.parsing.files import read_text
from fdrepro.parsing.tree import TOO_DEEP, Node, refuse_deep_nesting
from fdrepro.system.sampling import Sampling, draw_settings
from fdrepro.workers.provenance import versions

FORMAT = 1
MAX_BYTES = 20_000_000
# For each key that takes a function, the record's entry that says so, and what it calls that function.
_FUNCTIONS = {"power_control": ("power_rule", "power rule"), "precoder": ("precoder_function", "precoder")}
_UNREPEATABLE = "this run used the user's own {}, and cannot be repeated without that function"
_KINDS: dict[str, tuple[Any, str]] = {
    "name": (str, "text"),
    "stem": (str, "text"),
    "comparison": (bool, "true or false"),
    "figure": (dict, "a mapping"),
}


def _versions() -> dict[str, str]:
    return versions() | {"matplotlib": mpl.__version__}


def record_bytes(run: Run, caption: str, simulator: str | None = None) -> bytes:
    functions = (_FUNCTIONS[function.key] for function in run.figure.functions)
    marks = {entry: _UNREPEATABLE.format(kind) for entry, kind in functions}
    if run.figure.reference:
        marks["relative_to"] = f"its values are ratios to those of {run.figure.reference}"
    if run.is_edited:
        marks["edited"] = "its values were changed in Python after the sweep"
    record = {
        "format": FORMAT,
        "name": run.figure.name,
        "stem": run.stem,
        "comparison": run.is_comparison,
        **draw_settings(run.sampling, simulator),
        **marks,
        "versions": _versions(),
        "caption": caption,
        "figure": figure_data(run.figure),
    }
    return (json_text(record) + "\n").encode()


def read_record(path: Path) -> Run:
    """Return the run that a record describes, with a warning if other versions made it."""
    text = read_text(path, MAX_BYTES)
    try:
        # Python refuses to convert a very long integer. As text, its reader refuses it by name.
        record = json.loads(text, parse_int=lambda digits: int(digits) if len(digits) < 100 else digits)
        with located(str(path)):
            refuse_deep_nesting(record)
            _check(record)
            name, stem = read_name(record["name"]), read_name(record["stem"], longest=200)
            settings = record["trials"], record["seed"], record["radius_km"]
            sampling = None if record["trials"] is None else Sampling.read(*settings)
        entry = Node.of(record["figure"], str(path))
        restore_automatic_titles(entry)
        figure = read_figure(name, entry, {})
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except KeyError as error:
        raise InputError(f"{path}: not the record of a run: it has no {error}") from None
    except RecursionError:  # far beyond the limit, the JSON parser gives up first
        raise InputError(f"{path}: {TOO_DEEP}") from None
    _warn_of_other_versions(path, record.get("versions"))
    return Run(figure, stem, sampling, record["comparison"])


def _check(record: object) -> None:
    if not isinstance(record, dict):
        raise InputError("not the record of a run: it is no JSON object")
    if record["format"] != FORMAT:
        raise InputError(f"this fdrepro reads records of format {FORMAT}; a later one needs an upgrade")
    for entry, kind in _FUNCTIONS.values():
        if record.get(entry):
            raise InputError(f"{_UNREPEATABLE.format(kind)}; run the script that made it again")
    for entry in ("relative_to", "edited"):
        if record.get(entry):
            raise InputError(f"only the script that made this run can repeat it, since {record[entry]}")
    for key, (kind, words) in _KINDS.items():
        if not isinstance(record[key], kind):
            raise InputError(f"not the record of a run: {key} must be {words}, not {quoted(record[key])}")


def _warn_of_other_versions(path: Path, recorded: object) -> None:
    then = recorded if isinstance(recorded, dict) else {}
    changes = [
        f"{name} {str(then.get(name, 'of an unknown version'))[:40]} (now {now})"
        for name, now in _versions().items()
        if name != "python" and then.get(name) != now
    ]
    if changes:
        message = (
            f"{path} was made with {', '.join(changes)}, so the simulated values and the plot may differ"
        )
        warn(message)
