"""Defines `fdrepro point`."""

from dataclasses import asdict
from typing import Any

import click

from fdrepro.cli.options import KEYS, SAMPLING, WORKERS, Options, shared
from fdrepro.cli.printing import echo_json
from fdrepro.evaluation.advice import Question, advise
from fdrepro.evaluation.requests import VALUE_NAMES
from fdrepro.studies.points import point_work
from fdrepro.system.metrics import MEAN_METRICS, spell_metrics
from fdrepro.system.sampling import draw_settings
from fdrepro.system.scenario import Scenario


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
    names, runner = chosen or MEAN_METRICS, options.runner()
    work = point_work(scenario, chosen, sampling)
    advise([Question.of(options.chosen_keys(), [scenario], names)])
    result = runner.run(work)

    if options.as_json:
        settings = draw_settings(sampling, result._simulator)
        by_metric = {name: {c: getattr(result, c).get(name) for c in VALUE_NAMES} for name in names}
        answer = {"metrics": by_metric, "shares": result.shares or None, "verdict": asdict(result.verdict)}
        echo_json({"model": result.model, "scenario": scenario.as_dict(), **settings, **answer})
    else:
        click.echo(result)
    if result.verdict.failed:
        raise click.exceptions.Exit(1)
