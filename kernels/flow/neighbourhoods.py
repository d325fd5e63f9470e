"""Group an auction's goods with those that the same bidder finds nearly as cheap."""

from ..compiler.jit import kernel
from ..compiler.types import NONE, U32
from ..structures.adjacency import Adjacency

REACH = 2.0  # times the way from a bidder's least weight to its mean; a dearer good may be far off


@kernel
def group_goods(graph: Adjacency, group: U32, home: U32) -> int:
    """Also gives each bidder the group of its cheapest good. Returns how many groups there are.

    Every bidder must have an arc. `group` starts at NONE, where a good with no arc stays.
    """
    first, head, weight = graph
    groups = 0
    for bidder in range(len(home)):
        slots = range(first[bidder], first[bidder + 1])
        least, cheapest, total = weight[first[bidder]], head[first[bidder]], 0.0
        for slot in slots:
            cheapest = head[slot] if weight[slot] < least else cheapest
            least, total = min(least, weight[slot]), total + weight[slot]
        if group[cheapest] == NONE:
            limit = least + REACH * (total / len(slots) - least)
            for slot in slots:
                if group[head[slot]] == NONE and weight[slot] <= limit:
                    group[head[slot]] = groups
            group[cheapest] = groups
            groups += 1
        home[bidder] = group[cheapest]
    for bidder in range(len(home)):
        for slot in range(first[bidder], first[bidder + 1]):
            if group[head[slot]] == NONE:
                group[head[slot]] = home[bidder]
    return groups
