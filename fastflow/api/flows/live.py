"""A live network with its engine and its proof, and their answers in the caller's units."""

from fractions import Fraction
from typing import Any

import numpy as np

from ...checker.live import LiveProof
from ...engines.simplex.live import LiveSimplex
from ...graph.failures import RangeError
from ...kernels.check.live import COST, GROSS, MOVED, SMALL, SMALL_AMOUNT, VOLUME
from ...kernels.check.rule import AMOUNT_ERROR, EPSILON, GAP, MARGIN, RESIDUE
from ...kernels.compiler.types import I64, TIGHT_LIMIT
from ...kernels.live.network import ORIGIN
from ...problem.editable import EditableFlow
from ...problem.flows import FlowData
from ...problem.networks.expansion import Expansion
from ...reduce.live.network import LiveFlow
from ...reduce.steps.costed import Optimum
from ...results import FlowResult
from ...runtime.run import Run

# A bound within so many typical flows is reached in one step. Rounded amounts lack the bits for it.
EXACT_STEP = 32


class LiveSolver:
    """After any failure it is spoiled. RangeError says that its units cannot prove the answer."""

    def __init__(self, columns: EditableFlow, data: FlowData, start: FlowResult) -> None:
        self._flow = LiveFlow(columns, data, start)
        self._engine, self._proof = LiveSimplex(self._flow.network), LiveProof(self._flow.network)
        self._columns, self._units = columns, self._flow.units
        self._kinds = start.flow.dtype, start.potential.dtype
        self._has_whole_cost = isinstance(start.cost, int)
        used = np.abs(start.flow[start.flow != 0])
        typical = int(self._units.amounts.scale * np.median(used)) + 1 if len(used) else 1
        self._step = min((EXACT_STEP if self._units.amounts.is_exact else 2) * typical, TIGHT_LIMIT)

    def resume(
        self, arcs: list[I64], nodes: list[I64], budget: int, run: Run
    ) -> tuple[I64, np.ndarray] | None:
        """The caller's arcs whose flow may have changed, in order, and their flows."""
        flow, (costs, amounts, *_) = self._flow, self._units
        flow.write(arcs, nodes)
        if flow.network.supply[ORIGIN] and flow.closing is None and not self._columns.surplus:
            run.give_up("the supplies do not balance")
            return None
        run.note("methods", "combinatorial")
        if not self._engine.resume(self._step, budget, run):
            return None
        run.phase("check")
        changed = flow.owner.take(self._proof.prove(costs.most, amounts.most))
        self._total_up()
        if self._columns.at_nodes or self._columns.has_undirected or not amounts.is_exact:
            edited = [some[~self._columns.is_removed.values[some]] for some in arcs]
            changed = np.unique(np.concatenate((changed, *edited)))
        else:
            changed.sort()
        changed = changed[changed.searchsorted(0) :]
        return changed, flow.own_flow(changed, self._proof.proved.flow, self._kinds[0])

    def _total_up(self) -> None:
        proof, (costs, amounts, reward, _) = self._proof, self._units
        moved = proof.total(MOVED)
        cost = proof.total(COST) + reward * moved
        self.error = 0.0 if costs.is_exact and amounts.is_exact else self._rounding(moved)
        self.value: Any = (
            moved if self._kinds[0] == np.int64 else float(moved / Fraction(amounts.scale))
        )
        self.cost: Any = cost
        if not self._has_whole_cost:
            self.cost = float(cost / Fraction(costs.scale) / Fraction(amounts.scale))

    def _rounding(self, moved: int) -> float:
        """How far the cost may be off, if that is within the rule."""
        proof = self._proof
        network = self._flow.network
        costs, amounts, reward, bulk = self._units
        gross, error = proof.total(GROSS) - reward * moved, 0.0
        if not costs.is_exact:
            error = proof.total(VOLUME)
            if error > MARGIN * GAP * gross and gross:
                raise RangeError
        if not amounts.is_exact:
            closing, unrouted = self._flow.closing, 2.0 * proof.total(SMALL)
            if closing is not None and not reward and (missed := abs(int(network.supply[ORIGIN]))):
                own = AMOUNT_ERROR * abs(int(network.supply[network.head[closing]]))
                unrouted += max(missed - own, 0) - 2 * (missed < SMALL_AMOUNT)
            if unrouted > MARGIN * RESIDUE * min(moved, bulk):
                raise RangeError
            error += AMOUNT_ERROR * gross
        return float(error + EPSILON * gross) / costs.scale / amounts.scale

    def last_potential(self) -> np.ndarray:
        """Even after a failure, it serves as a start."""
        return self._as_costs(self._flow.own_potential(self._proof.proved.potential))

    def _as_costs(self, potential: I64) -> np.ndarray:
        return potential if self._kinds[1] == np.int64 else potential / self._units.costs.scale

    def optimum(self, data: FlowData, flow: np.ndarray) -> Optimum:
        """The last that was proved, whose `flow` the caller has kept up."""
        proved, amounts = self._proof.proved, self._units.amounts
        potential, cut, answers = self._flow.at_nodes(proved.flow, proved.potential)
        if answers.shortage is not None and self._kinds[0] != np.int64:
            demand, shortage = -data.in_floats.supply, answers.shortage / amounts.scale
            is_whole = (shortage > 0) & (np.abs(shortage - demand) * amounts.scale < 1)
            answers = answers._replace(shortage=np.where(is_whole, demand, shortage))
        potential = self._as_costs(potential)
        if answers.exit_potential is not None:
            exits = self._as_costs(answers.exit_potential)
            answers = answers._replace(exit_potential=exits, through=Expansion(data).through(flow))
        return Optimum(
            flow, potential, self.error, cut=cut, value=self.value, cost=self.cost, of_nodes=answers
        )
