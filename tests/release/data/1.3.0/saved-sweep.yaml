# Saved by `fdrepro sweep --save`, which replaces only files that start with these words.
format: 1
figures:
  saved:
    scenario:
      model: network
    sweep:
      shadowing_db:
      - '0'
      - '4'
    curves:
      full:
        duplex: full
        legend: full duplex
      half:
        duplex: half
        legend: half duplex
    metrics:
    - throughput
