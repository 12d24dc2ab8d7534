"""These tests take every key and choice from the rows of `Scenario`, so a new one needs no edit here."""

import math
from functools import cache
from itertools import combinations

import numpy as np
import pytest

import fdrepro
from fdrepro import InputError, Scenario
from fdrepro.montecarlo.reuse import drawn_once
from fdrepro.system.idle_keys import idle_keys
from fdrepro.system.metrics import METRICS, Metric, link_metrics
from fdrepro.system.parameters import LINKS, MODELS
from fdrepro.system.scenario import DEFAULTS, PARAMETERS

pytestmark = pytest.mark.filterwarnings("ignore::fdrepro.AccuracyWarning")

KEYS = [key for key in PARAMETERS if key != "model"]


def values_of(key, base):
    """Return every choice, or two numbers near that of the scenario `base`.

    Neither number is the default, since leaving the default may change the simulator and with it the draws.
    """
    row, value = PARAMETERS[key], getattr(base, key)
    if row.choices:
        return row.choices
    low, high = max(row.verified[0], row.allowed[0]), min(row.verified[1], row.allowed[1])
    start = low if math.isinf(value) else value
    step = 1 if row.whole else min((high - low) / 20, 3) * (1 if start < high else -1)
    return start + step, start + 2 * step


def bases(model):
    """Return two scenarios in which nearly every key acts. The second has all that the paper lacks."""
    base = Scenario(model=model, users=2, si_attenuation_db=-80, bs_power_dbm=10)
    beyond = {
        key: values_of(key, base)[0]
        for key, row in PARAMETERS.items()
        if model in row.models and not (row.in_paper or row.choices)
    }
    return {
        f"{model}, zf": base.replace(precoder="zf"),
        f"{model}, beyond the paper": base.replace(power_control="sia", **beyond),
    }


BASES = {name: base for model in MODELS for name, base in bases(model).items()}


@pytest.fixture(autouse=True)
def few_layouts(monkeypatch):
    """These tests compare equal draws and need no errors, so a few layouts are enough."""
    monkeypatch.setattr("fdrepro.montecarlo.plan._LEAST_REPLICATES", 2)


def metrics_of(key):
    """Return one metric for each link, of the first statistic that reads the key."""
    statistic = PARAMETERS[key].statistics[0]
    return [name for name in link_metrics(METRICS) if METRICS[name].statistic == statistic]


def swept(base, key, values):
    """Return the array of each engine that ran, with a row for each link and a column for each value."""
    trials = 64 if "mean" in PARAMETERS[key].statistics else 1024  # a coverage moves only by whole trials
    result = fdrepro.sweep(BASES[base], {key: values}, metrics_of(key), trials=trials)
    engines = {"analytic": result.analytic, "mc": result.mc}
    return {engine: np.array(list(arrays.values())) for engine, arrays in engines.items() if arrays}


@cache
def one_by_one(base, key):
    points = [swept(base, key, [value]) for value in values_of(key, BASES[base])]
    return {engine: np.hstack([point[engine] for point in points]) for engine in points[0]}


@pytest.mark.parametrize("key", KEYS)
@pytest.mark.parametrize("base", BASES)
def test_a_key_changes_each_link_or_is_refused_or_warned_of(base, key):
    if BASES[base].model not in PARAMETERS[key].models:
        for value in set(values_of(key, BASES[base])) - {DEFAULTS[key]}:
            with pytest.raises(InputError, match=key):
                BASES[base].replace(**{key: value})
        return
    for engine, rows in one_by_one(base, key).items():
        changes = [[not math.isclose(a, b) for a, b in combinations(row, 2)] for row in rows]
        is_warned = [key in idle_keys(BASES[base], metric) for metric in metrics_of(key)]
        if PARAMETERS[key].choices:  # two choices may agree on one link
            assert all(is_warned) or np.any(changes, axis=0).all(), (
                f"two choices of {key} are one in {engine}"
            )
            continue
        for link, (changed,), warned in zip(LINKS, changes, is_warned, strict=True):
            assert changed or warned, f"the {engine} {link} ignores {key}, and its row does not say so"
            assert not (changed and warned), f"the {engine} {link} reads {key}, but its row denies that"


@pytest.mark.parametrize(
    ("base", "key"),
    [(base, key) for base in BASES for key in KEYS if BASES[base].model in PARAMETERS[key].models],
)
def test_a_sweep_equals_its_points_run_one_by_one(base, key):
    for engine, rows in swept(base, key, values_of(key, BASES[base])).items():
        assert rows == pytest.approx(one_by_one(base, key)[engine], rel=1e-12, abs=0)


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
