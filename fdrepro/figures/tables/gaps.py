"""Measures how far a curve lies from another: a model from the network, or an overlay from its match."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from fdrepro.arrays import Array
from fdrepro.figures.specs.spec import Overlay, Panel, Series
from fdrepro.figures.tables.table import Table, line_rows
from fdrepro.system.metrics import link_metrics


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


@dataclass(frozen=True)
class OverlayGap:
    """Says how far an overlay lies from a curve, in the unit of the metric.

    Attributes
    ----------
    overlay, curve, metric, model : str
        These name what was compared.
    points, left_out : int
        The first counts the points that were compared, and the second those where the curve has no value.
    mean, largest : float
        These are the mean and the largest distance along y. Both are NaN if no point was compared.
    at : float
        This is the x of the largest distance.
    bias : float
        This is the mean of overlay minus curve, with its sign.
    """

    overlay: str
    curve: str
    metric: str
    model: str
    points: int
    left_out: int
    mean: float
    largest: float
    at: float
    bias: float

    def __str__(self) -> str:
        subject = f"{self.overlay} against {self.curve} ({self.metric}, model {self.model})"
        if not self.points:
            return f"{subject}: no gap can be measured, since the curve has no value at any of its points"
        text = f"{subject}: mean gap {self.mean:.4g}, largest gap {self.largest:.4g} at x = {self.at:g}"
        text += f", over {self.points} points" if self.points > 1 else ", over 1 point"
        if self.left_out:
            text += f"; {self.left_out} left out where the curve has no value"
        return text


def overlay_gaps(tables: Sequence[Table]) -> list[OverlayGap]:
    """Return a gap for each table and each overlay that names a curve."""
    return [
        _gap(table, panel, overlay, overlay.match)
        for table in tables
        for panel in table.figure.panels
        for overlay in panel.overlays
        if overlay.match
    ]


def _gap(table: Table, panel: Panel, overlay: Overlay, series: Series) -> OverlayGap:
    differences = np.array(overlay.y) - _on_line(table, panel, series, np.array(overlay.x))
    points = int(np.isfinite(differences).sum())
    numbers = [math.nan] * 4
    if points:
        sizes = abs(differences)
        numbers = [
            np.nanmean(sizes),
            np.nanmax(sizes),
            overlay.x[np.nanargmax(sizes)],
            np.nanmean(differences),
        ]
    model = table.figure.model_of(next(c for c in table.figure.curves if c.label == series.curve))
    left_out = len(differences) - points
    return OverlayGap(overlay.label, series.name, panel.metric, model, points, left_out, *map(float, numbers))


def _on_line(table: Table, panel: Panel, series: Series, at: Array) -> Array:
    """Return the heights of the line as it is drawn, straight between its points, and NaN beyond it."""
    values, rows = line_rows(table, panel, series)
    x, y = np.array(values, float), np.array([row.cell.best for row in rows])
    x, y = x[np.isfinite(x)], y[np.isfinite(x)]
    if not len(x):
        return np.full(len(at), math.nan)
    if panel.shown_axes(table.figure.axes)[0].log:
        x, at = np.log(x), np.log(np.where(at > 0, at, math.nan))
    for end in (x[0], x[-1]):  # a file's rounding must not push a point off the line
        at = np.where(np.isclose(at, end, rtol=1e-9, atol=1e-12), end, at)
    is_log = panel.log and not (y <= 0).any()
    heights = np.interp(at, x, np.log(y) if is_log else y, math.nan, math.nan)
    return np.asarray(np.exp(heights) if is_log else heights)
