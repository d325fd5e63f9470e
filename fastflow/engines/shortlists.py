"""Column generation: solve on a shortlist of arcs, price the others, and list those that lack.

An optimum on the list is one of the whole problem once no other arc has a reduced cost of the
wrong sign. Each user of this loop has its own way to solve a list and to price the rest.
"""

import math
from collections.abc import Callable

from ..runtime.run import Run

# A row lists 12 pairs beyond those that its amount needs, and adds 4 in each round.
FIRST_PAIRS, MORE_PAIRS = 12, 4
LARGEST_SHARE = 0.4  # A list with over 40% of the arcs saves less than choosing it costs.
# A round may add twice as many arcs after 4 rounds, and again after 8, since many rounds mean long
# paths, as on a line.
ROUNDS_A_DOUBLING = 4


def solve_and_extend(
    solve: Callable[[], bool], extend: Callable[[int], int], run: Run, most_rounds: float = math.inf
) -> bool:
    """Returns whether the last list's answer is optimal.

    `solve` returns False to give up. `extend` is told how many times the usual number of arcs it
    may add, and returns how many lacked.
    """
    rounds, most_lacking = 0, 1
    while rounds < most_rounds:
        run.counts["working_sets"] += 1
        if not solve():
            return False
        lacking = extend(2 ** min(rounds // ROUNDS_A_DOUBLING, 2))
        if not lacking:
            return True
        rounds, most_lacking = rounds + 1, max(most_lacking, lacking)
        run.report("arcs lacking", lacking, 1 - math.log1p(lacking) / math.log1p(most_lacking))
    return False
