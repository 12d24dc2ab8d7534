"""What the speed targets are ratios to: the obvious way to do each job, at the default scenario."""

import math
import warnings

import numpy as np
from scipy import integrate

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


SISO = {
    "tx_antennas": 1,
    "rx_antennas": 1,
    "users": 1,
    "precoder": "zf",
    "bs_power_dbm": 43,
    "si_attenuation_db": -80,
    "rician_k": 1,
}
# The errors of release 1.0.0 at 10^4 trials, in bit/s/Hz, scaled from a run of 2 x 10^5. They are those of
# the downlink and the uplink under paper, and then under consistent.
RELEASED_ERRORS = [
    ({}, (0.024, 0.021, 0.021, 0.012)),
    ({"duplex": "half"}, (0.013, 0.019, 0.013, 0.0086)),
    ({"users": 1, "tx_antennas": 350, "rician_k": 1}, (0.035, 0.024, 0.032, 0.016)),
    ({"users": 16}, (0.014, 0.012, 0.01, 0.0068)),
    ({"path_loss_exponent": 3}, (0.019, 0.0074, 0.017, 0.00025)),
    ({"path_loss_exponent": 5}, (0.011, 0.011, 0.01, 0.0063)),
    ({"bs_density_per_km2": 40}, (0.027, 0.012, 0.024, 0.00043)),
    ({"power_control": "sia", "si_attenuation_db": -70}, (0.02, 0.018, 0.012, 0.011)),
    ({"power_control": "fixed", "precoder": "zf"}, (0.021, 0.014, 0.021, 0.015)),
]
# The same where the uplink's mean comes from rare events.
RELEASED_RARE_ERRORS = [
    (SISO | {"path_loss_exponent": 2.5}, (0.0081, 4.8e-06, 0.0075, 1.1e-08)),
    (SISO, (0.014, 0.00067, 0.015, 6.4e-06)),
    ({"path_loss_exponent": 2.1}, (0.0084, 2e-05, 0.0068, 4.2e-08)),
]
RELEASED_NETWORK_ERRORS = (0.025, 0.016)  # at the defaults
