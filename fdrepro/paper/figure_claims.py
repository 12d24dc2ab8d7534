"""States the claims of Section VII, on the scenarios of Figs. 1 to 5."""

import math
from collections.abc import Callable, Collection
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.polynomial import Chebyshev

from fdrepro.analytic.theorems import analyse
from fdrepro.errors import InputError, quoted
from fdrepro.figures.specs.figure_file import builtin_figures
from fdrepro.figures.specs.spec import ONLY_CURVE
from fdrepro.paper.claim import DECIBELS, PERCENT, POINTS, RATIO, Claim, ModelValues, Quantity, near, percent
from fdrepro.system.scenario import Scenario

_Compute = Callable[[ModelValues], float]
_Lookup = Callable[[], Scenario]
_RATE, _CHANGE = ".2f", "+.2f"  # bit/s/Hz


def _of_figure(name: str, swept: Collection[str], label: str = ONLY_CURVE, **keys: object) -> Scenario:
    """Return the scenario of a built-in figure's curve. The claims choose the values of the `swept` keys."""
    figure = builtin_figures().get(name)
    if figure is None:
        raise InputError(f"it needs figure {name}, which figures.yaml does not have; put it back")
    curves = {curve.label: curve.keys for curve in figure.curves}
    if label not in curves:
        raise InputError(
            f"it needs the curve {quoted(label)}, which figure {name} ({figure.place}) does not have; "
            "give that name to the curve with the paper's settings"
        )
    # Such a key would otherwise take its default, which need not be the paper's value.
    if unset := [axis.key for axis in figure.axes if axis.key not in swept]:
        raise InputError(
            f"it needs one value of {unset[0]}, which figure {name} ({figure.place}) sweeps; "
            "put your sweep in a figure of its own"
        )
    return Scenario(**{**figure.keys, **curves[label], **keys})


# Each scenario is looked up only when it is used, so that other commands work whatever figures.yaml holds.
_FIG1 = partial(_of_figure, "1", ["path_loss_exponent"], path_loss_exponent=4)
_MIMO, _SISO = partial(_FIG1, "Massive MIMO"), partial(_FIG1, "SISO")
_FIG2 = partial(_of_figure, "2", ["si_attenuation_db"], "U = 1", si_attenuation_db=-math.inf)
_FIG3 = partial(_of_figure, "3", ["tx_antennas", "rx_antennas"])
_FIG4 = partial(_of_figure, "4", ["bs_power_dbm", "mt_max_power_dbm"])
_FIG5 = partial(_of_figure, "5", ["si_attenuation_db"], "sia", si_attenuation_db=-60)


def _value(metric: str, scenario: _Lookup, **keys: object) -> _Compute:
    return lambda model: model.metric(metric, scenario(), **keys)


def _gain(metric: str, scenario: _Lookup, **keys: object) -> _Compute:
    return _as_percent(_value(metric, scenario, **keys))


def _ratio(above: _Compute, below: _Compute) -> _Compute:
    return lambda model: above(model) / below(model)


def _change(of: Callable[..., _Compute], key: str, start: float, stop: float, **keys: object) -> _Compute:
    return lambda model: of(**{key: stop}, **keys)(model) - of(**{key: start}, **keys)(model)


def _as_percent(ratio: _Compute) -> _Compute:
    return lambda model: percent(ratio(model))


def _ten_db_more(link: Callable[..., _Compute], key: str, dbm: float) -> _Compute:
    return _as_percent(_ratio(link(**{key: dbm + 10}), link(**{key: dbm})))


def _sia_over(link: str, control: str) -> _Compute:
    return _ratio(_value(link, _FIG5), _value(link, _FIG5, power_control=control))


def _downlink_share_at_best_sum(model: ModelValues) -> float:
    grid = [
        _FIG4(bs_power_dbm=down, mt_max_power_dbm=up) for down in (10, 23, 33, 43) for up in (0, 10, 13, 23)
    ]
    total, downlink = max((model.metric("sum", point), model.metric("downlink", point)) for point in grid)
    return 100 * downlink / total


