"""These seeded scenarios span the verified range, with a third of each key's draws on its ends."""

import math

import numpy as np

from fdrepro.system.scenario import PARAMETERS, Scenario

LOGARITHMIC = {"bs_density_per_km2", "tx_antennas", "rx_antennas", "users", "bandwidth_mhz"}


def random_scenario(seed):
    rng = np.random.default_rng(seed)
    keys = {}
    for key, parameter in PARAMETERS.items():
        if parameter.choices or "paper" not in parameter.models:
            continue
        least, most = parameter.verified
        share = float(np.clip(rng.uniform(-0.25, 1.25), 0, 1))
        if key in LOGARITHMIC:
            value = least * (most / least) ** share
        elif key == "rician_k":
            value = most * share**3
        elif key == "si_attenuation_db":
            value = least * share**2
        elif parameter.plus_infinity:
            value = least + (most - least) * share**2  # large losses are all alike
        else:
            value = least + (most - least) * share
        keys[key] = round(value) if parameter.whole else min(max(value, least), most)
        if parameter.minus_infinity and rng.random() < 0.1:
            keys[key] = -math.inf
        if parameter.plus_infinity and rng.random() < 0.2:
            keys[key] = math.inf
    keys["users"] = min(keys["users"], keys["tx_antennas"], keys["rx_antennas"])
    can_null = keys["tx_antennas"] >= keys["rx_antennas"] + keys["users"]
    controls = ["fixed", "fractional"] + 2 * ["sia"] * (keys["noise_density_dbm_hz"] > -math.inf)
    return Scenario(
        model=str(rng.choice(["paper", "consistent"])),
        duplex="full" if rng.random() < 0.85 else "half",
        precoder="zf-sin" if can_null and rng.random() < 0.8 else "zf",
        power_control=str(rng.choice(controls)),
        half_duplex_antennas=str(rng.choice(["same", "all"])),
        terminal_duplex="full" if rng.random() < 0.8 else "half",
        **keys,
    )
