"""Check a shortest-path tree, feasible potentials, or a negative cycle."""

from fractions import Fraction
from typing import Any

import numpy as np

from ..kernels.check import floats as check_floats
from ..kernels.check import integers as check
from ..kernels.check.rule import EPSILON, EXACT_IN_FLOATS, GAP
from ..kernels.compiler.types import F64, I64, INT_MAX, NONE, U32, Mask
from ..problem.columns.reading import NumericColumn
from ..problem.paths import PathData, WeightedArcs
from ..results import PathResult
from ..runtime.team import ALONE, Team, halves
from ..support.extremes import span
from .arcs import on_grid
from .claims import FaultError, claimed, in_labels, require, require_none

_FAULTS = {
    check.LEAVES_REACHED: ("arc", "it leads from a reachable node to an unreachable one"),
    check.SHORTCUT: ("arc", "it would shorten a distance"),
    check.BAD_PARENT: ("node", "its parent arc does not end a path of its distance"),
    check.PARENT_CYCLE: ("node", "its parent arcs form a cycle"),
}


def _require_sound(outcome: tuple[int, int]) -> None:
    if outcome[0]:
        place, reason = _FAULTS[outcome[0]]
        raise FaultError(place, outcome[1], reason)


def check_tree(
    data: WeightedArcs, source: int, distance: np.ndarray, parent_arc: I64, team: Team = ALONE
) -> Mask:
    """Test against the caller's own weights. Returns which nodes are reached."""
    weight = data.weight
    whole = _in_units(weight, distance) if weight.is_float else distance
    if whole is None or (weight.is_float and _differ(whole, distance, weight.places)):
        return _check_float_tree(data, source, distance, parent_arc)
    return check_integer_tree(data, weight.units, source, whole, parent_arc, team)


def _in_units(weight: NumericColumn, length: F64) -> I64 | None:
    """Short decimals are exact, if floats can tell their units apart in the lengths."""
    if weight.places is None or span(weight.units)[0] <= -EXACT_IN_FLOATS / len(length):
        return None
    reached = length != np.inf
    whole = on_grid(weight, np.where(reached, length, 0))
    return None if whole is None else np.where(reached, whole, INT_MAX)


def _differ(whole: I64, distance: F64, places: Any) -> bool:
    return bool(np.count_nonzero((whole / 10.0**places != distance) & (whole != INT_MAX)))


def check_integer_tree(
    data: WeightedArcs, weight: I64, source: int, distance: I64, parent_arc: I64, team: Team = ALONE
) -> Mask:
    require(distance[source] == 0, "the source's distance is not 0")
    reached, parent = distance != INT_MAX, np.full(len(distance), NONE, np.uint32)

    def check_arcs(arcs: slice) -> tuple[int, int]:
        ends = (data.tail[arcs], data.head[arcs])
        tight = np.empty(arcs.stop - arcs.start, np.uint32)
        fault, position = check.first_shortcut(*ends, weight[arcs], distance, True, tight)
        if not fault:
            check.find_parents(*ends, arcs.start, tight[:position], parent_arc, parent)
        return fault, arcs.start + position

    for outcome in team.map(check_arcs, halves(len(weight))):
        _require_sound(outcome)
    _require_tree(reached, parent_arc, source, parent)
    return reached


def _require_tree(reached: Mask, parent_arc: I64, source: int, parent: U32) -> None:
    scratch = np.zeros(len(parent), np.uint32), np.empty(len(parent) + 1, np.uint32)
    _require_sound(check.first_off_tree(reached, parent_arc, source, parent, *scratch))


def _check_float_tree(data: WeightedArcs, source: int, distance: F64, parent_arc: I64) -> Mask:
    """Measure the tree anew. Each length may be off by a share of the weights on its own path."""
    require(distance[source] == 0, "the source's distance is not 0")
    ends, weight, nodes = (data.tail, data.head), data.weight, len(distance)
    reached, parent = distance != np.inf, np.full(nodes, NONE, np.uint32)
    step, lost, slack = np.zeros((3, nodes))
    _require_sound(check_floats.find_float_parents(*ends, weight.values, parent_arc, parent, step))
    _require_tree(reached, parent_arc, source, parent)
    tolerance = GAP
    if weight.has_negatives:  # a cycle may be negative within its rounding
        tolerance += 4 * (weight.epsilon if weight.places is None else EPSILON) ** 0.75
    length, stack = np.where(reached, np.nan, np.inf), np.empty_like(parent)
    length[source] = 0
    check_floats.measure_tree(parent, step, tolerance, length, lost, slack, stack)
    _require_sound(
        check_floats.first_float_shortcut(*ends, weight.values, tolerance, length, slack)
    )
    _require_sound(check_floats.first_wrong_distance(distance, length, slack))
    if (whole := _in_units(weight, length)) is not None:
        check_integer_tree(data, weight.units, source, whole, parent_arc)
    return reached


def check_potentials(tail: U32, head: U32, weight: I64, potential: I64) -> None:
    """They prove that there is no negative cycle."""
    tight = np.empty(len(tail), np.uint32)
    _require_sound(check.first_shortcut(tail, head, weight, potential, False, tight))


def check_cycle(tail: U32, head: U32, weight: np.ndarray) -> None:
    """These are the ends and weights of a negative cycle's own arcs, in order."""
    is_closed = (head == np.roll(tail, -1)).all()
    is_negative = sum(map(Fraction, weight.tolist())) < 0
    require(is_closed and is_negative, "the arcs form no negative cycle")


def verify_paths(data: PathData, result: PathResult) -> None:
    """Test a result as the caller sees it."""
    kind = np.float64 if data.weight.is_float else np.int64
    rows = (1 if data.nearest else len(data.sources), data.nodes.count)
    shape = rows if data.many else rows[1:]
    distance = claimed(result.distance, "distance", shape, kind).reshape(rows)
    parent_arc = claimed(result.parent_arc, "parent_arc", shape, np.int64).reshape(rows)
    reachable = claimed(result.reachable, "reachable", shape, np.bool_).reshape(rows)
    with in_labels(data.tail, data.given_head, data.nodes):
        for row in range(rows[0]):
            tree = distance[row], data.one_way_arcs(parent_arc[row])
            if data.nearest:
                reached = _check_forest(data, *tree)
            else:
                reached = check_tree(data, int(data.sources[row]), *tree)
            require_none(reached != reachable[row], "node", "reachable disagrees with its distance")


def _check_forest(data: PathData, distance: np.ndarray, parent_arc: I64) -> Mask:
    """As one tree, in which each source with no parent hangs from an added root."""
    arcs, rooted_arc = len(data.tail), np.append(parent_arc, -1)
    require_none(parent_arc >= arcs, "node", "its parent arc is not an arc")
    is_top = parent_arc[data.sources] == -1
    rooted_arc[data.sources[is_top]] = arcs + np.flatnonzero(is_top)
    return check_tree(data.rooted(), len(distance), np.append(distance, 0), rooted_arc)[:-1]
