"""Check a shortest-path tree, feasible potentials, or a negative cycle."""

import numpy as np

from ..errors import VerificationError
from ..kernels import check
from ..kernels.types import I64, INT_MAX, U32, Mask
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
    reached, parent = distance != (INT_MAX if exact else np.inf), np.empty(len(distance), np.int64)
    require(distance[source] == 0, "the source's distance is not 0")
    _require_sound(
        check.find_parents(
            tail, head, reached, parent_arc, source, parent, np.zeros(len(parent), np.uint32)
        )
    )
    if exact:
        _require_sound(check.first_shortcut(tail, head, weight, distance, reached))
        _require_sound(check.first_slack_parent(weight, distance, parent_arc, parent))
        return reached
    require(np.isfinite(distance[reached]).all(), "a distance is not finite")
    require_none(
        reached[tail] & ~reached[head], "arc", _FAULTS[check.LEAVES_REACHED].partition(": ")[2]
    )
    known = np.where(reached, distance, 0)
    slack = weight + known[tail] - known[head]
    allowed = max(TOLERANCE, precision) * (
        np.abs(weight) + np.abs(known[tail]) + np.abs(known[head])
    )
    allowed += TOLERANCE * (
        np.median(np.abs(weight[parent_arc[parent >= 0]])) if reached.sum() > 1 else 0
    )
    require_none(
        reached[tail] & (slack < -allowed), "arc", _FAULTS[check.SHORTCUT].partition(": ")[2]
    )
    loose = np.append(slack > allowed, False)[parent_arc]
    require_none(loose, "node", _FAULTS[check.BAD_PARENT].partition(": ")[2])
    return reached


def check_potentials(tail: U32, head: U32, weight: I64, potential: I64) -> None:
    """They prove that there is no negative cycle."""
    _require_sound(
        check.first_shortcut(tail, head, weight, potential, np.ones(len(potential), np.bool_))
    )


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
