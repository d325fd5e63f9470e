"""A transport between large clouds to within a gap, by the interior point alone.

It goes from a coarse sample to the whole. Each level lists the best pairs of every row and column
under the duals of the level before, and follows the central path on those in about ten iterations.
No simplex follows. A search of all pairs then makes the duals feasible, which proves the gap.
"""

from dataclasses import replace

import numpy as np

from ...graph.convex_network import ConvexNetwork
from ...graph.pairs import PairProblem, Sketch, union
from ...kernels.compiler.types import F64
from ...laplacian.solver import BreakdownError
from ...runtime.run import Run
from ...support.sizes import MOST_TRIES, SIMPLEX_NODES
from ..ipm.real_path import RealPath
from .nominating import highest_duals, nominate_both_ways, reduced_costs, with_idle_duals
from .transport import Guess, Solver, first_guess, improve_by_pivots

PAIRS = 10  # Each row and each column lists so many, which reach about two neighbours either way.
FIRST_MU = 10  # Start at 10 times a listed pair's typical mass times its reduced cost.
FIRST_SHARE = 0.2  # No pair starts with more than this share of its mass.
SAMPLE_FALL = 5e3  # A sample is solved until mu has fallen by this factor.
NOTICEABLE = 0.08  # The next level lists what stands for a pair with this share of its mass.
AIM = 0.6  # The path aims at this share of the gap, and leaves the rest to the pairs not listed.
MOST_ITERATIONS = 40  # A list that can carry the masses takes about ten.


def sketch_within_gap(problem: PairProblem, gap: float, solve: Solver, run: Run) -> Sketch | None:
    """For masses that balance to their rounding. `solve` serves the smallest samples."""

    def solve_sample(sample: PairProblem, guess: Guess) -> Sketch:
        if len(sample.amount) >= SIMPLEX_NODES:
            try:
                return _ListedPath(sample, guess, run).rough_sketch()
            except BreakdownError as error:
                run.breakdown(f"the simplex solves a sample, as {error}")
        return improve_by_pivots(sample, guess, solve, run)

    run.note("methods", "ipm")
    run.enter("interior_point")
    row, col = (np.flatnonzero(side) for side in np.split(problem.amount, [problem.rows]))
    nodes = np.append(row, problem.rows + col)
    amount = problem.amount[nodes]
    amount[len(row) :] *= amount[: len(row)].sum() / amount[len(row) :].sum()
    costs, none = problem.costs.sampled(row, col), np.zeros(len(nodes))
    with_mass = replace(problem, costs=costs, amount=amount, spare=none, penalty=none)
    try:
        with np.errstate(all="ignore"):
            guess = first_guess(with_mass, costs.nearby_orders(), solve_sample, run)
            found = _proved_plan(with_mass, guess, gap, run)
    except BreakdownError as error:
        run.give_up(str(error))
        return None
    assert found.dual is not None
    dual = found.dual
    if len(nodes) < len(problem.amount):
        dual = with_idle_duals(problem.costs, row, col, dual, run)
    used = np.divmod(found.entries, len(col))
    return replace(found, entries=row[used[0]] * problem.cols + col[used[1]], dual=dual)


def _proved_plan(problem: PairProblem, guess: Guess, gap: float, run: Run) -> Sketch:
    for _ in range(MOST_TRIES):
        listed = _ListedPath(problem, guess, run)
        flow = listed.balanced_within(AIM * gap)
        cost, dual = float(listed.path.network.cost @ flow), listed.dual
        entries, needed = listed.entries, listed.entries[listed.is_noticeable(flow)]
        del listed
        run.phase("shortlist")
        feasible = highest_duals(problem.costs, dual, True, run)
        bound = float(problem.amount @ feasible)
        if cost - bound <= 0.99 * gap * min(abs(bound), abs(cost)):
            used = np.flatnonzero(flow)
            return Sketch(entries=entries[used], flow=flow[used], dual=feasible, is_complete=True)
        guess = Guess(dual, needed)
    raise BreakdownError(f"pairs were still lacking after {MOST_TRIES} lists")


class _ListedPath:
    """The interior point on the pairs of a guess, and the best under its duals."""

    def __init__(self, problem: PairProblem, guess: Guess, run: Run) -> None:
        run.phase("shortlist")
        run.counts["working_sets"] += 1
        self._problem, self._side = problem, np.repeat([1, -1], problem.costs.shape)
        near = nominate_both_ways(problem.costs, guess.dual, PAIRS, run)
        self.entries = union(near, np.sort(guess.entries))
        network = self._network()
        reduced = reduced_costs(problem.costs, self.entries, guess.dual)
        mass = self._mass(network)
        mu = FIRST_MU * float(np.median(mass * np.abs(reduced)))
        flow = mu / np.maximum(reduced, mu / (FIRST_SHARE * mass))
        del reduced, mass, near
        self.path = RealPath(network, -self._side * guess.dual, 1e3 * problem.amount.max(), run)
        self.path.start(flow, flow, mu)
        self._run = run

    @property
    def dual(self) -> F64:
        return -self._side * self.path.potential

    def _mass(self, network: ConvexNetwork) -> F64:
        """The most that each pair could carry."""
        amount = self._problem.amount
        return np.minimum(amount.take(network.tail), amount.take(network.head))

    def _network(self) -> ConvexNetwork:
        problem, zeros = self._problem, np.zeros(len(self.entries))
        row, col = np.divmod(self.entries, problem.cols)
        return ConvexNetwork(
            tail=row.astype(np.uint32),
            head=(col + problem.rows).astype(np.uint32),
            cost=problem.costs.at(self.entries),
            quadratic=zeros,
            lower=zeros,
            capacity=np.full(len(row), np.inf),
            supply=self._side * problem.amount,
        )

    def is_noticeable(self, flow: F64) -> np.ndarray:
        return flow > NOTICEABLE * self._mass(self.path.network)

    def _iterate(self, least_mu: float, count: int) -> None:
        path = self.path
        if count >= MOST_ITERATIONS or path.mu > 10 * path.first_mu:
            raise BreakdownError("the listed pairs cannot carry the masses")
        path.iterate(least_mu)

    def rough_sketch(self) -> Sketch:
        """Near enough for a sample, whose own error is larger."""
        path, count = self.path, 0
        least_mu = path.first_mu / SAMPLE_FALL
        while path.mu > 1.5 * least_mu or path.step_length < 1:
            self._iterate(least_mu, count)
            count += 1
        flow = path.flow * self.is_noticeable(path.flow)
        return Sketch(entries=self.entries, flow=flow, dual=self.dual)

    def balanced_within(self, gap: float) -> F64:
        """A flow that meets the masses, and costs at most about this share more than the best."""
        path, count = self.path, 0
        while True:
            least_mu = gap * abs(path.cost) / path.network.arcs
            self._iterate(least_mu, count)
            count += 1
            is_centred = path.mu < 1.2 * least_mu and path.step_length == 1
            if is_centred and (found := path.balanced(snaps=False)):
                return found.flow
