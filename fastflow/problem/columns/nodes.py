"""The caller's nodes, whether indices or labels, against the engines' indices."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from operator import is_
from typing import Any, NoReturn

import numpy as np

from ...errors import InputError
from ...kernels.compiler.types import I64, U32
from ...kernels.input.numbering import narrow_indices
from ...runtime.team import ALONE, Team
from ...support.extremes import span
from ..limits import require_room
from .arrays import Axes, Numbers, as_array, column, plain, refuse
from .indexes import index_of, is_default
from .labels import label_column, number_labels

DENSE_INDICES = 2**22  # beyond this many unused indices, the ends are surely labels


@dataclass
class Nodes:
    """With no `labels`, node i is called i. `argument` is the one that lists them."""

    count: int
    labels: np.ndarray | None = None
    argument: str = "nodes"
    listed: bool = True  # whether the caller gave their order, or their number
    index: Any = None  # of the pandas object that has a row for each
    keyed: tuple[np.ndarray, I64] | None = None  # keys that were numbered with the ends, and how

    def names(self, indices: Any = None) -> np.ndarray:
        if self.labels is None:
            return np.arange(self.count) if indices is None else np.asarray(indices, np.int64)
        return self.labels.copy() if indices is None else self.labels[indices]

    @property
    def _row_labels(self) -> np.ndarray | None:
        if self.index is None or is_default(self.index):
            return None
        return label_column(self.index, f"the index of the {self.argument}")

    @property
    def _spoken(self) -> Any:
        """What messages call them, unless that is their numbers."""
        return self._row_labels if self.labels is None else self.labels

    def describe(self, indices: Any, most: int = 8) -> str:
        spoken = self._spoken
        names = self.names(indices[:most]) if spoken is None else spoken[indices[:most]]
        shown = ", ".join(repr(plain(name)) for name in names)
        return shown + (f" and {len(indices) - most:,} more" if len(indices) > most else "")

    def refuse(self, name: str, values: np.ndarray, bad: Any, reason: str) -> NoReturn:
        refuse(name, values, bad, reason, [self._spoken])

    def positions(self, names: np.ndarray, argument: str) -> I64:
        """The indices of a `label_column`; out of range for the names that are no nodes."""
        if self.labels is None and names.dtype == np.int64:
            return names
        keyed = self.keyed
        if keyed and len(names) == len(keyed[0]) and all(map(is_, names, keyed[0])):
            return keyed[1]
        known = self.labels if self.labels is not None else np.arange(self.count)
        return _positions(known, names, argument)

    def find(self, names: np.ndarray, argument: str, scalar: bool = False) -> U32:
        """The indices of a `label_column`, all of whose names must be nodes."""
        indices = self.positions(names, argument)
        narrow, largest = _narrowed(indices)
        if len(indices) and not 0 <= largest < self.count:
            reason = f"it is not among the {self.argument}"
            if self.labels is None:
                reason = f"it is out of range for {self.count} {self.argument}, numbered from 0"
            refuse(
                argument,
                names.reshape(()) if scalar else names,
                indices.view(np.uint64) >= self.count,
                reason,
            )
        return narrow

    def find_any(self, name: str, one: Any, many: Any) -> U32:
        """The nodes given as either `name` or its plural."""
        if (one is None) == (many is None):
            raise InputError(f"give exactly one of {name} and {name}s")
        if many is not None:
            return self.find(self._chosen(many, f"{name}s"), f"{name}s")
        if type(one) is int and self.labels is None and 0 <= one < self.count:
            return np.array([one], np.uint32)
        if isinstance(one, list | set) or getattr(one, "ndim", 0) > 0:
            raise InputError(f"{name} must be one node; for several, use {name}s")
        return self.find(label_column([plain(one)], name), name, scalar=True)

    def _chosen(self, given: Any, name: str) -> np.ndarray:
        """A list of some nodes. A mask, or amounts by node, must not pass for one."""
        names, index = label_column(given, name), index_of(given)
        if names.dtype == np.int64 and np.asarray(given).dtype == np.bool_:
            raise InputError(
                f"{name} is a mask; pass the nodes that it marks, as numpy.flatnonzero gives them"
            )
        # A frame's column has a name, and lists nodes whatever its row numbers are.
        is_keyed = index is not None and not is_default(index) and (index.name or not given.name)
        if is_keyed:
            keys = label_column(index, f"{name}.index")
            is_keyed = self._holds(keys, name) and set(keys) != set(names)
        if is_keyed or isinstance(given, Mapping):
            raise InputError(
                f"{name} gives a value for each of some nodes, but it takes only the nodes; "
                "pass a list of its keys, or of its values if those are the nodes"
            )
        return names

    def _holds(self, names: np.ndarray, argument: str) -> bool:
        return bool((self.positions(names, argument).view(np.uint64) < self.count).all())

    def values(
        self, value: Any, name: str, read: Any = column, or_infinite: bool = False, **options: Any
    ) -> Numbers:
        """One number a node, from a scalar, a column in node order, or a mapping.

        A node that a mapping leaves out has 0, `or_infinite`.
        """
        keys = keys_of(value, name)
        if keys is None or self._goes_by_position(value, keys, name):
            if self.labels is not None and not self.listed and as_array(value, name).ndim:
                raise InputError(
                    f"{name} must be a mapping from labels, or else {self.argument} must list the "
                    "labels in order, which a set does not"
                )
            return read(value, name, self.count, self.argument, **options)
        is_mapping = isinstance(value, Mapping)
        where = f"{name}.keys()" if is_mapping else f"{name}.index"
        indices = self._keyed_by(keys, is_mapping, where).find(keys, where)
        if np.count_nonzero(np.bincount(indices)) < len(indices):
            refuse(where, keys, np.bincount(indices)[indices] > 1, "it appears twice")
        given = read(_Values(value) if is_mapping else value, name, len(keys), "keys", **options)
        values, infinite = (_scattered(part, indices, self.count) for part in given[:2])
        if or_infinite and len(indices) < self.count:
            is_absent = np.bincount(indices, minlength=self.count) == 0
            infinite = is_absent if infinite is None else is_absent | infinite
        return Numbers(values, infinite, given.rounded)

    def _goes_by_position(self, value: Any, keys: np.ndarray, name: str) -> bool:
        """Whether a Series is a column beside the nodes, with an index that does not name them."""
        index = index_of(value)
        if index is None or len(index) != self.count or not self.listed:
            return False
        if self.index is not None and index.equals(self.index):
            is_a_column = value.name is not None or not is_default(index)
            if self.labels is None or (is_a_column and index.names == self.index.names):
                return True
        labels = self._spoken
        if not is_default(index) or labels is None:
            return False
        places = _positions(keys, labels, name)
        if places.max(initial=0) >= self.count:
            return True
        entries = as_array(value, name)
        if self.labels is not None and (entries[places] != entries).any():
            raise InputError(
                f"{name} is a Series with the index 0, 1, ..., which could be the {self.argument} "
                f"or only row numbers; pass {name}.to_dict() for the one, or {name}.to_numpy() to "
                f"follow the order of {self.argument}"
            )
        return False

    def _keyed_by(self, keys: np.ndarray, is_mapping: bool, where: str) -> "Nodes":
        """These nodes, under the names that `keys` uses: their own, or their frame's."""
        rows = self._row_labels
        if rows is None or (self.labels is not None and self._holds(keys, where)):
            return self
        if not self.index.is_unique:
            raise InputError(f"{where} cannot be aligned with the frame, which has a label twice")
        uses_none = (_positions(rows, keys, where) >= self.count).all()
        if uses_none and (self.labels is not None or (is_mapping and keys.dtype == np.int64)):
            return self
        return Nodes(self.count, rows, "frame's labels")


