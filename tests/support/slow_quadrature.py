"""This module evaluates Theorems 1 and 2 by brute force, with none of the engine's formulas or rules.

The power is rule (7) on a cloud of distances and SI gains, not Lemma 1. The inter-cell exponent is its
defining integral, not an incomplete beta. The terminal's SI is averaged over the cloud, not by (5).
The loss at 1 m is part of every path loss, not a change of density. The shadows are one, with their
moment by quadrature.
"""

import math

import numpy as np
from scipy import integrate, interpolate, special

LOG_STEP = 0.25
CLOUD_STEP = 0.125


def gauss(start, stop, width):
    edges = np.linspace(start, stop, max(1, math.ceil((stop - start) / width)) + 1)
    nodes, weights = special.roots_legendre(6)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()


def log_rule(start, stop, kink, width):
    cuts = [start, kink, stop] if start < kink < stop else [start, stop]
    parts = [gauss(cuts[i], cuts[i + 1], width) for i in range(len(cuts) - 1)]
    nodes, weights = (np.concatenate(part) for part in zip(*parts, strict=True))
    return np.exp(nodes), weights * np.exp(nodes)


def binned(clouds):
    """Put weighted clouds on one logarithmic grid, by Lagrange weights that keep smooth averages."""
    low = min(np.log(values.min()) for values, _ in clouds) - 1
    size = int((max(np.log(values.max()) for values, _ in clouds) - low) / CLOUD_STEP) + 8
    table = np.zeros((len(clouds), size))
    for row, (values, weights) in zip(table, clouds, strict=True):
        place = (np.log(values) - low) / CLOUD_STEP
        base = place.astype(int) - 3
        gaps = place - base - np.arange(8)[:, None]
        for j in range(8):
            share = gaps[:j].prod(axis=0) * gaps[j + 1 :].prod(axis=0)
            row += np.bincount(base + j, weights * share, size) / math.prod(j - m for m in range(8) if m != j)
    return np.exp(low + CLOUD_STEP * np.arange(size)), table


def excluded(shape, delta):
    """Return the function of x that integrates 1 - (1 + x u^(-1/delta))^-shape over u > 1."""
    v = np.arange(-330, 330, 0.01)
    inner = -np.expm1(-shape * np.log1p(np.exp(v))) * np.exp(-delta * v)
    total = integrate.cumulative_simpson(inner, dx=0.01, initial=0) + inner[0] / (1 - delta)
    spline = interpolate.CubicSpline(v[::2], (np.log(delta * total) + delta * v)[::2])
    return lambda x: np.exp(spline(np.log(x)))


def signal(x, order):
    return -np.expm1(-order * np.log1p(x))


