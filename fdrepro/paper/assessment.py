"""Evaluates the claims under each model."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add

from fdrepro.errors import located
from fdrepro.evaluation.measuring import analytic_values, simulation
from fdrepro.montecarlo.estimates import Replicated
from fdrepro.paper import figure_claims, special_case_claims
from fdrepro.paper.claim import Claim, ModelValues, Quantity, verdict
from fdrepro.system.metrics import Measure
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import ANALYTIC_MODELS
from fdrepro.workers.tasks import Work

CLAIMS = (*special_case_claims.CLAIMS, *figure_claims.CLAIMS)

_NUDGE = 1e-7  # relative, for a derivative


@dataclass(frozen=True)
class Finding:
    """The values of a claim's quantities under one model, and which of its checks they pass."""

    values: Sequence[float | None]
    stderrs: Sequence[float | None]
    checks: Sequence[bool]

    @classmethod
    def of(cls, claim: Claim, pairs: Sequence[tuple[float | None, float | None]]) -> "Finding":
        values, stderrs = zip(*pairs, strict=True)
        return cls(
            values, stderrs, [*map(bool, claim.checks([math.nan if v is None else v for v in values]))]
        )

    @property
    def verdict(self) -> str:
        return verdict(self.checks)


@dataclass(frozen=True)
class Assessment:
    claim: Claim
    findings: dict[str, Finding]  # by model

    @property
    def verdict(self) -> str:
        return verdict([check for model in ANALYTIC_MODELS for check in self.findings[model].checks])

    def texts(self, model: str) -> list[str]:
        finding = self.findings[model]
        return list(map(Quantity.text, self.claim.quantities, finding.values, finding.stderrs))


def assess(network: Sampling | None = None) -> Work[list[Assessment]]:
    """Return the work that assesses every claim. A sampling adds the network, for those on Figs. 1 to 5."""
    # A dry run refuses, before any work, a figures.yaml that does not give a claim its scenarios.
    for claim in figure_claims.CLAIMS:
        with located(f"the claim {claim.name} ({claim.where}) cannot be judged"):
            for quantity in claim.quantities:
                needs_of(quantity, "paper")
    simulated = [claim for claim in CLAIMS if network and claim.concerns_figures]
    measures = (
        m for claim in simulated for quantity in claim.quantities for m in needs_of(quantity, "network")
    )

    def assessed(drawn: dict[Measure, Replicated]) -> list[Assessment]:
        models = [ModelValues(name, analytic_values()) for name in ANALYTIC_MODELS]
        assessments = []
        for claim in CLAIMS:
            findings = {
                m.name: Finding.of(claim, [(q.compute(m), None) for q in claim.quantities]) for m in models
            }
            if claim in simulated:
                findings["network"] = Finding.of(
                    claim, [estimate(q, "network", drawn) for q in claim.quantities]
                )
            assessments.append(Assessment(claim, findings))
        return assessments

    return simulation(measures, network or Sampling()).then(assessed)


def needs_of(quantity: Quantity, model: str) -> list[Measure]:
    """Return the measures that a quantity asks for, found by a dry run."""
    asked: dict[Measure, float] = {}
    quantity.compute(ModelValues(model, lambda measure: asked.setdefault(measure, 1.0)))
    return list(asked)


def estimate(
    quantity: Quantity, model: str, drawn: Mapping[Measure, Replicated]
) -> tuple[float | None, float | None]:
    """Return a simulated quantity, and its standard error by the delta method."""
    means = {measure: drawn[measure].value for measure in needs_of(quantity, model)}
    value = quantity.compute(ModelValues(model, means.__getitem__))
    if value is None:
        return None, None
    parts = []
    for measure, mean in means.items():
        moved = quantity.compute(ModelValues(model, (means | {measure: mean * (1 + _NUDGE)}).__getitem__))
        parts.append(
            drawn[measure] * ((moved - value) / (mean * _NUDGE) if moved is not None and mean else 0)
        )
    return value, reduce(add, parts).estimate().stderr