class _Values(list[Any]):
    """A mapping's values, with its keys for messages."""

    def __init__(self, mapping: Mapping[Any, Any]) -> None:
        super().__init__(mapping.values())
        self.axes: Axes = [list(mapping)]


def _scattered(part: np.ndarray | None, indices: U32, count: int) -> Any:
    if part is None:
        return None
    whole = np.zeros(count, part.dtype)
    whole[indices] = part
    return whole


def keys_of(value: Any, name: str) -> np.ndarray | None:
    """The keys of a mapping or the index of a pandas Series; None for a plain column."""
    if type(value) is np.ndarray:
        return None
    if isinstance(value, Mapping):
        return label_column(list(value), f"{name}.keys()")
    if (index := index_of(value)) is None or value.ndim != 1:
        return None
    return label_column(index, f"{name}.index")


def _positions(known: np.ndarray, names: np.ndarray, argument: str) -> I64:
    """Where each name is among the distinct `known`; len(known) or more if it is not."""
    try:
        return number_labels({argument: np.concatenate((known, names))})[1][0][len(known) :].copy()
    except InputError:
        number_labels({argument: names})  # raises again, with the caller's own position
        raise


def index_ends(
    ends: dict[str, Any],
    nodes: Any,
    argument: str = "nodes",
    extra: np.ndarray | None = None,
    count: int = 0,
    team: Team = ALONE,
) -> tuple[Nodes, list[U32]]:
    """Index columns of arc ends. Unless `nodes` is given, `extra` names join them.

    A non-zero `count` fixes the number of indices, as a column of supplies does.
    """
    columns, size, are_numbers = {}, None, True
    for name, value in ends.items():
        require_order(value, name)
        columns[name] = values = label_column(value, name)
        if size not in (None, len(values)):
            raise InputError(f"{name} has {len(values)} entries, but {next(iter(ends))} has {size}")
        size, are_numbers = len(values), are_numbers and values.dtype.kind == "i"
    assert size is not None
    numbered_extra = extra is None or extra.dtype == np.int64
    if nodes is not None:
        index = listed_nodes(nodes, argument)
        require_room(index.count, size)
        return index, [index.find(values, name) for name, values in columns.items()]
    if not (are_numbers and (size or numbered_extra)):
        return _unlisted(columns, extra, argument)
    require_room(0, size)
    narrowed = team.for_size(size).map(_narrowed, [*columns.values()])
    highest = [largest for _, largest in narrowed]
    implied = count or max(highest) + 1
    if not count and (extra is not None or implied > DENSE_INDICES or min(highest) < 0):
        implied = _index_count(columns, extra if numbered_extra else None, argument)
    index = Nodes(implied, None, argument, bool(count))
    require_room(implied, size)
    if not 0 <= min(highest) <= max(highest) < implied:
        return index, [index.find(values, name) for name, values in columns.items()]  # or refuses
    return index, [indices for indices, _ in narrowed]


