"""Gives each precoder one row, which says what it nulls, what it knows, and how it is simulated."""

from dataclasses import dataclass
from typing import Any

from fdrepro.system.functions import OwnFunction


@dataclass(frozen=True, kw_only=True)
class Precoder:
    """A precoder is either formed as matrices by its `function`, or has its gains drawn from a known law."""

    spelling: str = ""  # its name in captions and legends, if that is not the choice itself
    # It is told the SI channel, but for the share that `si_null_depth_db` leaves unknown. Any other precoder
    # may not read `Station.si`.
    knows_si: bool
    function: str = ""  # in montecarlo/network/schemes.py; its matrices show what it nulls
    # Its beams may depend on the uplink's keys, or its filters on the downlink's.
    mixes_links: bool = True
    # The last three entries choose the law, and are only for a precoder without a function.
    nulls_cell_mates: bool | None = None  # True is zero forcing, and False is maximum ratio
    nulls_si: bool = False  # at the receive antennas, which costs N_r transmit antennas
    has_theorems: bool = False  # the analytic models refuse any other

    def __post_init__(self) -> None:
        if self.function:
            if self.nulls_cell_mates is not None or self.nulls_si or self.has_theorems:
                raise ValueError(
                    f"the row of {self.function}: nulls_cell_mates, nulls_si and has_theorems choose the law "
                    "of a built-in precoder; leave them out, since a function's matrices show what it nulls"
                )
        elif self.nulls_cell_mates is None or self.knows_si != self.nulls_si:
            raise ValueError("a precoder's row needs its `function`, or it would be simulated as zf or mr")
        elif self.has_theorems and not self.nulls_cell_mates:
            raise ValueError("a precoder's row may set has_theorems only for zero forcing")


_ZERO_FORCING: dict[str, Any] = {"mixes_links": False, "nulls_cell_mates": True, "has_theorems": True}
PRECODERS = {
    "zf-sin": Precoder(spelling="ZF-SIN", knows_si=True, nulls_si=True, **_ZERO_FORCING),
    "zf": Precoder(spelling="ZF", knows_si=False, **_ZERO_FORCING),
    "rzf": Precoder(spelling="RZF", knows_si=False, function="regularised_zf", mixes_links=False),
    "mr": Precoder(spelling="MR", knows_si=False, nulls_cell_mates=False, mixes_links=False),
}
_USERS_OWN = Precoder(knows_si=True, function="the user's")


def precoder_row(precoder: object) -> Precoder:
    """Return the row of a value of the key `precoder`, which is a choice or a user's function."""
    return _USERS_OWN if isinstance(precoder, OwnFunction) else PRECODERS[str(precoder)]
