"""Race the calls that are not plain flows or matrices, each against its usual library.

    pip install PyMaxflow networkx
    python -m scripts.race_jobs

Each side counts by the best of three runs in this process. A peer's graph building is not timed.
"""

import math
import sys
from time import perf_counter

import maxflow
import networkx as nx
import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter

import fastflow
from asv_benchmarks.families import grid_arcs
from asv_benchmarks.problems import make
from fastflow.runtime.warm_up import compile_all


def timed(solve, prepare=tuple) -> tuple[float, float]:
    """The best time of three, or of as many as fit in five seconds, and the answer."""
    times = []
    while len(times) < 3 and sum(times) < 5:
        given, start = prepare(), perf_counter()
        answer = solve(*given)
        times.append(perf_counter() - start)
    return min(times), answer


def segmentation(side: int = 512):
    """A minimum cut between the light and dark parts of a noisy picture."""
    rng, pixels = np.random.default_rng(1), np.arange(side * side)
    shapes = gaussian_filter(rng.standard_normal((side, side)), 12) > 0
    grey = (100 + 50 * shapes + rng.normal(0, 25, shapes.shape)).clip(0, 255).astype(int).ravel()
    tail, head = grid_arcs(side)
    link = 1 + (80 * np.exp(-(((grey[tail] - grey[head]) / 50) ** 2))).astype(int)
    light, dark, source, sink = abs(grey - 100), abs(grey - 150), len(grey), len(grey) + 1
    starts = np.r_[tail, np.full_like(pixels, source), pixels]
    ends, capacity = np.r_[head, pixels, np.full_like(pixels, sink)], np.r_[link, light, dark]

    def their_graph():
        graph, one_way = maxflow.GraphInt(), slice(len(tail) // 2)
        graph.add_nodes(len(pixels))
        graph.add_edges(tail[one_way], head[one_way], link[one_way], link[one_way])
        graph.add_grid_tedges(pixels, light, dark)
        return (graph,)

    ours = timed(lambda: fastflow.max_flow(starts, ends, capacity, source=source, sink=sink).value)
    return ours, "PyMaxflow", timed(maxflow.GraphInt.maxflow, their_graph)


def many_sources():
    tail, head, weight, nodes = make("paths_grid", 100_000)
    matrix = sparse.csr_array((weight + 0.5, (tail, head)), (nodes, nodes))
    ours, theirs = (
        timed(lambda library=library: library.johnson(matrix, indices=np.arange(200)).sum())
        for library in (fastflow.csgraph, sparse.csgraph)
    )
    return ours, "SciPy", theirs


def no_negative_weight(unit: float):
    tail, head, cost, *_ = make("unit_grid", 1_000_000)
    weight = cost * unit
    matrix = sparse.csr_array((weight.astype(float), (tail, head)))
    ours = timed(lambda: fastflow.shortest_paths(tail, head, weight, source=0).distance.sum())
    return ours, "SciPy", timed(lambda: sparse.csgraph.dijkstra(matrix, indices=0).sum())


def networkx_backend():
    """Our time includes the conversion."""
    flow, graph = make("unit_random", 100_000), nx.MultiDiGraph()
    for node, supply in enumerate(flow.supply.tolist()):
        graph.add_node(node, demand=-supply)
    for tail, head, cost, capacity in zip(*(column.tolist() for column in flow[:4]), strict=True):
        graph.add_edge(tail, head, weight=cost, capacity=capacity)
    nx.config.cache_converted_graphs = False
    ours, theirs = (
        timed(lambda backend=backend: nx.network_simplex(graph, backend=backend)[0])
        for backend in ("fastflow", "networkx")
    )
    return ours, "NetworkX", theirs


JOBS = {
    "`max_flow`: a minimum cut of a 512 x 512 picture": segmentation,
    "`csgraph.johnson` from 200 sources, 100,000 arcs": many_sources,
    "`shortest_paths`, a million positive integers": lambda: no_negative_weight(1),
    "`shortest_paths`, a million positive floats": lambda: no_negative_weight(math.pi),
    "`nx.network_simplex` on our backend, 100,000 arcs": networkx_backend,
}

if __name__ == "__main__":
    compile_all()
    print("| Job | Seconds | Peer | Speed-up |\n|---|---|---|---|")
    for title, job in JOBS.items():
        (seconds, answer), peer, (their_seconds, their_answer) = job()
        if not math.isclose(answer, their_answer, rel_tol=1e-9):
            sys.exit(f"{title}: fastflow has {answer}, but {peer} has {their_answer}")
        print(f"| {title} | {seconds:.3f} | {peer} | {their_seconds / seconds:.2f} |", flush=True)
