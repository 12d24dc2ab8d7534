figures:
  mine:
    scenario: {model: consistent}
    sweep: {si_attenuation_db: [-110, -90]}
    metrics: [gain]
  cells:
    title: The precoder that 1.4.0 added
    scenario: {model: network, tx_antennas: 12, rx_antennas: 6, users: 2}
    sweep: {precoder: [zf-sin, rzf]}
    metrics: [downlink, uplink]
