"""The edges between rows and columns, in each form that `weights` or a transport's `cost` takes."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError
from ...kernels.compiler.types import U32, Mask
from ...support.input_warnings import warn
from ..columns.arrays import Numbers, as_array, as_costs, cost_column
from ..columns.frames import require_only_costs, side_indexes
from ..columns.indexes import index_of, is_default, shared_index
from ..columns.nodes import Nodes, index_ends, keys_of, listed_nodes, require_order
from ..limits import require_room
from ..records import Distances
from .points import PointCosts


class Side(NamedTuple):
    """What the caller said of the rows or of the columns."""

    listed: Any  # their number, or their labels
    amounts: Any  # their degrees or masses, whose keys or length also tell which there are
    amounts_name: str


class Entries(NamedTuple):
    """Everything that is stored, forbidden pairs too."""

    rows: Nodes
    cols: Nodes
    row: U32
    col: U32
    weight: Numbers
    index: Any = None  # of the pandas columns that list them


def read_entries(given: Any, name: str, infinity: float, sides: tuple[Side, Side]) -> Entries:
    if isinstance(given, tuple) and len(given) == 3:
        _require_no_matrix(given, name)
        index = shared_index({"row": given[0], "col": given[1]}, {"weight": given[2]})
        rows, row = _listed_side(given[0], "row", sides[0])
        cols, col = _listed_side(given[1], "col", sides[1])
        if len(row) != len(col):
            raise InputError(f"col has {len(col)} entries, but row has {len(row)}")
        weight = cost_column(given[2], name.removesuffix("s"), len(row), "edges", infinity)
        return Entries(rows, cols, row, col, weight, index)
    if hasattr(given, "tocoo"):
        rows, cols = matrix_sides(given, given.shape, name, sides)
        matrix = (
            given
            if given.format == "csr" and given.nnz == len(given.data)
            else given.tocoo(copy=False)
        )
        weight = cost_column(matrix.data, f"{name}.data", len(matrix.data), "entries", infinity)
        if has_padding(given):
            absent = matrix.data == 0
            absent |= False if weight.infinite is None else weight.infinite
            weight = weight._replace(infinite=absent)
        if matrix.format != "csr":
            return Entries(
                rows, cols, matrix.row.astype(np.uint32), matrix.col.astype(np.uint32), weight
            )
        row = np.arange(rows.count, dtype=np.uint32).repeat(matrix.indptr[1:] - matrix.indptr[:-1])
        return Entries(rows, cols, row, matrix.indices.astype(np.uint32), weight)
    dense = PointCosts.of(given, 1).as_matrix() if isinstance(given, Distances) else given
    array = dense if np.ma.is_masked(dense) else as_array(dense, name)
    array = array.reshape(0, 0) if array.shape == (0,) else array
    rows, cols = matrix_sides(given, array.shape, name, sides)
    require_room(sum(array.shape), array.size)
    values, forbidden, rounded = as_costs(
        array if index_of(given) is None else given, name, infinity
    )
    row = np.arange(rows.count, dtype=np.uint32).repeat(cols.count)
    col = np.arange(cols.count, dtype=np.uint32)[None].repeat(rows.count, 0).ravel()
    weight = Numbers(values.flatten(), None if forbidden is None else forbidden.ravel(), rounded)
    return Entries(rows, cols, row, col, weight)


def _require_no_matrix(given: tuple[Any, ...], name: str) -> None:
    """Three tuples of numbers may be a matrix's rows, if it is square or they hold fractions."""
    if not all(type(part) is tuple and len(part) == len(given[0]) for part in given):
        return
    ends = given[0] + given[1]
    if not all(isinstance(end, int | float | np.number) for end in ends):
        return
    if len(given[0]) == 3 or any(end % 1 for end in ends if abs(end) < np.inf):
        raise InputError(
            f"{name} is three tuples of numbers, which could be a matrix or (row, col, weight); "
            "pass a list of lists for the one, or a tuple of three lists for the other"
        )