def _narrowed(indices: I64) -> tuple[U32, int]:
    """Also the largest, or a negative number if any is negative or there is none."""
    narrow = np.empty(len(indices), np.uint32)
    largest = narrow_indices(indices if indices.flags.carray else indices.copy(), narrow)
    return narrow, largest if len(indices) else -1


def listed_nodes(nodes: Any, argument: str) -> Nodes:
    if isinstance(nodes, Integral):
        if int(nodes) < 0:
            raise InputError(f"{argument} is {nodes}; a count must not be negative")
        return Nodes(int(nodes), None, argument)
    given = label_column(nodes, argument)
    labels, (numbers,) = number_labels({argument: given})
    if len(labels) < len(given):
        refuse(argument, given, numbers != np.arange(len(given)), "it is listed twice")
    is_ordered = not isinstance(nodes, set | frozenset)
    return Nodes(len(labels), labels, argument, is_ordered, index_of(nodes))


def require_order(value: Any, name: str) -> None:
    if isinstance(value, (set, frozenset)):
        raise InputError(f"{name} is a set, which has no order; pass a list")


def _unlisted(
    columns: dict[str, np.ndarray], extra: np.ndarray | None, argument: str
) -> tuple[Nodes, list[U32]]:
    labels, numbers = number_labels(columns, extra)
    require_room(len(labels), len(numbers[0]))
    keyed = None if extra is None else (extra, numbers.pop())
    index = Nodes(len(labels), labels, argument, listed=False, keyed=keyed)
    return index, [part.astype(np.uint32) for part in numbers]


def _index_count(columns: dict[str, np.ndarray], extra: np.ndarray | None, argument: str) -> int:
    named = columns if extra is None else {**columns, "supply.keys()": extra}
    count, used = 0, sum(map(len, named.values()))
    for name, values in named.items():
        if (highest := span(values)[1] if len(values) else -1) >= DENSE_INDICES + 4 * used:
            fix = f"{argument}=numpy.unique(numpy.concatenate([{', '.join(columns)}]))"
            reason = (
                f"as an index it implies that many {argument}. If these are labels, pass {fix}; "
                f"if not, pass {argument}={highest + 1}"
            )
            refuse(name, values, values == highest, reason)
        count = max(count, highest + 1)
    return count
