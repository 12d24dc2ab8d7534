"""Converts a scenario to the linear units that both engines compute with. Decibels end here."""

import math
from typing import NamedTuple

from fdrepro.system.scenario import Scenario


class _Terms(NamedTuple):
    """Says which terms of (7) a power control has beside the cap."""

    compensates: bool
    limits_si: bool


# These are tables, so that a new choice fails here and is never taken for another.
_POWER_CONTROLS = {
    "fixed": _Terms(compensates=False, limits_si=False),
    "fractional": _Terms(compensates=True, limits_si=False),
    "sia": _Terms(compensates=True, limits_si=True),
}
_NULLS_SI = {"zf-sin": True, "zf": False}


class LinkBudget:
    """A scenario in watts and metres. What is switched off is zero or infinite.

    Each quantity reads only the keys that it needs, so the simulation can tell which draws a sweep may share.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario

    @property
    def density(self) -> float:
        """`density_with_shadows` times L^(-2/beta), in base stations per square metre.

        A path loss of L d^beta is the plain d^beta of a network stretched by L^(1/beta). This is the density
        of the stretched network, so the engines need not know L.
        """
        scenario = self._scenario
        stretch = linear(scenario.path_loss_at_1m_db) ** (-2 / scenario.path_loss_exponent)
        return float(self.density_with_shadows * stretch)

    @property
    def density_with_shadows(self) -> float:
        """lambda per square metre, times E[S^(2/beta)] in the models that draw no shadows.

        A link with the shadow S is as good as a clear one of the length d S^(-1/beta). In a Poisson field,
        those lengths are the distances of a field that is denser by this factor.
        """
        scenario = self._scenario
        density = scenario.bs_density_per_km2 * 1e-6
        if not self.shadow_spread or scenario.model == "network":
            return density
        return density * math.exp((2 * self.shadow_spread / scenario.path_loss_exponent) ** 2 / 2)

    @property
    def shadow_spread(self) -> float:
        """The standard deviation of ln S, for a link's shadow S."""
        return self._scenario.shadowing_db * math.log(10) / 10

    @property
    def data_share(self) -> float:
        """1 - f U / `coherence_symbols`, the share of the symbols that the pilots leave for data."""
        scenario = self._scenario
        if scenario.pilot_reuse == math.inf:
            return 1.0
        return 1 - scenario.pilot_reuse * scenario.users / scenario.coherence_symbols

    @property
    def stream_power(self) -> float:
        """p_d / U, the watts of one downlink beam."""
        return watts(self._scenario.bs_power_dbm) / self._scenario.users

    @property
    def max_power(self) -> float:
        """p_u, in watts."""
        return watts(self._scenario.mt_max_power_dbm)

    @property
    def p0(self) -> float:
        """p_0 in watts. It is infinite under fixed power, so that (7) always gives the cap."""
        scenario = self._scenario
        return watts(scenario.p0_dbm) if _POWER_CONTROLS[scenario.power_control].compensates else math.inf

    @property
    def noise(self) -> float:
        """sigma^2, in watts."""
        scenario = self._scenario
        return watts(scenario.noise_density_dbm_hz + scenario.noise_figure_db) * scenario.bandwidth_mhz * 1e6

    @property
    def si_attenuation(self) -> float:
        """Omega, which is zero in half duplex."""
        return linear(self._scenario.si_attenuation_db) if self._scenario.duplex == "full" else 0.0

    @property
    def si_limit(self) -> float:
        """I_SI in watts, which is infinite unless it can bind."""
        is_limited = _POWER_CONTROLS[self._scenario.power_control].limits_si and self.si_attenuation > 0
        return self.noise * linear(self._scenario.si_limit_db) if is_limited else math.inf

    @property
    def nulls_si(self) -> bool:
        """Whether the base station spends N_r of its transmit antennas on nulling its own SI."""
        return self._scenario.duplex == "full" and _NULLS_SI[self._scenario.precoder]

    @property
    def bs_si_share(self) -> float:
        """The share of its SI channel's power that the base station does not null."""
        return linear(-self._scenario.si_null_depth_db) if self.nulls_si else 1.0

    @property
    def bs_si_rician_k(self) -> float:
        """The Rician factor of that share. What a null leaves has no line of sight."""
        return 0.0 if self.nulls_si else self._scenario.rician_k

    @property
    def bs_to_bs_gain(self) -> float:
        """The reciprocal of the extra loss between base stations."""
        return linear(-self._scenario.bs_to_bs_loss_db)

    @property
    def mt_to_mt_gain(self) -> float:
        """The reciprocal of the extra loss between terminals."""
        return linear(-self._scenario.mt_to_mt_loss_db)


def linear(db: float) -> float:
    return 10 ** (db / 10)


def watts(dbm: float) -> float:
    return 10 ** (dbm / 10 - 3)
