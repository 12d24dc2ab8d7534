"""Says how large a window the shadows need, and warns where even the largest is too small.

With strong shadows and a low exponent, a terminal's strongest station may lie beyond the window. The terminal
then gets a weaker one, and the rates come out too low. Against a plane without an edge, 1 % of such terminals
lowers a mean downlink by up to 0.6 % and its edge rate by up to 4 %, for shadows of up to 10 dB.
"""

from collections.abc import Iterable

import numpy as np
from numpy.polynomial import hermite_e

from fdrepro.errors import AccuracyWarning, warn
from fdrepro.montecarlo.network import layouts
from fdrepro.system.link_budget import LinkBudget
from fdrepro.system.scenario import Scenario

MOST_MISSED = 0.005
_NORMALS, _WEIGHTS = hermite_e.hermegauss(40)


def missed_share(scenario: Scenario, cells: float) -> float:
    """Return the share of terminals whose strongest Poisson station lies outside a disc of that many cells.

    Let a = 2 s / beta, for the shadows' spread s. The strongest station is as good as a clear one at an
    exponential area of mean exp(-a^2 / 2). Its true area is exp(a (z + a)) times that, for a unit normal z.
    """
    a = 2 * LinkBudget(scenario).shadow_spread / scenario.path_loss_exponent
    return float(np.average(np.exp(-cells * np.exp(-a * (_NORMALS + a / 2))), weights=_WEIGHTS))


def window_cells(scenario: Scenario) -> int:
    """Return the mean number of stations of a layout. Twice as many cost about three times as much."""
    usual = layouts.WINDOW_CELLS
    return usual if missed_share(scenario, usual) <= MOST_MISSED else 2 * usual


def warn_if_window_is_small(scenarios: Iterable[Scenario]) -> None:
    shadowed = {s for s in scenarios if s.model == "network" and s.shadowing_db}
    missed = {s: missed_share(s, window_cells(s)) for s in shadowed}
    doubtful = [s for s in shadowed if missed[s] > MOST_MISSED]
    if not doubtful:
        return
    worst = max(doubtful, key=missed.__getitem__)
    warn(
        f"at shadowing_db = {worst.shadowing_db:g} and path_loss_exponent = "
        f"{worst.path_loss_exponent:g}, the simulated window cannot be trusted: it misses the strongest base "
        f"station of about {100 * missed[worst]:.2g} % of the terminals, so rates may be too low by more "
        "than their errors, and edge rates most",
        AccuracyWarning,
    )
