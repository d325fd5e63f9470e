"""What more capacity or supply would save, and what more demand would cost."""

from typing import Any

import numpy as np

from ..checker.arcs import on_grid
from ..checker.claims import holds_integers
from ..errors import InputError
from ..extras import require
from ..kernels.check.rule import EXACT_IN_FLOATS
from ..kernels.compiler.types import F64, I64
from ..problem.columns.arrays import arc_numbers
from ..problem.columns.reading import NumericColumn
from ..problem.flows import FlowData, flow_data
from ..problem.networks.expansion import Expansion, NodeAnswers
from ..problem.records import FlowProblem, MaxFlowProblem, TransportProblem, require_problem
from ..problem.transports import transport_data
from ..reduce.rates import MatrixResidual, Residual
from ..results import FlowResult, TransportResult
from ..runtime.run import Run
from ..settings import Settings
from ..support.lazy import cached_property
from .solve import verify


def sensitivity(problem: Any, result: Any, arcs: Any = None) -> "Sensitivity":
    """Find the true rates at which the optimum changes, each for a small increase by itself.

    Parameters
    ----------
    problem : FlowProblem, MaxFlowProblem or TransportProblem
    result : FlowResult or TransportResult
        An optimum of it.
    arcs : array_like, optional
        The indices of the arcs whose capacity is of interest; by default all.

    Returns
    -------
    Sensitivity

    Examples
    --------
    >>> from fastflow import FlowProblem, solve
    >>> problem = FlowProblem(tail=[0, 0], head=[1, 1], cost=[1, 5], capacity=2, supply=[3, -3])
    >>> sensitivity(problem, solve(problem)).capacity_value
    array([4., 0.])
    """
    require_problem(problem)
    if not isinstance(problem, FlowProblem | MaxFlowProblem | TransportProblem):
        raise InputError(f"sensitivity takes a flow or a transport, not a {type(problem).__name__}")
    if any(getattr(problem, name, None) is not None for name in ("quadratic", "convex", "gap")):
        raise InputError(
            "sensitivity needs an exact optimum at linear costs; at convex ones, the "
            "potentials are the rates"
        )
    verify(problem, result)
    run = Run(settings=Settings(threads=1))
    if isinstance(problem, TransportProblem):
        if arcs is not None:
            raise InputError("arcs does not apply to a transport, whose pairs have no capacity")
        return _of_transport(problem, result, run)
    return _of_flow(flow_data(problem), result, arcs, run)


def _of_flow(data: FlowData, result: FlowResult, arcs: Any, run: Run) -> "Sensitivity":
    arcs = np.arange(len(data.tail)) if arcs is None else arc_numbers(arcs, len(data.tail))
    answers = NodeAnswers(result.through, result.exit_potential, None, result.shortage)
    residual = _residual(Residual, data, result.flow, result.potential, answers, run)
    return Sensitivity(data, *residual, arcs, result.nodes, None)


def _of_transport(problem: TransportProblem, result: TransportResult, run: Run) -> "Sensitivity":
    data = transport_data(problem).checked(run)
    row, col = data.rows.find(result.row, "row"), data.cols.find(result.col, "col")
    used = data.edges_between(row.astype(np.int64), col.astype(np.int64))
    edges = data.all_edges if data.source is None else np.sort(used)
    flow = np.zeros(len(edges), result.amount.dtype)
    flow[edges.searchsorted(used)] = result.amount
    shortage = None if result.shortage is None else np.pad(result.shortage, (data.rows.count, 0))
    potential, flows = np.append(-result.row_potential, result.col_potential), data.as_flow(edges)
    kind = Residual if data.source is None else MatrixResidual
    residual, expansion = _residual(
        kind, flows, flow, potential, NodeAnswers(shortage=shortage), run
    )
    if isinstance(residual, MatrixResidual) and data.source is not None:
        residual.listing(data.source, edges)
    names = np.append(result.rows.astype(object), result.cols)
    return Sensitivity(flows, residual, expansion, edges[:0], names, data.rows.count)


