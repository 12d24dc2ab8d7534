"""A run's JSON record, which is enough to repeat it."""

import json
from collections.abc import Mapping
from pathlib import Path

from fdrepro.errors import InputError, located
from fdrepro.reading.text import read_text
from fdrepro.reading.tree import Node
from fdrepro.reproduction.json_text import json_text
from fdrepro.reproduction.runs import Run
from fdrepro.specs.figure_file import read_figure, read_name
from fdrepro.specs.plain_data import figure_data
from fdrepro.system.sampling import Sampling

FORMAT = 1
_MAX_BYTES = 20_000_000


def record_bytes(run: Run, versions: Mapping[str, str]) -> bytes:
    sampling = run.sampling
    record = {
        "format": FORMAT,
        "name": run.figure.name,
        "stem": run.stem,
        "comparison": run.is_comparison,
        "trials": sampling and sampling.trials,
        "seed": sampling and sampling.seed,
        "radius_km": sampling and sampling.radius_km,
        "versions": versions,
        "figure": figure_data(run.figure),
    }
    return (json_text(record) + "\n").encode()


def read_record(path: Path) -> Run:
    text = read_text(path, _MAX_BYTES)
    try:
        record = json.loads(text)
        if record["format"] != FORMAT:
            raise InputError(
                f"{path}: this fdrepro reads records of format {FORMAT}; a later one needs an upgrade"
            )
        with located(str(path)):
            name, stem = read_name(record["name"]), read_name(record["stem"], longest=200)
            settings = record["trials"], record["seed"], record["radius_km"]
            sampling = None if record["trials"] is None else Sampling.read(*settings)
        figure = read_figure(name, Node.of(record["figure"], str(path)), {})
        return Run(figure, stem, sampling, bool(record["comparison"]))
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except KeyError as error:
        raise InputError(f"{path}: not the record of a run: it has no {error}") from None
    except (TypeError, RecursionError):
        raise InputError(f"{path}: not the record of a run") from None
