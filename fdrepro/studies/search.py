"""Simulates many points of a search at once."""

from collections.abc import Sequence

from fdrepro.evaluation.measuring import simulation
from fdrepro.montecarlo.estimates import Estimate
from fdrepro.system.metrics import Formula
from fdrepro.system.sampling import Sampling
from fdrepro.workers.runner import Runner


def simulate_all(formulas: Sequence[Formula], sampling: Sampling, runner: Runner) -> list[Estimate]:
    """Return the estimate of each formula. Every call with equal settings has the same draws."""
    measures = (measure for formula in formulas for measure in formula.needs())
    values = runner.run(simulation(measures, sampling))
    return [formula.value(values.__getitem__).estimate() for formula in formulas]
