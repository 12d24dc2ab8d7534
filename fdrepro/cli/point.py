"""Defines `fdrepro point`."""

from dataclasses import asdict
from typing import Any

import click

from fdrepro.cli.options import KEYS, SAMPLING, WORKERS, Options, shared
from fdrepro.cli.printing import echo_json, echo_table
from fdrepro.cli.progress import runner_of
from fdrepro.evaluation.advice import Question, advise
from fdrepro.evaluation.requests import VALUE_NAMES
from fdrepro.studies.points import Point, point_work
from fdrepro.system.metrics import DISTURBANCES, MEAN_METRICS, METRICS, spell_metrics
from fdrepro.system.scenario import Scenario

_ANALYTIC_DIGITS = {"mean": 7, "coverage": 5, "edge": 4}
_SHARE_HEADINGS = {
    "noise": "noise",
    "from_bs": "base stations",
    "from_terminals": "terminals",
    "self_interference": "SI",
}


@click.command()
@click.option(
    "--metric",
    "metrics",
    multiple=True,
    metavar="LIST",
    help="The metrics to give, or all. Default: the mean rates and their gains. See `fdrepro params`.",
)
@shared(*KEYS, "defaults", *SAMPLING, *WORKERS, "json")
def point(metrics: tuple[str, ...], **flags: Any) -> None:
    """Evaluate one scenario, by analysis and by simulation.

    It also shows what limits each link: noise, base stations, terminals or self-interference (SI).

    \b
    Examples:
      fdrepro point --set users=8 --set si_attenuation_db=-90 --json
      fdrepro point --model network --metric downlink_edge,downlink_coverage
      fdrepro point --config deployment.yaml --set users=2
    """
    options = Options(**flags)
    scenario, sampling = Scenario(**options.scenario_keys()), options.sampling()
    chosen = spell_metrics(metrics) if metrics else None
    names, runner = chosen or MEAN_METRICS, runner_of(options)
    work = point_work(scenario, chosen, sampling)
    advise([Question.of(options.chosen_keys(), [scenario], names)])
    result = runner.run(work)

    numbers = {name: [getattr(result, column).get(name) for column in VALUE_NAMES] for name in names}
    if options.as_json:
        settings = {name: sampling and getattr(sampling, name) for name in ("trials", "seed", "radius_km")}
        by_metric = {name: dict(zip(VALUE_NAMES, values, strict=True)) for name, values in numbers.items()}
        answer = {"metrics": by_metric, "shares": result.shares or None, "verdict": asdict(result.verdict)}
        echo_json({"model": result.model, "scenario": scenario.as_dict(), **settings, **answer})
    else:
        click.echo(f"Model: {result.model}")
        rows = [
            [name, *map(_text, values, (_ANALYTIC_DIGITS[METRICS[name].statistic], 5, 2)), METRICS[name].unit]
            for name, values in numbers.items()
        ]
        echo_table(["metric", *VALUE_NAMES, "unit"], rows)
        _echo_shares(result, scenario.duplex)
        click.echo(f"Verdict: {result.verdict.text}")
    if result.verdict.failed:
        raise click.exceptions.Exit(1)


def _text(number: float | None, digits: int) -> str:
    return "" if number is None else f"{number:#.{digits}g}"


def _echo_shares(result: Point, duplex: str) -> None:
    if result.shares:
        click.echo(f"\nMean shares of what disturbs each link, in {duplex} duplex:")
        rows = [
            [link, *(f"{100 * shares[name]:.1f} %" for name in DISTURBANCES)]
            for link, shares in result.shares.items()
        ]
        echo_table(["link", *(_SHARE_HEADINGS[name] for name in DISTURBANCES)], rows)
        click.echo()