def slow_rates(s):
    def watts(dbm):
        return 10 ** ((dbm - 30) / 10)

    full, paper, users, k = s.duplex == "full", s.model == "paper", s.users, s.rician_k
    delta, area = 2 / s.path_loss_exponent, math.pi * s.bs_density_per_km2 * 1e-6
    normals, chances = special.roots_hermitenorm(40)
    area *= np.average(10 ** (delta * s.shadowing_db * normals / 10), weights=chances)
    noise = watts(s.noise_density_dbm_hz + s.noise_figure_db) * s.bandwidth_mhz * 1e6
    omega = full * 10 ** (s.si_attenuation_db / 10)
    mt_omega = omega if s.terminal_duplex == "full" else 0
    is_limited = s.power_control == "sia" and mt_omega
    limit = noise * 10 ** (s.si_limit_db / 10) / mt_omega if is_limited else math.inf
    tx, rx = s.tx_antennas, s.rx_antennas
    if not full and s.half_duplex_antennas == "all":
        tx = rx = tx + rx
    stream, cap, slope = watts(s.bs_power_dbm) / users, watts(s.mt_max_power_dbm), s.compensation / delta
    at_1m = 10 ** (-s.path_loss_at_1m_db / 10)
    p0 = math.inf if s.power_control == "fixed" else watts(s.p0_dbm) / at_1m**s.compensation
    mt_to_mt, bs_to_bs = (at_1m * 10 ** (-db / 10) for db in (s.mt_to_mt_loss_db, s.bs_to_bs_loss_db))

    sharpness = 1.5 / math.sqrt(3 + k)
    kink = math.log(area) + (math.log(cap) - math.log(p0)) / slope
    t, t_weights = log_rule(-33, 3.8, kink, min(0.6, 3 * sharpness / slope))
    t_weights = t_weights * np.exp(-t)
    loss = at_1m * (area / t) ** (1 / delta)
    powers, si_powers = [], []
    for ceiling in np.minimum(p0 * (t / area) ** slope, cap):
        least = 2 * math.log(math.sqrt(k) - 6.5) - math.log(1 + k) if k > 49 else -33
        most = math.log((math.sqrt(k) + 6.5) ** 2 / (1 + k))
        h, weights = log_rule(least, most, math.log(limit / ceiling), sharpness)
        weights = weights * (1 + k) * np.exp(-k - (1 + k) * h) * special.i0(2 * np.sqrt(k * (1 + k) * h))
        powers.append((np.minimum(ceiling, limit / h), weights))
        si_powers.append((np.minimum(ceiling * h, limit), weights))
    (p, p_given_t), (si, si_given_t) = binned(powers), binned(si_powers)
    p_weights = t_weights @ p_given_t

    def plane(shape):
        return area * math.gamma(1 - delta) * math.exp(math.lgamma(shape + delta) - math.lgamma(shape))

    def log_grid(unit):
        return unit * np.exp(np.arange(-45 - 33 / delta, 5 / delta, LOG_STEP))[:, None]

    z = log_grid(area ** (-1 / delta) / (stream * at_1m))
    order = tx - users + 1 - rx * (full and s.precoder == "zf-sin")
    x = z * stream * loss
    downlink = signal(x, order) * np.exp(-t * excluded(users, delta)(x) - z * noise)
    if full and paper:
        own = z * p * mt_omega / (1 + k)
        terminals = np.exp(-users * plane(1) * (z * p * mt_to_mt) ** delta - k * own / (1 + own)) / (1 + own)
        downlink *= (terminals @ p_weights)[:, None]
    elif full:
        downlink *= np.exp(-users * plane(1) * (z * mt_to_mt) ** delta * (p**delta @ p_weights))
        downlink *= np.exp(-z * si * mt_omega) @ si_given_t.T

    def background(z):
        between = bs_to_bs * (stream / users if paper else stream)
        mgf = np.exp(-z * noise - full * plane(users) * (z * between) ** delta)
        if s.precoder == "zf-sin":
            return mgf * (1 + z * stream * omega * 10 ** (-s.si_null_depth_db / 10)) ** -users
        if s.tx_antennas == s.rx_antennas == 1:
            own = z * stream * omega / (1 + k)
            return mgf * np.exp(-k * own / (1 + own)) / (1 + own)
        theta = ((users + 2) * k**2 + 2 * k + 1) / (1 + k) ** 2
        return mgf * np.exp(-users / theta * np.log1p(z * stream * omega * theta))

    order, bracket = rx - users + 1, excluded(1, delta)
    if paper:
        zp = log_grid(area ** (-1 / delta) / at_1m)
        uplink = signal(zp * loss, order) * np.exp(-users * t * bracket(zp * loss))
        uplink *= (background(zp / p) @ p_weights)[:, None]
    else:
        y = np.exp(np.arange(-45, 33 / delta - math.log(p**delta @ p_weights) / delta, LOG_STEP))[:, None]
        uplink = (signal(y * p, order) @ p_given_t.T) * background(y / loss)
        uplink *= np.exp(-users * t * (bracket(y * p) @ p_weights)[:, None])
    return tuple(LOG_STEP * float((link @ t_weights).sum()) / math.log(2) for link in (downlink, uplink))
