"""Optima in exact fractions, by NetworkX's simplex on Python's unbounded integers."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np

from .oracles import bellman_ford

ENDLESS, FIRST = Fraction(10**400), Fraction(10**800)  # pass every float, and then every cost
SHORT_DIGITS = {2: 2, 4: 6, 8: 14}


def _is_short(value):
    whole, _, places = np.format_float_positional(abs(value), trim="-").partition(".")
    digits = len((whole + places).lstrip("0"))
    return not places or (len(places) <= 9 and digits <= SHORT_DIGITS[value.itemsize])


def meant(column):
    """What docs/limits.md says that a column stands for. Infinities stay floats."""
    column = np.asarray(column)
    if column.dtype.kind != "f":
        return [Fraction(int(value)) for value in column]
    are_short = all(_is_short(value) for value in column if np.isfinite(value))

    def read(value):
        if not np.isfinite(value):
            return float(value)
        as_written = are_short and value != np.floor(value)
        return Fraction(str(value)) if as_written else Fraction(float(value))

    return [read(value) for value in column]


def cheapest_flow(supply, arcs):
    """The flows for arcs (tail, head, lower, capacity, cost), or "infeasible" or "unbounded"."""
    bounded = [(t, h, max(low, -ENDLESS), min(cap, ENDLESS), c) for t, h, low, cap, c in arcs]
    amounts = [*supply, *(bound for arc in bounded for bound in arc[2:4])]
    per_unit = math.lcm(*(Fraction(amount).denominator for amount in amounts))
    per_cost = math.lcm(*(Fraction(arc[4]).denominator for arc in arcs))
    graph, demand = nx.MultiDiGraph(), [-amount for amount in supply]
    for key, (tail, head, lower, capacity, cost) in enumerate(bounded):
        demand[tail] += lower
        demand[head] -= lower
        room = int((capacity - lower) * per_unit)
        graph.add_edge(tail, head, key, capacity=room, weight=int(cost * per_cost))
    graph.add_nodes_from((v, {"demand": int(d * per_unit)}) for v, d in enumerate(demand))
    try:
        flows = nx.network_simplex(graph, backend="networkx")[1]
    except nx.NetworkXUnfeasible:
        return "infeasible"
    endless = [(t, h, c) for t, h, _, capacity, c in arcs if capacity == math.inf]
    endless += [(h, t, -c) for t, h, lower, _, c in arcs if lower == -math.inf]
    if (
        endless
        and bellman_ford(len(supply), *zip(*endless, strict=True), range(len(supply))) is None
    ):
        return "unbounded"
    return [
        arc[2] + Fraction(flows[arc[0]][arc[1]][key], per_unit) for key, arc in enumerate(bounded)
    ]


def most_then_cheapest(supply, arcs):
    """The same for the most flow, where each supply may be routed in part. Also gives its value."""
    hub = len(supply)
    fed = [(hub, v, 0, min(s, ENDLESS / 1000), -FIRST) for v, s in enumerate(supply) if s > 0]
    drained = [(v, hub, 0, min(-s, ENDLESS / 1000), 0) for v, s in enumerate(supply) if s < 0]
    flow = cheapest_flow([0] * (hub + 1), [*arcs, *fed, *drained])
    if isinstance(flow, str):
        return flow, None
    value = sum(flow[len(arcs) :][: len(fed)])
    return ("unbounded", None) if value > 10**350 else (flow[: len(arcs)], value)