def _residual(
    kind: type[Residual], data: FlowData, flow: Any, potential: Any, answers: NodeAnswers, run: Run
) -> tuple[Residual, Expansion | None]:
    flow, potential = np.asarray(flow), np.asarray(potential)
    if expansion := Expansion(data) if data.options else None:
        data, (flow, potential) = expansion.plain(), expansion.lifted(flow, potential, answers)
    whole = (
        potential
        if holds_integers(potential) and not data.cost.is_float
        else on_grid(data.cost, potential.astype(np.float64))
    )
    if whole is None or np.abs(whole).max(initial=0) > EXACT_IN_FLOATS:
        return kind(data, flow, potential.astype(np.float64), 0, run), expansion
    return kind(data, flow, whole, 10 ** (data.cost.places or 0), run), expansion


class Sensitivity:
    """One-sided rates of an optimum. Each kind is worked out when it is first read.

    Attributes
    ----------
    arcs : ndarray
        The arcs that `capacity_value` and `flow_gain` speak of.
    """

    def __init__(
        self,
        data: FlowData,
        residual: Residual,
        expansion: Expansion | None,
        arcs: I64,
        names: np.ndarray,
        rows: int | None,
    ) -> None:
        self._data, self._residual, self._expansion = data, residual, expansion
        self.arcs, self._names, self._rows = arcs, names, rows
        self._exit = expansion.exit if expansion else np.arange(data.nodes.count)
        self._wants_most = bool(data.partial or data.terminals)

    def __repr__(self) -> str:
        return f"Sensitivity(arcs=<{len(self.arcs)}>, nodes=<{len(self._names)}>)"

    @property
    def capacity_value(self) -> F64:
        """What one more unit of capacity saves on each of `arcs`.

        For a maximum flow with no costs, it is what that adds to the flow. With costs, a gain in
        flow must be paid for, so the saving may then be negative.
        """
        saving, gain = self._of_arcs
        return gain.astype(np.float64) if self._counts_flow else saving

    @property
    def flow_gain(self) -> np.ndarray:
        """Whether more capacity on each of `arcs` lets more through a maximum or partial flow."""
        return self._of_arcs[1]

    @cached_property
    def throughput_value(self) -> F64:
        """What one more unit of throughput saves at each node, as `capacity_value` does."""
        values, expansion = np.zeros(len(self._names)), self._expansion
        if expansion and len(expansion.split):
            saving, gain = self._widened(
                np.arange(expansion.passages.start, expansion.passages.stop)
            )
            values[expansion.split] = gain if self._counts_flow else saving
            values[expansion.is_forbidden] = 0
        return values

    @cached_property
    def supply_value(self) -> F64:
        """What one more unit of supply saves at each node, or at each row of a transport."""
        residual = self._with_a_choice("supply_value")
        saving = (0 - residual.costs(residual.origin, -1)).clip(0)
        if self._wants_most:
            saving = np.where(self._to_outlet < np.inf, 0 - self._to_outlet, saving)
        return saving[: len(self._names)][: self._rows]

    @cached_property
    def demand_cost(self) -> F64:
        """What one more unit of demand costs at each node or column; inf if it cannot be met."""
        residual, options = self._with_a_choice("demand_cost"), self._data.options
        cost = self._from_origin
        if self._wants_most:
            cost = np.where(cost < np.inf, cost, residual.costs(residual.outlet).clip(None, 0))
        cost = cost[self._exit]
        if options and (penalty := options.shortage_cost):
            may_go_short = True if penalty.infinite is None else ~penalty.infinite
            cost = np.minimum(
                cost, np.where(may_go_short, NumericColumn.of(penalty).values, np.inf)
            )
        return cost[self._rows :]

    @property
    def potential(self) -> np.ndarray:
        """Optimal potentials that a pass of shortest paths has tightened."""
        return self._tightened[: len(self._names)]

    @property
    def exit_potential(self) -> np.ndarray:
        return self._tightened[self._exit]

    @property
    def row_potential(self) -> np.ndarray:
        """For a transport, as `potential` is for a flow."""
        return 0 - self.potential[: self._rows]

    @property
    def col_potential(self) -> np.ndarray:
        return self.potential[self._rows :]

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each rate that the problem has.

        ``kind`` is "capacity", "throughput", "supply" or "demand". An arc has its ``arc``, its tail
        as the ``node``, and its ``head``.
        """
        pandas, columns = require("pandas", "pandas", "to_frame()"), self._columns()
        columns["head"] = pandas.Series(columns["head"], dtype=object)
        return pandas.DataFrame(columns).astype({"arc": "Int64"})

    def _columns(self) -> dict[str, Any]:
        data, names, rows = self._data, self._names, self._rows
        parts = [("capacity", names[data.tail[self.arcs]], self.capacity_value)]
        if self._expansion and len(split := self._expansion.split):
            parts.append(("throughput", names[split], self.throughput_value[split]))
        if data.surplus or data.partial:
            parts += [
                ("supply", names[:rows], self.supply_value),
                ("demand", names[rows:], self.demand_cost),
            ]
        kinds, nodes, rates = zip(*parts, strict=True)
        blanks = [None] * sum(map(len, rates[1:]))
        return {
            "kind": np.repeat(kinds, list(map(len, rates))),
            "arc": self.arcs.tolist() + blanks,
            "node": np.concatenate(nodes),
            "head": names[data.head[self.arcs]].tolist() + blanks,
            "rate": np.concatenate(rates),
        }

    @property
    def _counts_flow(self) -> bool:
        options = self._data.options
        return bool(
            self._data.terminals and self._data.cost.is_zero and not (options and options.node_cost)
        )

    def _with_a_choice(self, name: str) -> Residual:
        if not (self._data.surplus or self._data.partial):
            raise InputError(
                f"{name} needs surplus, shortage_cost or partial: where all must balance, no "
                "supply or demand can change by itself"
            )
        return self._residual

    @cached_property
    def _from_origin(self) -> F64:
        return self._residual.costs(self._residual.origin)

    @cached_property
    def _to_outlet(self) -> F64:
        return self._residual.costs(self._residual.outlet, -1)

    @cached_property
    def _tightened(self) -> np.ndarray:
        residual = self._residual
        potential = residual.tightened() / (residual.per_unit or 1)
        return (
            potential.astype(np.int64)
            if residual.per_unit and not residual.data.cost.is_float
            else potential
        )

    @cached_property
    def _of_arcs(self) -> tuple[F64, np.ndarray]:
        """An undirected arc's capacity serves both ways. A forbidden arc stays so."""
        arcs, options, expansion = self.arcs, self._data.options, self._expansion
        is_two_way = np.zeros(len(arcs), np.bool_)
        if options and options.undirected is not None:
            is_two_way = options.undirected[arcs]
        reverses = (
            expansion.reverses.start + expansion.turned.searchsorted(arcs[is_two_way])
            if expansion
            else arcs[:0]
        )
        (saving, back), (gain, back_gain) = (
            np.split(part, [len(arcs)]) for part in self._widened(np.append(arcs, reverses))
        )
        is_better = (back_gain > gain[is_two_way]) | (
            (back_gain == gain[is_two_way]) & (back > saving[is_two_way])
        )
        saving[is_two_way] = np.where(is_better, back, saving[is_two_way])
        gain[is_two_way] |= back_gain
        if (forbidden := self._data.given_cost.infinite) is not None:
            saving[forbidden[arcs]] = gain[forbidden[arcs]] = 0
        return saving, gain

    def _widened(self, arcs: I64) -> tuple[F64, np.ndarray]:
        """For arcs of the plain form: the saving, and whether more moves."""
        residual, saving, gain = self._residual, np.zeros(len(arcs)), np.zeros(len(arcs), np.bool_)
        full = np.flatnonzero(~residual.has_room[arcs])
        plain = residual.data
        tail, head = plain.tail[arcs[full]], plain.head[arcs[full]]
        if not self._counts_flow:
            saving[full] = residual.savings(tail, head, residual.reduced[arcs[full]])
        if self._wants_most:
            way = self._from_origin[tail] + plain.cost.values[arcs[full]] + self._to_outlet[head]
            gain[full] = way < np.inf
            saving[gain] = 0 - way[way < np.inf]
        return saving, gain
