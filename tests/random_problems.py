"""Tiny seeded problems, feasible or not."""

import numpy as np

import fastflow

from .oracles import incidence


def random_arcs(rng, most_nodes=7, most_arcs=16):
    nodes = int(rng.integers(1, most_nodes + 1))
    tail, head = rng.integers(0, nodes, (2, rng.integers(0, most_arcs + 1)))
    return nodes, tail, head


def random_flow(seed, partial=False, **size):
    rng = np.random.default_rng(seed)
    nodes, tail, head = random_arcs(rng, **size)
    widest, dearest = rng.choice([1, 4, 1000]), rng.choice([1, 9, 10_000])
    cost = rng.integers(-dearest * rng.integers(2), dearest + 1, len(tail))
    lower = rng.integers(-2, 3, len(tail)) * (rng.random() < 0.3)
    capacity = lower + rng.integers(0, widest + 1, len(tail))
    supply = (incidence(tail, head, nodes) @ rng.integers(lower, capacity + 1)).astype(int)
    for _ in range(rng.choice([0, 0, 1, 3])):
        supply[rng.integers(nodes)] += (amount := rng.integers(1, widest + 1))
        supply[rng.integers(nodes)] -= amount * (rng.random() < 0.8)
    capacity = np.where(rng.random(len(tail)) < rng.choice([0, 0.3]), np.inf, capacity)
    return fastflow.FlowProblem(
        tail=tail,
        head=head,
        cost=cost,
        supply=supply,
        capacity=capacity,
        lower=lower,
        partial=partial,
    )


def random_max_flow(seed):
    rng = np.random.default_rng(seed)
    nodes, tail, head = random_arcs(rng)
    order, split = rng.permutation(nodes + 3), rng.integers(1, 3)
    capacity = np.where(rng.random(len(tail)) < 0.1, np.inf, rng.integers(0, 6, len(tail)))
    return fastflow.MaxFlowProblem(
        tail=order[tail],
        head=order[head],
        cost=rng.integers(-2, 9, len(tail)),
        capacity=capacity,
        sources=order[:split],
        sinks=order[split : split + rng.integers(1, 3)],
        nodes=nodes + 3,
    )


def random_edges(rng):
    rows, cols = (int(size) for size in rng.integers(1, 6, 2))
    cols = rows if rng.random() < 0.4 else cols
    edges = rng.integers(0, 3 * (rows + cols))
    weights = (
        rng.integers(0, rows, edges),
        rng.integers(0, cols, edges),
        rng.integers(-9, 10, edges),
    )
    return {"weights": weights, "rows": rows, "cols": cols, "maximize": bool(rng.integers(2))}


def random_matching(seed):
    rng = np.random.default_rng(seed)
    edges = random_edges(rng)
    penalties = rng.integers(-2, 8, edges["rows"]), int(rng.integers(0, 5))
    extra = [{}, {}, {"partial": True}, {"unmatched_cost": 0}, {"unmatched_cost": penalties}]
    return fastflow.MatchingProblem(**edges, **extra[seed % 5])


def random_b_matching(seed):
    rng = np.random.default_rng(seed)
    edges = random_edges(rng)
    row, col, _ = edges["weights"]
    capacity = [1, None, rng.integers(0, 4, len(row))][seed % 3]
    used = rng.integers(0, 1 + (2 if capacity is None else capacity), len(row))
    degrees = {}
    for name, ends in (("row", row), ("col", col)):
        degree = np.bincount(ends, used, edges[f"{name}s"]).astype(int)
        degree += rng.random(len(degree)) < 0.1
        if rng.integers(2):
            degrees[f"{name}_min"] = rng.integers(0, degree + 1)
            degree = degree + rng.integers(0, 3, len(degree))
        degrees[f"{name}_degree"] = degree
    return fastflow.MatchingProblem(**edges, **degrees, capacity=capacity)


def random_paths(seed):
    rng = np.random.default_rng(seed)
    nodes, tail, head = random_arcs(rng, 9)
    shift = rng.integers(0, 30, nodes) * rng.integers(2)
    weight = rng.integers(-rng.choice([0, 0, 3]), 10, len(tail)) + shift[tail] - shift[head]
    start = {"source": 0} if seed % 2 else {"sources": rng.integers(0, nodes, 3)}
    return fastflow.PathProblem(tail=tail, head=head, weight=weight, nodes=nodes, **start)
