"""Seeded small networks with every option, and their optima as plain linear programs."""

from dataclasses import replace

import numpy as np

import fastflow

from .oracles import incidence, linear_optimum

OPTIONS = ("undirected", "throughput", "node_cost", "shortage_cost")


def network(seed, options=OPTIONS, is_maximum=False):
    """Whole numbers, with ties. Some have lower bounds, free arcs, a surplus or a partial flow."""
    rng = np.random.default_rng(seed)
    nodes, arcs = int(rng.integers(2, 8)), int(rng.integers(4, 22))
    tail, head = rng.integers(0, nodes, (2, arcs))
    fields = {"tail": tail, "head": head, "nodes": nodes, "cost": rng.integers(0, 6, arcs)}
    fields["capacity"] = np.where(rng.random(arcs) < 0.1, np.inf, rng.integers(0, 7, arcs))
    is_two_way = rng.random(arcs) < 0.5 * ("undirected" in options)
    fields["cost"] -= 4 * (rng.random(arcs) < 0.15) * ~is_two_way
    if "undirected" in options:
        fields["undirected"] = is_two_way
    if "throughput" in options:
        fields["throughput"] = np.where(rng.random(nodes) < 0.5, np.inf, rng.integers(0, 9, nodes))
    if "node_cost" in options:
        fields["node_cost"] = rng.integers(0, 4, nodes) * (rng.random(nodes) < 0.6)
    if is_maximum:
        return fastflow.MaxFlowProblem(source=0, sink=nodes - 1, **fields)
    supply = rng.integers(-3, 4, nodes)
    if "shortage_cost" in options:
        fields["shortage_cost"] = np.where(
            rng.random(nodes) < 0.2, np.inf, rng.integers(0, 12, nodes)
        )
    elif way := rng.choice(["", "surplus", "partial"]):
        fields[way] = True
    else:
        supply[0] -= supply.sum()
    if seed % 3 == 0:
        lower = rng.choice([0, 0, 0, 0, 1, -2, -np.inf], arcs) * 1.0
        fields["lower"] = np.where(is_two_way, 0, np.minimum(lower, fields["capacity"]))
    return fastflow.FlowProblem(supply=supply, **fields)


def scaled(problem, amounts, costs):
    """The optimum is then `amounts` times `costs` times as large."""
    factors = dict.fromkeys(("supply", "capacity", "lower", "throughput"), amounts)
    factors |= dict.fromkeys(("cost", "node_cost", "shortage_cost"), costs)
    given = {name: getattr(problem, name, None) for name in factors}
    return replace(
        problem,
        **{name: column * factors[name] for name, column in given.items() if column is not None},
    )


def labelled(problem):
    """Nodes become names, and what is given by node becomes mappings without the defaults."""
    names = np.array([f"n{node}" for node in range(problem.nodes)], object)
    changes = {"tail": names[problem.tail], "head": names[problem.head], "nodes": names}
    defaults = {"supply": 0, "throughput": np.inf, "node_cost": 0, "shortage_cost": np.inf}
    for name, default in defaults.items():
        if (column := getattr(problem, name, None)) is not None:
            changes[name] = {
                key: value
                for key, value in zip(names, column.tolist(), strict=True)
                if value != default
            }
    if isinstance(problem, fastflow.MaxFlowProblem):
        changes |= {"source": names[problem.source], "sink": names[problem.sink]}
    return replace(problem, **changes)


def program(problem):
    """Its variables are each arc's forward and backward flow, and what each node sends and takes.

    Returns the costs, what counts as moved, the rows with their ranges, and the bounds; and the
    cost if no demand were met.
    """
    nodes, arcs = problem.nodes, len(problem.tail)

    def given(name, default, size):
        column = getattr(problem, name, None)
        return np.broadcast_to(default if column is None else column, size).astype(float)

    lower, capacity = given("lower", 0, arcs), given("capacity", np.inf, arcs)
    is_two_way, supply = given("undirected", 0, arcs) > 0, given("supply", 0, nodes)
    if wants_most := isinstance(problem, fastflow.MaxFlowProblem):
        supply[problem.source], supply[problem.sink] = np.inf, -np.inf
    wants_most |= getattr(problem, "partial", False)
    penalty, demand = given("shortage_cost", np.inf, nodes), (-supply).clip(0)
    may_stay = wants_most or problem.surplus or problem.shortage_cost is not None
    may_go_short = wants_most | (penalty < np.inf)
    penalty = np.where(penalty < np.inf, penalty, 0)

    balance, each = incidence(problem.tail, problem.head, nodes), np.eye(nodes)
    entering = np.hstack((each[problem.head].T, each[problem.tail].T, each, 0 * each))
    rows = np.vstack((np.hstack((balance, -balance, -each, each)), entering))
    high = np.r_[np.zeros(nodes), given("throughput", np.inf, nodes)]
    cost = given("cost", 0, arcs)
    cost = np.r_[cost, np.where(is_two_way, cost, -cost), np.zeros(nodes), -penalty]
    least = (
        lower.clip(0),
        (-capacity).clip(0),
        np.where(may_stay, 0, supply.clip(0)),
        np.where(may_go_short, 0, demand),
    )
    most = (
        capacity.clip(0),
        np.where(is_two_way, capacity, (-lower).clip(0)),
        supply.clip(0),
        demand,
    )
    moved = np.r_[np.zeros(2 * arcs), np.ones(nodes), np.zeros(nodes)] * wants_most
    bounds = np.concatenate(least), np.concatenate(most)
    cost += given("node_cost", 0, nodes) @ entering
    return (cost, moved, rows, np.zeros(2 * nodes), high, *bounds), penalty[penalty > 0] @ demand[
        penalty > 0
    ]


def optimum(problem):
    """The most that can move, or 0 if that is not asked, and the least cost; or else why not."""
    (cost, moved, rows, low, high, *bounds), unmet = program(problem)
    most = linear_optimum(-moved, rows, low, high, *bounds)
    if isinstance(most, str):
        return most
    least = linear_optimum(cost, np.vstack((rows, moved)), [*low, -most], [*high, -most], *bounds)
    return least if isinstance(least, str) else (-most, least + unmet)
