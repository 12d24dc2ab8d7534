"""A scenario in the linear units that both engines compute with. Decibels end here."""

import math
from dataclasses import dataclass

from fdrepro.system.scenario import Scenario


@dataclass(frozen=True, slots=True)
class LinkBudget:
    """A scenario in watts and metres. What is switched off is zero or infinite."""

    density: float  # lambda, per square metre
    stream_power: float  # p_d / U
    max_power: float  # p_u
    p0: float  # infinite under fixed power
    noise: float  # sigma^2
    si_attenuation: float  # Omega; zero in half duplex
    si_limit: float  # I_SI; infinite unless it can bind

    @classmethod
    def of(cls, scenario: Scenario) -> "LinkBudget":
        noise_dbm_hz = scenario.noise_density_dbm_hz + scenario.noise_figure_db
        noise = watts(noise_dbm_hz) * scenario.bandwidth_mhz * 1e6
        attenuation = 10 ** (scenario.si_attenuation_db / 10) if scenario.duplex == "full" else 0.0
        limited = scenario.power_control == "sia" and attenuation > 0
        return cls(
            density=scenario.bs_density_per_km2 * 1e-6,
            stream_power=watts(scenario.bs_power_dbm) / scenario.users,
            max_power=watts(scenario.mt_max_power_dbm),
            p0=math.inf if scenario.power_control == "fixed" else watts(scenario.p0_dbm),
            noise=noise,
            si_attenuation=attenuation,
            si_limit=noise * 10 ** (scenario.si_limit_db / 10) if limited else math.inf,
        )


def watts(dbm: float) -> float:
    return 10 ** (dbm / 10 - 3)
