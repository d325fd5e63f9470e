"""A start for push-relabel on a long, thin graph: route the excess along a spanning tree.

Labels lead an excess only to the nearest deficit, and leaving a dead end of length d takes d^2
relabels. Two sweeps of a tree take O(m), and find a maximum flow if the graph is that tree.
Hubs, such as a source or a sink, are no part of the tree.
"""

from typing import NamedTuple

import numpy as np

from ..compiler.jit import helper
from ..compiler.types import FLOW_LIMIT, I64, NONE, U32, Mask
from .residual import Residual, pass_on, residual_kernel, room_along


class Tree(NamedTuple):
    order: U32  # parents come first; no hub is listed
    parent: U32  # a root is its own
    wanted: I64  # what a node's subtree could still take from its parent


def empty_tree(nodes: int) -> Tree:
    order, parent = np.empty(nodes, np.uint32), np.full(nodes, NONE, np.uint32)
    return Tree(order, parent, np.zeros(nodes, np.int64))


@residual_kernel
def span_breadth_first(graph: Residual, is_hub: Mask, tree: Tree) -> int:
    """Along arcs either way. Returns the depth of the deepest tree."""
    order, parent, _ = tree
    count = deepest = 0
    for root in range(len(parent)):
        if parent[root] != NONE or is_hub[root]:
            continue
        parent[root], order[count] = root, root
        begin, count, depth = count, count + 1, 0
        while begin < count:
            level, begin, depth = order[begin:count], count, depth + 1
            for node in level:
                for index in range(graph.first[node], graph.first[node + 1]):
                    other = graph.slots[index].head
                    if parent[other] == NONE and not is_hub[other]:
                        parent[other], order[count] = node, other
                        count += 1
        deepest = max(deepest, depth)
    return deepest


@helper
def _serve_neighbours(graph: Residual, excess: I64, node: int) -> None:
    for index in range(np.int64(graph.first[node]), np.int64(graph.first[node + 1])):
        pass_on(graph.slots, excess, node, index, -excess[graph.slots[index].head])


@helper
def _sweep_up(graph: Residual, excess: I64, is_hub: Mask, tree: Tree, node: int) -> None:
    """Hand the node's excess to its parent, and tell the parent what the subtree wants."""
    slots, parent = graph.slots, tree.parent[node]
    wanted, room = tree.wanted[node] + max(-excess[node], 0), 0
    for index in range(np.int64(graph.first[node]), np.int64(graph.first[node + 1])):
        other = slots[index].head
        if is_hub[other]:
            wanted = min(wanted, FLOW_LIMIT) + max(min(slots[index].room, -excess[other]), 0)
        elif other == parent != node:
            pass_on(slots, excess, node, index, excess[node])
            room = min(room + room_along(slots, index, -1), FLOW_LIMIT)
    tree.wanted[node] = min(wanted, room)
    tree.wanted[parent] = min(tree.wanted[parent] + tree.wanted[node], FLOW_LIMIT)


@residual_kernel
def sweep_tree(graph: Residual, excess: I64, is_hub: Mask, tree: Tree, size: int) -> None:
    """The excess gathers at the roots, and then goes down to the subtrees that want it."""
    first, slots, _ = graph
    for node in tree.order[:size][::-1]:
        _serve_neighbours(graph, excess, node)
        _sweep_up(graph, excess, is_hub, tree, node)
    for node in tree.order[:size]:
        _serve_neighbours(graph, excess, node)
        for index in range(np.int64(first[node]), np.int64(first[node + 1])):
            child = slots[index].head
            if tree.parent[child] == node != child:
                tree.wanted[child] -= pass_on(slots, excess, node, index, tree.wanted[child])
