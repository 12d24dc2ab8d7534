"""Holds what the record beside a stored table says of its run, for `check` to compare with today's.

A record may be missing, damaged or from an earlier release. None of that is refused here.
"""

import json
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from fdrepro.figures.files.json_text import json_text
from fdrepro.figures.files.record import MAX_BYTES
from fdrepro.figures.specs.spec import FigureSpec
from fdrepro.parsing.files import read_text
from fdrepro.system.sampling import Sampling, draw_settings
from fdrepro.system.scenario import DEFAULTS
from fdrepro.workers.provenance import versions


class StoredRun:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.entries: dict[str, Any] = {}  # there are none if the file is no record
        with suppress(ValueError, RecursionError):
            record = json.loads(read_text(path, MAX_BYTES)) if path.is_file() else None
            if isinstance(record, dict) and record.keys() >= {"format", "figure", "trials"}:
                self.entries = record

    @property
    def sampling(self) -> Sampling | None:
        """The run's trials, seed and disc, or the default ones if the record does not give them."""
        with suppress(ValueError, KeyError):
            trials, seed, radius_km = (self.entries[name] for name in ("trials", "seed", "radius_km"))
            return None if trials is None else Sampling.read(trials, seed, radius_km)
        return Sampling()

    def why_other_draws(self, sampling: Sampling | None, simulator: str | None) -> str:
        """Say why the stored run may have had other draws than this one. Return "" if it had not."""
        if not self.entries:
            return f"{self.path} cannot be read as a record" if self.path.exists() else "there is no record"
        stored = self.entries["versions"] if isinstance(self.entries.get("versions"), dict) else {}
        libraries = {name: versions()[name] for name in ("fdrepro", "numpy", "scipy")}
        kinds = ("version", stored, libraries), ("value", self.entries, draw_settings(sampling, simulator))
        others = [
            f"another {kind} of {name} ({then.get(name)!s:.40}, now {value})"
            for kind, then, now in kinds
            for name, value in now.items()
            if then.get(name) != value
        ]
        return f"the record has {' and '.join(others)}" if others else ""

    def changed_keys(self, figure: FigureSpec, read: Mapping[str, Collection[str]]) -> list[str]:
        """Name each key that a curve reads and that has another value now. A function counts by its name."""
        changes, fixed = [], [key for key in DEFAULTS if all(key != axis.key for axis in figure.axes)]
        for curve in figure.curves:
            now = json.loads(json_text({**DEFAULTS, **figure.keys, **curve.keys}))
            with suppress(KeyError, TypeError):
                stored = self.entries["figure"]
                # A key that a later release added had its default then.
                then = json.loads(json_text(DEFAULTS)) | stored["scenario"] | stored["curves"][curve.label]
                keys = (key for key in fixed if key in read.get(curve.label, ()) and now[key] != then[key])
                changes += [f"{key} = {then[key]} (now {now[key]})" for key in keys]
        return list(dict.fromkeys(changes))
