"""The NetworkX backend, against NetworkX's own algorithms."""

import logging
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

KINDS = [nx.DiGraph, nx.MultiDiGraph, nx.Graph, nx.MultiGraph]


def random_graph(seed, kind, least_weight):
    rng, graph = np.random.default_rng(seed), kind()
    names = ["a", ("b", 1), 2, 3.5, "e"]
    demand = rng.integers(-2, 3, len(names)).tolist()
    demand[0] -= sum(demand)
    graph.add_nodes_from((name, {"demand": d}) for name, d in zip(names, demand, strict=True))
    for one, other in rng.integers(0, len(names), (rng.integers(18), 2)):
        data = {"weight": int(rng.integers(least_weight, 9)), "capacity": int(rng.integers(6))}
        graph.add_edge(names[one], names[other], **{k: data[k] for k in data if rng.random() < 0.9})
    return graph


def answers(function, *arguments, **options):
    found = []
    for backend in ("fastflow", "networkx"):
        try:
            value = function(*arguments, backend=backend, **options)
            found.append(dict(value) if hasattr(value, "__next__") else value)
        except (nx.NetworkXException, ValueError) as error:
            found.append(type(error))
    return found


def shape(value):
    """Keys and types, without the numbers, which ties may change."""
    return (
        {key: shape(part) for key, part in value.items()}
        if isinstance(value, dict)
        else type(value)
    )


@pytest.mark.parametrize("kind", KINDS[:3])
@pytest.mark.parametrize("function", [nx.network_simplex, nx.capacity_scaling])
def test_flows(function, kind):
    for seed in range(150):
        graph = random_graph(seed, kind, 0)
        graph.add_edge("a", "e")  # with no edge, NetworkX's capacity_scaling overlooks the demands
        ours, theirs = answers(function, graph)
        if isinstance(theirs, type):
            assert ours is theirs
        else:
            assert (ours[0], type(ours[0]), shape(ours[1])) == (theirs[0], int, shape(theirs[1]))


def test_max_flow_min_cost():
    for seed in range(150):
        graph = random_graph(seed, nx.DiGraph, 0)
        nx.set_node_attributes(graph, 0, "demand")
        ours, theirs = answers(nx.max_flow_min_cost, graph, "a", "e")
        if isinstance(theirs, type):
            assert ours is theirs
        else:
            assert shape(ours) == shape(theirs)
            assert nx.cost_of_flow(graph, ours) == nx.cost_of_flow(graph, theirs)


def test_matchings():
    for seed in range(100):
        rng = np.random.default_rng(seed)
        graph = nx.bipartite.random_graph(4, 3 + seed % 3, 0.6, seed)
        nx.set_edge_attributes(graph, {edge: rng.random() for edge in graph.edges}, "weight")
        ours, theirs = answers(nx.bipartite.minimum_weight_full_matching, graph, range(4))
        assert ours == theirs


@pytest.mark.parametrize("kind", KINDS)
def test_paths(kind):
    for seed in range(100):
        graph = random_graph(seed, kind, -(seed % 3))
        for function, *arguments in [
            (nx.single_source_bellman_ford_path_length, "a"),
            (nx.bellman_ford_path_length, "a", "e"),
            (nx.all_pairs_bellman_ford_path_length,),
            (nx.negative_edge_cycle,),
        ]:
            ours, theirs = answers(function, graph, *arguments)
            assert ours == theirs
        ours, theirs = answers(nx.johnson, graph)
        assert shape(ours) == shape(theirs)


def test_an_edit_between_calls_is_seen():
    graph = nx.DiGraph([(0, 1, {"weight": 1})])
    assert nx.bellman_ford_path_length(graph, 0, 1, backend="fastflow") == 1
    graph[0][1]["weight"] = 5
    assert nx.bellman_ford_path_length(graph, 0, 1, backend="fastflow") == 5


@pytest.mark.parametrize("weight", [Fraction(1, 3), 2**70])
def test_priority_dispatches_and_what_is_not_exact_is_declined(weight, caplog):
    graph = nx.DiGraph([(0, 1, {"weight": 2})])
    nx.set_node_attributes(graph, {0: -3, 1: 3}, "demand")
    caplog.set_level(logging.DEBUG, "fastflow.networkx")
    with nx.config.backend_priority(algos=["fastflow"]):
        assert nx.min_cost_flow_cost(graph) == 6
        assert caplog.messages == ["min_cost_flow_cost"]
        graph[0][1]["weight"] = weight
        assert nx.min_cost_flow_cost(graph) == 3 * weight
    with pytest.raises(NotImplementedError):
        nx.min_cost_flow_cost(graph, backend="fastflow")
