"""Reads and holds the settings of a simulation."""

import math
from dataclasses import dataclass

from fdrepro.errors import InputError, located, option
from fdrepro.parsing.numbers import read_count, read_finite
from fdrepro.system.scenario import Scenario

DEFAULT_TRIALS = 10_000
DEFAULT_SEED = 0
MAX_TRIALS = 100_000_000


@dataclass(frozen=True)
class Sampling:
    """How to simulate. `radius_km` cuts the plane off at that distance from each receiver."""

    trials: int = DEFAULT_TRIALS
    seed: int = DEFAULT_SEED
    radius_km: float | None = None
    is_plain: bool = False  # every `network` value then comes from the plain simulator

    @classmethod
    def read(cls, trials: object, seed: object, radius_km: object = None) -> "Sampling":
        with located("trials"):
            count = read_count(trials, 2, MAX_TRIALS)
        with located("seed"):
            start = read_count(seed, 0, 2**128)
        with located("radius_km"):
            radius = None if radius_km is None else read_finite(radius_km, "km")
            if radius is not None and not 1e-3 <= radius <= 1e9:
                raise InputError(f"must be from 0.001 to 1e9 km, not {radius:g}")
        return cls(count, start, radius)

    @classmethod
    def unless_skipped(
        cls, no_mc: bool, trials: object, seed: object, radius_km: object = None
    ) -> "Sampling | None":
        """Read the settings, or return None where `no_mc` or the lack of `trials` skips the simulation."""
        sampling = cls.read(DEFAULT_TRIALS if trials is None else trials, seed, radius_km)
        if not no_mc and trials is not None:
            return sampling
        if radius_km is not None:
            remedy = f"which {option('no_mc', True)} skips" if no_mc else "so give trials"
            raise InputError(f"radius_km: needs Monte Carlo, {remedy}; the theorems are for the whole plane")
        return None

    def disc_area(self, scenario: Scenario) -> float:
        """Return pi lambda R^2, the mean number of base stations in the disc."""
        if self.radius_km is None:
            return math.inf
        return math.pi * scenario.bs_density_per_km2 * self.radius_km**2

    def check(self, scenario: Scenario) -> None:
        if self.radius_km is not None and scenario.model == "network":
            raise InputError("radius_km: the network model has no edge; a disc is for paper and consistent")
        if self.radius_km is not None and scenario.shadowing_db:
            raise InputError(
                "radius_km: with shadowing_db, paper and consistent know how strong a link is but not how "
                "long, so they cannot cut out a disc"
            )
        if scenario.noise_density_dbm_hz == -math.inf and self.disc_area(scenario) < 50:
            raise InputError(
                "radius_km: without noise, a disc of under 50 base stations may hold no interferer, "
                "and the mean rate is infinite"
            )


def draw_settings(sampling: Sampling | None, simulator: str | None) -> dict[str, object]:
    """Return the JSON entries that, with the versions, decide a run's random numbers."""
    settings = {name: sampling and getattr(sampling, name) for name in ("trials", "seed", "radius_km")}
    return settings | {"simulator": simulator}
