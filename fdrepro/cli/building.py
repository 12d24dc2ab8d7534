"""Computes runs, writes their files and says how they went."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import click

from fdrepro.cli.options import Options
from fdrepro.cli.printing import echo_table
from fdrepro.cli.progress import completed, runner_of
from fdrepro.reproduction.publish import default_folder, file_names, run_files
from fdrepro.reproduction.runs import Run
from fdrepro.reproduction.writing import require_writable, write_files
from fdrepro.tables.model_gaps import gaps
from fdrepro.tables.table import Table
from fdrepro.work.tasks import together


def build(runs: Sequence[Run], options: Options, written_first: Mapping[Path, bytes] | None = None) -> None:
    """Exits 1, after writing every file, if the engines disagree anywhere."""
    formats, runner = options.formats(), runner_of(options)
    work = together([run.work() for run in runs])
    folders = [options.out or default_folder(run) for run in runs]
    for run, folder in zip(runs, folders, strict=True):
        require_writable(folder, file_names(run, formats))
    if written_first:
        for path in written_first:
            require_writable(path.parent, [path.name])
        write_and_say(written_first)

    failed = False
    with completed(work, runner, folders[0]) as all_tables:
        for run, folder, tables in zip(runs, folders, all_tables, strict=True):
            write_and_say(
                {folder / name: content for name, content in run_files(run, tables, formats).items()}
            )
            if run.is_comparison:
                _echo_gaps(tables)
            verdict = Table(run.figure, [row for table in tables for row in table.rows]).verdict(run.sampling)
            click.echo(f"Verdict on {run.stem}: {verdict.text}")
            failed |= verdict.failed
    if failed:
        raise click.exceptions.Exit(1)


def write_and_say(files: Mapping[Path, bytes]) -> None:
    write_files(files)
    click.echo(f"Wrote {', '.join(map(str, files))}")


def _echo_gaps(tables: Sequence[Table]) -> None:
    click.echo("Each analytic model minus the network, in bit/s/Hz, over the simulated points:")
    rows = [
        [
            g.curve,
            g.link,
            g.model,
            f"{g.mean:+.3f}",
            f"{100 * g.relative:+.1f} %",
            f"{g.largest:+.3f} +/- {g.stderr:.3f}",
        ]
        for g in gaps(tables)
    ]
    echo_table(["curve", "link", "model", "mean gap", "of the network", "largest gap"], rows)
