"""What engines raise. The layers above turn each into an error in the caller's terms."""

from ..kernels.compiler.types import I64


class NoFlowError(Exception):
    """An engine found that the supplies cannot be met. The caller works out the proof."""


class RangeError(Exception):
    """From this start, potentials or excesses would leave the proven range."""


class CycleError(Exception):
    """These arcs, in order, form a negative cycle."""

    def __init__(self, arcs: I64) -> None:
        self.arcs = arcs
