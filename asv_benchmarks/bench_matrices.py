"""Assignment and transport on cost matrices, from many small calls to one large one."""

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
