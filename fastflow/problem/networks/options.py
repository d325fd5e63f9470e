"""Two-way arcs, limits and costs at nodes, and costs of shortage, checked."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...kernels.compiler.types import Mask
from ..columns.arrays import Numbers, as_array, axes_of, cost_column, refuse
from ..columns.nodes import Nodes


class NetworkOptions(NamedTuple):
    """None stands for an option that says nothing."""

    undirected: Mask | None = None
    throughput: Numbers | None = None
    node_cost: Numbers | None = None
    shortage_cost: Numbers | None = None


def network_options(problem: Any, nodes: Nodes, arcs: int) -> NetworkOptions | None:
    shortage_cost = getattr(problem, "shortage_cost", None)
    if (
        problem.undirected is False
        and problem.throughput is problem.node_cost is shortage_cost is None
    ):
        return None
    throughput = node_cost = None
    if problem.throughput is not None:
        throughput = nodes.values(
            problem.throughput, "throughput", or_infinite=True, infinity=math.inf
        )
        if (bad := throughput.values < 0).any():
            nodes.refuse("throughput", throughput.values, bad, "it must not be negative")
    if problem.node_cost is not None:
        node_cost = nodes.values(problem.node_cost, "node_cost", cost_column)
    undirected = undirected_arcs(problem.undirected, arcs)
    options = NetworkOptions(undirected, throughput, node_cost, shortage_costs(problem, nodes))
    return options if any(option is not None for option in options) else None


def shortage_costs(problem: Any, nodes: Nodes) -> Numbers | None:
    if getattr(problem, "shortage_cost", None) is None:
        return None
    if problem.partial:
        raise InputError(
            "partial and shortage_cost cannot be combined: the one moves as much as it can, and "
            "the other as much as pays"
        )
    return nodes.values(problem.shortage_cost, "shortage_cost", cost_column, or_infinite=True)


def undirected_arcs(given: Any, arcs: int) -> Mask | None:
    flags = as_array(False if given is None else given, "undirected")
    if flags.shape not in ((), (arcs,)):
        found = f"{len(flags)} entries" if flags.ndim == 1 else f"shape {flags.shape}"
        raise InputError(f"undirected has {found}, but there are {arcs} arcs")
    if flags.dtype != np.bool_:
        is_flag = [
            isinstance(flag, bool | np.bool_ | int | float) and flag in (0, 1)
            for flag in flags.ravel().tolist()
        ]
        if not all(is_flag):
            refuse(
                "undirected",
                flags,
                np.logical_not(is_flag),
                "it must be True or False",
                axes_of(given),
            )
    return np.broadcast_to(flags, arcs).astype(np.bool_) if flags.any() else None
