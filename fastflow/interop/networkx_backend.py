"""The object that NetworkX dispatches to."""

import functools
import logging
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from ..errors import InputError
from . import networkx_cuts, networkx_flows, networkx_paths
from .networkx_info import FUNCTIONS


class LiveGraph:
    """Holds the caller's graph itself, so that every call reads the attributes as they are now."""

    __networkx_backend__ = "fastflow"

    def __init__(self, graph: Any) -> None:
        self.graph = graph


def _to_networkx(value: Any, **_: Any) -> Any:
    return value.graph if isinstance(value, LiveGraph) else value


def _dispatched(function: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def call(*given: Any, **options: Any) -> Any:
        first, *arguments = given or [options.pop("flowG" if "flowG" in options else "G")]
        graph = _to_networkx(first)
        # A cached conversion saves nothing here, and NetworkX would warn that it may be stale.
        (getattr(graph, "__networkx_cache__", None) or {}).get("backends", {}).pop("fastflow", None)
        try:
            return function(graph, *arguments, **options)
        except InputError as error:  # NetworkX takes this for "try the next backend"
            raise NotImplementedError(f"fastflow cannot answer this exactly: {error}") from error
        finally:
            logging.getLogger("fastflow.networkx").debug("%s", function.__name__)

    return call


backend = SimpleNamespace(
    convert_from_nx=lambda graph, **_: LiveGraph(graph),
    convert_to_nx=_to_networkx,
    **{
        name: _dispatched(getattr(module, name))
        for module in (networkx_paths, networkx_flows, networkx_cuts)
        for name in FUNCTIONS
        if hasattr(module, name)
    },
)
