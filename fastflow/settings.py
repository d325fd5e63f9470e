"""Tuning that applies to every solving call."""

import os
from dataclasses import dataclass
from numbers import Integral

from .errors import InputError

METHODS = ("auto", "ipm", "combinatorial", "cmsv")
LAPLACIANS = ("auto", "amg")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Options that change how an answer is found, never whether it is right.

    Attributes
    ----------
    laplacian : {"auto", "amg"}
        The preconditioner for electrical flows. "auto" is Jacobi while that works, then
        sparsifying and elimination with PyAMG on the rest. "amg" gives PyAMG the whole graph.
    threads : int, optional
        The most threads to use: by default the usable cores. The answer does not depend on it.
    seed : int
        Seeds the sampled elimination.
    """

    laplacian: str = "auto"
    threads: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if self.laplacian not in LAPLACIANS:
            raise InputError(f"laplacian is {self.laplacian!r}; choose from {LAPLACIANS}")
        if self.threads is not None and not (isinstance(self.threads, Integral) and self.threads > 0):
            raise InputError(f"threads is {self.threads!r}; it must be a positive integer or None")
        if not isinstance(self.seed, Integral):
            raise InputError(f"seed is {self.seed!r}; it must be an integer")
