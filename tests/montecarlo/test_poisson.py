import math

import numpy as np
import pytest
from helpers import SIGMAS, WEAKEST_UPLINK, assert_standard_normal
from random_scenarios import random_scenario

from fdrepro import InputError, Scenario, analyse, samples, simulate, sweep
from fdrepro.analytic.theorems import ABSOLUTE_ERROR

HARD_CASES = {
    "default": Scenario(),
    "weakest uplink": WEAKEST_UPLINK,
    "near beta 2": Scenario(path_loss_exponent=2.1),
    "consistent": Scenario(model="consistent", power_control="sia", si_attenuation_db=-70, rician_k=2),
}


@pytest.mark.parametrize("name", HARD_CASES)
def test_standard_errors_are_honest(name):
    truth = analyse(HARD_CASES[name])
    runs = [simulate(HARD_CASES[name], 2048, seed) for seed in range(60)]
    assert_standard_normal([(run.downlink - truth.downlink) / run.downlink_stderr for run in runs])
    assert_standard_normal([(run.uplink - truth.uplink) / run.uplink_stderr for run in runs])


def test_the_standard_errors_of_sums_and_ratios_are_honest():
    metrics = ["two_slot", "gain", "uplink_gain"]
    runs = [sweep(Scenario(), {"users": [2]}, metrics, trials=2000, seed=seed) for seed in range(150)]
    for metric in metrics:
        assert_standard_normal(
            [(run.mc[metric] - run.analytic[metric]) / run.mc_stderr[metric] for run in runs]
        )


def test_the_errors_are_far_below_those_of_independent_trials():
    plain, run = samples(Scenario()), simulate(Scenario())
    for link in ("downlink", "uplink"):
        assert getattr(run, f"{link}_stderr") < np.log2(1 + getattr(plain, link).sinr).std() / 100 / 4


@pytest.mark.parametrize("trials", [2, 3, 33, 65, 16_385])
@pytest.mark.parametrize("model", ["consistent", "network"])
def test_any_number_of_trials_gives_a_value_and_an_error(model, trials):
    run = simulate(Scenario(model=model), trials)
    assert 0 < run.uplink < 15 and 0 < run.uplink_stderr < 10


@pytest.mark.parametrize("seed", range(100, 120))
@pytest.mark.filterwarnings("ignore:.*so it is a gain")
def test_the_engines_agree_across_the_verified_range(seed):
    scenario = random_scenario(seed)
    truth, run = analyse(scenario), simulate(scenario, seed=seed)
    assert abs(run.downlink - truth.downlink) < SIGMAS * run.downlink_stderr + ABSOLUTE_ERROR
    assert abs(run.uplink - truth.uplink) < SIGMAS * run.uplink_stderr + ABSOLUTE_ERROR


def test_a_disc_against_a_plain_simulation_of_it():
    scenario, radius, trials = Scenario(duplex="half", path_loss_exponent=2.5), 5000.0, 4000
    rng, stream, plain = np.random.default_rng(0), 1 / 4, []
    for count in rng.poisson(4e-6 * radius**2, trials):
        loss = np.sort(radius * np.sqrt(rng.random(count))) ** -2.5
        interference = stream * rng.gamma(4, size=count - 1) @ loss[1:]
        plain.append(math.log2(1 + stream * rng.gamma(147) * loss[0] / (interference + 2e-12)))
    run = simulate(scenario, radius_km=5)
    error = math.hypot(run.downlink_stderr, np.std(plain) / math.sqrt(trials))
    assert abs(run.downlink - np.mean(plain)) < SIGMAS * error
    assert run.downlink - analyse(scenario).downlink > SIGMAS * error


@pytest.mark.parametrize("model", ["paper", "consistent", "network"])
def test_a_result_depends_on_its_seed_and_not_on_its_neighbours(model):
    scenario = Scenario(model=model)
    alone = simulate(scenario, trials=60, seed=5)
    swept = sweep(scenario, {"users": [2, 4], "rician_k": [3, 0]}, trials=60, seed=5)
    assert swept.mc["uplink"][1, 1] == pytest.approx(alone.uplink, rel=1e-12)
    assert simulate(scenario, trials=60, seed=6) != alone


@pytest.mark.parametrize(
    "arguments", [{"trials": 1}, {"trials": 10**9}, {"trials": 2.5}, {"seed": -1}, {"radius_km": 0}]
)
def test_bad_settings_are_named(arguments):
    with pytest.raises(InputError, match=next(iter(arguments))):
        simulate(Scenario(), **arguments)
