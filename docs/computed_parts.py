"""The parts of the manual that the program computes. `make report` runs this to rewrite them.

Each stands between the comments <!-- name --> and <!-- end --> on some page.
"""

import json
import re
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

import fdrepro
from fdrepro.evaluation.measuring import simulation
from fdrepro.figures.specs.figure_file import builtin_figures
from fdrepro.paper.assessment import Finding, assess, needs_of
from fdrepro.paper.assessment import estimate as delta_method
from fdrepro.paper.errata import errata
from fdrepro.paper.figure_claims import fig1_uplinks
from fdrepro.system.sampling import Sampling

ROOT = Path(__file__).parents[1]
PAGES = sorted((ROOT / "docs").glob("*.md"))
NETWORK = fdrepro.Scenario(model="network")
TRIALS = 50_000


def markdown(header, rows):
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))


def picture(stem):
    """Return a committed figure with its caption if it is one of the paper's, and else with its record."""
    if not (path := ROOT / "outputs" / f"{stem}.json").exists():
        raise fdrepro.InputError(f"the gallery needs outputs/{path.name}; run `make all` first")
    record = json.loads(path.read_text("utf-8"))
    title = record["figure"]["title"]
    caption = (
        record["caption"] if record["name"].isdigit() else f"{title} ([record](../outputs/{stem}.json))."
    )
    return f"![{title}](../outputs/{stem}.png)\n\n{caption}\n"


def gallery():
    commands = {f"fig {figure.name}": figure.stem for figure in builtin_figures().values()}
    return "\n".join(f"## `fdrepro {command}`\n\n{picture(stem)}" for command, stem in commands.items())


def percent_text(gain, stderr):
    return f"{100 * gain - 100:+.1f} \u00b1 {max(100 * stderr, 0.1):.1f} %"


def keys_text(keys):
    return ", ".join(f"`{key}: {value}`".replace(".0`", "`") for key, value in keys.items())


def estimate(result, metric, digits):
    return f"{result.mc[metric]:.{digits}f} \u00b1 {result.mc_stderr[metric]:.{digits}f}"


def averaging_table():
    gains, rows = ["gain", "downlink_gain", "uplink_gain"], []
    for way in ("area", "users"):
        scenario = NETWORK.replace(tx_antennas=350, rician_k=1, users=1, average_over=way)
        result = fdrepro.point(scenario.replace(si_attenuation_db="-inf"), gains, trials=TRIALS)
        rows.append([f"`{way}`", *(percent_text(result.mc[gain], result.mc_stderr[gain]) for gain in gains)])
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


def premises_figure():
    """Return the figure that two of the report's tables read, or refuse a figures.yaml that lacks it."""
    figure = builtin_figures().get("premises")
    if figure is None:
        raise fdrepro.InputError("the report needs figure premises, which figures.yaml lacks; put it back")
    is_over_omega = [axis.key for axis in figure.axes] == ["si_attenuation_db"]
    has_gains = all({"gain", "uplink_gain"} <= set(figure.metrics_of(curve)) for curve in figure.curves)
    if not (is_over_omega and has_gains and NETWORK.si_attenuation_db in figure.axes[0].markers):
        raise fdrepro.InputError(
            f"the report needs figure premises ({figure.place}) to give gain and uplink_gain over "
            f"si_attenuation_db, with a marker at {NETWORK.si_attenuation_db:g}; copy it to change it"
        )
    return figure


def without_premises(assessment):
    """Judge a claim by its own rule, under `network` with all three premises dropped."""
    claim, keys = assessment.claim, premises_figure().curves[-1].keys
    asked = [measure for quantity in claim.quantities for measure in needs_of(quantity, "network")]
    changed = {measure: replace(measure, scenario=measure.scenario.replace(**keys)) for measure in asked}
    simulated = simulation(changed.values(), Sampling()).run()
    drawn = {measure: simulated[changed[measure]] for measure in asked}
    finding = Finding.of(claim, [delta_method(quantity, "network", drawn) for quantity in claim.quantities])
    return replace(assessment, findings=assessment.findings | {"network": finding})


