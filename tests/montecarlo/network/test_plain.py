"""The plain simulator term by term: against the tuned one, and against estimates and beams as matrices.

A term's mean logarithm is compared, which moves by 0.1 if the term is 10 % too loud. Both sides have the same
small window, which keeps the tests quick.
"""

import math

import numpy as np
import pytest
from helpers import LINK_METRICS, SIGMAS, assert_errors_match_spread, simulated_point
from matrix_network import layout_means
from schemes import more_for_the_weak, null_behind_the_filters, own_mr, own_zf, own_zf_sin

from fdrepro import Scenario
from fdrepro.montecarlo.network import layouts, window
from fdrepro.montecarlo.network.plain import PlainSimulator
from fdrepro.montecarlo.network.tuned import TunedSimulator
from fdrepro.montecarlo.plan import Chunk
from fdrepro.system.parameters import LINKS
from fdrepro.system.sampling import Sampling

SMALL = Scenario(model="network", tx_antennas=9, rx_antennas=4, users=3, rician_k=2, si_attenuation_db=-90)
TERMS = ("signal", "from_bs", "from_terminals", "self_interference")
CELLS = 30
POOLED, LEAKY = {"half_duplex_antennas": "all"}, {"si_null_depth_db": 10}


@pytest.fixture(autouse=True)
def small_window(monkeypatch):
    monkeypatch.setattr(layouts, "WINDOW_CELLS", CELLS)
    monkeypatch.setattr(window, "MOST_MISSED", 1)


def log_of(watts):
    return np.log(watts + 1e-300)


def mean_logs(kind, scenario, count, trials=64):
    """Return each of `count` layouts' mean logarithm, for each link and each of its terms."""
    simulator, means = kind(Chunk(0, 0, count * trials, trials, is_unweighted=True), Sampling()), {}
    for link, received in zip(
        LINKS, simulator.each_received([(scenario, link) for link in LINKS]), strict=True
    ):
        terms = {term: getattr(received, term) for term in TERMS}
        for term, watts in {**terms, "sinr": received.signal / received.disturbance}.items():
            logs = log_of(np.broadcast_to(watts, count * trials))
            means[link, term] = logs.reshape(count, trials).mean(axis=1)
    return means


def assert_same_terms(ours, theirs, sharper_than):
    for name, values in theirs.items():
        error = math.hypot(*(np.std(side) / math.sqrt(len(side)) for side in (ours[name], values)))
        assert abs(ours[name].mean() - values.mean()) < SIGMAS * error + 1e-9, name
        assert SIGMAS * error < sharper_than, name


@pytest.mark.parametrize(
    ("keys", "sharper_than"),
    [
        ({"bs_layout": "hexagonal", "precoder": "zf", "bs_to_bs_loss_db": 3, "mt_to_mt_loss_db": -2}, 0.15),
        ({"power_control": "sia", "si_null_depth_db": 7, "path_loss_exponent": 3, "p0_dbm": -60}, 0.2),
        ({"average_over": "users", "path_loss_exponent": 2.3, "duplex": "half", "compensation": 0.9}, 0.15),
    ],
    ids=["hexagonal", "Poisson", "far field"],
)
def test_with_the_premises_kept_it_agrees_with_the_tuned_one(keys, sharper_than):
    scenario = SMALL.replace(**keys)
    assert_same_terms(
        *(mean_logs(kind, scenario, 250) for kind in (PlainSimulator, TunedSimulator)), sharper_than
    )


@pytest.mark.parametrize(
    "keys",
    [
        {"shadowing_db": 8, "pilot_reuse": 1, "si_null_depth_db": 10, "bs_density_per_km2": 10},
        {"shadowing_db": 6, "pilot_reuse": 3, "path_loss_exponent": 2.4, "duplex": "half"},
        {"shadowing_db": 4, "pilot_reuse": 2, "p0_dbm": -97, "duplex": "half", "bs_density_per_km2": 10},
        {"precoder": "mr", "bs_density_per_km2": 10, "tx_antennas": 6},
        {"precoder": "mr", "pilot_reuse": 1, "duplex": "half", "tx_antennas": 3, "rx_antennas": 3, **POOLED},
        {"terminal_duplex": "half", "pilot_reuse": 1, "shadowing_db": 8, "bs_los_range_km": 2, **LEAKY},
    ],
    ids=["shared pilots", "far field", "noisy pilots", "maximum ratio", "maximum ratio, pilots", "as built"],
)
def test_without_them_it_agrees_with_real_matrices(keys):
    scenario = SMALL.replace(**keys)
    matrices = layout_means(scenario, log_of, 150, CELLS)
    assert_same_terms(mean_logs(PlainSimulator, scenario, 200), matrices, sharper_than=0.35)


@pytest.mark.parametrize(
    "keys",
    [{}, {"pilot_reuse": 2, "shadowing_db": 6, "terminal_duplex": "half", **LEAKY}],
    ids=["ideal", "real"],
)
@pytest.mark.parametrize(("choice", "function"), [("zf-sin", own_zf_sin), ("zf", own_zf), ("mr", own_mr)])
def test_a_function_of_the_beamformers_gives_the_built_in_precoder(choice, function, keys):
    """Both have the same layouts, so their difference is compared layout by layout."""
    # The built-in zf and mr take all the SI channel as Rician, and a function only the part that is known.
    scenario = SMALL.replace(**keys, **({"rician_k": 0} if keys and choice != "zf-sin" else {}))
    ours, theirs = (mean_logs(PlainSimulator, scenario.replace(precoder=p), 100) for p in (function, choice))
    if choice == "zf-sin" and not keys:  # a perfect null leaves only rounding error
        assert ours.pop(("uplink", "self_interference")).max() < math.log(1e-30)
    for name, values in ours.items():
        gaps = values - theirs[name]
        allowed = SIGMAS * gaps.std() / math.sqrt(len(gaps)) + 1e-9
        assert abs(gaps.mean()) < allowed < 0.1, name


LOADED = {"precoder": "rzf", "tx_antennas": 3, "rx_antennas": 3}


@pytest.mark.parametrize(
    "keys",
    [
        {**LOADED, "duplex": "half", "bs_density_per_km2": 0.2},
        {**LOADED, "pilot_reuse": 1, "shadowing_db": 6, "bs_to_bs_loss_db": 20, "si_attenuation_db": -110},
        {"precoder": null_behind_the_filters, "pilot_reuse": 2, "terminal_duplex": "half", **LEAKY},
        {"precoder": null_behind_the_filters, "rx_dynamic_range_db": 20},
        {"precoder": more_for_the_weak, "path_loss_exponent": 2.4, "pilot_reuse": 1, **LEAKY},
    ],
    ids=["rzf, noise", "rzf, pilots", "a function", "distortion", "own powers"],
)
def test_a_scheme_agrees_with_real_matrices(keys):
    scenario = SMALL.replace(**keys)
    matrices = layout_means(scenario, log_of, 150, CELLS)
    assert_same_terms(mean_logs(PlainSimulator, scenario, 200), matrices, sharper_than=0.35)


def test_the_errors_are_the_spread_over_seeds():
    scenario = Scenario(model="network", shadowing_db=8, pilot_reuse=3, si_null_depth_db=20, users=2)
    runs = [simulated_point(scenario, LINK_METRICS, 1024, seed) for seed in range(30)]
    for name in LINK_METRICS:
        assert_errors_match_spread([run.mc[name] for run in runs], [run.mc_stderr[name] for run in runs])
