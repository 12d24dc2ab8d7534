"""The `network` model the slow way: a plain window, terminals by rejection, and every matrix written out."""

import math

import numpy as np
from scipy.spatial import KDTree

CELLS = 100


def gaussian(rng, *shape):
    return rng.normal(scale=math.sqrt(0.5), size=(*shape, 2)).view(complex)[..., 0]


def rician(rng, k, *shape):
    return (math.sqrt(k) + gaussian(rng, *shape)) / math.sqrt(1 + k)


def pseudo_inverse(matrices):
    """This is np.linalg.pinv for matrices of full rank, and several times as fast."""
    adjoints = matrices.conj().swapaxes(-1, -2)
    if matrices.shape[-2] > matrices.shape[-1]:
        return np.linalg.solve(adjoints @ matrices, adjoints)
    return adjoints @ np.linalg.inv(matrices @ adjoints)


def draw_layout(rng, density, users):
    """Stations and their terminals. The first station serves the first terminal, at the origin."""
    half = math.sqrt(CELLS / density) / 2
    stations = rng.uniform(-half, half, (rng.poisson(CELLS), 2))
    stations = stations[np.argsort(np.hypot(*stations.T))]
    tree, points, owners = KDTree(stations), np.empty((0, 2)), np.empty(0, int)
    while np.bincount(owners, minlength=len(stations)).min() < users:
        fresh = rng.uniform(-half, half, (5 * CELLS, 2))
        points, owners = np.vstack([points, fresh]), np.append(owners, tree.query(fresh)[1])
    order = np.argsort(owners, kind="stable")
    terminals = points[
        order[np.searchsorted(owners[order], np.arange(len(stations)))[:, None] + np.arange(users)]
    ]
    terminals[0, 0] = 0
    return stations, terminals


def rates(rng, s, stations, terminals):
    cells, users, tx, rx, beta = len(stations), s.users, s.tx_antennas, s.rx_antennas, s.path_loss_exponent
    full, omega = s.duplex == "full", 10 ** (s.si_attenuation_db / 10)
    noise = 10 ** ((s.noise_density_dbm_hz + s.noise_figure_db - 30) / 10) * s.bandwidth_mhz * 1e6
    stream = 10 ** (s.bs_power_dbm / 10 - 3) / users

    def loss(a, b):
        return np.maximum(np.linalg.norm(a - b, axis=-1), 1e-9) ** -beta

    si_gain = omega * abs(rician(rng, s.rician_k, cells, users)) ** 2
    power = np.full((cells, users), 10 ** (s.mt_max_power_dbm / 10 - 3))
    if s.power_control != "fixed":
        power = np.minimum(
            power, 10 ** (s.p0_dbm / 10 - 3) * loss(terminals, stations[:, None]) ** -s.compensation
        )
    if s.power_control == "sia" and full:
        power = np.minimum(power, noise * 10 ** (s.si_limit_db / 10) / si_gain)

    served, loop = gaussian(rng, cells, users, tx), math.sqrt(omega) * rician(rng, s.rician_k, cells, rx, tx)
    nulled = served - served @ pseudo_inverse(loop) @ loop if full and s.precoder == "zf-sin" else served
    beams = pseudo_inverse(nulled)
    beams /= np.linalg.norm(beams, axis=1, keepdims=True)

    to_terminal = gaussian(rng, cells, 1, tx)
    to_terminal[0] = served[0, 0]
    heard = stream * abs(to_terminal @ beams)[:, 0] ** 2 * loss(stations, 0)[:, None]
    between = (power * abs(gaussian(rng, cells, users)) ** 2 * loss(terminals, 0)).ravel()[1:].sum()
    downlink = heard[0, 0] / (
        noise + heard.ravel()[1:].sum() + full * (between + power[0, 0] * si_gain[0, 0])
    )

    to_station = gaussian(rng, cells, rx, users)
    receiver = pseudo_inverse(to_station[0])[0]
    receiver /= np.linalg.norm(receiver)
    heard = power * abs(receiver @ to_station) ** 2 * loss(terminals, stations[0])
    crossed = (abs(receiver @ (gaussian(rng, cells, rx, tx) @ beams)[1:]) ** 2).sum(axis=1) @ loss(
        stations[1:], stations[0]
    )
    own = (abs(receiver @ loop[0] @ beams[0]) ** 2).sum()
    uplink = heard[0, 0] / (noise + heard.ravel()[1:].sum() + full * stream * (crossed + own))
    return math.log2(1 + downlink), math.log2(1 + uplink)


def plain_rates(scenarios, trials, seed):
    """Trials x scenarios x links, for scenarios of one density and one number of users."""
    rng, first = np.random.default_rng(seed), scenarios[0]
    layouts = (draw_layout(rng, first.bs_density_per_km2 * 1e-6, first.users) for _ in range(trials))
    return np.array([[rates(rng, scenario, *layout) for scenario in scenarios] for layout in layouts])
