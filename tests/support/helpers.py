import csv
import json
import sys
from pathlib import Path

import numpy as np

from fdrepro import Scenario

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests/data"
RELEASED = ROOT / "tests/release/data/1.0.0"
FDREPRO = [sys.executable, "-m", "fdrepro"]
REFERENCES = json.loads((DATA / "reference_values.json").read_text())
SISO = {"tx_antennas": 1, "rx_antennas": 1, "users": 1, "precoder": "zf"}
WEAKEST_UPLINK = Scenario(**SISO, bs_power_dbm=43, si_attenuation_db=-80, rician_k=1, path_loss_exponent=2.5)

# Statistical tests allow this many standard errors: one false alarm in 16,000.
SIGMAS = 4


def read_csv(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def assert_mean(samples, expected):
    samples = np.asarray(samples)
    assert abs(samples.mean() - expected) < SIGMAS * samples.std(ddof=1) / np.sqrt(len(samples))


def assert_standard_normal(scores):
    assert abs(np.mean(scores)) < SIGMAS / np.sqrt(len(scores))
    assert abs(np.std(scores, ddof=1) - 1) < SIGMAS / np.sqrt(2 * len(scores))
