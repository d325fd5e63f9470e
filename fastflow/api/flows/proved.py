"""An optimum of a flow problem with its proof, by the first way that can give one."""

from contextlib import suppress
from functools import partial

import numpy as np

from ...checker.flows import FlowClaim, check_plain_flow, check_round
from ...errors import FloatRangeError, VerificationError
from ...graph.network import Solution
from ...problem.flows import FlowData
from ...problem.networks.convex import DEFAULT_GAP
from ...reduce import plain_max_flow
from ...reduce.convex import by_interior_point, by_pieces
from ...reduce.flows import optimal_flow
from ...reduce.steps.costed import Optimum
from ...reduce.steps.driver import run_steps
from ...reduce.steps.plain_form import in_plain_form
from ...runtime.run import Run
from .. import explain

SPOILT = "rounding spoilt the proof of a flow in floats, so integers take over"
SPOILT_START = "rounding in the potentials of warm_start spoilt the proof, so the solve starts cold"


def solved_flow(data: FlowData, start: Solution | None, run: Run) -> Optimum:
    if data.options:
        return run_steps([in_plain_form], data, start, partial(solved_flow, run=run))
    if data.terms:
        return _at_convex_costs(data, start, run)
    optimum = _without_costs(data, run) if plain_max_flow.is_plain(data, run) else None
    return optimum or _at_linear_costs(data, start, run)


def _without_costs(data: FlowData, run: Run) -> Optimum | None:
    for engine in (plain_max_flow.by_search_trees, plain_max_flow.by_pushing):
        if optimum := engine(data, run):
            try:
                return _proved(data, optimum, run)
            except VerificationError:
                if data.amounts.are_decimals:
                    raise
                run.breakdown(SPOILT)
    return None


def _at_linear_costs(data: FlowData, start: Solution | None, run: Run) -> Optimum:
    """Floats go first, where rounds of integers would cost more."""
    in_floats = not start and run.method in ("auto", "combinatorial") and run.executor is None
    optimum = optimal_flow(data, start, run, check_round, in_floats)
    try:
        return _proved(data, optimum, run)
    except (VerificationError, FloatRangeError):
        if not (optimum.is_rounded or (start and data.cost.places is None)):
            raise
    run.breakdown(SPOILT_START if start else SPOILT)
    return _proved(data, optimal_flow(data, None, run, check_round), run)


def _at_convex_costs(data: FlowData, start: Solution | None, run: Run) -> Optimum:
    """The interior point goes first. Linear pieces make its flow whole, or take over from it."""
    terms, guess = data.terms, None
    assert terms is not None
    start = start and Solution(start.flow.astype(np.float64), start.potential.astype(np.float64))
    if run.method in ("auto", "ipm"):
        with run.attempt("convex interior point"):
            for guess in by_interior_point(
                data, start, DEFAULT_GAP if terms.integer else terms.gap, run
            ):
                if terms.integer:
                    break
                with suppress(VerificationError):
                    return _proved(data, Optimum(guess.flow, guess.potential), run)
                guess = None
    with run.attempt("convex pieces"):
        for found in by_pieces(data, guess, partial(_at_linear_costs, run=run), run):
            flow = found.flow.astype(np.int64) if terms.integer else found.flow
            potential = found.potential if terms.integer else found.potential.astype(np.float64)
            with suppress(VerificationError):
                return _proved(data, Optimum(flow, potential), run)
    raise AssertionError("the pieces end only in an error")


def _proved(data: FlowData, optimum: Optimum, run: Run) -> Optimum:
    """With its cost and value, from the checker unless they are known exactly."""
    run.phase("check")
    if data.origin:  # what is proved is just what the caller will be given
        data.origin.tidy(optimum.flow, optimum.potential)
    if data.cost.is_float:
        explain.require_finite("costs", optimum.potential)
    claim = FlowClaim(optimum.flow, optimum.potential, optimum.cut)
    worth = check_plain_flow(data, claim, run.team)
    if data.cost.is_float:
        explain.require_finite("costs", worth.totals.cost)
    optimum.cost = worth.totals.cost if optimum.exact_cost is None else float(optimum.exact_cost)
    optimum.value = worth.value if optimum.value is None else optimum.value
    if optimum.is_rounded or not data.amounts.are_decimals or data.terms:
        optimum.error = max(optimum.error, worth.totals.gap)
    worth.confirm(optimum.cost, optimum.value)
    return optimum
