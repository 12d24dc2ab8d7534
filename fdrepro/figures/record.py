"""A run's JSON record, which is enough to repeat it."""

import json
from collections.abc import Mapping
from pathlib import Path

from fdrepro.errors import InputError, located
from fdrepro.figures.files import read_figure, read_name
from fdrepro.figures.runs import Run
from fdrepro.figures.spec import Figure, Panel
from fdrepro.json_text import json_text
from fdrepro.parameters import Value
from fdrepro.reading.tree import Node, read_text
from fdrepro.scenario import DEFAULTS
from fdrepro.settings import Sampling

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
        "figure": _figure_data(run.figure),
    }
    return (json_text(record) + "\n").encode()


def _figure_data(figure: Figure) -> dict[str, object]:
    """In the form of a figure file's entry, with no default left implicit."""
    swept = [axis.key for axis in figure.axes]
    keys: dict[str, Value] = {**DEFAULTS, **figure.keys}
    return {
        "title": figure.title,
        "source": figure.source_name,
        "scenario": {key: keys[key] for key in figure.source.keys if key not in swept},
        "sweep": {a.key: {"values": a.values, "spacing": "log" if a.log else "linear"} for a in figure.axes},
        "markers": {axis.key: axis.markers for axis in figure.axes},
        "curves": {c.label: {**c.keys, **({"form": c.form} if c.form else {})} for c in figure.curves},
        **({"metrics": figure.metrics} if figure.metrics else {}),
        "panels": [panel_data(panel) for panel in figure.panels],
        "columns": figure.columns,
    }


def panel_data(panel: Panel) -> dict[str, object]:
    data: dict[str, object] = {
        "metric": panel.metric,
        "title": panel.title,
        "curves": list(panel.curves),
        "log": panel.log,
    }
    if panel.level is not None:
        data["level"] = panel.level
    if panel.cuts:
        data["cuts"] = {panel.cut_key: list(panel.cuts)}
    return data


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
