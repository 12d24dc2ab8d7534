import json
import math
import subprocess
import sys
from dataclasses import replace

import mpmath as mp
import numpy as np
import pytest
from helpers import REFERENCES, SISO, assert_mean, assert_standard_normal

from fdrepro import Scenario, analyse
from fdrepro.beamformers import rayleigh_channel
from fdrepro.evaluation.measuring import simulation
from fdrepro.figures.specs.figure_file import builtin_figures
from fdrepro.paper import assessment as claims
from fdrepro.paper.claim import Quantity, verdict
from fdrepro.paper.errata import errata
from fdrepro.paper.figure_claims import fig1_uplinks
from fdrepro.system.sampling import Sampling

# Printed and true, from a separate quadrature of each formula and of its definition. None diverges.
MISPRINTS = {
    "(12)": (0.968699, 0.031301),
    "(26)": (0.445029, 0.198051),
    "(29)": (0.519462, 0.224268),
    "(31)": (0.518324, 0.211991),
    "(40)": (None, 3.247066),
    "(42)": (3.070675, 3.247066),
    "(43)": (2.717295, 2.977975),
    "(47), uplink": (2.567107, 1.890195),
    "(47), downlink": (19.973241, 2.496655),
    "(C.2)": (5.318544, 5.962413),
    "(C.5)": (3.107799, None),
    "(D.1), step iii": (None, -math.pi / 8),
    "(E.3)": (0.671771, 0.310725),
}


@pytest.fixture(scope="module")
def misprints():
    return {erratum.item: erratum for erratum in errata()}


@pytest.fixture(scope="module")
def assessed():
    return {assessment.claim.name: assessment for assessment in claims.assess().run()}


@pytest.mark.parametrize("item", MISPRINTS)
def test_each_misprint(misprints, item):
    assert (misprints[item].printed, misprints[item].true) == pytest.approx(MISPRINTS[item], abs=1e-6)


def test_the_diagonal_entry_is_not_erlang(misprints):
    channels = rayleigh_channel(np.random.default_rng(0), (3000, 20, 8))
    entry = np.linalg.inv(channels.conj().swapaxes(1, 2) @ channels)[:, 0, 0].real
    assert_mean(entry, misprints["after (6)"].true)
    assert_mean(1 / entry, misprints["after (6)"].printed)


def test_the_second_derivative_of_appendix_g(misprints):
    def psi(alpha):  # (44), as the paper prints it
        root = mp.sqrt(alpha)
        first = (1 + alpha) * ((5 - alpha) * mp.acot(root) + root * mp.log((1 + alpha) / 4))
        second = mp.pi / 2 * (5 - 4 * root + alpha) * (1 - 2 * root - alpha)
        return (first - second) * (1 + alpha) / (root * (25 - 6 * alpha + alpha**2))

    def bound(ratio):  # (42) in nats
        return 2 * sum(psi(8 / (mp.pi * (1 + mp.sqrt(x))) - 1) for x in (ratio, 1 / ratio))

    assert misprints["Appendix G"].true == pytest.approx(float(mp.diff(bound, 1, 2)), abs=1e-6)


def test_the_stated_corrections_give_the_true_values(misprints):
    def meijer(a, y):
        return mp.meijerg([[], []], [[a, 0, 0.5], []], y) / mp.sqrt(mp.pi)

    b, x1 = 1 + mp.pi / 2 * 4 * mp.sqrt(0.5 * 0.7), mp.pi * 0.3 / mp.sqrt(0.7)
    y = 0.75 * (x1 * b / 2) ** 2
    corrected = {
        "(29)": 1 / b + meijer(1, y) - x1 * mp.sqrt(0.75) / 2 * meijer(-0.5, y),
        "(C.2)": mp.gamma((1 - 0.5 + 1.2) / 0.5) / 0.5,
        "(E.3)": (mp.sin(1) * mp.ci(1) + mp.cos(1) * (mp.pi / 2 - mp.si(1))) / 2,
    }
    for item, value in corrected.items():
        assert misprints[item].true == pytest.approx(float(value))
    mended = mp.quad(lambda u: 2 * mp.exp(-(u**2)) * mp.besseli(0, 2 * u), [0, 2, 20])  # p = 1 / u^2
    assert misprints["(C.5)"].printed == pytest.approx(float(mended))


