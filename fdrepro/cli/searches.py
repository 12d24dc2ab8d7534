"""`fdrepro solve` and `fdrepro optimise`."""

from collections.abc import Mapping
from typing import Any

import click

from fdrepro.cli.options import KEYS, Options, shared
from fdrepro.cli.printing import echo_json
from fdrepro.errors import InputError, located
from fdrepro.reading.numbers import read_count, read_finite
from fdrepro.studies import crossings
from fdrepro.studies.optima import Optimum, optimise_antennas, optimise_powers
from fdrepro.system.metrics import spell_metric
from fdrepro.system.parameters import Value
from fdrepro.system.scenario import DEFAULTS, PARAMETERS, Scenario, spell_key


def _scenario(options: Options, start: Mapping[str, Value]) -> Scenario:
    """`start` gives the searched keys any possible values."""
    keys = options.scenario_keys()
    for key in keys.keys() & start.keys():
        raise InputError(f"--set: {key} is what the search varies, so its value would be overridden")
    return Scenario(**keys, **start)


def _ends(key: str, text: str) -> Any:
    ends = text.split(":")
    if len(ends) != 2:
        raise InputError(f"{key}: {text!r} is not of the form LOW:HIGH")
    return ends


@click.command()
@click.argument("search", metavar="KEY[=LOW:HIGH]")
@click.option("--metric", default="gain", metavar="NAME", help="Default: gain.")
@click.option("--value", metavar="NUMBER", help="To cross. For a gain the default is 1, the break-even.")
@shared(*KEYS, "json")
def solve(search: str, metric: str, value: str | None, **flags: Any) -> None:
    """Find where a metric crosses a value.

    The default range is the key's verified one.

    \b
    Examples:
      fdrepro solve si_attenuation_db=-140:-40
      fdrepro solve rx_antennas --metric uplink --value 3
    """
    options, (name, _, ends), metric = Options(**flags), search.partition("="), spell_metric(metric)
    key = spell_key(name)
    with located("--value"):
        number = None if value is None else read_finite(value)
    safe = DEFAULTS | {
        "users": 1,
        "tx_antennas": 1_000_000,
        "rx_antennas": (DEFAULTS | options.scenario_keys())["users"],
    }
    scenario = _scenario(options, {key: safe[key]})
    found = crossings.solve(scenario, key, metric, number, _ends(key, ends) if ends else None)
    if options.as_json:
        numbers = {
            "crossings": found.crossings.tolist(),
            "between": found.between,
            "least": found.least,
            "most": found.most,
        }
        echo_json({"key": key, "metric": metric, "value": found.value, **numbers})
        return
    for crossing in found.crossings:
        note = " (the first whole number beyond it)" if PARAMETERS[key].whole else ""
        click.echo(f"{metric} crosses {found.value:g} at {key} = {crossing:.6g}{note}")
    never = "" if len(found.crossings) else f"never crosses {found.value:g}: it "
    span = "{:g} to {:g}".format(*found.between)
    click.echo(
        f"For {key} from {span}, {metric} {never}stays between {found.least:.6g} and {found.most:.6g}."
    )


@click.group()
def optimise() -> None:
    """Find the best antenna split, or the best powers.

    \b
    Examples:
      fdrepro optimise antennas --total 200
      fdrepro optimise powers --uplink-weight 2
    """


def _objective_options(command: Any) -> Any:
    for link in ("uplink", "downlink"):
        command = click.option(
            f"--{link}-weight", metavar="W", help=f"Of the {link} in the sum. Default: 1."
        )(command)
    return click.option("--metric", metavar="NAME", help="Maximise this metric, not the weighted sum.")(
        command
    )


def _objective(flags: dict[str, Any]) -> dict[str, Any]:
    weights = [flags.pop(f"{link}_weight") for link in ("downlink", "uplink")]
    given = [1 if weight is None else weight for weight in weights] if weights != [None, None] else None
    return {"metric": flags.pop("metric"), "weights": given}


@optimise.command()
@click.option("--total", required=True, metavar="N", help="Transmit plus receive antennas.")
@_objective_options
@shared(*KEYS, "json")
def antennas(total: str, **flags: Any) -> None:
    """Split a number of antennas into transmit and receive."""
    objective, options = _objective(flags), Options(**flags)
    with located("--total"):
        count = read_count(total)
    start = {"tx_antennas": 4096, "rx_antennas": 1024}
    _report(optimise_antennas(_scenario(options, start), count, **objective), list(start), options)


@optimise.command()
@click.option("--bs-power-dbm", default="10:43", metavar="LOW:HIGH", show_default=True)
@click.option("--mt-max-power-dbm", default="0:23", metavar="LOW:HIGH", show_default=True)
@_objective_options
@shared(*KEYS, "json")
def powers(**flags: Any) -> None:
    """Choose the base station's power and the terminals' cap."""
    ranges = {key: _ends(key, flags.pop(key)) for key in ("bs_power_dbm", "mt_max_power_dbm")}
    objective, options = _objective(flags), Options(**flags)
    _report(
        optimise_powers(_scenario(options, dict.fromkeys(ranges, 0)), **ranges, **objective),
        list(ranges),
        options,
    )


def _report(best: Optimum, keys: list[str], options: Options) -> None:
    chosen = {key: getattr(best.scenario, key) for key in keys}
    if options.as_json:
        rates = {"value": best.value, "downlink": best.downlink, "uplink": best.uplink}
        echo_json({**chosen, **rates, "on_bounds": best.on_bounds, "scenario": best.scenario.as_dict()})
        return
    click.echo("Best: " + ", ".join(f"{key} = {round(value, 2)}" for key, value in chosen.items()))
    click.echo(
        f"Objective {best.value:.7g}; downlink {best.downlink:.7g} and uplink {best.uplink:.7g} bit/s/Hz."
    )
    for key, side in best.on_bounds.items():
        click.echo(f"The optimum lies on the {side} bound of {key}.")
