"""Warns of values that are allowed, but may well be a mistake of unit or of sign."""

import warnings
from collections.abc import Collection, Iterable

from fdrepro.errors import AccuracyWarning
from fdrepro.system.scenario import PARAMETERS, Scenario

# An extra loss, such as bs_to_bs_loss_db, is not among these. It is relative, and may well be negative.
_LOSSES_AT_1M = [key for key in PARAMETERS if key.endswith("loss_at_1m_db")]


def warn_of_doubtful_values(scenarios: Collection[Scenario], statistics: Collection[str] = ("mean",)) -> None:
    warn_of_negative_losses(scenarios)
    warn_if_unverified(scenarios, statistics)


def warn_of_negative_losses(scenarios: Iterable[Scenario]) -> None:
    """Warn once of each loss at 1 m that is negative, as code that works with gains would write it."""
    negative = {key: value for s in scenarios for key in _LOSSES_AT_1M if (value := getattr(s, key)) < 0}
    for key, value in negative.items():
        warnings.warn(
            f"{key} = {value:g} is negative, so it is a gain: more power arrives at 1 m than was sent. "
            f"For a loss of {-value:g} dB, write {-value:g}",
            stacklevel=3,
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
        warnings.warn(message, AccuracyWarning, stacklevel=3)
