"""Expected values are the paper's formulas in mpmath, their defining integrals, or the general engine."""

import math

import mpmath as mp
import numpy as np
import pytest
from helpers import SISO, assert_mean
from scipy import integrate, optimize, stats

from fdrepro import InputError, Scenario, analyse
from fdrepro import closed_forms as cf
from fdrepro.closed_forms.numerics import meijer_g
from fdrepro.closed_forms.special_cases import mimo_scenario, siso_scenario

LN2 = math.log(2)


def close(expected, rel=1e-8):
    return pytest.approx(np.array(expected, float), rel=rel, abs=0)


def quad(function, stop=math.inf):
    return integrate.quad(function, 0, stop, epsabs=0, epsrel=1e-10, limit=300)[0]


def meijer(a, y):
    return mp.meijerg([[], []], [[a, 0, 0.5], []], y)


def two_slots(scenario):
    full, half = analyse(scenario), analyse(scenario.replace(duplex="half"))
    return 2 * (full.downlink + full.uplink), half.downlink + half.uplink


@pytest.mark.parametrize("k", [0, 1.5, 100])
def test_the_rician_gain_and_remark_2(k):
    law = stats.ncx2(2, 2 * k, scale=0.3 / (2 * (1 + k)))
    assert cf.rician_gain_pdf(0.25, k, 0.3) == close(law.pdf(0.25))
    assert cf.rician_gain_mgf(2, k, 0.3) == close(quad(lambda h: math.exp(-2 * h) * law.pdf(h), 12))
    shape, scale = cf.terminal_si_gamma(k, 0.3)
    assert (shape * scale, shape * scale**2) == close(law.stats())


def test_remark_3_as_printed():
    mu2, nu2, users = 0.3 * 2 / 3, 0.3 / 3, 5
    spread = (users + 2) * mu2**2 + 2 * mu2 * nu2 + nu2**2
    assert cf.bs_si_gamma(users, 2, 0.3) == close((users * (mu2 + nu2) ** 2 / spread, spread / (mu2 + nu2)))


def test_lemma_1_against_rule_7():
    rng, count = np.random.default_rng(0), 100_000
    law = {
        "density": 0.3,
        "p0": 0.7,
        "si_ratio": 0.9,
        "rician_k": 2,
        "compensation": 0.8,
        "path_loss_exponent": 3,
    }
    distance = np.sqrt(rng.exponential(1 / (0.3 * math.pi), count))
    powers = np.minimum(
        np.minimum(0.7 * distance**2.4, 0.9 / (rng.noncentral_chisquare(2, 4, count) / 6)), 1.5
    )
    for level in (0.1, 0.6, 1.4):
        assert_mean(powers <= level, cf.power_cdf(level, max_power=1.5, **law))
        assert quad(lambda p: cf.power_pdf(p, max_power=1.5, **law), level) == close(
            cf.power_cdf(level, **law), 1e-7
        )
    assert_mean(powers == 1.5, cf.power_atom(1.5, **law))
    assert cf.power_cdf(1.5, max_power=1.5, **law) == 1


def test_corollary_1_is_lemma_1_in_its_limits():
    p = np.array([0.05, 0.4, 3])
    assert cf.power_pdf_rayleigh(p, 0.3, 0.7, 0.9, 0.8, 3) == close(
        cf.power_pdf(p, 0.3, 0.7, 0.9, math.inf, 0, 0.8, 3)
    )
    assert cf.power_pdf_uncompensated(p, 0.9, 2) == close(cf.power_pdf(p, 0.3, math.inf, 0.9, rician_k=2))
    assert cf.power_pdf_without_si_limit(p, 0.3, 0.7) == close(cf.power_pdf(p, 0.3, 0.7))


@pytest.mark.parametrize("a", [-2.5, -0.5, 0.3, 1])
@pytest.mark.parametrize("y", [1e-8, 0.25, 300])
def test_meijer_g(a, y):
    assert meijer_g(a, y) == close(meijer(a, y))


@pytest.mark.parametrize("order", [0.01, 0.3, 1, 2.5, 12])
@pytest.mark.parametrize(
    ("density", "p0", "si_ratio"), [(0.3, 0.7, 0.75), (1.3e-6, 1e-11, 1e-9), (1e-3, 1e-11, 60)]
)
def test_equation_13(order, density, p0, si_ratio):
    with mp.workdps(120):  # the terms nearly cancel where the SI limit is low
        b, x1, x2 = mp.mpf(order), mp.pi * density / mp.sqrt(p0), mp.mpf(si_ratio)
        y = x1**2 * x2 / 4
        # These G-functions fall as exp(-3 y^(1/3)), and mpmath takes seconds to find them below 1e-300.
        bracket = 0 if y > 1.4e7 else meijer(1 - b, y) - x1 * mp.sqrt(x2) / 2 * meijer(-b - 0.5, y)
        printed = x2**b / mp.sqrt(mp.pi) * bracket + mp.gamma(2 * b + 1) / x1 ** (2 * b)
    assert cf.power_moment_rayleigh(order, density, p0, si_ratio) == close(printed)


