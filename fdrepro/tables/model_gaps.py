"""Measures how far each analytic model lies from the simulated network."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from fdrepro.system.metrics import link_metrics
from fdrepro.tables.table import Table


@dataclass(frozen=True)
class Gap:
    """A model's rate in bit/s/Hz, or its coverage, minus the network's, over a curve's simulated points."""

    curve: str
    link: str  # the link's metric, as in uplink or uplink_edge
    model: str
    mean: float
    relative: float | None  # the mean gap over the network's mean, unless that is zero
    largest: float
    stderr: float  # the network's, where the gap is largest


def gaps(tables: Sequence[Table]) -> list[Gap]:
    """Return the gaps in a comparison's tables, of which the last is the network's."""
    *analytic, network = tables
    simulated = {(r.curve, r.metric, r.point): r.cell.simulated for r in network.rows if r.cell.simulated}
    found = []
    for curve in network.figure.curves:
        for link in link_metrics(network.figure.metrics):
            for table in analytic:
                pairs = [
                    (row.cell.analytic - estimate.value, estimate)
                    for row in table.by_curve[curve.label, link]
                    if row.cell.analytic is not None
                    and (estimate := simulated.get((row.curve, link, row.point)))
                ]
                if pairs:
                    mean, (largest, there) = (
                        fmean(gap for gap, _ in pairs),
                        max(pairs, key=lambda p: abs(p[0])),
                    )
                    level = fmean(estimate.value for _, estimate in pairs)
                    relative = mean / level if level else None
                    found.append(
                        Gap(curve.label, link, table.rows[0].model, mean, relative, largest, there.stderr)
                    )
    return found
