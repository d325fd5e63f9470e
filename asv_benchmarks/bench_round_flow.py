"""`round_flow` on long cycles, where cancelling them one arc at a time would be quadratic."""

import math
from time import perf_counter

import numpy as np

import fastflow


def long_cycles(arcs: int, seed: int = 1):
    """A path, and chords that each close a cycle with a third of it on average."""
    rng, nodes = np.random.default_rng(seed), arcs // 2
    start, end = np.sort(rng.integers(0, nodes, (2, arcs - nodes + 1)), axis=0)
    amount = rng.integers(1, 1024, len(start)) / 1024
    along = np.cumsum(np.bincount(start, amount, nodes) - np.bincount(end, amount, nodes))[:-1]
    tail, head = np.r_[np.arange(nodes - 1), end], np.r_[np.arange(1, nodes), start]
    return tail, head, np.r_[along, amount], rng.integers(-100, 101, arcs)


class RoundFlow:
    params, param_names = ([10_000, 100_000, 1_000_000],), ("arcs",)
    number, repeat, rounds, warmup_time, timeout = 1, 3, 1, 0, 300

    def setup(self, arcs):
        self.arguments = long_cycles(arcs)
        fastflow.round_flow(*long_cycles(100))

    def time_round_flow(self, _):
        fastflow.round_flow(*self.arguments)

    def track_nanoseconds_over_m_log_n(self, arcs):
        start = perf_counter()
        fastflow.round_flow(*self.arguments)
        return 1e9 * (perf_counter() - start) / (arcs * math.log2(arcs / 2))

    track_nanoseconds_over_m_log_n.unit = "ns"