def test_equations_14_to_17_against_their_densities():
    for k in (0, 3):
        expected = quad(lambda p, k=k: p**0.3 * cf.power_pdf_uncompensated(p, 0.9, k))
        assert cf.power_moment_uncompensated(0.3, 0.9, k) == close(expected, 1e-7)
    expected = quad(lambda p: p**1.5 * cf.power_pdf_without_si_limit(p, 0.3, 0.7, 0.8, 3))
    assert cf.power_moment_without_si_limit(1.5, 0.3, 0.7, 0.8, 3) == close(expected, 1e-7)
    assert cf.power_moment_uncompensated(0.5, 1, 5000) == close(
        mp.sqrt(5001 * mp.pi) * mp.hyp1f1(0.5, 1, -5000)
    )


@pytest.mark.parametrize("shape", [1, 4, 200, 4096])
@pytest.mark.parametrize("distance", [0, 0.8])
def test_lemmas_3_and_4_against_the_generating_functional(shape, distance):
    def lost(r):
        return r * -mp.expm1(-shape * mp.log1p(0.5 * 2 * r**-3.5))

    expected = mp.exp(-2 * mp.pi * 0.003 * mp.quad(lost, [distance, 1, 3, 10, 30, 1000, mp.inf]))
    assert cf.interference_mgf(0.5, 0.003, 2, shape, distance, 3.5) == close(expected, 1e-7)


def test_the_signal_mgf_against_its_definition():
    expected = quad(lambda gain: math.exp(-0.5 * 2 * gain / 1.5**4) * stats.gamma.pdf(gain, 7))
    assert cf.signal_mgf(0.5, 2, 1.5, 7) == close(expected)


def test_corollaries_2_to_5_are_the_lemmas_at_beta_4():
    assert cf.downlink_intercell_mgf(0.5, 0.3, 2, 0.8) == close(cf.interference_mgf(0.5, 0.3, 2, 1, 0.8))
    assert cf.downlink_cross_mgf(0.5, 0.3, 0.7, 4) == close(cf.interference_mgf(0.5, 1.2, 0.7, 1, 0))
    assert cf.uplink_intercell_mgf(0.5, 0.3, 0.7, 0.8, 4) == close(cf.interference_mgf(0.5, 1.2, 0.7, 1, 0.8))
    assert cf.uplink_cross_mgf(0.5, 0.3, 2) == close(cf.interference_mgf(0.5, 0.3, 2, 1, 0))


def test_equations_29_to_31_are_28_averaged_over_the_power():
    def averaged(p0, si_ratio):
        return close(
            quad(lambda p: cf.downlink_cross_mgf(0.5, 0.3, p, 4) * cf.power_pdf(p, 0.3, p0, si_ratio)), 1e-7
        )

    assert cf.downlink_cross_mgf_rayleigh(0.5, 0.3, 0.7, 0.75, 4) == averaged(0.7, 0.75)
    assert cf.downlink_cross_mgf_uncompensated(0.5, 0.3, 0.75, 4) == averaged(math.inf, 0.75)
    assert cf.downlink_cross_mgf_without_si_limit(0.5, 0.7, 4) == averaged(0.7, math.inf)
    printed_30 = meijer(1, 0.5 * 0.75 * (mp.pi**2 * 64 * 0.3 / 4) ** 2) / mp.sqrt(mp.pi)
    assert cf.downlink_cross_mgf_uncompensated(0.5, 0.3, 0.75, 64) == close(printed_30)


@pytest.mark.parametrize("db", [-math.inf, -130, -100, -60])
@pytest.mark.parametrize("control", ["fixed", "fractional"])
def test_equations_34_and_35_against_the_engine(db, control):
    engine = analyse(
        Scenario(**SISO, noise_density_dbm_hz=-math.inf, si_attenuation_db=db, power_control=control)
    )
    p0 = 1e-11 if control == "fractional" else math.inf
    rates = cf.siso_rates(4e-6 / math.pi, 1, 10**-0.7, p0, attenuation=10 ** (db / 10))
    assert rates == close((engine.downlink, engine.uplink), 1e-6)


