defaults:
  bs_density_per_km2: 4/pi
figures:
  mine:
    title: Every key of a page, a panel, a curve and an overlay
    scenario: {model: consistent, tx_antennas: 350, rician_k: 1, path_loss_at_1m_db: 3, mt_to_mt_loss_db: inf}
    sweep:
      si_attenuation_db: {from: -120, to: -60, step: 20}
    curves:
      U = 1: {users: 1, legend: one user, marker: star}
      U = 5: {users: 5, legend: five users, colour: red, dash: dotted}
    legend: inside
    width: 150 mm
    font_size: 9
    panels:
      - metric: downlink
        ylim: [0, auto]
        xlabel: $\Omega$ (dB)
        overlay:
          - {file: points.csv, columns: [omega, zf], label: from a file, match: U = 1}
          - {x: [-120, -80], y: [3.9, 2.7], label: a bound, dash: dashed}
      - {metric: uplink_edge_gain, title: At the edge, level: 1, log: true, overlay: points.csv}
  cells:
    scenario: {model: network, bs_layout: hexagonal, average_over: users, bs_to_bs_loss_db: 20}
    sweep: {users: [1, 2], sinr_threshold_db: [0, 10]}
    panels:
      - {metric: uplink_coverage, best: true}
      - {metric: downlink_edge, cuts: {users: [2]}}
