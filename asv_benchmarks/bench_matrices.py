"""Assignment and transport on cost matrices and point clouds, from small calls to large ones."""

import numpy as np

import fastflow
from fastflow.runtime.warm_up import compile_all

from .matrices import JOBS, make, solve_all


class Matrices:
    params, param_names = (list(JOBS),), ("job",)
    number, repeat, rounds, warmup_time, timeout = 1, 3, 1, 0, 300

    def setup(self, job):
        self.calls = make(job)
        compile_all()

    def time_solve(self, _):
        solve_all(self.calls)

    def peakmem_solve(self, _):
        solve_all(self.calls)


class Clouds:
    params, param_names = ([3_000, 30_000], [2, 3, 30]), ("points", "dimensions")
    number, repeat, rounds, warmup_time, timeout = 1, 1, 1, 0, 600

    def setup(self, points, dimensions):
        rng = np.random.default_rng(1)
        self.x, self.y = rng.normal(size=(points, dimensions)), rng.random((points, dimensions))
        compile_all()

    def time_transport(self, *_):
        fastflow.transport(fastflow.Distances(self.x, self.y))

    def peakmem_transport(self, *_):
        fastflow.transport(fastflow.Distances(self.x, self.y))

    def time_bounded_clusters(self, points, _):
        centres, size = self.x[:30], points // 30
        fastflow.min_weight_b_matching(
            fastflow.Distances(self.x, centres), 1, size + size // 5, col_min=size - size // 5
        )
