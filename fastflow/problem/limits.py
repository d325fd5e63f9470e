"""Refuse what cannot fit, before anything large is allocated."""

import math
import sys

from ..errors import InputError
from ..support.machine import usable_memory

MOST_NODES = MOST_ARCS = 2**29  # reductions may double both, and slots are uint32
BYTES_PER_ARC, BYTES_PER_NODE = 120, 100  # the least that a solve of any size needs


def address_space() -> float:
    """What `ulimit -v` and `ulimit -d` allow."""
    if sys.platform == "win32":
        return math.inf
    import resource

    limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min((limit for limit in limits if limit != resource.RLIM_INFINITY), default=math.inf)


def require_memory(needed: int, what: str) -> None:
    if needed <= 2**27:
        return
    for limit, whose in (
        (usable_memory(), "this machine or container has"),
        (address_space(), "ulimit allows"),
    ):
        if needed > limit:
            raise InputError(
                f"{what} would need at least {needed / 2**30:,.1f} GiB of memory, "
                f"and {whose} {limit / 2**30:,.1f} GiB"
            )


def require_room(nodes: int, arcs: int) -> None:
    if nodes > MOST_NODES or arcs > MOST_ARCS:
        raise InputError(
            f"{nodes:,} nodes and {arcs:,} arcs are too many: "
            f"the limit is 2^29 = {MOST_NODES:,} of each"
        )
    if (needed := BYTES_PER_NODE * nodes + BYTES_PER_ARC * arcs) > 2**27:
        require_memory(needed, f"{nodes:,} nodes and {arcs:,} arcs")
