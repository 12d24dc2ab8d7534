"""`fdrepro point`."""

from dataclasses import asdict
from typing import Any

import click

from fdrepro.cli.options import KEYS, SAMPLING, WORKERS, Options, shared
from fdrepro.cli.printing import echo_json, echo_table
from fdrepro.cli.progress import runner_of
from fdrepro.errors import ImpossibleScenario
from fdrepro.system.metrics import METRICS
from fdrepro.work.evaluation import VALUE_NAMES, Cell, Request, evaluate
from fdrepro.work.verdict import judge


@click.command()
@shared(*KEYS, *SAMPLING, *WORKERS, "json")
def point(**flags: Any) -> None:
    """Evaluate one scenario, by analysis and by simulation.

    \b
    Example:
      fdrepro point --set users=8 --set si_attenuation_db=-90 --json
    """
    options = Options(**flags)
    scenario, sampling = options.scenario(), options.sampling()
    try:
        request = Request.of(scenario, tuple(METRICS))
    except ImpossibleScenario as refusal:
        click.echo(f"Warning: there is no gain, since full duplex is impossible here: {refusal}", err=True)
        request = Request.of(scenario, tuple(name for name, metric in METRICS.items() if not metric.is_gain))
    with runner_of(options).completed(evaluate([request], sampling)) as (cells,):
        verdict = judge(cells.items(), sampling)
    numbers = {name: cells.get(name, Cell()).numbers for name in METRICS}
    if options.as_json:
        settings = asdict(sampling) if sampling else dict.fromkeys(("trials", "seed", "radius_km"))
        metrics = {name: dict(zip(VALUE_NAMES, values, strict=True)) for name, values in numbers.items()}
        echo_json(
            {"scenario": scenario.as_dict(), **settings, "metrics": metrics, "verdict": asdict(verdict)}
        )
    else:
        rows = [
            [name, *map(_text, values, (7, 5, 2)), "ratio" if METRICS[name].is_gain else "bit/s/Hz"]
            for name, values in numbers.items()
        ]
        echo_table(["metric", *VALUE_NAMES, "unit"], rows)
        click.echo(f"Verdict: {verdict.text}")
    if verdict.failed:
        raise click.exceptions.Exit(1)


def _text(number: float | None, digits: int) -> str:
    return "" if number is None else f"{number:#.{digits}g}"
