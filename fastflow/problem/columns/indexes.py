"""The row labels that pandas objects carry. Entries are never paired against them by position."""

from typing import Any

from ...errors import InputError


def index_of(value: Any) -> Any:
    """That of a pandas Series or frame, or else None."""
    return value.index if hasattr(value, "iloc") else None


def is_default(index: Any) -> bool:
    """Whether pandas numbered the entries itself, so that the labels may mean nothing."""
    is_range = type(index).__name__ == "RangeIndex"
    return is_range and (index.start, index.step, index.name) == (0, 1, None)


def order_of(index: Any, labels: Any) -> Any:
    """The positions in `index` of `labels`, if the two differ in order at most; or else None."""
    if index.is_unique and labels.is_unique and len(index) == len(labels):
        position = index.get_indexer(labels)
        if (position >= 0).all():
            return position
    return None


def shared_index(ends: dict[str, Any], numbers: dict[str, Any]) -> Any:
    """The index of these columns of arcs, if any has one. Those that do must agree.

    Ends may have indexes of their own, as when each row of a frame is joined to the next.
    """
    known: dict[str, Any] = {}
    for name, value in (ends | numbers).items():
        if not hasattr(value, "iloc") or any(value.index.equals(old) for old in known.values()):
            continue
        index = value.index
        for other_name, other in known.items():
            is_stray = name in numbers and not (is_default(index) or is_default(other))
            if len(index) == len(other) and (is_stray or order_of(index, other) is not None):
                raise InputError(
                    f"{name} and {other_name} have different indexes, so their entries could pair "
                    f"by label or by position; pass {name}.reindex({other_name}.index) for the "
                    f"one, or {name}.to_numpy() for the other"
                )
        known[name] = index
    return min(known.values(), key=is_default) if known else None
