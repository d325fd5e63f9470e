"""A source of pair costs that are never listed. It gives whole rows, or the costs of chosen pairs.

A pair is known by its entry, row * cols + col. Costs are negated if maximizing, so inf forbids.
"""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, Self

import numpy as np

from ...graph.box_tree import BoxTree
from ...kernels.check.pairs import mark_cost_exponents
from ...kernels.check.rule import EPSILON, no_exponents
from ...kernels.compiler.types import F64, I64, INT_MAX, Mask
from ...kernels.input.decimals import MOST_PLACES
from ...kernels.matrix import cells
from ...kernels.matrix.cells import Cells
from ...runtime.cluster import Portable
from ...runtime.run import Run
from ...support.lazy import cached_property
from ..columns.reading import NumericColumn
from ..columns.scale import widened
from ..limits import require_room

NO_SWAP = (math.inf, math.inf)


class CostSource(ABC):
    """`swap` is a cost and what it is read as."""

    def __init__(
        self, shape: tuple[int, int], is_float: bool, sign: int, swap: tuple[float, float]
    ) -> None:
        self.shape, self.is_float, self.sign, self._swap = shape, is_float, sign, swap

    @property
    @abstractmethod
    def transposed(self) -> "CostSource": ...

    @property
    @abstractmethod
    def lies_by_rows(self) -> bool:
        """Whether scanning its rows is no slower than scanning its columns."""

    @abstractmethod
    def sampled(self, rows: Any, cols: Any) -> "CostSource": ...

    @abstractmethod
    def as_matrix(self) -> np.ndarray:
        """All costs, not negated, and not yet `checked`."""

    def checked(self, run: Run) -> "CostSource":
        """Ready for scans, or an InputError. A dense engine needs neither, and gives up on NaN."""
        return self

    @abstractmethod
    def cells(self) -> Cells: ...

    @abstractmethod
    def _given(self, row: I64, col: I64) -> np.ndarray:
        """These pairs' costs as the caller meant them, in a new array."""

    def blocks(self, begin: int, end: int) -> Iterator[tuple[Cells, int, int]]:
        """For a scan of these rows in order: cells, and the rows that they hold until the next."""
        yield self.cells(), begin, end

    @property
    def portable(self) -> Portable | None:
        """For a cluster, if it is much smaller than its pairs."""
        return None

    @property
    def few_dimensional(self) -> tuple[F64, F64, int] | None:
        """Both sides' points and the metric, if boxes round them can rule out most pairs."""
        return None

    def nearby_orders(self) -> tuple[I64, I64] | None:
        """Orders of the rows and of the columns in which neighbours cost alike, if it knows any."""
        return None

    @property
    def on_line(self) -> tuple[F64, F64, int] | None:
        """Both sides' places and the metric, if costs are convex in the gap on a line."""
        return None

    @property
    def box_tree(self) -> BoxTree | None:
        """Over its columns, if a search of that beats a scan. Its transpose then has one too."""
        return None

    @property
    def along_memory(self) -> "CostSource":
        return self if self.lies_by_rows else self.transposed

    def lowering(self, stand_in: float, lowered: float) -> Self:
        """Float costs, with each that equals `stand_in` read as `lowered`."""
        cheaper = copy.copy(self)
        cheaper._swap = stand_in, lowered
        for cached in ("places", "transposed", "_exponents"):
            vars(cheaper).pop(cached, None)
        return cheaper

    def at(self, entries: I64) -> np.ndarray:
        """As int64 or float64."""
        costs = self._given(*np.divmod(entries, self.shape[1]))
        costs = costs.astype(np.float64 if self.is_float else np.int64, copy=False)
        if self.sign < 0:
            costs = -costs if self.is_float else -np.maximum(costs, -INT_MAX)
        if self._swap != NO_SWAP and (is_swapped := costs == self._swap[0]).any():
            costs[is_swapped] = self._swap[1]
        return costs

    def allowed_entries(self) -> I64:
        rows, cols = self.shape
        require_room(rows + cols, rows * cols)
        return np.flatnonzero(self.at(np.arange(rows * cols)) != np.inf)

    def lowest(self, run: Run) -> float:
        """The least cost. NaN counts as -inf."""
        along = self.along_memory
        lowest = run.over_rows(
            lambda *rows: cells.lowest_cost(along.cells(), *rows), along.shape, may_stop=False
        )
        return min(lowest)

    def reading(self, entries: I64) -> NumericColumn:
        """These pairs must be allowed."""
        costs = self.at(entries)
        if not self.is_float:
            return NumericColumn(costs)
        places = None if widened(costs)[1] is None else self.places
        return NumericColumn(costs, places, self.epsilon, others=lambda: self._exponents)

    @property
    def epsilon(self) -> float:
        """Of the caller's own type."""
        return EPSILON

    @cached_property
    def _exponents(self) -> Mask:
        present, along = no_exponents(), self.along_memory
        for cells_, *block in along.blocks(0, along.shape[0]):
            mark_cost_exponents(cells_, present, *block)
        return present

    @cached_property
    def places(self) -> int | None:
        """The fewest decimal places that hold all costs, or None if one is no short decimal."""
        return self._count_places(is_narrow=False) if self.is_float else 0

    def _count_places(self, is_narrow: bool) -> int | None:
        along = self.along_memory
        for places in range(MOST_PLACES + 1):
            if cells.are_rounded_to(along.cells(), 10.0**places, is_narrow, 0, along.shape[0]):
                return places
        return None
