"""Notice rounding residue that a flow ships over very dear arcs, where it should be dropped."""

import numpy as np

from ...kernels.check.rule import DEAR, measure_below
from ...kernels.compiler.types import F64, I64
from ...kernels.input.ledger import SETTLED
from ...problem.bounded_flow import BoundedFlow

OWN_SHARE = 0.5  # a flow above this share of a supply at its end is that node's business
LEAST_PENALTY = 4  # dropping a unit at both ends of an arc costs less


def penalties_for_residue(problem: BoundedFlow, cost: np.ndarray, flow: F64) -> I64 | None:
    """Penalties that rise with the cost of the dear arcs, or None if residue costs nothing much."""
    assert problem.precision is not None
    usage = flow if problem.lower is None else flow - problem.lower.clip(0)
    if (
        measure_below(usage, np.inf)[2]
        > 3 * SETTLED * problem.precision.largest * measure_below(flow, np.inf)[0]
    ):
        return None  # no flow is faint
    supply = np.abs(problem.supply)
    at_bound = np.where(flow == problem.capacity, problem.precision.capacity, 0)
    at_bound += np.where(flow == problem.floor, problem.precision.lower, 0)
    allowance = SETTLED * (supply @ problem.precision.supply + np.abs(flow) @ at_bound)
    faint = np.flatnonzero((usage > 0) & (usage <= allowance) & (flow < problem.capacity))
    for end in (problem.tail, problem.head):
        own = supply[end[faint]]
        faint = faint[(own == 0) | (usage[faint] < OWN_SHARE * own)]
    if not len(faint):
        return None
    with np.errstate(over="ignore"):
        spent = np.abs(cost * flow)
        on_residue = (cost[faint] * usage[faint]).clip(0).sum()
        spent[faint] = 0
        dear = DEAR * spent.sum() / max(supply.sum() / 2, np.abs(flow).max())
        if not on_residue > dear * allowance:
            return None
    exponent = np.frexp(cost)[1].astype(np.int64)
    avoided = (cost > dear) & (usage <= allowance)
    return avoided * (LEAST_PENALTY + exponent - exponent[avoided].min(initial=0))
