"""Recognise a network with many rows and few columns, or the other way round."""

from collections.abc import Callable

import numpy as np

from ..engines.flow.few_columns import columns_of, reversed_network, solve_by_columns, solve_by_rows
from ..graph.network import Network, Solution
from ..kernels.compiler.types import U32
from ..kernels.flow.few_columns import LIMIT
from ..runtime.run import Run
from ..support.sampling import LARGE_SAMPLE_SIZE, spread_sample

MOST_COLUMNS = 600  # a path takes up to their square in steps
ROWS_A_COLUMN = 25  # With under 25 rows for each column, the simplex's subtrees are small.
FEWEST_NODES = 500  # With fewer nodes, any engine is done at once.
# Nine rows in ten may fill at most 4 arcs, since each filled arc starts a move to every other
# column.
MOST_PARTNERS = 4
# A row may have at most this many arcs, since its moves are renewed one by one.
MOST_DEGREE = 4 * MOST_COLUMNS

ThinEngine = Callable[[Network, Solution, Run, bool], bool]  # is told if the start is cold


def thin_engine(network: Network) -> ThinEngine | None:
    if network.nodes < FEWEST_NODES or not network.arcs:
        return None
    most = min(MOST_COLUMNS, network.nodes // ROWS_A_COLUMN)
    if _seem_few(network.head, most) and _has_few_columns(network, most):
        return solve_by_columns
    if _seem_few(network.tail, most) and _has_few_columns(reversed_network(network), most):
        return solve_by_rows
    return None


def _seem_few(ends: U32, most: int) -> bool:
    return len(set(ends[spread_sample(len(ends), LARGE_SAMPLE_SIZE)].tolist())) <= most


def _has_few_columns(network: Network, most: int) -> bool:
    sample = spread_sample(network.arcs, LARGE_SAMPLE_SIZE)
    partners = network.supply[network.tail[sample]] / network.capacity[sample].clip(1)
    if np.quantile(partners, 0.9) > MOST_PARTNERS or network.max_abs_cost > LIMIT:
        return False
    return len(columns_of(network)) <= most and np.bincount(network.tail).max() <= MOST_DEGREE
