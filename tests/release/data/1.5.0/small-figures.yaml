figures:
  mine:
    scenario: {model: consistent}
    sweep: {si_attenuation_db: [-110, -90]}
    metrics: [gain]
  cells:
    title: The key that 1.5.0 added
    scenario: {model: network, precoder: rzf, tx_antennas: 12, rx_antennas: 6, users: 2}
    sweep: {rx_dynamic_range_db: [20, inf]}
    metrics: [downlink, uplink]
    note: A note of my own.
