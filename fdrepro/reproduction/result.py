"""A computed figure: its table, its plot, its verdict and its files."""

import os
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure

from fdrepro.arrays import Array
from fdrepro.errors import InputError, choose
from fdrepro.plots.page import draw_comparison, draw_figure
from fdrepro.plots.style import new_figure, picture_bytes
from fdrepro.reading.paths import read_path
from fdrepro.reproduction.record import record_bytes
from fdrepro.reproduction.runs import Run
from fdrepro.reproduction.writing import require_writable, write_files
from fdrepro.tables.table import Table, columns, csv_bytes, csv_rows
from fdrepro.work.provenance import versions
from fdrepro.work.verdict import Verdict

FORMATS = ("pdf", "png", "svg")


def read_formats(formats: str | Iterable[str]) -> list[str]:
    names = formats.split(",") if isinstance(formats, str) else formats
    if not isinstance(names, Iterable):
        raise InputError("formats: needs a list of names, such as ['pdf', 'png']")
    return list(dict.fromkeys(choose(str(n).strip().removeprefix("."), FORMATS, "format") for n in names))


def file_names(run: Run, formats: Sequence[str]) -> list[str]:
    return [f"{run.stem}.{suffix}" for suffix in (*formats, "csv", "json")]


class FigureResult:
    """A computed figure, as `fdrepro.figure` returns it."""

    def __init__(self, run: Run, tables: Sequence[Table]) -> None:
        self._run, self._tables = run, tables

    def __repr__(self) -> str:
        return f"<figure {self._run.figure.name}, model {self.model}: {self.verdict.text}>"

    @property
    def table(self) -> dict[str, Array]:
        """The columns of the CSV by name, ready for `pandas.DataFrame`. An empty cell is NaN."""
        return columns(self._tables)

    @property
    def model(self) -> str:
        """The model that gave the numbers. Several are joined by commas."""
        return ", ".join(dict.fromkeys(row.model for table in self._tables for row in table.rows))

    @property
    def verdict(self) -> Verdict:
        """Whether analysis and simulation agree, as `status`, `text` and `failed`."""
        rows = [row for table in self._tables for row in table.rows]
        return Table(self._run.figure, rows).verdict(self._run.sampling)

    def plot(self) -> Figure:
        """Draw the figure in the journal style. Your own rcParams stay as they are.

        Returns
        -------
        matplotlib.figure.Figure
            A new figure, which you can edit through its `axes`, save with `savefig` or show in a notebook.
        """
        if self._run.is_comparison:
            return new_figure(lambda canvas: draw_comparison(canvas, self._tables))
        return new_figure(lambda canvas: draw_figure(canvas, self._tables[0]))

    def save(self, folder: str | os.PathLike[str], formats: str | Iterable[str] = ("pdf",)) -> list[Path]:
        """Write the files of `fdrepro fig`: the plot in each format, the CSV and the JSON record.

        Parameters
        ----------
        folder : path
            Where to write. It is made if it does not exist.
        formats : list of str, or str with commas
            Of pdf, png and svg.

        Returns
        -------
        list of pathlib.Path
            The files that were written.
        """
        target, chosen = read_path(folder, "folder"), read_formats(formats)
        names = file_names(self._run, chosen)
        require_writable(target, names)
        canvas = self.plot()
        contents = [
            *(picture_bytes(canvas, name) for name in chosen),
            csv_bytes(csv_rows(self._tables)),
            record_bytes(self._run, versions() | {"matplotlib": mpl.__version__}),
        ]
        files = {target / name: content for name, content in zip(names, contents, strict=True)}
        others = [target / f"{self._run.stem}.{name}" for name in FORMATS if name not in chosen]
        stale = [path for path in others if path.exists()] if _replaces_another_run(files) else []
        write_files(files)
        for path in stale:
            message = f"{path} is from an earlier run and no longer matches the CSV"
            warnings.warn(f"{message}; add {path.suffix[1:]} to the formats to redraw it", stacklevel=2)
        return list(files)


def _replaces_another_run(files: dict[Path, bytes]) -> bool:
    data = (path for path in files if path.suffix in (".csv", ".json"))
    return any(not path.is_file() or path.read_bytes() != files[path] for path in data)
