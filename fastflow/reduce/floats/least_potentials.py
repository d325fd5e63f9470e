"""Float potentials that are as small as a proof allows, and so keep the most digits.

Rounds of float costs can leave potentials far larger than the costs that they must tell apart.
"""

import numpy as np

from ...dispatch.paths import feasible_potentials
from ...errors import CostRangeError
from ...graph.digraph import Digraph
from ...graph.failures import RangeError
from ...kernels.compiler.types import F64, I64, U32
from ...problem.columns.reading import EPSILON, NumericColumn
from ...runtime.run import Run, without_state
from .cost_rounds import FINEST_SHARE, CostRound, CostRounds


class Labels:
    """Potentials as an answer of `CostRounds`: they use no arc."""

    is_beyond_doubt = False

    def __init__(self, potential: I64, arcs: int) -> None:
        self.potential = potential
        self.flow = self.usage = np.zeros(arcs, np.int8)


def least_potentials(
    nodes: int, tail: U32, head: U32, cost: NumericColumn, anchor: int | None, run: Run
) -> F64:
    """Distances in an optimal flow's residual graph, from a node joined to all others at cost 0.

    The node `anchor`, if any, gets potential 0. The flow was optimal for rounded costs, so each
    arc is first given what rounding may have taken.
    """
    with np.errstate(over="ignore"):
        weight = cost.values + 2 * FINEST_SHARE * np.abs(cost.values) + cost.weight_error
        gains = -weight[weight < 0].sum()
        weight = np.minimum(weight, min(2 * gains, np.finfo(np.float64).max))

    def solve(costs: CostRound, _: Labels | None) -> Labels:
        try:
            with without_state():
                potential = feasible_potentials(Digraph(nodes, tail, head, costs.cost), run)
        except RangeError:
            raise CostRangeError from None
        return Labels(potential if anchor is None else potential - potential[anchor], len(tail))

    rounds = CostRounds(NumericColumn(weight, None, EPSILON), tail, head, nodes, upward=True)
    labels, last, _ = rounds.solve(solve)
    return last.potential(labels.potential)