def over_s(integrand):
    with mp.workdps(50):
        return (
            mp.quad(lambda s: integrand(s + mp.acot(s)) / (1 + s**2), [0, 1, 10, 1e3, 1e6], maxdegree=5) / LN2
        )


def test_equations_36_and_37_as_printed():
    def bracket(x):
        return mp.exp(-(x**2)) * (mp.ei(x**2) - mp.pi * mp.erfi(x))

    root = mp.sqrt(0.75 / 2)

    def downlink(a):
        x = mp.pi / (2 * a) * root
        return 2 / a * (1 - mp.sqrt(mp.pi) * x - x**2 * bracket(x))

    def uplink(a):
        x = 2 * a / mp.pi * root
        return 4 / mp.pi * root * (mp.sqrt(mp.pi) + x * bracket(x))

    assert cf.siso_rates_uncompensated(2, 0.75) == close((over_s(downlink), over_s(uplink)))


def test_equations_38_and_39_as_printed():
    scale = 0.3 * mp.sqrt(2 / 0.7)

    def scaled_ei(x):
        return mp.exp(x) * mp.ei(-x)

    downlink = over_s(lambda a: -4 * scale * scaled_ei(2 * scale * a))
    uplink = over_s(
        lambda a: 2 / a * (1 + mp.pi**2 * scale / (2 * a) * scaled_ei(mp.pi**2 * scale / (2 * a)))
    )
    assert cf.siso_rates_without_si_limit(0.3, 2, 0.7) == close((downlink, uplink))


@pytest.mark.parametrize("db", [-3, 0, 2])
def test_lemmas_6_and_7(db):
    ratio = 10 ** (db / 10)
    exact, bounds = cf.siso_two_slot_rates(ratio), cf.siso_two_slot_bounds(ratio)
    assert exact == close(two_slots(siso_scenario(db)), 1e-6)
    assert bounds[0] < exact[0] and bounds[1] < exact[1]
    assert cf.siso_gain(ratio) <= cf.siso_gain(1)
    assert cf.siso_gain_bounded(ratio) <= cf.siso_optimum()[1] == pytest.approx(1.13005, abs=5e-6)


@pytest.mark.parametrize("alpha", [1e-20, 0.3, 1.5])
def test_equation_44_as_printed(alpha):
    with mp.workdps(60):
        a, root = mp.mpf(alpha), mp.sqrt(alpha)
        top = (1 + a) * ((5 - a) * mp.acot(root) + root * mp.log((1 + a) / 4))
        top -= mp.pi / 2 * (5 - 4 * root + a) * (1 - 2 * root - a)
        assert cf.siso_psi(alpha) == close(top / (root / (1 + a) * (25 - 6 * a + a**2)))


@pytest.mark.parametrize(("tx", "rx", "users"), [(80, 20, 8), (50, 30, 1), (4096, 4096, 64), (64, 64, 64)])
def test_lemma_8_against_the_engine(tx, rx, users):
    scenario = mimo_scenario(rx, users).replace(tx_antennas=tx)
    assert cf.mimo_two_slot_rates(tx, rx, users) == close(two_slots(scenario), 1e-6)


def test_corollary_6_and_its_refit():
    antennas, users = (axis.ravel() for axis in np.meshgrid(np.arange(50, 501, 50), np.arange(1, 11)))
    true = cf.mimo_gain(antennas, users)
    assert round((cf.mimo_gain_fit(antennas, users) - true).max(), 2) == 0.23
    expected, _ = optimize.curve_fit(
        lambda _, a, b, c: 2 - a * users**b / antennas**c, None, true, (1, 0.2, 0.1)
    )
    assert cf.mimo_refit_coefficients() == close(expected, 1e-5)
    assert abs(cf.mimo_gain_refit(antennas, users) - true).max() < 0.05
    assert cf.mimo_gain([1e3, 1e6, 1e12], 1).round(3).tolist() == [1.510, 1.725, 1.857]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: cf.power_moment_uncompensated(1, 0.9), "order must be below 1"),
        (lambda: cf.siso_gain_bounded(3), "power_ratio must be between"),
        (lambda: cf.mimo_gain(4, 5), "users must be at most"),
        (lambda: cf.mimo_gain(40.5, 5), "antennas must be a whole number"),
        (lambda: cf.rician_gain_pdf([1, math.nan], 1), "gain must be finite"),
        (lambda: cf.power_moment_without_si_limit(500, 1e-6, 1), "range of floating point"),
    ],
)
def test_arguments_outside_a_formula_are_refused(call, words):
    with pytest.raises(InputError, match=words):
        call()
