"""Lists the conditions under which a link does not read a key. A key's row names those that apply to it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fdrepro.system.precoders import precoder_row

FOR_THE_BS_ALONE = (
    "To ask about the base station alone, set terminal_duplex=half, with a finite si_null_depth_db "
    "(0 is no help from the null) or with precoder=zf."
)


@dataclass(frozen=True)
class Use:
    """One link of a scenario in one duplex mode. A gain has both modes, whatever the scenario's own is."""

    scenario: Any  # a Scenario, which cannot be imported here because its rows import this module
    link: str
    duplex: str
    statistic: str = "mean"

    @property
    def has_si(self) -> bool:
        return self.duplex == "full" and bool(self.scenario.si_attenuation_db > -math.inf)

    @property
    def has_half_duplex_terminals(self) -> bool:
        return self.duplex == "full" and bool(self.scenario.terminal_duplex == "half")

    @property
    def has_terminal_si(self) -> bool:
        return self.has_si and not self.has_half_duplex_terminals

    @property
    def power_control_reads_si(self) -> bool:
        """Whether a terminal that had SI would set its power by it."""
        return callable(self.scenario.power_control) or bool(self.scenario.power_control == "sia")

    @property
    def shares_all_antennas(self) -> bool:
        return self.duplex == "half" and bool(self.scenario.half_duplex_antennas == "all")

    @property
    def nulls_si(self) -> bool:
        return self.duplex == "full" and precoder_row(self.scenario.precoder).nulls_si

    @property
    def has_perfect_null(self) -> bool:
        return self.nulls_si and bool(self.scenario.si_null_depth_db == math.inf)

    @property
    def is_nulled_uplink(self) -> bool:
        """Whether this is an uplink behind a null, whose terminals set their power with no regard to SI."""
        power_reads_si = self.power_control_reads_si and not self.has_half_duplex_terminals
        return self.link == "uplink" and self.nulls_si and not power_reads_si

    @property
    def hears_bs_si(self) -> bool:
        return self.link == "uplink" and self.has_si and not self.has_perfect_null

    @property
    def hears_other_bss(self) -> bool:
        is_isolated = self.duplex == "half" or self.scenario.bs_to_bs_loss_db == math.inf
        return self.link == "downlink" or not is_isolated

    @property
    def feels_terminal_power(self) -> bool:
        is_isolated = self.duplex == "half" or self.scenario.mt_to_mt_loss_db == math.inf
        sends_pilots = self.scenario.pilot_reuse < math.inf
        return self.link == "uplink" or self.has_terminal_si or sends_pilots or not is_isolated

    @property
    def feels_transmit_array(self) -> bool:
        if self.link == "downlink" or self.shares_all_antennas:
            return True
        if self.scenario.model == "network":
            return self.hears_bs_si or self.hears_other_bss
        # The analytic models give a beam the same law for any array, except the SI of a single antenna.
        return self.has_si and not self.nulls_si and bool(self.scenario.rx_antennas == 1)

    @property
    def feels_terminal_duplex(self) -> bool:
        """Half-duplex terminals lack SI, send a second set of pilots, and in `network` are twice as many."""
        if self.link == "downlink":
            return self.has_si or bool(self.scenario.model == "network")
        pays_for_pilots = self.scenario.pilot_reuse < math.inf and self.statistic != "coverage"
        return pays_for_pilots or (self.has_si and self.power_control_reads_si)


@dataclass(frozen=True)
class Condition:
    """A case in which a key has no effect. The `reason` ends the warning "KEY has no effect here: ..."."""

    reason: str
    holds: Callable[[Use], bool]


OWN_RULE = Condition(
    "power_rule replaces (7) and the cap, and so does a function for power_control",
    lambda use: callable(use.scenario.power_control),
)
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
    lambda use: use.is_nulled_uplink and use.has_perfect_null,
)
NO_SI_ANYWHERE = Condition(
    "half-duplex terminals have no SI, and zf-sin nulls the base station's perfectly; to ask how much "
    "cancellation the base station needs, set a finite si_null_depth_db (0 is no help from the null) or "
    "precoder=zf",
    lambda use: use.has_half_duplex_terminals and use.has_perfect_null,
)
TERMINAL_WITHOUT_SI = Condition(
    "half-duplex terminals have no SI, so the downlink has none",
    lambda use: use.link == "downlink" and use.has_half_duplex_terminals,
)
NO_SI_TO_LIMIT = Condition(
    "half-duplex terminals have no SI, so sia is the same as fractional",
    lambda use: use.has_half_duplex_terminals,
)
TERMINALS_ALIKE = Condition(
    "the terminals' own SI does not reach this link, and nor does the cost of their pilots",
    lambda use: not use.feels_terminal_duplex,
)
LINE_OF_SIGHT_NULLED = Condition(
    "zf-sin nulls the line of sight of the base station's SI", lambda use: use.is_nulled_uplink
)
NOTHING_TO_NULL = Condition(
    "half duplex has no SI to null, so zf-sin is the same as zf",
    lambda use: use.duplex == "half" and use.scenario.precoder in ("zf-sin", "zf"),
)
NO_NULL = Condition(
    "this precoder has no null; zf-sin has one, and so may a function of your own",
    lambda use: not precoder_row(use.scenario.precoder).knows_si,
)
NO_SI_AT_ANTENNAS = Condition(
    "zf-sin nulls the SI before it reaches the receive antennas", lambda use: use.has_perfect_null
)
NO_PILOTS = Condition(
    "with pilot_reuse=inf the channels are known, and no pilots are sent",
    lambda use: use.scenario.pilot_reuse == math.inf,
)
NO_NOISE = Condition("there is no noise", lambda use: use.scenario.noise_density_dbm_hz == -math.inf)
DOWNLINK_WITHOUT_NULL = Condition(
    "the downlink pays for it only where zf-sin nulls SI",
    lambda use: use.link == "downlink" and not (use.nulls_si or use.shares_all_antennas),
)
STATIONS_ISOLATED = Condition(
    "with bs_to_bs_loss_db=inf the base stations do not hear each other", lambda use: not use.hears_other_bss
)
NO_LINE_OF_SIGHT = Condition(
    "with bs_los_range_km=0 no base stations are in line of sight",
    lambda use: use.scenario.bs_los_range_km == 0,
)
BEAMS_UNFELT = Condition("it changes only the downlink", lambda use: not use.feels_transmit_array)