def require_no_invented(side: Nodes, ends: U32, is_needed: Mask | bool, is_counted: bool) -> None:
    """Whole numbers are indices, so ids that start at 101 imply rows that the caller never had.

    Those do harm if each `is_counted`, as by a penalty, or if they are needed in the answer.
    """
    if side.listed or side.labels is not None or not (is_counted or np.any(is_needed)):
        return
    has_edge = np.zeros(side.count, np.bool_)
    has_edge[ends] = True
    unused = side.count - np.count_nonzero(has_edge)
    are_most = 2 * unused > side.count and bool(is_counted or (is_needed & ~has_edge).any())
    if unused and (are_most or (is_counted and not has_edge[0])):
        name = side.argument
        raise InputError(
            f"{name[:-1]} goes up to {side.count - 1}, but {unused:,} of the numbers from 0 have "
            f"no edge; if they are ids, pass {name}=numpy.unique({name[:-1]}), and if they are "
            f"indices, pass their number as {name}="
        )


def has_padding(matrix: Any) -> bool:
    """Whether it stores zeros only to fill its blocks. Those are no edges."""
    return getattr(matrix, "blocksize", (1, 1)) != (1, 1)


def _listed_side(ends: Any, name: str, side: Side) -> tuple[Nodes, U32]:
    keys, count = None, 0
    if side.listed is None and side.amounts is not None:
        keys = keys_of(side.amounts, side.amounts_name)
        if keys is None:
            count = (*as_array(side.amounts, side.amounts_name).shape, 0)[0]
    nodes, (indices,) = index_ends({name: ends}, side.listed, f"{name}s", keys, count)
    return nodes, indices


def matrix_sides(
    given: Any, shape: tuple[int, ...], name: str, sides: tuple[Side, Side]
) -> list[Nodes]:
    if len(shape) != 2:
        raise InputError(
            f"{name} has shape {shape}; it must be a matrix or a tuple (row, col, weight)"
        )
    require_room(sum(shape), 0)
    rows, cols = sides
    is_bare = rows.listed is None and cols.listed is None and not hasattr(given, "columns")
    if (
        is_bare
        and not isinstance(given, Distances)
        and index_of(rows.amounts) is index_of(cols.amounts) is None
    ):
        return [Nodes(int(shape[0]), None, "rows"), Nodes(int(shape[1]), None, "cols")]
    require_only_costs(given, name)
    found = []
    for argument, side, size, index in zip(
        ("rows", "cols"), sides, shape, side_indexes(given), strict=True
    ):
        nodes = Nodes(int(size), None, argument)
        if side.listed is not None:
            require_order(side.listed, argument)
            nodes = listed_nodes(side.listed, argument)
        elif index is None:
            _warn_if_shuffled(side, size, argument)
        if nodes.count != size:
            raise InputError(f"{argument} gives {nodes.count}, but {name} has {size}")
        if index is not None and not (is_default(index) and nodes.index is not None):
            _require_same_order(nodes, index)
            nodes = replace(nodes, index=index)
        found.append(nodes)
    return found


def _warn_if_shuffled(side: Side, size: int, argument: str) -> None:
    """A sorted frame's `to_numpy()` loses the order that a column of that frame still carries."""
    index = index_of(side.amounts)
    if index is None or len(index) != size or index.name or index.dtype.kind not in "iu":
        return
    if not index.is_monotonic_increasing:
        warn(
            f"{side.amounts_name} is read by its index, which is not in order, and the {argument} "
            f"carry none; if it already follows their order, pass {side.amounts_name}.to_numpy()"
        )


def _require_same_order(nodes: Nodes, index: Any) -> None:
    if nodes.labels is None or is_default(index):
        return
    own, listed = list(index), nodes.labels.tolist()
    if listed != own and set(listed) == set(own):
        raise InputError(
            f"{nodes.argument} lists the frame's own labels in another order, but it only names "
            "positions; reorder the frame itself, with reindex"
        )
