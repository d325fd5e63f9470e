"""How much an answer leaves out, and where."""

from typing import Any

import numpy as np

from ..io.answers.listed_arcs import ListedArcs, flow_of, listed_arcs, listing_of
from ..io.answers.verdict import shown
from ..kernels.check.rule import RESOLUTION
from ..problem.columns.spelling import MOST_NAMED
from ..problem.records import MatchingProblem

LISTS = ("unmet", "unsent", "unfilled", "unplaced", "unmatched_rows", "unmatched_cols")


def left_out(problem: Any, result: Any) -> dict[str, Any]:
    """A line for people, and lists for programs. Empty if nothing is left out."""
    if not isinstance(problem, MatchingProblem):
        may_leave = getattr(problem, "partial", False) or getattr(problem, "surplus", False)
        may_leave = may_leave or getattr(problem, "shortage_cost", None) is not None
        return _short(problem, result, "delivered", ("unmet", "unsent")) if may_leave else {}
    if problem.partial and problem.row_degree is not None:
        return _unmatched(result) | _short(problem, result, "filled", ("unfilled", "unplaced"))
    return _unmatched(result)


def _short(problem: Any, result: Any, title: str, words: tuple[str, str]) -> dict[str, Any]:
    """`words` are for what is left of the demands, and of the supplies."""
    arcs = listed_arcs(problem, listing_of(result))
    outflow = arcs.outflow(flow_of(arcs, result))
    supply, demand = np.maximum(arcs.high, 0), np.maximum(-arcs.low, 0)
    lists = {
        words[0]: _rests(arcs, demand, demand + np.minimum(outflow, 0)),
        words[1]: _rests(arcs, supply, supply - np.maximum(outflow, 0)),
    }
    if not any(lists.values()):
        return {}
    parts = [f"{shown(result.value)} of {shown(sum(demand.tolist()))}"]
    for word, rests in lists.items():
        if rests:
            named = [f"{name} {shown(rest)}" for name, rest in rests[:MOST_NAMED]]
            parts.append(f"{word}: {_some(named, len(rests))}")
    return {title: "; ".join(parts), **lists}


def _rests(arcs: ListedArcs, whole: np.ndarray, rest: np.ndarray) -> list[tuple[Any, Any]]:
    """The largest first."""
    nodes = np.flatnonzero(rest > (RESOLUTION * whole if rest.dtype.kind == "f" else 0))
    nodes = nodes[np.argsort(-rest[nodes], kind="stable")]
    names = np.concatenate([side.names().astype(object) for side in arcs.sides])
    return list(zip(names[nodes].tolist(), rest[nodes].tolist(), strict=True))


def _unmatched(result: Any) -> dict[str, Any]:
    parts, lists = [], {}
    for word, key, everyone, matched in (
        ("rows", "unmatched_rows", result.rows, result.row),
        ("columns", "unmatched_cols", result.cols, result.col),
    ):
        taken = set(matched.tolist())
        lists[key] = names = [name for name in everyone.tolist() if name not in taken]
        if names:
            some = _some(list(map(str, names[:MOST_NAMED])), len(names))
            parts.append(f"{len(names):,} of {len(everyone):,} {word} unmatched: {some}")
    return {"left_out": "; ".join(parts), **lists} if parts else {}


def _some(named: list[str], count: int) -> str:
    return ", ".join(named) + f" and {count - len(named):,} more" * (count > len(named))
