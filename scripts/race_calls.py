"""Race ordinary calls, drawn at random, each against the fastest library for its problem.

    pip install lapcpp POT pylmcf PyMaxflow
    python -m scripts.race_calls [--count 40] [--first 0] [KIND ...]

Both sides start from the arrays that a user holds, and count by their best time in this process.
The exit status is 1 if an answer differs.
"""

import argparse
import sys
from functools import partial
from statistics import geometric_mean
from time import perf_counter

import lapcpp
import maxflow
import numpy as np
import ot
import pylmcf
from scipy import optimize, sparse
from scipy.sparse import csgraph

import fastflow
from asv_benchmarks.ordinary import KINDS, ordinary_call

TIMED_SECONDS = 0.02
SHORT_SECONDS = 1e-4  # Calls that the peer answers faster are also reported apart.
PEER_LEVELS = 1e7  # A peer that needs integers gets the costs rounded to so many levels.


def best_time(call):
    answer, times = call(), []
    while len(times) < 2 or sum(times) < TIMED_SECONDS:
        start = perf_counter()
        call()
        times.append(perf_counter() - start)
    return min(times), answer


def in_levels(cost):
    return (
        cost if cost.dtype.kind == "i" else np.rint(cost * (PEER_LEVELS / cost.max())).astype(int)
    )


def scipy_assignment(problem):
    pairs = optimize.linear_sum_assignment(problem.weights, problem.maximize)
    return problem.weights[pairs].sum(dtype=float)


def lapcpp_assignment(problem):
    cost = -problem.weights if problem.maximize else problem.weights
    return problem.weights[lapcpp.lapjv(cost, extend_cost=True)[1:]].sum(dtype=float)


def lapcpp_gated(problem):
    total, row, _ = lapcpp.lapjv(problem.weights, cost_limit=2 * problem.unmatched_cost)
    return total + problem.unmatched_cost * (sum(problem.weights.shape) - 2 * len(row))


def scipy_sparse(problem):
    """It takes a zero for no edge, and may not end on floats."""
    given = problem.weights
    whole = sparse.csr_array((in_levels(given.data) + 1.0, given.indices, given.indptr))
    return given[csgraph.min_weight_full_bipartite_matching(whole)].sum(dtype=float)


def pot_matrix(problem):
    return ot.emd2(problem.supply, problem.demand, problem.cost.astype(float), numItermax=10**9)


def pot_points(problem):
    x, y, masses = problem.cost.x, problem.cost.y, (problem.supply, problem.demand)
    if x.shape[1] == 1:
        return ot.emd2_1d(x, y, *masses)
    return ot.emd2(*masses, ot.dist(x, y), numItermax=10**9)


def lemon_flow(problem):
    graph = pylmcf.Graph(len(problem.supply), edge_starts=problem.tail, edge_ends=problem.head)
    graph.set_edge_costs(in_levels(problem.cost))
    graph.set_edge_capacities(problem.capacity)
    graph.set_node_supply(problem.supply)
    graph.solve()
    return graph.result() @ problem.cost


def pymaxflow_cut(problem):
    pixels, capacity = problem.source, problem.capacity
    links = slice((len(capacity) - 2 * pixels) // 2)
    graph = maxflow.Graph[float if capacity.dtype.kind == "f" else int](pixels, links.stop)
    nodes = graph.add_nodes(pixels)
    graph.add_edges(problem.tail[links], problem.head[links], capacity[links], capacity[links])
    graph.add_grid_tedges(nodes, capacity[-2 * pixels : -pixels], capacity[-pixels:])
    value = graph.maxflow()
    graph.get_grid_segments(nodes)
    return value


def scipy_paths(problem):
    graph = sparse.csr_array((problem.weight, (problem.tail, problem.head)))
    return csgraph.dijkstra(graph, indices=0, return_predecessors=True)[0].sum()


PEERS = {
    "assignment": ("SciPy, lapcpp", scipy_assignment, lapcpp_assignment),
    "gated_assignment": ("lapcpp", lapcpp_gated),
    "sparse_matching": ("SciPy", scipy_sparse),
    "transport": ("POT", pot_matrix),
    "point_clouds": ("POT", pot_points),
    "flow": ("LEMON", lemon_flow),
    "cut": ("PyMaxflow", pymaxflow_cut),
    "paths": ("SciPy", scipy_paths),
}


def optimum(problem, options):
    result = fastflow.solve(problem, **options)
    if isinstance(problem, fastflow.PathProblem):
        return result.distance.sum()
    return result.value if isinstance(problem, fastflow.MaxFlowProblem) else result.cost


def race(kind, seed):
    """The speed-up, and the best peer's time."""
    problem, options = ordinary_call(kind, seed)
    seconds, ours = best_time(partial(optimum, problem, options))
    timings = [best_time(partial(peer, problem)) for peer in PEERS[kind][1:]]
    for _, theirs in timings:
        if not np.isclose(ours, theirs, rtol=1e-5, atol=1e-2):  # peers round their costs
            sys.exit(f"{kind} {seed}: fastflow has {ours}, but a peer has {theirs}")
    return min(timings)[0] / seconds, min(timings)[0]


def summary(races):
    speedups = [speedup for speedup, _ in races]
    longer = [speedup for speedup, seconds in races if seconds >= SHORT_SECONDS]
    losses = f"{sum(speedup < 1 for speedup in speedups)} of {len(speedups)}"
    mean_of_longer = f"{geometric_mean(longer):.2f}" if longer else ""
    return f"{geometric_mean(speedups):.2f} | {mean_of_longer} | {min(speedups):.2f} | {losses}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=list(KINDS))
    parser.add_argument("--count", type=int, default=40, help="calls of each kind")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    arguments, every = parser.parse_args(), []
    print("| Calls | Peers | Mean | Mean where the peer takes 0.1 ms or more | Worst | Losses |")
    print("|---|---|---|---|---|---|")
    for kind in arguments.kinds:
        races = [race(kind, arguments.first + seed) for seed in range(arguments.count)]
        every += races
        print(f"| {kind} | {PEERS[kind][0]} | {summary(races)} |", flush=True)
    print(f"| All | | {summary(every)} |")


if __name__ == "__main__":
    main()
