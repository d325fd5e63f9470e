"""The convex terms of a flow's costs, checked. The caller's functions are checked as they run."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from ...errors import InputError
from ...graph.convex_network import Curves
from ...kernels.check.rule import RESOLUTION
from ...kernels.compiler.types import F64
from ..columns.arrays import axes_of, column, refuse, require_within
from ..columns.reading import NumericColumn
from ..records import Convex

DEFAULT_GAP = 1e-9


@dataclass(frozen=True)
class ConvexTerms:
    """If the flow must be `integer`, the answer is exact and `gap` plays no part."""

    quadratic: NumericColumn
    curves: Curves | None = None
    integer: bool = False
    gap: float = DEFAULT_GAP

    @classmethod
    def linear(cls, arcs: int, gap: float) -> "ConvexTerms":
        return cls(NumericColumn(np.zeros(arcs)), gap=gap)


def checked_gap(gap: Any) -> float | None:
    if gap is not None and not (isinstance(gap, Real) and 0 < float(gap) < 1):
        raise InputError(f"gap is {gap!r}; it must be a share above 0 and below 1, such as 1e-6")
    return None if gap is None else float(gap)


def quadratic_column(given: Any, size: int, unit: str) -> NumericColumn:
    numbers = column(0 if given is None else given, "quadratic", size, unit)
    if (bad := numbers.values < 0).any():
        reason = "it must not be negative, or the cost would not be convex"
        refuse("quadratic", numbers.values, bad, reason, axes_of(given))
    if numbers.is_float:
        require_within(numbers.values.astype(np.float64, copy=False), "quadratic", 1e100, "1e100")
    return NumericColumn.of(numbers)


def convex_terms(problem: Any, arcs: int) -> ConvexTerms | None:
    gap, convex = problem.gap is not None and checked_gap(problem.gap), problem.convex
    if problem.quadratic is None and convex is None:
        return None
    if problem.partial:
        raise InputError("partial does not apply to convex costs; use shortage_cost instead")
    if convex is not None and not isinstance(convex, Convex):
        raise InputError(f"convex is a {type(convex).__name__}; it must be a fastflow.Convex")
    return ConvexTerms(
        quadratic_column(problem.quadratic, arcs, "arcs"),
        convex and _CheckedCurves(convex, arcs),
        bool(problem.integer),
        gap or DEFAULT_GAP,
    )


class _CheckedCurves:
    """Between any two flows at which both are known, a convex value rises by its slopes."""

    def __init__(self, given: Convex, arcs: int) -> None:
        for name, function in vars(given).items():
            if not callable(function):
                raise InputError(f"convex.{name} is {function!r}; it must be a function")
        self._given, self._arcs, self._error = given, arcs, RESOLUTION
        self._valued: tuple[F64, F64] | None = None
        self._last: tuple[F64, F64, F64] | None = None

    def _call(self, name: str, flow: F64) -> F64:
        with np.errstate(all="ignore"):
            found = np.asarray(getattr(self._given, name)(flow.copy()))
        if found.shape not in ((), (self._arcs,)) or found.dtype.kind not in "biuf":
            raise InputError(
                f"convex.{name} gives {found.dtype} of shape {found.shape}; "
                f"it must give a number for each of the {self._arcs} arcs"
            )
        if found.dtype.kind == "f":
            self._error = max(self._error, 64 * float(np.finfo(found.dtype).eps))
        found = np.broadcast_to(found, self._arcs).astype(np.float64)
        self._refuse(name, flow, found, np.isnan(found), "it must be a number")
        return found

    def _refuse(self, name: str, flow: F64, found: F64, bad: np.ndarray, reason: str) -> None:
        if bad.any():
            arc = int(bad.argmax())
            raise InputError(
                f"convex.{name} gives {found[arc]} for arc {arc} at a flow of {flow[arc]}; {reason}"
            )

    def value(self, flow: F64) -> F64:
        value = self._call("value", flow)
        self._refuse("value", flow, value, value == -math.inf, "a convex cost cannot be that")
        self._valued = flow.copy(), value
        return value

    def slope(self, flow: F64) -> F64:
        slope = self._call("slope", flow)
        if self._valued and np.array_equal(flow, self._valued[0]):
            before, self._last = self._last, (*self._valued, slope)
            if before:
                self._require_fit(before, self._last)
        return slope

    def curvature(self, flow: F64) -> F64:
        found = self._call("curvature", flow)
        self._refuse("curvature", flow, found, found < 0, "the cost is not convex there")
        return found

    def _require_fit(self, one: tuple[F64, F64, F64], other: tuple[F64, F64, F64]) -> None:
        with np.errstate(all="ignore"):
            step, rise = other[0] - one[0], other[1] - one[1]
            sizes = np.abs(one[1]) + np.abs(other[1])
            sizes += (np.abs(one[2]) + np.abs(other[2])) * (np.abs(one[0]) + np.abs(other[0]))
            slack = self._error * (sizes + np.mean(sizes))
            bad = (rise < one[2] * step - slack) | (rise > other[2] * step + slack)
        if bad.any():
            arc = int(bad.argmax())
            raise InputError(
                f"convex.slope does not fit convex.value, or the cost is not convex, on arc {arc}: "
                f"from a flow of {one[0][arc]} to {other[0][arc]} the value changes by "
                f"{rise[arc] / step[arc]} a unit, but the slopes there are {one[2][arc]} and "
                f"{other[2][arc]}"
            )
