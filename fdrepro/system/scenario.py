"""Defines the parameters of a network, as one table of keys."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from fdrepro.errors import IS_COMMAND, ImpossibleScenario, InputError, letters, option, quoted
from fdrepro.system import conditions as when
from fdrepro.system.functions import OwnFunction, functions_among, power_rule_keys
from fdrepro.system.parameters import DUPLEX_MODES, MODELS, Parameter, Value
from fdrepro.system.precoders import PRECODERS, precoder_row

ANALYTIC_MODELS = ("paper", "consistent")


def _key(default: Value, *words: str, **rules: Any) -> Any:
    """Return the row of a key. The fields of `Parameter` are its `words` and its `rules`."""
    return field(default=default, metadata={"parameter": Parameter(*words, **rules)})  # type: ignore[arg-type]


def _paper_key(default: Value, *words: str, **rules: Any) -> Any:
    return _key(default, *words, **rules, in_paper=True)


_ANTENNAS: dict[str, Any] = {"allowed": (1, 1_000_000), "verified": (1, 4096), "whole": True}
_POWER: dict[str, Any] = {"allowed": (-100, 150), "verified": (-20, 60)}
_EXTRA_LOSS: dict[str, Any] = {
    "allowed": (-100, 400),
    "verified": (-40, 200),
    "plus_infinity": "no such interference",
}
_NO_POWER_CONTROL = (when.OWN_RULE, when.TERMINALS_UNHEARD)
_LINE_OF_SIGHT: dict[str, Any] = {"models": ("network",), "modes": ("full",), "links": ("uplink",)}
_MAXIMUM_RATIO = ("mrt", "mrc", "cb", "mf", "conjugate", "maximumratio")
_MMSE = ("mmse", "smmse", "lmmse", "regularizedzf", "regularisedzf", "regularizedzeroforcing")
_FREQUENCY = ("frequency", "f_c", "carrier", "carrier_frequency", "frequency_ghz", "fc_ghz", "wavelength")
_RUN_SETTINGS = ("trials", "seed", "radius_km", "no_mc", "jobs", "scheduler")

# The time of a precoder that is formed as matrices grows with these counts.
_LARGEST_MATRICES = {"tx_antennas": 1024, "rx_antennas": 1024, "users": 128}


# fmt: off
@dataclass(frozen=True, init=False, repr=False, slots=True)
class Scenario:
    """The parameters of one network. A scenario is checked when it is made, and cannot change.

    Parameters
    ----------
    **keys
        The keys that differ from their defaults. A key's name ends in its unit, as in `bs_power_dbm`,
        and a value given as text may carry another, as in "2 W". `fdrepro params` lists every key with
        its unit, default and range. `precoder` and `power_control` also take a function of your own,
        which `Station` and `simulate` describe.

    Raises
    ------
    InputError
        If a key is unknown or the values describe no network. The message names the key and the rule.

    Examples
    --------
    >>> Scenario(users=5, bs_power_dbm="10 W")
    Scenario(users=5, bs_power_dbm=40.0)
    """

    model: str = _paper_key("paper", "model", choices=MODELS)
    duplex: str = _paper_key("full", "duplex mode", choices=DUPLEX_MODES)
    precoder: str = _paper_key(
        "zf-sin", "precoder", choices=tuple(PRECODERS), phrase="{} precoding",
        choice_aliases=tuple((dict.fromkeys(_MAXIMUM_RATIO, "mr") | dict.fromkeys(_MMSE, "rzf")).items()),
        network_choices=tuple(name for name, row in PRECODERS.items() if not row.has_theorems),
        function_models=("network",), unless=(when.NOTHING_TO_NULL,))
    power_control: str = _paper_key(
        "fractional", "power control", choices=("fixed", "fractional", "sia"), phrase="{} power control",
        function_models=MODELS, unless=(when.TERMINALS_UNHEARD,))
    bs_density_per_km2: float = _paper_key(
        4 / math.pi, "BS density", "lambda", r"\lambda", "1/km2",
        allowed=(1e-6, 1e6), verified=(0.01, 1000), aliases=("\u03bb", "lambda_d", "density"))
    tx_antennas: int = _paper_key(
        150, "transmit antennas", "N_t", "N_t", **_ANTENNAS, unless=(when.BEAMS_UNFELT,))
    rx_antennas: int = _paper_key(
        50, "receive antennas", "N_r", "N_r", **_ANTENNAS, unless=(when.DOWNLINK_WITHOUT_NULL,))
    users: int = _paper_key(4, "users per cell", "U", "U", allowed=(1, 1024), verified=(1, 64), whole=True)
    bs_power_dbm: float = _paper_key(
        30.0, "BS power", "p_d", "p_d", "dBm", **_POWER, unless=(when.STATIONS_UNHEARD,))
    mt_max_power_dbm: float = _paper_key(
        23.0, "terminal power cap", "p_u", "p_u", "dBm", **_POWER, unless=_NO_POWER_CONTROL)
    p0_dbm: float = _paper_key(
        -80.0, "power-control target", "p_0", "p_0", "dBm", allowed=(-250, 150), verified=(-140, 60),
        unless=(*_NO_POWER_CONTROL, when.FIXED_POWER))
    compensation: float = _paper_key(
        1.0, "compensation factor", "psi", r"\psi", aliases=("\u03c8",),
        allowed=(0, 1), excludes_least=True, verified=(0.01, 1),
        unless=(*_NO_POWER_CONTROL, when.FIXED_POWER))
    path_loss_exponent: float = _paper_key(
        4.0, "path-loss exponent", "beta", r"\beta",
        allowed=(2, 12), excludes_least=True, verified=(2.1, 6), aliases=("\u03b2", "alpha"))
    si_attenuation_db: float = _paper_key(
        -100.0, "SI attenuation", "Omega", r"\Omega", "dB", allowed=(-400, 0), verified=(-400, 0),
        minus_infinity="perfect cancellation", is_loss=True,
        aliases=("\u03c9", "bs_omega", "bs_si_db", "cancellation_db", "bs_cancellation_db"),
        advice=f"It is one Omega for both ends. {when.FOR_THE_BS_ALONE}",
        modes=("full",), unless=(when.NO_SI_ANYWHERE, when.SI_NULLED, when.TERMINAL_WITHOUT_SI))
    rician_k: float = _paper_key(
        0.0, "Rician factor", "K", "K", "linear", allowed=(0, 10_000), verified=(0, 100),
        modes=("full",), unless=(when.NO_SI, when.LINE_OF_SIGHT_NULLED, when.TERMINAL_WITHOUT_SI))
    si_limit_db: float = _paper_key(
        25.0, "SI limit", "I_SI/sigma^2", r"I_\mathrm{SI}/\sigma^2", "dB",
        allowed=(-100, 300), verified=(-30, 100), aliases=("I_SI",),
        modes=("full",), unless=(*_NO_POWER_CONTROL, when.NOT_SIA, when.NO_SI, when.NO_SI_TO_LIMIT))
    bandwidth_mhz: float = _paper_key(
        20.0, "bandwidth", "B", "B", "MHz", allowed=(1e-6, 1e6), verified=(0.001, 10_000),
        unless=(when.NO_NOISE,))
    noise_figure_db: float = _paper_key(
        10.0, "noise figure", "N_f", "N_f", "dB", allowed=(0, 100), verified=(0, 30), unless=(when.NO_NOISE,))
    noise_density_dbm_hz: float = _paper_key(
        -170.0, "noise density", "", "", "dBm/Hz",
        allowed=(-400, 0), verified=(-220, -130), minus_infinity="no noise", aliases=("N_0",))
    path_loss_at_1m_db: float = _key(
        0.0, "path loss at 1 m", "L", "L", "dB", allowed=(-50, 200), verified=(-20, 80), aliases=_FREQUENCY,
        advice="The carrier acts only through it and bs_los_loss_at_1m_db. In free space, the loss at 1 m is "
        "32.45 + 20 log10(f / GHz) dB.")
    bs_to_bs_loss_db: float = _key(
        0.0, "extra BS-to-BS loss", "L_bb", r"L_\mathrm{bb}", "dB", **_EXTRA_LOSS,
        modes=("full",), links=("uplink",))
    mt_to_mt_loss_db: float = _key(
        0.0, "extra terminal-to-terminal loss", "L_mm", r"L_\mathrm{mm}", "dB", **_EXTRA_LOSS,
        modes=("full",), links=("downlink",))
    bs_layout: str = _paper_key(
        "poisson", "BS layout", choices=("poisson", "hexagonal"), phrase="a {} layout", models=("network",))
    average_over: str = _paper_key(
        "area", "what is averaged over", choices=("area", "users"), phrase="averages over the {}",
        models=("network",))
    sinr_threshold_db: float = _key(
        0.0, "SINR threshold", "T", "T", "dB", allowed=(-200, 300), verified=(-60, 150),
        statistics=("coverage",), is_level=True)
    edge_percent: float = _key(
        5.0, "cell-edge percentile", "q", "q", "%",
        allowed=(0, 100), excludes_least=True, excludes_most=True, verified=(0.1, 99.9),
        statistics=("edge",), is_level=True)
    shadowing_db: float = _key(
        0.0, "shadowing", "sigma_S", r"\sigma_S", "dB", allowed=(0, 20), verified=(0, 10))
    pilot_reuse: float = _key(
        math.inf, "pilot reuse factor", "f", "f", allowed=(1, 10_000), verified=(1, 100), whole=True,
        plus_infinity="perfect channel knowledge", models=("network",))
    coherence_symbols: int = _key(
        200, "symbols in a coherence block", "tau_c", r"\tau_c",
        allowed=(2, 1_000_000_000), verified=(2, 100_000), whole=True, states_default=True,
        models=("network",), statistics=("mean", "edge"), unless=(when.NO_PILOTS,))
    si_null_depth_db: float = _key(
        math.inf, "depth of the SI null", "Delta", r"\Delta", "dB", allowed=(0, 400), verified=(0, 120),
        plus_infinity="a perfect null", modes=("full",), links=("uplink",), unless=(when.NO_NULL, when.NO_SI))
    half_duplex_antennas: str = _key(
        "same", "antennas of half duplex", choices=("same", "all"), phrase="{} antennas in half duplex",
        modes=("half",))
    terminal_duplex: str = _key(
        "full", "duplex mode of the terminals", choices=DUPLEX_MODES, phrase="{} terminals",
        aliases=("mt_duplex", "ue_duplex"), modes=("full",), unless=(when.TERMINALS_ALIKE,))
    bs_los_range_km: float = _key(
        0.0, "BS line-of-sight range", "R_los", r"R_\mathrm{LoS}", "km",
        allowed=(0, 10_000), verified=(0, 100), **_LINE_OF_SIGHT, unless=(when.STATIONS_ISOLATED,))
    bs_los_loss_at_1m_db: float = _key(
        38.45, "BS line-of-sight loss at 1 m", "L_los", r"L_\mathrm{LoS}", "dB",
        allowed=(-50, 200), verified=(0, 100), states_default=True,
        **_LINE_OF_SIGHT, unless=(when.STATIONS_ISOLATED, when.NO_LINE_OF_SIGHT))
    rx_dynamic_range_db: float = _key(
        math.inf, "dynamic range of the BS receiver", "D", "D", "dB", allowed=(0, 400), verified=(20, 200),
        plus_infinity="an ideal receiver", aliases=("dynamic_range", "adc_dynamic_range_db"),
        models=("network",), modes=("full",), links=("uplink",), unless=(when.NO_SI, when.NO_SI_AT_ANTENNAS))
    # fmt: on

    def __init__(self, **keys: object) -> None:
        self._fill(DEFAULTS | read_keys(keys.items()))

    def __repr__(self) -> str:
        # An infinity is written as text, since Python has no name `inf` to read it back by.
        changed = {key: value for key, value in self.as_dict().items() if value != DEFAULTS[key]}
        written = {key: str(v) if v in (math.inf, -math.inf) else v for key, v in changed.items()}
        return f"Scenario({', '.join(f'{key}={value!r}' for key, value in written.items())})"

    def replace(self, **keys: object) -> "Scenario":
        """Copy the scenario with some keys changed.

        Parameters
        ----------
        **keys
            The keys to change, as for `Scenario`.

        Returns
        -------
        Scenario
            The changed copy.
        """
        copy = object.__new__(Scenario)
        copy._fill(self.as_dict() | read_keys(keys.items(), (self.precoder, self.power_control)))
        return copy

    def as_dict(self) -> dict[str, Value]:
        """Return every key with its value, in the unit that the key names."""
        return {key: getattr(self, key) for key in PARAMETERS}

    def _fill(self, values: Mapping[str, Value]) -> None:
        for key, value in values.items():
            object.__setattr__(self, key, value)
        _refuse_what_the_model_lacks(self)
        _refuse_if_impossible(self)


PARAMETERS: dict[str, Parameter] = {key.name: key.metadata["parameter"] for key in fields(Scenario)}
DEFAULTS: dict[str, Any] = {key.name: key.default for key in fields(Scenario)}
FUNCTION_KEYS = [key for key, row in PARAMETERS.items() if row.function_models]
_UNREAD_BY_MODEL = {
    model: [key for key, row in PARAMETERS.items() if model not in row.models] for model in MODELS
}
_CHOICES = {key: row for key, row in PARAMETERS.items() if row.choices}
_UNREAD_IN_MODE = {
    mode: {key: DEFAULTS[key] for key, row in PARAMETERS.items() if mode not in row.modes}
    for mode in DUPLEX_MODES
}
# Without SI, each of these choices is the same as its key's default.
_ALIKE_IN_HALF_DUPLEX = {"power_control": "sia", "precoder": "zf"}


def _refuse_what_the_model_lacks(scenario: Scenario) -> None:
    for key in _UNREAD_BY_MODEL[scenario.model]:
        if (value := getattr(scenario, key)) != DEFAULTS[key]:
            model = PARAMETERS[key].models[-1]
            raise InputError(
                f"{key}: {value} needs the {model} model, since {scenario.model} does not have this "
                f"key; use {option('model', model)}"
            )
    for key, row in _CHOICES.items() if scenario.model != "network" else ():
        value = getattr(scenario, key)
        if value in row.network_choices or (callable(value) and scenario.model not in row.function_models):
            raise InputError(
                f"{key}: {value} needs the network model, since {scenario.model} does not have this "
                f"choice; use {option('model', 'network')}"
            )


def _refuse_if_impossible(scenario: Scenario) -> None:
    tx, rx, users = scenario.tx_antennas, scenario.rx_antennas, scenario.users
    is_full = scenario.duplex == "full"
    limit, most_users = "min(tx_antennas, rx_antennas)", min(tx, rx)
    if not is_full and scenario.half_duplex_antennas == "all":
        limit, most_users = "tx_antennas + rx_antennas", tx + rx
    if users > most_users:
        raise ImpossibleScenario(f"users: must be at most {limit} = {most_users}, not {users}")

    for key, most in _LARGEST_MATRICES.items() if forms_matrices(scenario) else ():
        if getattr(scenario, key) > most:
            others = ", ".join(name for name, row in PRECODERS.items() if not row.function)
            raise ImpossibleScenario(
                f"{key}: precoder={scenario.precoder} forms every station's matrices, so its limit is "
                f"{most}, not {getattr(scenario, key)}; {others} have no such limit"
            )

    pilots, symbols = "the pilots take pilot_reuse x users", scenario.pilot_reuse * users
    if is_full and scenario.terminal_duplex == "half":
        pilots = "with terminal_duplex=half there are two sets of pilots, which take 2 x pilot_reuse x users"
        symbols *= 2
    if scenario.coherence_symbols <= symbols < math.inf:
        raise ImpossibleScenario(
            f"pilot_reuse: {pilots} = {symbols} symbols, which leaves none of the "
            f"coherence_symbols = {scenario.coherence_symbols} for data"
        )

    if is_full and precoder_row(scenario.precoder).nulls_si and tx < rx + users:
        raise ImpossibleScenario(
            f"tx_antennas: {scenario.precoder} in full duplex needs tx_antennas >= rx_antennas + users = "
            f"{rx + users}, not {tx}; add antennas or use precoder=zf"
        )
    limits_si = is_full and scenario.terminal_duplex == "full" and scenario.power_control == "sia"
    if limits_si and scenario.noise_density_dbm_hz == -math.inf:
        raise ImpossibleScenario(
            "power_control: sia needs noise, because si_limit_db is relative to it, "
            "but noise_density_dbm_hz is -inf"
        )


def forms_matrices(scenario: Scenario) -> bool:
    return bool(precoder_row(scenario.precoder).function)


def has_analysis(keys: Mapping[str, Value]) -> bool:
    """Say whether the theorems cover a scenario with these keys. They cover no function of the user's."""
    return keys.get("model", DEFAULTS["model"]) in ANALYTIC_MODELS and not callable(keys.get("power_control"))


