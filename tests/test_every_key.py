"""These tests take every key, choice and metric from their tables, so a new one needs no edit here.

They show that a key acts, and not that its effect is right.
"""

import math
from contextlib import suppress
from functools import cache
from itertools import combinations

import numpy as np
import pytest
from helpers import simulated_point

import fdrepro
from fdrepro import InputError, Scenario
from fdrepro.errors import ImpossibleScenario
from fdrepro.montecarlo.engine import simulator_of
from fdrepro.montecarlo.network import tuned
from fdrepro.montecarlo.network.plain import PlainSimulator
from fdrepro.montecarlo.reuse import drawn_once
from fdrepro.system.idle_keys import idle_keys
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.metrics import METRICS, Metric, link_metrics, network_of
from fdrepro.system.parameters import LINKS, MODELS
from fdrepro.system.precoders import precoder_row
from fdrepro.system.scenario import DEFAULTS, PARAMETERS

pytestmark = [
    pytest.mark.filterwarnings("ignore::fdrepro.AccuracyWarning"),
    pytest.mark.usefixtures("few_layouts"),
]

KEYS = [key for key in PARAMETERS if key != "model"]


def keys_of(model):
    return [key for key in KEYS if model in PARAMETERS[key].models]


def values_of(key, base):
    """Return every choice that the model of the scenario `base` has, or two numbers near that of `base`.

    Neither number is the default, since leaving the default may change the simulator and with it the draws.
    """
    row, value = PARAMETERS[key], getattr(base, key)
    if row.choices:
        return [c for c in row.choices if base.model == "network" or c not in row.network_choices]
    low, high = verified_range(row)
    start = low if math.isinf(value) else value
    step = 1 if row.whole else min((high - low) / 20, 3)
    step = step if start + 2 * step <= high else -step
    return start + step, start + 2 * step


def verified_range(row):
    return max(row.verified[0], row.allowed[0]), min(row.verified[1], row.allowed[1])


def is_alive(scenario):
    """Say whether each link is covered at times, but not always. Other keys can then be seen to move it."""
    coverages = simulated_point(scenario, ["downlink_coverage", "uplink_coverage"], 256, 0).mc
    return all(0.1 < coverage < 0.99 for coverage in coverages.values())


def switched_on(base, key):
    """Return `base` with a key away from its default, at the first value that leaves both links alive."""
    row = PARAMETERS[key]
    across = np.linspace(*verified_range(row), 9)[1:]
    values = [values_of(key, base)[0], *(across.round() if row.whole else across)]
    for value in values:
        with suppress(InputError):
            if value != DEFAULTS[key] and is_alive(changed := base.replace(**{key: value})):
                return changed
    pytest.fail(f"{key} is at fault: each of its values {np.round(values, 3)} silences or saturates a link")


@cache
def base_of(model, kind):
    """Return a scenario in which nearly every key acts."""
    base = Scenario(model=model, users=2, si_attenuation_db=-80, bs_power_dbm=10)
    if kind == "zf":
        return base.replace(precoder="zf")
    beyond = [key for key, row in PARAMETERS.items() if model in row.models and not row.in_paper]
    if kind == "new numbers":
        base = base.replace(power_control="sia")
        for key in (key for key in beyond if not PARAMETERS[key].choices):
            base = switched_on(base, key)
        return base
    choices = {key: values_of(key, base)[-1] for key in ["precoder", *beyond] if PARAMETERS[key].choices}
    if kind == "new choices":
        return base.replace(power_control="sia", **choices)
    return base.replace(duplex="half", tx_antennas=6, rx_antennas=2, **choices)


KINDS = ("zf", "new numbers", "new choices", "new choices in half duplex")
BASES = [(model, kind) for model in MODELS for kind in KINDS]


@pytest.fixture(scope="module", params=BASES, ids=", ".join)
def base(request):
    """The tests of one base run in a row, so that one worker computes its points."""
    return request.param


def metrics_of(key):
    """Return one metric for each link, of the first statistic that reads the key."""
    statistic = PARAMETERS[key].statistics[0]
    return [name for name in link_metrics(METRICS) if METRICS[name].statistic == statistic]


def swept(base, key, values):
    """Return the array of each engine that ran, with a row for each link and a column for each value."""
    trials = 8 if "mean" in PARAMETERS[key].statistics else 1024  # a coverage moves only by whole trials
    result = fdrepro.sweep(base_of(*base), {key: values}, metrics_of(key), trials=trials)
    engines = {"analytic": result.analytic, "mc": result.mc}
    return {engine: np.array(list(arrays.values())) for engine, arrays in engines.items() if arrays}


def possible_values(base, key):
    values = []
    for value in values_of(key, base_of(*base)):
        with suppress(ImpossibleScenario):
            values.append(getattr(base_of(*base).replace(**{key: value}), key))
    return values


@cache
def one_by_one(base, key):
    points = [swept(base, key, [value]) for value in possible_values(base, key)]
    return {engine: np.hstack([point[engine] for point in points]) for engine in points[0]}


