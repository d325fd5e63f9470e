"""Split each arc with no lower bound, or a hugely negative one, into one for each direction.

Shifting such an arc's flow by its bound would swamp the amounts that really move.
"""

import numpy as np

from ...graph.failures import CycleError
from ...graph.network import Solution
from ...kernels.compiler.types import I64, INT_MAX, LONG_PATH, ROOMY_BITS
from ...problem.bounded_flow import BoundedFlow
from ...problem.flows import FlowData
from .costed import CostedFlow
from .driver import Step
from .twins import Twins


def split_free_arcs(given: CostedFlow, data: FlowData) -> Step | None:
    (problem, cost, _), free = given, data.amounts.free
    supplies_must_move = not (data.partial or data.surplus)
    if problem.lower is None or not len(arcs := _far_below_zero(problem, supplies_must_move)):
        return None
    twins = Twins(problem.arcs, arcs)

    def explain(failure: Exception) -> Exception:
        if isinstance(failure, CycleError):
            return CycleError(*twins.given_arcs(failure.arcs))
        return failure

    return Step(
        CostedFlow(twins.split(problem, free), cost.with_values(twins.costs(cost.values)), twins),
        translate=lambda start: Solution(twins.parted(start.flow), start.potential),
        restore=lambda found: Solution(twins.netted(found.flow)[: twins.arcs], found.potential),
        explain=explain,
    )


def _far_below_zero(problem: BoundedFlow, supplies_must_move: bool) -> I64:
    """The arcs whose lower bound dwarfs all the flow that is forced to move."""
    forced = [problem.floor.clip(0), problem.capacity.clip(None, 0)]
    forced += [problem.supply] * supplies_must_move
    limit = 2.0 * LONG_PATH * sum(np.abs(part.astype(np.float64)).sum() for part in forced)
    if problem.precision is None:
        limit = min(max(limit, 2.0**ROOMY_BITS), INT_MAX / 2)
    return np.flatnonzero(problem.floor < -limit)
