"""`make faults`: plants a fault in each term of the network in turn, and sees the tests catch it."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
TERMS = ["-m", "pytest", "-x", "-q", "tests/montecarlo/network/test_network_terms.py", "-k"]
CHECK = ["-m", "fdrepro", "check", "network"]

# Each is a name, a file in fdrepro/montecarlo, a text with its replacement, and the test that should see it.
FAULTS = [
    ("BS SI without its 1 / U", "network/beams", "channels, tx) / users,", "channels, tx),", "plain_zf"),
    (
        "BS SI with twice the scatter",
        "network/beams",
        "scatter = 1 / (1 + k)",
        "scatter = 2 / (1 + k)",
        "plain_zf",
    ),
    ("BS SI with no line of sight", "network/beams", "math.sqrt(k * scatter)", "0", "plain_zf"),
    (
        "terminals 10 % too loud",
        "network/receivers",
        "marks = (watts /",
        "marks = (1.1 * watts /",
        "published or near",
    ),
    ("far cells without their U", "network/receivers", "watts.shape[1] *", "1 *", "published or far"),
    ("far terminals without their U", "network/tuned", "users * self._far_power", "self._far_power", "far"),
    ("far stations without their U", "network/tuned", "users * self._beyond", "self._beyond", "far"),
    ("cell-mates heard at the BS", "network/receivers", "None if at_bs else 1", "1", "published"),
    ("cell-mates unheard", "network/receivers", "None if at_bs else 1", "None", "near"),
    ("stations 10 % too loud", "network/tuned", "[gain.reshape(2, -1)", "[1.1 * gain.reshape(2, -1)", "near"),
    ("a signal with U more degrees", "draws", "dimensions - (users - 1)", "dimensions + 1", "signals"),
    (
        "terminal SI 10 % too loud",
        "draws",
        "si_watts = power.values",
        "si_watts = 1.1 * power.values",
        "signals",
    ),
    (
        "noise 10 % too loud",
        "draws",
        "signal, budget.noise",
        "signal, 1.1 * budget.noise",
        "signals",
    ),
]


def fails(folder: Path, arguments: list[str]) -> bool:
    environment = os.environ | {"PYTHONPATH": str(folder)}
    run = subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True)
    return run.returncode == 1


def main() -> None:
    missed = 0
    with tempfile.TemporaryDirectory() as temporary:
        copy = Path(temporary) / "copy"
        shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "outputs", "__pycache__"))
        if fails(copy, CHECK):
            sys.exit("the check fails before any fault is planted")
        for name, module, right, wrong, test in FAULTS:
            path = copy / "fdrepro/montecarlo" / f"{module}.py"
            source = path.read_text("utf-8")
            if source.count(right) != 1:
                sys.exit(f"{path.name} no longer holds {right!r} once")
            path.write_text(source.replace(right, wrong), "utf-8")
            by_tests, by_check = fails(copy, [*TERMS, test]), fails(copy, CHECK)
            path.write_text(source, "utf-8")
            print(f"{name}: caught by the tests {by_tests}, by the baseline {by_check}", flush=True)
            missed += not (by_tests or by_check)
    sys.exit(missed)


if __name__ == "__main__":
    main()
