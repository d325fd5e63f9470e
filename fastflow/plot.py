"""Pictures of a solve and of its answer. They need the ``plot`` extra."""

from .io.pictures import convergence, flow, matching

__all__ = ["convergence", "flow", "matching"]
