"""Time, peak memory and iteration counts, by family and size."""

from dataclasses import replace

import numpy as np

import fastflow
from fastflow.runtime.warm_up import compile_all

from .awkward_families import AWKWARD
from .families import FAMILIES
from .problems import as_problem, make


class _Solve:
    param_names = ("family", "arcs")
    method, settings = "auto", None
    number, repeat, rounds, warmup_time, timeout = 1, 3, 1, 0, 600

    def setup(self, family, arcs):
        compile_all()
        self.problem = as_problem(make(family, arcs))
        fastflow.solve(as_problem(make(family, 30_000)), method=self.method, settings=self.settings)

    def solve(self):
        return fastflow.solve(self.problem, method=self.method, settings=self.settings)

    def time_solve(self, *_):
        self.solve()

    def peakmem_solve(self, *_):
        self.solve()

    def track_iterations(self, *_):
        return self.solve().stats.iterations

    track_iterations.unit = "iterations"


class Standard(_Solve):
    params = (list(FAMILIES), [100_000, 1_000_000])


class Awkward(_Solve):
    params = (list(AWKWARD), [100_000, 1_000_000])


class InteriorPoint(_Solve):
    params = (list(FAMILIES), [100_000, 1_000_000])
    method = "ipm"

    def track_pcg_steps(self, *_):
        return self.solve().stats.pcg_steps

    track_pcg_steps.unit = "steps"


class PlainPath(InteriorPoint):
    """PyAMG on the whole graph, link-cut rounding and Dijkstra repair."""

    params = (["unit_grid", "unwrap", "terrain_transport", "assign_geometric"], [100_000])
    settings = fastflow.Settings(laplacian="amg", rounding="link-cut")


class Paper(InteriorPoint):
    params = (
        [
            "unit_grid",
            "unit_random",
            "few_paths",
            "tracking",
            "assign_random",
            "b_geometric",
            "detours",
        ],
        [10_000, 100_000, 1_000_000],
    )
    method = "cmsv"

    def track_repair_paths(self, *_):
        return self.solve().stats.repair_paths

    track_repair_paths.unit = "paths"


class Variants:
    """The problems that reach the engines through a further reduction."""

    params = (["max flow", "partial", "unmatched", "float costs", "labels"],)
    param_names = ("kind",)
    number, repeat, rounds, warmup_time, timeout = 1, 3, 1, 0, 600

    def setup(self, kind):
        compile_all()
        grid = as_problem(make("unit_grid", 1_000_000))
        terminals = {
            "sources": np.flatnonzero(grid.supply > 0),
            "sinks": np.flatnonzero(grid.supply < 0),
        }
        names = np.array([f"node {number}" for number in range(len(grid.supply))], object)
        self.problem = {
            "max flow": lambda: fastflow.MaxFlowProblem(
                tail=grid.tail, head=grid.head, cost=grid.cost, capacity=1, **terminals
            ),
            "partial": lambda: replace(grid, supply=3 * grid.supply, partial=True),
            "unmatched": lambda: replace(
                as_problem(make("assign_geometric", 1_000_000)), unmatched_cost=3000
            ),
            "float costs": lambda: replace(grid, cost=grid.cost * np.pi),
            "labels": lambda: replace(
                grid, tail=names[grid.tail], head=names[grid.head], nodes=names
            ),
        }[kind]()

    def time_solve(self, _):
        fastflow.solve(self.problem)
