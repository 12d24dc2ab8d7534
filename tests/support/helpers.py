import csv
import json
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from schemes import more_for_the_weak, null_behind_the_filters

from fdrepro import Scenario
from fdrepro.studies.search import simulate_all
from fdrepro.system.metrics import METRICS
from fdrepro.system.sampling import Sampling
from fdrepro.workers.runner import Runner

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests/data"
RELEASED = ROOT / "tests/release/data/1.0.0"
RELEASES = sorted(RELEASED.parent.iterdir())
# regression/test_baseline.py does the work of these documented commands, so no other test repeats it.
WHOLE_BUILDS = [("all",), ("all", "--model", "consistent"), ("check",)]
FDREPRO = [sys.executable, "-m", "fdrepro"]
REFERENCES = json.loads((DATA / "reference_values.json").read_text())
BEYOND_THE_PAPER = json.loads((DATA / "reference_beyond.json").read_text())
WITHOUT_PREMISES = json.loads((DATA / "reference_premises.json").read_text())
AS_BUILT = json.loads((DATA / "reference_deployments.json").read_text())
SCHEMES = json.loads((DATA / "reference_schemes.json").read_text())
COMPARISONS = json.loads((DATA / "reference_comparisons.json").read_text())
DISTORTION = json.loads((DATA / "reference_distortion.json").read_text())
_FUNCTIONS = {"null behind the filters": null_behind_the_filters, "more for the weak": more_for_the_weak}
for keys in (row["scenario"] for row in SCHEMES + COMPARISONS):
    keys["precoder"] = _FUNCTIONS.get(keys["precoder"], keys["precoder"])
LINK_METRICS = [f"{link}{kind}" for kind in ("", "_coverage", "_edge") for link in ("downlink", "uplink")]
SISO = {"tx_antennas": 1, "rx_antennas": 1, "users": 1, "precoder": "zf"}
WEAKEST_UPLINK = Scenario(**SISO, bs_power_dbm=43, si_attenuation_db=-80, rician_k=1, path_loss_exponent=2.5)

# Statistical tests allow this many standard errors: one false alarm in 16,000.
SIGMAS = 4


def read_csv(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def quickened(words, flags):
    """Return a documented command with few trials, and with no plot unless it names a format."""
    more = ["--trials=400"] if "--trials" in flags else []
    if "--format" in flags and "--format" not in words and words[0] not in ("layout", "compare"):
        more.append("--format=dat")
    return [*words, *more]


def assert_mean(samples, expected):
    samples = np.asarray(samples)
    assert abs(samples.mean() - expected) < SIGMAS * samples.std(ddof=1) / np.sqrt(len(samples))


def assert_standard_normal(scores):
    assert abs(np.mean(scores)) < SIGMAS / np.sqrt(len(scores))
    assert abs(np.std(scores, ddof=1) - 1) < SIGMAS / np.sqrt(2 * len(scores))


def scores(results, truth):
    """Return (estimate - truth) / standard error by metric, from the results of `fdrepro.point`."""
    return {name: [(r.mc[name] - truth[name]) / r.mc_stderr[name] for r in results] for name in truth}


def assert_errors_match_spread(values, stderrs):
    """For estimates whose truth is unknown: their spread over seeds is what their errors say."""
    ratio = np.std(values, ddof=1) / np.sqrt(np.mean(np.square(stderrs)))
    assert abs(np.log(ratio)) < SIGMAS / np.sqrt(2 * len(values))


def simulated_point(scenario, metrics, trials, seed):
    """Return `mc` and `mc_stderr` as `fdrepro.point` would, without paying for the analysis each time."""
    formulas = [METRICS[name].formula(scenario) for name in metrics]
    estimates = dict(zip(metrics, simulate_all(formulas, Sampling(trials, seed), Runner()), strict=True))
    return SimpleNamespace(
        mc={name: e.value for name, e in estimates.items()},
        mc_stderr={name: e.stderr for name, e in estimates.items()},
    )
