"""`make bench`: each speed target beside its baseline, as ratios in one run. It needs Linux or macOS.

Arguments, such as `simulation`, choose parts of it.
"""

import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial

import baselines
import numpy as np

import fdrepro
from fdrepro.beamformers import zf_receiver, zf_sin_precoder
from fdrepro.cli.printing import echo_table
from fdrepro.regression.guarded_schemes import null_behind_the_filters, watts_for_the_weak

Row = list[str]
PREMISES = {"shadowing_db": 8, "pilot_reuse": 3, "si_null_depth_db": 20}
SET_PREMISES = " ".join(f"--set {key}={value}" for key, value in PREMISES.items())
NETWORK = fdrepro.Scenario(model="network")
MACRO_CELL = fdrepro.Scenario(
    model="network",
    bs_layout="hexagonal",
    bs_density_per_km2=4.62,
    bs_power_dbm=46,
    path_loss_at_1m_db=15.3,
    path_loss_exponent=3.76,
    bs_to_bs_loss_db=20,
    **(PREMISES | {"si_null_depth_db": 30}),
)
THRESHOLDS, COVERAGE = {"sinr_threshold_db": "-20:1:40"}, ("downlink_coverage", "uplink_coverage")


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def process(*arguments: str) -> tuple[float, float]:
    """Return the seconds and the peak megabytes of a whole Python process, in an empty folder."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        child = subprocess.Popen([sys.executable, *arguments], cwd=folder, **quiet)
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


def at_most(work: str, measured: float, baseline: float, target: float, unit: str = "x") -> Row:
    ratio = measured / baseline
    return row(
        work, f"{measured:.3g} s", f"{baseline:.3g} s", f"{ratio:.2f}{unit}", f"{target:g}", ratio <= target
    )


def median_seconds(work: Callable[[int], object], repeats: int) -> float:
    return statistics.median(seconds(lambda seed=seed: work(seed)) for seed in range(repeats))


def coverage_rows() -> list[Row]:
    def compared(model: str, control: str) -> Row:
        scenario = fdrepro.Scenario(model=model, power_control=control, si_attenuation_db=-80, rician_k=1)
        curves = seconds(lambda: fdrepro.sweep(scenario, THRESHOLDS, COVERAGE))
        one = median_seconds(lambda _: fdrepro.analyse(scenario), 31)
        return at_most(f"61 thresholds, {model}, {control}", curves, one, 1000, " analyses")

    return [
        compared(model, control) for model in ("paper", "consistent") for control in ("fractional", "sia")
    ]


def sharpness_rows() -> list[Row]:
    usual_cases = [
        {},
        {"duplex": "half"},
        {"users": 1, "tx_antennas": 350, "rician_k": 1},
        {"users": 16},
        {"path_loss_exponent": 3},
        {"path_loss_exponent": 5},
        {"bs_density_per_km2": 40},
        {"power_control": "sia", "si_attenuation_db": -70},
        {"power_control": "fixed", "precoder": "zf"},
    ]
    # In these cases, the uplink's mean comes from rare events.
    siso = {"tx_antennas": 1, "rx_antennas": 1, "users": 1, "precoder": "zf"}
    siso |= {"bs_power_dbm": 43, "si_attenuation_db": -80, "rician_k": 1}
    rare_cases = [siso | {"path_loss_exponent": 2.5}, siso, {"path_loss_exponent": 2.1}]

    def gains(cases: list[dict[str, object]]) -> np.ndarray:
        """Return the errors of independent draws over the true ones of 40 seeds, as scenarios x links."""
        ratios, trials = [], 10_000
        for scenario in (fdrepro.Scenario(model=m, **k) for k in cases for m in ("paper", "consistent")):
            truth = fdrepro.analyse(scenario)
            runs = [fdrepro.simulate(scenario, trials, seed) for seed in range(40)]
            misses = [(run.downlink - truth.downlink, run.uplink - truth.uplink) for run in runs]
            errors = np.sqrt(np.mean(np.square(misses), axis=0))
            ratios.append(baselines.independent_errors(scenario, trials) / errors)
        return np.array(ratios)

    usual, rare = gains(usual_cases), gains(rare_cases)[:, 1]
    figures = [
        ("median", np.median(usual), 4),
        ("least", usual.min(), 2),
        ("rare-event uplinks", rare.min(), 1),
    ]
    return [
        row(f"sharper by, {name}", "", "independent draws", f"{ratio:.1f}x", f"{target}x", ratio >= target)
        for name, ratio, target in figures
    ]


def runs_to_target(runs: list) -> float:
    """Return how many runs like these it takes to bring the errors of both links to their targets."""
    variances = np.mean([(run.downlink_stderr**2, run.uplink_stderr**2) for run in runs], axis=0)
    return max(variances / np.square(baselines.NETWORK_TARGET_ERRORS))


def simulation_rows() -> list[Row]:
    baseline = 50 * seconds(lambda: baselines.disc_interference(200))

    def timed(repeats: int, **keys: object) -> float:
        return median_seconds(lambda seed: fdrepro.simulate(fdrepro.Scenario(**keys), seed=seed), repeats)

    network = fdrepro.Scenario(model="network")
    runs_needed = runs_to_target([fdrepro.simulate(network, seed=seed) for seed in range(10)])
    usual, large = timed(5, model="network"), {"model": "network", "tx_antennas": 256, "rx_antennas": 128}
    thresholds = median_seconds(
        lambda seed: fdrepro.sweep(network, THRESHOLDS, COVERAGE, trials=10_000, seed=seed), 5
    )
    return [
        faster("simulate, paper", timed(11), baseline, 1000),
        faster(
            "simulate, consistent, sia", timed(11, model="consistent", power_control="sia"), baseline, 1000
        ),
        faster("network, to the target errors", usual * runs_needed, baseline, 400),
        at_most("network, U = 64 against U = 4", timed(3, **large, users=64), timed(3, **large), 8),
        at_most("network, 61 thresholds against one run", thresholds, usual, 1.5),
    ]


def premises_rows() -> list[Row]:
    """Time the plain simulator, with all three premises dropped."""
    baseline = 50 * seconds(lambda: baselines.disc_interference(200))
    scenario, runs = fdrepro.Scenario(model="network", **PREMISES), []
    point = median_seconds(lambda seed: runs.append(fdrepro.simulate(scenario, seed=seed)), 7)
    omega = {"si_attenuation_db": "lin:-120:-60:16"}
    sweep = median_seconds(lambda seed: fdrepro.sweep(scenario, omega, trials=10_000, seed=seed), 3)
    return [
        faster("no premises, to the target errors", point * runs_to_target(runs), baseline, 60),
        at_most("no premises, 16 values of Omega against one", sweep, point, 2.5),
    ]


def deployment_rows() -> list[Row]:
    """The runs alternate, so that a change in the machine's load meets all three."""
    built = MACRO_CELL.replace(terminal_duplex="half", bs_los_range_km=1.2)
    isolation = {"bs_to_bs_loss_db": "lin:0:60:16"}
    works = [
        lambda: fdrepro.simulate(MACRO_CELL),
        lambda: fdrepro.simulate(built),
        lambda: fdrepro.sweep(built, isolation, trials=10_000),
    ]
    rounds = [[seconds(work) for work in works] for _ in range(5)]
    usual, point, sweep = map(statistics.median, zip(*rounds, strict=True))
    return [
        at_most("macro cell, half-duplex terminals and line of sight", point, usual, 2),
        at_most("macro cell, 16 values of the isolation against one", sweep, point, 2),
    ]


