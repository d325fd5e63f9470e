"""Exact min-cost flow, bipartite matching and shortest paths on large sparse graphs.

The public interface is the names in ``__all__``, and the modules `csgraph` and `plot`. They load
on first use, since NetworkX imports this package and must not pay for Numba.
"""

import importlib
import os
from typing import TYPE_CHECKING, Any

# An installation has kernels/ inside this package, and a checkout has it beside this package.
__path__.append(os.path.dirname(__path__[0]))
_kernels = importlib.import_module(".kernels", __name__)
__path__.pop()

if TYPE_CHECKING:
    from . import csgraph as csgraph
    from . import plot as plot
    from .api.dense.stacks import min_weight_matching_batch, transport_batch
    from .api.electrical import electrical_flow
    from .api.flow import max_flow, min_cost_flow, min_cost_max_flow
    from .api.matching import min_weight_b_matching, min_weight_matching
    from .api.model import FlowModel
    from .api.paths import find_negative_cycle, shortest_paths
    from .api.round_flow import round_flow
    from .api.sensitivity import Sensitivity, sensitivity
    from .api.solve import solve, verify
    from .api.transport import transport
    from .errors import (
        FastflowError,
        InfeasibleError,
        InputError,
        InputWarning,
        NegativeCycleError,
        TimeLimitError,
        UnboundedError,
        VerificationError,
    )
    from .io.many import solve_many
    from .io.reading import read
    from .io.writing import write
    from .problem.records import (
        Convex,
        Distances,
        FlowProblem,
        MatchingProblem,
        MaxFlowProblem,
        PathProblem,
        TransportProblem,
    )
    from .results import (
        ElectricalResult,
        FlowResult,
        MatchingBatch,
        MatchingResult,
        PathResult,
        TransportBatch,
        TransportResult,
        Update,
    )
    from .routes import Routes
    from .settings import CmsvSettings, Settings
    from .stats import Progress, Stats

__version__ = "0.1.0"
__all__ = [
    "CmsvSettings",
    "Convex",
    "Distances",
    "ElectricalResult",
    "FastflowError",
    "FlowModel",
    "FlowProblem",
    "FlowResult",
    "InfeasibleError",
    "InputError",
    "InputWarning",
    "MatchingBatch",
    "MatchingProblem",
    "MatchingResult",
    "MaxFlowProblem",
    "NegativeCycleError",
    "PathProblem",
    "PathResult",
    "Progress",
    "Routes",
    "Sensitivity",
    "Settings",
    "Stats",
    "TimeLimitError",
    "TransportBatch",
    "TransportProblem",
    "TransportResult",
    "UnboundedError",
    "Update",
    "VerificationError",
    "electrical_flow",
    "find_negative_cycle",
    "max_flow",
    "min_cost_flow",
    "min_cost_max_flow",
    "min_weight_b_matching",
    "min_weight_matching",
    "min_weight_matching_batch",
    "read",
    "round_flow",
    "sensitivity",
    "shortest_paths",
    "solve",
    "solve_many",
    "transport",
    "transport_batch",
    "verify",
    "write",
]

_MODULES = ("csgraph", "plot")
# Searched in this order, so the light modules come first and a name loads little that it need not.
_HOMES = (
    "errors",
    "problem.records",
    "results",
    "settings",
    "stats",
    "api.flow",
    "api.matching",
    "api.paths",
    "api.transport",
    "api.electrical",
    "api.round_flow",
    "api.solve",
    "api.sensitivity",
    "api.model",
    "api.dense.stacks",
    "io.many",
    "io.reading",
    "io.writing",
)


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return _module(name)
    for home in _HOMES if name in __all__ else ():
        value = getattr(_module(home), name, None)
        if value is not None:
            globals()[name] = value
            return value
    raise AttributeError(f"module 'fastflow' has no attribute {name!r}")


def _module(name: str) -> Any:
    with _kernels.loading:
        return importlib.import_module(f".{name}", __name__)


def __dir__() -> list[str]:
    return [*__all__, *_MODULES, "__version__"]
