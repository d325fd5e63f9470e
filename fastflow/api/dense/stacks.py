"""Assignments and transports on a stack of matrices, in chunks on all cores."""

from typing import Any

import numpy as np

from ...dispatch.dense import suits_dense
from ...problem.costs.dense import free_penalties, reads_alike_in_float64
from ...problem.matchings import matrix_matching
from ...problem.records import MatchingProblem, TransportProblem
from ...problem.stacks import (
    holds_plain_numbers,
    joined_masses,
    stack_of,
    stacked_masses,
    type_of_sums,
)
from ...results import MatchingBatch, MatchingResult, TransportBatch, TransportResult
from ...runtime.run import ProgressOption, Run
from ...settings import Settings
from .chunks import Answers, solve_stack
from .plans import Plans, assigned, transported


def min_weight_matching_batch(
    weights: Any,
    *,
    maximize: bool = False,
    unmatched_cost: Any = None,
    method: str = "auto",
    time_limit: float | None = None,
    progress: ProgressOption = False,
    settings: Settings | None = None,
) -> MatchingBatch:
    """Solve `min_weight_matching` for each matrix of a stack, and prove each answer.

    Parameters
    ----------
    weights : array_like
        Of shape (members, rows, cols): whatever NumPy can view, such as a tensor on the CPU.
    maximize, unmatched_cost
        See `min_weight_matching`. They apply to every member.
    method, time_limit, progress, settings
        See `solve`. The time limit is for the whole stack.

    Returns
    -------
    MatchingBatch

    Raises
    ------
    FastflowError
        That of the first member that fails. Its ``index`` is the member's.

    Examples
    --------
    >>> batch = min_weight_matching_batch([[[4, 1], [2, 8]], [[1, 5], [5, 1]]])
    >>> batch.col.tolist(), batch.cost.tolist()
    ([[1, 0], [0, 1]], [3, 2])
    """
    with Run(method, time_limit, progress, settings) as run:
        stack, sign = stack_of(weights, "weights"), -1 if maximize else 1
        members, rows, cols = stack.shape
        terms: dict[str, Any] = {"maximize": maximize, "unmatched_cost": unmatched_cost}
        blank = np.broadcast_to(0.0, (rows, cols))
        shared = matrix_matching(MatchingProblem._of(weights=blank, **terms))
        penalties = shared.penalties if shared else []
        penalty = shared.penalty_or_inf if shared and penalties else None
        kind = type_of_sums(stack, *(part.values for part in penalties))
        if shared is None and unmatched_cost is not None:  # members with no rows, or no columns
            kind = np.dtype(object)
        answers = Answers(stack.shape, kind, kind)
        col = np.full((members, rows), -1, np.int64)

        def solve_chunk(chunk: slice) -> Plans | None:
            if plans := assigned(stack[chunk], sign, penalty):
                member, row, partner, _ = plans.pairs_of_members()
                col[chunk][member, row] = partner
            return plans

        def problem(member: int) -> MatchingProblem:
            return MatchingProblem._of(weights=stack[member], **terms)

        def keep(member: int, result: MatchingResult) -> None:
            col[member, result.row] = result.col

        is_plain = holds_plain_numbers(stack) and all(map(reads_alike_in_float64, penalties))
        is_dense = is_plain and suits_dense((rows, cols), method, False, True)
        engine = ("dense paths", "dense_assignment", solve_chunk) if is_dense else None
        stats = solve_stack(answers, sign, engine, problem, keep, run)
        return MatchingBatch._of(col=col, stats=stats, **answers.fields)


def transport_batch(
    cost: Any,
    supply: Any = None,
    demand: Any = None,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    progress: ProgressOption = False,
    settings: Settings | None = None,
) -> TransportBatch:
    """Solve `transport` for each matrix of a stack, and prove each answer.

    Parameters
    ----------
    cost : array_like
        Of shape (members, rows, cols): whatever NumPy can view, such as a tensor on the CPU.
    supply, demand : array_like, optional
        Of shapes (members, rows) and (members, cols), or one row of masses for all members. By
        default they are equal and total 1.
    method, time_limit, progress, settings
        See `solve`. The time limit is for the whole stack.

    Returns
    -------
    TransportBatch

    Raises
    ------
    FastflowError
        That of the first member that fails. Its ``index`` is the member's.

    Examples
    --------
    >>> batch = transport_batch([[[1, 4], [2, 3]]], supply=[3, 1], demand=[2, 2])
    >>> batch.plan.tolist(), batch.cost.tolist()
    ([[[2, 1], [0, 1]]], [9])
    """
    with Run(method, time_limit, progress, settings) as run:
        stack = stack_of(cost, "cost")
        members, rows, cols = stack.shape
        supply = stacked_masses(supply, "supply", members, rows)
        demand = stacked_masses(demand, "demand", members, cols)
        answers = Answers(stack.shape, type_of_sums(stack, supply, demand), type_of_sums(stack))
        plan = np.zeros(stack.shape, type_of_sums(supply, demand))

        def solve_chunk(chunk: slice) -> Plans:
            mass = joined_masses(supply[chunk], demand[chunk])
            plans = transported(stack[chunk], 1, mass, free_penalties(rows, cols, (False, False)))
            member, row, col, amount = plans.pairs_of_members()
            plan[chunk][member, row, col] = amount
            return plans

        def problem(member: int) -> TransportProblem:
            masses = {"supply": supply[member], "demand": demand[member]}
            return TransportProblem._of(cost=stack[member], **masses)

        def keep(member: int, result: TransportResult) -> None:
            plan[member, result.row, result.col] = result.amount

        is_plain = all(map(holds_plain_numbers, (stack, supply, demand)))
        is_dense = is_plain and suits_dense((rows, cols), method, False, False)
        engine = ("dense simplex", "dense_simplex", solve_chunk) if is_dense else None
        stats = solve_stack(answers, 1, engine, problem, keep, run)
        return TransportBatch._of(plan=plan, stats=stats, **answers.fields)
