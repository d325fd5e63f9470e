"""Verify a saved answer, and say in the problem's own terms what is wrong with one that fails.

JSON and tables of distances carry their own proof. Other files hold only flows or pairs; the
potentials of any optimum prove every optimum, so a fresh solve supplies them.
"""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ...api.solve import solve, verify
from ...errors import InfeasibleError, NegativeCycleError, VerificationError
from ...kernels.check.rule import AMOUNT_ERROR, RESOLUTION
from ...problem.columns.names import normal
from ...problem.records import PathProblem, Problem
from ...results import FlowResult, MatchingResult, PathResult, Result
from ..notes import Notes
from ..options import ReadOptions
from ..source import Source, load
from ..tables.groups import as_source, parts_of
from ..tables.labels import plain_spelling
from ..tables.loading import read_table
from .listed_arcs import ListedArcs, Listing, flow_of, listed_arcs, listing_of, placed
from .routes import require_one_route, routes
from .solution_reading import read_solution


def verify_saved(path: Any, problem: Problem, notes: Notes) -> Any:
    """Returns the cost, or None for distances."""
    saved = read_solution(path, problem, notes)
    if not isinstance(saved, Listing):
        return _verify_with_its_proof(problem, saved)
    if isinstance(problem, PathProblem):
        require_one_route(problem, notes.sinks)
    arcs, optimum = listed_arcs(problem, saved, *notes.sinks), _optimum(problem)
    if isinstance(optimum, PathResult):
        distance = next(routes(optimum, notes.sinks)).distance
        _require_as_good(arcs, placed(arcs, saved), distance, None)
        return distance
    floor = None
    if isinstance(optimum, FlowResult):  # below its flow, a free arc's bound makes no difference
        floor = np.where(arcs.lower == -np.inf, np.minimum(optimum.flow, 0), arcs.lower)
    flow = placed(arcs, saved, floor)
    if flow.dtype.kind == "f":  # a file's 15 digits may miss a bound
        for bound in (arcs.lower, arcs.capacity):
            flow = np.where(np.abs(flow - bound) <= AMOUNT_ERROR * np.abs(flow), bound, flow)
    claim = _with_flow(optimum, arcs, flow)
    try:
        verify(problem, claim if saved.cost is None else replace(claim, cost=saved.cost))
    except VerificationError:
        _require_as_good(arcs, flow, optimum.cost, optimum.value)
        raise
    return optimum.cost if saved.cost is None else saved.cost


def _verify_with_its_proof(problem: Problem, result: Result) -> Any:
    try:
        verify(problem, result)
    except VerificationError:
        if not isinstance(result, PathResult):
            arcs = listed_arcs(problem, listing := _sound_listing(result))
            if listing is not None or _are_numbers(result.flow, arcs.tail.shape):  # type: ignore[union-attr]
                flow = flow_of(arcs, result) if listing is None else placed(arcs, listing)
                optimum = _optimum(problem)
                _require_as_good(arcs, flow, optimum.cost, optimum.value)
        raise
    return getattr(result, "cost", None)


def _sound_listing(result: Result) -> Listing | None:
    listing = listing_of(result)
    if listing and not all(_are_numbers(listing.amount, np.shape(end)) for end in listing[:2]):
        raise VerificationError("the solution does not give a number for each of its pairs")
    return listing


def _are_numbers(values: Any, shape: tuple[int, ...]) -> bool:
    return np.shape(values) == shape and np.asarray(values).dtype.kind in "iuf"


def _optimum(problem: Problem) -> Any:
    try:
        return solve(problem)
    except (InfeasibleError, NegativeCycleError) as error:
        raise VerificationError(f"the problem has no optimum: {error}") from None


def _with_flow(optimum: Any, arcs: ListedArcs, flow: np.ndarray) -> Any:
    if isinstance(optimum, FlowResult):
        return replace(optimum, flow=flow, through=None, shortage=None, spare=None)
    used = np.flatnonzero(flow)
    row, col = arcs.ends(used)
    if isinstance(optimum, MatchingResult):
        pairs = {"edge": arcs.entry[used], "count": flow[used], "value": flow.sum()}
        return replace(optimum, row=row, col=col, **pairs)
    return replace(optimum, row=row, col=col, amount=flow[used], shortage=None, spare=None)


