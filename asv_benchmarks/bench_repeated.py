"""Calls in a loop: tiny problems, start-up, and re-solves from a warm start."""

from dataclasses import replace

import numpy as np

import fastflow
from fastflow.runtime.warm_up import compile_all

from .problems import as_problem, make


class Tiny:
    """Each runs a loop of 1,000 calls, so seconds read as milliseconds a call."""

    def setup(self):
        rng = np.random.default_rng(0)
        self.tail, self.head = rng.integers(0, 8, (2, 20))
        self.cost, self.capacity = rng.integers(1, 99, 20), rng.integers(1, 9, 20)
        hidden = rng.integers(0, self.capacity + 1)
        self.supply = (
            np.bincount(self.tail, hidden, 8) - np.bincount(self.head, hidden, 8)
        ).astype(int)
        self.integers, self.floats = rng.integers(0, 1000, (20, 20)), rng.random((20, 20))
        compile_all()

    def time_flow_of_20_arcs(self):
        for _ in range(1000):
            fastflow.min_cost_flow(
                self.tail, self.head, self.cost, supply=self.supply, capacity=self.capacity
            )

    def time_integer_assignment_20_by_20(self):
        for _ in range(1000):
            fastflow.min_weight_matching(self.integers)

    def time_float_assignment_20_by_20(self):
        for _ in range(1000):
            fastflow.min_weight_matching(self.floats)


class StartUp:
    def setup(self):
        compile_all()

    def timeraw_import_and_solve(self):
        return "import fastflow; fastflow.min_cost_flow([0], [1], [1], supply=[1, -1])"


def nudged(values, rng):
    """1% of the values, changed by up to 5%."""
    factor = np.where(rng.random(len(values)) < 0.01, rng.uniform(0.95, 1.05, len(values)), 1)
    return np.rint(values * factor).astype(np.int64)


class Resolve:
    params = (
        ["unit_grid", "b_geometric", "terrain_transport", "terrain_transport supplies"],
        ["cold", "warm"],
    )
    param_names = ("changed", "start")
    number, repeat, rounds, warmup_time, timeout = 1, 3, 1, 0, 600

    def setup(self, changed, start):
        rng, instance = np.random.default_rng(0), make(changed.split()[0], 1_000_000)
        earlier = fastflow.solve(as_problem(instance))
        self.start = earlier if start == "warm" else None
        if changed.endswith("supplies"):
            supply = nudged(instance.supply, rng)
            supply[np.flatnonzero(supply != instance.supply)[: abs(supply.sum())]] -= np.sign(
                supply.sum()
            )
            self.problem = replace(as_problem(instance), supply=supply)
        else:
            name = "cost" if hasattr(instance, "cost") else "weight"
            self.problem = as_problem(
                instance._replace(**{name: nudged(getattr(instance, name), rng)})
            )
        compile_all()

    def time_solve(self, *_):
        fastflow.solve(self.problem, warm_start=self.start)
