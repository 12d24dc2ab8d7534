import math

import numpy as np
import pytest
from helpers import SIGMAS
from scipy import interpolate

from fdrepro import AccuracyWarning, InputError, Scenario, analyse, figure, point, samples, simulate, sweep

SIA = Scenario(power_control="sia", si_attenuation_db=-70, rician_k=1, path_loss_at_1m_db=3)


def rule_7(distance, si_gain):
    return np.minimum(np.minimum(1e-11 * 10**0.3 * distance**4, 10**-0.7), 2e-12 * 10**2.5 / si_gain)


@pytest.mark.parametrize("model", ["paper", "consistent", "network"])
@pytest.mark.parametrize("duplex", ["full", "half"])
def test_rule_7_written_out_gives_the_built_in_result(model, duplex):
    scenario = SIA.replace(model=model, duplex=duplex)
    own = simulate(scenario.replace(power_control="fixed", mt_max_power_dbm=0), 4000, power_rule=rule_7)
    expected = simulate(scenario, 4000) if model == "network" else analyse(scenario)
    assert abs(own.downlink - expected.downlink) < SIGMAS * own.downlink_stderr
    assert abs(own.uplink - expected.uplink) < SIGMAS * own.uplink_stderr


def test_silence_thins_the_interferers():
    """If a quarter of the terminals speak, chosen by their SI, U = 4 sounds like one terminal a cell."""
    scenario = Scenario(model="consistent", power_control="fixed")
    few = samples(scenario, 20_000, power_rule=lambda _, h: 10**-0.7 * (h > 1e-10 * math.log(4)))
    one = samples(scenario.replace(users=1), 20_000, seed=1)
    for link in ("downlink", "uplink"):
        gaps = np.log(getattr(few, link).from_terminals / getattr(one, link).from_terminals)
        assert abs(gaps.mean()) < SIGMAS * gaps.std() / math.sqrt(len(gaps))


@pytest.mark.parametrize("model", ["paper", "consistent", "network"])
def test_a_silent_network_has_no_uplink(model):
    run = simulate(Scenario(model=model, noise_density_dbm_hz=-math.inf), 200, power_rule=lambda d, h: 0)
    assert run.uplink == 0 < run.downlink


def test_a_rule_has_no_analytic_value_and_may_change_its_arguments():
    def careless(distance, si_gain):
        distance *= 0
        return np.full_like(distance, 10**-0.7)

    swept = sweep(Scenario(), {"users": [4]}, trials=4000, power_rule=careless)
    assert swept.analytic == {}
    truth = analyse(Scenario(power_control="fixed")).uplink
    assert abs(swept.mc["uplink"][0] - truth) < SIGMAS * swept.mc_stderr["uplink"][0]
    table = figure(1, model="paper", trials=64, power_rule=lambda d, h: 0 * d + 0.1).table
    assert np.isnan(table["analytic"]).all() and np.isfinite(table["mc"]).all()


@pytest.mark.parametrize("model", ["paper", "network"])
@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        (lambda d, h: 0.1 - d * 1e-3, "a negative power"),
        (lambda d, h: np.sqrt(300 - d), "NaN"),
        (lambda d, h: 1 / (0 * h), "infinity"),
        (lambda d, h: d[:-1], "one power for each distance"),
        (lambda d, h: d[:, None], "one power for each distance"),
        (lambda d, h: None, "real numbers"),
        (lambda d, h: d + 0j, "real numbers"),
        (lambda d, h: min(d, 0.2), "np.minimum"),
        (lambda d: d, "TypeError"),
        (lambda d, h: np.ma.masked_where(d > 400, 0.2 + 0 * d), r"masked array.*filled\(0\)"),
        (0.2, "needs a function"),
    ],
)
def test_a_bad_rule_is_refused_by_name(model, rule, cause):
    with pytest.raises(InputError, match=f"power_rule: .*{cause}"):
        simulate(Scenario(model=model), 64, power_rule=rule)


@pytest.mark.parametrize("model", ["consistent", "network"])
def test_a_rule_may_read_a_variable_that_changes_between_runs(model):
    scenario, watts = Scenario(model=model, path_loss_exponent=2.5), [1.0]

    def rule(distance, _):
        return watts[0]

    simulate(scenario, 64, power_rule=rule)
    watts[0] = 1e-3
    assert simulate(scenario, 64, power_rule=rule) == simulate(scenario, 64, power_rule=lambda d, h: 1e-3)


def test_a_rule_needs_trials():
    with pytest.raises(InputError, match="power_rule: needs Monte Carlo"):
        point(Scenario(), trials=None, power_rule=rule_7)


