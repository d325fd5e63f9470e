"""A proved optimum as the record that the caller gets."""

import numpy as np

from ...kernels.compiler.types import I64
from ...problem.flows import FlowData
from ...problem.networks.left_over import left_over, outflow_of
from ...problem.transports import TransportData
from ...reduce.steps.costed import Optimum
from ...results import FlowResult
from ...routes import Prices
from ...runtime.run import Run


def flow_result(data: FlowData, answer: Optimum, run: Run) -> FlowResult:
    flow, nodes, of_nodes = answer.flow, data.nodes, answer.of_nodes
    if data.partial or data.surplus:
        shortage, spare = left_over(
            data.supply, outflow_of(data.tail, data.head, flow, nodes.count)
        )
        shortage = shortage if of_nodes.shortage is None else of_nodes.shortage
    else:
        shortage, spare = np.zeros(nodes.count, flow.dtype), np.zeros(nodes.count, flow.dtype)
    return FlowResult._of(
        flow=flow,
        cost=answer.cost,
        value=answer.value,
        potential=answer.potential,
        cut=None if answer.cut is None else nodes.names(answer.cut.nonzero()[0]),
        nodes=nodes.names(),
        shortage=shortage,
        spare=spare,
        through=of_nodes.through,
        exit_potential=of_nodes.exit_potential,
        cut_nodes=None if of_nodes.full is None else nodes.names(of_nodes.full.nonzero()[0]),
        _tail=data.tail,
        _head=data.head,
        _index=data.index,
        _prices=_prices(data, flow),
        _undirected=data.options and data.options.undirected,
        stats=run.stats(error_bound=answer.error),
    )


def _prices(data: FlowData, flow: np.ndarray) -> Prices:
    """Copies, since the caller may change the arrays that were given."""
    cost, at_nodes = data.cost.values, data.options and data.options.node_cost
    if data.terms:  # the mean of a unit
        network, amount = data.convex_network, flow.astype(np.float64)
        bend = network.quadratic * amount
        if network.curves:
            rise = network.curves.value(amount)
            bend += np.divide(rise, amount, out=np.zeros(len(flow)), where=amount != 0)
        if data.options and data.options.undirected is not None:
            bend = np.where(data.options.undirected & (amount < 0), -bend, bend)
        cost = cost + bend
    return Prices(
        None if data.cost.is_zero and not data.terms else cost.copy(),
        at_nodes and at_nodes.values.copy(),
    )


def unmoved(
    data: TransportData, row: I64, col: I64, amount: np.ndarray, shortage: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Each column's shortage, unless that is known by node already, and each row's spare."""
    rows, cols = data.rows.count, data.cols.count
    if not (data.partial or data.surplus):
        return np.zeros(cols, amount.dtype), np.zeros(rows, amount.dtype)
    unmet, spare = left_over(data.supply, outflow_of(row, rows + col, amount, rows + cols))
    return (unmet if shortage is None else shortage)[rows:], spare[:rows]