def with_power_rule(scenario: Scenario, power_rule: object) -> Scenario:
    """Check that a user's argument is a scenario, and give it the argument `power_rule`, if there is one."""
    require_scenario(scenario)
    keys = power_rule_keys(power_rule, [scenario.power_control])
    return scenario.replace(**keys) if keys else scenario


def require_scenario(scenario: object) -> None:
    if not isinstance(scenario, Scenario):
        raise InputError(f"a Scenario is needed, not {type(scenario).__name__}")


KEY_BY_HINT = {
    letters(hint): key
    for key, parameter in PARAMETERS.items()
    for hint in (key, parameter.symbol, *parameter.aliases)
    if hint
}


def refuse_run_setting(name: str) -> None:
    """Refuse the name of an option where a key or a figure's section should stand, and say where it goes."""
    if (setting := name.strip().casefold().replace("-", "_")) in _RUN_SETTINGS:
        place = "on the command line" if IS_COMMAND.get() else "as an argument of the call, such as `figure`"
        raise InputError(f"{setting} belongs to the run, not to a figure; give {option(setting)} {place}")


def spell_key(name: str, functions: Iterable[OwnFunction] = ()) -> str:
    """Return the key that `name` spells in any letter case, or refuse it and suggest the nearest.

    The refusal names the arguments of the run's `functions`, since one of them may have been meant.
    """
    key = name.strip().casefold()
    if key in PARAMETERS:
        return key
    arguments = {str(function): function.own_arguments for function in functions}
    for function in (function for function, own in arguments.items() if name in own):
        raise InputError(
            f"{name} is an argument of {function}, and no scenario key. `sweep` and `figure` can sweep it, "
            "but `solve` and `optimise` cannot search it. To give it one value, use functools.partial"
        )
    refuse_run_setting(name)
    typed = letters(key)[:100]
    nearest = get_close_matches(typed, KEY_BY_HINT, n=1, cutoff=0.7)
    nearest += [hint for hint in KEY_BY_HINT if len(typed) > 2 and typed in hint]
    nearest += get_close_matches(typed, KEY_BY_HINT, n=1, cutoff=0.5)
    hint = ""
    if nearest:
        meant = KEY_BY_HINT[nearest[0]]
        hint = f"did you mean {meant}? {PARAMETERS[meant].advice}".strip() + " "
    hint += "`fdrepro params` lists the keys"
    for function, own in arguments.items():
        hint += f"; {function} takes {', '.join(own) or 'no named argument of its own'}"
    raise InputError(f"unknown key {quoted(name)}; {hint}")


