"""The edges between rows and columns, in each form that `weights` or a transport's `cost` takes."""

from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..kernels.types import U32
from .columns import Numbers, as_array, as_costs, cost_column
from .limits import require_room
from .nodes import Nodes, index_ends, keys_of, listed_nodes
from .point_costs import PointCosts
from .records import Distances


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


def read_entries(given: Any, name: str, infinity: float, sides: tuple[Side, Side]) -> Entries:
    if isinstance(given, tuple) and len(given) == 3:
        rows, row = _listed_side(given[0], "row", sides[0])
        cols, col = _listed_side(given[1], "col", sides[1])
        if len(row) != len(col):
            raise InputError(f"col has {len(col)} entries, but row has {len(row)}")
        weight = cost_column(given[2], name.removesuffix("s"), len(row), "edges", infinity)
        return Entries(rows, cols, row, col, weight)
    if hasattr(given, "tocoo"):
        rows, cols = matrix_sides(given.shape, name, sides)
        matrix = given.tocoo(copy=False)
        weight = cost_column(matrix.data, f"{name}.data", len(matrix.data), "entries", infinity)
        if has_padding(given):
            absent = matrix.data == 0
            absent |= False if weight.infinite is None else weight.infinite
            weight = weight._replace(infinite=absent)
        row, col = matrix.row.astype(np.uint32), matrix.col.astype(np.uint32)
        return Entries(rows, cols, row, col, weight)
    if isinstance(given, Distances):
        given = PointCosts.of(given, 1).as_matrix()
    array = given if np.ma.is_masked(given) else as_array(given, name)
    array = array.reshape(0, 0) if array.shape == (0,) else array
    rows, cols = matrix_sides(array.shape, name, sides)
    require_room(sum(array.shape), array.size)
    values, forbidden, rounded = as_costs(array, name, infinity)
    row = np.arange(rows.count, dtype=np.uint32).repeat(cols.count)
    col = np.arange(cols.count, dtype=np.uint32)[None].repeat(rows.count, 0).ravel()
    weight = Numbers(values.flatten(), None if forbidden is None else forbidden.ravel(), rounded)
    return Entries(rows, cols, row, col, weight)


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


def matrix_sides(shape: tuple[int, ...], name: str, sides: tuple[Side, Side]) -> list[Nodes]:
    if len(shape) != 2:
        raise InputError(
            f"{name} has shape {shape}; it must be a matrix or a tuple (row, col, weight)"
        )
    require_room(sum(shape), 0)
    found = []
    for argument, side, size in zip(("rows", "cols"), sides, shape, strict=True):
        nodes = Nodes(int(size), None, argument)
        if side.listed is not None:
            nodes = listed_nodes(side.listed, argument)
        if nodes.count != size:
            raise InputError(f"{argument} gives {nodes.count}, but {name} has {size}")
        found.append(nodes)
    return found
