import math

import numpy as np
import pytest
from helpers import assert_mean
from scipy import stats

from fdrepro.montecarlo import quantiles
from fdrepro.montecarlo.fields import STRONGEST, Field, FieldDraws, Marks
from fdrepro.montecarlo.plan import Plan
from fdrepro.montecarlo.sobol import scrambled_sobol, sobol_strata

PROBABILITIES = np.array([1e-12, 1e-6, 0.01, 0.3, 0.5, 0.9, 1 - 1e-7])


def test_the_sobol_points_are_scipys():
    theirs = stats.qmc.Sobol(25, scramble=False).random_base2(12) * 4096
    order = np.arange(4096) ^ np.arange(4096) >> 1  # scipy lists them in Gray-code order
    assert np.array_equal(np.transpose([sobol_strata(d, 12)[order] for d in range(25)]), theirs)


def test_a_scramble_fills_every_box_once_and_leaves_each_point_uniform():
    rng = np.random.default_rng(0)
    x, y = (scrambled_sobol(rng, dimension, 2000, 64) for dimension in (0, 1))
    boxes = np.sort((8 * x).astype(int) * 8 + (8 * y).astype(int), axis=1)
    assert (boxes == np.arange(64)).all()
    assert stats.kstest(x[:, 5], "uniform").pvalue > 1e-4


@pytest.mark.parametrize("shape", [0.7, 1, 4, 97, 4096])
def test_gamma_quantiles(shape):
    expected = stats.gamma(shape).ppf(PROBABILITIES)
    assert quantiles.gamma(PROBABILITIES, shape) == pytest.approx(expected, rel=1e-3)
    assert quantiles.gamma(PROBABILITIES[3:6], shape) == pytest.approx(expected[3:6], rel=3e-5)


@pytest.mark.parametrize("k", [0, 0.01, 2, 100, 10_000])
def test_rician_quantiles(k):
    expected = stats.rice(math.sqrt(2 * k)).ppf(PROBABILITIES[1:]) ** 2 / (2 + 2 * k)
    assert quantiles.rician(PROBABILITIES[1:], k) == pytest.approx(expected, rel=3e-4)


def test_weights_undo_the_tilt_even_for_a_singular_mean():
    drawn = quantiles.tilted((np.arange(100_000) + 0.5) / 100_000, knee=0.1)
    assert np.mean(drawn.weights * drawn.values**-0.8) == pytest.approx(5, rel=1e-4)


@pytest.mark.parametrize(("start", "stop"), [(0, 30), (2, 30), (0.1, 1.5)])
def test_a_field_against_its_points_one_by_one(start, stop):
    """Half of the transmitters are silent, and a few are a hundred times stronger than the others."""
    rng, trials, density, beta = np.random.default_rng(0), 40_000, 3, 3
    watts, shares = np.array([0, 1, 100.0]), np.array([0.5, 0.45, 0.05])
    trial = np.repeat(np.arange(trials), rng.poisson(density * (stop - start), trials))
    marks = rng.choice(watts, len(trial), p=shares) * rng.gamma(2, size=len(trial))
    plain = np.bincount(trial, marks * rng.uniform(start, stop, len(trial)) ** (-beta / 2), trials)

    arrivals = np.log(np.cumsum(rng.exponential(size=(STRONGEST, trials)), axis=0))
    draws = FieldDraws(arrivals, rng.random(trials), rng.random((STRONGEST, trials)))
    drawn = Field(Marks.of_gamma(2).times(watts, shares), beta).received(draws, density, start, stop)
    assert_mean(np.log1p(drawn) - np.log1p(plain), 0)
    assert_mean(np.log1p(drawn) ** 2 - np.log1p(plain) ** 2, 0)


@pytest.mark.parametrize("trials", [2, 3, 63, 65, 1000, 10_007, 1_234_567])
def test_any_number_of_trials_is_split_whole(trials):
    plan = Plan(trials, 0, 128, 1024)
    assert sum(plan.chunk(index).trials for block in plan.blocks for index in block) == trials
    replicates = plan.replicate_of(np.arange(trials))
    assert np.unique(replicates).tolist() == list(range(plan.replicates))
    assert min(trials, 32) <= plan.replicates <= 128
    assert not (np.flatnonzero(np.diff(replicates, prepend=0)) % plan.group_size).any()
