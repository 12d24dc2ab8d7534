"""Turns uniform draws into gains, so that evenly spread draws give evenly spread gains.

A weak link's mean rate comes from rare trials: a very short link, a very low power, a deep SI fade. So the
uniform draws behind these are tilted towards zero, and weights undo that. The weights are bounded, and the
tilt does not depend on the scenario, so one set of draws serves a whole sweep.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from fdrepro.arrays import Array

# A draw u well below the `knee` of `tilted` moves in proportion to u^7, so such draws cover a dozen decades.
_STEEPNESS = 6

# Gamma quantiles are tabulated at the probabilities p with log(p / (1 - p)) = sinh(x), for evenly spaced x.
_REACH = 4.4
_LOG_ODDS = np.sinh(np.linspace(-_REACH, _REACH, 801))


@dataclass(frozen=True)
class Weighted:
    """Draws, each with a weight: its true probability over the probability with which it was drawn."""

    values: Array
    weights: Array | float = 1.0


def tilted(uniform: Array, knee: float) -> Weighted:
    """Move uniform draws smoothly towards zero, and those below `knee` by decades."""
    shrink = (uniform * (1 + knee) / (uniform + knee)) ** _STEEPNESS
    values = np.clip(uniform * shrink, 1e-30, 1 - 1e-16)
    return Weighted(values, shrink * (1 + _STEEPNESS * knee / (uniform + knee)))


def log_odds(uniform: Array) -> Array:
    return np.asarray(np.log(uniform / (1 - uniform)))


def exponential(uniform: Array) -> Array:
    return np.asarray(-np.log1p(-uniform))


def gamma(uniform: Array, shape: float) -> Array:
    """Return the quantiles of Gamma(shape, 1), interpolated in a table to about 1e-5."""
    table = _log_gamma_quantiles(shape)
    place = (np.arcsinh(log_odds(uniform)) + _REACH) * ((len(table) - 1) / (2 * _REACH))
    below = np.clip(place.astype(int), 0, len(table) - 2)
    return np.asarray(np.exp(table[below] + (place - below) * np.diff(table)[below]))


@lru_cache(maxsize=256)
def _log_gamma_quantiles(shape: float) -> Array:
    tails = special.expit(-abs(_LOG_ODDS))
    lower, upper = tails[_LOG_ODDS < 0], tails[_LOG_ODDS >= 0]
    quantiles = np.append(special.gammaincinv(shape, lower), special.gammainccinv(shape, upper))
    return np.asarray(np.log(np.maximum(quantiles, 1e-200)))


def rician(uniform: Array, rician_k: float) -> Array:
    """Return the quantiles of |h|^2, for a Rician channel h of mean power one."""
    if rician_k == 0:
        return exponential(uniform)
    return np.asarray(np.exp(np.interp(log_odds(uniform), *_rician_table(rician_k))))


@lru_cache(maxsize=64)
def _rician_table(rician_k: float) -> tuple[Array, Array]:
    """Return the c.d.f. as log-odds, and its log gains, by summing the density over fine bins."""
    direct = math.sqrt(rician_k)  # the scattered part has unit power
    bulk = np.arange(max(direct - 9, 0.1), direct + 7, 0.004)
    edges = np.append(np.geomspace(1e-17, 0.1, 1000)[:-1] if direct < 9.1 else [], bulk)
    middles = np.sqrt((edges[1:] ** 2 + edges[:-1] ** 2) / 2)
    masses = np.diff(edges**2) * np.exp(-((middles - direct) ** 2)) * special.i0e(2 * middles * direct)
    below, above = np.cumsum(masses)[:-1], np.cumsum(masses[::-1])[::-1][1:]
    return np.log(below / above), np.log(edges[1:-1] ** 2 / (1 + rician_k))
