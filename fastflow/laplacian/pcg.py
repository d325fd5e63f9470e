"""Preconditioned conjugate gradients."""

import math
from typing import NamedTuple

import numpy as np

from ..kernels.compiler.types import F64
from ..kernels.laplacian.products import advance_and_turn
from ..runtime.run import Run
from .system import Preconditioner, System

RATE_STEPS = 4  # The rate is measured over this many steps, since single steps are erratic.


class Outcome(NamedTuple):
    steps: int
    error: float  # relative to the right side, in the preconditioned norm; NaN after a breakdown


def conjugate_gradients(
    system: System,
    precondition: Preconditioner,
    rhs: F64,
    x: F64,
    tolerance: float,
    most_steps: int,
    run: Run,
    may_give_up: bool = False,
) -> Outcome:
    """Improve `x` in place, until the error is within `tolerance` or the steps run out.

    If it `may_give_up`, it does so as soon as the rate says that they will.
    """
    residual, energy = rhs.copy(), 0.0
    if x.any():
        system.add_multiple(-1.0, system.multiply(x)[0], residual)
        energy = system.dot(x, rhs) + system.dot(x, residual)
    direction = correction = precondition(residual)
    size, length, keep = system.dot(residual, direction), 0.0, 0.0
    errors: list[float] = []

    def turn(nodes: slice) -> None:
        """`x` lags a step behind, which saves a pass."""
        advance_and_turn(length, keep, correction[nodes], direction[nodes], x[nodes])

    # `energy` rises to rhs . solution, and `size` estimates how far below it still is.
    while size > tolerance**2 * energy and size > 0 and len(errors) < most_steps:
        run.pause()
        product, curvature = system.multiply(direction, turn if errors else None)
        if not curvature > 0:
            return Outcome(len(errors), np.nan)
        length = size / curvature
        system.add_multiple(-length, product, residual)
        energy += size * length
        correction = precondition(residual)
        size, previous = system.dot(residual, correction), size
        keep = size / previous
        errors.append(_error(size, energy))
        if may_give_up and _is_hopeless(errors, tolerance, most_steps - len(errors)):
            break
    if errors:
        system.add_multiple(length, direction, x)
    return Outcome(len(errors), _error(size, energy))


def _error(size: float, energy: float) -> float:
    """Huge while the energy, which a poor start makes negative, has not yet passed zero."""
    return math.sqrt(abs(size) / max(energy, 1e-300))


def _is_hopeless(errors: list[float], tolerance: float, steps_left: int) -> bool:
    if len(errors) <= RATE_STEPS or errors[-1] <= tolerance:
        return False
    fall = errors[-1] / max(errors[-1 - RATE_STEPS], errors[-1])
    return errors[-1] * fall ** (steps_left / RATE_STEPS) > tolerance
