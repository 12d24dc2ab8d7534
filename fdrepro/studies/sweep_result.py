"""Holds the values of a sweep, and prints, draws and compares them."""

import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from importlib import import_module
from itertools import product, starmap
from typing import TYPE_CHECKING, Any

import numpy as np

from fdrepro.arrays import Array
from fdrepro.errors import InputError, as_text, quoted
from fdrepro.evaluation.printing import difference_text, table_text, value_texts
from fdrepro.evaluation.requests import VALUE_NAMES, Cell
from fdrepro.figures.specs.spec import ONLY_CURVE, Axis
from fdrepro.figures.specs.wording import setting_text
from fdrepro.montecarlo.estimates import Estimate
from fdrepro.system.functions import OwnFunction, functions_among, without_code
from fdrepro.system.metrics import METRICS
from fdrepro.system.parameters import Value
from fdrepro.system.scenario import PARAMETERS, spell_key, spell_keys
from fdrepro.system.values import ordered

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PRINTED_ROWS = 40
_ROWS_AT_EACH_END = 6  # of a longer table


@dataclass(frozen=True)
class Setting:
    """Holds what a sweep needs besides its values."""

    keys: Mapping[str, Value]  # of the scenario, but for the swept ones
    swept: Mapping[str, tuple[Value, ...]]
    log_keys: list[str]  # whose range was given as log:START:STOP:POINTS
    replicated: Mapping[str, Array]  # for each simulated metric, each point's `Replicated` or None
    reference: Mapping[str, int]  # of a relative sweep: some keys, each with the index of its value

    def __getstate__(self) -> dict[str, Any]:
        """Keep only the names of functions, since a lambda or a notebook's function would not load again."""
        keys = {key: without_code(value) for key, value in self.keys.items()}
        swept = {key: tuple(map(without_code, values)) for key, values in self.swept.items()}
        return vars(self) | {"keys": keys, "swept": swept}

    def __deepcopy__(self, memo: object) -> "Setting":
        """Nothing here changes, and a copy of a function would no longer be that function."""
        return self

    @property
    def reference_text(self) -> str:
        """The reference's name, as in "ZF-SIN" or "users = 4"."""
        values = {key: self.swept[key][index] for key, index in self.reference.items()}
        return ", ".join(
            setting_text(PARAMETERS[key], value) if isinstance(value, str) else f"{key} = {value:.7g}"
            for key, value in values.items()
        )

    def index_of(self, key: str, written: object) -> int:
        """Return the place of a value along a swept key. A function may also be given by its name."""
        values: tuple[object, ...] = self.swept[key]
        names = [str(value) if isinstance(value, OwnFunction) else None for value in values]
        if callable(written) and written in values:
            return values.index(written)
        if isinstance(written, str) and written in names:
            return names.index(written)
        value = PARAMETERS[key].read(key, written)
        for index, other in enumerate(values):
            if other == without_code(value) or _is_close(other, value):
                return index
        listed = ", ".join(f"{v}" if isinstance(v, str) else f"{v:.7g}" for v in values[:12])
        raise InputError(
            f"{key}: {quoted(value)} is not among the sweep's values, which are {listed}"
            + (", ..." if len(values) > 12 else "")
        )


def _is_close(first: object, second: object) -> bool:
    """Say whether two numbers agree in the seven digits that a sweep prints."""
    return not isinstance(first, str) and not isinstance(second, str) and f"{first:.7g}" == f"{second:.7g}"


