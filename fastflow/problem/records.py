"""Problems as the caller states them. They are checked when they are solved."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..errors import InputError
from ..support.record import Record
from .columns.names import degree_columns, names_of


@dataclass(frozen=True, repr=False, eq=False)
class Distances(Record):
    """The matrix of distances from each point of `x` to each of `y`, which is never built.

    Attributes
    ----------
    x, y : array_like
        A point in each row. A plain column is points on a line. The columns of two frames pair
        by name.
    metric : {"sqeuclidean", "euclidean", "cityblock", "cosine", "haversine"}, optional
        The first four are as in `scipy.spatial.distance.cdist`. "haversine" takes latitude and
        longitude in degrees, and gives kilometres. It is the default for frames whose columns
        have those names, and "sqeuclidean" is the default otherwise.
    """

    x: Any
    y: Any
    metric: str | None = None

    def __post_init__(self) -> None:
        if self.metric is None:
            in_degrees = degree_columns(names_of(self.x)) or degree_columns(names_of(self.y))
            object.__setattr__(self, "metric", "haversine" if in_degrees else "sqeuclidean")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Convex(Record):
    """A convex cost for each arc, which is added to its linear and quadratic ones.

    Each function takes an array of all the arcs' flows, which lie within their bounds, and gives
    one number for each arc.

    Attributes
    ----------
    value : callable
        The cost of each arc's whole flow.
    slope, curvature : callable
        Its first and second derivatives. The second must not be negative.
    """

    value: Callable[[Any], Any]
    slope: Callable[[Any], Any]
    curvature: Callable[[Any], Any]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FlowProblem(Record):
    """The arguments of `min_cost_flow`."""

    tail: Any
    head: Any
    cost: Any
    supply: Any = None
    capacity: Any = None
    lower: Any = None
    nodes: Any = None
    partial: bool = False
    surplus: bool = False
    undirected: Any = False
    throughput: Any = None
    node_cost: Any = None
    shortage_cost: Any = None
    quadratic: Any = None
    convex: Convex | None = None
    integer: bool = False
    gap: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MaxFlowProblem(Record):
    """The arguments of `min_cost_max_flow` or, with no cost, of `max_flow`."""

    tail: Any
    head: Any
    cost: Any = 0
    source: Any = None
    sources: Any = None
    sink: Any = None
    sinks: Any = None
    capacity: Any = None
    nodes: Any = None
    undirected: Any = False
    throughput: Any = None
    node_cost: Any = None


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MatchingProblem(Record):
    """The arguments of `min_weight_matching` or, with degrees, of `min_weight_b_matching`."""

    weights: Any
    row_degree: Any = None
    col_degree: Any = None
    row_min: Any = None
    col_min: Any = None
    capacity: Any = 1
    maximize: bool = False
    partial: bool = False
    unmatched_cost: Any = None
    rows: Any = None
    cols: Any = None


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PathProblem(Record):
    """The arguments of `shortest_paths`."""

    tail: Any
    head: Any
    weight: Any
    source: Any = None
    sources: Any = None
    nodes: Any = None
    nearest: bool = False
    undirected: Any = False
    targets: Any = None


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TransportProblem(Record):
    """The arguments of `transport`."""

    cost: Any
    supply: Any = None
    demand: Any = None
    surplus: bool = False
    partial: bool = False
    rows: Any = None
    cols: Any = None
    shortage_cost: Any = None
    quadratic: Any = None
    gap: float | None = None


Problem = FlowProblem | MaxFlowProblem | MatchingProblem | PathProblem | TransportProblem


def require_problem(problem: Any) -> None:
    if not isinstance(problem, Problem):
        raise InputError(
            f"problem is a {type(problem).__name__}; "
            "it must be a problem record, such as read() returns"
        )
