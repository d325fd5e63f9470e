"""Independent answers, from SciPy's HiGHS and from plain Python on exact numbers."""

import math
from fractions import Fraction

import numpy as np
from scipy.optimize import linprog

import fastflow

METHODS = ("auto", "ipm", "combinatorial")


def outcome(problem, **options):
    """The verified result, or the error that says why there is none."""
    try:
        result = fastflow.solve(problem, **options)
    except (fastflow.InfeasibleError, fastflow.NegativeCycleError) as error:
        return error
    fastflow.verify(problem, result)
    return result


def incidence(tail, head, nodes):
    matrix = np.zeros((nodes, len(tail)))
    np.add.at(matrix, (tail, np.arange(len(tail))), 1)
    np.add.at(matrix, (head, np.arange(len(tail))), -1)
    return matrix


def linear_optimum(cost, matrix, low, high, lower, upper):
    """Minimize cost . x for low <= matrix x <= high: a number, "infeasible" or "unbounded"."""
    rows, limits = np.vstack([matrix, -matrix]), np.concatenate([high, -np.asarray(low)])
    rows, limits = rows[np.isfinite(limits)], limits[np.isfinite(limits)]
    if not len(cost):
        return 0 if (limits >= 0).all() else "infeasible"
    bounds = np.column_stack(np.broadcast_arrays(lower, upper, cost)[:2])
    answer = linprog(cost, rows, limits, bounds=bounds)
    if answer.status == 0:
        return answer.fun
    return (
        "unbounded" if linprog(0 * cost, rows, limits, bounds=bounds).status == 0 else "infeasible"
    )


def flow_optimum(problem):
    """`linear_optimum` for a flow problem with exact supplies and no lower bounds."""
    matrix = incidence(problem.tail, problem.head, len(problem.supply))
    return linear_optimum(problem.cost, matrix, problem.supply, problem.supply, 0, problem.capacity)


def most_then_cheapest(cost, gain, matrix, low, high, lower, upper):
    """The greatest gain . x and the least cost at that gain, or why there is none."""
    most = linear_optimum(-gain, matrix, low, high, lower, upper)
    if isinstance(most, str):
        return most
    most = round(-most)
    least = linear_optimum(
        cost, np.vstack([matrix, gain]), [*low, most], [*high, most], lower, upper
    )
    return least if isinstance(least, str) else (most, round(least))


def bellman_ford(nodes, tail, head, weight, sources):
    """Exact distances from the nearest source, or None if a negative cycle is reached."""
    distance = [0 if node in sources else math.inf for node in range(nodes)]
    arcs = list(zip(tail, head, weight, strict=True))
    for _ in range(nodes + 1):
        before = list(distance)
        for start, end, length in arcs:
            distance[end] = min(distance[end], distance[start] + length)
        if distance == before:
            return distance
    return None


def exact_flow_cost(nodes, tail, head, cost, capacity, supply):
    """The optimum in fractions, by NetworkX's simplex on Python's unbounded integers."""
    import networkx as nx

    cost, amounts = [Fraction(c) for c in cost], [Fraction(a) for a in (*capacity, *supply)]
    per_cost, per_unit = (math.lcm(*(x.denominator for x in part)) for part in (cost, amounts))
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(
        (v, {"demand": -int(Fraction(supply[v]) * per_unit)}) for v in range(nodes)
    )
    for start, end, price, room in zip(tail, head, cost, amounts, strict=False):
        graph.add_edge(start, end, weight=int(price * per_cost), capacity=int(room * per_unit))
    return Fraction(nx.network_simplex(graph)[0], per_cost * per_unit)


def assert_negative_cycle(error, tail, head, weight):
    tail, head, arcs = np.asarray(tail), np.asarray(head), error.arcs
    assert (head[arcs] == np.roll(tail[arcs], -1)).all()
    assert (error.nodes == tail[arcs]).all()
    assert error.weight == np.asarray(weight)[arcs].sum() < 0
