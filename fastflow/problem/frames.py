"""Values that stand beside a data frame used as a matrix, put into the frame's own order."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from .columns import refuse
from .nodes import listed_nodes

_BY_SIDE = (("row_degree", "row_min", "supply"), ("col_degree", "col_min", "demand"))


def is_frame(value: Any) -> bool:
    return hasattr(value, "iloc") and getattr(value, "ndim", 0) == 2


def aligned_with_frame(problem: Any, frame: Any) -> Any:
    """The problem, with each Series as a plain column in the order of `frame`."""
    sides = (frame.index, problem.rows, "rows"), (frame.columns, problem.cols, "cols")
    changes = {}
    for names, (labels, listed, argument) in zip(_BY_SIDE, sides, strict=True):
        _require_same_order(labels, listed, argument)
        for name in names:
            if getattr(problem, name, None) is not None:
                changes[name] = _aligned(getattr(problem, name), name, labels, listed)
    unmatched = getattr(problem, "unmatched_cost", None)
    if isinstance(unmatched, tuple) and len(unmatched) == 2:
        changes["unmatched_cost"] = tuple(
            _aligned(unmatched[side], f"unmatched_cost[{side}]", *sides[side][:2])
            for side in (0, 1)
        )
    capacity: Any = getattr(problem, "capacity", None)
    if is_frame(capacity):
        row = _order_of(capacity.index, frame.index)
        col = _order_of(capacity.columns, frame.columns)
        changes["capacity"] = capacity.iloc[row, col]
    return replace(problem, **changes)


def _require_same_order(labels: Any, listed: Any, argument: str) -> None:
    if listed is None or _is_default(labels):
        return
    given = listed_nodes(listed, argument).labels
    if given is None or len(given) != len(labels):
        return
    own, given = list(labels), given.tolist()
    if given != own and set(given) == set(own):
        raise InputError(
            f"{argument} lists the frame's own labels in another order, but it only names "
            "positions; reorder the frame itself, with reindex"
        )


def _is_default(index: Any) -> bool:
    """Whether pandas numbered the entries itself, so that the labels may mean nothing."""
    return type(index).__name__ == "RangeIndex" and (index.start, index.step) == (0, 1)


def _order_of(index: Any, labels: Any) -> Any:
    """The positions in `index` of `labels`, if the two differ in order alone."""
    if index.is_unique and len(index) == len(labels):
        position = index.get_indexer(labels)
        if (position >= 0).all():
            return position
    return slice(None)


def _aligned(value: Any, name: str, labels: Any, listed: Any) -> Any:
    """A Series that names none of the frame's labels is left to be read by its own index."""
    if not (hasattr(value, "iloc") and value.ndim == 1):
        return value
    if value.index.equals(labels) and not (_is_default(labels) and listed is not None):
        return value.to_numpy()
    known = value.index.isin(labels)
    if _is_default(labels) or not known.any() or (_is_default(value.index) and not known.all()):
        return value
    keys = np.fromiter(value.index, object, len(value))
    if not known.all():
        refuse(f"{name}.index", keys, ~known, "it is not among the frame's labels")
    if not (value.index.is_unique and labels.is_unique):
        raise InputError(f"{name} cannot be aligned with the frame, since a label appears twice")
    return value.reindex(labels, fill_value=0).to_numpy()
