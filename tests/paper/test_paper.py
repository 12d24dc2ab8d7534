import json
import math

import mpmath as mp
import numpy as np
import pytest
from helpers import assert_mean, assert_standard_normal

from fdrepro.beamformers import rayleigh_channel
from fdrepro.evaluation.measuring import simulation
from fdrepro.paper import assessment as claims
from fdrepro.paper.claim import Quantity, verdict
from fdrepro.paper.errata import errata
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
    assert round(misprints["Appendix G"].true, 4) == -0.0378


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
    assert assessed[name].texts(model) == texts


def test_where_the_claims_break(assessed):
    assert assessed["break-even"].texts("paper")[0] == "-80.3 dB"
    assert assessed["break-even"].texts("consistent")[2] == "never"
    assert [round(v) for v in assessed["best-gains"].findings["consistent"].values] == [42, 73, -15]
    assert [round(v) for v in assessed["path-loss"].findings["paper"].values] == [33, 36, 17, 0, -4]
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


def test_only_equation_26_reaches_a_figure(cli):
    assert [row["item"] for row in json.loads(cli("errata --json").stdout) if row["figures"]] == ["(26)"]


def test_a_small_error_is_not_printed_as_zero():
    ratio = Quantity("ratio", ".1f|x", lambda _: None)
    assert [ratio.text(2.24, stderr) for stderr in (0.012, 0.12)] == ["2.2 +/- 0.01x", "2.2 +/- 0.1x"]
