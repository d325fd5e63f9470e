"""Race fastflow against the solvers that a user would pick instead, and print a Markdown table.

    apt-get install liblemon-dev && pip install ortools igraph rustworkx lap POT
    python -m scripts.race [--arcs 1e6] [--seed 1] [--method ipm] [--alone] [--awkward] [FAMILY ...]
    python -m scripts.race --mixes 24 --arcs 3e5
    python -m scripts.race FILE ...
    python -m scripts.race --matrices | --clouds [--seed 1] [--alone] [JOB ...]

Each solver runs by itself in a fresh process, on Linux. fastflow is timed from arrays to a checked
answer, once its kernels are loaded; a peer's graph building is not timed. A solve of under
a tenth of a second counts by the best of three processes. Peers use one thread and are cut off at
20 times fastflow's time. The exit status is 1 if an answer differs or a solver fails.
"""

import argparse
import ctypes
import math
import multiprocessing
import statistics
import sys
from collections import defaultdict
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

import fastflow
from asv_benchmarks import matrices, mixes
from asv_benchmarks.problems import AWKWARD, FAMILIES, as_problem, make, narrowed, optimum
from fastflow.runtime.warm_up import compile_all

from .peers import lemon_library, peers_for

MOST_SPEEDUP = 20
SETUP_SECONDS = 3  # for a peer to build its graph, for each million arcs
SHORT_SECONDS = 0.1
HUGE_ARCS = 50_000_000  # from here, a flow is handed over in narrow types


class Outcome(NamedTuple):
    seconds: float
    optimum: float
    peak: int = 0  # bytes beyond the input
    arcs: int = 1

    @property
    def bytes_an_arc(self) -> float:
        return self.peak / self.arcs


def _memory(field: str) -> int:
    return 1024 * int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0])


def _memory_at_rest() -> int:
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")  # forget the generator's peak
    return _memory("VmRSS")


def _ours(pipe, family: str, arcs: int, seed: int, method: str, threads: int | None) -> None:
    instance = make(family, arcs, seed)
    instance = narrowed(instance) if arcs >= HUGE_ARCS else instance
    options = {"method": method, "settings": fastflow.Settings(threads=threads)}
    problem = as_problem(instance)
    compile_all()
    fastflow.solve(as_problem(make(family, 30_000, 0)), **options)
    before = _memory_at_rest()
    pipe.send("ready")
    start = perf_counter()
    result = fastflow.solve(problem, **options)
    seconds, peak = perf_counter() - start, _memory("VmHWM") - before
    pipe.send(Outcome(seconds, optimum(result), peak, len(instance[0])))


def _peer(pipe, family: str, arcs: int, seed: int, name: str) -> None:
    instance = make(family, arcs, seed)
    pipe.send("ready")
    pipe.send(Outcome(*peers_for(instance)[name](instance)))


def isolated(task, *arguments, limit: float = 3600) -> Outcome | None:
    """None if it is cut off. One that fails ends the race, since it gives no ratio."""
    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.Process(target=task, args=(theirs, *arguments))
    child.start()
    theirs.close()
    try:
        ours.recv()
        return ours.recv() if ours.poll(limit) else None
    except EOFError:
        sys.exit(f"{task.__name__}{arguments} failed")
    finally:
        child.kill()
        child.join()


def _steadied(task, *arguments, **options) -> Outcome | None:
    first = isolated(task, *arguments, **options)
    if first is None or first.seconds >= SHORT_SECONDS:
        return first
    return min(first, *(isolated(task, *arguments, **options) or first for _ in range(2)))


def time_fastflow(
    family: str, arcs: int, seed: int = 1, method: str = "auto", threads: int | None = None
) -> Outcome:
    return _steadied(_ours, family, arcs, seed, method, threads) or sys.exit(f"{family}: no answer")


def best_peer(family: str, arcs: int, seed: int, ours: Outcome) -> tuple[str, float]:
    name, best = "all cut off", MOST_SPEEDUP * ours.seconds
    for peer in peers_for(make(family, 30_000)):
        limit = best + SETUP_SECONDS * ours.arcs / 1e6
        theirs = _steadied(_peer, family, arcs, seed, peer, limit=limit)
        if theirs and theirs.optimum != ours.optimum:
            sys.exit(f"{family}: fastflow has {ours.optimum}, but {peer} has {theirs.optimum}")
        if theirs and theirs.seconds < best:
            name, best = peer, theirs.seconds
    return name, best


