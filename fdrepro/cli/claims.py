"""Defines `fdrepro claims` and `fdrepro errata`."""

import textwrap
from dataclasses import asdict
from typing import Any

import click

from fdrepro.cli.options import WORKERS, Options, shared
from fdrepro.cli.printing import echo_json, echo_table
from fdrepro.paper.assessment import Assessment, assess
from fdrepro.paper.claim import RULE
from fdrepro.paper.errata import errata as confirmed
from fdrepro.system.parameters import MODELS
from fdrepro.system.scenario import ANALYTIC_MODELS


@click.command()
@click.option(
    "--network", is_flag=True, help="Add a simulated column for the claims on Figs. 1 to 5. Slower."
)
@shared("trials", "seed", *WORKERS, "json")
def claims(network: bool, **flags: Any) -> None:
    """Test the statements of the paper's Sections VI and VII.

    \b
    Example:
      fdrepro claims --network
    """
    options = Options(**flags)
    sampling = options.sampling()
    with options.runner().completed(assess(sampling if network else None)) as assessments:
        if options.as_json:
            echo_json({"rule": RULE, "claims": [_claim_data(assessment) for assessment in assessments]})
            return
        models = MODELS if network else ANALYTIC_MODELS
        rows = [
            [
                f"{a.claim.where}: {a.claim.says}.\nRule: {a.claim.rule}.",
                "\n".join(quantity.name for quantity in a.claim.quantities),
                *(
                    "\n".join([*a.texts(m), f"({a.findings[m].verdict})"]) if m in a.findings else ""
                    for m in models
                ),
                a.verdict,
            ]
            for a in assessments
        ]
    echo_table(
        ["where, and what the paper says", "quantity", *models, "verdict"],
        rows,
        [44, *[0] * (len(models) + 2)],
    )
    click.echo(
        "\n" + textwrap.fill(RULE + " Points are percentage points of gain; +/- is one standard error.", 110)
    )


def _claim_data(assessment: Assessment) -> dict[str, object]:
    claim, findings = assessment.claim, assessment.findings
    quantities = [
        {
            "name": quantity.name,
            "unit": quantity.unit,
            **{model: finding.values[index] for model, finding in findings.items()},
            **({"network_stderr": findings["network"].stderrs[index]} if "network" in findings else {}),
        }
        for index, quantity in enumerate(claim.quantities)
    ]
    words = {"name": claim.name, "where": claim.where, "says": claim.says, "rule": claim.rule}
    verdicts = {model: finding.verdict for model, finding in findings.items()}
    return {**words, "quantities": quantities, "verdicts": verdicts, "verdict": assessment.verdict}


@click.command()
@shared("json")
def errata(as_json: bool) -> None:
    """List the confirmed misprints, with printed and true values.

    \b
    Example:
      fdrepro errata --json
    """
    if as_json:
        echo_json([asdict(erratum) for erratum in confirmed()])
        return
    rows = [[e.item, e.at, *e.texts, e.correction, e.figures or "none"] for e in confirmed()]
    echo_table(
        ["item", "at", "printed", "true", "correction", "figures that use it"], rows, [15, 30, 0, 0, 32, 19]
    )
    click.echo(
        "\nThese concern the arXiv text. Its Meijer-G parameters also belong in the bottom row, not the top."
    )
