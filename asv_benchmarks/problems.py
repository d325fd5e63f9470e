"""Every family by name, as fastflow's problem records."""

from scipy import sparse

import fastflow

from .awkward_families import AWKWARD
from .families import FAMILIES, Flow, Matching, Paths

ALL = FAMILIES | AWKWARD


def make(name: str, arcs: int, seed: int = 1) -> Flow | Matching | Paths:
    return ALL[name](int(arcs), seed)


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
