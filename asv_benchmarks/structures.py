"""Seeded structures on which a method's work may grow far faster than the input.

Each takes about the number of arcs and a seed, and gives a problem record. `scripts/hunt_cliffs.py`
solves each at two sizes.
"""

import numpy as np
from scipy.spatial import cKDTree

from fastflow import FlowProblem, MatchingProblem, MaxFlowProblem

WIDE = 10**9
STRUCTURES = {}


def structure(make):
    STRUCTURES[make.__name__] = make
    return make


def _both_ways(tail, head):
    return np.concatenate((tail, head)), np.concatenate((head, tail))


def _lattice(*shape):
    """Each pair of neighbours once."""
    node = np.arange(np.prod(shape)).reshape(shape)
    along = [np.moveaxis(node, axis, 0) for axis in range(len(shape))]
    return tuple(
        np.concatenate([part[ends].ravel() for part in along])
        for ends in (slice(-1), slice(1, None))
    )


def _thin_tree(rng, nodes):
    """Each node's parent is one of the five before it."""
    child = np.arange(1, nodes)
    return child, (child - rng.integers(1, 6, nodes - 1)).clip(0)


def _between_terminals(tail, head, capacity, pull):
    """The source feeds the nodes of positive `pull`, and the others drain to the sink."""
    nodes, node = len(pull), np.flatnonzero(pull)
    is_fed = pull[node] > 0
    return MaxFlowProblem(
        tail=np.concatenate((tail, np.where(is_fed, nodes, node))),
        head=np.concatenate((head, np.where(is_fed, node, nodes + 1))),
        capacity=np.concatenate((capacity, np.abs(pull[node]))),
        source=nodes,
        sink=nodes + 1,
    )


def _drained_at(rng, nodes, outlet):
    pull = rng.integers(1, 100, nodes)
    pull[outlet] = -WIDE
    return pull


def _balanced(rng, nodes, largest=100):
    supply = rng.integers(-largest, largest + 1, nodes)
    return supply - rng.permutation(supply)


def _two_way_flow(rng, ends, supply, capacity=None):
    tail, head = _both_ways(*ends)
    cost = rng.integers(1, 1000, len(tail))
    return FlowProblem(tail=tail, head=head, cost=cost, supply=supply, capacity=capacity)


def _supply_of(tail, head, flow, nodes):
    return (np.bincount(tail, flow, nodes) - np.bincount(head, flow, nodes)).astype(np.int64)


@structure
def fed_chain(arcs, seed):
    """A maximum flow along a chain that is fed everywhere."""
    rng, nodes = np.random.default_rng(seed), arcs // 2
    pull = _drained_at(rng, nodes, -1)
    return _between_terminals(*_lattice(nodes), np.full(nodes - 1, WIDE), pull)


@structure
def choked_chain(arcs, seed):
    """The same, with links that carry about half of what arrives."""
    rng, nodes = np.random.default_rng(seed), arcs // 2
    capacity = 25 * np.arange(1, nodes) + rng.integers(0, 1000, nodes - 1)
    return _between_terminals(*_lattice(nodes), capacity, _drained_at(rng, nodes, -1))


@structure
def fed_tree(arcs, seed):
    """A maximum flow toward the root of a thin tree, in floats."""
    rng, nodes = np.random.default_rng(seed), arcs // 2
    capacity = rng.uniform(0.5, 1, nodes - 1) * 100 * nodes
    pull = _drained_at(rng, nodes, 0) * rng.uniform(1, 2, nodes)
    return _between_terminals(*_thin_tree(rng, nodes), capacity, pull)


@structure
def fed_strip(arcs, seed):
    """A maximum flow along a grid four nodes wide, fed everywhere."""
    rng, length = np.random.default_rng(seed), arcs // 18
    tail, head = _both_ways(*_lattice(length, 4))
    capacity = rng.integers(1, 200 * length, len(tail))
    return _between_terminals(tail, head, capacity, _drained_at(rng, 4 * length, slice(4)))


@structure
def tidal_chain(arcs, seed):
    """A maximum flow on a wide two-way chain, with supplies and demands everywhere."""
    rng, nodes = np.random.default_rng(seed), arcs // 3
    tail, head = _both_ways(*_lattice(nodes))
    return _between_terminals(tail, head, np.full(len(tail), WIDE), _balanced(rng, nodes))


@structure
def long_pipe(arcs, seed):
    """A maximum flow from end to end of a grid eight nodes wide."""
    rng, length = np.random.default_rng(seed), arcs // 30
    tail, head = _both_ways(*_lattice(length, 8))
    pull = np.zeros(8 * length, np.int64)
    pull[:8], pull[-8:] = WIDE, -WIDE
    return _between_terminals(tail, head, rng.integers(1, 10_000, len(tail)), pull)


@structure
def volume(arcs, seed):
    """A minimum cut round a noisy ball."""
    rng, side = np.random.default_rng(seed), round((arcs / 7) ** (1 / 3))
    radius = np.linalg.norm(np.indices((side,) * 3).reshape(3, -1) / side - 0.5, axis=0)
    pull = np.rint(np.where(radius < 0.3, 20, -20) + rng.normal(0, 60, side**3)).astype(np.int64)
    tail, head = _both_ways(*_lattice(side, side, side))
    return _between_terminals(tail, head, rng.integers(10, 60, len(tail)), pull)


