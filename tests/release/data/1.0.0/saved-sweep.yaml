# Saved by `fdrepro sweep --save`, which replaces only files that start with this line.
format: 1
figures:
  disc:
    sweep:
      si_attenuation_db:
      - -inf
      - '-90'
    curves:
      p_d = 20 dBm, full:
        bs_power_dbm: 20.0
        duplex: full
      p_d = 20 dBm, half:
        bs_power_dbm: 20.0
        duplex: half
      p_d = 30 dBm, full:
        bs_power_dbm: 30.0
        duplex: full
      p_d = 30 dBm, half:
        bs_power_dbm: 30.0
        duplex: half
    panels:
    - metric: downlink
      title: ''
      curves:
      - p_d = 20 dBm, full
      - p_d = 20 dBm, half
      - p_d = 30 dBm, full
      - p_d = 30 dBm, half
      log: true
    - metric: uplink
      title: ''
      curves:
      - p_d = 20 dBm, full
      - p_d = 20 dBm, half
      - p_d = 30 dBm, full
      - p_d = 30 dBm, half
      log: true
