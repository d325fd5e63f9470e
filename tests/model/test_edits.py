"""Long seeded runs of mixed edits. Each optimum is compared with a cold solve."""

import os
import pickle
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

import fastflow
from fastflow import FlowModel, InfeasibleError, InputError, NegativeCycleError

from ..networks import OPTIONS, labelled, network, scaled
from ..oracles import outcome

CASES, EDITS = int(os.environ.get("FASTFLOW_CASES", 14)), 40
CHOICES = [(), *combinations(OPTIONS, 1), OPTIONS]
SCALES = [(1, 1), (0.25, 0.5), (1, 1), (np.pi, 1), (1, np.e), (1e-7 / 3, 1e5 / 7), (1, 1)]


class Editor:
    """Makes random edits, and keeps its own account of the arcs."""

    def __init__(self, seed, options, is_maximum):
        self.rng, (self.amounts, self.costs) = np.random.default_rng(seed), SCALES[seed % 7]
        problem = scaled(network(seed, options, is_maximum), self.amounts, self.costs)
        self.nodes, self.has_labels, self.is_maximum = problem.nodes, seed % 2, is_maximum
        self.cost, self.open = list(problem.cost), list(range(len(problem.tail)))
        self.supply = None if is_maximum else list(np.rint(problem.supply / self.amounts))
        self.model = FlowModel(labelled(problem) if self.has_labels else problem)

    def named(self, nodes):
        return [f"n{node}" for node in nodes] if self.has_labels else nodes

    def some_costs(self, count):
        cost = self.costs * self.rng.integers(-1, 9, count)
        return np.where(self.rng.random(count) < 0.1, np.inf, cost)

    def some_capacities(self, count):
        capacity = self.amounts * self.rng.integers(0, 9, count)
        return np.where(self.rng.random(count) < 0.15, np.inf, capacity)

    def edit(self):
        rng, model, kind = self.rng, self.model, self.rng.integers(7)
        arcs = rng.choice(self.open, min(len(self.open), rng.integers(1, 4)), replace=False)
        if kind < 2 or not self.open:
            ends = rng.integers(0, self.nodes, (2, rng.integers(1, 5)))
            ends[kind % 2, 0] = self.nodes if rng.random() < 0.3 else ends[kind % 2, 0]
            cost, capacity = self.some_costs(ends.shape[1]), self.some_capacities(ends.shape[1])
            added = model.add_arcs(*map(self.named, ends), cost, capacity=capacity)
            assert added.tolist() == list(range(len(self.cost), len(self.cost) + len(cost)))
            self.nodes = max(self.nodes, ends.max() + 1)
            self.cost.extend(cost)
            self.open.extend(added)
        elif kind == 2:
            model.set_arcs(arcs, cost=(cost := self.some_costs(len(arcs))))
            for arc, value in zip(arcs, cost, strict=True):
                self.cost[arc] = value
        elif kind == 3:
            lower = self.amounts * rng.choice([0, 0, 0, 0, 0, 1, -2], len(arcs))
            model.set_arcs(arcs, capacity=self.some_capacities(len(arcs)), lower=lower)
        elif kind == 4:
            model.remove_arcs(arcs[0])
            self.open.remove(arcs[0])
        elif self.is_maximum:
            model.set_arcs(arcs, capacity=self.some_capacities(len(arcs)))
        else:
            self.supply += [0] * (self.nodes - len(self.supply))
            most, least = np.argmax(self.supply), np.argmin(self.supply)
            pair = [least, most] if kind == 5 else rng.choice(self.nodes, 2, replace=False)
            self.supply[pair[0]] += 1
            self.supply[pair[1]] -= 1
            model.set_supply(self.named(pair), [self.amounts * self.supply[node] for node in pair])


def run_edits(seed, options, is_maximum, seen):
    editor, last = Editor(seed, options, is_maximum), np.zeros(0)
    for step in range(EDITS):
        for _ in range(editor.rng.integers(1, 3) if step else 0):
            before = pickle.dumps(editor.model.problem())
            try:
                editor.edit()
            except InputError:
                assert pickle.dumps(editor.model.problem()) == before
                seen["refused"] += 1
        if step % 17 == 16:
            editor.model = pickle.loads(pickle.dumps(editor.model))
        model, problem = editor.model, editor.model.problem()
        assert np.ma.filled(problem.cost * 1.0, np.inf).tolist() == editor.cost
        cold = outcome(problem)
        try:
            update = model.solve()
        except (InfeasibleError, NegativeCycleError) as error:
            assert type(error) is type(cold)
            seen["no optimum"] += 1
            continue
        unit, result = editor.amounts * editor.costs, model.result()
        fastflow.verify(problem, result)
        assert update.cost == result.cost == pytest.approx(cold.cost, abs=1e-9 * unit)
        assert update.value == result.value
        if getattr(problem, "shortage_cost", None) is None:
            assert update.value == pytest.approx(cold.value, abs=1e-9 * editor.amounts)
        last = np.pad(last, (0, len(result.flow) - len(last)))
        assert update.arcs.tolist() == np.flatnonzero(result.flow != last).tolist()
        assert (update.flow == result.flow[update.arcs]).all()
        last = result.flow
        seen["resumed" if update.stats.engines == ("dual_simplex",) else "whole"] += 1


@pytest.mark.parametrize("options", CHOICES, ids="+".join)
def test_a_flow_follows_its_edits(options):
    seen = Counter()
    for seed in range(CASES):
        run_edits(seed, options, False, seen)
    assert seen["resumed"] > seen["whole"] and seen["no optimum"] and seen["refused"]


@pytest.mark.parametrize(("seed", "options"), [(110, ("node_cost",)), (151, OPTIONS)])
def test_cycles_that_cost_nothing_but_for_rounding(seed, options):
    seen = Counter()
    run_edits(seed, options, False, seen)
    assert seen["resumed"]


@pytest.mark.parametrize("options", [*CHOICES[:3], OPTIONS[:3]], ids="+".join)
def test_so_does_a_maximum_flow(options):
    seen = Counter()
    for seed in range(CASES):
        run_edits(seed, options, True, seen)
    assert seen["resumed"] > seen["whole"]
