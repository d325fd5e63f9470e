"""Take out of a flow the cycles that gain nothing, which engines leave wherever costs tie.

It is a depth-first search that costs O(m), plus the length of each cycle that it empties.
"""

from ...kernels.compiler.types import U32, Amounts, new_counters
from ...kernels.flow import acyclic
from ...runtime.run import Run, without_state


def cancel_cycles_of(
    nodes: int, tail: U32, head: U32, flow: Amounts, run: Run, stranded: Amounts | None = None
) -> None:
    """Move `flow` towards zero until no cycle carries any. Each node's balance stays.

    A preflow's `stranded` excesses go back to the nodes at which that is negative.
    """
    stranded = flow[:0] if stranded is None else stranded
    state = flow, tail, head, stranded, acyclic.new_search(nodes, len(flow)), new_counters()
    with without_state():
        run.drive(lambda until: acyclic.cancel_all_cycles(*state, until), state[-1])
