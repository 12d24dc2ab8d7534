"""States the claims of Section VI, on the special cases."""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy import optimize

from fdrepro import closed_forms
from fdrepro.arrays import Array
from fdrepro.closed_forms import mimo
from fdrepro.closed_forms.special_cases import siso_scenario
from fdrepro.paper.claim import DECIBELS, PERCENT, POINTS, Claim, ModelValues, Quantity, near, percent

_NATS = ".2f| nat"


def _half_duplex_nats(model: ModelValues, **keys: object) -> float:
    return model.metric("two_slot", siso_scenario(), duplex="half", **keys) * math.log(2)


def _bound_nats(duplex: int) -> float:
    return float(closed_forms.siso_two_slot_bounds(1)[duplex]) * math.log(2)


def _best_ratio_db(gain: Callable[[float], float], widest: float) -> float:
    """Return the vertex of a parabola about a search's result, which rounding leaves half its digits."""
    best = optimize.minimize_scalar(lambda db: -gain(db), bounds=(-widest, 0.9 * widest), method="bounded").x
    left, middle, right = (gain(best + step) for step in (-0.1, 0, 0.1))
    return round(float(best + 0.05 * (left - right) / (left - 2 * middle + right)), 3) + 0.0


def _gain(model: str, antennas: float, users: float) -> float:
    """Return Lemma 8's gain. Under `paper` it keeps (26) as printed."""
    full, half = mimo.rates_by_mode(antennas, antennas, users, 1 / users if model == "paper" else 1)
    return 2 * sum(full) / sum(half)


@cache
def _fit_residuals(model: str) -> tuple[Array, Array]:
    gains = np.vectorize(partial(_gain, model))(*mimo.FIT_GRID)
    return closed_forms.mimo_gain_fit(*mimo.FIT_GRID) - gains, gains


def _fit_variance(model: ModelValues) -> float:
    residuals, _ = _fit_residuals(model.name)
    return float(np.mean(residuals**2))


def _fit_r_squared(model: ModelValues) -> float:
    residuals, gains = _fit_residuals(model.name)
    return float(1 - np.sum(residuals**2) / np.sum(gains**2))


def _gain_at(antennas: float, users: int) -> Callable[[ModelValues], float]:
    return lambda model: percent(_gain(model.name, antennas, users))


CLAIMS = (
    Claim(
        "siso-half-duplex",
        "VI-A, after Lemma 6",
        "Half-duplex SISO gives about 3 nats over two slots, and about 2.72 by its bound",
        "each rounds to the stated digits",
        [Quantity("exact", _NATS, _half_duplex_nats), Quantity("bounded", _NATS, lambda _: _bound_nats(1))],
        near((3, 2.72), (0.5, 0.005)),
    ),
    Claim(
        "siso-invariance",
        "VI-A, after Lemma 6",
        "That half-duplex rate depends on no parameter",
        "each is within 1e-6 of the first",
        [
            Quantity("at the defaults", _NATS, _half_duplex_nats),
            Quantity("100 BS/km2", _NATS, partial(_half_duplex_nats, bs_density_per_km2=100)),
            Quantity(
                "p_d 43, p_u 0 dBm", _NATS, partial(_half_duplex_nats, bs_power_dbm=43, mt_max_power_dbm=0)
            ),
        ],
        lambda v: [math.isclose(other, v[0], rel_tol=1e-6) for other in v[1:]],
    ),
    Claim(
        "siso-bounds",
        "VI-A, Lemma 6",
        "(42) and (43) bound the rates from above",
        "each is at least the exact rate",
        [
            Quantity(
                "(42) over exact",
                PERCENT,
                lambda m: percent(_bound_nats(0) / math.log(2) / m.metric("two_slot", siso_scenario())),
            ),
            Quantity("(43) over exact", PERCENT, lambda m: percent(_bound_nats(1) / _half_duplex_nats(m))),
        ],
        lambda v: [value >= 0 for value in v],
    ),
    Claim(
        "siso-equal-powers",
        "VI-A, Lemma 7",
        "The SISO gain is largest at equal powers",
        "each best p_d / p_u is within 0.05 dB of 0",
        [
            Quantity(
                "exact",
                DECIBELS,
                lambda m: _best_ratio_db(lambda db: m.metric("gain", siso_scenario(db)), 20),
            ),
            Quantity(
                "bounded",
                DECIBELS,
                lambda _: _best_ratio_db(lambda db: closed_forms.siso_gain_bounded(10 ** (db / 10)), 3.7),
            ),
        ],
        near((0, 0), (0.05, 0.05)),
    ),
    Claim(
        "siso-gain",
        "VI-A, after Lemma 7",
        "The best SISO gain is about 9 %, and about 13 % by the bounds",
        "each rounds to the stated digits",
        [
            Quantity("exact", PERCENT, lambda m: percent(m.metric("gain", siso_scenario()))),
            Quantity("bounded", PERCENT, lambda _: percent(closed_forms.siso_optimum()[1])),
        ],
        near((9, 13), (0.5, 0.5)),
    ),
    Claim(
        "mimo-fit",
        "VI-B, Corollary 6",
        "(51) fits the gain, with R^2 about 0.999 and variance about 1.17e-3",
        "on N 50 to 500 and U 1 to 10, R^2 rounds to 0.999 or more and the variance is at most 10 % above",
        [
            Quantity("uncentred R^2", ".4f", _fit_r_squared),
            Quantity("variance", ".2e", _fit_variance),
            Quantity(
                "largest miss", ".1f| points", lambda m: 100 * float(abs(_fit_residuals(m.name)[0]).max())
            ),
        ],
        lambda v: [v[0] >= 0.9985, v[1] <= 1.1 * 1.17e-3],
    ),
    Claim(
        "mimo-trends",
        "VI-B, after Corollary 6",
        "The gain rises with the antennas and falls with the users, both logarithmically",
        "the first change is positive and the second negative; the shape is not judged",
        [
            Quantity("N 50 to 500, U 5", POINTS, lambda m: _gain_at(500, 5)(m) - _gain_at(50, 5)(m)),
            Quantity("U 1 to 10, N 200", POINTS, lambda m: _gain_at(200, 10)(m) - _gain_at(200, 1)(m)),
        ],
        lambda v: [v[0] > 0, v[1] < 0],
    ),
    Claim(
        "mimo-limit",
        "VI-B, after Corollary 6",
        "The gain tends to 2 as the antennas grow without bound",
        "at U 1 it rises at each step, and ends within 5 points below +100 %",
        [Quantity(f"N 1e{power}", PERCENT, _gain_at(10.0**power, 1)) for power in (3, 6, 12, 100)],
        lambda v: [v[0] < v[1] < v[2] < v[3], 95 <= v[3] <= 100],
    ),
)
