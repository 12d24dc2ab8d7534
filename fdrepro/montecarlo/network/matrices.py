"""Forms each station's estimates, beams and filters as matrices, for `rzf` and for a user's function.

No channel between two cells is needed. Let G and H be a station's estimates, scaled to entries of unit mean
square, and W its filters. Let V be its beams, each scaled by the root of its *load*, which is its power over
p_d / U. What the station knows passes them as the U x U products G V, W H and W si V. A Rayleigh row that it
does not know passes V = Q R as z R, for a row z of U Rayleigh entries, and passes a filter as one Rayleigh
entry. So only those products and R are kept.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fdrepro.arrays import Array, adjoint
from fdrepro.beamformers import rayleigh_channel
from fdrepro.errors import RunError
from fdrepro.montecarlo.network.beams import Precoders
from fdrepro.montecarlo.network.precoder_call import Formed, call_precoder
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.precoders import precoder_row
from fdrepro.system.scenario import Scenario
from fdrepro.system.station import Station

_MOST_ENTRIES = 2**21  # in the matrices of the stations of one call, which then take 32 MB
# Under a precoder that cannot see the SI channel, stations share one draw of it if it is larger than this.
# That is faster, and their filters and beams already pick unrelated parts of it.
_LARGEST_UNSEEN_SI = 256


class Products(NamedTuple):
    """Holds arrays with an entry for each station. Those of the SI are zero in half duplex."""

    factors: Array  # R
    own_amplitudes: Array  # G V
    filter_gains: Array  # |W H|^2, with a row for each filter
    si_amplitudes: Array  # W si V
    si_at_antennas: Array  # sum_n |w_n|^2 |(si V)_n|^2 / U for each filter w, over the rows n of si V
    loads: Array  # the mean of the station's U

    @property
    def precoders(self) -> Precoders:
        return Precoders(self.factors, self.own_amplitudes, float(self.loads.mean()))


class _WatchedStation(Station):
    """Fetches each attribute as it is read, so that `@drawn_once` sees which keys a function depends on."""

    __slots__ = ("_fetch",)

    def __getattr__(self, name: str) -> Any:
        if name not in Station.__slots__:
            known = ", ".join(field.name for field in fields(Station))
            raise AttributeError(f"a Station has no attribute {name!r}; it has {known}")
        return self._fetch(name)


def products(
    scenario: Scenario,
    stream: Callable[[str], np.random.Generator],
    count: int,
    knowledge: Mapping[str, Callable[[], Any]],
    si_channels: Callable[[int, int], Array],
) -> Products:
    """Draw the estimates of `count` stations, and pass them through the precoder.

    `knowledge` gives each attribute of `Station` but `si`. In place of `downlink` and `uplink` it gives the
    mean squares of their entries, as stations x U arrays. `si_channels(start, stop)` gives `si`.
    """
    (tx, rx), users = LinkBudget(scenario).antennas, scenario.users
    down_rng, up_rng = stream("downlink estimates"), stream("uplink estimates")
    knows_si = precoder_row(scenario.precoder).knows_si
    parts, size = [], max(_MOST_ENTRIES // (users * (tx + rx) + tx * rx), 1)
    for start in range(0, count, size):
        stations = min(size, count - start)
        down = rayleigh_channel(down_rng, (stations, users, tx))
        up = rayleigh_channel(up_rng, (stations, rx, users))
        draws = stations if knows_si or tx * rx <= _LARGEST_UNSEEN_SI else 1
        si = si_channels(start, start + draws) if scenario.duplex == "full" else None
        station = object.__new__(_WatchedStation)
        fetched = {"si": si} if knows_si or si is None else {}
        fetch = partial(_attribute, knowledge, slice(start, start + stations), down, up, fetched)
        object.__setattr__(station, "_fetch", fetch)
        parts.append(_through(call_precoder(scenario, station, stations), down, up, si))
    return Products(*map(np.concatenate, zip(*parts, strict=True)))


def _attribute(
    knowledge: Mapping[str, Callable[[], Any]],
    rows: slice,
    down: Array,
    up: Array,
    fetched: dict[str, Any],
    name: str,
) -> Any:
    """Return one attribute of the `Station` that holds these `rows` of a layout's stations."""
    if name not in fetched:
        if name == "si":
            raise RunError("a precoder that reads `si` needs knows_si=True on its row in system/precoders.py")
        value = knowledge[name]()
        if name == "downlink":
            value = np.sqrt(value[rows])[:, :, None] * down
        elif name == "uplink":
            value = np.sqrt(value[rows])[:, None, :] * up
        elif np.ndim(value):
            value = value[rows]
        fetched[name] = np.broadcast_to(value, value.shape) if np.ndim(value) else value  # a read-only view
    return fetched[name]


def _through(formed: Formed, down: Array, up: Array, si: Array | None) -> Products:
    (count, users, _), (unit_beams, filters, loads) = down.shape, formed
    roots = np.sqrt(loads)[:, None]
    # R^H R = V^H V. The small diagonal lets two beams be parallel.
    factors = adjoint(np.linalg.cholesky(adjoint(unit_beams) @ unit_beams + 1e-12 * np.eye(users))) * roots
    beams = unit_beams * roots
    si_amplitudes, si_at_antennas = np.zeros((count, users, users), complex), np.zeros((count, users))
    if si is not None:
        arriving = si @ beams
        si_amplitudes = filters @ arriving
        si_at_antennas = np.einsum("sun,sn->su", abs(filters) ** 2, (abs(arriving) ** 2).mean(axis=2))
    return Products(
        factors, down @ beams, abs(filters @ up) ** 2, si_amplitudes, si_at_antennas, loads.mean(axis=1)
    )


def si_gains(
    rng: np.random.Generator, formed: Products, stations: Array, filters: Array, e: float
) -> tuple[Array, Array]:
    """Return the SI over p_d Omega, for one filter w of each of these stations: behind w, and before it.

    The true SI channel G_bb is sqrt(1 - e) si + sqrt(e) E, for a Rayleigh E that the station does not know.
    Behind the filter the SI is |w G_bb V|^2 / U. Before it, each antenna's SI counts by |w_n|^2, and the
    unknown part is taken at its mean.
    """
    known = formed.si_amplitudes[stations, filters]
    rows = rayleigh_channel(rng, known.shape)
    unknown = np.einsum("tu,tub->tb", rows, formed.factors[stations])
    behind = (abs(math.sqrt(1 - e) * known + math.sqrt(e) * unknown) ** 2).mean(axis=1)
    return behind, (1 - e) * formed.si_at_antennas[stations, filters] + e * formed.loads[stations]
