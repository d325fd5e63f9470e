"""What the steps above the rounds of floats pass down, and what they get back."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...kernels.compiler.types import Mask
from ...problem.bounded_flow import BoundedFlow
from ...problem.columns.reading import NumericColumn
from ...problem.networks.expansion import NO_ANSWERS, NodeAnswers
from .twins import Twins


class CostedFlow(NamedTuple):
    """A flow problem with the caller's own costs, which may be floats."""

    problem: BoundedFlow
    cost: NumericColumn
    twins: Twins


@dataclass
class Optimum:
    """`error` and `exact_cost` are in the caller's costs times the problem's amounts."""

    flow: np.ndarray
    potential: np.ndarray
    error: float = 0.0
    exact_cost: Fraction | None = None  # known if floats were involved and none was rounded
    is_rounded: bool = False  # whether an engine added up costs that floats do not hold exactly
    cut: Mask | None = None  # the supply side of a minimum cut, if supplies are optional
    value: Any = None  # the amount that moves; for integers, once it is checked
    cost: Any = None  # once it is checked
    of_nodes: NodeAnswers = NO_ANSWERS
