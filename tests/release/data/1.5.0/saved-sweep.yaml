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
      full:
        duplex: full
        legend: full duplex
      half:
        duplex: half
        legend: half duplex
    metrics:
    - throughput
