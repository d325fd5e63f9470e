"""A transport at quadratic costs, on a list of the pairs that its plan may use.

A pair carries what its duals exceed its cost by, over twice its quadratic term. So the plan spreads
round the linear one, and the linear duals, raised until the masses are about met, say how far.
The list then grows until the pairs that it lacks could gain less than the gap.
"""

from collections.abc import Callable

import numpy as np

from ..engines.matrix.nominating import nominate, reduced_costs
from ..engines.shortlists import MORE_PAIRS, solve_and_extend
from ..graph.network import Solution
from ..graph.pairs import PairCosts, union
from ..kernels.compiler.types import F64, I64
from ..problem.limits import require_room
from ..runtime.run import Run
from ..support.sizes import MOST_TRIES
from .steps.costed import Optimum

MARGIN = 1.3  # List the pairs that a lift of 1.3 times the estimate would use.


def solve_on_growing_list(
    costs: PairCosts,
    linear: Solution,
    used: I64,
    quadratic: Callable[[I64], F64],
    below: Callable[[F64], I64],
    solve: Callable[[I64, Solution | None], Optimum],
    gap: float,
    run: Run,
) -> tuple[I64, Optimum]:
    """`linear` has the amounts on the pairs `used`, and the duals as its potentials.

    `below` lists the pairs that cost less than some duals, and `solve` is within half the `gap`.
    """
    run.phase("shortlist")
    side, mass = np.repeat([1, -1], costs.shape), _by_node(costs, used, linear.flow)
    lift = _lift(costs, linear.potential, mass, used, quadratic, below, run)
    entries, start = union(used, below(linear.potential + MARGIN * lift)), None
    answers: list[Optimum] = []

    def solve_list() -> bool:
        require_room(len(side), len(entries))
        answers[:] = [solve(entries, start)]
        return True

    def extend(growth: int) -> int:
        nonlocal entries, start
        run.phase("shortlist")
        (answer,), listed = answers, entries
        dual = -side * answer.potential
        near = np.setdiff1d(below(dual + growth * (MARGIN - 1) * lift), listed, assume_unique=True)
        pull = -reduced_costs(costs, near, dual).clip(None, 0)
        most = np.abs(answer.flow).sum()
        with np.errstate(divide="ignore", invalid="ignore"):
            lost = np.fmin(pull**2 / (4 * quadratic(near)), pull * most).sum()
        if lost <= gap / 4 * abs(answer.cost):
            return 0
        if len(near) > len(listed):  # a few wild duals attract many pairs
            near = nominate(costs, dual, growth * 2 * MORE_PAIRS, run, listed)
        entries = union(listed, near)
        start = Solution(np.zeros(len(entries)), answer.potential)
        start.flow[entries.searchsorted(listed)] = answer.flow
        return len(near)

    solve_and_extend(solve_list, extend, run)
    return entries, answers[0]


def _by_node(costs: PairCosts, entries: I64, values: F64) -> F64:
    (rows, cols), (row, col) = costs.shape, np.divmod(entries, costs.shape[1])
    return np.append(np.bincount(row, values, rows), np.bincount(col, values, cols))


def _lift(
    costs: PairCosts,
    dual: F64,
    mass: F64,
    used: I64,
    quadratic: Callable[[I64], F64],
    below: Callable[[F64], I64],
    run: Run,
) -> F64:
    """About how far above the linear duals the quadratic ones lie. A lone pair needs the most."""
    bend = float(quadratic(used).mean()) if len(used) else 0.0
    near = reduced_costs(costs, nominate(costs, dual, 2 * MORE_PAIRS, run, below=np.inf), dual)
    lift = most = bend * mass
    if not lift.any():
        return lift
    lift = np.minimum(most, np.median(near.clip(0)) or np.inf)
    for _ in range(MOST_TRIES):
        run.pause()
        entries = below(dual + lift)
        carried = _by_node(costs, entries, -reduced_costs(costs, entries, dual + lift) / (2 * bend))
        with np.errstate(divide="ignore", invalid="ignore"):
            change = np.nan_to_num(np.sqrt(mass / carried), nan=1).clip(1 / 3, 3)
        lift = np.minimum(lift * change, most)
        if np.quantile(np.abs(np.log(change)), 0.9) < np.log(MARGIN) / 2:
            break
    return lift
