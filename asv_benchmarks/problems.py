"""Every family by name, as fastflow's problem records."""

import numpy as np
from scipy import sparse

import fastflow

from .awkward_families import AWKWARD, detours
from .families import FAMILIES, Flow, Matching, Paths, sorted_flow
from .mixes import mix

ALL = FAMILIES | AWKWARD | {"detours": detours}


def make(name: str, arcs: int, seed: int = 1) -> Flow | Matching | Paths:
    """`name` is a family's, a mix's number, or the path of a flow with finite integer bounds."""
    if name.isdigit():
        return mix(int(name), int(arcs), seed)
    if name in ALL:
        return ALL[name](int(arcs), seed)
    flow = fastflow.read(name)
    if np.any(flow.lower):
        raise ValueError(f"{name}: the peers are not given lower bounds")
    return sorted_flow(flow.tail, flow.head, flow.cost, flow.capacity, flow.supply)


def narrowed(instance: Flow) -> Flow:
    """In the narrowest types that hold it."""
    kinds = (np.min_scalar_type(-1 - np.abs(column).max()) for column in instance)
    return Flow(*(column.astype(kind) for column, kind in zip(instance, kinds, strict=True)))


def as_problem(instance: Flow | Matching | Paths):
    if isinstance(instance, Flow):
        return fastflow.FlowProblem(**instance._asdict())
    if isinstance(instance, Paths):
        tail, head, weight, nodes = instance
        return fastflow.PathProblem(tail=tail, head=head, weight=weight, nodes=nodes, source=0)
    weights = sparse.csr_array((instance.weight, (instance.row, instance.col)))
    if instance.row_degree.max() == 1:
        return fastflow.MatchingProblem(weights=weights)
    return fastflow.MatchingProblem(
        weights=weights, row_degree=instance.row_degree, col_degree=instance.col_degree
    )


def optimum(result) -> int:
    """One number that stands for the answer."""
    return int(result.distance.sum()) if hasattr(result, "distance") else result.cost
