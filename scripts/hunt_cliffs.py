"""Solve each seeded structure at two sizes, and list the growth in time and in counted work.

python -m scripts.hunt_cliffs [--arcs 1e5] [--seed 1] [--method auto] [STRUCTURE ...]
"""

import argparse
from time import perf_counter

import fastflow
from asv_benchmarks.structures import STRUCTURES

GROWTH = 10


def measure(problem, method):
    start = perf_counter()
    stats = fastflow.solve(problem, method=method).stats
    return perf_counter() - start, stats


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(STRUCTURES))
    parser.add_argument("--arcs", type=float, default=1e5, help="of the smaller size")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--method", default="auto")
    args = parser.parse_args()
    print(f"{'':18} {'small':>8} {'large':>8} {'time':>6} {'work':>6}")
    for name in args.names:
        small, large = (STRUCTURES[name](int(args.arcs * x), args.seed) for x in (1, GROWTH))
        measure(small, args.method)  # loads the kernels
        (first, before), (second, after) = (measure(each, args.method) for each in (small, large))
        growth = f"{second / first:5.0f}x {after.work / max(before.work, 1):5.0f}x"
        print(f"{name:18} {first:8.3f} {second:8.3f} {growth}  {after.attempts[-1][0]}", flush=True)


if __name__ == "__main__":
    main()
