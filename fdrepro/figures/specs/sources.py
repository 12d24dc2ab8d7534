"""Lists what a figure can be computed from: the theorems, or one of the paper's other results."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from fdrepro.errors import choose
from fdrepro.system.arguments import row_of, spell_swept
from fdrepro.system.conditions import NO_SI_TO_LIMIT
from fdrepro.system.functions import OwnFunction
from fdrepro.system.metrics import METRICS
from fdrepro.system.parameters import LINKS, Parameter, Value
from fdrepro.system.scenario import PARAMETERS


@dataclass(frozen=True)
class Source:
    axes: dict[str, Parameter]
    metrics: dict[str, str]  # with their axis labels
    keys: tuple[str, ...] = ()  # of the scenario, that it reads
    forms: tuple[str, ...] = ()  # that a curve chooses from
    conditions: str = ""  # what it takes for granted, as a caption says it
    # Given a curve's keys and form, this finds those of `keys` that the curve does not read, and says why.
    idle_keys: Callable[[Mapping[str, Value], str], dict[str, str]] = lambda keys, form: {}
    corrected_forms: tuple[str, ...] = ()  # that belong to the consistent model, and not to the paper's
    functions: Sequence[OwnFunction] = ()  # of the figure that is being read, whose arguments it may sweep

    @property
    def default_metrics(self) -> tuple[str, ...]:
        return LINKS if self.axes is PARAMETERS else tuple(self.metrics)

    def spell_axis(self, name: str) -> str:
        return (
            spell_swept(name, self.functions) if self.axes is PARAMETERS else choose(name, self.axes, "key")
        )

    def row(self, key: str) -> Parameter:
        return row_of(key, self.axes)


THEOREMS = "theorems"
_GAIN = {"gain": METRICS["gain"].label}
_IDEAL = r"with no noise, no SI and $\beta$ = 4"
_CDF = {"cdf": "Cumulative probability"}
_READ_BY_SI_LIMIT = (
    *("si_attenuation_db", "rician_k", "si_limit_db"),
    *("bandwidth_mhz", "noise_figure_db", "noise_density_dbm_hz"),
)
_READ_BY_DISTANCE = (
    *("bs_density_per_km2", "p0_dbm", "compensation"),
    *("path_loss_exponent", "path_loss_at_1m_db", "shadowing_db"),
)
_MODES = ("duplex", "terminal_duplex")
_READ_BY_POWER = (*_MODES, "power_control", "mt_max_power_dbm", *_READ_BY_DISTANCE, *_READ_BY_SI_LIMIT)
# The keys that each gain reads, besides `users`. A zf-sin precoder also reads the SI channel that it nulls.
_READ_BY_GAIN = {
    "downlink": ("tx_antennas", "precoder"),
    "uplink": ("rx_antennas",),
    "terminal-to-bs": ("rx_antennas",),
    "bs-to-terminal": ("tx_antennas", "precoder"),
    "bs-to-bs": ("tx_antennas", "rx_antennas", "precoder"),
    "bs-si": ("tx_antennas", "rx_antennas", "rician_k"),
}
_BEAMFORMER_KEYS = ("tx_antennas", "rx_antennas", "users", "rician_k", "precoder")


def _idle_in_power(keys: Mapping[str, Value], form: str) -> dict[str, str]:
    control, no_limit = keys["power_control"], "the SI limit sets no power"
    rules = [
        (control == "fixed", _READ_BY_DISTANCE, "a fixed power does not depend on the distance"),
        (control != "sia", (*_MODES, *_READ_BY_SI_LIMIT), f"{no_limit} without power_control=sia"),
        (keys["duplex"] == "half", ("terminal_duplex", *_READ_BY_SI_LIMIT), f"{no_limit} in half duplex"),
        (keys["terminal_duplex"] == "half", ("duplex", *_READ_BY_SI_LIMIT), NO_SI_TO_LIMIT.reason),
        (keys["si_attenuation_db"] == -math.inf, (*_MODES, *_READ_BY_SI_LIMIT[1:]), f"{no_limit} without SI"),
    ]
    return {key: reason for holds, idle, reason in reversed(rules) if holds for key in idle}


def _idle_in_gain(keys: Mapping[str, Value], form: str) -> dict[str, str]:
    read = {"users", *_READ_BY_GAIN[form]}
    if "precoder" in read and keys["precoder"] == "zf-sin":
        read |= {"rx_antennas", "rician_k"}
    return {key: f"the {form} gain does not depend on it" for key in _BEAMFORMER_KEYS if key not in read}


SOURCES = {
    THEOREMS: Source(PARAMETERS, {name: metric.label for name, metric in METRICS.items()}, tuple(PARAMETERS)),
    "power-distribution": Source(
        {"power_dbm": Parameter("terminal power", "p", "p", "dBm", allowed=(-250, 150))},
        _CDF,
        _READ_BY_POWER,
        idle_keys=_idle_in_power,
    ),
    "siso-gain": Source(
        {"power_ratio_db": Parameter("power ratio", "p_d/p_u", "p_d/p_u", "dB", allowed=(-40, 37))},
        _GAIN,
        forms=("exact", "bounded"),
        conditions=f"Each node has one antenna and a fixed power, {_IDEAL}.",
    ),
    "mimo-gain": Source(
        {"antennas": Parameter("antennas", "N", "N_t = N_r", allowed=(1, 4096), whole=True)},
        _GAIN,
        ("users",),
        ("exact", "fit", "refit"),
        f"The precoder is plain ZF and $p_d = U p_u$, {_IDEAL}.",
        corrected_forms=("exact", "refit"),
    ),
    "beamformer-gains": Source(
        {"power_gain": Parameter("power gain", unit="ratio", allowed=(0, 1e9))},
        _CDF,
        _BEAMFORMER_KEYS,
        tuple(_READ_BY_GAIN),
        idle_keys=_idle_in_gain,
    ),
}
