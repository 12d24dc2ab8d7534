"""Simulates the three models. It shares no formula with `fdrepro.analytic`.

This is how a random number becomes a value with its error.

1. `plan` splits a run. A *trial* is one reference terminal with all that its two links hear. A *group* is
   trials that depend on each other, because they share a layout or one scramble of Sobol points. Groups are
   independent. A *chunk* is the groups that are in memory at once. Each chunk has its own named streams of
   random numbers, which depend only on the seed, so every scenario of a sweep gets the same numbers.

2. A *simulator* turns a chunk's numbers into the watts at a link's receiver, one entry for each trial. That
   is `Received`: the signal, the four disturbances, and a weight for trials that were drawn more often than
   they occur. `engine.simulator_of` picks one of `poisson`, `network.tuned` and `network.plain`, and a run
   never mixes the last two. Their steps are marked `@drawn_once`, so that scenarios share every step whose
   keys they agree on.

3. A *tally* is what is counted of one link in one scenario: the weight, the weighted rate, and the weight
   above some SINR levels. It reduces a chunk's trials to one row of sums for each *replicate*, which is a run
   of groups. A run has 32 to 128 replicates, so its memory does not grow with its trials.

4. A *block* is a run of chunks, and is what one worker computes. `engine` adds the blocks' sums in a fixed
   order, so the result does not depend on the number of workers.

5. The tally turns the sums into a statistic, such as the mean rate. The spread between the replicates gives
   its standard error, and `estimates` carries that error through sums and ratios. Before this, in the
   network, a *calibration* weights the replicates so that some properties of their layouts, such as the
   number of stations, come out at their known means. That takes some of the luck out of the result.
"""
