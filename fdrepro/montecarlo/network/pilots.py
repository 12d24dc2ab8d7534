"""Draws the uplink's fading through a filter that was formed from estimates, with its exact law.

A station hears all terminals on a pilot at once, so the errors of its estimates of them are correlated. Let
it know the shares kappa_j of their channels, and let z_j and n be independent Rayleigh entries. The unknown
part of terminal i then passes a filter of unit length as

    e_i = z_i - sqrt(kappa_i) s,    s = sum_j sqrt(kappa_j) z_j + sqrt(1 - sum_j kappa_j) n,

which has the variance 1 - kappa_i. The sum s is what the pilot would have shown of these draws.
"""

import math

import numpy as np

from fdrepro.arrays import Array
from fdrepro.beamformers import rayleigh_channel


def fading_on_pilots(rng: np.random.Generator, kappa: Array, filter_gains: Array) -> Array:
    """Return the fading gains |sqrt(kappa) w h + e|^2, as trials x cells x pilots like `kappa`.

    `filter_gains` holds |w h|^2, as trials x pilots. The phase of w h does not count, since e has none.
    """
    gains = rng.standard_exponential(kappa.shape)  # |z|^2, which is all there is where kappa is zero
    trial, cell = np.nonzero(np.einsum("tcp->tc", kappa))
    roots = np.sqrt(kappa[trial, cell])
    angles = 2 * math.pi * rng.random(roots.shape, np.float32)
    z = np.sqrt(gains[trial, cell]) * (np.cos(angles) + 1j * np.sin(angles))
    unexplained = np.sqrt(np.maximum(1 - np.einsum("tcp->tp", kappa), 0))
    shown = unexplained * rayleigh_channel(rng, filter_gains.shape)
    trials, starts = np.unique(trial, return_index=True)
    shown[trials] += np.add.reduceat(roots * z, starts)
    amplitudes = z + roots * (np.sqrt(filter_gains) - shown)[trial]
    gains[trial, cell] = amplitudes.real**2 + amplitudes.imag**2
    return gains
