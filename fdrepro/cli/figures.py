"""Defines the commands that write figures."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from fdrepro.cli.options import (
    FILES,
    KEYS,
    PATH,
    SAMPLING,
    WORKERS,
    Command,
    Options,
    shared,
    split_assignment,
)
from fdrepro.cli.publishing import echo_written, publish, publish_all
from fdrepro.errors import InputError, located, warn
from fdrepro.evaluation.advice import warn_of_no_effect
from fdrepro.figures.figure import named_run
from fdrepro.figures.files.paths import read_formats
from fdrepro.figures.files.record import read_record
from fdrepro.figures.files.writing import require_writable, write_files
from fdrepro.figures.plots.network_map import draw_network
from fdrepro.figures.plots.style import PICTURES, freeze, new_figure, picture_bytes
from fdrepro.figures.runs import CUSTOM_FOLDER, OUTPUT_FOLDER, Run, comparison_run, figure_run
from fdrepro.figures.specs.figure_file import figures_in
from fdrepro.figures.specs.overlay_flags import with_overlays
from fdrepro.figures.specs.sweep_flags import SweepFlags
from fdrepro.montecarlo.network.snapshot import Snapshot
from fdrepro.system.doubts import warn_of_doubtful_values
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import Scenario, read_keys

_OVERLAY_OPTIONS = {
    "--overlay": ("FILE", "Draw the points of a data file too; repeatable."),
    "--panel": ("NAME", "The overlay's panel: a letter, a number or a metric. Default: the first."),
    "--match": ("CURVE", "Print the gap between the overlay and the curve with this label."),
    "--columns": ("X,Y", "The overlay's columns, by name or by number from 1."),
    "--error": ("COLUMN", "The column of the overlay's error bars, one for each y; or none."),
}


def _overlay_options(command: Command) -> Command:
    for flag, (metavar, words) in reversed(_OVERLAY_OPTIONS.items()):
        kind = PATH if metavar == "FILE" else None
        command = click.option(flag, type=kind, multiple=True, metavar=metavar, help=words)(command)
    return command


def _pop_overlays(flags: dict[str, Any]) -> list[object]:
    """Take the arguments of `with_overlays` out of a command's flags."""
    return [flags.pop(flag.removeprefix("--")) for flag in _OVERLAY_OPTIONS]


@click.command()
@click.argument("name")
@click.option("--name", "stem", help="The name of the files. Default: figNAME.")
@_overlay_options
@shared(*KEYS, "config", *FILES, *SAMPLING, *WORKERS)
def fig(name: str, stem: str | None, **flags: Any) -> None:
    """Build one figure: plot, CSV and JSON record.

    \b
    Examples:
      fdrepro fig 2
      fdrepro fig 5 --model consistent --set users=8 --format pdf,png
      fdrepro fig mine --config my-figures.yaml
    """
    overlays = _pop_overlays(flags)
    options = Options(**flags)
    run = named_run(name, options.config, options.written_keys(), options.sampling(), stem)
    publish(replace(run, figure=with_overlays(run.figure, *overlays)), options)


@click.command("all")
@shared(*KEYS, "config", *FILES, *SAMPLING, *WORKERS)
def all_figures(**flags: Any) -> None:
    """Build every figure.

    With --set, another --model or --radius-km, only the figures that the theorems give are built.
    A built-in figure that cannot take the options is skipped, with a warning.

    \b
    Example:
      fdrepro all --model consistent
    """
    options = Options(**flags)
    figures, keys = list(figures_in(options.config).values()), options.written_keys()
    sampling = options.sampling()
    model = read_keys(pair for pair in keys.items() if pair[0] == "model")
    if {**keys, **model} not in ({}, {"model": "paper"}) or options.radius_km is not None:
        figures = [f for f in figures if f.is_from_theorems or f.axes[0].key in keys] or figures
    runs, works, refusals = [], [], {}
    for figure in figures:
        try:
            run = figure_run(figure, keys, sampling)
            works.append(run.work())
            runs.append(run)
        except InputError as refusal:
            if options.config:
                raise
            refusals[figure.name] = refusal
    if not runs:
        raise next(iter(refusals.values()))
    for name, cause in refusals.items():
        warn(f"figure {name} is skipped: {cause}")
    publish_all(runs, works, options, {})


