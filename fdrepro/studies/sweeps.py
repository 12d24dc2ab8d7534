"""Gives sweeps to Python as arrays."""

import math
from collections.abc import Iterable, Mapping
from functools import partial
from itertools import chain, product

import numpy as np

from fdrepro.errors import InputError
from fdrepro.evaluation.advice import warn_of_no_effect, warn_of_replaced_keys
from fdrepro.evaluation.requests import GridPoint, evaluate_grid, network_simulator
from fdrepro.parsing.ranges import MAX_POINTS
from fdrepro.studies.sweep_result import Sweep, sweep_of
from fdrepro.studies.sweep_setting import Setting
from fdrepro.system.arguments import as_passed, bound_keys, is_key, named_without, row_of, spell_swept
from fdrepro.system.conditions import OWN_RULE
from fdrepro.system.functions import PowerRule, former_names, functions_among, power_rule_keys, told_apart
from fdrepro.system.metrics import spell_metrics
from fdrepro.system.parameters import LINKS, Value
from fdrepro.system.sampling import DEFAULT_SEED, DEFAULT_TRIALS, Sampling
from fdrepro.system.scenario import Scenario, has_analysis, require_scenario, spell_keys
from fdrepro.system.values import is_list, read_values
from fdrepro.workers.runner import Runner


def sweep(
    scenario: Scenario,
    over: Mapping[str, Iterable[object] | str],
    metrics: Iterable[str] | str = LINKS,
    *,
    trials: int | None = None,
    seed: int = DEFAULT_SEED,
    radius_km: float | None = None,
    power_rule: PowerRule | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Sweep:
    """Evaluate metrics at every combination of the values of some keys.

    It gives no warning where the scenario's model is far from `network`. The default, `paper`, often
    is: design with `Scenario(model="network")`.

    Parameters
    ----------
    scenario : Scenario
        The network, with every key that is not swept.
    over : dict
        Each swept key with its values, in the unit that its name ends in. A list or an array keeps its
        order, and an array may be N x 1 or 1 x N. A text is read as on the command line, as in "3,4" or
        "-120:5:-60", and ascends. Functions of your own may stand among the values of `precoder` and
        `power_control`. A name that is no scenario key is an argument of those functions, or of the
        scenario's. Its values are numbers, which arrive as `int` if all are whole.
    metrics : str or list of str
        Of those that `fdrepro params` lists.
    trials : int, optional
        Also simulate every point with this many trials. All points share their draws. `network`, a disc
        and a power rule are always simulated, by default with 10,000.
    seed, radius_km, power_rule
        As for `simulate`. The radius is in km.
    jobs : int, optional
        The number of worker processes. By default none is started. A script that asks for several needs the
        usual `if __name__ == "__main__":` guard.
    scheduler : str, optional
        The address of a Dask scheduler to send the work to. Here and with `jobs`, your functions go to the
        workers too. If one cannot be sent, or gives other values there, it runs here, with a warning.

    Returns
    -------
    Sweep
        `axes` holds each key's values. `analytic`, `mc` and `mc_stderr` hold an array for each metric, in the
        metric's unit, and are empty where their engine did not run. An impossible point, or a gain over a
        rate of zero, is NaN, and a warning counts such values. `model` names the model. `table` has the
        same values in the columns of a figure's table, ready for `pandas.DataFrame`. `plot()` draws them,
        `relative_to(key=value)` turns them into ratios, `save(folder, formats)` writes them, and
        `check(folder)` compares them with what was written. It prints as a table.

    Raises
    ------
    InputError
        If an argument is refused, or every point is impossible.

    Examples
    --------
    >>> import fdrepro
    >>> fdrepro.sweep(fdrepro.Scenario(), {"duplex": ["full", "half"]}).analytic["uplink"].round(2)
    array([3.01, 4.21])
    """
    require_scenario(scenario)
    if not isinstance(over, Mapping) or not over:
        raise InputError("over: needs a mapping from each swept key to its values")
    ranges = {key: _read(key, v) for key, v in spell_keys(p for p in over.items() if is_key(p[0])).items()}
    fixed = {key: value for key, value in scenario.as_dict().items() if key not in ranges}
    swept = {key: values for key, (values, _) in ranges.items()}
    power_controls = swept.get("power_control", [scenario.power_control])
    rule = power_rule_keys(power_rule, power_controls)
    functions = functions_among(chain(fixed.values(), rule.values(), *swept.values()))
    spelled = spell_keys(over.items(), partial(spell_swept, functions=functions))
    ranges = {key: ranges.get(key) or _read(key, written) for key, written in spelled.items()}
    fixed = {key: named_without(value, ranges) for key, value in fixed.items()} | rule
    axes = {key: tuple(told_apart(named_without(v, ranges) for v in own)) for key, (own, _) in ranges.items()}
    if "model" in axes:
        raise InputError("model: cannot be swept; call sweep once for each model")
    shape = [len(values) for values in axes.values()]
    if not 1 <= math.prod(shape) <= MAX_POINTS:
        raise InputError(f"over: needs from 1 to {MAX_POINTS:,} points, not {math.prod(shape):,}")
    names = spell_metrics(metrics)
    points = [
        GridPoint(bound_keys(fixed | dict(zip(axes, point, strict=True)) | rule), names, True)
        for point in product(*axes.values())
    ]
    if trials is None and (radius_km is not None or not all(has_analysis(point.keys) for point in points)):
        trials = DEFAULT_TRIALS
    sampling = Sampling.unless_skipped(False, trials, seed, radius_km)
    runner = Runner.read(jobs, scheduler)
    if rule and "power_control" in axes:
        warn_of_no_effect("power_control", OWN_RULE.reason)
    warn_of_replaced_keys(axes, rule.values() or power_controls)
    answers = runner.run(evaluate_grid(points, sampling, "the sweep"))

    log_keys = [key for key, (_, is_log) in ranges.items() if is_log]
    replicated = {
        name: np.array([cells[name].replicated for cells in answers], object).reshape(shape)
        for name in (names if sampling else ())
    }
    computed = {name: np.array([cells[name].numbers for cells in answers], float) for name in names}
    aliases = {key: former_names(values, row_of(key).choices) for key, values in axes.items()}
    simulator = network_simulator(cell for cells in answers for cell in cells.values())
    setting = Setting(fixed, axes, log_keys, aliases, sampling, simulator, computed, replicated, {})
    return sweep_of(
        {key: np.array(values) for key, values in axes.items()}, computed, scenario.model, setting
    )


def _read(key: str, written: object) -> tuple[tuple[Value, ...], bool]:
    values, is_log = read_values(written, key, row_of(key), keeps_order=is_list(written))
    return values if is_key(key) else as_passed(values), is_log
