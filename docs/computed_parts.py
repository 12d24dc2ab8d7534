"""The parts of the manual that the program computes. `make report` runs this to rewrite them.

Each stands between the comments <!-- name --> and <!-- end --> on some page.
"""

import json
import re
from pathlib import Path

import fdrepro
from fdrepro.figures.specs.figure_file import builtin_figures
from fdrepro.paper.assessment import assess
from fdrepro.paper.errata import errata
from fdrepro.system.sampling import Sampling

ROOT = Path(__file__).parents[1]
PAGES = sorted((ROOT / "docs").glob("*.md"))
NETWORK = fdrepro.Scenario(model="network")
TRIALS = 50_000


def markdown(header, rows):
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))


def picture(stem):
    """Return a committed figure with the caption that its record holds."""
    record = json.loads((ROOT / "outputs" / f"{stem}.json").read_text("utf-8"))
    return f"![{record['figure']['title']}](../outputs/{stem}.png)\n\n{record['caption']}\n"


def gallery():
    commands = {f"fig {figure.name}": figure.stem for figure in builtin_figures().values()}
    commands["compare 2"] = "fig2-compare"
    return "\n".join(f"## `fdrepro {command}`\n\n{picture(stem)}" for command, stem in commands.items())


def estimate(result, metric, digits, as_percent=False):
    value, stderr = result.mc[metric], result.mc_stderr[metric]
    if as_percent:
        return f"{100 * value - 100:+.{digits}f} \u00b1 {100 * stderr:.{digits}f} %"
    return f"{value:.{digits}f} \u00b1 {stderr:.{digits}f}"


def averaging_table():
    gains, rows = ["gain", "downlink_gain", "uplink_gain"], []
    for way in ("area", "users"):
        scenario = NETWORK.replace(tx_antennas=350, rician_k=1, users=1, average_over=way)
        result = fdrepro.point(scenario.replace(si_attenuation_db="-inf"), gains, trials=TRIALS)
        rows.append([f"`{way}`", *(estimate(result, gain, 1, as_percent=True) for gain in gains)])
    return markdown(["`average_over`", "Gain of both links", "Downlink gain", "Uplink gain"], rows)


def edge_table():
    cases = {
        "Half duplex": {"duplex": "half"},
        "Full duplex, \u03a9 = \u2212100 dB": {},
        "Full duplex, \u03a9 = \u221270 dB": {"si_attenuation_db": -70},
        "The same with SIA control": {"si_attenuation_db": -70, "power_control": "sia"},
    }
    digits, rows = {"two_slot": 2, "downlink_edge": 4, "uplink_edge": 4}, []
    for name, keys in cases.items():
        result = fdrepro.point(NETWORK.replace(**keys), list(digits), trials=TRIALS)
        rows.append([name, *(estimate(result, metric, count) for metric, count in digits.items())])
    return markdown(["`network`", "Mean of both links, over two slots", "Downlink edge", "Uplink edge"], rows)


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
    rows = [[e.item, e.at, *e.texts, e.correction] for e in errata()]
    return markdown(["Item", "Evaluated at", "Printed", "True", "Correction"], rows)


def parts():
    assessments = assess(Sampling()).run()
    return {
        "gallery": gallery(),
        "claims": claims_table(assessments),
        "network": network_table(assessments),
        "averaging": averaging_table(),
        "edge": edge_table(),
        "errata": errata_table(),
    }


def block(name):
    return re.compile(f"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)


if __name__ == "__main__":
    for name, part in parts().items():
        for page in PAGES:
            page.write_text(block(name).sub(lambda _, part=part: part, page.read_text("utf-8"), 1), "utf-8")
