"""What the speed targets are ratios to: the obvious way to do each job, at the default scenario."""

import math
import warnings

import numpy as np
from scipy import integrate

import fdrepro

BARE_PLOT = """
import io
import click, numpy, scipy.special, yaml
import matplotlib.figure
canvas = matplotlib.figure.Figure((3.5, 2.6))
panel = canvas.subplots()
panel.plot([0, 1], label="a line")
panel.set_xlabel(r"$\\Omega$ (dB)")
panel.legend()
canvas.savefig(io.BytesIO(), format="pdf")
"""

# The default scenario in watts and metres.
DENSITY, USERS, TX, RX = 4e-6 / math.pi, 4, 150, 50
BS_POWER, CAP, P0, NOISE, ATTENUATION = 1.0, 10**-0.7, 1e-11, 2e-12, 1e-10
DISC_RADIUS = 1e5

# The network is timed to these errors of the downlink and the uplink, in bit/s/Hz.
NETWORK_TARGET_ERRORS = (0.025, 0.016)


def nested_quadrature_uplink() -> float:
    """(23) in bit/s/Hz by three nested adaptive rules at 1e-6: over the power, the distance and log z."""
    per_area = math.pi * DENSITY
    stations = per_area * math.sqrt(math.pi * BS_POWER) * math.gamma(USERS + 0.5) / math.gamma(USERS + 1)

    def rule(function, start, stop, *arguments):
        return integrate.quad(function, start, stop, arguments, epsabs=0, epsrel=1e-6, limit=200)[0]

    def in_z(log_z, area, power):
        z = math.exp(log_z)
        x = z * power * (per_area / area) ** 2
        terminals = USERS * area * math.sqrt(x) * math.atan(math.sqrt(x))
        return (1 - (1 + x) ** -(RX - USERS + 1)) * math.exp(
            -area - terminals - stations * math.sqrt(z) - z * NOISE
        )

    def given_power(power):
        return rule(lambda area: rule(in_z, -30, 32, area, power), 0, 30)

    capped_from = per_area * math.sqrt(CAP / P0)
    with warnings.catch_warnings(action="ignore"):
        below_cap = rule(lambda u: given_power(P0 * (u / per_area) ** 2) / math.exp(u), 0, capped_from)
        return (below_cap + given_power(CAP) / math.exp(capped_from)) / math.log(2)


def disc_interference(trials: int) -> None:
    """The cost of the paper's recipe: the four interference sums of each trial, over a 100 km disc."""
    rng = np.random.default_rng(0)
    stations = math.pi * DENSITY * DISC_RADIUS**2
    for _ in range(trials):
        for per_cell, shape in ((1, USERS), (USERS, 1), (1, USERS), (USERS, 1)):
            count = rng.poisson(per_cell * stations)
            np.sum(rng.gamma(shape, size=count) * (DISC_RADIUS**2 * rng.random(count)) ** -2)


def independent_errors(scenario: fdrepro.Scenario, trials: int) -> np.ndarray:
    """The errors of the mean downlink and uplink rates from that many plain independent draws."""
    drawn = fdrepro.samples(scenario, 200_000)
    return np.std(np.log2(1 + np.array([drawn.downlink.sinr, drawn.uplink.sinr])), axis=1) / math.sqrt(trials)
