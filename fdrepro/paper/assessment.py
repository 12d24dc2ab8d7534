"""Evaluates the claims under each model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from fdrepro.analytic.theorems import link_rates
from fdrepro.arrays import Array
from fdrepro.montecarlo.estimates import Moments
from fdrepro.paper import figure_claims, special_case_claims
from fdrepro.paper.claim import Claim, Model, Quantity, verdict
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import ANALYTIC_MODELS, Scenario
from fdrepro.work.evaluation import Bundle, joint_simulation
from fdrepro.work.tasks import Work

CLAIMS = (*special_case_claims.CLAIMS, *figure_claims.CLAIMS)


@dataclass(frozen=True)
class Finding:
    """A claim's quantities under one model."""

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
    """With a sampling, the claims on Figs. 1 to 5 are also simulated on the real network."""
    bundle = _network_scenarios() if network else ()
    simulation = joint_simulation([bundle] if network else [], network or Sampling())

    def assessed(moments: dict[Bundle, Moments]) -> list[Assessment]:
        models = [Model(name, cache(link_rates)) for name in ANALYTIC_MODELS]
        assessments = []
        for claim in CLAIMS:
            findings = {
                m.name: Finding.of(claim, [(q.compute(m), None) for q in claim.quantities]) for m in models
            }
            if network and claim.concerns_figures:
                findings["network"] = Finding.of(
                    claim, [_simulated(q, bundle, moments[bundle]) for q in claim.quantities]
                )
            assessments.append(Assessment(claim, findings))
        return assessments

    return simulation.then(assessed)


def _needed(quantity: Quantity) -> list[Scenario]:
    """The scenarios that a quantity asks for, found by a dry run."""
    asked: list[Scenario] = []

    def rates(scenario: Scenario) -> tuple[float, float]:
        asked.append(scenario)
        return 1.0, 1.0

    quantity.compute(Model("network", rates))
    return list(dict.fromkeys(asked))


def _network_scenarios() -> tuple[Scenario, ...]:
    quantities = (quantity for claim in CLAIMS if claim.concerns_figures for quantity in claim.quantities)
    return tuple(dict.fromkeys(scenario for quantity in quantities for scenario in _needed(quantity)))


def _simulated(
    quantity: Quantity, bundle: tuple[Scenario, ...], moments: Moments
) -> tuple[float | None, float | None]:
    """The value, and its standard error by the delta method on rates that share their layouts."""
    first = {scenario: 1 + 2 * index for index, scenario in enumerate(bundle)}

    def compute(sums: Array) -> float | None:
        return quantity.compute(
            Model("network", lambda s: (sums[first[s] : first[s] + 2] / sums[0]).tolist())
        )

    value = compute(moments.sums)
    if value is None:
        return None, None
    gradient = np.zeros_like(moments.sums)
    for index in (first[scenario] + link for scenario in _needed(quantity) for link in (0, 1)):
        nudged = moments.sums.copy()
        nudged[index] *= 1 + 1e-7
        if (moved := compute(nudged)) is not None and nudged[index]:
            gradient[index] = (moved - value) / (nudged[index] - moments.sums[index])
    gradient[0] = -(gradient @ moments.sums) / moments.sums[0]  # scaling all sums changes nothing
    return value, moments.stderr_along(gradient)
