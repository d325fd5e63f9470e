"""The duality gap of a flow at convex costs, from the potentials alone."""

from ..compiler.jit import kernel, prefetch_ahead
from ..compiler.types import F64, U32
from .rule import rounding_at


@kernel
def add_up_gap(
    tail: U32,
    head: U32,
    slope: F64,
    quadratic: F64,
    fall: F64,
    rise: F64,
    potential: F64,
    ceiling: float,
    reach: float,
) -> tuple[float, int]:
    """What each arc could gain by itself at these potentials: the sum, and the arc with the most.

    An arc's flow may `fall` or `rise` by so much, and by at most `reach` if its cost is linear.
    """
    gap, most, worst = 0.0, 0.0, 0
    for arc in range(len(tail)):
        prefetch_ahead(potential, head, arc)
        start, end = potential[tail[arc]], potential[head[arc]]
        reduced = slope[arc] + (start - end)
        pull = max(abs(reduced) - rounding_at(slope[arc], start, end, ceiling), 0.0)
        move = rise[arc] if reduced < 0 else fall[arc]
        move = min(move, pull / (2 * quadratic[arc]) if quadratic[arc] > 0 else reach)
        gain = move * (pull - quadratic[arc] * move) if move else 0.0
        gap += gain
        if not gain <= most:
            most, worst = gain, arc
    return gap, worst
