"""What the command prints about an answer or a failure, and its exit code."""

import re
from typing import Any

import numpy as np

from ..errors import InfeasibleError, NegativeCycleError, TimeLimitError, VerificationError
from ..io.answers.routes import routes
from ..io.answers.verdict import shown
from ..io.notes import Notes
from ..problem.columns.scale import total_of
from ..problem.records import Problem
from ..results import FlowResult, PathResult, Result
from .left_out import LISTS, left_out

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
# The library's advice, as flags.
_REWORDINGS = (
    (r"; pass this error's.*", ""),
    (r" \(\w+=\w* in Python\)", ""),
    (r"\b(partial|surplus)=True", r"--\1"),
    (r"\b(row|col)_(min|degree)=(?=\d)", r"--\1-\2 "),
    (r"(?<!['\w])(row|col|unmatched)_(min|degree|cost)\b", r"--\1-\2"),
    (r"\braise capacity\b", "raise --capacity"),
)


def of_result(problem: Problem, result: Result, notes: Notes) -> dict[str, Any]:
    if isinstance(result, PathResult):
        facts = _of_paths(result, notes.sinks)
    else:
        facts = {"cost": result.cost, "value": result.value, **left_out(problem, result)}
        if isinstance(result, FlowResult):
            facts |= {"nodes": len(result.nodes), "arcs": len(result.flow)}
        else:
            facts |= {"rows": len(result.rows), "cols": len(result.cols)}
    stats = result.stats
    if stats.error_bound:
        facts["error_bound"] = stats.error_bound
    if notes.roles:
        facts["columns"] = notes.roles
    work = {
        "methods": list(stats.methods),
        "engines": list(stats.engines),
        "seconds": round(sum(stats.seconds.values()), 4),
    }
    return {"status": "optimal", **facts, **notes.facts, **work}


def _of_paths(result: PathResult, sinks: list[Any]) -> dict[str, Any]:
    found = [{"route": route.nodes, "distance": route.distance} for route in routes(result, sinks)]
    reached = result.distance[result.reachable]
    facts = {"reached": len(reached), "distance_sum": total_of(reached), "nodes": len(result.nodes)}
    return {"routes": found, **facts} if found else facts


def of_notes(notes: Notes) -> dict[str, Any]:
    return {"warnings": list(map(_with_flags, notes.warnings))} if notes.warnings else {}


def of_error(error: BaseException) -> dict[str, Any]:
    message = _with_flags(str(error))
    for kind, status, proof in _FAILURES:
        if isinstance(error, kind):
            parts = {name: np.asarray(getattr(error, name)).tolist() for name in proof}
            return {"status": status, "message": message, **parts}
    return {"status": "bad-input", "message": message}


def _with_flags(message: str) -> str:
    for pattern, replacement in _REWORDINGS:
        message = re.sub(pattern, replacement, message)
    return message


def as_text(summary: dict[str, Any]) -> str:
    lines = []
    for name, value in summary.items():
        if name == "routes":
            for found in value:
                lines.append(f"route: {' -> '.join(map(str, found['route']))}")
                lines.append(f"distance: {shown(found['distance'])}")
        elif name not in ("warnings", *LISTS):
            lines.append(f"{name.replace('_', ' ')}: {_in_words(value)}")
    return "\n".join(lines)


def _in_words(value: Any) -> Any:
    if isinstance(value, dict):
        return ", ".join(f"{role.replace('_', ' ')} = {name!r}" for role, name in value.items())
    return ", ".join(value) if isinstance(value, list) else value
