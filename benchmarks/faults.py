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
    "tests/test_deployments.py",
    "tests/test_schemes.py",
    "tests/test_distortion_and_powers.py",
    "tests/regression/test_check.py",
    "tests/regression/test_own_figures.py",
    "tests/studies/test_comparisons.py",
    "tests/studies/test_network_searches.py",
    "tests/test_arguments.py",
    "tests/workers/test_functions.py",
    "tests/montecarlo/test_power_rule.py",
    "tests/montecarlo/network/test_pilots.py",
    "tests/montecarlo/network/test_network_terms.py",
    "tests/montecarlo/network/test_plain.py",
    "tests/montecarlo/network/test_propagation.py",
]
BEAMS, TUNED, RECEIVERS, PLAIN, LAWS = (
    f"montecarlo/network/{name}" for name in ("beams", "tuned", "receivers", "plain", "propagation")
)
MATRICES, SCHEMES, CALL, PILOTS, DISTORTION = (
    f"montecarlo/network/{name}" for name in ("matrices", "schemes", "precoder_call", "pilots", "distortion")
)
DRAWS, BUDGET, SCENARIO = "montecarlo/draws", "system/link_budget", "system/scenario"

# fmt: off
# Each is a name, a file in fdrepro/, a text with its replacement, and words of the tests that see it.
TUNED_FAULTS = [
    ("BS SI without its 1 / U", BEAMS,
     "behind, scenario) / scenario.users,", "behind, scenario),", "under_plain_zf"),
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
    ("shadows a fifth too narrow", LAWS,
     "+ gain.shadowing_db * rng", "+ 0.8 * gain.shadowing_db * rng", "really_drawn or matrices"),
    ("association without the shadows", PLAIN, "to_stations.argmax(axis=1)",
     "abs(points[:, None] - layout.stations).argmin(axis=1)", "keelers"),
    ("the far field without E[S]", LAWS, "gain.shadowing_db**2 / 2", "0", "far_field"),
    ("the density rule without its half", BUDGET, "exponent) ** 2 / 2)", "exponent) ** 2)", "denser"),
    ("cells of equal weight", PLAIN, "else found[own]", "else np.ones(len(own))", "tuned_one or matrices"),
    ("pilots that all cells share", PLAIN, "np.floor(reuse * ", "np.floor(1 * ", "matrices"),
    ("pilot noise without its f U", PLAIN, " / (reuse * users)", "", "matrices and noisy"),
    ("pilots without the far field", PLAIN,
     "far = pilots.far_watts *", "far = 0 * pilots.far_watts *", "matrices and far"),
    ("pilots at the power of full duplex", PLAIN,
     "(scenario, role, True)", "(scenario, role, False)", "power_of_half_duplex"),
    ("pilots at no cost", BUDGET, "return 1 - self.terminal_sets *", "return 1 - 0 *", "pilots_cost"),
    ("no leak through the downlink beams", PLAIN,
     "np.sqrt(1 - kappa) * amplitudes", "0 * amplitudes", "matrices"),
    ("no leak through the receive filters", PILOTS,
     "amplitudes = z + roots * (np.sqrt(filter_gains) - shown)", "amplitudes = roots * np.sqrt(filter_gains)",
     "matrices"),
    ("a filter with U more degrees", PLAIN,
     "dimensions -= scenario.users - 1", "dimensions += 1", "tuned_one"),
    ("a station that hears itself", PLAIN, "np.fill_diagonal(gains_db, -np.inf)", "pass", "tuned_one"),
    ("a terminal that hears itself", PLAIN,
     "cells.references] = -np.inf", "cells.references] += 0", "tuned_one"),
    ("far terminals without their U", PLAIN,
     " far = scenario.users * ", " far = ", "tuned_one and far"),
    ("a null 1 dB too shallow", BUDGET,
     "linear(-self._scenario.si_null", "linear(1 - self._scenario.si_null", "leaks or imperfect_null"),
    ("a null that leaves the line of sight", BUDGET,
     "0.0 if self.nulls_si else self._scenario.rician_k", "self._scenario.rician_k", "imperfect_null"),
]
DEPLOYMENT_FAULTS = [
    ("deep fades of the SI without their weights", PLAIN, "= passed.weights", "= 1.0", "weighted_back"),
    ("all antennas on the downlink alone", BUDGET, "(scenario.tx_antennas + scenario.rx_antennas,) * 2",
     "scenario.tx_antennas + scenario.rx_antennas, scenario.rx_antennas", "all_antennas"),
    ("SI at half-duplex terminals", BUDGET, " or self.terminal_sets == 2:", ":", "half_duplex_terminals"),
    ("no SI at the station of half-duplex terminals", BUDGET,
     "or not unnulled:", "or not unnulled or self.terminal_sets == 2:", "half_duplex_terminals"),
    ("listeners that are the senders", PLAIN, "return LISTENERS if", "return SENDERS if", "all_senders"),
    ("listeners in the senders' places", PLAIN, '("terminals" + role)', '("terminals")', "all_senders"),
    ("listeners with the senders' estimates", PLAIN,
     "self._known_shares(scenario, role)[", "self._known_shares(scenario, SENDERS)[", "their_own"),
    ("a second set of pilots at no cost", BUDGET, "1 - self.terminal_sets * ", "1 - ", "two_sets"),
    ("sight 1 dB too weak", LAWS, "= -scenario.bs_los_loss", "= -1 - scenario.bs_los_loss", "lattice"),
    ("a range of sight a fifth too short", LAWS, "<= 1000 *", "<= 800 *", "lattice"),
    ("shadows in line of sight", LAWS,
     "np.where(in_sight, 0, usual.shadowing_db)", "usual.shadowing_db", "line_of_sight"),
    ("no line of sight beyond the window", PLAIN,
     "beams(scenario, station_to_station))", "beams(scenario, station_to_terminal))", "beyond_the_window"),
    ("line of sight in the tuned simulator", TUNED,
     '"tx_antennas", "rx', '"bs_los_range_km", "tx_antennas", "rx', "separate_simulation"),
    ("maximum ratio that nulls on the downlink", BEAMS,
     "= lower @ directions", "= lower @ directions * np.eye(users)", "matrices and maximum"),
    ("maximum ratio that nulls on the uplink", PLAIN,
     "if LinkBudget(scenario).nulls_cell_mates:", "if True:", "matrices and maximum"),
    ("maximum ratio that nulls the SI", "system/precoders",
     "False, nulls_cell_mates=False", "True, nulls_si=True, nulls_cell_mates=False", "separate_simulation"),
    ("maximum ratio in full duplex alone", SCENARIO, "if keys[key] == choice}", "}", "separate_simulation"),
]
SCHEME_FAULTS = [
    ("rzf beams for the power of all streams", SCHEMES,
     "station.downlink, station.stream_watts,", "station.downlink, 4 * station.stream_watts,", "its_formula"),
    ("rzf filters blind to the SI", SCHEMES, "[:, None] + si_watts", "[:, None]", "its_formula"),
    ("rzf filters for equal powers", SCHEMES,
     "station.terminal_watts, rho)", "station.terminal_watts.mean(), rho)", "its_formula"),
    ("a disturbance without the noise", PLAIN, "watts = budget.noise + ", "watts = ", "published"),
    ("a disturbance with the station's own estimates", PLAIN,
     "(1 - cells.is_own * ", "(1 - 0 * ", "published"),
    ("a disturbance without what the estimates miss", PLAIN,
     "is_own * self._known_shares(scenario, SENDERS))", "is_own)", "holds_its_share"),
    ("a disturbance without the far terminals", PLAIN, "watts) + from_far", "watts)", "far_terminals"),
    ("a disturbance without the far stations", PLAIN,
     "gains += self._beyond", "gains += 0 * self._beyond", "lattice"),
    ("a disturbance without the isolation", PLAIN, "watts += budget.bs_to_bs_gain *", "watts +=", "lattice"),
    ("estimates without their kappa", PLAIN, "asarray(known * cells", "asarray(cells", "holds_its_share"),
    ("beams of any length", CALL, " * (1 / np.where(lengths > 0, lengths, 1))", "", "length_of_a_beam"),
    ("beams that pass as orthogonal ones", MATRICES,
     "unit_beams + 1e-12 *", "unit_beams * 0 +", "gives_the_built_in and mr"),
    ("filters that null every cell-mate", MATRICES,
     "abs(filters @ up) ** 2", "abs(filters @ up) ** 2 * np.eye(users)", "gives_the_built_in and mr"),
    ("a known SI channel with no line of sight", PLAIN,
     "''}\"), shape, scenario.rician_k)", "''}\"), shape, 0)", "station_knows"),
    ("all of the known SI beside the unknown", MATRICES,
     "np.sqrt([1 - e, e])", "np.sqrt([1, e])", "add_up_to_omega"),
    ("no unknown SI", MATRICES, "np.sqrt([1 - e, e])", "np.sqrt([1 - e, 0])", "functions_null"),
    ("a simulator for each scenario", "montecarlo/engine", "is_plain = any(", "is_plain = all(", "barely"),
    ("a sample's rate without the pilots", "studies/samples",
     "LinkBudget(scenario).data_share * ", "", "rate_of_a_sample"),
    ("a ratio to the first value", "studies/sweep_result",
     "reference.get(key, index)", "index * (key not in reference)", "along_its_key"),
]
PILOT_FAULTS = [
    ("independent errors on one pilot", PILOTS, "z + roots * (np.sqrt(filter_gains) - shown)[trial]",
     "np.sqrt(1 - roots**2) * z + roots * np.sqrt(filter_gains)[trial]", "joint_law"),
    ("a pilot without its noise in the errors", PILOTS, "= unexplained *", "= 0 *", "joint_law"),
]
COMPARISON_FAULTS = [
    ("distortion 1 dB too loud", BUDGET,
     "(-self._scenario.rx_dyn", "(1 - self._scenario.rx_dyn", "its_share"),
    ("no distortion under a built-in precoder", DISTORTION,
     "spread * total + (1 - spread) * mean", "0 * total", "its_share"),
    ("distortion at its mean", DISTORTION,
     "spread * total + (1 - spread) * mean", "1 + 0 * total", "reference_values_of_distortion"),
    ("distortion from another draw of the SI", DISTORTION,
     "free + filters.conj()", "free + 0 * filters.conj()", "one_antenna"),
    ("distortion through other beams", DISTORTION,
     "through_beams(beam_rng,", "through_beams(rng,", "joint_law"),
    ("distortion by a filter of any sum", DISTORTION,
     "(rng, drawn.filter_sums, antennas)", "(rng, drawn.filter_sums[::-1], antennas)", "joint_law"),
    ("distortion of a large array with the spread of a small one", DISTORTION,
     "spread = math.sqrt(", "spread = 1 or math.sqrt(", "joint_law"),
    ("distortion that the filters null", PLAIN,
     "share * self._si_at_antennas(scenario)", "share * passed.values", "real_matrices and distortion"),
    ("distortion of all antennas alike", MATRICES,
     "by_antenna.view(float)", "parts.view(float) / parts.shape[2] ** 0.5", "pays_at"),
    ("distortion of the unknown SI at its mean", MATRICES,
     "self.si_before @ roots @ roots", "(1 - e) * self.si_before[:, 0, 0] + e", "one_antenna"),
    ("no distortion from the unknown SI", MATRICES, "@ roots @ roots", "[:, 0, 0] * (1 - e)", "its_share"),
    ("unknown distortion at full power", MATRICES,
     "passed[trials]) @ factors[own]", "passed[trials]) @ _factors(unit_beams)[own]", "half_the_watts"),
    ("a station that is not told the distortion", PLAIN, "LinkBudget(s).distortion_share", "0.0", "is_told"),
    ("powers that miss the own terminals", MATRICES, "down @ beams", "down @ unit_beams", "half_the_watts"),
    ("powers that miss other receivers", MATRICES,
     "_factors(unit_beams) * roots", "_factors(unit_beams)", "half_the_watts"),
    ("powers that miss the SI", MATRICES, "si @ beams", "si @ unit_beams", "half_the_watts"),
    ("powers that miss the far field", PLAIN, "self._precoders(scenario).mean_load * ", "", "half_the_watts"),
    ("powers as amplitudes", MATRICES, "np.sqrt(loads)[", "loads[", "half_the_watts"),
    ("one SI channel for all stations", MATRICES, "stations if knows_si or", "stations if", "of_its_own"),
    ("the same SI channels in every call", PLAIN, "{start or ''}", "", "of_its_own"),
    ("later calls with the first call's rows", MATRICES,
     "slice(start, start + stations)", "slice(0, stations)", "its_own_stations"),
    ("a search with two simulators", "studies/search",
     "sampling = with_one_simulator(sampling, scenarios)", "pass", "every_round"),
    ("a baseline that is older if one table is gone", "regression/baseline",
     "or any(file_of", "or all(file_of", "lost_one_table"),
    ("a loose check on the same draws", "figures/files/differences",
     "None if has_same_draws else ", "", "same_draws"),
    ("workers that are never compared", "workers/sending",
     " and np.array_equal(_run(task.sample), expected, equal_nan=True)", "", "changed_global"),
    ("one name for all parcels", "workers/sending", "secrets.token_hex(16)", '"one"', "changed_global"),
    ("a trial of only the first power rule", "montecarlo/power",
     "[distance, si_gain], axis=1))", "[distance, si_gain], axis=1)); break", "every_rule"),
    ("a function that keeps its links apart", "system/precoders",
     """function="the user's\"""", """function="the user's", mixes_links=False""", "mix_the_links"),
    ("warnings that stay in the workers", "workers/sending",
     "if not given_again(heard[index])", "if False", "callers_filters"),
    ("workers with their own errstate", "workers/sending", "np.errstate(**errstate), ", "", "errstate"),
    ("a function's state left to the workers", "workers/sending", "!= states:", "is None:", "keeps_what"),
    ("an argument that never arrives", "system/functions", ", **dict(self.bound))", ")", "its_partial"),
    ("a check with the default draws", "regression/guarded_tables",
     ".sampling if folder else", ".sampling if False else", "own_draws"),
]
# fmt: on
FAULTS_BY_TABLE = {
    "network": TUNED_FAULTS,
    "premises-terms": PREMISE_FAULTS,
    "deployment-terms": DEPLOYMENT_FAULTS,
    "scheme-terms": SCHEME_FAULTS,
    "pilot-terms": PILOT_FAULTS,
    "comparison-terms": COMPARISON_FAULTS,
}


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
