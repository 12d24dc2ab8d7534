"""Lists the conditions under which a link does not read a key. A key's row names those that apply to it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Use:
    """One link of a scenario in one duplex mode. A gain has both modes, whatever the scenario's own is."""

    scenario: Any  # a Scenario, which cannot be imported here because its rows import this module
    link: str
    duplex: str
    has_own_rule: bool

    @property
    def has_si(self) -> bool:
        return self.duplex == "full" and bool(self.scenario.si_attenuation_db > -math.inf)

    @property
    def nulls_si(self) -> bool:
        return self.duplex == "full" and bool(self.scenario.precoder == "zf-sin")

    @property
    def is_nulled_uplink(self) -> bool:
        """Whether this is an uplink behind a null, whose terminals set their power with no regard to SI."""
        power_reads_si = self.has_own_rule or self.scenario.power_control == "sia"
        return self.link == "uplink" and self.nulls_si and not power_reads_si

    @property
    def hears_bs_si(self) -> bool:
        is_perfectly_nulled = self.nulls_si and self.scenario.si_null_depth_db == math.inf
        return self.link == "uplink" and self.has_si and not is_perfectly_nulled

    @property
    def hears_other_bss(self) -> bool:
        is_isolated = self.duplex == "half" or self.scenario.bs_to_bs_loss_db == math.inf
        return self.link == "downlink" or not is_isolated

    @property
    def feels_terminal_power(self) -> bool:
        is_isolated = self.duplex == "half" or self.scenario.mt_to_mt_loss_db == math.inf
        sends_pilots = self.scenario.pilot_reuse < math.inf
        return self.link == "uplink" or self.has_si or sends_pilots or not is_isolated

    @property
    def feels_transmit_array(self) -> bool:
        if self.link == "downlink":
            return True
        hears_unnulled_si = self.has_si and not self.nulls_si
        if self.scenario.model == "network":
            return hears_unnulled_si or self.hears_other_bss
        # The analytic models give a beam the same law for any array, except the SI of a single antenna.
        return hears_unnulled_si and bool(self.scenario.rx_antennas == 1)


@dataclass(frozen=True)
class Condition:
    """A case in which a key has no effect. The `reason` ends the warning "KEY has no effect here: ..."."""

    reason: str
    holds: Callable[[Use], bool]


OWN_RULE = Condition("power_rule replaces the power control and its cap", lambda use: use.has_own_rule)
TERMINALS_UNHEARD = Condition(
    "no terminal's power reaches this downlink", lambda use: not use.feels_terminal_power
)
STATIONS_UNHEARD = Condition(
    "no base station's power reaches this uplink", lambda use: not (use.hears_other_bss or use.hears_bs_si)
)
FIXED_POWER = Condition(
    "power_control=fixed does not read it", lambda use: use.scenario.power_control == "fixed"
)
NOT_SIA = Condition("only power_control=sia reads it", lambda use: use.scenario.power_control != "sia")
NO_SI = Condition("there is no SI", lambda use: not use.has_si)
SI_NULLED = Condition(
    "zf-sin nulls the base station's SI, so the uplink has none",
    lambda use: use.is_nulled_uplink and use.scenario.si_null_depth_db == math.inf,
)
LINE_OF_SIGHT_NULLED = Condition(
    "zf-sin nulls the line of sight of the base station's SI", lambda use: use.is_nulled_uplink
)
NO_NULL = Condition("only precoder=zf-sin has a null", lambda use: not use.nulls_si)
NO_PILOTS = Condition(
    "with pilot_reuse=inf the channels are known, and no pilots are sent",
    lambda use: use.scenario.pilot_reuse == math.inf,
)
NO_NOISE = Condition("there is no noise", lambda use: use.scenario.noise_density_dbm_hz == -math.inf)
DOWNLINK_WITHOUT_NULL = Condition(
    "the downlink pays for it only where zf-sin nulls SI",
    lambda use: use.link == "downlink" and not use.nulls_si,
)
BEAMS_UNFELT = Condition("it changes only the downlink", lambda use: not use.feels_transmit_array)
