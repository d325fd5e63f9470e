"""Transport and b-matching on a matrix, by the simplex on a shortlist of pairs.

This is column generation: each round solves the listed pairs, and scans the matrix for those of
negative reduced cost. A round costs that scan, plus pivots on a few pairs for each row and column.

Amounts and costs are rounded to integers. A hub takes what is optional at its penalty, and whatever
the shortlist cannot yet carry at a prohibitive cost. The first duals come from a sample of the
matrix, solved in the same way, and are then smoothed.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...graph.failures import RangeError
from ...graph.network import Network, Solution
from ...graph.pairs import PairProblem, Sketch, union
from ...kernels.compiler.types import F64, I64, ROOMY_BITS, TIGHT_LIMIT
from ...kernels.flow.shortlist import send_directly
from ...runtime.run import OutOfTimeError, Run, Start, without_state
from ...support.sampling import FEWEST_SAMPLED
from ...support.sizes import MOST_ROUNDS, THIN_SHAPE, is_thin
from ..shortlists import FIRST_PAIRS, MORE_PAIRS, solve_and_extend
from .nominating import (
    NONE_LISTED,
    allowed,
    highest_duals,
    nominate,
    nominate_both_ways,
    reduced_costs,
    with_idle_duals,
)
from .smoothing import smoothed

# Sample every third row and column. A power of two would fall in step with the rows of an image.
SAMPLE_STEP = 3
KEPT_PAIRS = 6  # Keep 6 n unused pairs; more slow each pivot more than they help.
COST_BITS, PROHIBITIVE_BITS = 34, 48  # for a typical cost; paths of 4,000 of the dearest fit

Solver = Callable[[Network, Solution, bool], object]  # is also told if the list is the first


class Guess(NamedTuple):
    """Duals, and pairs that can carry all amounts, if any are known."""

    dual: F64
    entries: I64 = NONE_LISTED


SampleSolver = Callable[[PairProblem, Guess], Sketch]


def sketch_transport(problem: PairProblem, dual: F64 | None, solve: Solver, run: Run) -> Sketch:
    """Nearly optimal, unless the costs span too many sizes or the rounds run out."""
    run.enter("pair_simplex")
    if dual is None:
        with without_state():  # a sample's duals do not fit the whole
            solve_sample = partial(improve_by_pivots, solve=solve, run=run)
            guess = first_guess(problem, problem.costs.nearby_orders(), solve_sample, run)
    else:
        guess = Guess(dual)
    sketch = improve_by_pivots(problem, guess, solve, run)
    return _with_small_masses(problem, sketch, run) if problem.is_plain else sketch


def _with_small_masses(problem: PairProblem, sketch: Sketch, run: Run) -> Sketch:
    """Those that were rounded to nothing need duals, and pairs to partners that can take them."""
    assert sketch.flow is not None and sketch.dual is not None
    costs, used = problem.costs, sketch.entries[sketch.flow > 0]
    row, col = map(np.unique, np.divmod(used, problem.cols))
    served = np.append(row, problem.rows + col)
    if not 0 < len(served) < np.count_nonzero(problem.amount):
        return sketch
    dual = with_idle_duals(costs, row, col, sketch.dual[served], run)
    entries = union(sketch.entries, nominate_both_ways(costs, dual, MORE_PAIRS, run))
    for side in (slice(problem.rows), slice(problem.rows, None)):
        of_served = dual.copy()
        of_served[side] = -np.inf
        of_served[served] = dual[served]
        entries = union(entries, nominate(costs, of_served, 1, run, below=np.inf))
    flow = np.zeros(len(entries))
    flow[entries.searchsorted(sketch.entries)] = sketch.flow
    return Sketch(entries=entries, flow=flow, dual=dual)


def improve_by_pivots(problem: PairProblem, guess: Guess, solve: Solver, run: Run) -> Sketch:
    return _Shortlist(problem, guess, run).improve(solve)


def for_interior_point(network: Network) -> Network:
    """A shortlist without the huge bounds and costs that would slow it."""
    most = 2 * int(np.abs(network.supply).max())
    capacity, cost = network.capacity.clip(0, most), network.cost.clip(None, 2 ** (ROOMY_BITS + 2))
    return replace(network, capacity=capacity, cost=cost)


def first_guess(
    problem: PairProblem, orders: tuple[I64, I64] | None, solve: SampleSolver, run: Run
) -> Guess:
    """In `orders` that put neighbours together, each sampled point stands for those near it."""
    if orders is None:
        guess, is_loose = _from_sample(problem, solve, run)
    else:
        nodes = np.concatenate((orders[0], problem.rows + orders[1]))
        reordered = replace(
            problem,
            costs=problem.costs.sampled(*orders),
            amount=problem.amount[nodes],
            spare=problem.spare[nodes],
            penalty=problem.penalty[nodes],
        )
        guess, is_loose = _from_sample(reordered, solve, run)
        row, col = np.divmod(guess.entries, problem.cols)
        guess = Guess(guess.dual[nodes.argsort()], orders[0][row] * problem.cols + orders[1][col])
    return guess._replace(dual=_tightened(problem, guess.dual, run)) if is_loose else guess


def _from_sample(problem: PairProblem, solve: SampleSolver, run: Run) -> tuple[Guess, bool]:
    """Also tells whether only the rows have duals yet."""
    costs, rows = problem.costs, problem.rows
    every_row, every_col = (_every(spare) for spare in np.split(problem.spare, [rows]))
    if (coarse := _sample(problem, every_row, every_col)) is None:
        return Guess(highest_duals(costs, np.zeros(len(problem.amount)), True, run)), True
    known = solve(coarse, first_guess(coarse, None, solve, run))
    assert known.dual is not None and known.flow is not None
    entries = _refined(problem, coarse, known.entries[known.flow > 0])
    if coarse.rows == rows:
        dual = np.concatenate((known.dual[:rows], np.zeros(problem.cols)))
        return Guess(highest_duals(costs, dual, False, run), entries), False
    dual = np.concatenate((np.zeros(rows), known.dual[coarse.rows :]))
    dual = highest_duals(costs.sampled(slice(None), every_col), dual, True, run)
    if is_loose := coarse.cols < problem.cols:
        dual = np.concatenate((dual[:rows], np.zeros(problem.cols)))
    return Guess(dual, entries), is_loose


def _tightened(problem: PairProblem, dual: F64, run: Run) -> F64:
    """Duals for both sides, from those of the rows."""
    if problem.spare[problem.rows :].any():
        return dual
    dual = highest_duals(problem.costs, dual, False, run)
    dual = highest_duals(problem.costs, dual, True, run)
    has_good_sample = problem.costs.box_tree is not None
    return smoothed(problem, dual, run) if problem.is_plain and not has_good_sample else dual


def _refined(problem: PairProblem, coarse: PairProblem, used: I64) -> I64:
    """Every pair that a used pair of the sample stands for."""
    sides = zip(np.divmod(used, coarse.cols), coarse.costs.shape, problem.costs.shape, strict=True)
    members = []
    for ends, sampled, count in sides:
        step = SAMPLE_STEP if sampled < count else 1
        members.append((step * ends[:, None] + np.arange(step)).clip(max=count - 1))
    entries = members[0][:, :, None] * problem.cols + members[1][:, None, :]
    return allowed(problem.costs, entries.ravel())


def _every(spare: F64) -> slice:
    """A side is kept whole if it is short, or if its amounts are optional."""
    is_sampled = len(spare) >= SAMPLE_STEP * FEWEST_SAMPLED and not spare.any()
    return slice(None, None, SAMPLE_STEP if is_sampled else 1)


def _sample(problem: PairProblem, every_row: slice, every_col: slice) -> PairProblem | None:
    """Each of its rows and columns stands for those up to the next."""
    if every_row.step == every_col.step == 1 or problem.partial or problem.capacity != math.inf:
        return None
    kept = np.concatenate(
        (np.arange(problem.rows)[every_row], problem.rows + np.arange(problem.cols)[every_col])
    )
    return replace(
        problem,
        costs=problem.costs.sampled(every_row, every_col),
        amount=np.add.reduceat(problem.amount, kept),
        spare=problem.spare[kept],
        penalty=problem.penalty[kept],
    )


class _Shortlist:
    """The network's arcs are the hub's, which stay, and then the listed pairs in order."""

    def __init__(self, problem: PairProblem, guess: Guess, run: Run) -> None:
        self._problem, self._run, costs, dual = problem, run, problem.costs, guess.dual
        total = float(problem.amount.sum())
        is_whole = total < TIGHT_LIMIT and (problem.amount == np.floor(problem.amount)).all()
        self._amount_unit = 1.0 if is_whole else total / TIGHT_LIMIT
        needed = problem.pairs_needed
        first = min(FIRST_PAIRS, min(costs.shape) // 8 + 2)  # a short row needs few
        self._is_thin = is_thin(costs.shape)
        if self._is_thin:  # a sample leaves few pairs in doubt
            first = MORE_PAIRS // 2
        self._more = MORE_PAIRS + needed // 2
        self._entries = nominate(
            costs, dual, first + needed, run, below=np.inf, amount=problem.amount
        )
        sizes = np.abs(costs.at(self._entries).astype(np.float64))
        typical = float(np.median(sizes[sizes > 0].clip(0, 1e250))) if sizes.any() else 1.0
        self._cost_unit = math.ldexp(1.0, math.frexp(max(typical, 1e-250))[1] - COST_BITS)
        self._entries = union(self._entries, np.sort(guess.entries))
        self._hub_arcs = self._arcs_of_hub()
        self._solution = self._greedy_start(dual)

    def _in_amounts(self, values: F64) -> I64:
        return np.rint(values / self._amount_unit).astype(np.int64)

    def _in_costs(self, values: np.ndarray, bits: int = PROHIBITIVE_BITS - 1) -> I64:
        with np.errstate(over="ignore"):
            return np.rint((values / self._cost_unit).clip(-(2**bits), 2**bits)).astype(np.int64)

    def _arcs_of_hub(self) -> Network:
        problem, hub = self._problem, len(self._problem.amount)
        amount, optional = self._in_amounts(problem.amount), np.flatnonzero(problem.spare)
        supply = np.concatenate((amount[: problem.rows], -amount[problem.rows :], [0]))
        is_rounding = self._amount_unit != 1 and not len(optional) and not problem.partial
        supply[amount.argmax() if is_rounding else hub] -= supply.sum()
        nodes = np.concatenate((optional, np.arange(hub))).astype(np.uint32)
        prohibitive = np.full(hub, 2**PROHIBITIVE_BITS)
        return Network(
            tail=np.where(nodes < problem.rows, nodes, np.uint32(hub)),
            head=np.where(nodes < problem.rows, np.uint32(hub), nodes),
            cost=np.concatenate((self._in_costs(problem.penalty[optional]), prohibitive)),
            capacity=np.concatenate(
                (self._in_amounts(problem.spare[optional]), np.full(hub, 2**60))
            ),
            supply=supply,
        )

    def _network(self) -> Network:
        problem, hub = self._problem, self._hub_arcs
        row, col = np.divmod(self._entries, problem.cols)
        capacity = min(problem.capacity / self._amount_unit, 2**60)
        return Network(
            tail=np.concatenate((hub.tail, row.astype(np.uint32))),
            head=np.concatenate((hub.head, (col + problem.rows).astype(np.uint32))),
            cost=np.concatenate((hub.cost, self._in_costs(problem.costs.at(self._entries)))),
            capacity=np.concatenate((hub.capacity, np.full(len(row), int(capacity)))),
            supply=hub.supply,
        )

    def _greedy_start(self, dual: F64) -> Solution:
        """The likeliest pairs first, and the rest through the hub."""
        network, first = self._network(), self._hub_arcs.arcs
        flow, excess = np.zeros(network.arcs, np.int64), network.supply.copy()
        order = first + reduced_costs(self._problem.costs, self._entries, dual).argsort()
        send_directly(
            network.tail, network.head, network.capacity, order.astype(np.uint32), flow, excess
        )
        nodes, left = np.minimum(network.tail, network.head)[:first], np.abs(excess[:-1])
        optional = slice(first - len(left))
        flow[optional] = np.minimum(left[nodes[optional]], network.capacity[optional])
        left[nodes[optional]] -= flow[optional]
        flow[optional.stop : first] = left
        potential = self._in_costs(np.append(dual, 0), PROHIBITIVE_BITS)
        potential[: self._problem.rows] *= -1
        return Solution(flow, potential)

    @property
    def _dual(self) -> F64:
        """Against the hub if it matters, or else against a column, where floats are finer."""
        potential, rows = self._solution.potential, self._problem.rows
        anchor = potential[-1] if self._problem.spare.any() else int(np.median(potential[rows:-1]))
        dual = (potential[:-1] - anchor) * self._cost_unit
        dual[:rows] *= -1
        return dual

    def improve(self, solve: Solver) -> Sketch:
        run, costs, amount = self._run, self._problem.costs, self._problem.amount
        nodes, guessed, is_first = len(amount), self._solution.potential.copy(), True

        def solve_list() -> bool:
            solve(self._network(), self._solution, is_first)
            return True

        def extend(growth: int) -> int:
            nonlocal is_first
            run.phase("pair_simplex")
            is_first, wanted, below = False, growth * self._more, -2 * self._cost_unit
            lacking = nominate(costs, self._dual, wanted, run, self._entries, below, amount=amount)
            if len(lacking):
                self._relist(growth * KEPT_PAIRS * nodes, lacking)
            if self._is_thin and len(lacking) > nodes / THIN_SHAPE:  # the guess was the nearer
                self._solution.potential = guessed.copy()
            return len(lacking)

        try:
            solve_and_extend(solve_list, extend, run, MOST_ROUNDS)
        except RangeError:
            run.breakdown("the simplex on pairs left the integer range")
        except OutOfTimeError as stop:
            stop.state = Start(self._dual)
            raise
        self._relist(nodes, self._entries[:0])
        flow = self._solution.flow[self._hub_arcs.arcs :] * self._amount_unit
        return Sketch(entries=self._entries, flow=flow, dual=self._dual)

    def _relist(self, idle: int, added: I64) -> None:
        """Keep the pairs in use and the `idle` nearest to it, and add these."""
        first, entries = self._hub_arcs.arcs, self._entries
        flow = self._solution.flow[first:]
        used, reduced = flow > 0, reduced_costs(self._problem.costs, entries, self._dual)
        if (kept := idle + int(used.sum())) < len(entries):
            reduced[used] = -np.inf
            entries = entries[np.argpartition(reduced, kept)[:kept]]
        entries = union(entries, added)
        relisted = np.zeros(first + len(entries), np.int64)
        relisted[:first] = self._solution.flow[:first]
        relisted[first + np.searchsorted(entries, self._entries[used])] = flow[used]
        self._entries, self._solution.flow = entries, relisted
