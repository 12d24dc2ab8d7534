# The paper's five figures, four that show its other results, and four that go beyond it.
# Fixed parameters are the paper's. Axis ranges and curve sets are ours: its arXiv source has no images.
# docs/formats.md explains the format.
defaults:
  bs_density_per_km2: 4/pi

figures:
  1:
    title: Massive MIMO against SISO
    scenario: {si_attenuation_db: -80, rician_k: 1}
    sweep:
      path_loss_exponent: {from: 2.5, to: 5, step: 0.05}
    markers:
      path_loss_exponent: {from: 2.5, to: 5, step: 0.5}
    curves:
      # The legends state the users and the powers, which --set cannot change. If you edit those, edit both.
      Massive MIMO:
        {tx_antennas: 80, rx_antennas: 20, users: 8, bs_power_dbm: 30, legend: Massive MIMO with 8 users}
      SISO:
        {tx_antennas: 1, rx_antennas: 1, users: 1, precoder: zf, bs_power_dbm: 43,
         legend: SISO with 1 user and 20 times the BS power}
    panels:
      - {metric: downlink, title: Downlink, log: true}
      - {metric: uplink, title: Uplink, log: true}

  2:
    title: Full against half duplex
    scenario: {tx_antennas: 350, rx_antennas: 50, rician_k: 1}
    sweep:
      si_attenuation_db: {from: -140, to: -40, step: 2}
    markers:
      si_attenuation_db: {from: -140, to: -40, step: 10}
    curves:
      U = 1: {users: 1, legend: "$U$ = 1, full duplex"}
      U = 1, half duplex: {users: 1, duplex: half, legend: "$U$ = 1, half duplex"}
      U = 5: {users: 5, legend: "$U$ = 5, full duplex"}
      U = 5, half duplex: {users: 5, duplex: half, legend: "$U$ = 5, half duplex"}
      U = 10: {users: 10, legend: "$U$ = 10, full duplex"}
      U = 10, half duplex: {users: 10, duplex: half, legend: "$U$ = 10, half duplex"}
    metrics: [downlink, uplink]
    panels:
      - {metric: two_slot, title: Both links over two slots}
      - {metric: gain, title: Gain of both links together, level: 1, curves: &full [U = 1, U = 5, U = 10]}
      - {metric: downlink_gain, level: 1, curves: *full}
      - {metric: uplink_gain, level: 1, curves: *full}

  3:
    title: Transmit and receive antennas
    scenario: {users: 5, si_attenuation_db: -90, rician_k: 2}
    sweep:
      tx_antennas: [110:2:120, 125:5:150, 160:20:500]
      rx_antennas: [10:2:20, 25:5:100]
    markers:
      tx_antennas: [110, 150, 200, 300, 400, 500]
      rx_antennas: [10, 20, 35, 50, 75, 100]
    legend: inside
    panels:
      - {metric: gain, title: More transmit antennas, level: 1, cuts: {rx_antennas: [10, 50, 100]}}
      - {metric: gain, title: More receive antennas, level: 1, cuts: {tx_antennas: [110, 200, 500]}}
      - {metric: gain, title: Both together, level: 1}

  4:
    title: Power budgets
    sweep:
      bs_power_dbm: {from: 10, to: 43, step: 1.5}
      mt_max_power_dbm: {from: 0, to: 23, step: 1}
    markers:
      bs_power_dbm: [10, 16, 23, 30, 37, 43]
      mt_max_power_dbm: [0, 6, 12, 18, 23]
    columns: 2
    panels:
      - {metric: downlink, title: Downlink at three terminal caps, cuts: &caps {mt_max_power_dbm: [0, 12, 23]}}
      - {metric: downlink, title: Downlink, best: true}
      - {metric: uplink, title: Uplink at three terminal caps, cuts: *caps}
      - {metric: uplink, title: Uplink, best: true}
      - {metric: sum, title: Sum at three terminal caps, cuts: *caps}
      - {metric: sum, title: Sum, best: true}

  5:
    title: Uplink power control
    sweep:
      si_attenuation_db: {from: -120, to: -40, step: 2}
    markers:
      si_attenuation_db: {from: -120, to: -40, step: 10}
    curves:
      fixed: {power_control: fixed}
      fractional: {power_control: fractional}
      sia: {power_control: sia, legend: SIA}
    panels:
      - {metric: downlink, title: Downlink}
      - {metric: uplink, title: Uplink}

  power-distribution:
    title: The terminal's power, Lemma 1 against samples
    source: power-distribution
    sweep:
      power_dbm: [-20:0.5:22.5, 22.99, 23, 25]
    markers:
      power_dbm: [-20:4:20, 22.5]
    curves:
      fractional: {power_control: fractional}
      sia, Ω = −80 dB: {power_control: sia, si_attenuation_db: -80, legend: 'SIA, $\Omega$ = −80 dB'}
      sia, Ω = −60 dB: {power_control: sia, si_attenuation_db: -60, legend: 'SIA, $\Omega$ = −60 dB'}
      sia, Ω = −60 dB, K = 10:
        {power_control: sia, si_attenuation_db: -60, rician_k: 10, legend: 'SIA, $\Omega$ = −60 dB, $K$ = 10'}

  siso-gain:
    title: The SISO gain against the power ratio, exact and bounded
    source: siso-gain
    sweep:
      power_ratio_db: {from: -10, to: 10, step: 0.25}
    markers:
      power_ratio_db: {from: -10, to: 10, step: 2.5}
    curves:
      exact, (40) / (41): {form: exact}
      bounded, (45): {form: bounded, legend: "bounded, (45), which exists only within ±3.8 dB"}

  mimo-gain:
    title: The massive-MIMO gain against antennas, true and fitted
    source: mimo-gain
    sweep:
      antennas: {from: 50, to: 500, step: 10}
    markers:
      antennas: [50, 100:100:500]
    curves:
      true, U = 1: &exact
        {users: 1, form: exact, colour: blue, dash: solid, marker: circle, legend: "exact, with (47) corrected"}
      true, U = 10: {<<: *exact, users: 10}
      fit (51), U = 1: &fit {users: 1, form: fit, colour: orange, dash: dashed, legend: "the paper's fit, (51)"}
      fit (51), U = 10: {<<: *fit, users: 10}
      refit, U = 1: &refit
        {users: 1, form: refit, colour: black, dash: dotted, legend: (51) refitted to the exact gain}
      refit, U = 10: {<<: *refit, users: 10}
    panels:
      - {metric: gain, title: $U$ = 1, curves: ["true, U = 1", "fit (51), U = 1", "refit, U = 1"]}
      - {metric: gain, title: $U$ = 10, level: 1, curves: ["true, U = 10", "fit (51), U = 10", "refit, U = 10"]}

  beamformer-gains:
    title: Gains through real beamformers against their Gamma laws
    source: beamformer-gains
    scenario: {tx_antennas: 18, rx_antennas: 10, users: 4, rician_k: 1}
    sweep:
      power_gain: {from: 0.1, to: 30, points: 81, spacing: log}
    markers: 17
    curves:
      downlink signal: {form: downlink}
      uplink signal: {form: uplink}
      terminal to BS: {form: terminal-to-bs}
      BS to terminal: {form: bs-to-terminal}
      SI at the BS, plain ZF: {form: bs-si}
    panels:
      - title: Exact laws
        metric: cdf
        curves: [downlink signal, uplink signal, terminal to BS]
      - title: Approximate laws
        metric: cdf
        curves: [BS to terminal, "SI at the BS, plain ZF"]

  isolation:
    title: What isolation between base stations buys
    scenario: {model: network}
    sweep:
      bs_to_bs_loss_db: {from: -10, to: 40, step: 5}
    curves:
      Poisson cells: {bs_layout: poisson}
      hexagonal cells: {bs_layout: hexagonal}
    panels:
      - {metric: gain, title: Gain of both links together, level: 1}
      - {metric: uplink_gain, level: 1}

  coverage:
    title: Coverage in full and half duplex
    sweep:
      sinr_threshold_db: {from: -20, to: 40, step: 1}
    markers:
      sinr_threshold_db: {from: -20, to: 40, step: 5}
    curves:
      full duplex: {duplex: full}
      half duplex: {duplex: half}
    panels:
      - {metric: downlink_coverage, title: Downlink}
      - {metric: uplink_coverage, title: Uplink}

  cell-edge:
    title: The gain in the mean and at the cell edge
    sweep:
      si_attenuation_db: {from: -120, to: -40, step: 5}
    markers:
      si_attenuation_db: {from: -120, to: -40, step: 20}
    curves:
      fixed: {power_control: fixed}
      fractional: {power_control: fractional}
      sia: {power_control: sia, legend: SIA}
    panels:
      - {metric: downlink_gain, title: Downlink mean, level: 1}
      - {metric: uplink_gain, title: Uplink mean, level: 1}
      - {metric: downlink_edge_gain, title: Downlink at the cell edge, level: 1, log: true}
      - {metric: uplink_edge_gain, title: Uplink at the cell edge, level: 1, log: true}

  premises:
    title: The gain without the paper's premises
    scenario: {model: network}
    sweep:
      si_attenuation_db: {from: -120, to: -60, step: 5}
    curves:
      ideal: {legend: the paper's premises}
      shadowing: {shadowing_db: 8, legend: 8 dB of shadowing}
      pilots: {pilot_reuse: 3, legend: "pilots, reuse 3"}
      imperfect null: {si_null_depth_db: 20, legend: a null of 20 dB}
      all three: {shadowing_db: 8, pilot_reuse: 3, si_null_depth_db: 20}
    panels:
      - {metric: gain, title: Gain of both links together, level: 1}
      - {metric: uplink_gain, level: 1}
