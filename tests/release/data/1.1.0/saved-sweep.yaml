# Saved by `fdrepro sweep --save`, which replaces only files that start with this line.
format: 1
figures:
  saved:
    scenario:
      model: paper
    sweep:
      bs_to_bs_loss_db:
      - '0'
      - '20'
      - inf
    curves:
      U = 1:
        users: 1
        legend: $U$ = 1
      U = 5:
        users: 5
        legend: $U$ = 5
    metrics:
    - uplink_gain
    panels:
    - metric: uplink_gain
      title: ''
      curves:
      - U = 1
      - U = 5
      log: true
      level: 1.0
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
      - label: mr
        x:
        - -120.0
        - -90.0
        - -60.0
        y:
        - 2.9
        - 2.2
        - 0.5
