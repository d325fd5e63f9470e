"""Check a shortest-path tree, feasible potentials, or a negative cycle."""

import numpy as np

from ..errors import VerificationError
from ..kernels import check
from ..kernels.types import F64, I64, INT_MAX, NONE, U32, Mask
from ..problem.paths import PathData
from ..results import PathResult
from .arcs import TOLERANCE, claimed, require, require_none
from .flows import precision_of

_FAULTS = {
    check.LEAVES_REACHED: "arc {}: it leads from a reachable node to an unreachable one",
    check.SHORTCUT: "arc {}: it would shorten a distance",
    check.BAD_PARENT: "node {}: its parent arc does not end a path of its distance",
    check.PARENT_CYCLE: "node {}: its parent arcs form a cycle",
}


def _require_sound(outcome: tuple[int, int]) -> None:
    if outcome[0]:
        raise VerificationError(_FAULTS[outcome[0]].format(outcome[1]))


def check_tree(
    tail: U32,
    head: U32,
    weight: np.ndarray,
    source: int,
    distance: np.ndarray,
    parent_arc: I64,
    precision: float = 0,
) -> Mask:
    """Returns which nodes are reached."""
    exact = distance.dtype == np.int64
    reached = distance != (INT_MAX if exact else np.inf)
    parent, walk = np.full(len(distance), NONE, np.uint32), np.zeros(len(distance), np.uint32)
    require(distance[source] == 0, "the source's distance is not 0")
    if exact:
        tight = _tight_arcs(tail, head, weight, distance, True)
    else:
        tolerance = max(TOLERANCE, precision)
        tight = _nearly_tight_arcs(tail, head, weight, distance, parent_arc, tolerance)
    check.find_parents(tail, head, tight, parent_arc, parent)
    _require_sound(check.first_off_tree(reached, parent_arc, source, parent, walk))
    return reached


def _tight_arcs(tail: U32, head: U32, weight: I64, distance: I64, unreached: bool) -> U32:
    """Raises if an arc would shorten a distance."""
    tight = np.empty(len(tail), np.uint32)
    _require_sound(outcome := check.first_shortcut(tail, head, weight, distance, unreached, tight))
    return tight[: outcome[1]]


def _nearly_tight_arcs(
    tail: U32, head: U32, weight: F64, distance: F64, parent_arc: I64, tolerance: float
) -> U32:
    """The same for floats."""
    reached = distance != np.inf
    require(np.isfinite(distance[reached]).all(), "a distance is not finite")
    _require_no_arc(reached[tail] & ~reached[head], check.LEAVES_REACHED)
    known = np.where(reached, distance, 0)
    slack = weight + known[tail] - known[head]
    allowed = tolerance * (np.abs(weight) + np.abs(known[tail]) + np.abs(known[head]))
    if len(in_tree := parent_arc[(parent_arc >= 0) & (parent_arc < len(tail))]):
        allowed += TOLERANCE * np.median(np.abs(weight[in_tree]))
    _require_no_arc(reached[tail] & (slack < -allowed), check.SHORTCUT)
    return np.flatnonzero(reached[tail] & (slack <= allowed)).astype(np.uint32)


def _require_no_arc(bad: Mask, fault: int) -> None:
    if bad.any():
        _require_sound((fault, int(bad.argmax())))


def check_potentials(tail: U32, head: U32, weight: I64, potential: I64) -> None:
    """They prove that there is no negative cycle."""
    _tight_arcs(tail, head, weight, potential, False)


def check_cycle(tail: U32, head: U32, arcs: I64, weight: float) -> None:
    require(
        weight < 0 and (head[arcs] == np.roll(tail[arcs], -1)).all(),
        "the arcs form no negative cycle",
    )


def verify_paths(data: PathData, result: PathResult) -> None:
    """Test a result as the caller sees it."""
    kind = np.int64 if data.weight.dtype == np.int64 else np.float64
    rows = (len(data.sources), data.nodes.count)
    shape, weight = rows if data.many else rows[1:], data.weight.astype(kind)
    distance = claimed(result.distance, "distance", shape, kind).reshape(rows)
    parent_arc = claimed(result.parent_arc, "parent_arc", shape, np.int64).reshape(rows)
    reachable = claimed(result.reachable, "reachable", shape, np.bool_).reshape(rows)
    for row, source in enumerate(data.sources.tolist()):
        reached = check_tree(
            data.tail,
            data.head,
            weight,
            source,
            distance[row],
            parent_arc[row],
            precision_of(data.weight),
        )
        require_none(reached != reachable[row], "node", "reachable disagrees with its distance")
