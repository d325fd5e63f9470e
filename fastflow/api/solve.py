"""Solve or verify a problem record of any kind."""

from dataclasses import replace
from typing import Any

from ..checker.flows import verify_flow
from ..checker.matchings import verify_matching
from ..checker.paths import verify_paths
from ..checker.transports import verify_transport
from ..errors import VerificationError
from ..problem.flows import flow_data
from ..problem.matchings import matching_data, matrix_matching
from ..problem.networks.convex import ConvexTerms
from ..problem.paths import path_data
from ..problem.records import (
    FlowProblem,
    MatchingProblem,
    MaxFlowProblem,
    PathProblem,
    Problem,
    TransportProblem,
    require_problem,
)
from ..problem.transports import transport_data
from ..results import FlowResult, MatchingResult, PathResult, Result, TransportResult
from ..runtime.run import ProgressOption, Run
from ..settings import Settings
from .flow import solve_flow
from .matching import solve_matching
from .paths import solve_paths, verify_table
from .transport import solve_transport


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    progress: ProgressOption = False,
    warm_start: Any = None,
    settings: Settings | None = None,
    executor: Any = None,
) -> Any:
    """Solve a problem, such as one from `read`.

    Parameters
    ----------
    problem : FlowProblem, MaxFlowProblem, MatchingProblem, TransportProblem or PathProblem
    method : {"auto", "ipm", "combinatorial", "cmsv"}
        "ipm" is the long-step interior point, "combinatorial" uses no linear algebra, and "cmsv"
        is the paper's algorithm, which is slower. "auto" chooses by counted work.
    time_limit : float, optional
        Seconds, after which `TimeLimitError` is raised.
    progress : bool or callable
        True shows a bar. A function is called with a `Progress` record now and then.
    warm_start : optional
        The result of a problem of the same shape, or the `state` of a `TimeLimitError`.
    settings : Settings, optional
    executor : concurrent.futures.Executor or distributed.Client, optional
        Spreads the graph's independent components over its workers. A Dask client also shares
        the scans of a large `Distances`.

    Returns
    -------
    FlowResult, MatchingResult, TransportResult or PathResult
    """
    require_problem(problem)
    with Run(method, time_limit, progress, settings, executor) as run:
        if isinstance(problem, MatchingProblem):
            return solve_matching(problem, run, warm_start)
        if isinstance(problem, TransportProblem):
            return solve_transport(problem, run, warm_start)
        if isinstance(problem, PathProblem):
            return solve_paths(problem, run, warm_start)
        return solve_flow(problem, run, warm_start)


def verify(problem: Problem, result: Result) -> None:
    """Test that a result is an optimal answer to a problem, from its certificate alone.

    Integers and short decimals are tested exactly. For other floats, each node must balance to the
    precision of its own amounts, and the duality gap must be within one part in 10^12, or
    within the problem's own ``gap``.

    Parameters
    ----------
    problem : FlowProblem, MaxFlowProblem, MatchingProblem, TransportProblem or PathProblem
    result : FlowResult, MatchingResult, TransportResult or PathResult

    Raises
    ------
    VerificationError
        If it is not. The message names the condition and the place.
    """
    require_problem(problem)
    if isinstance(problem, FlowProblem | MaxFlowProblem) and isinstance(result, FlowResult):
        data, gap = flow_data(problem), getattr(problem, "gap", None)
        try:
            verify_flow(data, result)
        except VerificationError:
            if not gap or data.terms or data.partial:
                raise
            verify_flow(replace(data, terms=ConvexTerms.linear(len(data.tail), gap)), result)
    elif isinstance(problem, MatchingProblem) and isinstance(result, MatchingResult):
        with Run() as run:
            matrix = matrix_matching(problem)
            verify_matching(matrix.checked(run) if matrix else matching_data(problem), result, run)
    elif isinstance(problem, TransportProblem) and isinstance(result, TransportResult):
        with Run() as run:
            verify_transport(transport_data(problem).checked(run), result, run)
    elif isinstance(problem, PathProblem) and isinstance(result, PathResult):
        if problem.targets is None:
            verify_paths(path_data(problem), result)
        else:
            verify_table(problem, result)
    else:
        raise VerificationError(
            f"a {type(result).__name__} does not answer a {type(problem).__name__}"
        )
