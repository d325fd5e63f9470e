"""Tiny seeded problems whose numbers mix sizes from 1e-9 to 1e30, stand-ins and types."""

import sys

import numpy as np

import fastflow

STAND_INS = [1e9, 1e18, 2.0**63, 1e20, 1e30]
COST_STAND_INS = [*STAND_INS, 1e100, sys.float_info.max]


def numbers(rng, size, stand_ins=STAND_INS, infinite=False, negative=0.0):
    """One column. It is infinite at times only if `infinite`, and then upward."""
    kind = rng.choice(["int", "decimal", "thirds", "real", "spread"])
    if kind in ("int", "decimal", "thirds"):
        values = rng.integers(0, rng.choice([4, 1000]), size)
        values = (
            values / {"decimal": 100, "thirds": rng.choice([3, 7])}[kind]
            if kind != "int"
            else values
        )
    else:
        values = rng.random(size) * 10.0 ** rng.integers(-9, 31, size if kind == "spread" else 1)
    values = values * np.where(rng.random(size) < negative, -1, 1)
    narrow = kind != "int" and rng.random() < 0.25
    if stand_ins and rng.random() < 0.4:
        if kind == "int" and rng.random() < 0.5:
            stand_ins = [10**9, 10**18, sys.maxsize]
        stand_ins = [value for value in stand_ins if not narrow or value < 1e38]
        huge = rng.choice(rng.choice(stand_ins, 2), size)
        values = np.where(rng.random(size) < 0.3, huge, values)
    if infinite and rng.random() < 0.3 and not (values.dtype == np.int64 and values.max() > 2**53):
        values = np.where(rng.random(size) < 0.3, np.inf, values)
    return values.astype(np.float32) if narrow else values


def costs(rng, size):
    return numbers(rng, size, COST_STAND_INS, True, rng.choice([0, 0, 0.2]))


def _ends(rng):
    nodes = int(rng.integers(2, 7))
    return nodes, *rng.integers(0, nodes, (2, rng.integers(nodes, 4 * nodes)))


def _balanced_supplies(rng, nodes):
    """Either exactly, in pairs, or up to the rounding of one sum."""
    sizes = numbers(rng, nodes // 2, STAND_INS[:2] * (rng.random() < 0.3))
    sizes = sizes.clip(None, 10**18) if sizes.dtype == np.int64 else sizes
    supply = np.zeros(nodes, sizes.dtype)
    supply[: 2 * len(sizes)] = np.r_[sizes, -sizes]
    if rng.random() < 0.3:
        supply[len(sizes) :] = 0
        supply[-1] = -sizes.sum()
    return rng.permutation(supply)


def flow(seed, partial=False):
    rng = np.random.default_rng(seed)
    nodes, tail, head = _ends(rng)
    cost, capacity, lower = costs(rng, len(tail)), None, None
    if rng.random() < 0.8:
        capacity = numbers(rng, len(tail), [*STAND_INS, sys.float_info.max], True)
    if rng.random() < 0.4:
        lower = -numbers(rng, len(tail), STAND_INS, True, 0.1)
        lower[(rng.random(len(tail)) < 0.6) | np.isinf(cost)] = 0
        if capacity is not None:
            lower[lower >= capacity] = 0
    supply = numbers(rng, nodes, negative=0.5) if partial else _balanced_supplies(rng, nodes)
    if not partial and rng.random() < 0.6:  # a wide ring, so that most of them are feasible
        tail[:nodes], head[:nodes] = np.arange(nodes), np.roll(np.arange(nodes), 1)
        if capacity is not None:
            capacity[:nodes] = np.inf if capacity.dtype.kind == "f" else sys.maxsize
    if partial:
        supply = supply * np.where(rng.random(nodes) < 0.3, -1, 1).astype(supply.dtype)
    return fastflow.FlowProblem(
        tail=tail,
        head=head,
        cost=cost,
        supply=supply,
        capacity=capacity,
        lower=lower,
        partial=partial,
    )


def partial_flow(seed):
    return flow(seed, partial=True)


def max_flow(seed):
    rng = np.random.default_rng(seed)
    nodes, tail, head = _ends(rng)
    return fastflow.MaxFlowProblem(
        tail=tail,
        head=head,
        cost=costs(rng, len(tail)),
        capacity=numbers(rng, len(tail), infinite=True),
        sources=range(1 + (nodes > 4)),
        sinks=range(nodes - 1 - (nodes > 3), nodes),
        nodes=nodes,
    )


def matching(seed):
    rng = np.random.default_rng(seed)
    rows, cols = rng.integers(1, 6, 2).tolist()
    maximize = bool(rng.integers(2))
    weights = costs(rng, rows * cols).reshape(rows, cols) * (-1 if maximize else 1)
    penalties = tuple(numbers(rng, size, [1e8, *STAND_INS], True, 0.1) for size in (rows, cols))
    degrees = {"row_degree": rng.integers(1, 3, rows), "col_degree": rng.integers(1, 4, cols)}
    options = [
        {},
        {"partial": True},
        {"unmatched_cost": penalties},
        {**degrees, "col_min": 0, "capacity": int(rng.integers(1, 3))},
    ]
    return fastflow.MatchingProblem(weights=weights, maximize=maximize, **options[seed % 4])


def paths(seed):
    rng = np.random.default_rng(seed)
    nodes, tail, head = _ends(rng)
    weight = costs(rng, len(tail))
    return fastflow.PathProblem(tail=tail, head=head, weight=weight, source=0, nodes=nodes)
