"""A figure's entry as a mapping in Python, with functions in it."""

import json
from pathlib import Path

import numpy as np
import pytest
import yaml
from schemes import own_mr, own_zf

import fdrepro
from fdrepro import InputError

SMALL = {"model": "network", "tx_antennas": 6, "rx_antennas": 3, "users": 2}
OMEGA = {"si_attenuation_db": [-100, -90]}
pytestmark = pytest.mark.usefixtures("few_layouts", "cli")


def whisper(distance, si_gain):
    return 0.001


def test_an_entry_gives_the_files_that_its_figure_file_gives():
    Path("points.csv").write_text("users,mine\n1,3\n2,4\n")
    plain = {
        "scenario": {"model": "paper", "compensation": 0.75},
        "sweep": {"users": [1, 2, 3]},
        "curves": {"a": {}, "2": {"rician_k": 2, "colour": "red"}},
        "markers": [1, 3],
        "panels": [
            {"metric": "downlink", "log": True, "ylim": [1, "auto"], "overlay": "points.csv"},
            {"metric": "uplink", "overlay": {"x": [1, 2], "y": [3.5, 4], "label": "b"}},
        ],
        "width": "88 mm",
    }
    Path("f.yaml").write_text(yaml.safe_dump({"figures": {"it": plain}}, sort_keys=False))
    entry = plain | {
        "scenario": {"model": np.str_("paper"), "compensation": np.float32(0.75)},
        "sweep": {"users": range(1, 4)},
        "curves": {"a": None, 2: {"rician_k": np.int64(2), "colour": "red"}},
        "markers": np.array([[1], [3]]),
        "panels": (
            {"metric": "downlink", "log": np.True_, "ylim": (1, None), "overlay": Path("points.csv")},
            {"metric": "uplink", "overlay": {"data": {"users": np.array([1, 2]), "b": (3.5, 4)}}},
        ),
    }
    ours, theirs = (
        fdrepro.figure("it", config, trials=64).save(folder, "tex")
        for config, folder in ((entry, "entry"), ("f.yaml", "file"))
    )
    assert [path.read_text() for path in ours] == [path.read_text() for path in theirs]


def test_each_curve_has_its_own_function_on_the_draws_of_a_sweep(cli):
    curves = {
        "First": {},
        "Second": {"precoder": own_mr},
        "Third": {"precoder": "zf", "power_control": whisper},
    }
    entry = {"scenario": SMALL | {"precoder": own_zf}, "sweep": OMEGA, "curves": curves, "metrics": "uplink"}
    result = fdrepro.figure("letter", entry, trials=32)
    over = {"precoder": [own_zf, own_mr, "zf"], "power_control": ["fractional", whisper], **OMEGA}
    swept = fdrepro.sweep(fdrepro.Scenario(**SMALL), over, "uplink", trials=32).mc["uplink"]
    assert result.table["mc"].tolist() == swept[[0, 1, 2], [0, 0, 1]].ravel().tolist()
    for words in ("own_zf for “First”", "own_mr for “Second”", "whisper for “Third”"):
        assert words in result.caption
    *_, record = result.save("paper", "dat")
    assert json.loads(record.read_text())["figure"]["curves"]["Second"] == {"precoder": "own_mr"}
    assert "cannot be repeated" in cli("rerun", record, code=2).stderr


def test_functions_may_be_swept_and_cut():
    entry = {"scenario": SMALL, "sweep": {**OMEGA, "precoder": ("zf", own_mr, own_zf)}}
    panels = [{"metric": "uplink", "cuts": {"precoder": [own_mr, "zf"]}}]
    (legend,) = fdrepro.figure("a", entry | {"panels": panels}, trials=4).plot().legends
    assert [text.get_text() for text in legend.get_texts()] == ["own_mr", "ZF"]


def test_the_lambdas_of_two_curves_are_told_apart():
    curves = {"a": {"power_control": lambda d, h: 0.1}, "b": {"power_control": lambda d, h: 0.2}}
    with pytest.warns(UserWarning, match="several functions have one name"):
        result = fdrepro.figure("a", {"scenario": SMALL, "sweep": OMEGA, "curves": curves}, trials=4)
    assert "<lambda> 2 for “b”" in result.caption


