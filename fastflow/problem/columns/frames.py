"""Data frames that stand for a matrix or for points, read by their labels or refused."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from ...errors import InputError
from ..records import Distances
from .arrays import as_array
from .indexes import index_of, is_default, order_of
from .names import (
    OWN_WORDS,
    USUAL_NAMES,
    axis_of,
    degree_columns,
    is_identifier,
    names_of,
    normal,
    says,
    words,
)
from .nodes import Nodes

WIDEST_LIST = 6  # columns: a wider frame with "from" and "to" among them is a matrix of words
_MARGINS = f"{OWN_WORDS['supply']}|{OWN_WORDS['demand']}|totals?"
_AS_IT_STANDS = "if every entry is a cost, pass its to_numpy()"


def side_indexes(given: Any) -> tuple[Any, Any]:
    """The pandas labels of a matrix's rows and of its columns, or None for either."""
    if isinstance(given, Distances):
        return index_of(given.x), index_of(given.y)
    return tuple(given.axes) if index_of(given) is not None and given.ndim == 2 else (None, None)


def require_only_costs(frame: Any, name: str) -> None:
    """Refuse a frame whose labels show it to be a list of edges, or to hold ids or margins."""
    if not (names := names_of(frame)):
        return
    keys = set(map(normal, names)) if len(names) <= WIDEST_LIST else set()
    if keys & USUAL_NAMES["tail"] and keys & USUAL_NAMES["head"]:
        raise InputError(
            f"{name} has the columns {names}, as a list of edges does; pass those as a tuple "
            f"(row, col, weight); {_AS_IT_STANDS}"
        )
    if is_identifier(names[0]) and not all(map(is_identifier, names)) and _holds_ids(frame):
        raise InputError(
            f"the column {names[0]!r} of {name} seems to name its rows; make it the index, or "
            f"drop it; {_AS_IT_STANDS}"
        )
    for labels in (names, index_of(frame)):
        if labels is not None and (margin := _margin_among(labels)):
            raise InputError(
                f"{name} ends in {margin!r}, which seems to be a margin; take that out, and pass "
                f"masses as supply and demand; {_AS_IT_STANDS}"
            )


def _margin_among(labels: Any) -> str | None:
    """The last label, if it is named as a margin and the one before it is not."""
    before, last = map(str, ["", "", *labels[-2:]][-2:])
    return last if says(last, _MARGINS) and not says(before, _MARGINS) else None


def _holds_ids(frame: Any) -> bool:
    first = as_array(frame, "frame")[:, 0]
    return first.dtype.kind in "iuf" and len(np.unique(first[first == np.rint(first)])) == len(
        first
    )


def in_order_of(value: Any, rows: Nodes, cols: Nodes, name: str) -> Any:
    """If it is a pandas frame, with its rows and columns as the matrix has them."""
    if index_of(value) is None or value.shape != (rows.count, cols.count):
        return value
    return value.iloc[_order(value.index, rows, name), _order(value.columns, cols, name)]


def _order(own: Any, side: Nodes, name: str) -> Any:
    """By the labels of the matrix's frame or, failing that, by those that were listed."""
    listed = None if side.labels is None else sys.modules["pandas"].Index(side.labels)
    choices = [labels for labels in (side.index, listed) if labels is not None]
    for labels in choices:
        if own.equals(labels):
            return slice(None)
        if (order := order_of(own, labels)) is not None:
            return order
    if is_default(own) or all(map(is_default, choices)):
        return slice(None)
    odd = own[~own.isin(choices[0]) | own.duplicated()].tolist() or own.tolist()
    raise InputError(
        f"{name} has the label {odd[0]!r}, which does not pair with one of the {side.argument}; "
        "correct it, or pass to_numpy() to go by position"
    )


def coordinate_orders(given: Distances) -> tuple[Any, Any]:
    """The columns of x and of y, so that they pair by name. Latitude comes before longitude."""
    x, y = names_of(given.x), names_of(given.y)
    if given.metric == "haversine":
        return _latitude_first(x, "x"), _latitude_first(y, "y")
    if x is None or y is None or x == y or len(x) != len(y):
        return slice(None), slice(None)
    spellings: tuple[Callable[[list[str]], list[Any]], ...] = (
        list,
        lambda names: list(map(normal, names)),
        lambda names: list(map(axis_of, names)),
        _without_shared_words,
    )
    for spell in spellings:
        x_keys, y_keys = spell(x), spell(y)
        if set(x_keys) == set(y_keys) and len(set(x_keys) - {None}) == len(x):
            return slice(None), [y_keys.index(key) for key in x_keys]
    raise InputError(
        f"x has the columns {x[:8]} and y has {y[:8]}, which do not pair by name; give them the "
        "same names, or pass to_numpy() to go by position"
    )


def _latitude_first(names: list[str] | None, name: str) -> Any:
    if names is None:
        return slice(None)
    if (order := degree_columns(names)) is None:
        raise InputError(
            f"{name} has the columns {names[:8]}, but haversine needs a latitude and a longitude; "
            "name them so, or pass an array with the latitude first"
        )
    return order


def _without_shared_words(names: list[str]) -> list[tuple[str, ...]]:
    """So that home_1, home_2 pairs with shop_1, shop_2."""
    shared = set.intersection(*(set(words(name)) for name in names))
    return [tuple(word for word in words(name) if word not in shared) for name in names]