def premises_table():
    """Return the gains of the figure `premises` at the default Omega, and where its gain crosses 1."""
    table = fdrepro.figure("premises", trials=TRIALS).table
    places = zip(table["curve"], table["metric"], table["si_attenuation_db"], strict=True)
    cells = dict(zip(places, zip(table["mc"], table["mc_stderr"], strict=True), strict=True))
    figure, rows = premises_figure(), []
    omegas = figure.axes[0].values
    for curve in figure.curves:
        gains = [cells[curve.label, metric, NETWORK.si_attenuation_db] for metric in ("gain", "uplink_gain")]
        line, errors = (
            CubicSpline(omegas, column)
            for column in np.transpose([cells[curve.label, "gain", omega] for omega in omegas])
        )
        crossings = line.solve(1, extrapolate=False)
        texts = (f"{at:.1f} \u00b1 {errors(at) / abs(line(at, 1)):.1f} dB" for at in crossings)
        break_even = ", ".join(texts) or "none in the figure"
        rows.append([keys_text(curve.keys) or "none", *(percent_text(*gain) for gain in gains), break_even])
    return markdown(["Premises dropped", "Gain of both links", "Uplink gain", "Break-even \u03a9"], rows)


def deployment_table():
    cases = [
        {"half_duplex_antennas": "all"},
        {"terminal_duplex": "half"},
        {"terminal_duplex": "half", "pilot_reuse": 3},
        {"bs_los_range_km": 2},
        {"bs_los_range_km": 2, "bs_to_bs_loss_db": 20},
        {"precoder": "zf"},
        {"precoder": "mr"},
    ]
    gains, rows = ["gain", "uplink_gain"], []
    for keys in cases:
        result = fdrepro.point(NETWORK.replace(**keys), [*gains, "throughput"], trials=TRIALS)
        percents = (percent_text(result.mc[gain], result.mc_stderr[gain]) for gain in gains)
        rows.append([keys_text(keys), *percents, estimate(result, "throughput", 1)])
    return markdown(["Changed", "Gain of both links", "Uplink gain", "Mbit/s per cell"], rows)


def errata_table():
    rows = [[e.item, e.at, *e.texts, e.correction] for e in errata()]
    return markdown(["Item", "Evaluated at", "Printed", "True", "Correction"], rows)


def markers_text():
    printed, assumed = fig1_uplinks()
    return (
        "The paper says that its simulation confirms Fig. 1, and that it draws the gains of Assumption 4.\n"
        f"With those, the massive-MIMO uplink at beta 4 is {assumed:.2f} bit/s/Hz, against {printed:.2f} "
        "from (26) as printed.\n"
        "**We infer** that its markers missed its line, or that its simulation shared the misprint.\n"
    )


def parts(assessments):
    return {
        "gallery": gallery(),
        "claims": claims_table(assessments),
        "network": network_table(assessments),
        "premises": premises_table(),
        "deployment": deployment_table(),
        "averaging": averaging_table(),
        "edge": edge_table(),
        "errata": errata_table(),
        "markers": markers_text(),
    }


def conclusions_table(assessments):
    """This part takes half a minute, so the tests compute only one of its rows."""
    return network_table([without_premises(a) for a in assessments if a.claim.concerns_figures])


def block(name):
    return re.compile(f"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)


def rewrite_pages():
    premises_figure()  # a refusal should come before the work
    assessed = assess(Sampling()).run()
    for name, part in (parts(assessed) | {"conclusions": conclusions_table(assessed)}).items():
        for page in PAGES:
            page.write_text(block(name).sub(lambda _, part=part: part, page.read_text("utf-8"), 1), "utf-8")


if __name__ == "__main__":
    try:
        rewrite_pages()
    except fdrepro.InputError as refusal:
        sys.exit(f"Error: {refusal}")
