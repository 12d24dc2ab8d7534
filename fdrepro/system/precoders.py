"""Gives each precoder one row, which says what it nulls, what it knows, and how it is simulated."""

from dataclasses import dataclass

from fdrepro.system.functions import OwnFunction


@dataclass(frozen=True, kw_only=True)
class Precoder:
    # It is told the SI channel, but for the share that `si_null_depth_db` leaves unknown. Any other precoder
    # may not read `Station.si`.
    knows_si: bool
    # Its function in montecarlo/network/schemes.py. It is then formed as matrices, which show what it nulls.
    # A precoder without a function has its gains drawn from their law, which the next two entries give.
    function: str = ""
    nulls_cell_mates: bool = False
    nulls_si: bool = False  # at the receive antennas, which costs N_r transmit antennas
    # Its beams may depend on the uplink's keys, or its filters on the downlink's.
    mixes_links: bool = False
    has_theorems: bool = False  # the analytic models refuse any other


PRECODERS = {
    "zf-sin": Precoder(knows_si=True, nulls_cell_mates=True, nulls_si=True, has_theorems=True),
    "zf": Precoder(knows_si=False, nulls_cell_mates=True, has_theorems=True),
    "rzf": Precoder(knows_si=False, function="regularised_zf"),
    "mr": Precoder(knows_si=False),
}
_USERS_OWN = Precoder(knows_si=True, function="the user's", mixes_links=True)


def precoder_row(precoder: object) -> Precoder:
    """Return the row of a value of the key `precoder`, which is a choice or a user's function."""
    return _USERS_OWN if isinstance(precoder, OwnFunction) else PRECODERS[str(precoder)]