def _break_even(model: ModelValues, users: int) -> float | None:
    """Return the root of a polynomial through the gain, so that a simulation needs one set of scenarios."""
    surplus = np.vectorize(lambda db: model.metric("gain", _FIG2(), users=users, si_attenuation_db=db) - 1)
    roots = np.array(Chebyshev.interpolate(surplus, 40, domain=[-120, -60]).roots(), complex)
    return max(
        (float(root.real) for root in roots if root.imag == 0 and -120 <= root.real <= -60), default=None
    )


def fig1_uplinks() -> tuple[float, float]:
    """Return the massive-MIMO uplink of Fig. 1 at beta 4, by (26) as printed and by Assumption 4.

    Both are in bit/s/Hz, and both keep the one shared power of Theorem 2.
    """
    printed = _MIMO(model="paper")
    # The printed (26) divides the gain between base stations by U, and a loss of -10 log U undoes that.
    assumed = printed.replace(bs_to_bs_loss_db=printed.bs_to_bs_loss_db - 10 * math.log10(printed.users))
    return analyse(printed).uplink, analyse(assumed).uplink


_ANTENNA_GAIN = partial(_gain, "gain", _FIG3)
_DOWNLINK, _UPLINK, _SUM = (partial(_value, metric, _FIG4) for metric in ("downlink", "uplink", "sum"))
_BETAS = (3, 3.5, 4, 4.5, 5)
_claim = partial(Claim, concerns_figures=True)

