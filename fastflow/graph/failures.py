"""What engines and reductions raise. `api` words each in the caller's terms."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..kernels.compiler.types import I64, Mask


class NoFlowError(Exception):
    """An engine found that the supplies cannot be met. The caller works out the proof."""


class RangeError(Exception):
    """From this start, potentials or excesses would leave the proven range."""


class CycleError(Exception):
    """These arcs, in order, form a negative cycle. Those with the sign -1 are crossed backward.

    `weights` are what crossing them costs, if that is not just their signed costs.
    """

    def __init__(self, arcs: I64, signs: I64 | None = None, weights: Any = None) -> None:
        self.arcs, self.weights = arcs, weights
        self.signs = np.ones(len(arcs), np.int64) if signs is None else signs


@dataclass(frozen=True)
class Cut:
    """Positive: the nodes supply that much more than can leave. Negative: the reverse."""

    nodes: Mask
    shortfall: float
    full: Mask | None = None  # the nodes whose throughput is part of the cut


class CutError(Exception):
    """No flow exists, as this cut proves."""

    def __init__(self, cut: Cut) -> None:
        self.cut = cut
