"""Converts a scenario to the linear units that both engines compute with. Decibels end here."""

import math
from typing import NamedTuple

from fdrepro.system.precoders import precoder_row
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
_POOLS_ANTENNAS = {"same": False, "all": True}
_TERMINAL_SETS = {"full": 1, "half": 2}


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
    def antennas(self) -> tuple[int, int]:
        """The antennas that send and those that receive. Half duplex may use all of them both ways."""
        scenario = self._scenario
        # In this order `duplex` is seldom read, so the two modes of a gain share their draws.
        if _POOLS_ANTENNAS[scenario.half_duplex_antennas] and scenario.duplex == "half":
            return (scenario.tx_antennas + scenario.rx_antennas,) * 2
        return scenario.tx_antennas, scenario.rx_antennas

    @property
    def terminal_sets(self) -> int:
        """One if a cell's U terminals use both links, and two if U receive while U others send."""
        return _TERMINAL_SETS[self._scenario.terminal_duplex] if self._scenario.duplex == "full" else 1

    @property
    def data_share(self) -> float:
        """The share of the symbols that is left for data, once each set of terminals has sent f U pilots."""
        scenario = self._scenario
        if scenario.pilot_reuse == math.inf:
            return 1.0
        return 1 - self.terminal_sets * scenario.pilot_reuse * scenario.users / scenario.coherence_symbols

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
    def mt_si_attenuation(self) -> float:
        """A terminal's Omega, which is zero unless it sends and receives at once."""
        if self._scenario.duplex == "half" or self.terminal_sets == 2:
            return 0.0
        return linear(self._scenario.si_attenuation_db)

    @property
    def bs_si_attenuation(self) -> float:
        """A base station's Omega, times the share of its SI channel's power that it does not null."""
        unnulled = self.unknown_si_share if self.nulls_si else 1.0
        if self._scenario.duplex == "half" or not unnulled:
            return 0.0
        return unnulled * linear(self._scenario.si_attenuation_db)

    @property
    def si_limit(self) -> float:
        """I_SI in watts, which is infinite unless it can bind."""
        is_limited = _POWER_CONTROLS[self._scenario.power_control].limits_si and self.mt_si_attenuation > 0
        return self.noise * linear(self._scenario.si_limit_db) if is_limited else math.inf

    @property
    def nulls_si(self) -> bool:
        """Whether the base station spends N_r of its transmit antennas on nulling its own SI."""
        return self._scenario.duplex == "full" and precoder_row(self._scenario.precoder).nulls_si

    @property
    def nulls_cell_mates(self) -> bool:
        """Whether the beams and the receive filters are zero forcing, and not maximum ratio."""
        return bool(precoder_row(self._scenario.precoder).nulls_cell_mates)

    @property
    def unknown_si_share(self) -> float:
        """The share e of the SI channel's power that a precoder which knows this channel is not told of."""
        knows_si = precoder_row(self._scenario.precoder).knows_si
        return linear(-self._scenario.si_null_depth_db) if knows_si else 0.0

    @property
    def distortion_share(self) -> float:
        """10^(-D/10), the noise that a base station's receive antenna adds for each watt of SI."""
        return linear(-self._scenario.rx_dynamic_range_db) if self._scenario.duplex == "full" else 0.0

    @property
    def bs_si_rician_k(self) -> float:
        """The Rician factor of the base station's SI. What a null leaves has no line of sight."""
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