CLAIMS = (
    _claim(
        "uplink-bottleneck",
        "VII-1, Fig. 1",
        "With SISO the uplink is the bottleneck",
        "the downlink is the faster link",
        [
            Quantity(
                "downlink over uplink, beta 4",
                RATIO,
                _ratio(_value("downlink", _SISO), _value("uplink", _SISO)),
            )
        ],
        lambda v: [v[0] > 1],
    ),
    _claim(
        "uplink-96x",
        "VII-1, Fig. 1",
        "Massive MIMO has more than 96 times the uplink of SISO at beta 4",
        "the ratio is above 96",
        [Quantity("uplink ratio", RATIO, _ratio(_value("uplink", _MIMO), _value("uplink", _SISO)))],
        lambda v: [v[0] > 96],
    ),
    _claim(
        "best-gains",
        "VII-2, Fig. 2",
        "With almost no SI and U 1, full duplex gains 47 %: 73 % on the downlink and 1 % on the uplink",
        "with no SI, each rounds to the stated digits",
        [
            Quantity("both links", PERCENT, _gain("gain", _FIG2)),
            Quantity("downlink", PERCENT, _gain("downlink_gain", _FIG2)),
            Quantity("uplink", PERCENT, _gain("uplink_gain", _FIG2)),
        ],
        near((47, 73, 1), (0.5, 0.5, 0.5)),
    ),
    _claim(
        "break-even",
        "VII-2, Fig. 2",
        "Full duplex gains only with an SI attenuation well below -80 dB "
        "[we test that it breaks even near -80 dB, so that a gain worth having needs more]",
        "our reading is that at U 1 it breaks even within 3 dB of -80; U 5 and 10 are for information",
        [Quantity(f"U {users}", DECIBELS, partial(_break_even, users=users)) for users in (1, 5, 10)],
        near((-80,), (3,)),
    ),
    _claim(
        "uplink-cross-interference",
        "VII-2, Fig. 2",
        "Interference from base stations is why the uplink gains so little",
        "with them all but silent, the uplink gains at least 50 points more",
        [
            Quantity("p_d 30 dBm", PERCENT, _gain("uplink_gain", _FIG2)),
            Quantity("p_d -20 dBm", PERCENT, _gain("uplink_gain", _FIG2, bs_power_dbm=-20)),
        ],
        lambda v: [v[1] - v[0] >= 50],
    ),
    _claim(
        "transmit-antennas",
        "VII-3, Fig. 3",
        "More transmit antennas raise the gain",
        "each change is positive",
        [
            Quantity(
                f"N_t {start} to {stop}, N_r {rx}",
                POINTS,
                _change(_ANTENNA_GAIN, "tx_antennas", start, stop, rx_antennas=rx),
            )
            for rx in (10, 100)
            for start, stop in ((110, 200), (200, 500))
        ],
        lambda v: [change > 0 for change in v],
    ),
    _claim(
        "receive-antennas",
        "VII-3, Fig. 3",
        "With few transmit antennas, more receive antennas can lower the gain",
        "the change is negative",
        [
            Quantity(
                "N_r 50 to 100, N_t 110",
                POINTS,
                _change(_ANTENNA_GAIN, "rx_antennas", 50, 100, tx_antennas=110),
            )
        ],
        lambda v: [v[0] < 0],
    ),
    _claim(
        "path-loss",
        "VII-3, Fig. 3",
        "The gain grows with the path loss",
        "at N_t 300 and N_r 50, each gain is above the one before",
        [
            Quantity(f"beta {b}", PERCENT, _ANTENNA_GAIN(tx_antennas=300, path_loss_exponent=b))
            for b in _BETAS
        ],
        lambda v: [later > earlier for earlier, later in pairwise(v)],
    ),
    _claim(
        "own-power",
        "VII-4, Fig. 4",
        "More power helps its own link, and relatively less at large budgets",
        "each change is positive, and for each link the second is the smaller",
        [
            *(
                Quantity(
                    f"downlink, p_d {p} to {p + 10} dBm", PERCENT, _ten_db_more(_DOWNLINK, "bs_power_dbm", p)
                )
                for p in (10, 33)
            ),
            *(
                Quantity(
                    f"uplink, p_u {p} to {p + 10} dBm", PERCENT, _ten_db_more(_UPLINK, "mt_max_power_dbm", p)
                )
                for p in (0, 13)
            ),
        ],
        lambda v: [*(change > 0 for change in v), v[1] < v[0], v[3] < v[2]],
    ),
    _claim(
        "powers-conflict",
        "VII-4, Fig. 4",
        "Each link's power harms the other link",
        "each change, in bit/s/Hz, is negative",
        [
            Quantity("uplink, p_d 10 to 43 dBm", _CHANGE, _change(_UPLINK, "bs_power_dbm", 10, 43)),
            Quantity("downlink, p_u 0 to 23 dBm", _CHANGE, _change(_DOWNLINK, "mt_max_power_dbm", 0, 23)),
        ],
        lambda v: [change < 0 for change in v],
    ),
    _claim(
        "power-gap",
        "VII-4, Fig. 4",
        "A large gap between the two powers harms the overall performance",
        "reading that as the sum, in bit/s/Hz, it is lower at each wide gap than at equal powers",
        [
            Quantity(f"p_d {down}, p_u {up} dBm", _RATE, _SUM(bs_power_dbm=down, mt_max_power_dbm=up))
            for down, up in ((23, 23), (43, 0), (10, 23))
        ],
        lambda v: [other < v[0] for other in v[1:]],
    ),
    _claim(
        "sum-favours-downlink",
        "VII-4, Fig. 4",
        "Maximising the sum favours the downlink",
        "at the best of 4 x 4 pairs of powers across the figure, the downlink is over half of the sum",
        [Quantity("downlink's share", ".1f| %", _downlink_share_at_best_sum)],
        lambda v: [v[0] > 50],
    ),
    _claim(
        "sia-protects",
        "VII-5, Fig. 5",
        "SIA power control protects the downlink where SI is strong",
        "at -60 dB its downlink beats both others'; the paper does not state the cost to the uplink",
        [
            Quantity("downlink over fixed", RATIO, _sia_over("downlink", "fixed")),
            Quantity("downlink over fractional", RATIO, _sia_over("downlink", "fractional")),
            Quantity("uplink over fractional", PERCENT, _as_percent(_sia_over("uplink", "fractional"))),
        ],
        lambda v: [v[0] > 1, v[1] > 1],
    ),
)
