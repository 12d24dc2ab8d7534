"""Defines `fdrepro list` and `fdrepro params`."""

from typing import Any

import click

from fdrepro.cli.options import Options, shared
from fdrepro.cli.printing import echo_table
from fdrepro.figures.specs.figure_file import figures_in
from fdrepro.system.metrics import METRICS
from fdrepro.system.scenario import DEFAULTS, PARAMETERS


@click.command("list")
@shared("config")
def list_figures(**flags: Any) -> None:
    """List the figures."""
    rows = [
        [f.name, f.title, ", ".join(a.key for a in f.axes)]
        for f in figures_in(Options(**flags).config).values()
    ]
    echo_table(["figure", "shows", "sweeps"], rows)


@click.command()
def params() -> None:
    """List the scenario keys and the metrics."""
    rows = [
        [
            key,
            p.symbol,
            p.unit,
            f"{DEFAULTS[key]:{'' if p.choices else '.7g'}}",
            p.range,
            p.verified_range,
            p.meaning,
        ]
        for key, p in PARAMETERS.items()
    ]
    echo_table(["key", "symbol", "unit", "default", "range", "verified", "meaning"], rows)
    click.echo()
    for key, parameter in PARAMETERS.items():
        for value, meaning in (("-inf", parameter.minus_infinity), ("inf", parameter.plus_infinity)):
            if meaning:
                click.echo(f"{key} = {value} means {meaning}.")
    click.echo(
        "users is at most either antenna count, or their sum in half duplex with half_duplex_antennas=all.\n"
        "zf-sin in full duplex needs tx_antennas >= rx_antennas + users."
    )
    of_network = [key for key, row in PARAMETERS.items() if row.models == ("network",)]
    of_network += [f"{key}={choice}" for key, row in PARAMETERS.items() for choice in row.network_choices]
    click.echo(f"Only --model network has {', '.join(of_network)}.")
    click.echo()
    echo_table(["metric", "meaning"], [[name, metric.label] for name, metric in METRICS.items()])
