import dataclasses
import math
import pickle

import numpy as np
import pytest
from random_scenarios import random_scenario

from fdrepro import InputError, Scenario


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"tx_antennas": 53}, "tx_antennas: .*rx_antennas \\+ users = 54"),
        ({"path_loss_exponent": 2}, "path_loss_exponent: must be above 2"),
        ({"bs_power_dbm": math.nan}, "bs_power_dbm: NaN"),
        ({"bs_power_dbm": math.inf}, "bs_power_dbm: an infinity"),
        ({"Nt": 100}, "did you mean tx_antennas"),
        ({"beta": 3}, "did you mean path_loss_exponent"),
        ({"users": 51}, "users: must be at most"),
        ({"users": 2.5}, "users: must be a whole number"),
        ({"users": True}, "users: True is a boolean"),
        ({"users": None}, "users: None is not a number"),
        ({"si_attenuation_db": 100}, "si_attenuation_db: .*negative value -100"),
        ({"compensation": 0}, "compensation: must be above 0"),
        ({"power_control": "sia", "noise_density_dbm_hz": -math.inf}, "sia needs noise"),
        ({"duplex": "ful"}, "did you mean full"),
        ({"precoder": "MRT"}, "did you mean mr"),
        ({"precoder": "cb"}, "did you mean mr"),
        ({"precoder": "mr", "duplex": "half"}, "precoder: mr needs the network model"),
        (
            {"bs_si_attenuation_db": -110},
            "did you mean si_attenuation_db.*terminal_duplex=half.*si_null_depth_db",
        ),
        ({"bs_cancellation": 110}, "did you mean si_attenuation_db.*terminal_duplex=half"),
        (
            {"duplex": "half", "half_duplex_antennas": "all", "users": 201},
            "tx_antennas \\+ rx_antennas = 200",
        ),
        ({"half_duplex_antennas": "all", "users": 51}, "users: must be at most min"),
        ({"users": 2, "USERS": 3}, "users is given twice"),
    ],
)
def test_an_impossible_scenario_is_refused_with_its_key_and_rule(keys, words):
    with pytest.raises(InputError, match=words):
        Scenario(**keys)


def test_half_duplex_and_plain_zf_need_no_spare_antennas():
    assert (
        Scenario(tx_antennas=50, duplex="half").tx_antennas
        == Scenario(tx_antennas=50, precoder="ZF").tx_antennas
    )


def test_a_scenario_prints_what_differs_and_reads_back():
    assert repr(Scenario()) == "Scenario()"
    assert str(Scenario(users=8, model="network", rician_k=0)) == "Scenario(model='network', users=8)"
    for scenario in map(random_scenario, range(40)):
        assert eval(repr(scenario), {"Scenario": Scenario, "__builtins__": {}}) == scenario


def test_a_scenario_is_an_immutable_value():
    scenario = Scenario(users=np.int64(5), bs_power_dbm="1 W")
    with pytest.raises(dataclasses.FrozenInstanceError):
        scenario.users = 6
    assert scenario == Scenario(users=5) == pickle.loads(pickle.dumps(scenario))
    assert len({scenario, Scenario().replace(users=5.0)}) == 1
    with pytest.raises(InputError):
        dataclasses.replace(scenario, users=99)
