"""Defines `fdrepro check`."""

import os
import shlex
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

import click

from fdrepro.cli.options import PATH, WORKERS, Options, shared
from fdrepro.errors import InputError, choose, option, warn
from fdrepro.figures.files.differences import Rows, differences_text, rule_text
from fdrepro.figures.files.paths import plots_beside
from fdrepro.figures.files.record import record_bytes
from fdrepro.figures.files.stored_run import StoredRun
from fdrepro.figures.files.writing import require_writable
from fdrepro.figures.result import FigureResult
from fdrepro.figures.specs.figure_file import figures_in, find_figure
from fdrepro.figures.specs.spec import FigureSpec
from fdrepro.regression import baseline
from fdrepro.regression.guarded_tables import Makers, figure_tables, guarded
from fdrepro.system.sampling import Sampling
from fdrepro.workers.tasks import together

Tables: TypeAlias = Mapping[str, Rows]
Figures: TypeAlias = Mapping[str, FigureResult]

# A bare `fdrepro check --update` would rewrite the package's baseline, whatever the user had checked.
_UPDATE = "add --update to this command"


@click.command()
@click.argument("names", nargs=-1, metavar="[NAME]...")
@click.option("--update", is_flag=True, help="Rewrite the baseline from what is computed now.")
@click.option(
    "--baseline",
    "folder",
    type=PATH,
    metavar="DIR",
    help="Default: the package's own, or with --config the folder `baseline` beside that file.",
)
@shared("config", *WORKERS)
def check(names: tuple[str, ...], update: bool, folder: Path | None, **flags: Any) -> None:
    """Compare recomputed figure data and claims with the baseline.

    With --config FILE it guards the figures of that file. Name the folder that they were drawn into as
    --baseline, or run it once with --update. Each figure is computed with the trials and seed of its record.

    \b
    Examples:
      fdrepro check
      fdrepro check fig2 fig2-consistent claims
    """
    options = Options(**flags)
    config, runner, figures = options.config, options.runner(), figures_in(options.config)
    if config:
        folder = folder or config.parent / "baseline"
        makers = figure_tables(figures.values(), folder)
        _protect_packaged_baseline(folder, makers)
        chosen = [find_figure(figures, name).stem for name in names]
    else:
        folder, makers = folder or baseline.FOLDER, guarded(folder)
        chosen = [_builtin_table(name, figures, makers) for name in names]
    chosen = list(dict.fromkeys(chosen or makers))
    if update:
        if foreign := baseline.in_the_way(folder, chosen, with_records=bool(config)):
            raise InputError(f"{_moving(foreign)}, or choose another --baseline")
    else:
        _require_baseline(folder)
        if not names and not config and (later := [n for n in baseline.later_tables(folder) if n in makers]):
            chosen = [name for name in chosen if name not in later]
            click.echo(f"This baseline is older than {', '.join(later)}; --update adds them.", err=True)
    work = together([makers[name]() for name in chosen])
    if update:
        require_writable(folder, [baseline.file_of(folder, name).name for name in chosen])
    made = dict(zip(chosen, runner.run(work), strict=True))
    results = {name: table for name, table in made.items() if isinstance(table, FigureResult)}
    now = {name: table._rows if isinstance(table, FigureResult) else table for name, table in made.items()}
    renewals = {name: _renewal(folder, results[name], config) if name in results else _UPDATE for name in now}
    if update:
        _update(folder, now, not names, results if config else {}, renewals)
    else:
        _compare(folder, now, not names, results, renewals, is_own=bool(config))


def _builtin_table(name: str, figures: Mapping[str, FigureSpec], makers: Makers) -> str:
    """Return the table of a name that `fig` takes, or of one such as `claims` or `2-consistent`."""
    if name in makers:
        return name
    with suppress(InputError):
        return find_figure(figures, name).stem
    return choose(next((s for s in (f"fig{name}", f"fig-{name}") if s in makers), name), makers, "baseline")


def _protect_packaged_baseline(folder: Path, names: Iterable[str]) -> None:
    # A single file may be a link into that folder, and an update would write through it.
    for path in (baseline.file_of(folder, name) for name in names):
        if baseline.is_packaged(Path(os.path.realpath(path)).parent):
            raise InputError(f"{path} would lie in the package's own baseline; choose another --baseline")


def _require_baseline(folder: Path) -> None:
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest} is not a folder; choose another --baseline")
    if not folder.is_dir():
        raise InputError(f"there is no baseline in {folder}; {_UPDATE} to make one")