def test_a_number_changes_each_link_unless_its_row_says_otherwise(base):
    # Such a precoder may let any key reach either link, and no row can say which do.
    faults, may_ignore = [], precoder_row(base_of(*base).precoder).mixes_links
    for key in (key for key in keys_of(base[0]) if not PARAMETERS[key].choices):
        is_warned = [key in idle_keys(base_of(*base), metric) for metric in metrics_of(key)]
        for engine, rows in one_by_one(base, key).items():
            for link, (first, second), warned in zip(LINKS, rows, is_warned, strict=True):
                if math.isclose(first, second) and not warned and not may_ignore:
                    faults.append(f"the {engine} {link} ignores {key}, and its row does not say so")
                if warned and not math.isclose(first, second):
                    faults.append(f"the {engine} {link} reads {key}, but its row denies that")
    assert not faults, "; ".join(faults)


def test_two_choices_differ_unless_their_row_says_otherwise(base):
    for key in (key for key in keys_of(base[0]) if PARAMETERS[key].choices):
        scenarios = [base_of(*base).replace(**{key: value}) for value in possible_values(base, key)]
        is_warned = [all(key in idle_keys(s, metric) for metric in metrics_of(key)) for s in scenarios]
        for engine, rows in one_by_one(base, key).items():
            for i, j in combinations(range(len(scenarios)), 2):
                pair = {getattr(scenarios[i], key), getattr(scenarios[j], key)}
                # Where no terminal has SI, sia has nothing to be aware of.
                may_agree = pair == {"fractional", "sia"} and not LinkBudget(scenarios[j]).mt_si_attenuation
                agree = np.allclose(rows[:, i], rows[:, j], rtol=1e-9, atol=0)
                assert agree == (may_agree or (is_warned[i] and is_warned[j])), f"{key}: {pair} in {engine}"


def test_a_sweep_equals_its_points_run_one_by_one(base):
    """A point that the tuned simulator takes has other draws in a sweep that needs the plain one."""
    for key in keys_of(base[0]):
        values = possible_values(base, key)
        scenarios = [base_of(*base).replace(**{key: value}) for value in values]
        kinds = np.array([simulator_of(network_of(s, s.duplex)) for s in scenarios])
        same = kinds == (PlainSimulator if PlainSimulator in kinds else kinds[0])
        for engine, rows in swept(base, key, values).items():
            alone = one_by_one(base, key)[engine]
            assert rows[:, same] == pytest.approx(alone[:, same], rel=1e-12, abs=0), key


def test_every_metric_has_a_value(base):
    result = fdrepro.point(base_of(*base).replace(duplex="full", precoder="zf"), "all", trials=64)
    assert list(result.mc) == list(METRICS)
    assert np.isfinite([*result.analytic.values(), *result.mc.values(), *result.mc_stderr.values()]).all()


@pytest.mark.parametrize("model", MODELS[:2])
def test_a_model_refuses_by_name_what_it_lacks(model):
    network = Scenario(model="network")
    lacked = [(key, choice) for key in KEYS for choice in PARAMETERS[key].network_choices]
    lacked += [(key, value) for key in KEYS if key not in keys_of(model) for value in values_of(key, network)]
    for key, value in (pair for pair in lacked if pair[1] != DEFAULTS[pair[0]]):
        with pytest.raises(InputError, match=f"{key}: .* needs the network model"):
            Scenario(model=model, **{key: value})


def test_a_key_that_the_tuned_simulator_does_not_list_goes_to_the_plain_one(monkeypatch):
    network = Scenario(model="network", rician_k=1)
    assert simulator_of(network) is tuned.TunedSimulator
    assert tuned._NUMBERS | tuned._CHOICES.keys() <= PARAMETERS.keys()
    monkeypatch.setattr(tuned, "_NUMBERS", tuned._NUMBERS - {"rician_k"})
    assert simulator_of(network) is PlainSimulator
    assert simulator_of(network.replace(rician_k=0)) is tuned.TunedSimulator
    assert simulator_of(network.replace(rician_k=0, precoder="mr")) is PlainSimulator


class Steps:
    def __init__(self):
        self.runs = 0

    @drawn_once()
    def inner(self, scenario):
        self.runs += 1
        return scenario.rician_k if scenario.duplex == "full" else -1

    @drawn_once()
    def outer(self, scenario):
        return scenario.users, self.inner(scenario)

    @drawn_once()
    def through_a_method(self, scenario):
        return scenario.as_dict()["users"]

    @drawn_once()
    def leaking(self, scenario):
        return scenario


def test_a_step_is_shared_exactly_where_the_keys_that_it_read_agree():
    steps = Steps()
    assert steps.inner(Scenario()) == 0
    cases = [{}, {"users": 2}, {"rician_k": 3}, {"duplex": "half"}, {"duplex": "half", "rician_k": 3}]
    assert [steps.outer(Scenario(**keys)) for keys in cases] == [(4, 0), (2, 0), (4, 3), (4, -1), (4, -1)]
    assert steps.runs == 3
    assert [steps.through_a_method(Scenario(users=users)) for users in (1, 2)] == [1, 2]
    with pytest.raises(RuntimeError, match="returned its scenario"):
        _ = steps.leaking(Scenario()).users


def test_a_metric_needs_its_unit_and_a_known_statistic():
    with pytest.raises(TypeError):
        Metric("Downlink delay", links=LINKS)
    with pytest.raises(ValueError, match="needs one of"):
        Metric("Downlink delay", "s", LINKS, "median")
    assert Metric("Downlink delay", "s", LINKS).label == "Downlink delay (s)"
