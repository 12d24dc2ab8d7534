import math
import re

import numpy as np
import pytest
from scipy import stats

from fdrepro.analytic import theorems
from fdrepro.evaluation import measuring
from fdrepro.evaluation.requests import Cell
from fdrepro.evaluation.verdict import judge
from fdrepro.montecarlo import draws, poisson
from fdrepro.montecarlo.estimates import FALSE_ALARM_RATE, Estimate
from fdrepro.system.sampling import Sampling


@pytest.mark.parametrize("term", ["from_stations", "from_terminals"])
@pytest.mark.parametrize("dropped_at_bs", [False, True])
def test_a_dropped_interference_term_is_caught(cli, monkeypatch, term, dropped_at_bs):
    whole = getattr(poisson.PoissonSimulator, term)

    def faulty(self, scenario, at_bs):
        return whole(self, scenario, at_bs) * (at_bs != dropped_at_bs)

    monkeypatch.setattr(poisson.PoissonSimulator, term, faulty)
    assert "DISAGREE" in cli("point", code=1).stdout


@pytest.mark.parametrize(
    ("module", "name", "fault"),
    [
        (draws, "transmit_dimensions", lambda s: s.tx_antennas),
        (theorems, "uplink_order", lambda s: s.rx_antennas),
    ],
)
def test_a_wrong_array_gain_is_caught_and_the_files_are_still_written(
    cli, monkeypatch, tmp_path, module, name, fault
):
    monkeypatch.setattr(module, name, fault)
    monkeypatch.setattr(measuring, "link_rates", theorems.link_rates)
    assert "DISAGREE" in cli("fig 1 --format dat", code=1).stdout
    assert (tmp_path / "outputs/fig1.csv").exists()


@pytest.mark.parametrize("factors", [(1.01, 1), (0.99, 1), (1, 1.01), (1, 0.99)])
@pytest.mark.parametrize("command", ["point", "point --model consistent", "fig 5 --format dat"])
def test_a_fault_of_one_percent_in_a_full_duplex_link_is_caught(cli, monkeypatch, command, factors):
    def faulty(scenario):
        return np.multiply(
            theorems.link_rates(scenario), factors if scenario.duplex == "full" else 1
        ).tolist()

    monkeypatch.setattr(measuring, "link_rates", faulty)
    assert "DISAGREE" in cli(command, code=1).stdout


def test_a_wrong_coverage_is_caught_where_the_trials_see_none():
    seen = Estimate(0, 1e-4, 39, step=1e-4)
    assert [judge([("", Cell(p, seen, 1e-5))], None).failed for p in (8e-4, 1e-2)] == [False, True]


def test_a_gap_in_a_disc_is_reported_and_does_not_fail(cli):
    assert "the disc differs" in cli("point --set path_loss_exponent=2.2 --radius-km 100").stdout


@pytest.mark.parametrize(
    ("cells", "sampling", "words"),
    [
        ([Cell(None, Estimate(2, 0.01, 40))], Sampling(), "is a simulation, so each .* which is 0.5 % of"),
        ([Cell(None, Estimate(v, 0.01, 40)) for v in (0, 1, 2)], Sampling(), "which is 0.5 to 1 % of"),
        ([Cell(None, Estimate(0, 0.01, 40), simulator="poisson")], Sampling(), "own power rule is simulated"),
        ([Cell(1, None, 1e-6)], None, "analysis alone, since the simulation was skipped"),
        ([Cell(1, None, 1e-6)], Sampling(), "analysis alone, since none of these points is simulated"),
    ],
)
def test_a_run_of_one_engine_says_where_its_values_come_from(cells, sampling, words):
    verdict = judge((("", cell) for cell in cells), sampling)
    assert verdict.status == "unchecked" and re.search(words, verdict.text)


def test_false_alarms_keep_to_their_rate():
    rng, runs, groups = np.random.default_rng(0), 2000, 39
    scores = rng.standard_t(groups - 1, (runs, 30))
    alarms = sum(
        judge((("", Cell(1.0, Estimate(1 + 0.01 * z, 0.01, groups), 0)) for z in row), None).failed
        for row in scores
    )
    assert alarms <= stats.binom.isf(1e-4, runs, FALSE_ALARM_RATE)


@pytest.mark.parametrize(
    "estimate", [Estimate(math.nan, 0.1, 200), Estimate(1, math.nan, 200), Estimate(0, 0, 200)]
)
def test_a_broken_estimate_fails(estimate):
    assert judge(
        [("good", Cell(1, Estimate(1, 0.1, 200), 1e-6)), ("bad", Cell(1, estimate, 1e-6))], None
    ).failed
