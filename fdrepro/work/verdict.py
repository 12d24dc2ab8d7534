"""Do the two engines agree?"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from scipy.special import stdtrit

from fdrepro.montecarlo.estimates import Estimate
from fdrepro.system.sampling import Sampling
from fdrepro.work.evaluation import Cell

FALSE_ALARM_RATE = 0.001


@dataclass(frozen=True)
class Verdict:
    status: str  # agree, disagree, reported or unchecked
    text: str

    @property
    def failed(self) -> bool:
        return self.status == "disagree"


def limit(comparisons: int, groups: int) -> float:
    """The gap, in standard errors, that chance passes in one run of 1000 (Bonferroni, Student's t)."""
    return -float(stdtrit(groups - 1, FALSE_ALARM_RATE / 2 / comparisons))


def gap_in_errors(analytic: float, analytic_error: float, estimate: Estimate) -> float:
    """A run that misses rare large rates is low in both mean and error, so its error is scaled up with it."""
    stderr = estimate.stderr * (max(1, analytic / estimate.value) if estimate.value > 0 else 1)
    excess = max(abs(estimate.value - analytic) - analytic_error, 0)
    if math.isnan(excess + stderr):
        return math.inf
    return excess / stderr if stderr else math.inf if excess else 0.0


def judge(cells: Iterable[tuple[str, Cell]], sampling: Sampling | None) -> Verdict:
    """From cells, each with words that say where it stands."""
    gaps: dict[tuple[float, Estimate], tuple[float, str]] = {}  # repeated values count once
    largest_miss = None
    for place, cell in cells:
        if cell.analytic is None or cell.simulated is None:
            continue
        if cell.analytic_error is None:
            largest_miss = max(largest_miss or 0, abs(cell.analytic - cell.simulated.value))
        else:
            gap = gap_in_errors(cell.analytic, cell.analytic_error, cell.simulated)
            gaps.setdefault((cell.analytic, cell.simulated), (gap, place))
    aside = "" if largest_miss is None else f"approximate laws, not judged, miss by up to {largest_miss:.3f}"
    if not gaps:
        return (
            Verdict("reported", aside) if aside else Verdict("unchecked", "not checked: only one engine ran")
        )

    (analytic, estimate), (worst, place) = max(gaps.items(), key=lambda item: item[1][0])
    allowed = limit(len(gaps), estimate.groups)
    figures = f"{len(gaps)} values, largest gap {worst:.1f} standard errors, limit {allowed:.1f}"
    figures += f"; {aside}" if aside else ""
    if worst <= allowed:
        return Verdict("agree", f"the engines agree ({figures})")
    detail = f"{place}: analytic {analytic:.6g}, simulated {estimate.value:.6g} +/- {estimate.stderr:.2g}"
    if sampling and sampling.radius_km is not None:
        return Verdict("reported", f"the disc differs from the theorems' whole plane ({figures}) at {detail}")
    return Verdict("disagree", f"the engines DISAGREE ({figures}) at {detail}")