def spell_keys(pairs: Iterable[tuple[str, Any]], spell: Callable[[str], str] = spell_key) -> dict[str, Any]:
    """Spell each key properly, and refuse one that is given twice."""
    values: dict[str, object] = {}
    for name, value in pairs:
        key = spell(name)
        if key in values:
            raise InputError(f"{key} is given twice")
        values[key] = value
    return values


def read_keys(pairs: Iterable[tuple[str, object]], known: Iterable[object] = ()) -> dict[str, Value]:
    """Read keys with their values, and check each on its own. `known` holds values that are set already."""
    pairs = list(pairs)
    given = (OwnFunction.of(v, key, ()) for key, v in pairs if callable(v) and key in FUNCTION_KEYS)
    functions = functions_among([*known, *given])
    return {
        key: PARAMETERS[key].check(key, PARAMETERS[key].read(key, written))
        for key, written in spell_keys(pairs, lambda name: spell_key(name, functions)).items()
    }


def in_mode(scenario: Scenario, duplex: str) -> Scenario:
    """Return the same network in a duplex mode. Keys that the mode ignores are reset, so twins are equal."""
    keys = scenario.as_dict() | _UNREAD_IN_MODE[duplex] | {"duplex": duplex}
    if duplex == "half":
        keys |= {key: DEFAULTS[key] for key, choice in _ALIKE_IN_HALF_DUPLEX.items() if keys[key] == choice}
    return scenario if keys == scenario.as_dict() else _twin(tuple(keys.values()))


@lru_cache(maxsize=64)
def _twin(values: tuple[Value, ...]) -> Scenario:
    """Build a twin once, since neighbours along a sweep often share it."""
    return Scenario(**dict(zip(PARAMETERS, values, strict=True)))