@dataclass(frozen=True)
class Sweep:
    """The values of a sweep, as an array for each metric with a dimension for each key."""

    axes: dict[str, Array]
    analytic: dict[str, Array]
    mc: dict[str, Array]
    mc_stderr: dict[str, Array]
    model: str
    _setting: Setting

    @property
    def _shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    @property
    def _names(self) -> list[str]:
        """The metrics, and each entry that the user has added with a number for every point."""
        entries = {name: np.asarray(values) for name, values in (self.analytic | self.mc).items()}
        return [name for name, a in entries.items() if a.shape == self._shape and a.dtype.kind in "biuf"]

    def __repr__(self) -> str:
        entries = list(product(np.ndindex(self._shape), self._names))
        header, footer = [*self.axes, "metric", *VALUE_NAMES, "unit"], []
        header += ["difference"] if self._setting.reference else []
        if len(entries) <= _MOST_PRINTED_ROWS:
            rows = [*starmap(self._row, entries)]
        else:
            first, last = entries[:_ROWS_AT_EACH_END], entries[-_ROWS_AT_EACH_END:]
            rows = [*starmap(self._row, first), ["..."] * len(header), *starmap(self._row, last)]
            footer = [f"Its `table` has all {len(entries):,} rows."]
        if others := [as_text(name) for name in self.analytic | self.mc if name not in self._names]:
            footer.append(f"It also holds {', '.join(others)}.")
        functions = "".join(f", with your {f.phrase}" for f in functions_among(self._setting.keys.values()))
        title = [f"Model: {self.model}{functions}"]
        if self._setting.reference:
            title.append(f"Each value is a ratio to that of {self._setting.reference_text}.")
        return "\n".join([*title, table_text(header, rows), *footer])

    def _row(self, place: tuple[int, ...], metric: str) -> list[str]:
        point = (values[index] for values, index in zip(self.axes.values(), place, strict=True))
        texts = [value if isinstance(value, str) else f"{value:.7g}" for value in point]
        cell = self._cell(place, metric)
        *numbers, unit = value_texts(metric, cell.numbers)
        if not self._setting.reference:
            return [*texts, as_text(metric), *numbers, unit]
        stderr = cell.simulated.stderr if cell.simulated and cell.analytic is None else 0
        words = difference_text(cell.best, stderr, self._setting.reference_text) if any(numbers) else ""
        is_reference = place == self._reference_of(place)
        return [*texts, as_text(metric), *numbers, "ratio", "the reference" if is_reference else words]

    def _cell(self, place: tuple[int, ...], metric: str) -> Cell:
        columns = (self.analytic, self.mc, self.mc_stderr)
        numbers = (np.asarray(c[metric])[place] if metric in c else math.nan for c in columns)
        analytic, mc, stderr = (None if math.isnan(number) else float(number) for number in numbers)
        # Only a verdict reads the number of replicates, and a sweep has none.
        return Cell(analytic, None if mc is None else Estimate(mc, stderr or 0, replicates=0))

    def _reference_of(self, place: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(self._setting.reference.get(k, index) for k, index in zip(self.axes, place, strict=True))

    def relative_to(self, **keys: object) -> "Sweep":
        """Divide each value by the one at a chosen value of a swept key.

        All points share their draws, so the error of a ratio is often far below that of its two values.

        Parameters
        ----------
        **keys
            A swept key with one of its values, as in `precoder="zf-sin"`. A function is given as itself or
            by its name. Several keys choose one reference for all their values.

        Returns
        -------
        Sweep
            The ratios, in the same shape, with their standard errors in `mc_stderr`. It prints and plots with
            the reference named. A ratio to a zero or to an impossible point is NaN, with a warning.

        Raises
        ------
        InputError
            If a key is not swept, its value is not among the sweep's, or this sweep already holds ratios.
        """
        if self._setting.reference:
            raise InputError(f"relative_to: this sweep is already relative to {self._setting.reference_text}")
        if not keys:
            raise InputError(f"relative_to: name the reference, as in {next(iter(self.axes))}=...")
        chosen = {self._swept_key(key, "relative_to"): v for key, v in spell_keys(keys.items()).items()}
        if own := [name for name in self.mc if name not in self._setting.replicated]:
            raise InputError(
                f"relative_to: {quoted(own[0])} was not simulated here, so its draws are unknown"
            )
        reference = {key: self._setting.index_of(key, value) for key, value in chosen.items()}
        result = Sweep(dict(self.axes), {}, {}, {}, self.model, replace(self._setting, reference=reference))
        lost = 0
        for name in self._names:
            ratios = np.array([cell.numbers for cell in result._ratios(self, name)], float)
            had_value = [not math.isnan(self._cell(place, name).best) for place in np.ndindex(self._shape)]
            lost += (np.isnan(ratios).all(axis=1) & had_value).sum()
            store(result, name, ratios)
        cause = f"the value of {result._setting.reference_text} is zero or blank"
        if not result._names:
            raise InputError(f"relative_to: there is no ratio, since {cause}")
        if lost:
            warnings.warn(f"{lost} ratios are left blank, since {cause} there", stacklevel=2)
        return result

    def _ratios(self, of: "Sweep", name: str) -> Iterator[Cell]:
        """Yield each point's ratio by each engine that gave both the point and its reference."""
        for place in np.ndindex(self._shape):
            other = self._reference_of(place)
            value, reference = (of._cell(at, name).analytic for at in (place, other))
            estimate = None
            if name in of.mc:
                drawn, base = (of._setting.replicated[name].item(at) for at in (place, other))
                if drawn and base and base.value:
                    estimate = Estimate(1, 0, 0) if place == other else (drawn / base).estimate()
            yield Cell(value / reference if value is not None and reference else None, estimate)

    def _swept_key(self, name: object, argument: str) -> str:
        if (key := spell_key(as_text(name))) not in self.axes:
            raise InputError(f"{argument}: {key} is not swept; the sweep has {', '.join(self.axes)}")
        return key

    def plot(self, curves: str | None = None) -> "Figure":
        """Draw the values as `fdrepro sweep` does: lines for one key, and a map for two.

        Two keys give lines too if one of them takes choices, or has a single value.

        Parameters
        ----------
        curves : str, optional
            A swept key that gets a curve for each of its values, as `--curves` gives it.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure with a panel for each metric, like that of `figure(...).plot()`.

        Raises
        ------
        InputError
            If `curves` is not swept, or the other keys are not one or two.
        """
        setting, curve_key = self._setting, None if curves is None else self._swept_key(curves, "curves")
        # A plot's values ascend, while a sweep keeps the order in which they were given.
        rising = {key: ordered(values) for key, values in setting.swept.items()}
        axes = [Axis(key, values, values, key in setting.log_keys) for key, values in rising.items()]
        indices = {key: {v: i for i, v in enumerate(values)} for key, values in setting.swept.items()}

        def cell_at(point: Mapping[str, Value], metric: str) -> Cell:
            return self._cell(tuple(index[point[key]] for key, index in indices.items()), metric)

        labels = {name: self._label(name) for name in self._names}
        # matplotlib takes half a second to load, which a sweep that is never drawn should not pay.
        draw = import_module("fdrepro.studies.sweep_plot").plot_sweep
        canvas: Figure = draw(setting.keys, axes, curve_key, labels, bool(setting.reference), cell_at)
        return canvas

    def _label(self, name: str) -> str:
        if not self._setting.reference:
            return METRICS[name].label if name in METRICS else as_text(name)
        meaning = METRICS[name].meaning if name in METRICS else name
        return f"{meaning} (ratio to {self._setting.reference_text})"

    @property
    def table(self) -> dict[str, Array]:
        """Gives the columns of a figure's table, with a row for each point and metric."""
        grids = np.meshgrid(*self.axes.values(), self._names, indexing="ij")
        blank = np.full(self._shape, math.nan)
        values = (
            np.stack([getattr(self, name).get(metric, blank) for metric in self._names], axis=-1)
            for name in VALUE_NAMES
        )
        curve = f"ratio to {self._setting.reference_text}" if self._setting.reference else ONLY_CURVE
        labels = (np.full(grids[0].size, label) for label in (self.model, curve))
        names = ("model", "curve", *self.axes, "metric", *VALUE_NAMES)
        return dict(zip(names, (column.ravel() for column in (*labels, *grids, *values)), strict=True))


def store(sweep: Sweep, name: str, numbers: Array) -> None:
    """Enter a metric's points x 3 numbers, but for the columns of an engine that did not run."""
    for arrays, column in zip((sweep.analytic, sweep.mc, sweep.mc_stderr), numbers.T, strict=True):
        if not np.isnan(column).all():
            arrays[name] = column.reshape(sweep._shape)
