"""The `network` model without the paper's premises, with every channel, estimate and beam as a matrix.

It shares no code with the product. The window is a small torus in metres, with the mean of the far field.
"""

import math
from types import SimpleNamespace

import numpy as np
from plain_network import gaussian, pseudo_inverse, rician
from schemes import own_rzf
from scipy import integrate


def mmse_estimates(rng, channels, gains, pilot_watts, pilots, noise):
    """Return stations x users x antennas estimates and their mean squares, from the channels of all cells.

    `pilots` says which cells share a station's pilots, and `noise` is what is left after despreading.
    """
    amplitudes = np.sqrt(pilot_watts * pilots[:, :, None])
    observed = np.einsum("jcu,jcua->jua", amplitudes, channels)
    observed += math.sqrt(noise) * gaussian(rng, *observed.shape)
    own = np.arange(len(channels))
    weights = (amplitudes * gains)[own, own] / ((amplitudes**2 * gains).sum(axis=1) + noise)
    return weights[..., None] * observed, weights * (amplitudes * gains)[own, own]


def unit_beams(rows, precoder):
    beams = rows.conj().swapaxes(1, 2) if precoder == "mr" else pseudo_inverse(rows)
    return beams / np.linalg.norm(beams, axis=1, keepdims=True)


def layout_terms(rng, s, window_cells):
    """Return {(link, term): watts of every terminal}, and the terminals' weights in an average by area.

    A range of line of sight must end inside the window.
    """
    density, beta, users = s.bs_density_per_km2 * 1e-6, s.path_loss_exponent, s.users
    side, spread = math.sqrt(window_cells / density), s.shadowing_db * math.log(10) / 10
    tx, rx, is_full = s.tx_antennas, s.rx_antennas, s.duplex == "full"
    if not is_full and s.half_duplex_antennas == "all":
        tx = rx = tx + rx
    stream, omega = 10 ** (s.bs_power_dbm / 10 - 3) / users, is_full * 10 ** (s.si_attenuation_db / 10)
    noise = 10 ** ((s.noise_density_dbm_hz + s.noise_figure_db - 30) / 10) * s.bandwidth_mhz * 1e6
    assert 1000 * s.bs_los_range_km < side / 2

    def mean_gains(here, there, sight=0):
        across, up = (abs(here[:, None, axis] - there[:, axis]) for axis in (0, 1))
        metres = np.sqrt(np.minimum(across, side - across) ** 2 + np.minimum(up, side - up) ** 2 + 1e-18)
        gains = np.exp(spread * rng.normal(size=metres.shape) - beta * np.log(metres))
        gains[metres < sight] = 10 ** (-s.bs_los_loss_at_1m_db / 10) / metres[metres < sight] ** 2
        return gains

    octant = integrate.quad(lambda angle: (side / 2 / math.cos(angle)) ** (2 - beta), 0, math.pi / 4)[0]
    far = density * math.exp(spread**2 / 2) * 8 * octant / (beta - 2)

    stations = rng.uniform(0, side, (rng.poisson(window_cells), 2))
    cells, own = len(stations), np.arange(len(stations))

    def schedule():
        """Return U terminals for each cell, their gains and watts, and each cell's share of the area."""
        points, to_stations = np.empty((0, 2)), np.empty((0, cells))
        while (won := np.bincount(to_stations.argmax(axis=1), minlength=cells)).min() < users:
            fresh = rng.uniform(0, side, (600, 2))
            points = np.vstack([points, fresh])
            to_stations = np.vstack([to_stations, mean_gains(fresh, stations)])
        by_cell = np.argsort(to_stations.argmax(axis=1), kind="stable")
        chosen = by_cell[(np.cumsum(won) - won)[:, None] + np.arange(users)]
        gains = np.moveaxis(to_stations[chosen], 2, 0)
        watts = 10 ** (s.p0_dbm / 10 - 3) * gains[own, own] ** -s.compensation
        return points[chosen.ravel()], gains, np.minimum(watts, 10 ** (s.mt_max_power_dbm / 10 - 3)), won

    terminals, gains, watts, won = sending = schedule()
    has_two_sets = is_full and s.terminal_duplex == "half"
    listeners, listeners_gains, listeners_watts, _ = schedule() if has_two_sets else sending
    far_terminals = far * watts.sum() / window_cells

    groups = rng.integers(s.pilot_reuse, size=cells) if s.pilot_reuse < math.inf else None

    def estimates(channels, gains, watts):
        if groups is None:
            return channels[own, own], gains[own, own]
        pilot_noise = (noise + far * watts.sum() / window_cells) / (s.pilot_reuse * users)
        return mmse_estimates(rng, channels, gains, watts, groups[:, None] == groups, pilot_noise)

    down = np.sqrt(listeners_gains)[..., None] * gaussian(rng, *gains.shape, tx)
    up = np.sqrt(gains)[..., None] * gaussian(rng, *gains.shape, rx)
    known_down, _ = estimates(down, listeners_gains, listeners_watts)
    known_up, known_gains = estimates(up, gains, watts)
    leak = 10 ** (-s.si_null_depth_db / 10)
    known_loop = rician(rng, s.rician_k, cells, rx, tx)
    loop = math.sqrt(1 - leak) * known_loop + math.sqrt(leak) * gaussian(rng, cells, rx, tx)
    between_stations = mean_gains(stations, stations, 1000 * s.bs_los_range_km) * (1 - np.eye(cells))
    to_terminal, to_station = (is_full * 10 ** (-db / 10) for db in (s.mt_to_mt_loss_db, s.bs_to_bs_loss_db))
    if is_full and s.precoder == "zf-sin":
        known_down = known_down - known_down @ pseudo_inverse(known_loop) @ known_loop
    distortion, stream_watts = is_full * 10 ** (-s.rx_dynamic_range_db / 10), np.full((cells, users), stream)
    if s.precoder in ("zf-sin", "zf", "mr"):
        beams, filters = unit_beams(known_down, s.precoder), unit_beams(known_up, s.precoder)
    else:
        unknown = (gains * watts).sum(axis=(1, 2)) - (known_gains * watts).sum(axis=1) + far_terminals
        from_stations = to_station * stream * users * (between_stations.sum(axis=0) + far)
        station = SimpleNamespace(
            downlink=known_down,
            uplink=known_up.swapaxes(1, 2),
            si=known_loop if is_full else None,
            si_attenuation=omega,
            terminal_watts=watts,
            stream_watts=stream,
            noise_watts=noise,
            disturbance_watts=noise + unknown + from_stations,
            distortion_share=distortion,
        )
        beams, filters, *own_watts = (own_rzf if s.precoder == "rzf" else s.precoder)(station)
        (stream_watts,) = own_watts or [stream_watts]
        beams, filters = (
            m / np.linalg.norm(m, axis=1, keepdims=True) for m in (beams, filters.swapaxes(1, 2))
        )

    beams = beams * np.sqrt(stream_watts / stream)[:, None]
    far_beams = far * stream_watts.sum(axis=1).mean() / stream

    # Both are stations x beams x terminals.
    heard_down = stream * abs(down.reshape(cells, -1, tx) @ beams).swapaxes(1, 2) ** 2
    heard_up = watts.ravel() * abs(up.reshape(cells, -1, rx) @ filters).swapaxes(1, 2) ** 2
    heard_down, heard_up = (heard.reshape(cells * users, -1) for heard in (heard_down, heard_up))
    others = 1 - np.eye(cells * users)
    between_terminals = mean_gains(listeners, terminals) * rng.exponential(size=others.shape)
    if not has_two_sets:
        between_terminals *= others
    # A filter times a Rayleigh matrix is a Rayleigh row, so the matrices between stations are left out.
    crossed = (abs(gaussian(rng, cells, cells * users, tx) @ beams) ** 2).sum(axis=2)
    between_stations = np.repeat(between_stations, users, axis=1)
    terminal_si = 0 if has_two_sets else abs(rician(rng, s.rician_k, cells * users)) ** 2
    station_si = (abs(filters.swapaxes(1, 2) @ loop @ beams) ** 2).sum(axis=2).ravel()
    at_antennas = (abs(loop @ beams) ** 2).sum(axis=2)
    station_si += distortion * (abs(filters) ** 2 * at_antennas[..., None]).sum(axis=1).ravel()
    terms = {
        ("downlink", "signal"): heard_down.diagonal(),
        ("downlink", "from_bs"): (heard_down * others).sum(axis=0) + stream * far_beams,
        ("downlink", "from_terminals"): to_terminal * (between_terminals @ watts.ravel() + far_terminals),
        ("downlink", "self_interference"): omega * watts.ravel() * terminal_si,
        ("uplink", "signal"): heard_up.diagonal(),
        ("uplink", "from_bs"): to_station * stream * ((between_stations * crossed).sum(axis=0) + far_beams),
        ("uplink", "from_terminals"): (heard_up * others).sum(axis=1) + far_terminals,
        ("uplink", "self_interference"): omega * stream * station_si,
    }
    for link in ("downlink", "uplink"):
        disturbance = noise + sum(terms[link, t] for t in ("from_bs", "from_terminals", "self_interference"))
        terms[link, "sinr"] = terms[link, "signal"] / disturbance
    return terms, np.repeat(won, users)


def layout_means(scenario, function, layouts, window_cells=40, seed=0):
    """Return each layout's mean of `function(term)` over the area, for each (link, term)."""
    rng = np.random.default_rng(seed)
    drawn = [layout_terms(rng, scenario, window_cells) for _ in range(layouts)]
    return {
        name: np.array([np.average(function(terms[name]), weights=weights) for terms, weights in drawn])
        for name in drawn[0][0]
    }
