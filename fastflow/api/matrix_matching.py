"""A matching on a matrix: an engine's own answer if it can be proved, or else an exact finish."""

import math
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..checker.claims import require_total
from ..checker.matchings import check_on_matrix
from ..dispatch.pairs import sketch_pairs
from ..errors import VerificationError
from ..graph.network import Solution
from ..graph.pairs import Sketch
from ..kernels.compiler.types import F64, I64
from ..problem.columns.scale import total_of
from ..problem.matchings import MatchingData, MatrixMatching
from ..reduce.matchings import MatchingAnswer
from ..reduce.shortlists import Listed, solve_on_shortlists
from ..runtime.run import OutOfTimeError, Run, Start
from . import explain
from .listed_matching import paid_costs, proved_in_floats, solve_listed

PATH_MARGIN = 16  # times the longest path at the dearest ordinary cost paid


class Proved(NamedTuple):
    """An answer on some of the edges, which `data` lists."""

    data: MatchingData
    answer: MatchingAnswer
    cost: Any


def solve_on_matrix(matrix: MatrixMatching, duals: F64 | None, run: Run) -> Proved:
    problem = matrix.as_pairs
    try:
        sketch = sketch_pairs(problem, duals, run)
        if sketch.is_complete and (proved := _proved_directly(matrix, sketch, run)):
            return proved

        def solve(entries: I64, start: Solution | None) -> Listed[Proved]:
            data = matrix.listing(entries)
            answer, cost = solve_listed(data, start, run)
            return Listed(
                Proved(data, answer, cost), data.cost, answer.count, answer.dual, answer.inside
            )

        entries, listed, error = solve_on_shortlists(problem, sketch, solve, run)
    except OutOfTimeError as stop:
        stop.state = Start(-matrix.side * stop.state.potential) if stop.state else None
        raise
    data, answer, cost = listed.answer
    run.phase("check")
    used = answer.count != 0
    totals = check_on_matrix(
        matrix, entries[used], answer.count[used], answer.dual, answer.inside, run
    )
    require_total("cost", cost, totals.cost, totals.cost_slack)
    return Proved(data, replace(answer, error=answer.error + error), cost)


def _proved_directly(matrix: MatrixMatching, sketch: Sketch, run: Run) -> Proved | None:
    with run.attempt("as it stands"):
        if proved := _as_it_stands(matrix, sketch, run):
            return proved
    if (swap := _stand_in_used(matrix, sketch)) is None:
        return None
    with run.attempt("lowered stand-in"):
        return _with_lowered_stand_in(matrix, *swap, run)


def _stand_in_used(matrix: MatrixMatching, sketch: Sketch) -> tuple[float, float] | None:
    """The dearest cost paid, and a power of two that outweighs any path, if that is far less."""
    paid = paid_costs(matrix.listing(sketch.entries), np.ones(len(sketch.entries), np.int64))
    if paid.dtype != np.float64 or not len(paid):
        return None
    stand_in = float(paid.max())
    ordinary = float(np.abs(paid[paid < stand_in]).max(initial=0)) or 1.0
    exponent = math.frexp(ordinary)[1] + (PATH_MARGIN * len(paid)).bit_length()
    return (stand_in, 2.0 ** max(exponent, 0)) if exponent < math.frexp(stand_in)[1] - 10 else None


def _with_lowered_stand_in(
    matrix: MatrixMatching, stand_in: float, lowered: float, run: Run
) -> Proved | None:
    """Prove the pairs best at the lowered cost, and then that none pay the stand-in less often.

    Each dual is a multiple of the lowered cost plus a small part. It takes the stand-in's.
    """
    cheaper = matrix.lowering(stand_in, lowered)
    sketch = sketch_pairs(cheaper.as_pairs, None, run)
    if not (sketch.is_complete and (proved := _as_it_stands(cheaper, sketch, run))):
        return None
    data, answer = matrix.listing(sketch.entries), proved.answer
    with np.errstate(over="ignore", invalid="ignore"):
        multiple = np.rint(answer.dual / lowered)
        dual = multiple * stand_in + (answer.dual - multiple * lowered)
    try:
        check_on_matrix(matrix, sketch.entries, answer.count, dual, answer.inside, run)
    except VerificationError as failure:
        run.give_up(f"the proof fails at the true costs: {failure}")
        return None
    cost = total_of(paid_costs(data, answer.count))
    explain.require_finite("weights", cost)
    return Proved(data, replace(answer, dual=dual, cost=cost), cost)


def _as_it_stands(matrix: MatrixMatching, sketch: Sketch, run: Run) -> Proved | None:
    """The engine worked in floats, which are enough unless the costs span too many sizes."""
    assert sketch.dual is not None
    data = matrix.listing(sketch.entries)
    count = np.ones(len(data.tail), np.int64)
    check = partial(check_on_matrix, matrix, sketch.entries, count, run=run)
    found = proved_in_floats(data, count, sketch.dual, check, run)
    return found and Proved(data, *found)
