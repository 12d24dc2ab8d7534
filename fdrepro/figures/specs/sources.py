"""Lists what a figure can be computed from: the theorems, or one of the paper's other results."""

from dataclasses import dataclass

from fdrepro.errors import choose
from fdrepro.system.metrics import METRICS
from fdrepro.system.parameters import LINKS, Parameter
from fdrepro.system.scenario import PARAMETERS, spell_key


@dataclass(frozen=True)
class Source:
    axes: dict[str, Parameter]
    metrics: dict[str, str]  # with their axis labels
    keys: tuple[str, ...] = ()  # of the scenario, that it reads
    forms: tuple[str, ...] = ()  # that a curve chooses from
    conditions: str = ""  # what it takes for granted, as a caption says it

    @property
    def default_metrics(self) -> tuple[str, ...]:
        return LINKS if self.axes is PARAMETERS else tuple(self.metrics)

    def spell_axis(self, name: str) -> str:
        return spell_key(name) if self.axes is PARAMETERS else choose(name, self.axes, "key")


THEOREMS = "theorems"
_GAIN = {"gain": METRICS["gain"].label}
_IDEAL = r"with no noise, no SI and $\beta$ = 4"
_CDF = {"cdf": "Cumulative probability"}
_READ_BY_POWER = (
    *("duplex", "power_control", "bs_density_per_km2", "mt_max_power_dbm", "p0_dbm", "compensation"),
    *("path_loss_exponent", "si_attenuation_db", "rician_k", "si_limit_db", "bandwidth_mhz"),
    *("noise_figure_db", "noise_density_dbm_hz", "path_loss_at_1m_db"),
)

SOURCES = {
    THEOREMS: Source(PARAMETERS, {name: metric.label for name, metric in METRICS.items()}, tuple(PARAMETERS)),
    "power-distribution": Source(
        {"power_dbm": Parameter("terminal power", "p", "p", "dBm", allowed=(-250, 150))},
        _CDF,
        _READ_BY_POWER,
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
        f"The precoder is plain ZF and $p_d = U p_u$, {_IDEAL}. The exact gain has the misprints of (47) "
        "corrected, which makes it that of the consistent model.",
    ),
    "beamformer-gains": Source(
        {"power_gain": Parameter("power gain", unit="ratio", allowed=(0, 1e9))},
        _CDF,
        ("tx_antennas", "rx_antennas", "users", "rician_k", "precoder"),
        ("downlink", "uplink", "terminal-to-bs", "bs-to-terminal", "bs-to-bs", "bs-si"),
    ),
}
