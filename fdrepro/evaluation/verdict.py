"""Judges whether analysis and simulation agree."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fdrepro.evaluation.printing import rounded_text
from fdrepro.evaluation.requests import Cell
from fdrepro.montecarlo.estimates import Estimate, limit
from fdrepro.system.sampling import Sampling


@dataclass(frozen=True)
class Verdict:
    """The `status` is agree, disagree, reported (a gap that is no fault) or unchecked; `text` explains it."""

    status: str
    text: str

    @property
    def failed(self) -> bool:
        return self.status == "disagree"


def gap_in_errors(analytic: float, analytic_error: float, estimate: Estimate) -> float:
    """Return the gap in units of the error that the simulation would have if the analytic value were true."""
    excess = max(abs(estimate.value - analytic) - analytic_error, 0)
    # A run that misses rare large rates is low in both mean and error, so its error is scaled up with it.
    stderr = estimate.stderr * (max(1, analytic / estimate.value) if estimate.value > 0 else 1)
    # Likewise, the rare events that a coverage lacks would have had a variance of their own.
    stderr = math.sqrt(stderr**2 + estimate.step * excess)
    if math.isnan(excess + stderr):
        return math.inf
    if not stderr:
        return math.inf if excess else 0.0
    return excess / stderr


def judge(cells: Iterable[tuple[str, Cell]], sampling: Sampling | None) -> Verdict:
    """Return the verdict on cells, each of which comes with words that say where it stands."""
    gaps: dict[tuple[float, Estimate], tuple[float, str]] = {}  # repeated values count once
    largest_miss = None
    only_simulated = []
    for place, cell in cells:
        if cell.analytic is None and cell.simulated:
            only_simulated.append(cell)
        if cell.analytic is None or cell.simulated is None:
            continue
        if cell.analytic_error is None:
            largest_miss = max(largest_miss or 0, abs(cell.analytic - cell.simulated.value))
        else:
            gap = gap_in_errors(cell.analytic, cell.analytic_error, cell.simulated)
            gaps.setdefault((cell.analytic, cell.simulated), (gap, place))
    aside = "" if largest_miss is None else f"approximate laws, not judged, miss by up to {largest_miss:.3f}"
    if not gaps:
        alone = _of_one_engine(only_simulated, sampling)
        return Verdict("reported", aside) if aside else Verdict("unchecked", alone)

    limits = {count: limit(len(gaps), count) for count in {estimate.replicates for _, estimate in gaps}}
    analytic, estimate = max(gaps, key=lambda pair: gaps[pair][0] / limits[pair[1].replicates])
    (worst, place), allowed = gaps[analytic, estimate], limits[estimate.replicates]
    count = f"{len(gaps)} values" if len(gaps) > 1 else "1 value"
    figures = f"{count}, largest gap {worst:.1f} standard errors, limit {allowed:.1f}"
    figures += f"; {aside}" if aside else ""
    if worst <= allowed:
        return Verdict("agree", f"the engines agree ({figures})")
    detail = f"{place}: analytic {analytic:.6g}, simulated {estimate.value:.6g} +/- {estimate.stderr:.2g}"
    if sampling and sampling.radius_km is not None:
        return Verdict("reported", f"the disc differs from the theorems' whole plane ({figures}) at {detail}")
    return Verdict("disagree", f"the engines DISAGREE ({figures}) at {detail}")


def _of_one_engine(simulated: Sequence[Cell], sampling: Sampling | None) -> str:
    """Say where the values come from, if no value has both engines."""
    if sampling is None:
        return "the values come from the analysis alone, since the simulation was skipped"
    if not simulated:
        return "the values come from the analysis alone, since none of these points is simulated"
    # Under `paper` and `consistent`, only a user's power rule leaves a value without its analysis.
    has_own_rule = any(cell.simulator == "poisson" for cell in simulated)
    subject = "your own power rule is simulated" if has_own_rule else "this model is a simulation"
    percents = [100 * e.stderr / e.value for cell in simulated if (e := cell.simulated) and e.value]
    text = f"{subject}, so each value comes with its standard error"
    if not percents:
        return text
    ends = dict.fromkeys(rounded_text(pick(percents), 2) for pick in (min, max))
    return f"{text}, which is {' to '.join(ends)} % of the value"
