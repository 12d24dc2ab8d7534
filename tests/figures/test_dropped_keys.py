"""A figure reads every key that it is given, or names the one that it does not."""

import warnings

import numpy as np
import pytest
import yaml

import fdrepro
from fdrepro import InputError, Scenario
from fdrepro.figures.runs import Run
from fdrepro.figures.specs.figure_file import builtin_figures, read_figure, read_figures
from fdrepro.figures.specs.sources import SOURCES
from fdrepro.parsing.tree import Node
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import DEFAULTS, PARAMETERS

SIA = {"power_control": "sia", "si_attenuation_db": -70}
SMALL = {"tx_antennas": 8, "rx_antennas": 4, "users": 2}
SWEEPS = {
    "power-distribution": [0, 10, 22.5, 23.2],
    "siso-gain": [1],
    "mimo-gain": [64],
    "beamformer-gains": "log:0.1:10:12",
}
CURVES = [
    *(
        ("power-distribution", keys)
        for keys in ({}, {"power_control": "fixed"}, SIA, SIA | {"duplex": "half"})
    ),
    ("power-distribution", SIA | {"si_attenuation_db": "-inf"}),
    ("siso-gain", {"form": "bounded"}),
    ("mimo-gain", {"form": "fit"}),
    *(
        ("beamformer-gains", SMALL | {"form": form, "precoder": precoder})
        for form in SOURCES["beamformer-gains"].forms
        for precoder in ("zf", "zf-sin")
    ),
]


def advice(figure):
    with warnings.catch_warnings(record=True, action="always") as caught:
        work = Run(figure, "a", Sampling(400 if figure.is_from_theorems else 40)).work()
    return work, [str(warning.message) for warning in caught]


def advice_on(entry, defaults=()):
    return advice(read_figure("a", Node.of(yaml.safe_load(entry), ""), dict(defaults)))[1]


def another_value(key, value):
    row = PARAMETERS[key]
    if row.choices:
        return next(choice for choice in row.choices if choice != value)
    if np.isinf(float(value)):
        return -60 if float(value) < 0 else 3
    return value + 1 if value + 1 <= row.allowed[1] else 0.9 * value


@pytest.mark.parametrize(("source", "curve"), CURVES, ids=str)
def test_a_curves_key_changes_its_values_or_is_named(source, curve):
    def result(keys):
        sweep = dict.fromkeys(SOURCES[source].axes, SWEEPS[source])
        entry = {"source": source, "sweep": sweep, "curves": {"c": keys}}
        work, messages = advice(read_figure("a", Node.of(entry, ""), {}))
        return [row.cell.numbers for row in work.run()[0].rows], messages

    before, _ = result(curve)
    for key in SOURCES[source].keys or ["users"]:
        after, messages = result(curve | {key: another_value(key, curve.get(key, DEFAULTS[key]))})
        is_named = any(message.startswith(f"{key} has no effect") for message in messages)
        assert after != before or is_named, key
        assert [row[0] for row in after] == [row[0] for row in before] or not is_named, key


@pytest.mark.parametrize("place", ["scenario: {%s}", "curves: {c: {%s}}"])
@pytest.mark.parametrize("setting", ["si_attenuation_db: -100", "bs_density_per_km2: 4/pi", "model: network"])
def test_a_key_that_the_source_never_reads_is_named_even_at_its_default(place, setting):
    (message,) = advice_on(f"{{source: mimo-gain, sweep: {{antennas: 64}}, {place % setting}}}")
    assert message == f"{setting.split(':')[0]} has no effect here: the source mimo-gain reads only users"


def test_a_files_defaults_are_named_only_where_they_would_change_something():
    entry = "{source: siso-gain, sweep: {power_ratio_db: 0}}"
    assert advice_on(entry, {"users": 4}) == []
    assert "users has no effect" in advice_on(entry, {"users": 8})[0]
    assert advice_on("{sweep: {users: 1}, scenario: {model: paper}}", {"users": 8}) == []
    assert [message for figure in builtin_figures().values() for message in advice(figure)[1]] == []


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("scenario: {users: 8}", "users under `scenario` has no effect here: the sweep overrides it"),
        ("scenario: {rician_k: 2}, curves: {a: {rician_k: 1}}", "every curve overrides it"),
        (
            "curves: {a: {si_limit_db: 9}, b: {si_limit_db: 9, power_control: sia}}",
            "si_limit_db has no effect in the curve 'a': only power_control=sia",
        ),
        (
            "scenario: {si_limit_db: 9}, curves: {a: {}, b: {si_limit_db: 5, power_control: sia}}",
            "si_limit_db has no effect here",
        ),
        (
            "curves: {a: {}, b: {rician_k: 1}}, panels: [{metric: sum, curves: a}]",
            "the curve 'b' is left out",
        ),
    ],
)
def test_what_a_figure_of_the_theorems_drops_is_named(entry, words):
    (message,) = advice_on(f"{{sweep: {{users: 1}}, {entry}}}", {"model": "paper"})
    assert words in message


def test_the_mimo_gain_takes_as_many_users_as_it_has_antennas(tmp_path):
    path = tmp_path / "f.yaml"
    path.write_text(
        "figures: {a: {source: mimo-gain, sweep: {antennas: 200}, curves: {c: {users: 60, form: fit}}}}"
    )
    assert fdrepro.figure("a", path).table["analytic"] == pytest.approx([2 - 0.9 * 60**0.16 / 200**0.1])
    with pytest.raises(InputError, match="60 users need at least as many antennas"):
        fdrepro.figure("a", path, antennas=[10, 100])


def steady(distance, si_gain):
    return 0.1 + 0 * distance


def test_a_power_rule_is_not_labelled_as_a_built_in_one():
    with pytest.warns(UserWarning, match="in place of 'fixed', 'fractional', 'sia'"):
        result = fdrepro.figure(5, model="paper", si_attenuation_db="-90,-80", trials=40, power_rule=steady)
    assert set(result.table["curve"]) == {"own power rule"}
    assert len(result.table["mc"]) == 4
    assert not any(word in result.caption for word in ("fixed", "fractional", "SIA"))


def test_under_a_power_rule_curves_keep_what_still_tells_them_apart(tmp_path):
    (tmp_path / "f.yaml").write_text(
        """figures: {a: {
        sweep: {rician_k: [0, 1]},
        curves: {usual: {}, low cap: {mt_max_power_dbm: 9}, SIA for one: {power_control: sia, users: 1}},
        panels: [{metric: sum, title: Low cap, curves: low cap, overlay: {x: 0, y: 1, match: low cap}}],
        metrics: all}}"""
    )
    assert len(read_figures(tmp_path / "f.yaml")["a"].metrics) == len(SOURCES["theorems"].metrics)
    with pytest.warns(UserWarning, match="matches no overlay"):
        result = fdrepro.figure("a", tmp_path / "f.yaml", model="paper", trials=400, power_rule=steady)
    assert set(result.table["curve"]) == {"own power rule", "own power rule, users = 1"}
    assert "ow cap" not in result.caption and not result.gaps


def test_a_power_rule_and_a_sweep_of_what_it_replaces():
    with pytest.warns(UserWarning, match="mt_max_power_dbm has no effect here: power_rule replaces"):
        fdrepro.figure(4, model="paper", trials=40, power_rule=steady)
    with pytest.warns(UserWarning, match="power_control has no effect here: power_rule replaces"):
        fdrepro.sweep(Scenario(), {"power_control": "fixed,sia"}, trials=40, power_rule=steady)
