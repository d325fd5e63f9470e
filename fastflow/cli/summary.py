"""What the command prints about an answer or a failure, and its exit code."""

from typing import Any

import numpy as np

from ..errors import InfeasibleError, NegativeCycleError, TimeLimitError, VerificationError
from ..problem.scale import total_of
from ..results import FlowResult, PathResult, Result

EXIT_CODES = {
    "optimal": 0,
    "wrong": 1,
    "bad-input": 2,
    "infeasible": 3,
    "unbounded": 4,
    "time-limit": 5,
}
_FAILURES = (
    (VerificationError, "wrong", ()),
    (InfeasibleError, "infeasible", ("cut", "shortfall")),
    (NegativeCycleError, "unbounded", ("arcs", "nodes", "weight")),
    (TimeLimitError, "time-limit", ()),
)


def of_result(result: Result) -> dict[str, Any]:
    if isinstance(result, PathResult):
        reached = result.distance[result.reachable]
        facts = {
            "reached": len(reached),
            "distance_sum": total_of(reached),
            "nodes": len(result.nodes),
        }
    elif isinstance(result, FlowResult):
        facts = {
            "cost": result.cost,
            "value": result.value,
            "nodes": len(result.nodes),
            "arcs": len(result.flow),
        }
    else:
        facts = {
            "cost": result.cost,
            "value": result.value,
            "rows": len(result.rows),
            "cols": len(result.cols),
        }
    stats = result.stats
    if stats.error_bound:
        facts["error_bound"] = stats.error_bound
    work = {
        "methods": list(stats.methods),
        "engines": list(stats.engines),
        "seconds": round(sum(stats.seconds.values()), 4),
    }
    return {"status": "optimal", **facts, **work}


def of_error(error: BaseException) -> dict[str, Any]:
    message = "there is not enough memory" if isinstance(error, MemoryError) else str(error)
    for kind, status, proof in _FAILURES:
        if isinstance(error, kind):
            parts = {name: np.asarray(getattr(error, name)).tolist() for name in proof}
            return {
                "status": status,
                "message": message.partition("; pass this error's")[0].replace(
                    "partial=True", "--partial"
                ),
                **parts,
            }
    return {"status": "bad-input", "message": message}


def as_text(summary: dict[str, Any]) -> str:
    shown = {
        name.replace("_", " "): ", ".join(value) if isinstance(value, list) else value
        for name, value in summary.items()
    }
    return "\n".join(f"{name}: {value}" for name, value in shown.items())
