"""A problem between rows and columns whose costs are not listed, and a sketch of its answer."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from ..kernels.compiler.types import F64, I64
from ..kernels.matrix.cells import Cells
from .box_tree import BoxTree


class PairCosts(Protocol):
    """What engines ask of a source of costs. A pair is known by its entry, row * cols + col."""

    shape: tuple[int, int]
    is_float: bool

    @property
    def places(self) -> int | None: ...

    @property
    def transposed(self) -> "PairCosts": ...

    @property
    def lies_by_rows(self) -> bool: ...

    def sampled(self, rows: Any, cols: Any) -> "PairCosts": ...

    def nearby_orders(self) -> tuple[I64, I64] | None: ...

    @property
    def box_tree(self) -> BoxTree | None: ...

    @property
    def few_dimensional(self) -> tuple[F64, F64, int] | None: ...

    @property
    def portable(self) -> Any: ...

    def allowed_entries(self) -> I64: ...

    def cells(self) -> Cells: ...

    def blocks(self, begin: int, end: int) -> Iterator[tuple[Cells, int, int]]: ...

    def at(self, entries: I64) -> np.ndarray: ...


@dataclass(frozen=True, kw_only=True)
class PairProblem:
    """Nodes are the rows, then the columns. Each takes its `amount`, or up to `spare` less.

    It pays `penalty` for each unit less. If `partial`, as much as possible is wanted instead.
    """

    costs: PairCosts
    amount: F64
    spare: F64
    penalty: F64
    capacity: float  # of each pair
    is_matching: bool = False  # whether the answer counts edges, rather than moving masses
    partial: bool = False

    @property
    def rows(self) -> int:
        return self.costs.shape[0]

    @property
    def cols(self) -> int:
        return self.costs.shape[1]

    @property
    def is_plain(self) -> bool:
        """Whether all amounts must move, with no limit on a pair."""
        return not (self.spare.any() or self.partial) and self.capacity == math.inf

    @property
    def pairs_needed(self) -> int:
        """How many pairs a typical row fills."""
        return int(np.median(self.amount[: self.rows]) / self.capacity)


@dataclass(frozen=True, kw_only=True)
class Sketch:
    """Pairs worth listing, in order, with a flow on them and a dual for each node, all in floats.

    If `is_complete`, it is meant as the answer itself. Otherwise it is a start for an exact solve.
    """

    entries: I64
    flow: F64 | None
    dual: F64 | None
    is_complete: bool = False


def union(*parts: I64) -> I64:
    """Of entries, in order. NumPy's own hashes, and is several times slower."""
    entries = np.sort(np.concatenate(parts), kind="stable")  # merges runs that are in order
    return entries[np.diff(entries, prepend=-1) > 0]


def transposed_entries(entries: I64, shape: tuple[int, int]) -> I64:
    """The same pairs, as entries of the transpose of a matrix of this shape."""
    row, col = np.divmod(entries, shape[1])
    return col * shape[0] + row