def null_with_own_powers(station: fdrepro.Station) -> tuple[np.ndarray, ...]:
    return *null_behind_the_filters(station), watts_for_the_weak(station)


def scheme_rows() -> list[Row]:
    """The runs alternate, so that a change in the machine's load meets them all."""
    scenarios = [NETWORK.replace(precoder=p) for p in ("mr", "rzf", null_behind_the_filters)]
    works = [partial(fdrepro.simulate, scenario) for scenario in scenarios]
    works.append(partial(fdrepro.sweep, scenarios[-1], {"si_attenuation_db": "lin:-120:-60:16"}))
    works.append(
        partial(fdrepro.simulate, NETWORK.replace(precoder=null_with_own_powers, rx_dynamic_range_db=60))
    )
    rounds = [[seconds(work) for work in works] for _ in range(5)]
    mr, rzf, own, sweep, with_powers = map(statistics.median, zip(*rounds, strict=True))
    return [
        at_most("rzf against mr", rzf, mr, 2),
        at_most("a null behind the filters against mr", own, mr, 5),
        at_most("the same with a finite dynamic range and its own powers", with_powers, mr, 6),
        at_most("that null, 16 values of Omega against one", sweep, own, 2.5),
    ]


def soft_null(station: fdrepro.Station, rank: int = 10) -> tuple[np.ndarray, np.ndarray]:
    """Null the strongest directions of the SI channel, which an SVD finds."""
    strongest = np.linalg.svd(station.si, full_matrices=False)[2][:, :rank]
    return zf_sin_precoder(station.downlink, strongest), zf_receiver(station.uplink)


