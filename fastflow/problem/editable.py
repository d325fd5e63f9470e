"""A flow problem whose columns are its own, and take edits. An edit is checked first."""

import math
from typing import Any

import numpy as np

from ..errors import InputError
from ..kernels.compiler.types import FLOW_LIMIT, I64, INT_MAX, Mask
from ..support.extremes import span
from ..support.times import time_key
from .columns.arrays import Numbers, arc_numbers, column, cost_column, plain, refuse
from .columns.growing import Growing, as_stored, is_infinite
from .columns.labels import label_column, number_labels
from .columns.nodes import DENSE_INDICES, keys_of
from .flows import LARGEST_SUPPLY, flow_data
from .limits import require_room
from .networks.expansion import Expansion
from .networks.options import NetworkOptions, undirected_arcs
from .records import FlowProblem, MaxFlowProblem

_UNSET = {"throughput": math.inf, "node_cost": 0, "shortage_cost": math.inf}


class EditableFlow:
    """A removed arc stays, closed. Terminals have infinite supplies."""

    def __init__(
        self, problem: Any, is_removed: Mask | None = None, for_new: dict[str, Any] | None = None
    ) -> None:
        """`for_new` holds the options given as one value, which new arcs and nodes get."""
        if not isinstance(problem, FlowProblem | MaxFlowProblem):
            kind = type(problem).__name__
            raise InputError(f"problem is a {kind}; it must be a FlowProblem or a MaxFlowProblem")
        data = flow_data(problem)
        if data.terms:
            raise InputError("a FlowModel takes linear costs only; for convex ones, use warm_start")
        if data.options:
            Expansion(data).plain()  # or raise
        options = data.options or NetworkOptions()
        self.arcs = len(data.tail)
        self.nodes = data.nodes.count
        self.terminals, self.partial, self.surplus = data.terminals, data.partial, data.surplus
        self._integer = getattr(problem, "integer", False)
        given = {name: getattr(problem, name, None) for name in ("undirected", *_UNSET)}
        self.for_new = (
            for_new
            if for_new is not None
            else {name: value for name, value in given.items() if np.isscalar(value)}
        )

        none = np.zeros(self.arcs, np.bool_)
        self.tail, self.head = Growing(data.tail), Growing(data.head)
        self.cost, self.capacity = Growing.of(data.given_cost), Growing.of(data.capacity)
        self.lower = Growing.of(data.lower or Numbers(none.astype(np.int64)), -1)
        self.is_undirected = Growing(none if options.undirected is None else options.undirected)
        self.is_removed = Growing(none if is_removed is None else is_removed)
        self.has_undirected = options.undirected is not None
        self.supply = Growing.of(data.supply)
        if data.terminals:
            self.supply.values[data.terminals[0]] = INT_MAX
            self.supply.values[data.terminals[1]] = -INT_MAX
        self.at_nodes = {
            name: Growing.of(numbers) for name in _UNSET if (numbers := getattr(options, name))
        }
        self._labels = None if data.nodes.labels is None else list(data.nodes.labels)
        self._index_of = {
            time_key(plain(label)): index for index, label in enumerate(self._labels or ())
        }

    def problem(self) -> FlowProblem | MaxFlowProblem:
        arcs, nodes = self.arcs, self.nodes
        names = np.arange(nodes) if self._labels is None else label_column(self._labels, "nodes")
        fields: dict[str, Any] = {
            "tail": names[self.tail.values[:arcs]],
            "head": names[self.head.values[:arcs]],
            "cost": self.cost.given(arcs, is_cost=True),
            "capacity": self.capacity.given(arcs),
            "nodes": nodes if self._labels is None else names,
            "undirected": self.is_undirected.values[:arcs].copy() if self.has_undirected else False,
        }
        fields |= {
            name: own.given(nodes, name != "throughput") for name, own in self.at_nodes.items()
        }
        if self.terminals:
            return MaxFlowProblem(
                sources=names[self.terminals[0]], sinks=names[self.terminals[1]], **fields
            )
        lower = self.lower.given(arcs) if self.lower.values[:arcs].any() else None
        fields |= {"partial": self.partial, "surplus": self.surplus, "integer": self._integer}
        return FlowProblem(supply=self.supply.given(nodes), lower=lower, **fields)

    def set_arcs(self, arcs: Any, cost: Any, capacity: Any, lower: Any) -> I64:
        arcs = self._existing(arcs)
        cost, capacity, lower = self._numbers(len(arcs), cost, capacity, lower)
        has_bounds = capacity is not None or lower is not None
        if (
            has_bounds
            or self.has_undirected
            or self.at_nodes
            or (cost is not None and is_infinite(cost).any())
        ):
            now = [
                own.values[arcs] if new is None else new
                for own, new in self._beside(cost, capacity, lower)
            ]
            ends = self.tail.values[arcs], self.head.values[arcs]
            self._require_sound(
                arcs, now[0], now[1], now[2], self.is_undirected.values[arcs], *ends
            )
        for own, new in self._beside(cost, capacity, lower):
            if new is not None:
                own.put(arcs, new)
        return arcs

    def remove_arcs(self, arcs: Any) -> I64:
        arcs = self._existing(arcs)
        self.lower.values[arcs] = self.capacity.values[arcs] = 0
        self.is_removed.values[arcs] = True
        return arcs

    def add_arcs(
        self, tail: Any, head: Any, cost: Any, capacity: Any, lower: Any, undirected: Any
    ) -> I64:
        ends = {name: _as_labels(value, name) for name, value in (("tail", tail), ("head", head))}
        given = (tail, head, cost, capacity, lower, undirected)
        count = next((len(value) for value in given if _is_column(value)), 1)
        if any(
            len(labels) != count and _is_column(value)
            for labels, value in zip(ends.values(), (tail, head), strict=True)
        ):
            raise InputError(
                f"head has {len(ends['head'])} entries, but tail has {len(ends['tail'])}"
            )
        (tail, head), new_labels, nodes = self._find(
            {name: np.resize(labels, count) for name, labels in ends.items()}
        )
        require_room(nodes, self.arcs + count)
        numbers = self._numbers(
            count, cost, math.inf if capacity is None else capacity, 0 if lower is None else lower
        )
        if numbers[0] is None:
            raise InputError("cost is None; it must be a number, or one for each arc")
        marks = undirected_arcs(
            self.for_new.get("undirected") if undirected is None else undirected, count
        )
        is_undirected = np.zeros(count, np.bool_) if marks is None else marks
        arcs = np.arange(self.arcs, self.arcs + count)
        self._require_sound(arcs, *numbers, is_undirected, tail, head)
        self._add_nodes(new_labels, nodes)
        others = (
            (self.tail, tail),
            (self.head, head),
            (self.is_undirected, is_undirected),
            (self.is_removed, np.zeros(count, np.bool_)),
        )
        for own, new in (*self._beside(*numbers), *others):
            own.extend(self.arcs, new)
        self.has_undirected |= marks is not None
        self.arcs += count
        return arcs

    def set_supply(self, nodes: Any, supply: Any) -> I64:
        if self.terminals:
            raise InputError("a maximum flow has no supplies; change the capacities at its sources")
        (indices,), new_labels, count = self._find({"nodes": _as_labels(nodes, "nodes")})
        if keys_of(supply, "supply") is not None and not hasattr(supply, "iloc"):
            raise InputError(
                "supply is a mapping; pass its keys as nodes, and its values as supply"
            )
        values = as_stored(column(supply, "supply", len(indices), "nodes"))
        least, largest = span(values)
        limit = LARGEST_SUPPLY if values.dtype.kind == "f" else FLOW_LIMIT
        if not self.partial and max(-least, largest * (not self.surplus)) > limit:
            refuse("supply", values, np.abs(values) > limit, f"the limit is {limit:.3g} in size")
        if self._integer and (bad := values % 1 != 0).any():
            refuse("supply", values, bad, "with integer=True it must be whole")
        self._add_nodes(new_labels, count)
        self.supply.put(indices, values)
        return indices

    def _existing(self, arcs: Any) -> I64:
        indices = arc_numbers(arcs, self.arcs)
        if np.count_nonzero(is_removed := self.is_removed.values[indices]):
            refuse("arcs", indices, is_removed, "that arc was removed")
        return indices

    def _numbers(self, count: int, cost: Any, capacity: Any, lower: Any) -> tuple[Any, Any, Any]:
        if cost is not None:
            cost = as_stored(cost_column(cost, "cost", count))
        if capacity is not None:
            capacity = as_stored(column(capacity, "capacity", count, "arcs", math.inf))
            capacity = (
                np.floor(capacity) if self._integer and capacity.dtype.kind == "f" else capacity
            )
        if lower is not None:
            lower = as_stored(column(lower, "lower", count, "arcs", -math.inf), -1)
            lower = np.ceil(lower) if self._integer and lower.dtype.kind == "f" else lower
        return cost, capacity, lower

    def _beside(self, cost: Any, capacity: Any, lower: Any) -> tuple[tuple[Growing, Any], ...]:
        return (self.cost, cost), (self.capacity, capacity), (self.lower, lower)

    def _require_sound(
        self,
        arcs: I64,
        cost: np.ndarray,
        capacity: np.ndarray,
        lower: np.ndarray,
        is_undirected: Mask,
        tail: np.ndarray,
        head: np.ndarray,
    ) -> None:
        """Of the arcs as they would be."""
        faults = [(lower > capacity, "its capacity would be below its lower bound")]
        if span(lower) != (0, 0) or span(capacity)[0]:
            faults += [
                ((lower != 0) & bool(self.terminals), "a maximum flow takes no lower bounds"),
                ((lower != 0) & is_undirected, "an undirected arc takes no lower bound"),
                (
                    is_infinite(cost) & ((lower > 0) | (capacity < 0)),
                    "its bounds would force flow that its cost forbids",
                ),
            ]
        if np.count_nonzero(is_undirected):
            faults.append(
                ((cost < 0) & is_undirected, "an undirected arc's cost must not be negative")
            )
        if tolls := self.at_nodes.get("node_cost"):
            new: Any = self.for_new.get("node_cost", 0)
            at_ends = (
                np.where(ends < self.nodes, tolls.values.take(ends, mode="clip"), float(new))
                for ends in (tail, head)
            )
            gains = np.where(is_undirected, 2.0 * cost, 0) + sum(at_ends) < 0
            faults.append(
                (
                    gains & (is_undirected | (lower < 0)),
                    "node_cost would make going back and forth on it a gain",
                )
            )
        for bad, reason in faults:
            if np.count_nonzero(bad):
                raise InputError(f"arc {arcs[bad.argmax()]}: {reason}")

    def _find(self, columns: dict[str, np.ndarray]) -> tuple[list[I64], list[Any], int]:
        """Their indices, the labels that are new, and how many nodes there would be."""
        if self._labels is None:
            count = self.nodes
            for name, indices in columns.items():
                if indices.dtype != np.int64:
                    refuse(
                        name,
                        indices,
                        True,
                        "this model's nodes are indices; give its problem nodes= to use labels",
                    )
                least, largest = span(indices)
                if least or largest >= count + DENSE_INDICES:
                    bad = (indices < 0) | (indices >= count + DENSE_INDICES)
                    refuse(
                        name,
                        indices,
                        bad,
                        f"it is no index near the {count} nodes, numbered from 0",
                    )
                count = max(count, largest + 1) if len(indices) else count
            return list(columns.values()), [], count
        labels, numbers = number_labels(columns)
        found = np.array(
            [self._index_of.get(time_key(plain(label)), -1) for label in labels], np.int64
        )
        is_new = found < 0
        found[is_new] = np.arange(self.nodes, count := self.nodes + int(is_new.sum()))
        return [found[part] for part in numbers], [plain(label) for label in labels[is_new]], count

    def _add_nodes(self, labels: list[Any], count: int) -> None:
        if not (added := count - self.nodes):
            return
        self.supply.extend(self.nodes, np.zeros(added, np.int64))
        for name, own in self.at_nodes.items():
            value = self.for_new.get(name, _UNSET[name])
            own.extend(self.nodes, as_stored(column(value, name, added, "nodes", math.inf)))
        if self._labels is not None:
            self._labels[self.nodes :] = labels
            self._index_of |= {
                time_key(label): index for index, label in enumerate(labels, self.nodes)
            }
        self.nodes = count


def _is_column(value: Any) -> bool:
    """A string or a tuple is one label."""
    return (
        not isinstance(value, str | bytes | tuple)
        and hasattr(value, "__len__")
        and getattr(value, "ndim", 1) > 0
    )


def _as_labels(value: Any, name: str) -> np.ndarray:
    if isinstance(value, set | frozenset):
        raise InputError(f"{name} is a set, which has no order; pass a list")
    return label_column(value if _is_column(value) else [plain(value)], name)
