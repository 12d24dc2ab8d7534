"""Defines `fdrepro.Station`, which is what a precoder's function sees."""

from dataclasses import dataclass, fields

from fdrepro.arrays import Array


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Station:
    """What S base stations know, each with N_t transmit antennas, N_r receive antennas and U users.

    A function for `precoder` gets a `Station`. It returns the beams, S x N_t x U, and the receive filters,
    S x U x N_r, as `fdrepro.beamformers` lays them out. Each beam and each filter is then scaled to unit
    length, so a beam's length sets no power. To share out the power, return a third array, S x U, with the
    watts of each stream. A station's may add up to p_d at most, and without them each stream has p_d / U.

    The arrays are read-only. The function must depend on nothing but its argument, since scenarios that agree
    in all that it reads share one call.

    Attributes
    ----------
    downlink : ndarray, S x U x N_t
        The MMSE estimates of the channels to the station's receiving terminals, in linear amplitudes. An
        entry's mean square is the path gain, times the share of it that the estimate holds. That is many
        decades below `si`, so scale the rows before you stack the two in single precision.
    uplink : ndarray, S x N_r x U
        The same from its sending terminals.
    si : ndarray, S x N_r x N_t, or None
        Each station's self-interference (SI) channel as it is known: Rician, and of unit mean square. It is
        None in half duplex, which every gain also asks for. Its line of sight is the paper's matrix of ones,
        which any beam whose weights add up to zero avoids; a real array's is not so easy to avoid.
        A finite `si_null_depth_db` makes a share of the true channel unknown and Rayleigh. That lowers the
        Rician factor K of a function's SI but not that of `zf`, so a copy of `zf` then differs from it.
    si_attenuation : float
        Omega, linear. It is 0 in half duplex.
    terminal_watts : ndarray, S x U
        What its sending terminals radiate.
    stream_watts, noise_watts : float
        The power p_d / U of one beam, and the noise.
    disturbance_watts : ndarray, S
        The mean of all else that one receive antenna hears, but for SI: the noise, what the estimates miss
        of its own terminals, the terminals of other cells, and the other stations at full power.
    distortion_share : float
        10^(-D/10), for D = `rx_dynamic_range_db`. Each receive antenna adds this share of the SI power that
        reaches it as noise, which no filter can null. It is 0 for an ideal receiver, and in half duplex.

    Examples
    --------
    >>> import fdrepro
    >>> from fdrepro.beamformers import conjugate_precoder, zf_receiver
    >>> def mixed(station: fdrepro.Station):
    ...     return conjugate_precoder(station.downlink), zf_receiver(station.uplink)
    >>> fdrepro.Scenario(model="network", precoder=mixed)
    Scenario(model='network', precoder=mixed)
    """

    downlink: Array
    uplink: Array
    si: Array | None
    si_attenuation: float
    terminal_watts: Array
    stream_watts: float
    noise_watts: float
    disturbance_watts: Array
    distortion_share: float = 0.0

    def __repr__(self) -> str:
        def text(value: Array | float | None) -> str:
            shape = getattr(value, "shape", ())
            return f"<{' x '.join(map(str, shape))}>" if shape else str(value)

        return f"Station({', '.join(f'{f.name}={text(getattr(self, f.name))}' for f in fields(Station))})"
