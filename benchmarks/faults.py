"""`make faults`: plants a fault in each term of the network in turn, and sees the tests catch it.

Arguments choose the faults whose names hold them.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
TEST_FILES = [
    "tests/test_premises.py",
    "tests/montecarlo/network/test_network_terms.py",
    "tests/montecarlo/network/test_plain.py",
]
BEAMS, TUNED, RECEIVERS, PLAIN = (
    f"montecarlo/network/{name}" for name in ("beams", "tuned", "receivers", "plain")
)
DRAWS, BUDGET = "montecarlo/draws", "system/link_budget"

# fmt: off
# Each is a name, a file in fdrepro/, a text with its replacement, and words of the tests that see it.
TUNED_FAULTS = [
    ("BS SI without its 1 / U", BEAMS, "channels, tx) / users,", "channels, tx),", "under_plain_zf"),
    ("BS SI with twice the scatter", BEAMS,
     "scatter = 1 / (1 + k)", "scatter = 2 / (1 + k)", "under_plain_zf"),
    ("BS SI with no line of sight", BEAMS, "math.sqrt(k * scatter)", "0", "under_plain_zf"),
    ("terminals 10 % too loud", RECEIVERS, "marks = (watts /", "marks = (1.1 * watts /", "published or near"),
    ("far cells without their U", RECEIVERS,
     "watts.shape[1] *", "1 *", "published or (interference and far)"),
    ("far terminals without their U", TUNED,
     "scenario.users * self._far_power", "self._far_power", "interference and far"),
    ("far stations without their U", TUNED,
     "scenario.users * self._beyond", "self._beyond", "interference and far"),
    ("cell-mates heard at the BS", RECEIVERS, "None if at_bs else 1", "1", "published"),
    ("cell-mates unheard", RECEIVERS, "None if at_bs else 1", "None", "near"),
    ("stations 10 % too loud", TUNED, "[gain.reshape(2, -1)", "[1.1 * gain.reshape(2, -1)", "near"),
    ("a signal with U more degrees", DRAWS, "dimensions - (scenario.users - 1)", "dimensions + 1", "signals"),
    ("terminal SI 10 % too loud", DRAWS,
     "si_watts = power.values", "si_watts = 1.1 * power.values", "signals"),
    ("noise 10 % too loud", DRAWS, "signal, budget.noise", "signal, 1.1 * budget.noise", "signals"),
]
PREMISE_FAULTS = [
    ("shadows a fifth too narrow", PLAIN,
     "logs += spread *", "logs += 0.8 * spread *", "really_drawn or matrices"),
    ("association without the shadows", PLAIN, "to_stations.argmax(axis=1)",
     "abs(points[:, None] - layout.stations).argmin(axis=1)", "keelers"),
    ("the far field without E[S]", PLAIN, "return mean_shadow * ", "return ", "matrices and far"),
    ("the density rule without its half", BUDGET, "exponent) ** 2 / 2)", "exponent) ** 2)", "denser"),
    ("cells of equal weight", PLAIN, "else found[own]", "else np.ones(len(own))", "tuned_one or matrices"),
    ("pilots that all cells share", PLAIN, "np.floor(reuse * ", "np.floor(1 * ", "matrices"),
    ("pilot noise without its f U", PLAIN, " / (reuse * users)", "", "matrices and noisy"),
    ("pilots without the far field", PLAIN,
     "+ pilots.far_watts *", "+ 0 * pilots.far_watts *", "matrices and far"),
    ("pilots at the power of full duplex", PLAIN,
     "self.powers(scenario, True)", "self.powers(scenario, False)", "power_of_half_duplex"),
    ("pilots at no cost", BUDGET, "return 1 - scenario.pilot_reuse *", "return 1 - 0 *", "pilots_cost"),
    ("no leak through the downlink beams", PLAIN,
     "np.sqrt(1 - known)[..., None]", "(known == 0)[..., None]", "matrices"),
    ("no leak through the receive filters", PLAIN,
     "fading = (1 - known) *", "fading = (known == 0) *", "matrices"),
    ("a filter with U more degrees", PLAIN, "rx_antennas - users + 1", "rx_antennas + 1", "tuned_one"),
    ("a station that hears itself", PLAIN, "np.fill_diagonal(logs, -np.inf)", "pass", "tuned_one"),
    ("a terminal that hears itself", PLAIN,
     "cells.references] = -np.inf", "cells.references] += 0", "tuned_one"),
    ("far terminals without their U", PLAIN, "far = scenario.users * ", "far = ", "tuned_one and far"),
    ("a null 1 dB too shallow", BUDGET,
     "linear(-self._scenario.si_null", "linear(1 - self._scenario.si_null", "leaks or imperfect_null"),
    ("a null that leaves the line of sight", BUDGET,
     "0.0 if self.nulls_si else self._scenario.rician_k", "self._scenario.rician_k", "imperfect_null"),
]
# fmt: on
FAULTS_BY_TABLE = {"network": TUNED_FAULTS, "premises-terms": PREMISE_FAULTS}


def fails(folder: Path, arguments: list[str]) -> bool:
    environment = os.environ | {"PYTHONPATH": str(folder), "PYTHONDONTWRITEBYTECODE": "1"}
    run = subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True)
    return run.returncode == 1


def main() -> None:
    missed = 0
    with tempfile.TemporaryDirectory() as temporary:
        copy = Path(temporary) / "copy"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "outputs", "__pycache__"))
        for table, faults in FAULTS_BY_TABLE.items():
            check = ["-m", "fdrepro", "check", table]
            if fails(copy, check):
                sys.exit(f"the table {table} differs from its baseline before any fault is planted")
            for name, module, right, wrong, words in faults:
                if sys.argv[1:] and not any(part in name for part in sys.argv[1:]):
                    continue
                path = copy / "fdrepro" / f"{module}.py"
                source = path.read_text("utf-8")
                if source.count(right) != 1:
                    sys.exit(f"{path.name} no longer holds {right!r} once")
                path.write_text(source.replace(right, wrong), "utf-8")
                by_tests = fails(copy, ["-m", "pytest", "-x", "-q", *TEST_FILES, "-k", words])
                by_check = fails(copy, check)
                path.write_text(source, "utf-8")
                print(f"{name}: caught by the tests {by_tests}, by the baseline {by_check}", flush=True)
                missed += not (by_tests or by_check)
    sys.exit(missed)


if __name__ == "__main__":
    main()
