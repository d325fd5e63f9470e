"""Which engine sketches the answer to a problem on a matrix."""

import numpy as np

from ..engines.ipm.interior_point import interior_point
from ..engines.matrix.assignment import PairAssignment, choosing_and_chosen
from ..engines.matrix.cheapest import cheapest_pairs
from ..engines.matrix.transport import for_interior_point, sketch_transport
from ..engines.matrix.within_gap import sketch_within_gap
from ..engines.simplex.primal import network_simplex
from ..graph.box_tree import BEND
from ..graph.network import Network, Solution
from ..graph.pairs import PairProblem, Sketch
from ..kernels.check.rule import ROUNDED_SHARE
from ..kernels.compiler.types import F64
from ..runtime.run import Run, without_state
from ..support.lazy import cached_property
from ..support.sampling import FEWEST_SAMPLED
from ..support.sizes import FULL_SHARE, is_thin
from .table import Row, run_table
from .thin import thin_engine

NEARLY_SQUARE = 1.25  # columns a row: beyond this, the padding's bids cost more than they save
INTERIOR_NODES = 20_000  # from here on, pivots on a geometric shortlist move too large subtrees


class PairCase:
    """A row that succeeds sets `sketch`. `start` holds duals from a warm start."""

    sketch: Sketch

    def __init__(self, problem: PairProblem, start: F64 | None, run: Run) -> None:
        self.problem, self.start, self.run = problem, start, run
        self._choosing, self._chosen = choosing_and_chosen(problem)

    @property
    def is_combinatorial(self) -> bool:
        return self.run.method in ("auto", "combinatorial")

    @cached_property
    def is_assignment(self) -> bool:
        """One partner each, and any of the chosen side may stay out unless none can."""
        problem = self.problem
        if not (self.is_combinatorial and problem.is_matching and (problem.amount == 1).all()):
            return False
        is_perfect = problem.rows == problem.cols and not problem.spare[self._choosing].any()
        if problem.is_plain and (problem.costs.box_tree or self.run.shares(problem.costs)):
            return False  # an auction scans row by row, which neither a tree nor a cluster helps
        return is_perfect or problem.partial or bool(problem.spare[self._chosen].all())

    @cached_property
    def suits_auction(self) -> bool:
        """Padding it to a square adds little, and changes nothing."""
        problem = self.problem
        all_choose = not problem.spare[self._choosing].any()
        is_nearly_square = max(problem.costs.shape) <= NEARLY_SQUARE * min(problem.costs.shape)
        return self.is_assignment and all_choose and is_nearly_square and not problem.penalty.any()

    @property
    def suits_paths_alone(self) -> bool:
        """Prices from a warm start would leave free columns dearer than others."""
        return self.is_assignment and not self.suits_auction and self.start is None

    @property
    def fills_many_pairs(self) -> bool:
        """Then the answer itself is about as large as the matrix."""
        return self.problem.pairs_needed > FULL_SHARE * self.problem.cols

    @property
    def may_balance(self) -> bool:
        problem = self.problem
        most = [side.sum() for side in np.split(problem.amount, [problem.rows])]
        least = [side.sum() for side in np.split(problem.amount - problem.spare, [problem.rows])]
        return min(most) > 0 and (problem.partial or max(least) <= min(most) * (1 + ROUNDED_SHARE))

    def solve_shortlist(self, network: Network, solution: Solution, is_first: bool) -> None:
        """For the pair simplex, on this problem or a sample of it."""
        few, many = sorted(self.problem.costs.shape)
        by_columns = thin_engine(network) if many >= FEWEST_SAMPLED * few else None
        if by_columns and by_columns(network, solution, self.run, False):
            return
        is_cold = is_first and self.run.method == "auto" and self.start is None
        if is_cold and network.nodes >= INTERIOR_NODES and self.problem.costs.box_tree:
            self.run.note("methods", "ipm")
            interior_point(for_interior_point(network), solution, self.run)
        network_simplex(network, solution, self.run)

    @cached_property
    def assignment(self) -> PairAssignment:
        assignment = PairAssignment(self.problem, self.run)
        if self.start is not None:
            assignment.start_from(self.start)
        return assignment

    @property
    def is_slow(self) -> bool:
        """Whether paths were tried and stopped for their length, not for want of a matching."""
        return self.suits_auction and not self.assignment.is_stuck

    def placed(self, are_all_placed: bool) -> bool:
        if are_all_placed:
            self.sketch = self.assignment.sketch()
        return are_all_placed


def _quick_paths(case: PairCase) -> bool:
    return case.placed(case.assignment.by_paths(is_patient=False))


def _auction(case: PairCase) -> bool:
    return case.placed(case.assignment.by_auction())


def _patient_paths(case: PairCase) -> bool:
    vars(case).pop("assignment", None)  # prices from a price war are worse than none
    return case.placed(case.assignment.by_paths(is_patient=True))


def _all_pairs(case: PairCase) -> bool:
    case.sketch = Sketch(entries=case.problem.costs.allowed_entries(), flow=None, dual=None)
    return True


def _simplex(case: PairCase) -> bool:
    case.sketch = sketch_transport(case.problem, case.start, case.solve_shortlist, case.run)
    return True


def _cheapest(case: PairCase) -> bool:
    case.sketch = cheapest_pairs(case.problem, case.start, case.run)
    return True


# Each row that gives up leaves the work to the next that applies.
# fmt: off
PAIR_TABLE: tuple[Row[PairCase], ...] = (
    #   name              when                                           run
    Row("quick paths",    lambda c: c.suits_auction,                     _quick_paths),
    Row("pair auction",   lambda c: c.is_slow,                           _auction),
    Row("patient paths",  lambda c: c.is_slow or c.suits_paths_alone,    _patient_paths),
    Row("all pairs",      lambda c: c.fills_many_pairs,                  _all_pairs),
    Row("pair simplex",   lambda c: c.is_combinatorial and c.may_balance, _simplex),
    Row("cheapest pairs", lambda c: True,                                _cheapest),
)
# fmt: on


def sketch_pairs(problem: PairProblem, start: F64 | None, run: Run) -> Sketch:
    run.pause()
    case = PairCase(problem, start, run)
    if case.is_combinatorial:
        run.note("methods", "combinatorial")
    run_table(PAIR_TABLE, case, run)
    return case.sketch


def sketch_near_optimum(problem: PairProblem, gap: float, error: float, run: Run) -> Sketch | None:
    """For large clouds under a strictly convex metric, whose masses balance to this `error`.

    Under the others, the best pairs all lie along a few rays, and no short list has a plan.
    """
    points = problem.costs.few_dimensional
    if run.method not in ("auto", "ipm") or not (points and problem.is_plain):
        return None
    supply, demand = (float(side.sum()) for side in np.split(problem.amount, [problem.rows]))
    if points[2] not in BEND or not abs(supply - demand) <= error * supply or not demand:
        return None
    if np.count_nonzero(problem.amount) < INTERIOR_NODES or is_thin(problem.costs.shape):
        return None
    with run.attempt("within gap"), without_state():
        return sketch_within_gap(problem, gap, PairCase(problem, None, run).solve_shortlist, run)
