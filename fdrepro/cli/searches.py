"""Defines `fdrepro solve` and `fdrepro optimise`."""

from collections.abc import Mapping, Sequence
from typing import Any

import click

from fdrepro.cli.options import KEYS, WORKERS, Options, shared, split_assignment
from fdrepro.cli.printing import echo_json
from fdrepro.errors import InputError
from fdrepro.evaluation.advice import Question, advise
from fdrepro.evaluation.model_check import Conclusion
from fdrepro.studies.crossings import conclusions_of, find_crossings
from fdrepro.studies.optima import Optimum, Search
from fdrepro.system.metrics import spell_metric
from fdrepro.system.parameters import Value
from fdrepro.system.precoders import precoder_row
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import DEFAULTS, Scenario, spell_key

_SEARCH_OPTIONS = (*KEYS, "defaults", "trials", "seed", *WORKERS, "json")


def _scenario(options: Options, start: Mapping[str, Value]) -> Scenario:
    """Return the user's scenario, in which `start` gives the searched keys any possible values."""
    for key in options.typed_keys().keys() & start.keys():
        raise InputError(f"--set: {key} is what the search varies, so its value would be overridden")
    return Scenario(**{**options.scenario_keys(), **start})


def _advise(
    options: Options,
    searched: Sequence[str],
    answers: Sequence[Scenario],
    metric: str,
    conclusions: Sequence[Conclusion] = (),
) -> None:
    # In a split, antennas that the metric does not read are still taken from those that it does.
    is_split = set(searched) == {"tx_antennas", "rx_antennas"}
    keys = [key for key in options.chosen_keys() if key not in searched]
    question = Question.of(keys if is_split else [*searched, *keys], answers, [metric], conclusions)
    advise([question], searched=searched)


@click.command()
@click.argument("search", metavar="KEY[=LOW:HIGH]")
@click.option("--metric", default="gain", metavar="NAME", help="Default: gain.")
@click.option("--value", metavar="NUMBER", help="To cross. For a gain the default is 1, the break-even.")
@shared(*_SEARCH_OPTIONS)
def solve(search: str, metric: str, value: str | None, **flags: Any) -> None:
    """Find where a metric crosses a value.

    The default range is the key's verified one. Only the network model uses --trials and --seed.

    \b
    Examples:
      fdrepro solve si_attenuation_db=-140:-40
      fdrepro solve si_attenuation_db --model network
      fdrepro solve rx_antennas --metric uplink --value 3
    """
    options, metric = Options(**flags), spell_metric(metric)
    name, ends = split_assignment(search) if "=" in search else (search, "")
    keys: dict[str, Any] = DEFAULTS | options.scenario_keys()
    key = spell_key(name)
    possible = DEFAULTS | {
        "users": 1,
        "tx_antennas": keys["users"] + keys["rx_antennas"] * precoder_row(keys["precoder"]).nulls_si,
        "rx_antennas": keys["users"],
        "coherence_symbols": 10**9,
    }
    scenario, sampling = _scenario(options, {key: possible[key]}), Sampling.read(options.trials, options.seed)
    found = find_crossings(scenario, key, metric, value, ends or None, sampling, options.runner())
    crossings, errors = found.crossings.tolist(), found.crossings_stderr.tolist()
    answers = [scenario.replace(**{key: x}) for x in crossings or found.between]
    _advise(options, [key], answers, metric, conclusions_of(found, scenario))
    if options.as_json:
        question = {"model": found.model, "key": key, "metric": metric, "value": found.value}
        extent = {
            "between": found.between,
            "least": found.least,
            "most": found.most,
            "simulator": found._simulator,
        }
        echo_json({**question, "crossings": crossings, "crossings_stderr": errors, **extent})
        return
    click.echo(found)


@click.group()
def optimise() -> None:
    """Find the best antenna split, or the best powers.

    Only the network model uses --trials and --seed.

    \b
    Examples:
      fdrepro optimise antennas --total 200 --model network
      fdrepro optimise powers --uplink-weight 2
    """


def _objective_options(command: Any) -> Any:
    for link in ("uplink", "downlink"):
        words = f"Of the {link} in sum, two_slot or throughput. Default: 1."
        command = click.option(f"--{link}-weight", metavar="W", help=words)(command)
    return click.option("--metric", metavar="NAME", help="Default: sum, of the two links.")(command)


def _search_of(
    metric: str | None, downlink_weight: str | None, uplink_weight: str | None, **flags: Any
) -> tuple[Search, Options]:
    options, weights = Options(**flags), [downlink_weight, uplink_weight]
    given = [1 if weight is None else weight for weight in weights] if weights != [None, None] else None
    return Search.read(metric, given, Sampling.read(options.trials, options.seed), options.runner()), options


@optimise.command()
@click.option("--total", required=True, metavar="N", help="Transmit plus receive antennas.")
@_objective_options
@shared(*_SEARCH_OPTIONS)
def antennas(total: str, **flags: Any) -> None:
    """Split a number of antennas into transmit and receive."""
    search, options = _search_of(**flags)
    users = (DEFAULTS | options.scenario_keys())["users"]
    scenario = _scenario(options, {"tx_antennas": 2 * users, "rx_antennas": users})
    _report(search.best_split(scenario, total), search, options)


@optimise.command()
@click.option("--bs-power-dbm", default="10:43", metavar="LOW:HIGH", show_default=True)
@click.option("--mt-max-power-dbm", default="0:23", metavar="LOW:HIGH", show_default=True)
@_objective_options
@shared(*_SEARCH_OPTIONS)
def powers(**flags: Any) -> None:
    """Choose the base station's power and the terminals' cap."""
    ranges = {key: flags.pop(key) for key in ("bs_power_dbm", "mt_max_power_dbm")}
    search, options = _search_of(**flags)
    scenario = _scenario(options, {key: (DEFAULTS | options.defaults)[key] for key in ranges})
    _report(search.best_powers(scenario, **ranges), search, options)


def _report(best: Optimum, search: Search, options: Options) -> None:
    _advise(options, list(best.as_good), [best.scenario], search.metric)
    chosen = {key: None if key in best._idle else getattr(best.scenario, key) for key in best.as_good}
    if options.as_json:
        fields = {
            name.lstrip("_"): field
            for name, field in vars(best).items()
            if name not in ("axes", "values", "_idle")
        }
        echo_json(chosen | fields | {"scenario": best.scenario.as_dict()})
        return
    click.echo(best)
