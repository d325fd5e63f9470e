"""Take out of an integer flow what it sends round cycles of arcs that cost nothing.

Float flows lose theirs in each round, where the amounts are still exact.
"""

import numpy as np

from ...engines.flow.acyclic import cancel_cycles_of
from ...problem.flows import FlowData
from ...runtime.run import Run
from .costed import CostedFlow, Optimum
from .driver import Step


def without_idle_cycles(given: CostedFlow, data: FlowData, run: Run) -> Step | None:
    problem, cost = given.problem, given.cost.values
    if problem.precision is not None or data.is_transport or np.count_nonzero(cost) == len(cost):
        return None

    def finish(optimum: Optimum) -> Optimum:
        arcs = np.flatnonzero((cost == 0) & (optimum.flow != 0))
        forced = (
            0 if problem.lower is None else np.clip(0, problem.lower[arcs], problem.capacity[arcs])
        )
        spare = optimum.flow[arcs] - forced
        cancel_cycles_of(problem.nodes, problem.tail[arcs], problem.head[arcs], spare, run)
        optimum.flow[arcs] = forced + spare
        return optimum

    return Step(given, finish=finish)
