"""Exact min-cost flow, bipartite matching and shortest paths on large sparse graphs.

The names in ``__all__`` are the public interface. They load on first use, so that importing the
package does not import Numba.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .electrical import electrical_flow as electrical_flow

__version__ = "0.1.0"

_HOMES = {
    "errors": "FastflowError InputError InfeasibleError NegativeCycleError UnboundedError TimeLimitError VerificationError",
    "problem.records": "FlowProblem MaxFlowProblem MatchingProblem PathProblem",
    "results": "FlowResult MatchingResult PathResult ElectricalResult",
    "settings": "Settings CmsvSettings",
    "stats": "Stats Progress",
    "flow": "min_cost_flow min_cost_max_flow",
    "matching": "min_weight_matching min_weight_b_matching",
    "paths": "shortest_paths find_negative_cycle",
    "electrical": "electrical_flow",
    "solving": "solve verify",
    "io.reading": "read",
    "io.writing": "write",
    "batch": "solve_many",
    "rounding": "round_flow",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}
__all__ = sorted(_HOME_OF)


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module 'fastflow' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f".{_HOME_OF[name]}", __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
