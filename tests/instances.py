"""The benchmark families as problem records, at sizes that tests can afford."""

import functools
import subprocess
import sys

import numpy as np

import fastflow
from asv_benchmarks.problems import as_problem, make
from fastflow.graph.network import Network


@functools.cache
def family(name, arcs, seed=1):
    return as_problem(make(name, arcs, seed))


def flow(arcs, supply=None, **options):
    """Solve and verify arcs given as (tail, head, capacity, cost)."""
    tail, head, capacity, cost = (list(column) for column in zip(*arcs, strict=True))
    fields = {name: options.pop(name) for name in ("partial", "lower", "nodes") if name in options}
    problem = fastflow.FlowProblem(
        tail=tail, head=head, cost=cost, capacity=capacity, supply=supply, **fields
    )
    return verified(problem, **options)


def verified(problem, **options):
    result = fastflow.solve(problem, **options)
    fastflow.verify(problem, result)
    return result


def columns(arcs):
    return [np.array(column) for column in zip(*arcs, strict=True)]


def python(code, prefix=(), **options):
    """What a fresh interpreter prints."""
    command = [*prefix, sys.executable, "-c", code]
    done = subprocess.run(command, text=True, capture_output=True, timeout=240, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def network_of(tail, head, cost, capacity, supply):
    tail, head = (np.asarray(end, np.uint32) for end in (tail, head))
    return Network(tail=tail, head=head, cost=cost, capacity=capacity, supply=supply)


def lattice(*sides):
    node = np.arange(np.prod(sides)).reshape(sides)
    faces = [np.moveaxis(node, axis, 0) for axis in range(len(sides))]
    return (
        np.concatenate([face[:-1].ravel() for face in faces]),
        np.concatenate([face[1:].ravel() for face in faces]),
    )
