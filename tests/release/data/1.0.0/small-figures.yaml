defaults:
  bs_density_per_km2: 4/pi
figures:
  mine:
    scenario: {tx_antennas: 350, rician_k: 1}
    sweep:
      si_attenuation_db: {from: -120, to: -60, step: 20}
    curves:
      U = 1: {users: 1}
      Ü = 5: {users: 5}
    metrics: [downlink, uplink]
