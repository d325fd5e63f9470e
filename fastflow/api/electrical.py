"""Electrical flows, from the Laplacian solver that the interior points use."""

from numbers import Real
from typing import Any

import numpy as np

from ..errors import FastflowError, InfeasibleError, InputError
from ..kernels.check.rule import SUM_ERROR
from ..kernels.compiler.types import F64, U32
from ..kernels.laplacian import products
from ..laplacian.circuit import Circuit
from ..laplacian.solver import BreakdownError, LaplacianSolver
from ..problem.columns.arrays import cost_column, refuse
from ..problem.columns.indexes import shared_index
from ..problem.columns.nodes import Nodes
from ..problem.columns.reading import NumericColumn
from ..problem.flows import index_with_supply, require_movable
from ..results import ElectricalResult
from ..runtime.run import ProgressOption, Run
from ..settings import Settings
from ..warm_start import State
from .resuming import as_state, resumable

MOST_PASSES = 12


def electrical_flow(
    tail: Any,
    head: Any,
    resistance: Any,
    supply: Any,
    *,
    nodes: Any = None,
    rtol: float = 1e-10,
    method: str = "auto",
    time_limit: float | None = None,
    progress: ProgressOption = False,
    warm_start: Any = None,
    settings: Settings | None = None,
) -> ElectricalResult:
    """Find the flow of least energy that meets the supplies. Arcs conduct both ways.

    Parameters
    ----------
    tail, head, supply, nodes
        See `min_cost_flow`. The supplies must sum to zero in each connected component.
    resistance : array_like or scalar
        Positive. ``inf`` or a masked entry leaves an arc without current.
    rtol : float
        The 2-norm of the flow's imbalance is at most this share of that of the supplies.
    method
        Accepted for uniformity; ``settings.laplacian`` chooses the solver.
    time_limit, progress, warm_start, settings
        See `solve`.

    Returns
    -------
    ElectricalResult

    Raises
    ------
    InfeasibleError
        If a component's supplies do not balance.
    FastflowError
        If float64 cannot reach `rtol`.

    Examples
    --------
    >>> electrical_flow([0, 0], [1, 1], [1, 3], [4, -4]).flow.round(9)
    array([3., 1.])
    """
    with Run(method, time_limit, progress, settings) as run:
        if not (isinstance(rtol, Real) and 0 < rtol < 1):
            raise InputError(f"rtol is {rtol!r}; it must be between 0 and 1")
        shared_index({"tail": tail, "head": head}, {"resistance": resistance})
        index, tail, head, supplies = index_with_supply(tail, head, supply, nodes, run.team)
        given, forbidden, _ = cost_column(resistance, "resistance", len(tail))
        ohms = given.astype(np.float64)
        if forbidden is not None:  # a loop carries no current
            ohms[forbidden], head = 1, np.where(forbidden, tail, head)
        if (bad := (ohms < 1e-100) | (ohms > 1e100)).any():
            refuse("resistance", ohms, bad, "it must be positive, between 1e-100 and 1e100")
        if supplies.is_float:
            require_movable(supplies.values, "supply")
        circuit = Circuit(index.count, tail, head, run.team)
        demand = _balanced(NumericColumn.of(supplies), circuit.component, index)
        state = _state(warm_start, len(tail), index.count)
        potential = np.zeros(index.count)
        if state and np.abs(state.potential).max(initial=0) < 1e100:
            potential += state.potential
        run.enter("laplacian")
        try:
            with resumable(
                run,
                "electrical",
                len(tail),
                index.count,
                State(kind="electrical", flow=0 * ohms, potential=potential),
            ):
                flow = _solve(tail, head, 1 / ohms, demand, circuit, potential, rtol, run)
        except BreakdownError as error:
            raise FastflowError(f"the electrical flow is beyond float64: {error}") from None
        potential -= _means(potential, circuit.component)
        energy = products.dot(flow * ohms, flow)
        return ElectricalResult(
            flow=flow, potential=potential, energy=energy, nodes=index.names(), stats=run.stats()
        )


def _means(values: F64, component: U32) -> F64:
    return np.bincount(component, values)[component] / np.bincount(component)[component]


def _balanced(given: NumericColumn, component: U32, nodes: Nodes) -> F64:
    """Spread what is only rounding over each component, and refuse what is more."""
    supply = given.as_floats.values
    precision = np.maximum(given.amount_precision(SUM_ERROR)[0], 1e-12 * given.is_float)
    total = np.bincount(component, supply)
    if (bad := np.abs(total) > np.bincount(component, precision * np.abs(supply))).any():
        members, shortfall = np.flatnonzero(component == bad.argmax()), float(total[bad.argmax()])
        message = (
            f"infeasible: the supplies of the component of nodes {nodes.describe(members)} "
            f"sum to {shortfall}, not 0"
        )
        raise InfeasibleError(message, cut=nodes.names(members), shortfall=shortfall)
    return supply - _means(supply, component)


def _state(warm_start: Any, arcs: int, nodes: int) -> State | None:
    if isinstance(warm_start, ElectricalResult):
        warm_start = State(kind="electrical", flow=warm_start.flow, potential=warm_start.potential)
    return as_state(warm_start, "electrical", arcs, nodes)


def _solve(
    tail: U32,
    head: U32,
    conductance: F64,
    supply: F64,
    circuit: Circuit,
    potential: F64,
    rtol: float,
    run: Run,
) -> F64:
    """Iterative refinement on the flow itself, which keeps digits that potentials cannot hold."""
    solver, size = LaplacianSolver(run, accuracy=rtol), products.dot(supply, supply) ** 0.5
    solver.load(circuit.pinned_system(conductance))
    flow, drop = np.zeros((2, len(tail)))
    change = potential.copy() if size else np.zeros_like(potential)
    potential.fill(0)
    imbalance, error = supply, 1.0
    for _ in range(MOST_PASSES):
        solver.solve(imbalance, change, max(0.1 * rtol / error, 1e-12), most_steps=1000)
        potential += change
        products.potential_drops(tail, head, change, drop)
        flow += conductance * drop
        imbalance, change = supply.copy(), np.zeros_like(change)
        products.add_outflow(head, tail, flow, imbalance)
        error = products.dot(imbalance, imbalance) ** 0.5 / (size or 1)
        run.report("imbalance", error, np.log(max(error, rtol)) / np.log(rtol))
        if error <= rtol:
            return flow
    raise BreakdownError(f"the imbalance stays at {error:.1e} of the supplies, above rtol={rtol}")
