"""Warns of a value that is allowed, but whose sign is most likely a mistake."""

import warnings
from collections.abc import Iterable

from fdrepro.system.scenario import PARAMETERS, Scenario

# An extra loss, such as bs_to_bs_loss_db, is not among these. It is relative, and may well be negative.
_LOSSES_AT_1M = [key for key in PARAMETERS if key.endswith("loss_at_1m_db")]


def warn_of_negative_losses(scenarios: Iterable[Scenario]) -> None:
    """Warn once of each loss at 1 m that is negative, as code that works with gains would write it."""
    negative = {key: value for s in scenarios for key in _LOSSES_AT_1M if (value := getattr(s, key)) < 0}
    for key, value in negative.items():
        warnings.warn(
            f"{key} = {value:g} is negative, so it is a gain: more power arrives at 1 m than was sent. "
            f"For a loss of {-value:g} dB, write {-value:g}",
            stacklevel=3,
        )
