"""The analytic engine integrates the paper's theorems. It shares no formula with the simulations.

`models` gives the moment-generating function (m.g.f.) of all that disturbs a link. It builds on the m.g.f.s
in `transforms` and on the terminals' transmit power in `power`. `theorems` integrates that m.g.f. to a mean
rate. `sinr_laws` inverts it to the distribution of the SINR, from which `coverage` reads its values.

Three names recur in every module:

- `area` is t = pi lambda r^2, the mean number of base stations within a link's length r. It is exponential
  with mean one.
- `delta` is 2 / beta, where beta is the path-loss exponent.
- `order` is the diversity order D of a link, whose signal gain is Gamma(D, 1).
"""
