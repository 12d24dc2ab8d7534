# Saved by `fdrepro sweep --save`, which replaces only files that start with these words.
format: 1
figures:
  saved:
    scenario:
      model: network
    sweep:
      users:
      - '1'
      - '2'
    curves:
      zf:
        precoder: zf
        legend: ZF
      rzf:
        precoder: rzf
        legend: RZF
    metrics:
    - throughput