def _update(folder: Path, now: Tables, whole: bool, recorded: Figures, renewals: Mapping[str, str]) -> None:
    records = {name: record_bytes(f._run, f.caption, f._simulator) for name, f in recorded.items()}
    for name in baseline.update(folder, now, whole, records):
        plots = ", ".join(map(str, plots_beside(baseline.file_of(folder, name))))
        warn(f"--update leaves the older {plots} beside new values; {renewals[name]}")
    click.echo(f"Wrote {_counted(len(now), 'file')}{' with records' if records else ''} to {folder}")
    if whole and (orphans := baseline.orphans(folder, now)):
        warn(f"the check will still fail until you {_removal(orphans)}")


def _renewal(folder: Path, result: FigureResult, config: Path | None) -> str:
    """Say how to bring a figure's table up to date. If it has plots, they must be redrawn with it."""
    run = result._run
    own = plots_beside(baseline.file_of(folder, run.stem))
    # A new figure needs the formats that the folder's other figures have.
    others = (plot for table in folder.glob("*.csv") for plot in plots_beside(table))
    formats = ",".join(sorted({plot.suffix[1:] for plot in own or others}))
    words = ["fdrepro", "fig", run.figure.name, "--out", str(folder), "--format", formats]
    words += ["--config", str(config)] if config else []
    words += ["--model", result.model] if run.stem != run.figure.stem else []
    for key, value in vars(run.sampling).items() if run.sampling else [("no_mc", True)]:
        words += option(key, value).split() if value != getattr(Sampling(), key, None) else []
    return f"draw it anew with `{shlex.join(words)}`" if formats else _UPDATE


def _compare(
    folder: Path, now: Tables, whole: bool, figures: Figures, renewals: Mapping[str, str], is_own: bool
) -> None:
    stored = {name: StoredRun(baseline.record_of(folder, name)) for name in figures}
    causes = {
        name: stored[name].why_other_draws(f._run.sampling, f._simulator) for name, f in figures.items()
    }
    by_rule: dict[str, list[str]] = {}
    for name in now:
        by_rule.setdefault(rule_text(causes.get(name, "there is no record")), []).append(name)
    for rule, names in by_rule.items():
        click.echo(f"In {', '.join(names) if len(by_rule) > 1 else 'this check'}, {rule}.")
    for step in dict.fromkeys(renewals[name] for name, cause in causes.items() if cause and is_own):
        click.echo(f"Today's record would sharpen that to half a standard error; to write it, {step}.")
    if with_overlays := [name for name, figure in figures.items() if figure.overlays]:
        click.echo(
            f"The overlays of {', '.join(with_overlays)} are left out: only computed curves are checked."
        )
    found = baseline.compare(folder, now, whole, [name for name, cause in causes.items() if not cause])
    names = list(dict.fromkeys(name for name, _ in found))
    for name in (name for name in figures if name not in names):
        figures[name]._warn_of_changed_keys(stored[name], renewals[name])
    if not found:
        count = sum(len(rows) - 1 for rows in now.values())
        click.echo(f"The baseline holds: {_counted(count, 'row')} in {_counted(len(now), 'file')}.")
        return
    click.echo(differences_text(found))
    raise click.ClickException(
        f"{_counted(len(found), 'difference')} from the baseline, in {', '.join(names)}; "
        + _advice(folder, now, names, renewals, is_own)
    )


def _advice(folder: Path, now: Tables, failed: list[str], renewals: Mapping[str, str], is_own: bool) -> str:
    """Return all the steps that clear the failure of these tables, and no others."""
    if cause := baseline.flaw(now):
        return cause
    # An update deletes only in the package's own folder.
    gone = [name for name in failed if name not in now and not baseline.is_packaged(folder)]
    steps = [_moving(foreign)] if (foreign := baseline.in_the_way(folder, now, is_own)) else []
    steps += dict.fromkeys(renewals.get(name, _UPDATE) for name in failed if name not in gone)
    if gone:
        steps.append(_removal([baseline.file_of(folder, name) for name in gone]))
    return f"if that is meant, {', and '.join(steps)}"


def _moving(paths: Sequence[Path]) -> str:
    return f"move away {shlex.join(map(str, paths))}, which fdrepro did not write and will not replace"


def _removal(paths: Sequence[Path]) -> str:
    return (
        f"remove {shlex.join(map(str, paths))}, which this command no longer computes "
        "(or give each figure file a --baseline of its own)"
    )


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
