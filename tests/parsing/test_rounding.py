from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from fdrepro import InputError, Scenario
from fdrepro.parsing.numbers import read_count
from fdrepro.parsing.tree import Node, read_yaml
from fdrepro.system.scenario import PARAMETERS
from fdrepro.system.values import read_values

HUGE = 10**5000


@pytest.mark.parametrize(
    ("key", "value", "meant"),
    [
        ("compensation", np.arange(0.2, 1.01, 0.1)[-1], 1),
        ("compensation", np.nextafter(np.float32(1), np.float32(2)), 1),
        ("compensation", "1.0000000000000002", 1),
        ("tx_antennas", np.geomspace(64, 512, 4)[1], 128),
        ("tx_antennas", np.float32(128.00003), 128),
        ("si_attenuation_db", 2e-16, 0),
        ("si_attenuation_db", np.arange(-120, 0.005, 0.01)[-1], 0),
        ("si_attenuation_db", np.float32(0.3) * 7 - np.float32(2.1), 0),
        ("rician_k", np.arange(1, -0.05, -0.1)[-1], 0),
        ("bs_density_per_km2", np.nextafter(1e-6, 0), 1e-6),
        ("bs_power_dbm", 29.999999999999996, 30),
        ("users", np.array(3), 3),
        ("users", Decimal("3.0"), 3),
        ("compensation", np.array(0.5), 0.5),
        ("compensation", Decimal("0.7"), 0.7),
        ("compensation", Fraction(1, 4), 0.25),
        ("rician_k", 1e-10, 1e-10),
        *(("rician_k", small, small) for small in (2**-18, 2**-30, 2**-45, 2**-60, 1e-16, 1e-300)),
        ("rician_k", "2^-18", 2**-18),
        ("rician_k", np.float32(2**-20), 2**-20),
        ("rician_k", 1 + 2**-20, 1 + 2**-20),
        ("compensation", 2**-20, 2**-20),
        ("compensation", 1 - 2**-20, 1 - 2**-20),
        ("bs_density_per_km2", 2**-19, 2**-19),
        ("edge_percent", 100 - 2**-14, 100 - 2**-14),
        ("path_loss_exponent", 2 + 2**-20, 2 + 2**-20),
        ("si_attenuation_db", -(2**-20), -(2**-20)),
        ("edge_percent", "2.5 %", 2.5),
        ("edge_percent", "10%", 10),
    ],
)
def test_a_value_is_taken_as_it_was_meant(key, value, meant):
    assert getattr(Scenario(**{key: value}), key) == meant
    assert read_values([value], key, PARAMETERS[key])[0] == (meant,)


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("compensation", 1.0000001, "not 1.0000001$"),
        ("compensation", 1 + 4e-12, "not 1.000000000004$"),
        ("path_loss_exponent", 2.0000000000000004, "above 2 .* not 2$"),
        ("tx_antennas", 128.00001, "not 128.00001$"),
        ("tx_antennas", np.float32(900000.5), "not 900000.5$"),
        ("si_attenuation_db", 1e-12, "is -120 dB"),
        ("si_attenuation_db", 10**-10.5, "is -105 dB"),
        ("si_attenuation_db", 2**-20, "is -60.21 dB"),
        ("si_attenuation_db", 2**-40, "is -120.4 dB"),
        ("users", np.array(True), "boolean"),
        ("users", np.array([1, 2]), "not a number"),
        ("rician_k", np.ma.masked, "NaN"),
        ("rician_k", Decimal("sNaN"), "NaN"),
        ("bs_to_bs_loss_db", Decimal("1e999"), "too large"),
        ("compensation", "50%", "wrong kind"),
    ],
)
def test_a_real_fault_is_refused_with_its_digits(key, value, message):
    with pytest.raises(InputError, match=message):
        Scenario(**{key: value})


@pytest.mark.parametrize("kind", [int, Decimal, Fraction, str, " {} ".format])
def test_a_long_seed_keeps_every_digit(kind):
    assert read_count(kind(2**100 + 1)) == 2**100 + 1


@pytest.mark.parametrize("key", ["users", "rician_k", "model"])
def test_a_huge_integer_is_refused(key):
    for value in (HUGE, [HUGE], Fraction(HUGE), "9" * 5000):
        with pytest.raises(InputError, match=key):
            Scenario(**{key: value})
    with pytest.raises(InputError, match="too large"):
        Node.of({key: HUGE}, "")


@pytest.mark.parametrize(
    "line", [r'b: "\U00110000"', r'b: "\UFFFFFFFF"', "%YAML 1." + "9" * 5000], ids=["past", "far", "version"]
)
def test_what_overflows_in_yaml_is_refused_with_its_line(tmp_path, line):
    (tmp_path / "f.yaml").write_text(f"a: 1\n{line}\n")
    with pytest.raises(InputError, match="line 2: not valid YAML"):
        read_yaml(tmp_path / "f.yaml")
