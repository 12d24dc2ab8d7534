"""Defines the options that several commands share, and reads them into one object."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import click

from fdrepro.errors import InputError, located, quoted, warn
from fdrepro.figures.specs.changes import spell_changes
from fdrepro.figures.specs.figure_file import defaults_in
from fdrepro.parsing.files import read_path
from fdrepro.system.parameters import Value
from fdrepro.system.sampling import DEFAULT_SEED, DEFAULT_TRIALS, Sampling
from fdrepro.system.scenario import DEFAULTS, read_keys
from fdrepro.workers.runner import Runner

Command = TypeVar("Command", bound=Callable[..., Any])


class _UserPath(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return read_path(value, param.opts[0] if param else "")


PATH = _UserPath()  # the type of every option and argument that names a file or a folder

_OPTIONS = {
    "set": click.option(
        "--set",
        "assignments",
        multiple=True,
        metavar="KEY=VALUE",
        help="Change a key; repeatable. See `fdrepro params`.",
    ),
    "model": click.option("--model", metavar="NAME", help="paper (the default), consistent or network."),
    "config": click.option(
        "--config", type=PATH, metavar="FILE", help="A figure file to use instead of the built-in one."
    ),
    "defaults": click.option(
        "--config", type=PATH, metavar="FILE", help="Start from the `defaults` of this figure file."
    ),
    "out": click.option(
        "--out",
        type=PATH,
        metavar="DIR",
        help="Default: outputs, or outputs/custom where a changed run would replace a built-in figure.",
    ),
    "format": click.option(
        "--format",
        "format_list",
        default="pdf",
        metavar="LIST",
        help="Of pdf (the default), png, svg, eps, tex, mat, dat.",
    ),
    "trials": click.option(
        "--trials", default=str(DEFAULT_TRIALS), metavar="N", help=f"Default: {DEFAULT_TRIALS}."
    ),
    "seed": click.option("--seed", default=str(DEFAULT_SEED), metavar="N", help=f"Default: {DEFAULT_SEED}."),
    "radius": click.option(
        "--radius-km", metavar="R", help="Simulate a disc, not the whole plane. The paper's has 100."
    ),
    "no-mc": click.option("--no-mc", is_flag=True, help="Skip the Monte Carlo check."),
    "jobs": click.option(
        "--jobs", metavar="N", help="Local processes. Default: several only where that pays."
    ),
    "scheduler": click.option("--scheduler", metavar="ADDRESS", help="Send the work to a Dask cluster."),
    "json": click.option("--json", "as_json", is_flag=True, help="Print JSON."),
}
KEYS = ("set", "model")
FILES = ("out", "format")
SAMPLING = ("trials", "seed", "radius", "no-mc")
WORKERS = ("jobs", "scheduler")


def shared(*names: str) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for name in reversed(names):
            command = _OPTIONS[name](command)
        return command

    return decorate


def split_assignment(text: str, shape: str = "KEY=VALUE") -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"{quoted(text)} is not of the form {shape}")
    value = value.strip()
    # Quotes that a shell left in, as cmd.exe leaves single ones.
    return key, value[1:-1] if len(value) > 1 and value[0] == value[-1] and value[0] in "'\"" else value


@dataclass(frozen=True)
class Options:
    assignments: Iterable[str] = ()
    model: str | None = None
    config: Path | None = None
    out: Path | None = None
    format_list: str = "pdf"
    trials: str = str(DEFAULT_TRIALS)
    seed: str = str(DEFAULT_SEED)
    radius_km: str | None = None
    no_mc: bool = False
    jobs: str | None = None
    scheduler: str | None = None
    as_json: bool = False

    def written_keys(self) -> dict[str, object]:
        """Return the keys of --set and --model, with their values as they were typed."""
        with located("--set"):
            keys = spell_changes(map(split_assignment, self.assignments))
        if self.model is not None:
            if "model" in keys:
                raise InputError("model is given twice, by --model and by --set")
            keys["model"] = self.model
        return keys

    def typed_keys(self) -> dict[str, Value]:
        """Return the keys of --set and --model, each with one value."""
        return read_keys(self.written_keys().items())

    @cached_property
    def defaults(self) -> dict[str, Value]:
        keys = defaults_in(self.config) if self.config else {}
        if self.config and not keys:
            warn(f"{self.config} has no effect here: this command reads only its `defaults`, and it has none")
        return keys

    def scenario_keys(self) -> dict[str, Value]:
        """Return the `defaults` of --config, with --set and --model on top."""
        return self.defaults | self.typed_keys()

    def chosen_keys(self) -> list[str]:
        """Return the keys to advise on. As in a figure, a file's key at its default is passed over."""
        changed = [key for key, value in self.defaults.items() if key == "model" or value != DEFAULTS[key]]
        return list(dict.fromkeys([*changed, *self.typed_keys()]))

    def sampling(self) -> Sampling | None:
        return Sampling.unless_skipped(self.no_mc, self.trials, self.seed, self.radius_km)

    def runner(self) -> Runner:
        return Runner.read(self.jobs, self.scheduler)
