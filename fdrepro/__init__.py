"""Reproduces "Massive MIMO-Enabled Full-Duplex Cellular Networks" (arXiv:1611.03854).

The names in `__all__` are the stable interface. They load on first use, so the command line starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fdrepro.errors import AccuracyWarning, InputError, RunError
from fdrepro.system.scenario import Scenario
from fdrepro.version import __version__

__all__ = [
    "AccuracyWarning",
    "InputError",
    "RunError",
    "Scenario",
    "Station",
    "__version__",
    "analyse",
    "analyze",
    "beamformers",
    "closed_forms",
    "figure",
    "optimise_antennas",
    "optimise_powers",
    "optimize_antennas",
    "optimize_powers",
    "point",
    "samples",
    "simulate",
    "solve",
    "sweep",
]

if TYPE_CHECKING:
    from fdrepro import beamformers, closed_forms
    from fdrepro.analytic.theorems import analyse
    from fdrepro.figures.figure import figure
    from fdrepro.studies.crossings import solve
    from fdrepro.studies.optima import optimise_antennas, optimise_powers
    from fdrepro.studies.points import point, simulate
    from fdrepro.studies.samples import samples
    from fdrepro.studies.sweeps import sweep
    from fdrepro.system.station import Station

    analyze, optimize_antennas, optimize_powers = analyse, optimise_antennas, optimise_powers
else:
    _HOMES = {
        "Station": "system.station",
        "analyse": "analytic.theorems",
        "point": "studies.points",
        "samples": "studies.samples",
        "simulate": "studies.points",
        "figure": "figures.figure",
        "solve": "studies.crossings",
        "optimise_antennas": "studies.optima",
        "optimise_powers": "studies.optima",
        "sweep": "studies.sweeps",
    }

    def __getattr__(name: str) -> object:
        name = name.replace("yze", "yse").replace("ize", "ise") if name in __all__ else name
        if name in _HOMES:
            return getattr(import_module(f"fdrepro.{_HOMES[name]}"), name)
        if name in __all__:
            return import_module(f"fdrepro.{name}")
        raise AttributeError(f"module 'fdrepro' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