@click.command()
@click.argument("name")
@shared("set", "config", *FILES, "trials", "seed", *WORKERS)
def compare(name: str, **flags: Any) -> None:
    """Draw a figure under all three models, and print their gaps.

    \b
    Example:
      fdrepro compare 2
    """
    options = Options(**flags)
    if "model" in options.written_keys():
        raise InputError("--set: model cannot be set; compare runs all three")
    run = named_run(name, options.config, options.written_keys(), options.sampling(), None)
    publish(comparison_run(run.figure, run.sampling), options)


@click.command()
@shared("set", "defaults", *FILES, "seed")
def layout(**flags: Any) -> None:
    """Draw one network with its cells and terminals.

    \b
    Example:
      fdrepro layout --set users=8 --seed 3 --format png
    """
    options = Options(**flags)
    if options.typed_keys().get("model", "network") != "network":
        warn_of_no_effect("model", "only the network model has cells to draw")
    scenario = Scenario(**options.scenario_keys() | {"model": "network"})
    formats, sampling = read_formats(options.format_list), options.sampling() or Sampling()
    for suffix in formats:
        if suffix not in PICTURES:
            raise InputError(
                f"--format: a layout has no curves to write as {suffix}; choose from {', '.join(PICTURES)}"
            )
    folder = options.out or (
        CUSTOM_FOLDER if options.scenario_keys() or sampling != Sampling() else OUTPUT_FOLDER
    )
    require_writable(folder, [f"layout.{suffix}" for suffix in formats])
    warn_of_doubtful_values([scenario])
    network = Snapshot.draw(scenario, sampling.seed)
    for key in sorted(options.typed_keys().keys() - network.keys_read - {"model"}):
        warn_of_no_effect(key, "a layout shows only places, cells and the terminals' powers")
    canvas = freeze(new_figure(lambda canvas: draw_network(canvas, network, scenario)))
    files = {folder / f"layout.{suffix}": picture_bytes(canvas, suffix) for suffix in formats}
    write_files(files)
    echo_written(files)


@click.command()
@click.argument("ranges", nargs=-1, required=True, metavar="KEY=RANGE [KEY=RANGE]")
@click.option(
    "--curves", multiple=True, metavar="KEY=A,B,C", help="A curve for each value; repeat to combine keys."
)
@click.option(
    "--metric",
    "metrics",
    multiple=True,
    metavar="LIST",
    help="The metrics to draw, or all. Default: downlink,uplink. See `fdrepro params`.",
)
@click.option("--log-y", is_flag=True, help="Draw the metric on a log scale.")
@click.option("--markers", metavar="N", help="Simulate N values of each key, not all.")
@click.option("--name", help="The name of the files. Default: sweep-KEY.")
@click.option("--save", type=PATH, metavar="FILE", help="Also add the sweep to this figure file.")
@_overlay_options
@shared(*KEYS, "defaults", *FILES, *SAMPLING, *WORKERS)
def sweep(
    ranges: tuple[str, ...],
    curves: tuple[str, ...],
    metrics: tuple[str, ...],
    log_y: bool,
    markers: str | None,
    name: str | None,
    save: Path | None,
    **flags: Any,
) -> None:
    """Plot any metric against one key, or map it against two.

    A RANGE is a list (1,5,10), START:STEP:STOP, lin:START:STOP:POINTS or log:START:STOP:POINTS.

    \b
    Examples:
      fdrepro sweep si_attenuation_db=-120:5:-60 --curves users=1,5 --metric gain
      fdrepro sweep bs_density_per_km2=log:0.1:100:13 --save density.yaml
      fdrepro sweep tx_antennas=50:25:300 rx_antennas=10:10:100 --metric sum
    """
    overlays = _pop_overlays(flags)
    options = Options(**flags)
    with located("--curves"):
        by_curve = [split_assignment(text, "KEY=A,B,C") for text in curves]
    swept = [split_assignment(text, "KEY=RANGE") for text in ranges]
    request = SweepFlags(
        swept, by_curve, options.typed_keys(), metrics, log_y, markers, name, options.defaults
    )
    figure = with_overlays(request.figure(), *overlays)
    stem = figure.name if name or "model" not in figure.keys else f"{figure.name}-{figure.keys['model']}"
    with located("--save"):
        saved = {save: request.file_bytes(save, figure)} if save else None
    publish(Run(figure, stem, options.sampling()), options, saved)


@click.command()
@click.argument("record", type=PATH)
@shared(*FILES, *WORKERS)
def rerun(record: Path, **flags: Any) -> None:
    """Repeat a run from its JSON record.

    \b
    Example:
      fdrepro rerun outputs/fig2.json --out again
    """
    publish(read_record(record), Options(**flags))
