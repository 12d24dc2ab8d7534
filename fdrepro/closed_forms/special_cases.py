"""The paper's special cases are scenarios with no noise, no SI, fixed powers, plain ZF and beta = 4."""

import math

from fdrepro.system.scenario import Scenario


def _special_case(model: str, antennas: float, users: int, power_ratio_db: float) -> Scenario:
    return Scenario(
        model=model,
        tx_antennas=antennas,
        rx_antennas=antennas,
        users=users,
        bs_power_dbm=23 + power_ratio_db,
        mt_max_power_dbm=23,
        precoder="zf",
        power_control="fixed",
        si_attenuation_db=-math.inf,
        noise_density_dbm_hz=-math.inf,
    )


def siso_scenario(power_ratio_db: float = 0) -> Scenario:
    """Return the scenario of Lemma 6, at a given p_d / p_u."""
    return _special_case("paper", 1, 1, power_ratio_db)


def mimo_scenario(antennas: float, users: int) -> Scenario:
    """Return the scenario of Lemma 8, in which p_d = U p_u."""
    return _special_case("consistent", antennas, users, 10 * math.log10(users))
