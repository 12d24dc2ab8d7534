# Saved by `fdrepro sweep --save`, which replaces only files that start with these words.
format: 1
figures:
  saved:
    scenario:
      model: paper
    sweep:
      si_attenuation_db:
      - '-120'
      - '-90'
      - '-60'
    curves:
      sigma_S = 0 dB:
        shadowing_db: 0.0
        legend: $\sigma_S$ = 0 dB
      sigma_S = 8 dB:
        shadowing_db: 8.0
        legend: $\sigma_S$ = 8 dB
    metrics:
    - downlink
    panels:
    - metric: downlink
      curves:
      - sigma_S = 0 dB
      - sigma_S = 8 dB
      log: false
      overlay:
      - label: zf
        x:
        - -120.0
        - -90.0
        - -60.0
        y:
        - 3.9
        - 3.1
        - 0.9
        error:
        - 0.1
        - 0.2
        - 0.1
      - label: mr
        x:
        - -120.0
        - -90.0
        - -60.0
        y:
        - 2.9
        - 2.2
        - 0.5