def _require_as_good(arcs: ListedArcs, flow: np.ndarray, best_cost: Any, best_value: Any) -> None:
    """Raises for the plainest fault: a bound, a node, the amount moved, or the cost."""
    if not np.isfinite(flow).all():
        raise VerificationError("a flow is not finite")
    slack = RESOLUTION * np.abs(flow).max(initial=0) if flow.dtype.kind == "f" else 0
    outflow = arcs.outflow(flow)
    _require_within_bounds(arcs, flow, slack)
    _require_balance(arcs, outflow, slack)
    value = outflow[arcs.high > 0].sum()
    if arcs.wants_most and value < best_value - slack:
        raise VerificationError(f"feasible, but moves {shown(value)}; the most is {best_value}")
    if arcs.has_other_costs:
        return
    cost, size = _cost(arcs, flow, outflow)
    is_exact = "f" not in (flow.dtype.kind, arcs.cost.dtype.kind)
    if abs(cost - Fraction(best_cost)) > (0 if is_exact else RESOLUTION * size):
        total, verb = cost if is_exact else float(cost), "costs" if arcs.sign > 0 else "weighs"
        raise VerificationError(
            f"feasible, but {verb} {shown(total)}; the optimum is {shown(best_cost)}"
        )


def _require_within_bounds(arcs: ListedArcs, flow: np.ndarray, slack: float) -> None:
    for bad, bound, what in (
        (flow - slack > arcs.capacity, arcs.capacity, "above its capacity"),
        (flow + slack < arcs.lower, arcs.lower, "below its lower bound"),
    ):
        if bad.any():
            arc = int(bad.argmax())
            start, end = (arcs.name_of(int(ends[arc])) for ends in (arcs.tail, arcs.head))
            raise VerificationError(
                f"infeasible: {start!r} to {end!r} carries {shown(flow[arc])}, "
                f"{what} of {shown(bound[arc])}"
            )


def _require_balance(arcs: ListedArcs, outflow: np.ndarray, slack: float) -> None:
    bad = (outflow + slack < arcs.low) | (outflow - slack > arcs.high)
    if not bad.any():
        return
    node = int(bad.argmax())
    sent, low, high = outflow[node], arcs.low[node], arcs.high[node]
    verb = "sends"
    if low < 0 or (high == 0 and sent < 0):
        verb, sent, low, high = "receives", -sent, -high, -low
    wanted = shown(low) if low == high else f"{shown(low)} to {shown(high)}"
    kind = "node" if len(arcs.sides) == 1 else "row" if node < arcs.first_end else "column"
    raise VerificationError(
        f"infeasible: {kind} {arcs.name_of(node)!r} {verb} {shown(sent)} in all, not {wanted}"
    )


def _cost(arcs: ListedArcs, flow: np.ndarray, outflow: np.ndarray) -> tuple[Fraction, Fraction]:
    """The exact total, and that of its terms' sizes."""
    parts = [(arcs.sign * arcs.unit_costs(slice(None), flow), flow)]
    if np.any(arcs.penalty):
        parts.append((arcs.penalty, np.maximum(arcs.high, -arcs.low) - np.abs(outflow)))
    terms = [
        Fraction(price) * Fraction(amount)
        for prices, amounts in parts
        for price, amount in zip(
            prices[amounts != 0].tolist(), amounts[amounts != 0].tolist(), strict=True
        )
    ]
    return arcs.sign * sum(terms, Fraction()), sum(map(abs, terms), Fraction())


def shown(number: Any) -> str:
    return f"{number + 0.0:.12g}" if isinstance(number, float) else str(number)


def saved_parts(path: Any, by: str, names: Iterable[Any], notes: Notes) -> dict[Any, Source]:
    """A table of several problems' answers, split by the column that names them."""
    table = read_table(
        load(path), ReadOptions(comment=""), {normal(by), "flow"}, Notes(warnings=notes.warnings)
    )
    if (parts := parts_of(table, by)) is None:
        raise table.error(f"there is no column {by!r} to say which problem each row answers")
    empty = None, table.with_rows(table.lines[:0])
    found = {name: as_source(parts.pop(plain_spelling(str(name)), empty)[1]) for name in names}
    for name, _ in parts.values():
        raise VerificationError(
            f"the solution has rows whose {by!r} is {name!r}, but the problem has none"
        )
    return found
