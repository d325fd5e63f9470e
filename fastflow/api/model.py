"""A flow problem that is edited and solved again, in the time of the change."""

import copy
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..checker.flows import verify_flow
from ..engines.simplex.live import NoRoomError
from ..errors import InputError, VerificationError
from ..graph.failures import RangeError
from ..kernels.compiler.types import I64
from ..problem.columns.growing import Growing
from ..problem.editable import EditableFlow
from ..problem.flows import flow_data
from ..problem.records import FlowProblem, MaxFlowProblem
from ..results import FlowResult, Update
from ..runtime.run import OutOfTimeError, ProgressOption, Run
from ..settings import Settings
from ..stats import Stats
from ..support.sizes import START_WORK, TINY_ARCS, TRIAL_PASSES
from ..warm_start import State
from .flow import solve_flow
from .flows.live import LiveSolver
from .flows.result import flow_result

FORMAT = 1  # of a pickled model
MANY_EDITS = 0.2  # Past this share of the arcs, a solve sweeps them all, unless they are few.


class FlowModel:
    """A min-cost or maximum flow that takes edits, and is solved again from its last answer.

    It owns copies of the problem's columns. Arc indices never change, and a new label or index is a
    new node. A bad edit raises `InputError` and changes nothing. After any error or interruption it
    can be edited and solved again.

    Parameters
    ----------
    problem : FlowProblem or MaxFlowProblem
        With linear costs. An option that is given as one value also holds for what is added.

    Examples
    --------
    >>> from fastflow import FlowProblem
    >>> model = FlowModel(FlowProblem(tail=[0, 0], head=[1, 1], cost=[1, 5], supply=[3, -3]))
    >>> model.solve().cost
    3
    >>> model.set_arcs(0, capacity=2)
    >>> update = model.solve()
    >>> update.cost, update.arcs, update.flow
    (7, array([0, 1]), array([2, 1]))
    """

    def __init__(self, problem: FlowProblem | MaxFlowProblem) -> None:
        self._begin(EditableFlow(problem), np.zeros(0, np.int64), None)

    def _begin(self, columns: EditableFlow, flow: np.ndarray, potential: np.ndarray | None) -> None:
        self._columns, self._flow, self._potential = columns, Growing(flow), potential
        self._solved_arcs = len(flow)
        self._live: LiveSolver | None = None
        self._answer: FlowResult | Stats | None = None  # unless there are edits since
        self._edited: tuple[list[I64], list[I64]] = [], []
        self._edits = self._cold_work = self._failures = 0

    def __repr__(self) -> str:
        return f"FlowModel(nodes={self._columns.nodes}, arcs={self._columns.arcs})"

    def set_arcs(
        self, arcs: Any, *, cost: Any = None, capacity: Any = None, lower: Any = None
    ) -> None:
        """Change the numbers of one arc or several, given by their indices."""
        self._edit(0, self._columns.set_arcs, arcs, cost, capacity, lower)

    def set_supply(self, nodes: Any, supply: Any) -> None:
        """Change the supplies of one node or several. A demand is negative."""
        self._edit(1, self._columns.set_supply, nodes, supply)

    def add_arcs(
        self,
        tail: Any,
        head: Any,
        cost: Any,
        *,
        capacity: Any = None,
        lower: Any = None,
        undirected: Any = None,
    ) -> I64:
        """Add one arc or several, and return their indices. One node may stand for a column."""
        return self._edit(
            None, self._columns.add_arcs, tail, head, cost, capacity, lower, undirected
        )

    def remove_arcs(self, arcs: Any) -> None:
        """Close one arc or several for good. Their indices are not used again."""
        self._edit(0, self._columns.remove_arcs, arcs)

    def _edit(self, kind: int | None, change: Any, *arguments: Any) -> I64:
        """If it is interrupted, nothing is trusted that may not know of it."""
        known, self._live, self._answer = (self._live, self._answer), None, None
        try:
            places = change(*arguments)
        except InputError:
            self._live, self._answer = known
            raise
        if kind is not None and not self._is_swept:
            self._edits += len(places)
            self._edited[kind].append(places.copy())
        self._live = known[0]
        return places

    @property
    def _is_swept(self) -> bool:
        """Whether so much has been edited that passes over all arcs are the quicker way."""
        return self._edits > MANY_EDITS * self._columns.arcs + TINY_ARCS

    def problem(self) -> FlowProblem | MaxFlowProblem:
        """The problem as it now stands, in copies. A removed arc has a capacity of 0."""
        return self._columns.problem()

    def solve(
        self,
        *,
        time_limit: float | None = None,
        progress: ProgressOption = False,
        settings: Settings | None = None,
    ) -> Update:
        """Find the optimum after the edits so far, and say which flows that changes.

        The options and the errors are those of `solve`.
        """
        with Run("auto", time_limit, progress, settings) as run:
            live, edited, is_swept, is_far = self._live, self._edited, self._is_swept, False
            self._live, self._answer, self._edited, self._edits = None, None, ([], []), 0
            if added := self._columns.arcs - self._solved_arcs:
                self._flow.extend(self._solved_arcs, np.zeros(added, np.int64))
                self._solved_arcs = self._columns.arcs
            if live and not is_swept:
                with suppress(RangeError, NoRoomError, OutOfTimeError), run.attempt("live"):
                    if changes := live.resume(*edited, self._budget, run):
                        stats = run.stats(live.error)
                        update = self._update(*changes, live.cost, live.value, stats)
                        self._live, self._answer = live, stats
                        return update
                    is_far = True
            if live:
                self._potential = live.last_potential()
            del live
            return self._solve_whole(run, is_far, is_swept)

    @property
    def _budget(self) -> int:
        """Resuming may take the work of the last cold solve."""
        return max(self._cold_work, TRIAL_PASSES * self._columns.arcs) + START_WORK

    def _solve_whole(self, run: Run, is_cold: bool, is_swept: bool) -> Update:
        """As any problem is, which also words its errors. Then the network is laid out anew.

        That is put off after a sweep of edits, which another is likely to follow.
        """
        problem, start, arcs = self.problem(), None, self._columns.arcs
        if self._potential is not None and not is_cold:
            potential = np.pad(self._potential, (0, self._columns.nodes - len(self._potential)))
            start = State(kind="flow", flow=self._flow.values[:arcs].copy(), potential=potential)
        result = solve_flow(problem, run, start)
        self._cold_work = self._cold_work if start else run.counts["work"]
        flow, live = result.flow, None
        if not is_swept:
            if self._failures & (self._failures - 1) == 0:  # ever more seldom, while it fails
                live, flow = self._laid_out(problem, result, run) or (None, flow)
            self._failures = 0 if live else self._failures + 1
        answer = live or result
        stats = run.stats(live.error if live else result.stats.error_bound)
        if flow.dtype != self._flow.values.dtype:
            self._flow.values = self._flow.values.astype(np.float64)
        update = self._update(np.arange(arcs), flow, answer.cost, answer.value, stats)
        self._flow, self._potential = Growing(flow), result.potential.copy()
        self._live, self._answer = live, stats if live else result
        return update

    def _laid_out(
        self, problem: Any, result: FlowResult, run: Run
    ) -> tuple[LiveSolver, np.ndarray] | None:
        with suppress(RangeError, NoRoomError, OutOfTimeError), run.attempt("lay out"):
            live = LiveSolver(self._columns, flow_data(problem), result)
            if changes := live.resume([], [], self._budget, run):
                flow = np.zeros_like(result.flow)
                flow[changes[0]] = changes[1]
                return live, flow
        return None

    def _update(self, arcs: I64, flow: np.ndarray, cost: Any, value: Any, stats: Stats) -> Update:
        differs = flow != self._flow.values.take(arcs)
        arcs, flow = arcs[differs], flow[differs]
        update = Update._of(cost=cost, value=value, arcs=arcs, flow=flow, stats=stats)
        self._flow.values[arcs] = flow
        return update

    def result(self) -> FlowResult:
        """The whole answer, which takes a pass over all arcs. After edits, it solves first."""
        if self._answer is None:
            self.solve()
        if isinstance(self._answer, FlowResult):
            return copy.deepcopy(self._answer)
        assert self._live is not None and self._answer is not None
        problem, flow = self.problem(), self._flow.values[: self._columns.arcs].copy()
        data = flow_data(problem)
        result = flow_result(data, self._live.optimum(data, flow), Run())
        try:
            verify_flow(data, result)
        except VerificationError:  # the potentials prove the rounded costs, and need more digits
            finer = solve_flow(problem, Run(), None)
            result = replace(result, potential=finer.potential, exit_potential=finer.exit_potential)
            verify_flow(data, result)
        return replace(result, stats=self._answer)

    def __getstate__(self) -> dict[str, Any]:
        """Plain records and arrays. The first solve after loading passes over all arcs."""
        columns, potential = self._columns, self._potential
        if self._live:
            potential = self._live.last_potential()
        return {
            "format": FORMAT,
            "problem": self.problem(),
            "is_removed": columns.is_removed.values[: columns.arcs],
            "for_new": columns.for_new,
            "flow": self._flow.values[: self._solved_arcs],
            "potential": potential,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > FORMAT:
            raise InputError(f"this model has format {state['format']}; it needs a later fastflow")
        columns = EditableFlow(state["problem"], state["is_removed"], state["for_new"])
        self._begin(columns, state["flow"], state["potential"])
