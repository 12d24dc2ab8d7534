"""Coverage has exact real forms where only interference, or only noise and SI, limits a link.

These are the cases with the sharpest SINR. The forms share no transform and no rule with the engine.
Each takes a scenario, a link and a linear threshold.
"""

import math

import mpmath
import numpy as np
from scipy import integrate, special


def watts(dbm):
    return 10 ** ((dbm - 30) / 10)


def signal_order(s, link):
    nulled = s.rx_antennas * (s.duplex == "full" and s.precoder == "zf-sin")
    return (s.tx_antennas - nulled if link == "downlink" else s.rx_antennas) - s.users + 1


def interference_limited(s, link, threshold):
    """Sum the first D Taylor terms of the m.g.f., for fixed powers with no noise and no SI.

    The m.g.f. is then one over a series whose terms are incomplete betas and binomial coefficients.
    """
    delta, users, order = 2 / s.path_loss_exponent, s.users, signal_order(s, link)
    power_ratio = watts(s.mt_max_power_dbm) / (watts(s.bs_power_dbm) / users)
    if link == "downlink":
        per_cell, shape = 1, users
        cross = users * math.gamma(1 + delta) * (power_ratio * 10 ** (-s.mt_to_mt_loss_db / 10)) ** delta
    else:
        per_cell, shape = users, 1
        gain = 10 ** (-s.bs_to_bs_loss_db / 10) / (users if s.model == "paper" else 1)
        cross = special.poch(users, delta) * (gain / power_ratio) ** delta
    cross *= (s.duplex == "full") * math.gamma(1 - delta)

    k = np.arange(1, order)
    log_sizes = special.betaln(k - delta, shape + delta) - special.betaln(k, shape) - np.log(k)
    shares = special.betaincc(shape + delta, k - delta, 1 / (1 + threshold))
    terms = threshold**delta * (
        per_cell * delta * np.exp(log_sizes) * shares + cross * abs(special.binom(delta, k))
    )
    inter_cell = float(mpmath.hyp2f1(shape, -delta, 1 - mpmath.mpf(delta), -threshold) - 1)
    chances = np.zeros(order)
    chances[0] = 1 / (1 + per_cell * inter_cell + cross * threshold**delta)
    for n in k:
        chances[n] = chances[0] * (terms[:n] @ chances[n - 1 :: -1])
    return chances.sum()


def noise_limited(s, link, threshold):
    """Integrate the event SINR > T itself, for `consistent` with `sia` and negligible interference.

    At a given signal gain and area t, the event is a bound on the terminal's SI gain.
    """
    delta, k, order = 2 / s.path_loss_exponent, s.rician_k, signal_order(s, link)
    area, at_1m = math.pi * s.bs_density_per_km2 * 1e-6, 10 ** (s.path_loss_at_1m_db / 10)
    noise = watts(s.noise_density_dbm_hz + s.noise_figure_db) * s.bandwidth_mhz * 1e6
    omega, limit = 10 ** (s.si_attenuation_db / 10), noise * 10 ** (s.si_limit_db / 10)
    p0, cap, psi = watts(s.p0_dbm), watts(s.mt_max_power_dbm), s.compensation

    def area_of(loss):
        return area * (loss / at_1m) ** delta

    def over_areas(largest_si_gain, start, stop, breaks=()):
        def integrand(log_t):
            t = math.exp(log_t)
            gain = max(largest_si_gain(at_1m * (t / area) ** (1 / delta)), 0)
            return t * math.exp(-t) * special.chndtr(2 * min((1 + k) * gain, 1e3), 2, 2 * k)

        return quad(integrand, *np.log(np.clip([start, stop], 1e-12, 30)), [-12, -6, -3, 0, *np.log(breaks)])

    def downlink(gain):
        tolerated = gain * watts(s.bs_power_dbm) / s.users / threshold  # a disturbance times a path loss
        sure, hopeless = area_of(tolerated / (noise + limit)), area_of(tolerated / noise)
        # A weak SI matters only in a thin layer of areas, which the quadrature would not find unaided.
        layer = area_of(tolerated / (noise * (1 + np.logspace(-8, -1, 8))))
        between = over_areas(
            lambda loss: (tolerated / loss - noise) / (omega * min(p0 * loss**psi, cap)),
            sure,
            hopeless,
            layer,
        )
        return between - math.expm1(-sure)

    def uplink(gain):
        needed = threshold * noise / gain  # a transmit power over a path loss
        log_loss = min(math.log(cap / needed), math.log(p0 / needed) / max(1 - psi, 1e-300))
        return over_areas(lambda loss: limit / (omega * needed * loss), 0, area_of(math.exp(log_loss)))

    def integrand(log_gain):
        density = math.exp(order * log_gain - math.exp(log_gain) - math.lgamma(order))
        return density * (downlink if link == "downlink" else uplink)(math.exp(log_gain))

    ends = np.log([special.gammaincinv(order, 1e-10), special.gammainccinv(order, 1e-10)])
    return quad(integrand, *ends, [math.log(threshold * noise / p0)])


def quad(function, start, stop, breaks):
    inside = [point for point in breaks if start < point < stop]
    return integrate.quad(function, start, stop, points=inside or None, epsabs=1e-9, epsrel=0, limit=200)[0]
