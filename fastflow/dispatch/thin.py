"""Recognise a network with many rows and few columns, or the other way round."""

from collections.abc import Callable

import numpy as np

from ..engines.flow.few_columns import columns_of, reversed_network, solve_by_columns, solve_by_rows
from ..graph.network import Network, Solution
from ..kernels.compiler.types import TIGHT_LIMIT, U32
from ..runtime.run import Run
from ..support.sampling import LARGE_SAMPLE_SIZE, sample_of, spread_sample
from ..support.sizes import THIN_SHAPE, TINY_ARCS

MOST_COLUMNS = 600  # a path takes up to their square in steps
# A node that fills over 4 arcs costs the simplex many pivots, and starts many moves here.
FULL_ARCS = 4

ThinEngine = Callable[[Network, Solution, Run, bool], bool]  # is told if the start is cold


def thin_engine(network: Network) -> ThinEngine | None:
    if network.arcs < TINY_ARCS:
        return None
    most = min(MOST_COLUMNS, network.nodes // THIN_SHAPE)
    if _seem_few(network.head, most) and _has_few_columns(network, most):
        return solve_by_columns
    if _seem_few(network.tail, most) and _has_few_columns(reversed_network(network), most):
        return solve_by_rows
    return None


def _seem_few(ends: U32, most: int) -> bool:
    sample = np.sort(sample_of(ends, LARGE_SAMPLE_SIZE))
    return bool(np.count_nonzero(sample[1:] != sample[:-1]) < most)


def _has_few_columns(network: Network, most: int) -> bool:
    """A row's moves are renewed one by one, so its arcs must be few too."""
    sample = spread_sample(network.arcs, LARGE_SAMPLE_SIZE)
    partners = network.supply[network.tail[sample]] / network.capacity[sample].clip(1)
    if np.quantile(partners, 0.9) > FULL_ARCS or network.max_abs_cost > TIGHT_LIMIT:
        return False
    return (
        len(columns_of(network)) <= most
        and np.bincount(network.tail).max() <= FULL_ARCS * MOST_COLUMNS
    )
