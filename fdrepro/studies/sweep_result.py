"""Holds the values of a sweep, and prints, compares, draws and saves them."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from importlib import import_module
from itertools import product, starmap
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fdrepro.arrays import Array
from fdrepro.errors import InputError, as_text, quoted, warn
from fdrepro.evaluation.fairness import warn_of_one_slot_rates
from fdrepro.evaluation.printing import difference_text, table_text, value_texts
from fdrepro.evaluation.requests import VALUE_NAMES, Cell
from fdrepro.montecarlo.estimates import Estimate
from fdrepro.studies.sweep_setting import Setting
from fdrepro.system.functions import functions_among
from fdrepro.system.scenario import spell_keys

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fdrepro.figures.result import FigureResult

_MOST_PRINTED_ROWS = 40
_ROWS_AT_EACH_END = 6  # of a longer table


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
        if words and self._setting.is_of_one_slot(metric):
            words = "per active slot, so it does not rank the modes"
        is_reference = place == self._reference_of(place, self._setting.reference)
        return [*texts, as_text(metric), *numbers, "ratio", "the reference" if is_reference else words]

    def _cell(self, place: tuple[int, ...], metric: str) -> Cell:
        columns = (self.analytic, self.mc, self.mc_stderr)
        numbers = (np.asarray(c[metric])[place] if metric in c else math.nan for c in columns)
        analytic, mc, stderr = (None if math.isnan(number) else float(number) for number in numbers)
        # Only a verdict reads the number of replicates, and a sweep has none.
        estimate = None if mc is None else Estimate(mc, stderr or 0, replicates=0)
        return Cell(analytic, estimate, simulator=self._setting.simulator or "")

    def _is_edited(self, name: str, columns: Iterable[str] = VALUE_NAMES) -> bool:
        """Say whether the user has added this entry, or has changed it in one of these columns."""
        if name not in self._setting.computed:
            return True
        computed = dict(zip(VALUE_NAMES, self._setting.computed[name].T, strict=True))
        held = ((getattr(self, c).get(name, np.full(self._shape, math.nan)), computed[c]) for c in columns)
        return not all(np.array_equal(np.ravel(now), then, equal_nan=True) for now, then in held)

    def _reference_of(self, place: tuple[int, ...], reference: Mapping[str, int]) -> tuple[int, ...]:
        return tuple(reference.get(key, index) for key, index in zip(self.axes, place, strict=True))

    def relative_to(self, /, **keys: object) -> "Sweep":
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
            If a key is not swept, its value is not among the sweep's, this sweep already holds ratios, or
            you have changed its simulated values.
        """
        if self._setting.reference:
            raise InputError(f"relative_to: this sweep is already relative to {self._setting.reference_text}")
        if not keys:
            raise InputError(f"relative_to: name the reference, as in {next(iter(self.axes))}=...")
        chosen = spell_keys(keys.items(), lambda name: self._setting.spell(name, "relative_to"))
        for name in (name for name in self.mc if self._is_edited(name, ["mc"])):
            raise InputError(
                f"relative_to: mc[{quoted(name)}] was not simulated here, or was changed since, so the "
                "error of its ratio is unknown; take the ratios first, and then scale them"
            )
        reference = {key: self._setting.index_of(key, value) for key, value in chosen.items()}
        ratios = {
            name: np.array([cell.numbers for cell in self._ratios(name, reference)], float)
            for name in self._names
        }
        # Ratios of what the user has changed still count as changed.
        computed = {name: numbers for name, numbers in ratios.items() if not self._is_edited(name)}
        setting = replace(self._setting, reference=reference, computed=computed)
        result, lost = sweep_of(self.axes, ratios, self.model, setting), 0
        for name, numbers in ratios.items():
            had_value = [not math.isnan(self._cell(place, name).best) for place in np.ndindex(self._shape)]
            lost += (np.isnan(numbers).all(axis=1) & had_value).sum()
        cause = f"the value of {result._setting.reference_text} is zero or blank"
        if not result._names:
            raise InputError(f"relative_to: there is no ratio, since {cause}")
        if lost:
            warn(f"{lost} ratios are left blank, since {cause} there")
        warn_of_one_slot_rates(filter(setting.is_of_one_slot, self._names))
        return result

    def _ratios(self, name: str, reference: dict[str, int]) -> Iterator[Cell]:
        """Yield each point's ratio by each engine that gave both the point and its reference."""
        for place in np.ndindex(self._shape):
            other = self._reference_of(place, reference)
            value, divisor = (self._cell(at, name).analytic for at in (place, other))
            estimate = None
            if name in self.mc:
                drawn, base = (self._setting.replicated[name].item(at) for at in (place, other))
                if drawn and base and base.value:
                    estimate = Estimate(1, 0, 0) if place == other else (drawn / base).estimate()
            yield Cell(value / divisor if value is not None and divisor else None, estimate)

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
        return self._figure(curves, "sweep").plot()

    def save(
        self,
        folder: str | os.PathLike[str],
        formats: str | Iterable[str] = ("pdf",),
        stem: str = "sweep",
        curves: str | None = None,
    ) -> list[Path]:
        """Write the figure that `plot(curves)` draws: a file for each format, the CSV and the JSON record.

        Parameters
        ----------
        folder, formats
            As for `figure(...).save`.
        stem : str
            The name of the files.
        curves : str, optional
            As for `plot`.

        Returns
        -------
        list of pathlib.Path
            The files that were written. Those of a relative sweep say that they hold ratios, and to what.
        """
        return self._figure(curves, stem).save(folder, formats)

    def check(self, folder: str | os.PathLike[str], stem: str = "sweep", curves: str | None = None) -> None:
        """Compare the values with the CSV that `save` wrote, as `figure(...).check` does.

        Parameters
        ----------
        folder, stem, curves
            The same as were given to `save`.

        Raises
        ------
        AssertionError
            If a value has moved, or a row is new or gone. The message lists the differences.
        InputError
            If the folder has no such CSV.
        """
        __tracebackhide__ = True  # pytest then shows the user's own line
        self._figure(curves, stem).check(folder)

    def _figure(self, curves: str | None, stem: str) -> "FigureResult":
        curve_key = None if curves is None else self._setting.spell(curves, "curves")
        is_edited = any(map(self._is_edited, self._names))
        # matplotlib takes half a second to load, which a sweep that is never drawn should not pay.
        make = import_module("fdrepro.studies.sweep_figure").sweep_figure
        figure: FigureResult = make(self._setting, self._names, self._cell, curve_key, stem, is_edited)
        return figure

    @property
    def table(self) -> dict[str, Array]:
        """Gives the columns of a figure's table, with a row for each point and metric."""
        grids = np.meshgrid(*self.axes.values(), self._names, indexing="ij")
        blank = np.full(self._shape, math.nan)
        values = (
            np.stack([getattr(self, name).get(metric, blank) for metric in self._names], axis=-1)
            for name in VALUE_NAMES
        )
        labels = (np.full(grids[0].size, label) for label in (self.model, self._setting.curve_label))
        names = ("model", "curve", *self.axes, "metric", *VALUE_NAMES)
        return dict(zip(names, (column.ravel() for column in (*labels, *grids, *values)), strict=True))


def sweep_of(axes: dict[str, Array], numbers: dict[str, Array], model: str, setting: Setting) -> Sweep:
    """Return the sweep of each metric's points x 3 numbers. An engine that did not run gets no array."""
    sweep = Sweep(dict(axes), {}, {}, {}, model, setting)
    for name, table in numbers.items():
        for arrays, column in zip((sweep.analytic, sweep.mc, sweep.mc_stderr), table.T, strict=True):
            if not np.isnan(column).all():
                arrays[name] = column.reshape(sweep._shape).copy()
    return sweep
