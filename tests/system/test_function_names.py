from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pytest

import fdrepro
from fdrepro import Scenario


def flat(distance, si_gain, k=0, **others):
    return 0.01 * (1 + k)


@dataclass
class Flat:
    k: int
    table: object = None
    secret: int = field(default=7, repr=False)

    def __call__(self, distance, si_gain):
        return flat(distance, si_gain, self.k)


def named(function, name):
    function.__name__ = name
    return function


@pytest.mark.parametrize(
    ("function", "name"),
    [
        (partial(flat, k=np.int64(3)), "flat(k=3)"),
        (partial(flat, k=np.float32(0.1), on=np.True_), "flat(k=0.1, on=True)"),
        (partial(flat, k=np.array(2), table=np.ones(3), kind="soft"), "flat(k=2, kind=soft)"),
        (Flat(np.int8(2), np.ones(3)), "Flat(k=2)"),
        (named(partial(flat, k=1), "Proposed"), "Proposed"),
        (named(Flat(1), "SIA"), "own SIA"),
    ],
)
def test_a_name_says_what_the_function_is(function, name):
    assert str(Scenario(power_control=function).power_control) == name


def reference_of(rules, name):
    result = fdrepro.sweep(Scenario(), {"power_control": rules}, "uplink", trials=16)
    return result.relative_to(power_control=name).mc["uplink"].tolist().index(1)


def test_the_names_of_release_1_4_0_still_choose_their_functions():
    rules = [partial(flat, k=k) for k in np.arange(4)]
    assert [reference_of(rules, name) for name in ("flat", "flat 2", "flat 4", "flat(k=2)")] == [0, 1, 3, 2]
    assert reference_of([Flat(1), Flat(2)], "Flat 2") == 1
    assert reference_of([flat, named(partial(flat, k=1), "mine")], "flat(k=1)") == 1
    with pytest.warns(UserWarning, match=r"1.4.0 gave it to flat\(k=1\)"):
        assert reference_of([rules[1], flat], "flat") == 1
