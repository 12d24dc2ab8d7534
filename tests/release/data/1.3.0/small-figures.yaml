figures:
  mine:
    title: The keys and the metrics that 1.3.0 added
    scenario: {model: consistent, terminal_duplex: half, si_null_depth_db: 25, half_duplex_antennas: all}
    sweep:
      si_attenuation_db: {from: -120, to: -60, step: 20}
    curves:
      FD: {duplex: full}
      HD: {duplex: half}
    legend: below
    panels:
      - metric: throughput
        overlay: {file: points.csv, columns: [omega, zf], error: zf_err, label: with errors, match: FD}
      - {metric: uplink_throughput, overlay: points.csv}
  cells:
    scenario: {model: network, bs_los_range_km: 1, bs_los_loss_at_1m_db: 60, terminal_duplex: half}
    sweep: {precoder: [zf, mr]}
    metrics: [downlink, uplink]
