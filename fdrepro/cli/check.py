"""Defines `fdrepro check`."""

from pathlib import Path
from typing import Any

import click

from fdrepro.cli.options import PATH, WORKERS, Options, shared
from fdrepro.cli.printing import echo_table
from fdrepro.errors import InputError, choose
from fdrepro.figures.files.writing import require_writable
from fdrepro.regression import baseline
from fdrepro.regression.guarded_tables import guarded
from fdrepro.workers.tasks import together

_MOST_SHOWN = 40


@click.command()
@click.argument("names", nargs=-1, metavar="[NAME]...")
@click.option("--update", is_flag=True, help="Rewrite the baseline from what is computed now.")
@click.option("--baseline", "folder", type=PATH, metavar="DIR", help="Default: the package's own.")
@shared(*WORKERS)
def check(names: tuple[str, ...], update: bool, folder: Path | None, **flags: Any) -> None:
    """Compare recomputed figure data and claims with the baseline.

    \b
    Examples:
      fdrepro check
      fdrepro check fig2 fig2-consistent claims
    """
    folder, runner, makers = folder or baseline.FOLDER, Options(**flags).runner(), guarded()
    names = tuple(next((s for s in (f"fig{n}", f"fig-{n}") if s in makers), n) for n in names)
    chosen = list(dict.fromkeys(choose(name, makers, "baseline") for name in names)) or list(makers)
    if update:
        require_writable(folder)
    elif not folder.is_dir():
        raise InputError(f"--baseline: {folder} is not a folder")
    elif not names and (later := baseline.later_tables(folder)):
        chosen = [name for name in chosen if name not in later]
        click.echo(f"This baseline is older than {', '.join(later)}; --update adds them.", err=True)
    now = dict(zip(chosen, runner.run(together([makers[name]() for name in chosen])), strict=True))
    if update:
        baseline.update(folder, now, whole=not names)
        click.echo(f"Wrote {len(now)} files to {folder}")
        return
    found = baseline.compare(folder, now, whole=not names)
    if found:
        rows = [[name, d.where, d.what, d.baseline, d.now] for name, d in found[:_MOST_SHOWN]]
        echo_table(["file", "where", "difference", "baseline", "now"], rows)
        files = ", ".join(dict.fromkeys(name for name, _ in found))
        raise click.ClickException(
            f"{len(found)} differences from the baseline, in {files}; --update accepts them"
        )
    click.echo(f"The baseline holds: {sum(len(rows) - 1 for rows in now.values())} rows in {len(now)} files.")
