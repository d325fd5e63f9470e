"""A first shortlist with no solving: cheap pairs, and enough others to carry the amounts."""

import numpy as np

from ...graph.pairs import PairProblem, Sketch, union
from ...kernels.compiler.types import F64, I64
from ...runtime.run import Run
from ..shortlists import FIRST_PAIRS
from .nominating import allowed, highest_duals, nominate


def cheapest_pairs(problem: PairProblem, dual: F64 | None, run: Run) -> Sketch:
    run.phase("shortlist")
    costs = problem.costs
    if dual is None:
        dual = highest_duals(costs, np.zeros(len(problem.amount)), True, run)
        dual = highest_duals(costs, dual, False, run)
    cheap = nominate(costs, dual, FIRST_PAIRS + problem.pairs_needed, run, below=np.inf)
    return Sketch(entries=union(cheap, allowed(costs, _staircase(problem))), flow=None, dual=None)


def _staircase(problem: PairProblem) -> I64:
    """The pairs of the north-west corner rule, which any balanced amounts can flow along."""
    sent, taken = (np.cumsum(side) for side in np.split(problem.amount, [problem.rows]))
    steps = np.concatenate((sent, taken))
    row, col = (np.searchsorted(side, steps).clip(0, len(side) - 1) for side in (sent, taken))
    return row * problem.cols + col
