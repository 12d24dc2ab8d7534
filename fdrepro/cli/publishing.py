"""Computes the runs of a command, saves them, and says how they went."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import click

from fdrepro.cli.options import Options
from fdrepro.cli.printing import echo_table
from fdrepro.figures.files.paths import planned_paths, read_formats
from fdrepro.figures.files.writing import require_writable, write_files
from fdrepro.figures.plots.words import curves_by_model
from fdrepro.figures.result import FigureResult
from fdrepro.figures.runs import Run
from fdrepro.figures.specs.overlays import overlay_readings
from fdrepro.figures.tables.gaps import gaps
from fdrepro.figures.tables.table import Table
from fdrepro.workers.tasks import Work, together


def publish(run: Run, options: Options, saved: Mapping[Path, bytes] | None = None) -> None:
    """Write the figure file in `saved`, then compute the run and write its files."""
    read_formats(options.format_list)  # a refusal should come before any advice
    publish_all([run], [run.work()], options, saved or {})


def publish_all(
    runs: Sequence[Run], works: Sequence[Work[list[Table]]], options: Options, saved: Mapping[Path, bytes]
) -> None:
    """Publish runs whose work is planned. Exit with 1, after all of them, if a verdict fails."""
    formats, runner = read_formats(options.format_list), options.runner()
    folders = [options.out or run.default_folder() for run in runs]
    for run, folder in zip(runs, folders, strict=True):
        planned_paths(run, folder, formats, saved)
        for reading in overlay_readings(run.figure):
            click.echo(f"Read {reading}")
    if saved:
        for path in saved:
            require_writable(path.parent, [path.name])
        write_files(saved)
        echo_written(saved)

    failed = False
    with runner.completed(together(works), resume_in=folders[0]) as all_tables:
        for run, folder, tables in zip(runs, folders, all_tables, strict=True):
            result = FigureResult(run, tables)
            echo_written(result.save(folder, formats))
            if run.is_comparison:
                _echo_gaps(tables)
            for gap in result.gaps:
                click.echo(f"Overlay {gap}")
            verdict = result.verdict
            click.echo(f"Model: {result.model}")
            _echo_curves_by_model(tables)
            click.echo(f"Verdict on {run.stem}: {verdict.text}")
            failed |= verdict.failed
    if failed:
        raise click.exceptions.Exit(1)


def echo_written(paths: Iterable[Path]) -> None:
    click.echo(f"Wrote {', '.join(map(str, paths))}")


def _echo_curves_by_model(tables: Sequence[Table]) -> None:
    """Say which curves belong to which model, if one table mixes several."""
    by_model = curves_by_model(tables)
    if len(tables) == 1 and len(by_model) > 1:
        for model, curves in by_model.items():
            click.echo(f"  {model}: {'; '.join(curve.label for curve in curves)}")


def _echo_gaps(tables: Sequence[Table]) -> None:
    click.echo("Each analytic model minus the network, over the simulated points, with rates in bit/s/Hz:")
    rows = [
        [
            g.curve,
            g.link,
            g.model,
            f"{g.mean:+.3f}",
            "" if g.relative is None else f"{100 * g.relative:+.1f} %",
            f"{g.largest:+.3f} +/- {g.stderr:.3f}",
        ]
        for g in gaps(tables)
    ]
    echo_table(["curve", "link", "model", "mean gap", "of the network", "largest gap"], rows)
