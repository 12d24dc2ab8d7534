"""The commands that write figures."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fdrepro.cli.options import FILES, KEYS, SAMPLING, WORKERS, Options, shared, split_assignment
from fdrepro.errors import InputError, located

if TYPE_CHECKING:
    from fdrepro.reproduction.runs import Run
    from fdrepro.specs.spec import FigureSpec


def figures_of(options: Options) -> dict[str, "FigureSpec"]:
    from fdrepro.specs.figure_file import builtin_figures, read_figures

    return builtin_figures() if options.config is None else read_figures(options.config)


def _named(name: str, options: Options) -> "FigureSpec":
    from fdrepro.specs.figure_file import find_figure

    return find_figure(figures_of(options), name)


def _run_of(figure: "FigureSpec", options: Options) -> "Run":
    from fdrepro.reproduction.runs import figure_run

    keys = options.scenario_keys()
    model = keys.pop("model", None)
    return figure_run(figure.with_keys(keys), None if model is None else str(model), options.sampling())


def _build(runs: list["Run"], options: Options, written_first: dict[Path, bytes] | None = None) -> None:
    from fdrepro.cli.building import build

    build(runs, options, written_first)


@click.command()
@click.argument("name")
@shared(*KEYS, "config", *FILES, *SAMPLING, *WORKERS)
def fig(name: str, **flags: Any) -> None:
    """Build one figure: plot, CSV and JSON record.

    \b
    Examples:
      fdrepro fig 2
      fdrepro fig 5 --model consistent --set users=8 --format pdf,png
      fdrepro fig mine --config my-figures.yaml
    """
    options = Options(**flags)
    _build([_run_of(_named(name, options), options)], options)


@click.command("all")
@shared(*KEYS, "config", *FILES, *SAMPLING, *WORKERS)
def all_figures(**flags: Any) -> None:
    """Build every figure.

    With --set, another --model or --radius-km, only the figures that the theorems give are built.

    \b
    Example:
      fdrepro all --model consistent
    """
    options = Options(**flags)
    figures = list(figures_of(options).values())
    if options.scenario_keys() not in ({}, {"model": "paper"}) or options.radius_km is not None:
        figures = [figure for figure in figures if figure.is_from_theorems] or figures
    _build([_run_of(figure, options) for figure in figures], options)


@click.command()
@click.argument("name")
@shared("set", "config", *FILES, "trials", "seed", *WORKERS)
def compare(name: str, **flags: Any) -> None:
    """Draw a figure under all three models, and print their gaps.

    \b
    Example:
      fdrepro compare 2
    """
    from fdrepro.reproduction.runs import comparison_run

    options = Options(**flags)
    if "model" in options.scenario_keys():
        raise InputError("--set: model cannot be set; compare runs all three")
    _build(
        [comparison_run(_named(name, options).with_keys(options.scenario_keys()), options.sampling())],
        options,
    )


@click.command()
@shared("set", *FILES, "seed")
def layout(**flags: Any) -> None:
    """Draw one network with its cells and terminals.

    \b
    Example:
      fdrepro layout --set users=8 --seed 3 --format png
    """
    from fdrepro.cli.building import write_and_say
    from fdrepro.montecarlo.snapshot import Snapshot
    from fdrepro.plots.network_map import draw_network
    from fdrepro.plots.style import render
    from fdrepro.reproduction.writing import require_writable
    from fdrepro.system.sampling import CUSTOM_FOLDER, OUTPUT_FOLDER, Sampling

    options = Options(**flags)
    scenario, formats, sampling = options.scenario(), options.formats(), options.sampling() or Sampling()
    folder = options.out or (
        CUSTOM_FOLDER if options.scenario_keys() or sampling != Sampling() else OUTPUT_FOLDER
    )
    require_writable(folder, [f"layout.{suffix}" for suffix in formats])
    network = Snapshot.draw(scenario, sampling.seed)
    plots = render(lambda canvas: draw_network(canvas, network), formats)
    write_and_say({folder / f"layout.{suffix}": content for suffix, content in plots.items()})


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
    help="Default: downlink,uplink. See `fdrepro params`.",
)
@click.option("--log-y", is_flag=True, help="Draw the metric on a log scale.")
@click.option("--markers", metavar="N", help="Simulate N values of each key, not all.")
@click.option("--name", help="Of the files. Default: sweep-KEY.")
@click.option(
    "--save", type=click.Path(path_type=Path), metavar="FILE", help="Also write the sweep as a figure file."
)
@shared(*KEYS, "config", *FILES, *SAMPLING, *WORKERS)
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
    Of a --config file, only the defaults are used.

    \b
    Examples:
      fdrepro sweep si_attenuation_db=-120:5:-60 --curves users=1,5 --metric gain
      fdrepro sweep bs_density_per_km2=log:0.1:100:13 --save density.yaml
      fdrepro sweep tx_antennas=50:25:300 rx_antennas=10:10:100 --metric sum
    """
    from fdrepro.reproduction.runs import Run
    from fdrepro.specs.figure_file import read_defaults
    from fdrepro.specs.sweep_flags import SweepFlags

    options = Options(**flags)
    with located("--curves"):
        by_curve = [split_assignment(text, "KEY=A,B,C") for text in curves]
    swept = [split_assignment(text, "KEY=RANGE") for text in ranges]
    defaults = read_defaults(options.config) if options.config else {}
    request = SweepFlags(swept, by_curve, options.scenario_keys(), metrics, log_y, markers, name, defaults)
    figure = request.figure()
    stem = figure.name if name or "model" not in figure.keys else f"{figure.name}-{figure.keys['model']}"
    _build(
        [Run(figure, stem, options.sampling())], options, {save: request.file_bytes(save)} if save else None
    )


@click.command()
@click.argument("record", type=click.Path(path_type=Path, readable=False))
@shared(*FILES, *WORKERS)
def rerun(record: Path, **flags: Any) -> None:
    """Repeat a run from its JSON record.

    \b
    Example:
      fdrepro rerun outputs/fig2.json --out again
    """
    from fdrepro.reproduction.record import read_record

    _build([read_record(record)], Options(**flags))
