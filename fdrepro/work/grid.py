"""Evaluates the points of a sweep, some of which may be impossible."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from fdrepro.errors import ImpossibleScenario
from fdrepro.system.parameters import Value
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import Scenario
from fdrepro.work.evaluation import Cell, Request, evaluate
from fdrepro.work.tasks import Work


@dataclass(frozen=True, slots=True)
class GridPoint:
    keys: Mapping[str, Value]
    metrics: tuple[str, ...]
    simulated: bool


def evaluate_grid(
    points: Iterable[GridPoint], sampling: Sampling | None, what: str
) -> Work[list[dict[str, Cell]]]:
    """Return the work for a sweep. Impossible points get empty cells and one warning, unless all are so."""
    requests, blanks, first_cause = [], {}, ""
    for index, point in enumerate(points):
        try:
            requests.append(Request.of(Scenario(**point.keys), point.metrics, point.simulated))
        except ImpossibleScenario as refusal:
            blanks[index], first_cause = point.metrics, first_cause or str(refusal)
    count = len(requests) + len(blanks)
    if not requests:
        raise ImpossibleScenario(f"every point of {what} is impossible: {first_cause}")
    work = evaluate(requests, sampling)
    if blanks:
        message = f"{len(blanks)} of the {count} points of {what} are impossible and left blank"
        warnings.warn(f"{message}; the first: {first_cause}", stacklevel=3)

    def with_blanks(computed: list[dict[str, Cell]]) -> list[dict[str, Cell]]:
        answers = iter(computed)
        return [dict.fromkeys(blanks[i], Cell()) if i in blanks else next(answers) for i in range(count)]

    return work.then(with_blanks)