def _matrix_job(pipe, job: str, seed: int, peer: str | None) -> None:
    """The best of three runs, or of as many as fit in a second."""
    from .peers.matrices import peers_for  # only this race needs lap and POT

    calls, times = matrices.make(job, seed), []
    solve_all = peers_for(calls)[peer] if peer else matrices.solve_all
    if not peer:
        compile_all()
    before = _memory_at_rest()
    pipe.send("ready")
    while len(times) < 3 and sum(times) < 1:
        start = perf_counter()
        answers = solve_all(calls)
        times.append(perf_counter() - start)
    pipe.send(Outcome(min(times), matrices.total_cost(calls, answers), _memory("VmHWM") - before))


def race_matrices(jobs: list[str], seed: int, alone: bool) -> None:
    from .peers.matrices import peers_for

    print("| Job | Calls | Shape | Seconds | MB | Best peer | Speed-up |\n" + "|---" * 7 + "|")
    for job in jobs:
        ours = isolated(_matrix_job, job, seed, None) or sys.exit(f"{job}: no answer")
        calls, name, best = matrices.make(job, seed), "all cut off", MOST_SPEEDUP * ours.seconds
        for peer in () if alone else peers_for(calls):
            theirs = isolated(_matrix_job, job, seed, peer, limit=best + 2)
            if theirs and not math.isclose(theirs.optimum, ours.optimum, rel_tol=1e-9):
                sys.exit(f"{job}: fastflow has {ours.optimum}, but {peer} has {theirs.optimum}")
            if theirs and theirs.seconds < best:
                name, best = peer, theirs.seconds
        shape = " x ".join(f"{side:,}" for side in matrices.shape_of(calls[0].cost))
        against = " | " if alone else f"{name} | {best / ours.seconds:.1f}"
        speed = f"{ours.seconds:.3f} | {ours.peak / 1e6:.0f} | {against}"
        print(f"| {job} | {len(calls):,} | {shape} | {speed} |", flush=True)


def race_graphs(names: list[str], args: argparse.Namespace) -> None:
    print("| Problem | Arcs | Bytes an arc | Seconds | Best peer | Its seconds | Speed-up |")
    print("|---" * 7 + "|")
    speedups = defaultdict(list)
    for name in names:
        ours = time_fastflow(name, args.arcs, args.seed, args.method, args.threads)
        title = ", ".join(mixes.traits(int(name))) if name.isdigit() else Path(name).name
        cells = [title, f"{ours.arcs:,}", f"{ours.bytes_an_arc:.0f}", f"{ours.seconds:.3f}"]
        if not args.alone:
            peer, seconds = best_peer(name, args.arcs, args.seed, ours)
            speedups[type(make(name, 30_000)).__name__].append(seconds / ours.seconds)
            cells += [peer, f"{seconds:.3f}", f"{seconds / ours.seconds:.1f}"]
        print(f"| {' | '.join(cells)} |", flush=True)
    for kind, ratios in speedups.items():
        mean = statistics.geometric_mean(ratios)
        print(f"{kind}: geometric mean {mean:.1f}x, worst {min(ratios):.1f}x")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("names", nargs="*", help="families, DIMACS flows, mixes' numbers or jobs")
    parser.add_argument("--arcs", type=lambda text: int(float(text)), default=100_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--alone", action="store_true", help="run no peers")
    parser.add_argument("--awkward", action="store_true", help="run the awkward families")
    parser.add_argument("--mixes", type=int, default=0, metavar="N", help="run the first N mixes")
    parser.add_argument("--matrices", action="store_true", help="run the jobs on cost matrices")
    parser.add_argument("--clouds", action="store_true", help="run the jobs on point clouds")
    args = parser.parse_args()
    if args.matrices or args.clouds:
        jobs = args.names or list(matrices.CLOUDS if args.clouds else matrices.JOBS)
        return race_matrices(jobs, args.seed, args.alone)
    if not args.alone:
        lemon_library()
    names = args.names or list(map(str, range(args.mixes)))
    race_graphs(names or list(AWKWARD if args.awkward else FAMILIES), args)


if __name__ == "__main__":
    main()
