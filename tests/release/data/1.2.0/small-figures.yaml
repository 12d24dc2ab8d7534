defaults:
  bs_density_per_km2: 4/pi
figures:
  mine:
    title: The keys and the overlays that 1.2.0 added
    scenario: {model: consistent, shadowing_db: 6, si_null_depth_db: 25}
    sweep:
      si_attenuation_db: {from: -120, to: -60, step: 20}
    curves:
      U = 1: {users: 1, legend: ""}
      U = 5: {users: 5}
    note: a note of our own
    panels:
      - metric: downlink
        title: ""
        overlay:
          - {file: points.csv, columns: [omega, zf], error: zf_err, label: with errors, match: U = 1}
          - {x: [-120, -80], y: [3.9, 2.7], error: [0.1, 0.2], label: typed}
      - {metric: uplink_gain, level: 1, overlay: points.csv}
  cells:
    scenario: {model: network, shadowing_db: 8, coherence_symbols: 100, si_null_depth_db: 20}
    sweep: {pilot_reuse: [3, inf]}
    metrics: [downlink, uplink]
