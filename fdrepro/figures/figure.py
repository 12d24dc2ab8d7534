"""Provides `fdrepro.figure`, which does from Python what `fdrepro fig` does."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from fdrepro.errors import InputError, as_text
from fdrepro.figures.result import FigureResult
from fdrepro.figures.runs import Run, figure_run
from fdrepro.figures.specs.changes import spell_changes, under_own_rule
from fdrepro.figures.specs.figure_file import figures_in, find_figure, read_figure, read_name
from fdrepro.figures.specs.overlay_flags import with_overlays
from fdrepro.figures.specs.python_entry import entry_node
from fdrepro.parsing.files import read_path
from fdrepro.system.functions import PowerRule, power_rule_keys
from fdrepro.system.sampling import DEFAULT_SEED, DEFAULT_TRIALS, Sampling
from fdrepro.system.scenario import FUNCTION_KEYS
from fdrepro.workers.runner import Runner


def figure(
    name: str | int,
    config: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    *,
    trials: int | None = DEFAULT_TRIALS,
    seed: int = DEFAULT_SEED,
    radius_km: float | None = None,
    no_mc: bool = False,
    power_rule: PowerRule | None = None,
    overlay: object = None,
    panel: str | int | Sequence[str | int] | None = None,
    match: str | Sequence[str] | None = None,
    columns: str | Sequence[object] | None = None,
    stem: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    error: str | int | Sequence[object] | None = None,
    **keys: object,
) -> FigureResult:
    """Compute a figure, as `fdrepro fig` does, and write nothing.

    If you change a figure and choose no `model`, a few of its points are checked against `network`,
    and a warning says where the default model is far from it, or gives the opposite conclusion.

    Parameters
    ----------
    name : str or int
        A figure that `fdrepro list` shows. The paper's are 1 to 5. With an entry, any name for it.
    config : path or dict, optional
        A figure file to use instead of the built-in one, or one figure's entry as a mapping, with the
        sections that it has in a file. In an entry, `precoder` and `power_control` take functions too, and
        `scenario` or a curve may be a `Scenario`. Its `sweep` may name an argument of the functions.
    trials, seed : int
        The number of Monte Carlo trials at each marker, and the seed of their draws.
    radius_km : float, optional
        Simulate a disc of this radius in km, not the whole plane.
    no_mc : bool
        Skip the simulation, as `trials=None` does.
    power_rule : callable, optional
        The same as a function for `power_control`; see `simulate`. Curves that differ only in their power
        control become one, and a figure that sweeps a key of the power control gets a warning.
    overlay : path, table, dict or list of them, optional
        Your own points, to draw over the figure. A table is a DataFrame or any mapping of columns, and is
        read as a file is. A dict may instead have the keys of an overlay in a figure file, as in
        `{"x": xs, "y": ys, "error": bars}`, `{"file": "mine.csv", "columns": [1, 3]}` or
        `{"data": table, "label": "mine"}`. The result's `overlays` say what was read.
    panel : str, int or list of them, optional
        The panel of the overlays, or of each: its letter, its number from 1, or its metric.
    match : str or list of str, optional
        The label of the curve that the overlays, or each of them, should lie on. The result has the `gaps`.
    columns : list, optional
        The columns of the overlays' files or tables, or a list of them for each: x and then each y, by name
        or by number from 1.
    stem : str, optional
        The name of the files that `save` writes, as `--name` gives it.
    jobs : int, optional
        The number of worker processes, as for `sweep`.
    scheduler : str, optional
        The address of a Dask scheduler to send the work to.
    error : str, int or list of them, optional
        The column of each y's error, given as for `columns`, or "none" for no error bars.
    **keys
        Scenario keys to change, `model` included, in the units that their names end in. A key that the
        figure sweeps takes a list, an array or a range as text. `precoder` and `power_control` take
        functions too, which have no analytic values.

    Returns
    -------
    FigureResult
        It has `table`, `verdict`, `model`, `caption`, `gaps`, `overlays`, `plot()`,
        `save(folder, formats)` and `check(folder)`.

    Raises
    ------
    InputError
        If the figure is unknown, or a value is refused.

    Examples
    --------
    >>> import fdrepro
    >>> result = fdrepro.figure(5, users=2, model="paper")
    >>> result.verdict.status
    'agree'
    >>> result.plot().axes[0].set_ylim(0, 6)
    (0.0, 6.0)
    >>> def whisper(distance, si_gain):
    ...     return 0.001
    >>> curves = {"Theirs": {}, "Mine": {"power_control": whisper, "colour": "red"}}
    >>> entry = {"scenario": {"model": "network"}, "sweep": {"users": range(1, 4)}, "curves": curves}
    >>> fdrepro.figure("letter", entry, trials=1000).model
    'network'
    """
    sampling = Sampling.unless_skipped(no_mc, trials, seed, radius_km)
    runner = Runner.read(jobs, scheduler)
    run = named_run(name, config, keys, sampling, stem, power_rule)
    run = replace(run, figure=with_overlays(run.figure, overlay, panel, match, columns, error))
    return FigureResult(run, runner.run(run.work()))


def named_run(
    name: object,
    config: object,
    keys: Mapping[str, object],
    sampling: Sampling | None,
    stem: str | None,
    power_rule: object = None,
) -> Run:
    """Return the run that `figure` and `fdrepro fig` both make."""
    if isinstance(name, Mapping):
        raise InputError('an entry needs a name before it, as in figure("mine", entry)')
    schemes = {k: v for k, v in keys.items() if k.lower() in FUNCTION_KEYS and not isinstance(v, Iterator)}
    given = [*entry_node(schemes)[1], *power_rule_keys(power_rule, ()).values()]
    if isinstance(config, Mapping):
        node, functions = entry_node(config)
        spec = read_figure(read_name(as_text(name)), node, {}, Path(), [*functions, *given])
    else:
        figures = figures_in(None if config is None else read_path(config, "config"), given)
        spec = find_figure(figures, as_text(name))
    run = figure_run(spec, spell_changes(keys.items(), spec), sampling)
    if rule := power_rule_keys(power_rule, run.figure.values_of("power_control")):
        run = replace(run, figure=under_own_rule(run.figure, rule["power_control"]))
    return run if stem is None else replace(run, stem=read_name(as_text(stem)))
