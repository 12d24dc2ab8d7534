"""Holds a computed figure: its table, its plot, its verdict and its files."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from fdrepro.arrays import Array
from fdrepro.errors import InputError, warn
from fdrepro.evaluation.requests import network_simulator
from fdrepro.evaluation.verdict import Verdict
from fdrepro.figures.files.differences import Rows, differences, differences_text, read_rows, rule_text
from fdrepro.figures.files.exports import Export
from fdrepro.figures.files.paths import planned_paths, read_formats, stale_paths
from fdrepro.figures.files.record import record_bytes
from fdrepro.figures.files.stored_run import StoredRun
from fdrepro.figures.files.writing import write_files
from fdrepro.figures.plots.caption import caption, keys_read
from fdrepro.figures.plots.compose import compose
from fdrepro.figures.plots.page import draw_page
from fdrepro.figures.plots.words import models_of
from fdrepro.figures.runs import Run
from fdrepro.figures.specs.overlays import OverlayReading, overlay_readings
from fdrepro.figures.tables.gaps import OverlayGap, overlay_gaps
from fdrepro.figures.tables.table import Table, columns, csv_bytes, csv_rows
from fdrepro.parsing.files import read_path

_OF_A_BASIS = (
    " If this fails only on another machine, saving again cannot help. Your precoder's beams may hang on an "
    "arbitrary basis, such as a part of a null space from eigh or svd, which differs between processors and "
    "BLAS builds. Project onto the whole subspace instead, or check with another seed, by the loose rule."
)


class FigureResult:
    """Holds a computed figure, as `fdrepro.figure` returns it."""

    def __init__(self, run: Run, tables: Sequence[Table]) -> None:
        self._run, self._tables = run, tables

    def __repr__(self) -> str:
        return f"<figure {self._run.figure.name}, model {self.model}: {self.verdict.text}>"

    def _repr_png_(self) -> bytes:
        """Return the plot, which a notebook shows in place of the text."""
        return draw_page(compose(self._tables))._repr_png_()

    @property
    def table(self) -> dict[str, Array]:
        """Gives the columns of the CSV by name, ready for `pandas.DataFrame`. An empty cell is NaN."""
        return columns(self._tables)

    @property
    def model(self) -> str:
        """Names the model that gave the numbers. Several are joined by commas."""
        return ", ".join(models_of(self._tables))

    @property
    def verdict(self) -> Verdict:
        """Says whether analysis and simulation agree, as `status`, `text` and `failed`."""
        rows = [row for table in self._tables for row in table.rows]
        return Table(self._run.figure, rows).verdict(self._run.sampling)

    @property
    def caption(self) -> str:
        """Says what is shown, with which parameters and by which model. Symbols stand between $ signs."""
        return caption(self._tables, self._run.sampling)

    @property
    def gaps(self) -> list[OverlayGap]:
        """Says how far each overlay lies from the curve that it should match, as `mean` and `largest`."""
        return overlay_gaps(self._tables)

    @property
    def overlays(self) -> list[OverlayReading]:
        """Says what was read for each data set of the overlays. Printed, each is one line."""
        return overlay_readings(self._run.figure)

    @property
    def _rows(self) -> Rows:
        return list(csv_rows(self._tables))

    @property
    def _simulator(self) -> str | None:
        return network_simulator(row.cell for table in self._tables for row in table.rows)

    def plot(self) -> Figure:
        """Draw the figure in the journal style. Your own rcParams stay as they are.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure, which you can edit through its `axes`, resize, save with `savefig` or see with
            `show`. The legend above the panels is `legends[0]`, and the note that names the model is
            its `supxlabel`.
        """
        return draw_page(compose(self._tables))

    def save(self, folder: str | os.PathLike[str], formats: str | Iterable[str] = ("pdf",)) -> list[Path]:
        """Write the files of `fdrepro fig`: one for each format, the CSV and the JSON record.

        Parameters
        ----------
        folder : path
            Where to write. It is made if it does not exist.
        formats : list of str, or str with commas
            Any of pdf, png, svg, eps, tex, mat and dat.

        Returns
        -------
        list of pathlib.Path
            The files that were written.
        """
        chosen = read_formats(formats)
        paths = planned_paths(self._run, read_path(folder, "folder"), chosen)
        export = Export(self._tables, self.caption)
        data = csv_bytes(self._rows), record_bytes(self._run, export.caption, self._simulator)
        files = dict(zip(paths, [*map(export.as_bytes, chosen), *data], strict=True))
        stale = stale_paths(files)
        write_files(files)
        for path in stale:
            message = f"{path} is from an earlier run and may no longer match the CSV"
            warn(f"{message}; add {path.suffix[1:]} to the formats to redraw it")
        return paths

    def check(self, folder: str | os.PathLike[str]) -> None:
        """Compare the values with the CSV that `save` wrote, by the rules of `fdrepro check`.

        A simulated value may move by half a standard error if the record beside the CSV has today's trials,
        seed, simulator and versions of fdrepro, numpy and scipy. Otherwise it may move by about five, and a
        warning says so. So does one if the values hold, but a key is no longer the one in the saved caption.
        Styles and overlays are not checked.

        Parameters
        ----------
        folder : path
            Where `save` wrote.

        Raises
        ------
        AssertionError
            If a value has moved, or a row is new or gone. The message lists the differences.
        InputError
            If the folder has no such CSV.
        """
        __tracebackhide__ = True  # pytest then shows the user's own line
        path = read_path(folder, "folder") / f"{self._run.stem}.csv"
        if not path.is_file():
            raise InputError(f"there is no {path} to check against; write it once with `save`, and commit it")
        stored, sampling = StoredRun(path.with_suffix(".json")), self._run.sampling
        why = stored.why_other_draws(sampling, self._simulator)
        thinning = stored.sampling.trials / sampling.trials if sampling and stored.sampling else 1
        if found := differences(read_rows(path), self._rows, True, not why, thinning):
            rule = f" Its {rule_text(why)}." if sampling else ""
            has_function = any(map(callable, self._run.figure.values_of("precoder")))
            basis = _OF_A_BASIS if has_function and any(d.what.startswith("mc") for d in found) else ""
            raise AssertionError(
                f"the values differ from {path} in {len(found)} {'places' if len(found) > 1 else 'place'}; "
                f"if that is meant, `save` them again.{rule}{basis}\n"
                + differences_text([(path.name, difference) for difference in found])
            )
        self._warn_of_changed_keys(stored, "`save` it again")
        if why and any(row.cell.simulated for table in self._tables for row in table.rows):
            warn(
                f"{path} holds only by the loose rule: {rule_text(why)}. The sharp rule, of half a standard "
                "error, needs the versions, trials and seed of the record; use those, or `save` it again"
            )

    def _warn_of_changed_keys(self, stored: StoredRun, remedy: str) -> None:
        table = stored.path.with_suffix(".csv")
        if changes := stored.changed_keys(self._run.figure, keys_read(self._tables)):
            warn(f"{table} was saved with {', '.join(changes)}, so its caption is out of date; {remedy}")
