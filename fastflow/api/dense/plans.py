"""Solve and prove a small matrix, or a stack of them, and read the answer in the caller's terms."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...checker.dense import count_unproved, is_staircase_proved
from ...engines.matrix import dense
from ...kernels.compiler.types import F64, I64
from ...kernels.structures.plans import ERROR, HEADER, PAIRS, PIVOTS, POWER, READING
from ...problem.costs.dense import Masses, flat_costs, free_penalties, masses_of, one_each, turned
from ...runtime.run import Run
from ...support.extremes import span

TALL = 2  # A transport with over twice as many rows as columns is turned, to price longer rows.


class Plans(NamedTuple):
    """The tables of `kernels/structures/plans.py`, for the matrices as they were solved."""

    wholes: I64
    numbers: F64
    rows: int  # as solved
    nodes: int
    is_turned: bool
    masses: Masses
    unproved: int

    def ends(self) -> tuple[I64, I64]:
        """The row and the column of each pair of a single matrix."""
        middle, count = HEADER + self.nodes, self.wholes[PAIRS]
        one, other = self.wholes[HEADER : HEADER + count], self.wholes[middle : middle + count]
        return (other, one) if self.is_turned else (one, other)

    def duals(self, numbers: F64) -> tuple[F64, F64]:
        """Those of the rows and those of the columns, from a row or more of the table."""
        middle = HEADER + self.nodes
        one, other = numbers[..., middle : middle + self.rows], numbers[..., middle + self.rows :]
        return (other, one) if self.is_turned else (one, other)

    def sorted_pairs(self, cols: int) -> tuple[I64, I64, F64]:
        """Those of a single matrix that carry something, by row and then by column."""
        (row, col), amount = self.ends(), self.numbers[HEADER : HEADER + self.wholes[PAIRS]]
        used = amount.nonzero()[0]
        order = used.take((row * cols + col).take(used).argsort())
        return row.take(order), col.take(order), amount.take(order) / self.masses.readings[POWER]

    def by_member(self, table: np.ndarray) -> np.ndarray:
        return table.reshape(-1, HEADER + 2 * self.nodes)

    def pairs_of_members(self) -> tuple[I64, I64, I64, F64]:
        """The member, row, column and amount of each pair that was proved."""
        wholes, numbers = self.by_member(self.wholes), self.by_member(self.numbers)
        counts = wholes[:, PAIRS] * (numbers[:, ERROR] < np.inf)
        member = np.arange(len(counts)).repeat(counts)
        first = np.arange(len(counts)) * wholes.shape[1] + HEADER - (counts.cumsum() - counts)
        place = np.arange(len(member)) + first.repeat(counts)
        one, other = self.wholes.take(place), self.wholes.take(place + self.nodes)
        amount = self.numbers.take(place) / self.masses.readings[POWER::READING].take(
            member, mode="clip"
        )
        return (member, other, one, amount) if self.is_turned else (member, one, other, amount)


def assigned(matrices: np.ndarray, sign: int, penalty: F64 | None = None) -> Plans | None:
    """With no `penalty` for each node, the shorter side must be matched. With one, either side must
    be optional as a whole, or else this gives None.
    """
    rows, cols = matrices.shape[-2:]
    if penalty is None:
        is_turned = rows > cols
        rows, cols = (cols, rows) if is_turned else (rows, cols)
        penalty = free_penalties(rows, cols, (False, rows < cols))
    elif is_turned := span(penalty[rows:])[1] == math.inf:
        if math.inf in penalty[:rows]:
            return None
        rows, cols, penalty = cols, rows, turned(penalty, rows)
    costs, masses = flat_costs(matrices, sign, is_turned), one_each(rows + cols)
    wholes, numbers, scratch = dense.assign(costs, rows, penalty, is_turned)
    unproved = count_unproved(
        costs, matrices.itemsize, rows, masses, penalty, wholes, numbers, scratch
    )
    return Plans(wholes, numbers, rows, len(penalty), is_turned, masses, unproved)


def transported(matrices: np.ndarray, sign: int, mass: np.ndarray, penalty: F64) -> Plans:
    rows, cols = matrices.shape[-2:]
    if is_turned := rows > TALL * cols:
        rows, mass, penalty = cols, turned(mass, rows), turned(penalty, rows)
    costs, masses = flat_costs(matrices, sign, is_turned), masses_of(mass, rows)
    tables = dense.move_masses(costs, rows, masses, penalty)
    unproved = count_unproved(costs, matrices.itemsize, rows, masses, penalty, *tables)
    return Plans(*tables[:2], rows, len(penalty), is_turned, masses, unproved)


def along_line(x: F64, y: F64, metric: int, mass: np.ndarray) -> Plans:
    given = x, y, metric, masses_of(mass, len(x)), free_penalties(len(x), len(y), (False, False))
    tables = dense.move_along_line(*given)
    is_proved = is_staircase_proved(*given, *tables)
    return Plans(*tables[:2], len(x), len(mass), False, given[3], not is_proved)


def attempted(row: str, engine: str, run: Run, solve: Any, *arguments: Any) -> Plans | None:
    """The plans that `solve` gives if they are proved, with the attempt on record."""
    if run.is_over:  # the general engines will stop at once, with a state to resume from
        return None
    run.note("methods", "combinatorial")
    run.enter(engine)
    plans = solve(*arguments)
    is_proved = plans is not None and not plans.unproved
    run.attempts.append((row, None if is_proved else "it found no answer that floats can prove"))
    if is_proved and plans.wholes[PIVOTS]:
        run.counts["pivots"] += int(plans.wholes[PIVOTS])
    return plans if is_proved else None
