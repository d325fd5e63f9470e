"""Stacks against the single calls, SciPy and `verify`."""

import pickle

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import fastflow
from fastflow import (
    InfeasibleError,
    InputError,
    MatchingProblem,
    Settings,
    TimeLimitError,
    TransportProblem,
    min_weight_matching_batch,
    transport_batch,
)
from fastflow.api.dense import chunks

COSTS = {
    "floats": lambda rng, shape: rng.normal(size=shape),
    "float32": lambda rng, shape: rng.random(shape, np.float32),
    "cents": lambda rng, shape: (rng.integers(0, 999, shape) / 100).astype(np.float32),
    "ties": lambda rng, shape: rng.integers(0, 3, shape).astype(np.uint8),
    "huge": lambda rng, shape: rng.integers(0, 9, shape) + 2**55 * (rng.random(shape) < 0.7),
    "float16": lambda rng, shape: rng.random(shape).astype(np.float16),
    "strided": lambda rng, shape: rng.random(shape[::-1]).T,
}
SHAPES = [(1, 1), (6, 6), (4, 11), (13, 3)]


@pytest.fixture(autouse=True)
def small_chunks(monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_ENTRIES", 150)


def verify_member(problem, batch, member, **pairs):
    """With the batch's pairs, cost and potentials in place of those of a single call."""
    single = fastflow.solve(problem)
    names = "row_potential", "col_potential"
    proof = {name: getattr(batch, name)[member] for name in names}
    assert all(proof[name].dtype == getattr(single, name).dtype for name in names)
    cost = batch.cost.tolist()[member]
    assert type(cost) is type(single.cost) and cost == pytest.approx(single.cost, 1e-12)
    fastflow.verify(problem, type(single)(**{**vars(single), **proof, **pairs, "cost": cost}))


@pytest.mark.parametrize("kind", COSTS)
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("unmatched_cost", [None, 0.4, 1, (np.inf, 2), (0.25, 0.5)])
@pytest.mark.parametrize("maximize", [False, True])
def test_each_matching_is_that_of_the_single_call(kind, shape, unmatched_cost, maximize):
    if unmatched_cost == (np.inf, 2):
        shape = min(shape), max(shape)
    stack = COSTS[kind](np.random.default_rng(0), (9, *shape))
    terms = {"unmatched_cost": unmatched_cost, "maximize": maximize}
    batch = min_weight_matching_batch(stack, **terms)
    for member, col in enumerate(batch.col):
        row = np.flatnonzero(col >= 0)
        pairs = {"row": row, "col": col[row], "edge": row * shape[1] + col[row]}
        problem = MatchingProblem(weights=stack[member], **terms)
        verify_member(problem, batch, member, **pairs, count=np.ones_like(row), value=len(row))


def masses(kind, rng, members, rows, cols):
    plan = rng.integers(0, 4, (members, rows, cols))
    shares = [rng.dirichlet(np.ones(size), members) for size in (rows, cols)]
    return {
        "default": (None, None),
        "shared": (shares[0][0], shares[1]),
        "float32": [side.astype(np.float32) for side in shares],
        "mixed": ((plan.sum(2) / 10).astype(np.float32), plan.sum(1) / 10),
        "integers": (plan.sum(2), plan.sum(1)),
    }[kind]


@pytest.mark.parametrize("kind", COSTS)
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("mass", ["default", "shared", "float32", "mixed", "integers"])
def test_each_plan_is_that_of_the_single_call(kind, shape, mass):
    rng = np.random.default_rng(1)
    stack, sides = COSTS[kind](rng, (9, *shape)), masses(mass, rng, 9, *shape)
    batch = transport_batch(stack, *sides)
    assert batch.plan.dtype == (np.int64 if mass == "integers" else np.float64)
    for member, plan in enumerate(batch.plan):
        supply, demand = (side[member] if np.ndim(side) == 2 else side for side in sides)
        problem = TransportProblem(cost=stack[member], supply=supply, demand=demand)
        row, col = plan.nonzero()
        verify_member(problem, batch, member, row=row, col=col, amount=plan[row, col])


def test_the_dense_engines_do_the_work_on_any_number_of_threads():
    stack = np.random.default_rng(2).random((200, 7, 7))
    one, three = (min_weight_matching_batch(stack, settings=Settings(threads=n)) for n in (1, 3))
    assert one.col.tolist() == [linear_sum_assignment(cost)[1].tolist() for cost in stack]
    assert (one.row_potential == three.row_potential).all()
    assert (one.stats.threads, three.stats.threads) == (1, 3)
    assert three.stats.attempts == (("dense paths", None),)
    plans = transport_batch(stack)
    assert plans.cost * 7 == pytest.approx(one.cost, 1e-12)
    assert plans.stats.attempts == (("dense simplex", None),) and plans.stats.pivots
    assert transport_batch(stack[:3], method="ipm").stats.methods[0] == "ipm"


@pytest.mark.parametrize("call", [min_weight_matching_batch, transport_batch])
@pytest.mark.parametrize(("value", "error"), [(np.nan, InputError), (np.inf, InfeasibleError)])
def test_the_first_member_that_fails_raises_with_its_index(call, value, error):
    stack = np.random.default_rng(3).random((60, 4, 4))
    stack[[17, 45], 2] = value
    with pytest.raises(error, match=r"^member 17 of the stack: ") as caught:
        call(stack)
    assert pickle.loads(pickle.dumps(caught.value)).index == 17


def test_bad_shapes_and_masses_are_refused():
    stack = np.ones((3, 2, 4))
    with pytest.raises(InputError, match=r"weights has shape \(2, 4\); a stack"):
        min_weight_matching_batch(stack[0])
    with pytest.raises(InputError, match=r"demand has shape \(3, 2\)"):
        transport_batch(stack, demand=np.ones((3, 2)))
    with pytest.raises(InputError, match=r"member 1 .* supply\[0\] .* negative"):
        transport_batch(stack, [[2, 2], [-1, 5], [2, 2]], 1)
    with pytest.raises(InfeasibleError, match="member 2"):
        transport_batch(stack, [[2, 2], [3, 1], [2, 3]], 1)


@pytest.mark.parametrize("shape", [(0, 3, 3), (2, 0, 3), (2, 3, 0)])
def test_empty_stacks_and_members(shape):
    batch = min_weight_matching_batch(np.ones(shape), unmatched_cost=0.5)
    assert batch.col.shape == shape[:2] and (batch.col == -1).all()
    assert batch.cost.tolist() == [1.5] * shape[0]


def test_tensors_masks_and_sums_past_int64():
    stack = np.random.default_rng(4).random((5, 3, 3))

    class Tensor:
        def __array__(self, dtype=None, copy=None):
            return stack

    assert (min_weight_matching_batch(Tensor()).col == min_weight_matching_batch(stack).col).all()
    masked = np.ma.array(stack, mask=np.broadcast_to(~np.eye(3, dtype=bool), stack.shape))
    assert (min_weight_matching_batch(masked).col == np.arange(3)).all()
    assert transport_batch([[[1]], [[2**40]]], 2**40, 2**40).cost.tolist() == [2**40, 2**80]


def test_progress_and_the_time_limit():
    stack, reports = np.random.default_rng(5).random((50, 5, 5)), []
    transport_batch(stack, progress=reports.append)
    assert len(reports) > 5 and reports[-1].fraction == 1
    with pytest.raises(TimeLimitError):
        min_weight_matching_batch(stack, time_limit=0)
