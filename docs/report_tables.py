"""The tables of docs/report.md. `make report` runs this to rewrite them."""

import re
from pathlib import Path

from fdrepro.paper.assessment import assess
from fdrepro.paper.errata import errata
from fdrepro.specs.figure_file import builtin_figures
from fdrepro.system.sampling import Sampling
from fdrepro.tables.tabulate import tabulate

REPORT = Path(__file__).with_name("report.md")


def markdown(header, rows):
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))


def figures_table():
    rows = []
    for figure in builtin_figures().values():
        table = tabulate(figure, Sampling()).run()
        status = table.verdict(None).status
        if any(row.cell.simulated and row.cell.analytic_error is None for row in table.rows):
            status += " where the law is exact"
        rows.append([f"[{figure.name}](../outputs/{figure.stem}.png)", figure.title, status])
    return markdown(["Figure", "Shows", "Analysis and simulation"], rows)


def values_text(assessment, model):
    return "<br>".join(assessment.texts(model)).replace("+/-", "\u00b1")


def claim_cells(claim):
    return f"{claim.says} ({claim.where})", "<br>".join(quantity.name for quantity in claim.quantities)


def claims_table(assessments):
    rows = [
        [*claim_cells(a.claim), values_text(a, "paper"), values_text(a, "consistent"), a.verdict]
        for a in assessments
    ]
    return markdown(["The paper says", "Quantity", "`paper`", "`consistent`", "Verdict"], rows)


def network_table(assessments):
    shown = ("uplink-96x", "best-gains", "break-even", "path-loss", "sia-protects")
    rows = [
        [*claim_cells(a.claim), values_text(a, "network"), a.findings["network"].verdict]
        for a in assessments
        if a.claim.concerns_figures and (a.claim.name in shown or a.findings["network"].verdict != a.verdict)
    ]
    return markdown(["The paper says", "Quantity", "`network`", "Verdict"], rows)


def errata_table():
    rows = [[e.item, *e.texts, e.correction, e.figures or "none"] for e in errata()]
    return markdown(["Item", "Printed", "True", "Correction", "Figures that use it"], rows)


def tables():
    assessments = assess(Sampling()).run()
    return {
        "figures": figures_table(),
        "claims": claims_table(assessments),
        "network": network_table(assessments),
        "errata": errata_table(),
    }


def block(name):
    return re.compile(f"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)


if __name__ == "__main__":
    text = REPORT.read_text("utf-8")
    for name, table in tables().items():
        text = block(name).sub(lambda _, table=table: table, text, count=1)
    REPORT.write_text(text, "utf-8")