@structure
def strokes(arcs, seed):
    """A minimum cut of a picture between two small seeds."""
    rng, side = np.random.default_rng(seed), round((arcs / 4) ** 0.5)
    pull = np.zeros((side, side), np.int64)
    pull[side // 3 : side // 2, side // 3], pull[:, -1] = WIDE, -WIDE
    tail, head = _both_ways(*_lattice(side, side))
    return _between_terminals(tail, head, rng.integers(1, 200, len(tail)), pull.ravel())


@structure
def two_way_chain(arcs, seed):
    """The cheapest flow on a line, with supplies everywhere."""
    rng, nodes = np.random.default_rng(seed), arcs // 2
    return _two_way_flow(rng, _lattice(nodes), _balanced(rng, nodes))


@structure
def ring(arcs, seed):
    """The same on a circle."""
    rng, node = np.random.default_rng(seed), np.arange(arcs // 2)
    return _two_way_flow(rng, (node, np.roll(node, 1)), _balanced(rng, len(node)))


@structure
def ladder(arcs, seed):
    """The same on a grid three nodes wide."""
    rng, length = np.random.default_rng(seed), arcs // 10
    return _two_way_flow(rng, _lattice(length, 3), _balanced(rng, 3 * length))


@structure
def looped_tree(arcs, seed):
    """A thin tree with a few short cuts, as a power grid or a water main is."""
    rng, nodes = np.random.default_rng(seed), int(arcs / 2.1)
    (child, parent), near = _thin_tree(rng, nodes), rng.integers(30, nodes, nodes // 20)
    ends = np.append(child, near), np.append(parent, near - rng.integers(1, 30, len(near)))
    return _two_way_flow(rng, ends, _balanced(rng, nodes))


def _stock(rng, periods, sites, season):
    """A maker feeds each site in each period. Stock passes to the next period, or the next site."""
    tail, head = _lattice(periods, sites)
    nodes = periods * sites
    wave = 1 + season * np.sin(np.arange(nodes) * 6 * np.pi / nodes + np.pi)
    demand = np.rint(rng.integers(20, 80, nodes) * wave).astype(np.int64)
    output = rng.integers(60, 80, nodes)
    output[0] = WIDE
    return FlowProblem(
        tail=np.append(tail, np.full(nodes, nodes)),
        head=np.append(head, np.arange(nodes)),
        cost=np.append(rng.integers(1, 4, len(tail)), rng.integers(100, 200, nodes)),
        capacity=np.append(np.full(len(tail), WIDE), output),
        supply=np.append(-demand, demand.sum()),
    )


@structure
def stock(arcs, seed):
    """Making and storing one product over many periods, for a demand with seasons."""
    return _stock(np.random.default_rng(seed), arcs // 2, 1, 0.7)


@structure
def stock_at_sites(arcs, seed):
    """The same at ten sites in a row."""
    return _stock(np.random.default_rng(seed), arcs // 29, 10, 0.7)


@structure
def battery(arcs, seed):
    """Buying, storing and selling at prices that wander."""
    rng, periods = np.random.default_rng(seed), arcs // 3
    (tail, head), period = _lattice(periods), np.arange(periods)
    price = np.rint(rng.normal(0, 10, periods).cumsum() + rng.normal(0, 30, periods))
    return FlowProblem(
        tail=np.concatenate((tail, 0 * period + periods, period)),
        head=np.concatenate((head, period, 0 * period + periods)),
        cost=np.concatenate((0 * tail, price + 5, -price)).astype(np.int64),
        capacity=np.repeat([1000, 10, 10], (periods - 1, periods, periods)),
    )


@structure
def bookings(arcs, seed):
    """The most valuable intervals that fit in twenty rooms."""
    rng, times = np.random.default_rng(seed), arcs // 4
    (tail, head), start = _lattice(times), rng.integers(0, times - 1, 3 * times)
    end = np.minimum(start + rng.integers(1, 40, len(start)), times - 1)
    return FlowProblem(
        tail=np.append(tail, start),
        head=np.append(head, end),
        cost=np.append(0 * tail, -(end - start) * rng.integers(50, 150, len(start))),
        capacity=np.repeat([20, 1], (len(tail), len(start))),
        supply={0: 20, times - 1: -20},
    )


@structure
def evacuation(arcs, seed):
    """A 6 by 6 town expanded over time, whose people leave at one corner as early as they can."""
    rng, streets, steps = np.random.default_rng(seed), _both_ways(*_lattice(6, 6)), arcs // 157
    now = 36 * np.arange(steps - 1)[:, None]
    start, end = (np.append(ends, np.arange(36)) for ends in streets)
    width = np.append(rng.integers(3, 10, len(streets[0])), np.full(36, WIDE))
    supply = np.zeros(36 * steps + 1, np.int64)
    supply[:36] = rng.integers(0, steps // 5 + 1, 36)
    supply[-1] = -supply.sum()
    return FlowProblem(
        tail=np.append(now + start, 36 * np.arange(steps)),
        head=np.append(now + 36 + end, np.full(steps, 36 * steps)),
        cost=np.append(np.tile(start != end, steps - 1), 10 * np.arange(steps)),
        capacity=np.append(np.tile(width, steps - 1), np.full(steps, WIDE)),
        supply=supply,
    )


def _users_and_items(rng, users, items, choices):
    share = 1 / np.arange(1, items + 1) ** 0.8
    picked = rng.choice(items, choices * users, p=share / share.sum())
    user, item = np.divmod(np.unique(np.arange(users).repeat(choices) * items + picked), items)
    return user, item, rng.integers(0, 100, items)[item] + rng.integers(0, 100, len(item))


@structure
def stepped_penalties(arcs, seed):
    """Each user gets two of 300 items, whose penalties rise in steps with their use."""
    rng, users, items = np.random.default_rng(seed), arcs // 10, 300
    user, item, cost = _users_and_items(rng, users, items, 10)
    return FlowProblem(
        tail=np.append(user, np.tile(users + np.arange(items), 2)),
        head=np.append(users + item, np.full(2 * items, users + items)),
        cost=np.append(cost, np.repeat([0, 200], items)),
        capacity=np.append(np.ones_like(user), np.repeat([2 * users // items, WIDE], items)),
        supply=np.concatenate((np.full(users, 2), np.zeros(items, np.int64), [-2 * users])),
    )


@structure
def full_courses(arcs, seed):
    """A b-matching of students to 200 courses, as far as places allow."""
    rng, users, items = np.random.default_rng(seed), arcs // 15, 200
    weights = _users_and_items(rng, users, items, 15)
    places = 3 * users // items
    return MatchingProblem(weights=weights, row_degree=3, col_degree=places, partial=True)


@structure
def hubs(arcs, seed):
    """Each node trades with three of twenty hubs, which all trade with each other."""
    rng, nodes = np.random.default_rng(seed), arcs // 6
    one, other = np.triu_indices(20, 1)
    spoke = np.arange(20, nodes).repeat(3)
    ends = np.append(one, spoke), np.append(other, rng.integers(0, 20, len(spoke)))
    return _two_way_flow(rng, ends, _balanced(rng, nodes), capacity=200)


@structure
def barely_feasible(arcs, seed):
    """A grid in which the supplies need nearly all of the arcs that lead one way."""
    rng, side = np.random.default_rng(seed), round((arcs / 4) ** 0.5)
    tail, head = _both_ways(*_lattice(side, side))
    capacity = rng.integers(1, 20, len(tail))
    flow = np.where(tail < head, capacity - (rng.random(len(tail)) < 0.02), 0)
    cost, supply = rng.integers(1, 1000, len(tail)), _supply_of(tail, head, flow, side**2)
    return FlowProblem(tail=tail, head=head, cost=cost, supply=supply, capacity=capacity)


@structure
def nearly_tied(arcs, seed):
    """A grid whose costs differ only in their last digit."""
    rng, side = np.random.default_rng(seed), round((arcs / 4) ** 0.5)
    tail, head = _both_ways(*_lattice(side, side))
    cost = 10**6 + rng.integers(0, 3, len(tail))
    return FlowProblem(tail=tail, head=head, cost=cost, supply=_balanced(rng, side**2, 10))


@structure
def listed_transport(arcs, seed):
    """Every pair of two clouds, as a list of arcs."""
    rng, side = np.random.default_rng(seed), round(arcs**0.5)
    (x, y), give = rng.random((2, side, 2)), rng.integers(1, 1000, side)
    row, col = np.indices((side, side)).reshape(2, -1)
    cost = np.rint(1e6 * ((x[row] - y[col]) ** 2).sum(axis=1)).astype(np.int64)
    supply = np.append(give, -rng.permutation(give))
    return FlowProblem(tail=row, head=side + col, cost=cost, supply=supply)


@structure
def few_neighbours(arcs, seed):
    """Each point may go to its five nearest, or to a partner that makes a matching exist."""
    rng, rows = np.random.default_rng(seed), arcs // 6
    x, y = rng.random((2, rows, 2))
    x, y = (points[cKDTree(points, leafsize=1).indices] for points in (x, y))
    col = np.column_stack((cKDTree(y).query(x, 5)[1], np.arange(rows))).ravel()
    row = np.arange(rows).repeat(6)
    weight = np.rint(1e6 * np.linalg.norm(x[row] - y[col], axis=1)).astype(np.int64)
    return MatchingProblem(weights=(row, col, weight))


@structure
def drifting_band(arcs, seed):
    """An assignment on a band, in which every row prefers a column ahead of its own."""
    rng, row = np.random.default_rng(seed), np.arange(arcs // 5).repeat(5)
    offset = np.tile(np.arange(-2, 3), arcs // 5)
    weight = 100 * np.abs(offset - 2) + rng.integers(0, 100, len(row))
    is_inside = (row + offset >= 0) & (row + offset < arcs // 5)
    return MatchingProblem(weights=(row[is_inside], (row + offset)[is_inside], weight[is_inside]))
