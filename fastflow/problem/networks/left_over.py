"""The demand that a flow leaves unmet, and the supply that it leaves unsent."""

import numpy as np

from ...kernels.check.floats import add_up_flows
from ...kernels.check.rule import AMOUNT_ERROR, DRIFT, EXACT_IN_FLOATS
from ..columns.arrays import Numbers
from ..columns.reading import NumericColumn


def left_over(supply: Numbers, outflow: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The shortage and the spare of each node. Rounding counts as neither."""
    if outflow.dtype == np.int64:
        rest = supply.values.astype(np.int64) - outflow
    else:
        given = NumericColumn.of(supply).as_floats
        rest = given.values - outflow
        error = (
            DRIFT
            * max(AMOUNT_ERROR, 8 * given.epsilon * (given.places is None))
            * np.abs(given.values)
        )
        rest[np.abs(rest) <= error] = 0
        if given.places and given.largest < EXACT_IN_FLOATS / 10**given.places:
            rounded = rest.round(given.places)
            rest = np.where(np.abs(rest - rounded) <= error, rounded, rest)
    return (0 - rest).clip(0) * (supply.values < 0), rest.clip(0) * (supply.values > 0)


def outflow_of(tail: np.ndarray, head: np.ndarray, flow: np.ndarray, nodes: int) -> np.ndarray:
    if flow.dtype != np.int64:
        ends = tail.astype(np.uint32, copy=False), head.astype(np.uint32, copy=False)
        net, lost, through = np.zeros((3, nodes))  # a plain sum loses a supply in a circulation
        add_up_flows(*ends, flow, net, lost, through)
        return net
    used, outflow = np.flatnonzero(flow), np.zeros(nodes, np.int64)
    np.add.at(outflow, tail[used], flow[used])
    np.subtract.at(outflow, head[used], flow[used])
    return outflow
