"""Check a `warm_start`, and give a solve that runs out of time its state."""

from typing import Any

import numpy as np

from ..errors import InputError, TimeLimitError
from ..kernels.compiler.types import F64, I64
from ..results import MatchingResult, TransportResult
from ..runtime.run import OutOfTimeError, Run, Start
from ..warm_start import State


def as_state(warm_start: Any, kind: str, arcs: int | None, nodes: int) -> State | None:
    """Check that a `warm_start` suits a problem of this kind and shape. Arcs may not matter."""
    if warm_start is None:
        return None
    if not isinstance(warm_start, State) or warm_start.kind != kind:
        raise InputError(
            f"warm_start is a {type(warm_start).__name__}; it must be the result of a "
            f"{kind} problem, or the state of such a problem's TimeLimitError"
        )
    flow, potential = np.asarray(warm_start.flow), np.asarray(warm_start.potential)
    arcs = flow.size if arcs is None else arcs
    if (flow.shape, potential.shape) != ((arcs,), (nodes,)):
        raise InputError(
            f"warm_start has {flow.size} arcs and {potential.size} nodes, "
            f"but the problem has {arcs} and {nodes}"
        )
    return State(kind=kind, flow=flow, potential=potential)


def duals_in(state: State | None, side: I64) -> F64 | None:
    """A state's potentials as the duals of rows and columns, if floats can add them up."""
    if state is None or not (np.abs(state.potential.astype(np.float64)) < 1e300).all():
        return None
    return state.potential.astype(np.float64) * -side


class resumable:
    """Turn running out of time, with a state in the caller's terms or None, into TimeLimitError."""

    def __init__(self, run: Run, kind: str, arcs: int, nodes: int, start: State | None) -> None:
        self._terms = run, kind, arcs, nodes, start

    def __enter__(self) -> None:
        pass

    def __exit__(self, _: Any, stop: Any, traceback: Any) -> None:
        if not isinstance(stop, OutOfTimeError):
            return
        run, kind, arcs, nodes, start = self._terms
        if stop.state or not start:
            potential, flow = stop.state or Start(np.zeros(nodes, np.int64))
            flow = np.zeros(arcs, np.int8) if flow is None else flow
            start = State(kind=kind, flow=flow, potential=potential)
        message = (
            f"no answer within time_limit={run.time_limit} s; "
            "pass this error's state as warm_start to go on"
        )
        raise TimeLimitError(message, state=start) from None


def potentials_of(result: MatchingResult | TransportResult, rows: int, cols: int) -> np.ndarray:
    """Its duals as the potentials of a flow, for a problem that must have its shape."""
    shape = len(result.row_potential), len(result.col_potential)
    if shape != (rows, cols):
        raise InputError(f"warm_start has shape {shape}, but the problem has {rows, cols}")
    return np.concatenate((-result.row_potential, result.col_potential))