def test_a_cut_at_the_second_of_two_lambdas_has_its_name():
    rules = [lambda d, h: 0.1, lambda d, h: 0.2]
    panels = [{"metric": "uplink", "cuts": {"power_control": rules[1]}}]
    entry = {"scenario": SMALL, "sweep": {**OMEGA, "power_control": rules}, "panels": panels}
    with pytest.warns(UserWarning, match="several functions have one name"):
        result = fdrepro.figure("a", entry | {"markers": {"power_control": rules[1]}}, trials=4)
    assert result.table["power_control"].tolist() == ["<lambda> 2"] * 2


def nested():
    entry = {}
    entry["a"] = entry
    return entry


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"curves": {"Mine": {"usrs": 2}}}, r"^curves\.Mine\.usrs: unknown key 'usrs'; did you mean users"),
        ({"curves": {"Mine": {"colour": "rot"}}}, r"^curves\.Mine\.colour: .*unknown colour"),
        ({"scenario": {"users": own_zf}}, r"^scenario\.users: users: .* is not a number"),
        ({"scenario": {"users": [1, 2]}}, r"^scenario\.users: users must be a single value"),
        ({"scenario": {"precoder": "schemes.own_zf"}}, r"^scenario\.precoder: .*unknown choice"),
        ({"sweep": {"users": [1, 2.5]}}, r"^sweep\.users\[1\]: users: must be a whole number"),
        ({"sweep": {"users": range(10**12)}}, r"^sweep\.users.* limit of 200,000"),
        ({"panels": [{"metric": "sum"}, {"metric": "sun"}]}, r"^panels\[1\]\.metric: unknown metric"),
        ({"panels": [{"metric": "sum", "overlay": 3}]}, r"^panels\[0\]\.overlay: overlay: needs a path"),
        ({"title": own_zf}, "^title: title cannot be a function"),
        ({"curves": own_zf}, "^curves: curves must be a mapping"),
        ({"curves": {"Mine": own_zf}}, r"^curves\.Mine: .* must be a mapping"),
        ({"curves": nested()}, "nested too deeply"),
        ({"figures": {}}, "^figures: unknown section"),
        ({"scenario": {"precoder": own_zf}}, "own_zf needs the network model"),
        (
            {
                "source": "power-distribution",
                "sweep": {"power_dbm": [0]},
                "scenario": {"power_control": whisper},
            },
            "^source: .* takes no function",
        ),
    ],
)
def test_an_error_names_the_path_of_its_key(change, cause):
    with pytest.raises(InputError, match=cause):
        fdrepro.figure("a", {"sweep": OMEGA} | change, trials=4)


def test_a_function_that_forgets_half_duplex_is_named_and_an_entry_needs_a_name():
    def forgetful(station):
        return fdrepro.beamformers.zf_sin_precoder(station.downlink, station.si), own_zf(station)[1]

    entry = {"scenario": SMALL | {"precoder": forgetful}, "sweep": OMEGA, "metrics": "gain"}
    with pytest.raises(InputError, match=r"(?s)use zf_precoder there.*precoder=forgetful raised this"):
        fdrepro.figure("a", entry)
    with pytest.raises(InputError, match="needs a name"):
        fdrepro.figure(entry)


@pytest.mark.parametrize("as_keys", [False, True])
def test_a_scenario_as_a_curve_is_drawn_as_it_is(as_keys):
    base = fdrepro.Scenario(duplex="half", precoder="zf", bs_power_dbm=40)
    curves = {"same": base, "full": base.replace(duplex="full"), "defaults": fdrepro.Scenario(duplex="half")}
    scenario = (
        {"model": "paper", "duplex": "half", "precoder": "zf", "bs_power_dbm": "10 W"} if as_keys else base
    )
    entry = {"scenario": scenario, "sweep": {"users": [2]}, "curves": curves, "metrics": "throughput"}
    expected = [
        fdrepro.sweep(c, {"users": [2]}, "throughput").analytic["throughput"][0] for c in curves.values()
    ]
    assert fdrepro.figure("a", entry, no_mc=True).table["analytic"].tolist() == expected
    with pytest.raises(fdrepro.InputError, match="users: the sweep would override"):
        fdrepro.figure("a", entry | {"curves": {"a": base.replace(users=3)}})
