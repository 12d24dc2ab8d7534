"""`make bench`: each speed target beside its baseline, as ratios in one run. Needs Linux or macOS."""

import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable

import baselines

import fdrepro
from fdrepro.cli.printing import echo_table

Row = list[str]


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def process(*arguments: str) -> tuple[float, float]:
    """The seconds and the peak megabytes of a whole Python process, in an empty folder."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        child = subprocess.Popen([sys.executable, *arguments], cwd=folder, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        elapsed, child.returncode = time.perf_counter() - start, status
    if status:
        sys.exit(f"failed: {' '.join(arguments)}")
    return elapsed, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def row(work: str, measured: str, baseline: str, ratio: str, target: str, is_met: bool) -> Row:
    return [work, measured, baseline, ratio, target, "met" if is_met else "MISSED"]


def faster(work: str, measured: float, baseline: float, target: int) -> Row:
    ratio = baseline / measured
    return row(
        work, f"{1000 * measured:.4g} ms", f"{baseline:.3g} s", f"{ratio:.0f}x", f"{target}x", ratio >= target
    )


def analysis_rows() -> list[Row]:
    start = time.perf_counter()
    uplink = baselines.nested_quadrature_uplink()
    baseline = time.perf_counter() - start
    if not math.isclose(uplink, fdrepro.analyse(fdrepro.Scenario()).uplink, rel_tol=1e-5):
        sys.exit("the baseline and the engine give different uplinks")

    def slowest_beta(model: str, control: str) -> float:
        def unseen(beta: float, step: int) -> Callable[[], object]:
            keys = {
                "path_loss_exponent": beta - 1e-4 * step,
                "si_attenuation_db": -80 - step,
                "rician_k": 1 + step / 50,
            }
            return lambda: fdrepro.analyse(fdrepro.Scenario(model=model, power_control=control, **keys))

        return max(
            statistics.median(seconds(unseen(beta, i)) for i in range(31)) for beta in (2.11, 3, 4, 5, 6)
        )

    cases = [
        ("paper", "fractional", 2000),
        ("paper", "sia", 2000),
        ("consistent", "fractional", 2000),
        ("consistent", "sia", 500),
    ]
    return [faster(f"analyse, {m}, {c}", slowest_beta(m, c), baseline, target) for m, c, target in cases]


def simulation_rows() -> list[Row]:
    baseline = 50 * seconds(lambda: baselines.disc_interference(200))

    def timed(model: str, repeats: int) -> float:
        scenario = fdrepro.Scenario(model=model)
        return statistics.median(
            seconds(lambda seed=s: fdrepro.simulate(scenario, seed=seed)) for s in range(repeats)
        )

    result, plain = fdrepro.simulate(fdrepro.Scenario()), baselines.plain_sampling_errors(10_000)
    errors = zip(("downlink", "uplink"), (result.downlink_stderr, result.uplink_stderr), plain, strict=True)
    return [
        faster("simulate, paper", timed("paper", 11), baseline, 1000),
        *(
            row(f"  its {link} error", f"{own:.4f}", f"{other:.4f}", f"{own / other:.2f}", "1", own <= other)
            for link, own, other in errors
        ),
        faster("simulate, network", timed("network", 3), baseline, 15),
    ]


def command_rows() -> list[Row]:
    """Floor and commands alternate, so that a change in the machine's load meets both."""
    targets = {"fig 2": 2.5, "all": 10, "--help": 0.25}
    commands = [("-c", baselines.BARE_PLOT), *(("-m", "fdrepro", *command.split()) for command in targets)]
    rounds = [[process(*command)[0] for command in commands] for _ in range(5)]
    floor, *times = map(statistics.median, zip(*rounds, strict=True))
    return [
        row(
            f"fdrepro {command}",
            f"{own:.3g} s",
            f"{floor:.3g} s",
            f"{own / floor:.2f} floors",
            f"{most:g}",
            own <= most * floor,
        )
        for (command, most), own in zip(targets.items(), times, strict=True)
    ]


def scaling_rows() -> list[Row]:
    """Whole commands on one core."""
    cases = {
        "10x the trials, fig 2": ("fig 2 --trials {}", 10_000),
        "10x the trials, network": ("point --model network --trials {}", 10_000),
        "10x the points, sweep": ("sweep si_attenuation_db=lin:-140:-40:{}", 500),
    }
    rows = []
    for name, (command, usual) in cases.items():
        (small, _), (large, peak) = (
            process("-m", "fdrepro", *command.format(n).split(), "--jobs", "1") for n in (usual, 10 * usual)
        )
        rows.append(
            row(name, f"{large:.3g} s", f"{small:.3g} s", f"{large / small:.1f}x", "11x", large <= 11 * small)
        )
        rows.append(row("  its peak memory", f"{peak:.0f} MB", "", "", "500 MB", peak < 500))
    return rows


if __name__ == "__main__":
    # Processes first: a child's peak memory counts what its parent held when it forked.
    processes = [*command_rows(), *scaling_rows()]
    echo_table(
        ["work", "measured", "baseline", "ratio", "target", ""],
        [*analysis_rows(), *simulation_rows(), *processes],
    )