def argument_rows() -> list[Row]:
    """The two ways to sweep a function's argument alternate, so that a change in the load meets both."""
    scenario, ranks = NETWORK.replace(tx_antennas=40, rx_antennas=20), [2, 4, 8, 16]
    works = [
        partial(fdrepro.sweep, scenario, over, trials=2048)
        for over in (
            {"precoder": [soft_null], "rank": ranks},
            {"precoder": [partial(soft_null, rank=rank) for rank in ranks]},
        )
    ]
    swept, listed = map(statistics.median, zip(*([*map(seconds, works)] for _ in range(5)), strict=True))
    return [at_most("a swept argument against a list of partials", swept, listed, 1.1)]


def worker_rows() -> list[Row]:
    """One job and two alternate, so that a change in the machine's load meets both."""
    work = partial(fdrepro.sweep, NETWORK, {"precoder": [soft_null]})
    with warnings.catch_warnings(action="error"):  # a function that stayed in this process would warn
        rounds = [[seconds(partial(work, jobs=jobs)) for jobs in (1, 2)] for _ in range(3)]
    one, two = map(statistics.median, zip(*rounds, strict=True))
    texts = f"{two:.3g} s", f"{one:.3g} s", f"{one / two:.2f}x", "1.5x"
    return [row("a soft null, two jobs against one", *texts, one / two >= 1.5)]


def command_rows() -> list[Row]:
    """Floor and commands alternate, so that a change in the machine's load meets both."""
    solve, point = "solve si_attenuation_db --model network", "point --no-mc --set bs_density_per_km2=100"
    targets = {"fig 2": 2.5, "all": 15, "--help": 0.25, solve: 3, f"{solve} {SET_PREMISES}": 6}
    names = [*targets, point, f"{point} --model paper"]
    commands = [("-c", baselines.BARE_PLOT), *(("-m", "fdrepro", *name.split()) for name in names)]
    rounds = [[process(*command)[0] for command in commands] for _ in range(5)]
    floor, *times, checked, unchecked = map(statistics.median, zip(*rounds, strict=True))
    error = fdrepro.solve(fdrepro.Scenario(model="network"), "si_attenuation_db").crossings_stderr.item()
    return [
        *(
            at_most(f"fdrepro {command.replace(SET_PREMISES, '(no premises)')}", own, floor, most, " floors")
            for (command, most), own in zip(targets.items(), times, strict=True)
        ),
        row("the error of solve in the ideal network", f"{error:.2f} dB", "", "", "0.3 dB", error <= 0.3),
        at_most("the check against the network", checked - unchecked, floor, 0.5, " floors"),
    ]


def scaling_rows() -> list[Row]:
    """Time whole commands on one core."""
    cases = {
        "10x the trials, fig 2": ("fig 2 --trials {}", 10_000),
        "10x the trials, network": ("point --model network --trials {}", 10_000),
        "10x the trials, no premises": (f"point --model network {SET_PREMISES} --trials {{}}", 10_000),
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
    # Two sets of pilots for so many users would not fit in the default block.
    many = "--set users=64 --set tx_antennas=256 --set rx_antennas=128 --set coherence_symbols=1000"
    crowded = f"point --model network {SET_PREMISES} {many}"
    crowds = {"no premises, U = 64": ("full", 500), "  with half-duplex terminals": ("half", 800)}
    for name, (mode, most) in crowds.items():
        elapsed, peak = process(
            "-m", "fdrepro", *crowded.split(), f"--set=terminal_duplex={mode}", "--jobs=1"
        )
        rows.append(row(name, f"{elapsed:.3g} s, {peak:.0f} MB", "", "", f"{most} MB", peak < most))
    phones = "point --model network --metric gain --set terminal_duplex=half --set precoder=mr --set users=40"
    for trials in (32, 512, 4096):
        _, peak = process("-m", "fdrepro", *phones.split(), f"--trials={trials}", "--jobs=1")
        rows.append(row(f"mr, U = 40, {trials} trials", f"{peak:.0f} MB", "", "", "500 MB", peak < 500))
    return rows


if __name__ == "__main__":
    # Scaling comes first: a child's peak memory counts what its parent held when it forked.
    parts = [
        scaling_rows,
        command_rows,
        analysis_rows,
        coverage_rows,
        simulation_rows,
        premises_rows,
        deployment_rows,
        scheme_rows,
        argument_rows,
        worker_rows,
        sharpness_rows,
    ]
    chosen = [part for part in parts if part.__name__.removesuffix("_rows") in sys.argv[1:]] or parts
    rows = [line for part in chosen for line in part()]
    echo_table(["work", "measured", "baseline", "ratio", "target", ""], rows)