def reference(**keys):
    """Return the downlink and the uplink that a separate quadrature gave for a scenario."""
    (row,) = (row for row in REFERENCES if Scenario(**row["scenario"]) == Scenario(**keys))
    return np.array([row["downlink"], row["uplink"]])


@pytest.mark.parametrize(
    ("name", "model", "texts"),
    [
        ("uplink-96x", "paper", ["96.4x"]),
        ("best-gains", "paper", ["+47.0 %", "+73.3 %", "+1.3 %"]),
        ("siso-half-duplex", "paper", ["2.98 nat", "2.72 nat"]),
        ("siso-gain", "consistent", ["+9.0 %", "+13.0 %"]),
        ("siso-equal-powers", "paper", ["0.0 dB", "0.0 dB"]),
    ],
)
def test_the_papers_numbers(assessed, name, model, texts):
    """The paper states them as over 96; 47, 73 and 1; 3 and 2.72; 9 and 13; and equal powers (Lemma 7).

    The next two tests give the further digits their source.
    """
    assert assessed[name].texts(model) == texts


@pytest.mark.parametrize("model", ["paper", "consistent"])
def test_the_numbers_of_figs_1_and_2_follow_from_the_reference_values(assessed, model):
    fig1 = {"model": model, "rician_k": 1, "si_attenuation_db": -80}
    mimo, siso = (
        reference(**fig1, tx_antennas=80, rx_antennas=20, users=8),
        reference(**fig1, **SISO, bs_power_dbm=43),
    )
    assert assessed["uplink-96x"].findings[model].values == pytest.approx([mimo[1] / siso[1]], rel=1e-5)

    full, half = (
        reference(model=model, tx_antennas=350, rician_k=1, users=1, **keys)
        for keys in ({"si_attenuation_db": "-inf"}, {"duplex": "half"})
    )
    gains = np.array([2 * full.sum() / half.sum(), *(2 * full / half)])
    assert assessed["best-gains"].findings[model].values == pytest.approx(100 * (gains - 1), abs=1e-3)


def test_assumption_4_gives_another_uplink_in_fig_1_than_equation_26(monkeypatch):
    """The second value must be what `paper` gives if its gains between base stations are Gamma(U, 1)."""
    scenario = {"rician_k": 1, "si_attenuation_db": -80, "tx_antennas": 80, "rx_antennas": 20, "users": 8}
    printed, assumed = fig1_uplinks()
    assert f"{printed:.2f}, {assumed:.2f}" == "1.66, 1.23"
    assert printed == pytest.approx(reference(**scenario)[1], rel=1e-5)
    monkeypatch.setattr("fdrepro.analytic.models.SharedPower.bs_to_bs_scale", 1.0)
    assert assumed == pytest.approx(analyse(Scenario(**scenario)).uplink)


def test_the_siso_numbers_follow_from_the_separate_quadrature(assessed):
    bounds, exact = zip(MISPRINTS["(42)"], MISPRINTS["(43)"], strict=True)  # each in full and half duplex
    assert assessed["siso-half-duplex"].findings["paper"].values == pytest.approx(
        [exact[1], bounds[1]], abs=1e-5
    )
    gains = [100 * (full / half - 1) for full, half in (exact, bounds)]
    assert assessed["siso-gain"].findings["consistent"].values == pytest.approx(gains, abs=1e-3)


