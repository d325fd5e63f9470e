"""A better start, from a few steps of matrix scaling (Sinkhorn's) on each row's best pairs."""

import numpy as np
from scipy import sparse

from ...graph.pairs import PairProblem
from ...kernels.compiler.types import F64, I64
from ...runtime.run import Run
from ..shortlists import FIRST_PAIRS, MORE_PAIRS
from .nominating import highest_duals, nominate, reduced_costs

STEPS = 40  # Scaling stops early, since the listed pairs may be unable to carry the masses.
ROUNDS = 2
COOLING = 0.07  # the temperature, as a share of a typical listed pair's reduced cost
LARGEST_FACTOR = 1e8


def smoothed(problem: PairProblem, dual: F64, run: Run) -> F64:
    """For balanced masses, from feasible duals. A round counts only if it raises their bound."""
    for _ in range(ROUNDS):
        entries = nominate(problem.costs, dual, FIRST_PAIRS + MORE_PAIRS, run, below=np.inf)
        with np.errstate(all="ignore"):
            offered = _scaled(problem, entries, dual)
            if not np.isfinite(offered).all():
                break
            offered = highest_duals(problem.costs, offered, True, run)
            if not problem.amount @ (offered - dual) > 0:
                break
        dual = offered
    return dual


def _scaled(problem: PairProblem, entries: I64, dual: F64) -> F64:
    """New duals, of which only the columns' change."""
    if not len(entries):
        return dual
    row, col = np.divmod(entries, problem.cols)
    reduced = reduced_costs(problem.costs, entries, dual)
    temperature = COOLING * float(np.median(reduced)) or 1e-300
    supply, demand = np.split(problem.amount.clip(1e-12 * problem.amount.max()), [problem.rows])
    starts = np.searchsorted(row, np.arange(problem.rows + 1))
    weight = np.exp(-(reduced / temperature).clip(0, 50))
    by_rows = sparse.csr_array((weight, col, starts), shape=problem.costs.shape)
    by_cols, col_factor = by_rows.T, np.ones(problem.cols)
    for _ in range(STEPS):
        row_factor = supply / (by_rows @ (demand * col_factor))
        col_factor = (1 / (by_cols @ row_factor)).clip(1 / LARGEST_FACTOR, LARGEST_FACTOR)
    change = np.concatenate((np.zeros(problem.rows), temperature * np.log(col_factor)))
    return dual + change
