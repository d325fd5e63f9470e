"""Calls in a loop: small problems, stacks, start-up, and re-solves from a warm start or a model."""

from dataclasses import replace
from functools import partial

import numpy as np

import fastflow
from fastflow.runtime.warm_up import compile_all

from .ordinary import KINDS, ordinary_call
from .problems import as_problem, make


class Tiny:
    """A loop of 1,000 calls, so seconds read as milliseconds a call."""

    params = (
        ["flow", "labelled flow", "assignment", "gated assignment", "transport", "cut", "paths"],
        ["plain", "with options"],
    )
    param_names = ("call", "options")

    def setup(self, call, options):
        rng = np.random.default_rng(0)
        (tail, head), (cost, capacity) = rng.integers(0, 8, (2, 20)), rng.integers(1, 99, (2, 20))
        hidden, matrix = rng.integers(0, capacity + 1), rng.random((20, 20))
        supply = (np.bincount(tail, hidden, 8) - np.bincount(head, hidden, 8)).astype(int)
        names = np.array(list("abcdefgh"), object)
        by_name = dict(zip(names, supply.tolist(), strict=True))
        flow = partial(fastflow.min_cost_flow, cost=cost, capacity=capacity)
        self.call = {
            "flow": partial(flow, tail, head, supply=supply),
            "labelled flow": partial(flow, names[tail], names[head], supply=by_name),
            "assignment": partial(fastflow.min_weight_matching, matrix),
            "gated assignment": partial(fastflow.min_weight_matching, matrix, unmatched_cost=0.1),
            "transport": partial(fastflow.transport, matrix, *rng.dirichlet(np.ones(20), 2)),
            "cut": partial(fastflow.max_flow, tail, head, capacity, source=0, sink=1),
            "paths": partial(fastflow.shortest_paths, tail, head, cost, source=0),
        }[call]
        if options != "plain":
            self.call = partial(self.call, time_limit=30, settings=fastflow.Settings(threads=1))
        compile_all()

    def time_loop(self, *_):
        for _ in range(1000):
            self.call()


class Ordinary:
    params, param_names = list(KINDS), ("kind",)

    def setup(self, kind):
        self.calls = [ordinary_call(kind, seed) for seed in range(20)]
        compile_all()

    def time_20_calls(self, _):
        for problem, options in self.calls:
            fastflow.solve(problem, **options)


class Stacks:
    params = ["min_weight_matching_batch", "transport_batch"], [(20_000, 20, 20), (200, 200, 200)]
    param_names = ("call", "shape")

    def setup(self, _, shape):
        self.stack = np.random.default_rng(0).random(shape, np.float32)
        compile_all()

    def time_stack(self, call, _):
        getattr(fastflow, call)(self.stack)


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


class Model:
    """Twenty edits of a million arcs, each followed by a solve."""

    params = (["unit_grid", "tracking", "capacitated_random"], ["cost", "new arc"])
    param_names = ("family", "edit")
    number, repeat, rounds, warmup_time, timeout = 1, 3, 1, 0, 600

    def setup(self, family, edit):
        compile_all()
        self.instance = make(family, 1_000_000)
        self.model = fastflow.FlowModel(as_problem(self.instance))
        self.arcs = np.random.default_rng(0).choice(self.model.solve().arcs, 20)

    def time_edits(self, family, edit):
        tail, head, cost = self.instance[:3]
        step = int(np.abs(cost).mean())
        for arc in self.arcs:
            if edit == "cost":
                self.model.set_arcs(arc, cost=cost[arc] + step)
            else:
                self.model.add_arcs(tail[arc], head[arc], cost[arc] - 1, capacity=1)
            self.model.solve()
