"""Converts a scenario to the linear units that both engines compute with. Decibels end here."""

import math
from dataclasses import dataclass

from fdrepro.system.scenario import Scenario


@dataclass(frozen=True, slots=True)
class LinkBudget:
    """A scenario in watts and metres. What is switched off is zero or infinite.

    A path loss of L d^beta is the plain d^beta of a network stretched by L^(1/beta). So `density` is that
    of the stretched network, and the engines need not know L.
    """

    density: float  # lambda L^(-2/beta), per square metre
    stream_power: float  # p_d / U
    max_power: float  # p_u
    p0: float  # infinite under fixed power
    noise: float  # sigma^2
    si_attenuation: float  # Omega; zero in half duplex
    si_limit: float  # I_SI; infinite unless it can bind
    bs_to_bs_gain: float  # the reciprocal of the extra loss between base stations
    mt_to_mt_gain: float  # the same between terminals

    @classmethod
    def of(cls, scenario: Scenario) -> "LinkBudget":
        noise_dbm_hz = scenario.noise_density_dbm_hz + scenario.noise_figure_db
        noise = watts(noise_dbm_hz) * scenario.bandwidth_mhz * 1e6
        attenuation = 10 ** (scenario.si_attenuation_db / 10) if scenario.duplex == "full" else 0.0
        limited = scenario.power_control == "sia" and attenuation > 0
        path_loss = 10 ** (scenario.path_loss_at_1m_db / 10)
        return cls(
            density=scenario.bs_density_per_km2 * 1e-6 * path_loss ** (-2 / scenario.path_loss_exponent),
            stream_power=watts(scenario.bs_power_dbm) / scenario.users,
            max_power=watts(scenario.mt_max_power_dbm),
            p0=math.inf if scenario.power_control == "fixed" else watts(scenario.p0_dbm),
            noise=noise,
            si_attenuation=attenuation,
            si_limit=noise * 10 ** (scenario.si_limit_db / 10) if limited else math.inf,
            bs_to_bs_gain=10 ** (-scenario.bs_to_bs_loss_db / 10),
            mt_to_mt_gain=10 ** (-scenario.mt_to_mt_loss_db / 10),
        )


def watts(dbm: float) -> float:
    return 10 ** (dbm / 10 - 3)
