"""Tiny seeded problems whose floats spread without gaps, down to subnormal numbers."""

import numpy as np
from scipy.special import softmax

import fastflow


def spread(rng, size, narrow_share=0.2):
    """One column, none negative, as exp, softmax and squared distances give them."""
    kinds = [
        lambda: rng.random(size),
        lambda: np.exp(-((rng.choice([3, 10, 27.2]) * rng.random(size)) ** 2)),
        lambda: np.exp(rng.choice([5, 20, 80]) * rng.uniform(-1, 1, size)),
        lambda: softmax(rng.choice([5, 15, 60]) * rng.standard_normal(size)),
        lambda: np.exp(-rng.uniform(690, 745, size)),
        lambda: rng.standard_cauchy(size) ** 2,
        lambda: 1000 + rng.random(size),
    ]
    values = kinds[rng.integers(len(kinds))]()
    return values.astype(np.float32) if rng.random() < narrow_share else values


def costs(rng, size):
    values = spread(rng, size)
    values[rng.random(size) < rng.choice([0, 0, 0.3])] = 0
    values[rng.random(size) < rng.choice([0, 0, 0, 0.2, 1])] *= -1
    values[rng.random(size) < rng.choice([0, 0, 0, 0.2])] = rng.choice([np.inf, 1e5, 1e18])
    return values


def _ends(rng):
    nodes = int(rng.integers(2, 9))
    return nodes, *rng.integers(0, nodes, (2, rng.integers(nodes, 4 * nodes)))


def masses(rng, size):
    values = spread(rng, size, 0) + 5e-324
    values = values / values.max()
    return (values / values.sum()).astype(np.float32 if rng.random() < 0.2 else np.float64)


def flow(seed):
    """The supplies are those of a hidden flow, up to their rounding."""
    rng = np.random.default_rng(seed)
    nodes, tail, head = _ends(rng)
    capacity = spread(rng, len(tail)) if rng.random() < 0.7 else rng.integers(1, 9, len(tail))
    hidden = capacity * rng.choice([0, 0, 0.37, 1], len(tail)) * (tail != head)
    hidden = hidden if capacity.dtype.kind == "f" else hidden.astype(np.int64)
    supply = np.bincount(tail, hidden, nodes) - np.bincount(head, hidden, nodes)
    lower = hidden * rng.choice([0, 0, 0.5, -1], len(tail)) if rng.random() < 0.2 else None
    cost = costs(rng, len(tail))
    option = [{}, {}, {"partial": True}, {"surplus": True}][seed % 4]
    return fastflow.FlowProblem(
        tail=tail,
        head=head,
        cost=np.where(np.isinf(cost) & (hidden != 0), 1, cost),
        supply=supply.astype(hidden.dtype) * (1 + (supply > 0) * bool(option)),
        capacity=capacity if rng.random() < 0.8 else None,
        lower=lower,
        **option,
    )


def max_flow(seed):
    rng = np.random.default_rng(seed)
    nodes, tail, head = _ends(rng)
    capacity = spread(rng, len(tail))
    capacity[rng.random(len(tail)) < rng.choice([0, 0, 0.2])] = rng.choice([np.inf, 1e18])
    return fastflow.MaxFlowProblem(
        tail=tail,
        head=head,
        cost=costs(rng, len(tail)) if seed % 2 else np.zeros(len(tail), np.int64),
        capacity=capacity,
        sources=range(1 + (nodes > 6)),
        sinks=[nodes - 1],
        nodes=nodes,
    )


def matching(seed):
    rng = np.random.default_rng(seed)
    rows, cols = rng.integers(1, 8, 2).tolist()
    maximize = bool(rng.integers(2))
    weights = costs(rng, rows * cols).reshape(rows, cols) * (-1 if maximize else 1)
    options = [
        {},
        {"partial": True},
        {"unmatched_cost": (spread(rng, rows), spread(rng, cols))},
        {"row_degree": rng.integers(1, 3, rows), "col_degree": np.full(cols, 3), "col_min": 0},
    ]
    return fastflow.MatchingProblem(weights=weights, maximize=maximize, **options[seed % 4])


def transport(seed):
    rng = np.random.default_rng(seed)
    rows, cols = rng.integers(1, 8, 2).tolist()
    option = [{}, {}, {"partial": True}, {"surplus": True}][seed % 4]
    supply, demand = masses(rng, rows) * (1 + bool(option)), masses(rng, cols)
    cost = costs(rng, rows * cols).reshape(rows, cols)
    return fastflow.TransportProblem(cost=cost, supply=supply, demand=demand, **option)


def paths(seed):
    rng = np.random.default_rng(seed)
    nodes, tail, head = _ends(rng)
    if seed % 2:  # no cycle is negative
        tail, head = np.minimum(tail, head), np.maximum(tail, head) + 1
    weight = costs(rng, len(tail))
    return fastflow.PathProblem(tail=tail, head=head, weight=weight, source=0, nodes=nodes + 1)
