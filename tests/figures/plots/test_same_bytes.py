"""The last digits of a value vary with the processor, and a picture's bytes must not."""

import numpy as np

from fdrepro.evaluation.requests import Cell
from fdrepro.figures.files.exports import Export
from fdrepro.figures.specs.figure_file import read_figure
from fdrepro.figures.tables.table import Row, Table, csv_rows
from fdrepro.montecarlo.estimates import Estimate
from fdrepro.parsing.tree import Node


def test_tables_with_the_same_csv_give_the_same_pdf():
    panels = [{"metric": "gain", "best": True}, {"metric": "gain", "cuts": {"users": [1, 2]}}]
    entry = {"sweep": {"rician_k": "0:19", "users": [1, 2]}, "scenario": {"model": "paper"}, "panels": panels}
    figure, rng = read_figure("a", Node.of(entry, ""), {}), np.random.default_rng(1)
    points = [point for point, _ in figure.points()]
    # The values lie close together, so that the axes magnify their last digits.
    numbers = rng.uniform([1, 1, 1e-3], [1.01, 1.01, 2e-3], (len(points), 3))

    def table(numbers):
        cells = (Cell(analytic, Estimate(mc, stderr, 16)) for analytic, mc, stderr in numbers.tolist())
        return Table(figure, [Row("paper", "base", p, "gain", c) for p, c in zip(points, cells, strict=True)])

    tables = table(numbers), table(numbers * (1 + 1e-13 * rng.choice([-1, 1], numbers.shape)))
    assert list(csv_rows(tables[:1])) == list(csv_rows(tables[1:]))
    first, second = (Export([own], "").as_bytes("pdf") for own in tables)
    assert first == second
