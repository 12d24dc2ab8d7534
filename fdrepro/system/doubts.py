"""Warns of values that are allowed, but may well be a mistake of unit or of sign, or flatter a scheme."""

import math
from collections.abc import Collection, Iterable

from fdrepro.errors import AccuracyWarning, warn
from fdrepro.system.link_budget import LinkBudget, linear
from fdrepro.system.precoders import precoder_row
from fdrepro.system.scenario import PARAMETERS, Scenario

# An extra loss, such as bs_to_bs_loss_db, is not among these. It is relative, and may well be negative.
_LOSSES_AT_1M = [key for key in PARAMETERS if key.endswith("loss_at_1m_db")]
# At a dynamic range of this many decibels, SI that is as far above the noise would double the noise.
_LOUDEST_HARMLESS_SI_DB = 60


def warn_of_doubtful_values(scenarios: Collection[Scenario], statistics: Collection[str] = ("mean",)) -> None:
    warn_of_negative_losses(scenarios)
    warn_if_unverified(scenarios, statistics)


def warn_of_negative_losses(scenarios: Iterable[Scenario]) -> None:
    """Warn once of each loss at 1 m that is negative, as code that works with gains would write it."""
    negative = {key: value for s in scenarios for key in _LOSSES_AT_1M if (value := getattr(s, key)) < 0}
    for key, value in negative.items():
        warn(
            f"{key} = {value:g} is negative, so it is a gain: more power arrives at 1 m than was sent. "
            f"For a loss of {-value:g} dB, write {-value:g}"
        )


def warn_if_unverified(scenarios: Iterable[Scenario], statistics: Collection[str] = ("mean",)) -> None:
    """Give one warning for all the keys that these statistics read and that leave their verified range."""
    keys = {key: row for key, row in PARAMETERS.items() if any(s in row.statistics for s in statistics)}
    outside = {
        key: f"{key} = {value:g} (verified: {parameter.verified_range})"
        for scenario in scenarios
        for key, parameter in keys.items()
        if not parameter.is_verified(value := getattr(scenario, key))
    }
    if outside:
        message = f"outside the range where the accuracy is verified: {'; '.join(outside.values())}"
        warn(message, AccuracyWarning)


def warn_of_ideal_receiver(scenarios: Iterable[Scenario]) -> None:
    """Warn once if a precoder's function could null strong SI behind the filters, and pay nothing for it."""
    for scenario in scenarios:
        row, budget = precoder_row(scenario.precoder), LinkBudget(scenario)
        if row.function and row.knows_si and scenario.rx_dynamic_range_db == math.inf:
            si_watts = scenario.users * budget.stream_power * budget.bs_si_attenuation
            # The margin keeps rounding error from deciding a case that is exactly at the limit.
            if si_watts > budget.noise * linear(_LOUDEST_HARMLESS_SI_DB + 1e-9):
                warn(
                    f"precoder={scenario.precoder} runs with an ideal receiver, though the SI p_d Omega is "
                    f"over {_LOUDEST_HARMLESS_SI_DB} dB above the noise at Omega = "
                    f"{scenario.si_attenuation_db:g} dB. "
                    "A real receiver distorts such SI before any filter can null it, so "
                    "the uplink may be far too high; set rx_dynamic_range_db, for instance to 60",
                    AccuracyWarning,
                )
                return
