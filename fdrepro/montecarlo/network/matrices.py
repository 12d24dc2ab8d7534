"""Forms each station's estimates, beams and filters as matrices, for `rzf` and for a user's function.

No channel between two cells is needed. Let G and H be a station's estimates, scaled to entries of unit mean
square, and W its filters. Let V be its beams, each scaled by the root of its *load*, which is its power over
p_d / U. What the station knows passes them as the U x U products G V, W H and W si V. A Rayleigh row that it
does not know passes V = Q R as z R, for a row z of U Rayleigh entries, and passes a filter as one Rayleigh
entry. So only those products and R are kept, and of the SI only what each trial's filter gets.
"""

from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fdrepro.arrays import Array, adjoint
from fdrepro.beamformers import rayleigh_channel
from fdrepro.errors import RunError
from fdrepro.montecarlo.network.beams import Precoders
from fdrepro.montecarlo.network.distortion import rayleigh_given
from fdrepro.montecarlo.network.precoder_call import call_precoder
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.precoders import precoder_row
from fdrepro.system.scenario import Scenario
from fdrepro.system.station import Station

_MOST_ENTRIES = 2**21  # in the matrices of the stations of one call, which then take 32 MB
# Under a precoder that cannot see the SI channel, stations share one draw of it if it is larger than this.
# That is faster, and their filters and beams already pick unrelated parts of it.
_LARGEST_UNSEEN_SI = 256


class Products(NamedTuple):
    """Holds what a layout's precoders give. The SI, which is zero in half duplex, is kept in two parts.

    The true SI channel G_bb is sqrt(1 - e) si + sqrt(e) E, for a Rayleigh E that the station does not know.
    The parts are X = si V and X = E V, so that one call of a function serves every e.
    """

    precoders: Precoders
    filter_gains: Array  # |W H|^2 of each station, with a row for each filter
    si_behind: Array  # w X for each trial's filter w, as trials x parts x U
    si_before: Array  # sum_n |w_n|^2 Re(X_n Y_n^H) / U over the rows n, as trials x parts X x parts Y

    def si_gains(self, e: float) -> tuple[Array, Array]:
        """Return each trial's SI over p_d Omega: behind its filter, and at the antennas that it uses."""
        roots = np.sqrt([1 - e, e])
        return (abs(roots @ self.si_behind) ** 2).mean(axis=1), np.maximum(self.si_before @ roots @ roots, 0)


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
    references: Array,
    knowledge: Mapping[str, Callable[[], Any]],
    si_channels: Callable[[int, int], Array],
) -> Products:
    """Draw the estimates of `count` stations, and pass them through the precoder.

    `knowledge` gives each attribute of `Station` but `si`. In place of `downlink` and `uplink` it gives the
    mean squares of their entries, as stations x U arrays. `si_channels(start, stop)` gives `si`.
    `references` holds the number of each trial's sending terminal.
    """
    (tx, rx), users = LinkBudget(scenario).antennas, scenario.users
    down_rng, up_rng = stream("downlink estimates"), stream("uplink estimates")
    knows_si = precoder_row(scenario.precoder).knows_si
    serving, seats = np.divmod(references, users)
    passed, antenna_rng = rayleigh_channel(stream("BS SI"), (len(serving), users)), stream("SI at antennas")
    behind, before = np.zeros((len(serving), 2, users), complex), np.zeros((len(serving), 2, 2))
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
        unit_beams, filters, loads = call_precoder(scenario, station, stations)
        roots = np.sqrt(loads)[:, None]
        beams, factors = unit_beams * roots, _factors(unit_beams) * roots
        parts.append((factors, down @ beams, abs(filters @ up) ** 2, loads.mean(axis=1)))
        if si is not None:
            trials = (start <= serving) & (serving < start + stations)
            own = serving[trials] - start
            used, known = filters[own, seats[trials]], (si @ beams)[own]
            unknown = np.zeros_like(known)
            if knows_si:
                unknown = rayleigh_given(antenna_rng, used, passed[trials]) @ factors[own]
            behind[trials], before[trials] = _at_filters(used, np.stack([known, unknown], axis=1))
    factors, own_amplitudes, filter_gains, loads = map(np.concatenate, zip(*parts, strict=True))
    return Products(Precoders(factors, own_amplitudes, float(loads.mean())), filter_gains, behind, before)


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


def _factors(unit_beams: Array) -> Array:
    """Return R, for which R^H R = V^H V. The small diagonal lets two beams be parallel."""
    return adjoint(np.linalg.cholesky(adjoint(unit_beams) @ unit_beams + 1e-12 * np.eye(unit_beams.shape[2])))


def _at_filters(filters: Array, parts: Array) -> tuple[Array, Array]:
    """Return `si_behind` and `si_before`, from trials x N_r filters and trials x parts x N_r x U SI."""
    by_antenna = filters[:, None, :, None] * parts
    flat = by_antenna.view(float)
    return by_antenna.sum(axis=2), np.einsum("tpnu,tqnu->tpq", flat, flat) / parts.shape[3]
