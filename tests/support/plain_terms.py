"""The interference terms of `network` the plain way: a wide window, and every transmitter by itself.

Terminals are placed by rejection, and the gains of base stations come from matrices that are written out.
"""

import math

import numpy as np
from plain_network import gaussian, pseudo_inverse, rician
from scipy.spatial import KDTree

RADIUS = 11  # of the window, in units of 1 / sqrt(lambda)
HORIZON = 6.5  # beyond this distance from a receiver, the mean interference is added


def matrix_gains(rng, s, count):
    """Return |g V|^2 through the scenario's beams, and |w G_bb V|^2 / Omega."""
    served = gaussian(rng, count, s.users, s.tx_antennas)
    loop = rician(rng, s.rician_k, count, s.rx_antennas, s.tx_antennas)
    if s.precoder == "zf-sin":
        served = served - served @ pseudo_inverse(loop) @ loop
    beams = pseudo_inverse(served)
    beams /= np.linalg.norm(beams, axis=1, keepdims=True)
    receiver = pseudo_inverse(gaussian(rng, count, s.rx_antennas, s.users))[:, :1]
    receiver /= np.linalg.norm(receiver, axis=2, keepdims=True)
    rows = gaussian(rng, count, 1, s.tx_antennas), receiver @ loop
    return [(abs(row @ beams) ** 2).sum(axis=(1, 2)) for row in rows]


def in_disc(rng, count, radius):
    return radius * np.sqrt(rng.random(count)) * np.exp(2j * math.pi * rng.random(count))


def nearest(tree, points):
    return tree.query(np.column_stack([points.real, points.imag]))[1]


def draw_cells(rng, s):
    stations = in_disc(rng, rng.poisson(math.pi * RADIUS**2), RADIUS)
    if s.bs_layout == "hexagonal":
        a, b = np.mgrid[-20:21, -20:21].reshape(2, -1) + rng.random((2, 1))
        stations = math.sqrt(2 / math.sqrt(3)) * (a + b * np.exp(1j * math.pi / 3))
        stations = stations[abs(stations) < RADIUS - 0.5]
    tree, points, owners = KDTree(np.column_stack([stations.real, stations.imag])), [], np.empty(0, int)
    while np.bincount(owners, minlength=len(stations)).min() < s.users:
        points.append(in_disc(rng, 3000, RADIUS))
        owners = np.append(owners, nearest(tree, points[-1]))
    order = np.argsort(owners, kind="stable")
    firsts = np.searchsorted(owners[order], np.arange(len(stations)))[:, None]
    return stations, tree, np.concatenate(points)[order[firsts + np.arange(s.users)]]


def plain_terms(s, layouts, references=60):
    """Return layouts x references watts for each (link, term), in full duplex under fractional power."""
    rng, beta, metres = np.random.default_rng(0), s.path_loss_exponent, 1000 / math.sqrt(s.bs_density_per_km2)
    stream, (beam_gains, _) = 10 ** (s.bs_power_dbm / 10 - 3) / s.users, matrix_gains(rng, s, 20_000)
    beam_gains *= s.users / beam_gains.mean()  # unit beams have this mean exactly
    at_1m, to_bs, to_terminal = (
        10 ** (-db / 10) for db in (s.path_loss_at_1m_db, s.bs_to_bs_loss_db, s.mt_to_mt_loss_db)
    )

    def path_gain(distance):
        return at_1m * np.exp(-beta * np.log(metres * np.maximum(distance, 1e-9)))

    def heard(receivers, sources, marks, silent, mean_mark):
        # The horizon is soft, since a sharp one would miscount the points of a lattice.
        distance = abs(receivers[:, None] - sources)
        weight = np.clip(HORIZON - distance + 0.5, 0, 2) / 2
        radii = np.arange(HORIZON - 1.5, HORIZON + 0.5, 0.001) + 0.0005
        rim = 0.001 * np.sum(2 * math.pi * radii * path_gain(radii) * (radii - HORIZON + 1.5) / 2)
        beyond = rim + 2 * math.pi * (HORIZON + 0.5) ** 2 * path_gain(HORIZON + 0.5) / (beta - 2)
        return (marks * path_gain(distance) * weight * ~silent).sum(axis=1) + mean_mark * beyond

    rows = []
    for _ in range(layouts):
        stations, tree, terminals = draw_cells(rng, s)
        watts = 10 ** (s.p0_dbm / 10 - 3) * path_gain(abs(terminals - stations[:, None])) ** -s.compensation
        watts = np.minimum(watts, 10 ** (s.mt_max_power_dbm / 10 - 3))
        crowd = s.users * watts[abs(stations) < RADIUS - 2].mean()
        here = in_disc(rng, references, 2.5)
        cells = nearest(tree, here)
        own_station = np.arange(len(stations)) == cells[:, None]
        own_cell = np.repeat(own_station, s.users, axis=1)
        replaced = np.arange(terminals.size) == s.users * cells[:, None]
        beams = stream * rng.choice(beam_gains, (2, *own_station.shape))
        marks = watts.ravel() * rng.exponential(size=(2, *own_cell.shape))
        rows.append(
            [
                heard(here, stations, beams[0], own_station, stream * s.users),
                heard(here, terminals.ravel(), marks[0], replaced, crowd) * to_terminal,
                heard(stations[cells], stations, beams[1], own_station, stream * s.users) * to_bs,
                heard(stations[cells], terminals.ravel(), marks[1], own_cell, crowd),
            ]
        )
    names = [(link, term) for link in ("downlink", "uplink") for term in ("from_bs", "from_terminals")]
    return dict(zip(names, np.swapaxes(rows, 0, 1), strict=True))