def test_where_the_claims_break(assessed):
    """The expected values come from `slow_rates`, the brute-force quadrature in tests/support."""
    # It gives gains of 1.0024 at -80.35 dB and 0.9997 at -80.25 dB.
    assert assessed["break-even"].texts("paper")[0] == "-80.3 dB"
    # With ten users it gives 0.843 even without SI.
    assert assessed["break-even"].texts("consistent")[2] == "never"
    gains = np.array([1.328002, 1.356897, 1.166996, 1.001359, 0.964405])
    assert assessed["path-loss"].findings["paper"].values == pytest.approx(100 * (gains - 1), abs=1e-3)

    # The fit follows (26) as printed, which `consistent` corrects. MISPRINTS has the bounds below the rates.
    assert [finding.verdict for finding in assessed["mimo-fit"].findings.values()] == ["holds", "fails"]
    assert (assessed["mimo-fit"].verdict, assessed["siso-bounds"].verdict) == ("holds in part", "fails")


def test_a_verdict_follows_its_checks(assessed):
    assert [verdict(checks) for checks in ([1, 1], [1, 0], [0, 0])] == ["holds", "holds in part", "fails"]
    assert claims.Finding.of(assessed["uplink-96x"].claim, [(95.9, None)]).verdict == "fails"
    assert claims.Finding.of(assessed["break-even"].claim, [(None, None)] * 3).verdict == "fails"


def test_the_error_of_a_simulated_claim_is_honest(assessed):
    """On the `paper` model, whose truth is known."""
    assessment = assessed["sia-protects"]
    quantity, truth = assessment.claim.quantities[1], assessment.findings["paper"].values[1]
    measures = claims.needs_of(quantity, "paper")
    runs = [
        claims.estimate(quantity, "paper", simulation(measures, Sampling(2000, s)).run()) for s in range(100)
    ]
    assert_standard_normal([(value - truth) / stderr for value, stderr in runs])


def test_claims_as_json_have_a_network_column_on_request(cli):
    rows = json.loads(cli("claims --json --network --trials 30 --jobs 1").stdout)["claims"]
    for row in rows:
        assert all(("network_stderr" in q) == ("Fig." in row["where"]) for q in row["quantities"])
    assert {row["verdict"] for row in rows} == {"holds", "holds in part", "fails"}


def renamed(figure, label):
    curves = [replace(curve, label="other") if curve.label == label else curve for curve in figure.curves]
    return replace(figure, curves=tuple(curves))


@pytest.mark.parametrize(
    ("name", "edit", "words"),
    [
        *((name, lambda _: None, f"needs figure {name}") for name in "12345"),
        ("1", lambda figure: renamed(figure, "SISO"), "curve 'SISO', which figure 1"),
        ("5", lambda figure: renamed(figure, "sia"), "curve 'sia', which figure 5"),
        ("4", lambda figure: replace(figure, axes=builtin_figures()["3"].axes), "one value of tx_antennas"),
        ("3", lambda figure: replace(figure, keys={"users": 20}), "transmit-antennas (VII-3, Fig. 3)"),
    ],
)
def test_the_claims_name_what_they_miss_and_other_checks_work(cli, monkeypatch, name, edit, words):
    edited = {**builtin_figures(), name: edit(builtin_figures()[name])}
    edited = {key: figure for key, figure in edited.items() if figure}
    for module in ("paper.figure_claims", "regression.guarded_tables"):
        monkeypatch.setattr(f"fdrepro.{module}.builtin_figures", lambda: edited)
    assert words in cli("claims", code=2).stderr
    assert words in cli("check claims", code=2).stderr
    assert "holds" in cli("check siso-gain").stdout


def test_the_commands_load_without_the_papers_figures():
    program = (
        "from fdrepro.figures.specs import figure_file; figure_file.builtin_figures = dict\n"
        "import fdrepro.cli.check, fdrepro.cli.claims"
    )
    subprocess.run([sys.executable, "-c", program], check=True, timeout=300)


def test_only_equation_26_reaches_a_figure(cli):
    assert [row["item"] for row in json.loads(cli("errata --json").stdout) if row["figures"]] == ["(26)"]


def test_a_small_error_is_not_printed_as_zero():
    ratio = Quantity("ratio", ".1f|x", lambda _: None)
    assert [ratio.text(2.24, stderr) for stderr in (0.012, 0.12)] == ["2.2 +/- 0.01x", "2.2 +/- 0.1x"]
