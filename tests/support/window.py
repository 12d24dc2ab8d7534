"""The network model in a window of any size."""

from functools import reduce
from operator import add

from fdrepro.montecarlo.engine import plan
from fdrepro.montecarlo.estimates import Moments
from fdrepro.montecarlo.network import NetworkDraws
from fdrepro.system.sampling import Sampling


def link_estimates(scenario, cells, trials, seed):
    chunks = plan(scenario, Sampling(trials, seed))
    moments = reduce(
        add,
        (
            Moments.of(c.sizes, NetworkDraws(c, cells).rates(scenario))
            for c in map(chunks.chunk, range(chunks.chunks))
        ),
    )
    return moments.ratio((0, 1, 0), (1, 0, 0)), moments.ratio((0, 0, 1), (1, 0, 0))
