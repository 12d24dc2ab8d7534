"""Lists the confirmed misprints. Printed and true values are both computed."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from fdrepro import closed_forms
from fdrepro.closed_forms import mimo
from fdrepro.paper import printed
from fdrepro.paper.printed import quadrature

_NATS = math.log(2)


@dataclass(frozen=True)
class Erratum:
    """A misprint. A value of None is an integral that diverges, and `figures` are those that it reaches."""

    item: str
    at: str
    printed: float | None
    true: float | None
    correction: str
    figures: str = ""

    @property
    def texts(self) -> list[str]:
        return ["diverges" if value is None else f"{value:.6f}" for value in (self.printed, self.true)]


def errata() -> list[Erratum]:
    return [*_in_the_lemmas(), *_in_the_special_cases(), *_in_the_appendices()]


def _limit(up_to: Callable[[float], float], near: float, far: float) -> float | None:
    """Return an improper integral from two cut-offs, or None if it still grows between them."""
    value = up_to(far)
    return value if math.isclose(up_to(near), value, rel_tol=1e-3) else None


def _in_the_lemmas() -> Iterator[Erratum]:
    def erlang_moment(power: int) -> float:
        return quadrature(lambda x: x ** (12 + power) * math.exp(-x), 0, 200) / math.gamma(13)

    yield Erratum(
        "after (6)",
        "mean of the diagonal entry; N_r 20, U 8",
        erlang_moment(1),
        erlang_moment(-1),
        "the entry's reciprocal is Erlang, not the entry",
    )
    yield Erratum(
        "(12)",
        "the atom; lambda 4/pi, p_0 2, p_u 1.5, beta 4",
        printed.power_atom(1.5, 4 / math.pi, 2),
        closed_forms.power_atom(1.5, 4 / math.pi, 2),
        "the atom is exp(-Xi_I(p_u))",
    )
    yield Erratum(
        "(26)",
        "lambda 0.3, z 0.5, p_d 2, U 4, beta 4",
        printed.uplink_cross_mgf(0.5, 0.3, 2, 4),
        closed_forms.interference_mgf(0.5, 0.3, 2 / 4, 4, 0),
        "no U^(2/beta) in the denominator",
        "1 to 5, wherever U > 1",
    )
    yield Erratum(
        "(29)",
        "lambda 0.3, p_0 0.7, I_SI/Omega 0.75, z 0.5, U 4",
        printed.downlink_cross_mgf_rayleigh(0.5, 0.3, 0.7, 0.75, 4),
        closed_forms.downlink_cross_mgf_rayleigh(0.5, 0.3, 0.7, 0.75, 4),
        "U multiplies (pi/2) sqrt(z p_0), and nowhere the hatted Xi_I",
    )
    yield Erratum(
        "(31)",
        "p_0 0.7, z 0.5, U 4",
        printed.downlink_cross_mgf_without_si_limit(0.5, 0.7),
        closed_forms.downlink_cross_mgf_without_si_limit(0.5, 0.7, 4),
        "1 / (1 + (pi/2) U sqrt(z p_0))",
    )


def _in_the_special_cases() -> Iterator[Erratum]:
    exact, bounds = closed_forms.siso_two_slot_rates(1), closed_forms.siso_two_slot_bounds(1)
    at = "p_d = p_u; nats"
    full = _limit(printed.siso_full_duplex_nats, 1e6, 1e12)
    yield Erratum("(40)", at, full, exact[0] * _NATS, "8 (s + arccot s) is also divided by 1 + s^2")
    for item, bound, rate in zip(("(42)", "(43)"), bounds, exact, strict=True):
        yield Erratum(item, at, bound * _NATS, rate * _NATS, "a lower bound, not an upper one")

    at, scale = "N_t 80, N_r 20, U 8; nats over two slots", 2 * _NATS
    (downlink, uplink), _ = mimo.rates_by_mode(80, 20, 8)
    (_, as_printed), _ = mimo.rates_by_mode(80, 20, 8, bs_to_bs_scale=1 / 8)
    yield Erratum(
        "(47), uplink", at, scale * as_printed, scale * uplink, "sqrt(pi), not sqrt(pi / U): it inherits (26)"
    )
    yield Erratum(
        "(47), downlink",
        at,
        2 * printed.mimo_downlink_nats(80, 8),
        scale * downlink,
        "the denominator lacks a factor U",
    )


def _in_the_appendices() -> Iterator[Erratum]:
    yield Erratum(
        "(C.2)",
        "n 0.5, b 1.2",
        printed.gamma_integral(0.5, 1.2),
        quadrature(lambda x: math.exp(-(x**0.5)) * x**0.7),
        "the right side is Gamma((1 - n + b) / n) / n",
    )
    yield Erratum(
        "(C.5)",
        "n 2, b 0.5",
        printed.laguerre_integral(2, 0.5),
        _limit(lambda u: quadrature(lambda x: math.exp(x) * special.i0(2 * x**0.5) * x**-0.5, 0, u), 50, 100),
        "the integrand needs exp(-1/p); and L_m is a 1F1",
    )
    at_one_power = closed_forms.interference_mgf(1, 1 / math.pi, 1, 1, 1)
    yield Erratum(
        "(D.1), step iii",
        "the integral; z 1, beta 4, exclusion radius 1, Rayleigh gains",
        _limit(lambda radius: quadrature(lambda r: r / (1 + r**-4) / math.e, 1, radius), 1e3, 1e6),
        math.log(at_one_power) / 2,
        "the -1 stands outside the exponential",
    )
    yield Erratum(
        "(E.3)",
        "no parameter",
        printed.polar_integral(),
        quadrature(lambda r: r * math.exp(-(r**2)) / (1 + r**4)),
        "the right side is (sin 1 Ci 1 + cos 1 (pi/2 - Si 1)) / 2",
    )
    # The five-point rule's step keeps both truncation and rounding below 1e-8.
    rates = [closed_forms.siso_two_slot_bounds(1 + 0.002 * step)[0] * _NATS for step in range(-2, 3)]
    yield Erratum(
        "Appendix G",
        "second derivative of (42) at x = 1; nats",
        0,
        float(np.dot(rates, (-1, 16, -30, 16, -1))) / (12 * 0.002**2),
        "the stated signs are the first derivative's; x* = 1 stands",
    )
