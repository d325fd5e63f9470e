"""Quadratic costs: congestion on a mesh and on a random graph, and a smoothed transport."""

from dataclasses import replace

import numpy as np

import fastflow
from fastflow.runtime.warm_up import compile_all

from .problems import as_problem, make


def congested(family: str, arcs: int, share: float = 1) -> fastflow.FlowProblem:
    """On this share of the arcs, a typical flow costs twice as much as it did."""
    instance, rng = make(family, arcs), np.random.default_rng(0)
    typical = np.abs(instance.supply[instance.supply != 0]).mean()
    quadratic = np.abs(instance.cost) / typical * (rng.random(len(instance.cost)) < share)
    return replace(as_problem(instance), quadratic=quadratic)


class Congested:
    params = (["terrain_transport", "capacitated_random"], [100_000, 1_000_000], [1, 0.1])
    param_names = ("family", "arcs", "share")
    number, repeat, rounds, warmup_time, timeout = 1, 2, 1, 0, 600

    def setup(self, family, arcs, share):
        compile_all()
        self.problem = congested(family, arcs, share)

    def time_solve(self, *_):
        fastflow.solve(self.problem)

    def peakmem_solve(self, *_):
        fastflow.solve(self.problem)


class SmoothTransport:
    params, param_names = [500, 2000], ("points",)
    number, repeat, rounds, warmup_time, timeout = 1, 2, 1, 0, 600

    def setup(self, points):
        compile_all()
        self.cost = fastflow.Distances(*np.random.default_rng(0).random((2, points, 2)))

    def time_solve(self, points):
        fastflow.transport(self.cost, quadratic=points / 100)