def nearer_half(distance, si_gain):
    watts = np.zeros(len(distance))
    watts[np.argsort(distance)[: len(distance) // 2]] = 0.2
    return watts


@pytest.mark.parametrize(
    "call", [simulate, samples, lambda s, trials: sweep(s, {"users": [2]}, trials=trials)]
)
@pytest.mark.parametrize(
    "rule",
    [
        lambda d, h: np.where(d < np.median(d), 0.2, 0),
        lambda d, h: 0.2 * d / d.max(),
        lambda d, h: np.minimum(0.1 * h.mean() / h, 0.2),
        lambda d, h: 1 / len(d),
        lambda d, h: 0.2 * np.roll(d, 1) / (d + np.roll(d, 1)),
        nearer_half,
        lambda d, h: np.where(d == d.min(), 0.2, 0),
        lambda d, h: np.where(d > np.percentile(d, 95), 0, 0.2),
        lambda d, h: np.minimum(1e-11 * d**4, 0.2) * d.mean() / 500,
        lambda d, h: np.where(d < np.median(d), 0.2, 0) * RNG.uniform(0.9, 1, d.shape),
    ],
)
def test_a_rule_that_looks_at_other_terminals_is_refused(call, rule):
    with pytest.raises(
        InputError, match=r"power_control=.* only the other terminals changed.* each terminal alone"
    ):
        call(Scenario(model="network", power_control=rule), 16)


@pytest.mark.parametrize("model", ["paper", "consistent", "network"])
@pytest.mark.parametrize(
    "rule",
    [
        lambda d, h: 0.2 if d < 400 else 0,
        lambda d, h: 0 if d < 100 else 0.2,
        lambda d, h: 0.2 if h < 1e-10 else 0,
    ],
)
def test_a_vectorised_rule_never_loses_its_fractions_in_silence(model, rule):
    scenario = Scenario(model=model)
    with pytest.raises(InputError, match=r"np.vectorize .* otypes=\[float\]"):
        simulate(scenario, 64, power_rule=np.vectorize(rule))
    assert simulate(scenario, 64, power_rule=np.vectorize(rule, otypes=[float])).uplink > 0


RNG = np.random.default_rng(0)


@pytest.mark.parametrize(
    "rule",
    [
        lambda d, h: 0.2 * RNG.random(d.shape),
        lambda d, h: 0.2 * (RNG.random(d.shape) > 0.002),
        lambda d, h: 0.2 * (RNG.random() > 0.5),
        lambda d, h: 0.2 * np.random.default_rng(d.view(np.uint64)).random(d.shape),
        lambda d, h: RNG.integers(2, size=d.shape),
        lambda d, h: np.where(d < 400, 1, 0),
        np.vectorize(lambda d, h: 1 if d < 400 else 0),
    ],
)
def test_random_rules_and_whole_watts_work(rule):
    for _ in range(5):
        assert samples(Scenario(), 64, power_rule=rule).downlink.rate.any()


def test_a_rule_that_repeats_its_random_numbers_in_every_call_gets_a_warning():
    with pytest.warns(AccuracyWarning, match="make its generator outside it"):
        simulate(Scenario(), 64, power_rule=lambda d, h: 0.2 * np.random.default_rng(4).random(d.shape))


@pytest.mark.parametrize(
    ("rule", "advice"),
    [
        (lambda d, h: {}["cap"], "KeyError: 'cap'$"),
        (lambda d, h: 0.1 if d < 3 else 0, "np.where"),
        (lambda d, h: math.sqrt(d), "np.where"),
        (lambda d: d, "two arrays"),
    ],
)
def test_a_rules_exception_gets_only_the_advice_that_fits(rule, advice):
    with pytest.raises(InputError, match=advice):
        simulate(Scenario(), 16, power_rule=rule)


def capped(distance):
    return np.minimum(1e-11 * distance**4, 0.2)


def only_the_near_by_hand(distance, si_gain):
    watts, near = np.full(len(distance), 0.2), distance < 300
    watts[near] = np.vectorize(capped)(distance[near])  # it fails if no terminal is near
    return watts


def tabulated(function, points, kind):
    def rule(distance, si_gain):
        grid = np.linspace(distance.min(), distance.max(), points)
        return abs(interpolate.interp1d(grid, function(grid), kind)(distance))

    return rule


@pytest.mark.parametrize("density", [0.1, 4 / math.pi, 100])
@pytest.mark.parametrize(
    "rule",
    [
        *(tabulated(capped, points, kind) for points in (50, 200) for kind in ("linear", "cubic")),
        tabulated(capped, 200, "nearest"),
        tabulated(lambda distance: 0.2 * (distance < 400), 200, "linear"),
        lambda d, h: np.ma.minimum(1e-11 * d**4, 0.2),
    ],
)
def test_a_table_or_a_spline_over_the_batchs_range_is_a_sound_rule(rule, density):
    assert samples(Scenario(bs_density_per_km2=density), 64, power_rule=rule).downlink.rate.any()


def test_a_rule_may_fail_on_a_batch_that_no_simulation_has():
    def whole_watts(distance, si_gain):
        return (only_the_near_by_hand(distance, si_gain) > 0.1).astype(int)

    def in_small_cells(distance, si_gain):
        assert distance.max() < 600
        return 0.1

    scenario = Scenario(model="network", bs_layout="hexagonal", terminal_duplex="half")
    for rule in (only_the_near_by_hand, whole_watts, in_small_cells):
        assert simulate(scenario, 4, power_rule=rule).uplink > 0


def test_every_rule_of_a_sweep_is_tried():
    def share(distance, si_gain, power):
        return 0.1 * (distance / distance.max()) ** power

    with pytest.raises(InputError, match=r"=nearer_half: .* only the other terminals changed"):
        sweep(Scenario(), {"power_control": [rule_7, nearer_half]}, trials=16)
    with pytest.raises(InputError, match=r"share at power = 2: .* only the other terminals changed"):
        sweep(Scenario(power_control=share), {"power": [0, 2]}, trials=16)
